"""Matrices as sums of purely delayed terms: the method of steps, done on frequency samples.

At high frequency a loop's response is a short sum F_1(s) exp(-L_1 s) + F_2(s) exp(-L_2 s) + ... in
which no F_k holds a dead time. Each L_k is an instant at which the response may jump or kink.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .. import cpu_budget
from ..models import Complex, Real

Indices = NDArray[np.intp]

MOST_PRODUCTS = 4000  # of one multiplication; beyond it the smallest are dropped
MOST_TERMS, MOST_ROUNDS = 6000, 1500  # of one series; what is left out shows in the estimated error
DIVERGES = 1e12  # times the floor: the series is growing, because the low band is too narrow yet
MOST_PAIRS = 3_000_000  # that one multiplication looks at


@dataclass(frozen=True)
class Gauge:
    """How terms are weighed against one another."""

    last: float  # a term delayed beyond this cannot show
    weights: Real  # the share of each leading sample that falls in the high band
    shift: float  # the growth rate that sizes are relative to

    def sizes(self, samples: Complex, delays: Real) -> Real:
        peaks = (np.abs(samples[:, : len(self.weights)]) * self.weights).max(axis=1, initial=0.0)
        result: Real = peaks * np.exp(-self.shift * delays) if self.shift else peaks
        return result


@dataclass(frozen=True)
class Terms:
    """Term k adds samples[k] * exp(-delays[k] s) to element (rows[k], columns[k])."""

    rows: Indices
    columns: Indices
    delays: Real
    samples: Complex
    gauge: Gauge

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, chosen: NDArray[np.bool_] | Indices) -> Terms:
        return Terms(
            self.rows[chosen], self.columns[chosen], self.delays[chosen], self.samples[chosen], self.gauge
        )

    def __neg__(self) -> Terms:
        return Terms(self.rows, self.columns, self.delays, -self.samples, self.gauge)

    def at(self, row: int, column: int) -> Terms:
        """Moved down and right, to become a block of a larger matrix."""
        return Terms(self.rows + row, self.columns + column, self.delays, self.samples, self.gauge)

    def sizes(self) -> Real:
        return self.gauge.sizes(self.samples, self.delays)

    def merged(self) -> Terms:
        """With the terms of one element and one dead time added up."""
        if len(self) < 2:
            return self
        key = (self.rows * 64 + self.columns) * 2**42 + np.rint(
            self.delays * (2**38 / self.gauge.last)
        ).astype(int)
        order = np.argsort(key, kind="stable")
        starts = np.flatnonzero(np.concatenate([[True], np.diff(key[order]) > 1]))
        if len(starts) == len(self):
            return self
        first = order[starts]
        samples = self.samples[first]
        ends = np.append(starts[1:], len(order))
        for rank in range(1, int((ends - starts).max())):
            groups = np.flatnonzero(starts + rank < ends)
            samples[groups] += self.samples[order[starts[groups] + rank]]
        return Terms(self.rows[first], self.columns[first], self.delays[first], samples, self.gauge)

    def times(self, other: Terms, floor: Real | None = None) -> Terms:
        """The matrix product, without the terms that are certainly below `floor` (one value per element)."""
        if len(self) * len(other) > MOST_PAIRS:
            most = max(MOST_PAIRS // max(len(self), len(other)), math.isqrt(MOST_PAIRS))
            a, b = np.argsort(-self.sizes()), np.argsort(-other.sizes())
            return self[a[:most]].times(other[b[: MOST_PAIRS // min(most, len(self))]], floor)
        meet = self.columns[:, None] == other.rows
        a, b = np.nonzero(meet & (self.delays[:, None] + other.delays <= self.gauge.last))
        if floor is not None or len(a) > MOST_PRODUCTS:
            bound = self.sizes()[a] * other.sizes()[b]
            if floor is not None:
                bound /= floor[self.rows[a], other.columns[b]]
            kept = np.argsort(-bound)[:MOST_PRODUCTS]
            kept = kept if floor is None else kept[bound[kept] > 0.3]
            a, b = a[kept], b[kept]
        cpu_budget.check()
        samples = self.samples[a] * other.samples[b]
        return Terms(
            self.rows[a], other.columns[b], self.delays[a] + other.delays[b], samples, self.gauge
        ).merged()

    def solve(self, known: Terms, size: int, floor: Real) -> Terms:
        """X with self X = known: the undelayed part is inverted, and the rest goes round as a series."""
        instant, delayed = self[self.delays == 0], self[self.delays > 0]
        if len(instant) != size or (instant.rows != instant.columns).any() or (instant.samples != 1).any():
            inverse = instant.inverted(size)
            known, delayed = inverse.times(known), inverse.times(delayed)
        rounds, feedback = [known], -delayed
        count = len(known)
        while len(rounds[-1]) and len(delayed) and count < MOST_TERMS and len(rounds) < MOST_ROUNDS:
            latest = feedback.times(rounds[-1], floor)
            excess = latest.sizes() / floor[latest.rows, latest.columns]
            if not excess.max(initial=0.0) < DIVERGES:
                break
            rounds.append(latest[excess > 1])
            count += len(rounds[-1])
        return join(rounds).merged()

    def inverted(self, size: int) -> Terms:
        dense = np.zeros((size, size, self.samples.shape[1]), dtype=complex)
        dense[self.rows, self.columns] = self.samples
        inverse = solve_each(dense, np.broadcast_to(np.eye(size, dtype=complex)[..., None], dense.shape))
        rows, columns = np.nonzero(inverse.any(axis=2))
        return Terms(rows, columns, np.zeros(len(rows)), inverse[rows, columns], self.gauge)


def join(parts: list[Terms]) -> Terms:
    if len(parts) == 1:
        return parts[0]
    fields = ([getattr(part, name) for part in parts] for name in ("rows", "columns", "delays", "samples"))
    rows, columns, delays, samples = map(np.concatenate, fields)
    return Terms(rows, columns, delays, samples, parts[0].gauge)


def solve_each(a: Complex, b: Complex) -> Complex:
    """X with a X = b for each sample along the last axis. The common small sizes are written out."""
    if len(a) == 1:
        return b / a
    if len(a) == 2:
        scale = 1 / (a[0, 0] * a[1, 1] - a[0, 1] * a[1, 0])
        return np.stack(
            [(a[1, 1] * b[0] - a[0, 1] * b[1]) * scale, (a[0, 0] * b[1] - a[1, 0] * b[0]) * scale]
        )
    try:
        return np.moveaxis(np.linalg.solve(np.moveaxis(a, 2, 0), np.moveaxis(b, 2, 0)), 0, 2)
    except np.linalg.LinAlgError:
        return np.full(b.shape, np.nan, dtype=complex)
