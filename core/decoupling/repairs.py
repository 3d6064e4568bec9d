"""The changes that make a textbook decoupler causal and proper, each with its cost."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..models import ONE, Expr, Real, TransferMatrix, corners, delay, lag, longest_delay
from ..stability import Stability
from ..words import listed
from .checks import latency, rolloff
from .result import Repair

ROUNDING = 1e-11  # of the largest dead time or order: what sums of them leave where they should cancel


@dataclass(frozen=True)
class Draft:
    """A decoupler for a square plant whose pairs are on the diagonal.

    `diagonal` is the diagonal of plant @ matrix where the design leaves nothing else, and otherwise None.
    Row k of the blocks drives the input `drives[k]`.
    """

    textbook: TransferMatrix
    blocks: TransferMatrix
    matrix: TransferMatrix
    stability: Stability
    diagonal: Sequence[Expr] | None = None
    drives: Sequence[int] = ()
    delays: Sequence[float] = ()
    lags: Sequence[float] = ()
    repairs: tuple[Repair, ...] = ()
    hazards: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Numbering:
    """The plant's own numbers for the loops and inputs of its paired square part."""

    loops: tuple[int, ...]
    inputs: tuple[int, ...]

    def loop(self, k: int) -> str:
        return f"loop {self.loops[k] + 1}"

    def input(self, k: int) -> str:
        return f"u{self.inputs[k] + 1}"

    def element(self, i: int, j: int) -> str:
        return f"D{self.loops[i] + 1}{self.loops[j] + 1}"


def default_filter_time(plant: TransferMatrix) -> float:
    """A tenth of the plant's fastest time constant, to two digits."""
    return float(f"{0.1 / max(corners(entry.undelayed() for entry in plant.entries)):.2g}")


def low_pass(time: float, order: float) -> Expr:
    """1 / (time s + 1)^order."""
    return lag(1.0, time) ** order if order else ONE


def table(matrix: TransferMatrix, measure: Callable[[Expr], float]) -> Real:
    return np.array([[measure(entry) for entry in row] for row in matrix.rows])


def whole_orders(shortfall: Real) -> Real:
    """Filter orders rounded up, so that the filters are ordinary lags. No filter tames an exponential."""
    return np.where(np.isfinite(shortfall), np.ceil(np.maximum(shortfall, 0)), 0.0)


def least_shifts(slack: Real) -> Real | None:
    """The least x >= 0 with slack[i, j] + x[j] - x[i] >= 0 for all i and j, or None if there is none.

    These are difference constraints, solved by Bellman-Ford relaxation. They have no solution when
    the slack around some cycle is negative: what is added to one input is then missing at the next.
    """
    shifts = np.zeros(len(slack))
    tolerance = ROUNDING * np.abs(slack[np.isfinite(slack)]).max(initial=0.0)
    for _ in range(len(slack) + 1):
        needed = np.maximum((shifts[:, None] - slack).max(axis=0), shifts)
        if not np.isfinite(needed).all():
            return None
        if (needed <= shifts + tolerance).all():
            return np.array([float(f"{x:.13g}") for x in shifts])
        shifts = needed
    return None


def added_delay(delays: Real, place: Callable[[int], str]) -> tuple[Repair, ...]:
    if not delays.any():
        return ()
    where = listed([f"{value:.4g} to {place(k)}" for k, value in enumerate(delays) if value])
    cost = "Control waits that much longer, so the loops must be tuned more slowly."
    return (Repair("Added dead time", f"Adds a dead time of {where}, the least that is causal.", cost, True),)


def added_filter(orders: Real, time: float, place: Callable[[int], str]) -> tuple[Repair, ...]:
    if not orders.any():
        return ()
    where = listed([f"{_filter_text(time, order)} on {place(k)}" for k, order in enumerate(orders) if order])
    cost = f"It adds a lag of {time * orders.max():.4g}; a faster filter would amplify more noise."
    return (Repair("Added filter", f"Puts {where}, which makes every element proper.", cost, True),)


def drop_leads(blocks: TransferMatrix, numbering: Numbering) -> tuple[TransferMatrix, tuple[Repair, ...]]:
    leads = -table(blocks, latency)
    found = [f"{leads[i, j]:.4g} from {numbering.element(i, j)}" for i, j in np.argwhere(leads > 0)]
    if not found:
        return blocks, ()
    cost = "The correction comes late, so some interaction remains early in each response."
    repair = Repair("Dropped time lead", f"Drops a time lead of {listed(found)}.", cost, False)
    return blocks.map(lambda entry: entry.undelayed() if entry.delay < 0 else entry), (repair,)


def filter_elements(
    blocks: TransferMatrix, time: float, numbering: Numbering, orders: Real | None = None
) -> tuple[TransferMatrix, tuple[Repair, ...]]:
    """Filter each element by itself: with the given orders, or else with the least that make it proper."""
    orders = whole_orders(-table(blocks, rolloff)) if orders is None else orders
    found = [
        f"{_filter_text(time, orders[i, j])} on {numbering.element(i, j)}" for i, j in np.argwhere(orders)
    ]
    if not found:
        return blocks, ()
    cost = f"The correction lags, so interaction remains, mostly above the frequency {1 / time:.3g}."
    rows = [
        [e * low_pass(time, orders[i, j]) for j, e in enumerate(row)] for i, row in enumerate(blocks.rows)
    ]
    return TransferMatrix(rows), (Repair("Filtered element", f"Puts {listed(found)}.", cost, False),)


def series(delays: Real, orders: Real, time: float) -> list[Expr]:
    return [delay(wait) * low_pass(time, order) for wait, order in zip(delays, orders, strict=True)]


def without_rounding(matrix: TransferMatrix, plant: TransferMatrix) -> TransferMatrix:
    """The matrix without dead times or leads that are only rounding error in sums of the plant's own."""
    noise = ROUNDING * longest_delay(plant.entries)
    return matrix.map(lambda entry: entry.undelayed() if abs(entry.delay) <= noise else entry)


def _filter_text(time: float, order: float) -> str:
    return f"1/({time:.4g} s + 1)" + ("" if order == 1 else f"^{order:.4g}")
