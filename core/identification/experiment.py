"""A test on a plant: times, inputs and outputs, checked and put in order."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..input_bounds import MAX_RECORD_ROWS, MAX_SIZE
from .held_input import HeldInput, sample_time
from .samples import failed_readings

MIN_ROWS = 8


@dataclass(frozen=True)
class Experiment:
    """Build one with `Experiment.of`.

    `t` rises. `u` is held between samples, and was `u_before` until the first; `assumed` tells for each input
    whether that level is only a guess. `y` is NaN where an output was not measured.
    """

    t: np.ndarray
    u: np.ndarray
    y: np.ndarray
    u_before: np.ndarray
    assumed: tuple[bool, ...]
    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    notes: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        t: ArrayLike,
        u: ArrayLike | None,
        y: ArrayLike,
        u_before: ArrayLike | Sequence[float | None] | None = None,
        inputs: Sequence[str] = (),
        outputs: Sequence[str] = (),
    ) -> Self:
        """With no input, a unit step at the first row is assumed."""
        times = np.squeeze(_array(t, "t"))
        if times.ndim != 1 or len(times) < MIN_ROWS:
            raise InputError(f"The time must be one column of at least {MIN_ROWS} samples.")
        if len(times) > MAX_RECORD_ROWS:
            raise InputError(f"The record has more than {MAX_RECORD_ROWS:,} rows. Crop or thin it.")
        absent = u is None or _array(u, "u").size == 0
        if absent:
            u, u_before = np.ones(len(times)), 0.0
        drives, measured = _signals(u, "u", len(times)), _signals(y, "y", len(times))
        inputs = tuple(inputs) or tuple(f"u{j + 1}" for j in range(drives.shape[1]))
        outputs = tuple(outputs) or tuple(f"y{i + 1}" for i in range(measured.shape[1]))
        order, notes = _in_order(times)
        times, drives, measured = times[order], drives[order], measured[order]
        for name, column in zip(outputs, measured.T, strict=True):
            if len(np.unique(times[~np.isnan(column)])) < MIN_ROWS:
                raise InputError(
                    f"{name} has fewer than {MIN_ROWS} samples at different times. Use a longer record."
                )
        drives = np.column_stack([_held(column, name) for column, name in zip(drives.T, inputs, strict=True)])
        for name, column in zip(outputs, measured.T, strict=True):
            notes += _drop_failures(column, name)
        times = _spread_ticks(times, measured, notes)
        before, assumed = _levels_before(u_before, drives, inputs, notes)
        if absent:
            notes.append(
                "There is no input, so a unit step at the first row is assumed. K is the whole change."
            )
        return cls(times, drives, measured, before, assumed, inputs, outputs, tuple(notes))

    def steps(self, j: int) -> tuple[np.ndarray, np.ndarray]:
        """When input j changes, and by how much."""
        sizes = np.diff(self.u[:, j], prepend=self.u_before[j])
        return self.t[sizes != 0], sizes[sizes != 0]

    def moves(self, j: int) -> np.ndarray:
        """The rows at which input j is moved on purpose, as opposed to by the noise of a measured input."""
        change = self.u[:, j] - self.u_before[j]
        sizes = np.abs(np.diff(change, prepend=0.0))
        noise = 8 * np.median(sizes)
        if sizes.max() > noise:
            return np.flatnonzero(sizes > min(noise, 0.25 * sizes.max()))
        moving = np.flatnonzero(np.abs(change) > 0.05 * np.abs(change).max())  # a ramp or a sine wave
        return np.arange(max(0, moving[0] - 1), len(change)) if len(moving) else moving

    def held_input(self, j: int, t: np.ndarray) -> HeldInput:
        return HeldInput(*self.steps(j), t)

    def head(self, rows: int) -> Self:
        return replace(self, t=self.t[:rows], u=self.u[:rows], y=self.y[:rows])

    def cropped(self, start: float | None, end: float | None) -> Self:
        """The rows from `start` to `end`. The plant is taken to be at rest at the first of them."""
        first = 0 if start is None else int(np.searchsorted(self.t, start))
        last = len(self.t) if end is None else int(np.searchsorted(self.t, end, side="right"))
        if (first, last) == (0, len(self.t)):
            return self
        if last - first < MIN_ROWS:
            raise InputError(f"The cropped stretch has fewer than {MIN_ROWS} samples. Widen it.")
        rows = slice(first, last)
        before = self.u[first - 1] if first else self.u_before
        part = self.of(self.t[rows], self.u[rows], self.y[rows], before, self.inputs, self.outputs)
        if first:
            return replace(part, assumed=(True,) * len(before))
        return replace(part, assumed=self.assumed, notes=self.notes)


def _array(values: object, name: str) -> np.ndarray:
    try:
        if np.iscomplexobj(values):  # type: ignore[arg-type]
            raise TypeError
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be an array of real numbers.") from error
    array[~np.isfinite(array)] = np.nan
    if (np.abs(array) > 1e30).any():
        raise InputError(
            f"{name} holds a value beyond 1e30. If that marks a failed reading, leave the cell empty."
        )
    array[np.abs(array) < 1e-60] = 0
    return array


def _signals(values: object, name: str, rows: int) -> np.ndarray:
    array = _array(values, name)
    array = array[:, None] if array.ndim == 1 else array
    if array.ndim != 2 or len(array) != rows:
        raise InputError(f"{name} must have a row for each of the {rows} times; its shape is {array.shape}.")
    if not 1 <= array.shape[1] <= MAX_SIZE:
        raise InputError(f"{name} must have from 1 to {MAX_SIZE} columns; it has {array.shape[1]}.")
    return array


def _in_order(t: np.ndarray) -> tuple[np.ndarray, list[str]]:
    rows = np.flatnonzero(~np.isnan(t))
    notes = [f"{len(t) - len(rows)} rows with no time were left out."] if len(rows) < len(t) else []
    if len(rows) < MIN_ROWS or np.ptp(t[rows]) < 1e-15:
        raise InputError("The time does not advance. Choose another column for it, or give a sample time.")
    if np.sum(np.diff(t[rows]) < 0) > 0.9 * np.count_nonzero(np.diff(t[rows])):
        rows = rows[::-1]  # newest first
    behind = np.maximum.accumulate(t[rows]) - t[rows]
    late = np.flatnonzero(behind > 5 * sample_time(np.sort(t[rows])))
    if len(late):
        row, previous = rows[late[0]], rows[late[0] - 1]
        raise InputError(
            f"The time goes back from {t[previous]:g} to {t[row]:g} at row {row + 1}. "
            "Keep one run in the record, or choose another column for the time."
        )
    return rows[np.argsort(t[rows], kind="stable")], notes


def _spread_ticks(t: np.ndarray, y: np.ndarray, notes: list[str]) -> np.ndarray:
    """Space out samples that share a stamp because the clock ticks more slowly than the logger samples."""
    repeated = np.diff(t) == 0
    if repeated.mean() < 0.3 or not (np.abs(np.diff(y, axis=0)[repeated]) > 0).any():
        return t
    ticks, first, where, counts = np.unique(t, return_index=True, return_inverse=True, return_counts=True)
    place, usual = np.arange(len(t)) - first[where], int(np.median(counts))
    place[: counts[0]] += max(0, usual - counts[0])  # the record began part of the way through a tick
    counts[[0, -1]] = np.maximum(counts[[0, -1]], usual)
    notes.append("Several samples share each time stamp, so they were spaced evenly within it.")
    return t + min(sample_time(ticks), np.diff(ticks).min()) * place / counts[where]


def _drop_failures(column: np.ndarray, name: str) -> list[str]:
    known = np.flatnonzero(~np.isnan(column))
    failed = known[failed_readings(column[known])] if len(known) > 2 * MIN_ROWS else known[:0]
    if not len(failed):
        return []
    example, column[failed] = column[failed[0]], np.nan
    return [
        f"Readings of {name} that are far outside the rest, such as {example:g}, "
        f"were left out ({len(failed)})."
    ]


def _held(column: np.ndarray, name: str) -> np.ndarray:
    known = np.flatnonzero(~np.isnan(column))
    if not len(known):
        raise InputError(f"{name} is empty. Choose another column for the input.")
    return column[known[np.maximum(0, np.searchsorted(known, np.arange(len(column)), side="right") - 1)]]


def _levels_before(
    given: object, u: np.ndarray, names: Sequence[str], notes: list[str]
) -> tuple[np.ndarray, tuple[bool, ...]]:
    levels = _array(np.nan if given is None else given, "u_before").ravel()
    if len(levels) not in (1, len(names)):
        raise InputError(f"u_before must have one value for each of the {len(names)} inputs.")
    levels = np.resize(levels, len(names))
    assumed = np.isnan(levels)
    for j in np.flatnonzero(assumed):
        away = np.flatnonzero(np.abs(u[:, j] - u[0, j]) > 0.25 * np.ptp(u[:, j]))
        resting = u[: away[0] if len(away) else 1, j]
        noisy = len(resting) > 4 and np.diff(resting).std() > resting.std()
        levels[j] = np.median(resting) if noisy else u[0, j]
    if (u == levels).all():
        levels[assumed] = 0.0
        notes += [
            f"{names[j]} is {u[0, j]:g} throughout, so it is taken to step from 0 at the first row. "
            "If it had another level before, give that level: the gain depends on it."
            for j in np.flatnonzero(assumed & (u[0] != 0)).tolist()
        ]
    return levels, tuple(map(bool, assumed))
