"""Smith predictors around the loops' primary controllers."""

from collections.abc import Sequence

from ..models import ONE, ZERO, Expr, S, TransferMatrix, delay, polynomial
from .reduction import Reduced


def with_predictor(primary: Expr, model: Expr) -> Expr:
    """The feedback controller that a primary controller and a Smith predictor on `model` amount to."""
    if primary.is_zero or not model.delay:
        return primary
    return primary / (ONE + primary * model.undelayed() * (ONE - delay(model.delay)))


def nominal_loop(primaries: Sequence[Expr], models: Sequence[Expr]) -> TransferMatrix:
    """Q Gc (I + Q0 Gc)^-1 of Chuong's (39): the closed loop, were the models exact."""
    return TransferMatrix.diagonal(
        [
            ZERO if c.is_zero else q * c / (ONE + q.undelayed() * c)
            for c, q in zip(primaries, models, strict=True)
        ]
    )


def fsdsp_controller(model: Reduced, tau_c: float) -> Expr:
    """Chuong's table 1: the primary controller that gives 1/(tau_c s + 1), squared for two lag terms."""
    controller = model.expr.undelayed() ** -1 / (tau_c * S)
    if model.form == "second":
        controller /= 2 * polynomial([(1.0, tau_c / 2), (0.0, 1.0)])
    return controller
