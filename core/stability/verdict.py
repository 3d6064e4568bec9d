"""Stability verdicts for a model alone and for a feedback loop."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ..errors import InputError
from ..models import Expr, TransferMatrix, at_infinity, at_zero, relative_order, vanishes
from ..models.asymptotes import is_advanced
from ..models.expression import SAME_ORDER, function_of
from ..summary import Summarized
from .roots import poles
from .winding import QUICK, THOROUGH, Undecided, winding

CHAIN = 20  # more poles than this, with no end in sight, are described as a chain


@dataclass(frozen=True)
class Stability(Summarized):
    """`stable` is None where the count could not be made. `reason` completes "Unstable: ..." and the like.

    `poles` counts those in the right half-plane or on the axis, the origin aside; of an endless chain,
    the ones that were reached.
    """

    stable: bool | None
    reason: str
    poles: int = 0

    @property
    def sentence(self) -> str:
        word = "Cannot tell" if self.stable is None else "Stable" if self.stable else "Unstable"
        return f"{word}: {self.reason}."

    def _headline(self) -> str:
        return self.sentence

    def _rows(self) -> list[tuple[str, object]]:
        return []


_STABLE = Stability(True, "no pole lies in the right half-plane")
_UNBOUNDED = Stability(None, "the gain does not fall off at high frequency, where the dead times decide")


_FAR_CHAIN = (
    "a chain of poles lies in the right half-plane, though only above the frequency {:.1g}, because a "
    "delayed term falls off more slowly than the undelayed one (nearly equal orders are best made equal)"
)


def _counted(number: int, complete: bool, detail: str = "") -> Stability:
    count = f"{number} poles lie" if number > 1 else "1 pole lies"
    if not complete:
        count = "a chain of poles lies" if number > CHAIN else f"at least {count}"
    return Stability(False, f"{count} in the right half-plane or on its edge{detail}", number)


def stability(model: TransferMatrix) -> Stability:
    """Whether a model's own poles are all in the left half-plane. Properness is `relative_order`'s matter."""
    try:
        found = poles(model)
    except Undecided as cause:
        return Stability(None, str(cause))
    if found.points.size:
        return _counted(len(found.points), found.complete)
    if found.endless:
        return Stability(False, _FAR_CHAIN.format(found.radius))
    if any(at_zero(entry).order < 0 for entry in model.entries):
        return Stability(False, "it integrates, with a pole at the origin")
    return _STABLE if found.complete else _UNBOUNDED


def integrating_order(model: TransferMatrix) -> float:
    """The order of the pole at the origin in a minimal realisation: the most that any minor has."""
    order = 0.0
    while True:
        height, width = model.shape
        lowest, i, j = min((at_zero(model[i, j]).order, i, j) for i in range(height) for j in range(width))
        if lowest >= 0:
            return order
        order -= lowest
        if min(height, width) == 1:
            return order
        model = _eliminated(model, i, j)


def _eliminated(matrix: TransferMatrix, i: int, j: int) -> TransferMatrix:
    """The Schur complement of element (i, j)."""
    rows = [k for k in range(matrix.shape[0]) if k != i]
    columns = [k for k in range(matrix.shape[1]) if k != j]
    update = matrix.select(rows, [j]) * matrix[i, j] ** -1 @ matrix.select([i], columns)
    return matrix.select(rows, columns) - update


def loop_gain(plant: TransferMatrix, controller: TransferMatrix) -> TransferMatrix:
    """G C, if the two fit into a loop."""
    if controller.shape != plant.shape[::-1]:
        outputs, inputs = plant.shape
        raise InputError(
            f"The controller is {controller.size_text}, but a {plant.size_text} plant needs a "
            f"{inputs}×{outputs} one: a row for each plant input, and a column for each output."
        )
    return plant @ controller


def return_difference(plant: TransferMatrix, controller: TransferMatrix) -> TransferMatrix:
    """I + G C, whose determinant is the loop's characteristic function."""
    return TransferMatrix.identity(plant.shape[0]) + loop_gain(plant, controller)


def ill_posed(characteristic: Expr) -> str | None:
    """Why a loop with this characteristic function has no time response, if it has none."""
    if vanishes(characteristic) or at_infinity(characteristic).order > 0:
        return "the instant feedback has a gain of exactly -1, so the loop equation has no solution"
    if any(is_advanced(atom) for atom, _ in characteristic.factors):
        return "the gain around a dead time grows with frequency, so each round trip is sharper than the last"
    return None


def loop_stability(
    plant: TransferMatrix, controller: TransferMatrix, difference: TransferMatrix | None = None
) -> Stability:
    """Internal stability of u = C (r - y), y = G u, by the generalised Nyquist criterion.

    The closed loop has as many unstable poles as G and C have together, plus the winding of
    det(I + G C). A pole that the controller cancels therefore still counts. Pass `difference`
    (I + G C) if you have it already.
    """
    difference = difference or return_difference(plant, controller)
    characteristic = difference.det()
    if cause := ill_posed(characteristic):
        return Stability(False, cause)
    try:
        verdict = _by_winding(plant, controller, difference)
    except Undecided as undecided:
        verdict = Stability(None, str(undecided))
    if verdict.stable is False:
        return verdict
    if at_zero(characteristic).order > SAME_ORDER - integrating_order(plant) - integrating_order(controller):
        return Stability(False, "a pole stays at the origin, so some signal drifts without end")
    return verdict


def _by_winding(plant: TransferMatrix, controller: TransferMatrix, difference: TransferMatrix) -> Stability:
    open_loop = [poles(plant), poles(controller)]
    reach = min(roots.radius for roots in open_loop)
    for factors, budget in _attempts(difference):
        counts = [winding(factor, reach, budget) for factor in factors]
        radius = min(count.radius for count in counts)
        if len(counts) > 1 and radius < math.inf:
            continue
        own = [roots.count_within(radius) for roots in open_loop]
        number = sum(own) + sum(count.number for count in counts)
        if number < 0:
            raise Undecided("its poles and zeros lie too close together to count")
        if number:
            parts = [name for name, count in zip(("plant", "controller"), own, strict=True) if count]
            detail = f" (the {' and the '.join(parts)} would be unstable alone)" if parts else ""
            return _counted(number, radius == math.inf, detail)
        if radius == math.inf:
            return _STABLE
    fades = all(relative_order(entry) >= 0 for entry in difference.entries)
    if fades and any(roots.endless for roots in open_loop):
        return Stability(
            False, "a chain of open-loop poles lies in the right half-plane, beyond the loop's reach"
        )
    return _UNBOUNDED


def _attempts(difference: TransferMatrix) -> Iterator[tuple[list[Expr], int]]:
    """Ways to write the determinant as a product, each with a budget, cheapest first.

    The pivots' envelopes are tighter than the determinant's where several loops have instant gain.
    """
    factors = difference.det().factors
    if all(power.is_integer() for _, power in factors):
        yield [function_of(atom) ** power for atom, power in factors] or [difference.det()], QUICK
    if len(factors) > 1 or any(not power.is_integer() for _, power in factors):
        yield [difference.det()], QUICK
    if difference.shape[0] > 1:
        rest, pivots = difference, [difference[0, 0]]
        while rest.shape[0] > 1 and not vanishes(pivots[-1]):
            rest = _eliminated(rest, 0, 0)
            pivots.append(rest[0, 0])
        if not any(map(vanishes, pivots)):
            yield pivots, QUICK
    yield [difference.det()], THOROUGH
