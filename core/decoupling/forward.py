"""Decouplers that are one matrix in series with the plant: static, simplified and ideal."""

import math
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..models import ONE, ZERO, Expr, Real, TransferMatrix, at_zero, vanishes
from ..models.expression import SAME_ORDER
from ..stability import stability
from ..words import listed
from . import repairs
from .checks import explained_stability, latency, rolloff
from .repairs import Draft, Numbering
from .result import Options, Repair


class PairingError(InputError):
    """The formula divides by something that is zero for this pairing; another pairing may do."""

    def __init__(self) -> None:
        super().__init__("This decoupler would divide by zero with this pairing. Choose another pairing.")


def inverse_times(plant: TransferMatrix, scales: list[Expr]) -> TransferMatrix:
    """adj(G) diag(scales): the plant times this is det(G) diag(scales)."""
    every = range(plant.shape[0])
    return TransferMatrix(
        [ZERO if vanishes(plant.cofactor(j, i)) else plant.cofactor(j, i) * scales[j] for j in every]
        for i in every
    )


def diagonal_of(plant: TransferMatrix) -> list[Expr]:
    entries = [plant[k, k] for k in range(plant.shape[0])]
    if any(map(vanishes, entries)):
        raise PairingError
    return entries


def none(plant: TransferMatrix, options: Options, numbering: Numbering) -> Draft:
    identity = TransferMatrix.identity(plant.shape[0])
    return Draft(identity, identity, identity, stability(identity))


def static(plant: TransferMatrix, options: Options, numbering: Numbering) -> Draft:
    """G(0)^-1 (Muresan et al., equation 8), or that scaled to a unit diagonal (Ramzi et al.).

    An integrating output has no steady state, so its row holds the rates at which it ramps.
    """
    leads = [[at_zero(entry) for entry in row] for row in plant.rows]
    lowest = [min(0.0, *(lead.order for lead in row)) for row in leads]
    gains = TransferMatrix(
        [lead.coefficient if math.isclose(lead.order, order, abs_tol=SAME_ORDER) else 0.0 for lead in row]
        for row, order in zip(leads, lowest, strict=True)
    )
    if gains.det().is_zero:
        cause = (
            "The same integrator dominates several outputs" if any(lowest) else "The gain matrix is singular"
        )
        raise InputError(f"{cause}, so no static decoupler exists. Choose a dynamic decoupler, or none.")
    matrix = gains.inverse()
    if options.unit_diagonal:
        matrix = TransferMatrix(
            [entry.gain / own.gain for entry, own in zip(row, diagonal_of(matrix), strict=True)]
            for row in matrix.rows
        )
    notes = ("An integrating output is decoupled in the rate at which it ramps.",) if any(lowest) else ()
    return Draft(matrix, matrix, matrix, stability(matrix), notes=notes)


def simplified(plant: TransferMatrix, options: Options, numbering: Numbering) -> Draft:
    """The inverse with each column scaled to a unit diagonal: Dij = cofactor_ji / cofactor_jj.

    For two loops that is D12 = -g12/g11 and D21 = -g21/g22 (Li and Chen, equation 13).
    """
    minors = [plant.cofactor(k, k) for k in range(plant.shape[0])]
    if any(map(vanishes, minors)):
        raise PairingError
    textbook = inverse_times(plant, [minor**-1 for minor in minors])
    every = range(plant.shape[0])
    others = {j: _stable_divisor(plant, textbook, j) for j in every if options.reconfigure and len(every) > 2}
    moved = [j for j in others if others[j]]
    divisors = [others.get(j) or minors[j] for j in every]
    start = inverse_times(plant, [divisor**-1 for divisor in divisors])
    draft = _repaired(plant, start, [plant.det() / divisor for divisor in divisors], options, numbering)
    if not moved:
        return draft
    repair = Repair(
        "Another divisor",
        f"For {listed([numbering.loop(j) for j in moved])}, divides by the product of the other paired "
        "elements instead of their determinant, whose inverse is not known to be stable.",
        "Those diagonal elements are no longer 1, so there is one more block to build for each.",
        True,
    )
    return replace(
        draft, textbook=repairs.without_rounding(textbook, plant), repairs=(repair, *draft.repairs)
    )


def _stable_divisor(plant: TransferMatrix, textbook: TransferMatrix, column: int) -> Expr | None:
    """What to divide a column of cofactors by, if its own one leaves it unstable and this one does not.

    Any divisor keeps decoupling exact. This one has the steady gain of the cofactor that it replaces.
    """
    every = range(plant.shape[0])
    if stability(textbook.select(every, [column])).stable:
        return None
    product = math.prod((plant[k, k] for k in every if k != column), start=ONE)
    if vanishes(product):
        return None
    order, gain = at_zero(plant.cofactor(column, column) / product)
    divisor = product * gain if order == 0 else product
    repaired = TransferMatrix([plant.cofactor(column, i) / divisor] for i in every)
    return divisor if stability(repaired).stable else None


def ideal(plant: TransferMatrix, options: Options, numbering: Numbering) -> Draft:
    """G^-1 diag(gii), which leaves each loop its own element (Li and Chen, equation 10)."""
    own = diagonal_of(plant)
    return _repaired(
        plant, inverse_times(plant, [entry / plant.det() for entry in own]), own, options, numbering
    )


def _repaired(
    plant: TransferMatrix,
    textbook: TransferMatrix,
    diagonal: list[Expr],
    options: Options,
    numbering: Numbering,
) -> Draft:
    """A factor on a whole column scales one loop and leaves the product diagonal.

    So the least dead time for column j is the longest time lead in it, which is equation 19 of Li and Chen
    for any size, and the least filter is that of its most improper element.
    """
    time = options.filter_time or 0.0
    blocks = textbook = repairs.without_rounding(textbook, plant)
    delays: Real = np.zeros(len(diagonal))
    orders: Real = np.zeros(len(diagonal))
    timing: tuple[Repair, ...]
    filtering: tuple[Repair, ...]
    if options.leads == "delay":
        delays = np.maximum(-repairs.table(blocks, latency).min(axis=0), 0.0)
        timing = repairs.added_delay(delays, numbering.loop)
    else:
        blocks, timing = repairs.drop_leads(blocks, numbering)
    if options.improper == "loop":
        orders = repairs.whole_orders(-repairs.table(blocks, rolloff)).max(axis=0)
        filtering = repairs.added_filter(orders, time, numbering.loop)
    else:
        blocks, filtering = repairs.filter_elements(blocks, time, numbering)
    added = repairs.series(delays, orders, time)
    blocks = repairs.without_rounding(blocks @ TransferMatrix.diagonal(added), plant)
    made = timing + filtering
    seen = [own * extra for own, extra in zip(diagonal, added, strict=True)]
    return Draft(
        textbook,
        blocks,
        blocks,
        explained_stability(blocks),
        seen if all(repair.exact for repair in made) else None,
        delays=list(delays),
        lags=list(orders * time),
        repairs=made,
    )
