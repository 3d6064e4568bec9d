"""What the tuning rules share: the size and rounding of their numbers, and a reduced model with its fit."""

from dataclasses import dataclass, field

from ..models import Expr, Real

LARGEST = 1e30  # no setting lies beyond this or its reciprocal, so that products stay finite


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


@dataclass(frozen=True)
class Reduction:
    """A simple `model` of what a loop sees, with both step responses.

    `error` is the root-mean-square difference over `t`, as a fraction of the steady-state gain.
    """

    loop: int
    seen: Expr
    model: Expr
    t: Real = field(compare=False)
    seen_step: Real = field(compare=False)
    model_step: Real = field(compare=False)
    error: float
