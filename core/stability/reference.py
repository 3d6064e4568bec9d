"""The stability of a controller with two degrees of freedom, u = Cr r - Cy y."""

from ..models import TransferMatrix
from ..models.expression import SAME_ORDER
from .roots import poles
from .verdict import Stability, integrating_order
from .winding import Undecided, denominators

_OUTSIDE = "the set-point path has {} that the feedback path lacks, so no feedback can hold it"


def with_reference(feedback: Stability, controller: TransferMatrix, reference: TransferMatrix) -> Stability:
    """The verdict on the whole loop, from that on its `feedback` part.

    The controller is one minimal realisation of [Cr, -Cy]. Feedback moves the poles of Cy and no others, so
    the pair may have no more unstable or integrating poles than Cy has alone.
    """
    if feedback.stable is False:
        return feedback
    both = TransferMatrix(a + b for a, b in zip(reference.rows, controller.rows, strict=True))
    if integrating_order(both) > integrating_order(controller) + SAME_ORDER:
        return Stability(False, _OUTSIDE.format("an integrator"))
    if not denominators(reference.entries):
        return feedback
    try:
        together, alone = poles(both), poles(controller)
    except Undecided as cause:
        return Stability(None, str(cause))
    radius = min(together.radius, alone.radius)
    extra = together.count_within(radius) - alone.count_within(radius)
    if extra > 0 or (together.endless and not alone.endless):
        return Stability(False, _OUTSIDE.format("an unstable pole"), max(extra, 0))
    if together.radius < alone.radius:
        return Stability(None, "the poles of the set-point path cannot be followed to high frequency")
    return feedback
