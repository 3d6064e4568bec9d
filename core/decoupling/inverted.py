"""Inverted decoupling: each input is its controller's output plus corrections from the other inputs.

    v_i = c_i + sum over j ≠ i of Dij v_j,    Dij = -gij nj / (gii ni),    u_i = ni v_i

The blocks n are the dead times and filters added at the inputs. Loop i then sees gii ni alone.
"""

from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..models import ONE, ZERO, Expr, Real, TransferMatrix, at_infinity, vanishes
from ..stability import Stability, loop_stability
from ..words import listed
from . import repairs
from .checks import explained_stability, latency, rolloff
from .forward import diagonal_of, inverse_times
from .repairs import Draft, Numbering
from .result import Options, Repair

NO_DELAY = "No dead time added at the inputs makes every element causal in the paired configuration."
NO_FILTER = "No filter added at the inputs makes every element proper in the paired configuration."
FRAGILE = (
    "The inner loop's instant gain is above 1, so the slightest delay in computing it makes it unstable."
)


def inverted(plant: TransferMatrix, options: Options, numbering: Numbering) -> Draft:
    """The paired configuration; if that cannot be exact, another that is exact and no less safe."""
    paired = _configured(plant, options, numbering)
    if paired.diagonal is not None or not paired.notes or not options.reconfigure:
        return paired
    order = _quickest_inputs(plant)
    if order == sorted(order):
        return paired
    moved = Numbering(numbering.loops, tuple(numbering.inputs[j] for j in order))
    other = _configured(plant.select(range(len(order)), order), options, moved)
    if other.diagonal is None:
        return paired
    routes = listed([f"{moved.loop(k)} to {moved.input(k)}" for k in range(len(order))])
    if _safety(other) < _safety(paired):
        trouble = "fragile" if other.stability.stable else "not stable"
        note = f"Sending {routes} instead would be exact, but its inner loop is {trouble}."
        return replace(paired, notes=(*paired.notes, note))
    repair = Repair(
        "Another configuration",
        f"Sends {routes}, where the elements can be built exactly.",
        "Each loop sees that input's element instead of the paired one, and must be tuned for it.",
        True,
    )
    matrix = other.matrix.select(np.argsort(order).tolist(), range(len(order)))
    return replace(
        other,
        textbook=paired.textbook,
        matrix=matrix,
        drives=order,
        repairs=(repair, *other.repairs),
        notes=paired.notes,
    )


def _safety(draft: Draft) -> tuple[bool, bool]:
    stable = draft.stability.stable is True
    return stable, stable and not draft.hazards


def _quickest_inputs(plant: TransferMatrix) -> list[int]:
    """The configuration with the least total dead time, and then the least total relative order.

    Additions at the inputs can repair a configuration only if it is least in both.
    """
    cost = np.zeros(plant.shape)
    for measure, weight in ((latency, 1.0), (rolloff, 1e-6)):
        values = repairs.table(plant, measure)
        finite = np.isfinite(values)
        cost += weight * np.where(finite, values / (np.abs(values[finite]).max(initial=0.0) or 1.0), 1e3)
    return [int(j) for j in linear_sum_assignment(cost - 1e-11 * np.eye(len(cost)))[1]]


def _elements(plant: TransferMatrix) -> TransferMatrix:
    own = diagonal_of(plant)
    rows = (
        [ONE if i == j else -entry / own[i] for j, entry in enumerate(row)]
        for i, row in enumerate(plant.rows)
    )
    return repairs.without_rounding(TransferMatrix(rows), plant)


def _with_diagonal(blocks: TransferMatrix, diagonal: list[Expr]) -> TransferMatrix:
    return TransferMatrix([*row[:i], diagonal[i], *row[i + 1 :]] for i, row in enumerate(blocks.rows))


def _filter_orders(slack: Real) -> Real | None:
    """Whole orders if they will do; a loop with little slack may need the fractional ones."""
    whole = repairs.least_shifts(np.floor(slack))
    return repairs.least_shifts(slack) if whole is None else whole


def _configured(plant: TransferMatrix, options: Options, numbering: Numbering) -> Draft:
    """The decoupler in which loop i drives input i. Its notes say which exact repairs were impossible."""
    size, time = plant.shape[0], options.filter_time or 0.0
    textbook, nothing = _elements(plant), np.zeros(size)
    delays = repairs.least_shifts(repairs.table(textbook, latency)) if options.leads == "delay" else nothing
    orders = _filter_orders(repairs.table(textbook, rolloff)) if options.improper == "loop" else nothing
    notes = [note for found, note in ((delays, NO_DELAY), (orders, NO_FILTER)) if found is None]
    delays, orders = (nothing if found is None else found for found in (delays, orders))
    added = repairs.series(delays, orders, time)

    feedback = _with_diagonal(_elements(plant @ TransferMatrix.diagonal(added)), [ZERO] * size)
    feedback, dropped = repairs.drop_leads(feedback, numbering)
    feedback, filtered = repairs.filter_elements(feedback, time, numbering)
    difference = TransferMatrix.identity(size) - feedback
    if vanishes(difference.det()) or at_infinity(difference.det()).order > 0:
        notes.append("The inner loop would have an instant gain of exactly 1, and so no solution.")
        instant = (repairs.table(feedback, rolloff) == 0).astype(float)
        feedback, more = repairs.filter_elements(feedback, time, numbering, instant)
        filtered, difference = filtered + more, TransferMatrix.identity(size) - feedback

    diagonal = None
    if dropped or filtered:
        matrix = TransferMatrix.diagonal(added) @ difference.inverse()
    else:
        diagonal = [own * extra for own, extra in zip(diagonal_of(plant), added, strict=True)]
        matrix = inverse_times(plant, [entry / plant.det() for entry in diagonal])
    matrix = repairs.without_rounding(matrix, plant)
    verdict = _inner_loop(matrix, feedback, difference)
    made = repairs.added_delay(delays, numbering.input) + repairs.added_filter(orders, time, numbering.input)
    return Draft(
        textbook,
        _with_diagonal(feedback, added),
        matrix,
        verdict,
        diagonal,
        delays=list(delays),
        lags=list(orders * time),
        repairs=made + dropped + filtered,
        hazards=(FRAGILE,) if verdict.stable and _instant_gain(feedback) > 1 else (),
        notes=tuple(notes),
    )


def _inner_loop(matrix: TransferMatrix, feedback: TransferMatrix, difference: TransferMatrix) -> Stability:
    verdict = explained_stability(matrix)
    if verdict.stable is None:
        return loop_stability(-feedback, TransferMatrix.identity(feedback.shape[0]), difference)
    return verdict


def _instant_gain(feedback: TransferMatrix) -> float:
    """The spectral radius of what passes round the inner loop at once, through no lag and no dead time."""
    gains = repairs.table(
        feedback, lambda e: at_infinity(e).coefficient if not e.delay and at_infinity(e).order == 0 else 0.0
    )
    return float(np.abs(np.linalg.eigvals(gains)).max())
