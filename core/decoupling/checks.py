"""Whether an element can be built: proper, causal and stable, each with its reason."""

import math
from dataclasses import dataclass

import numpy as np

from ..models import Expr, TransferMatrix, frequency_grid, relative_order
from ..models.expression import function_of
from ..models.factors import CANCELS
from ..stability import Stability, Undecided, poles, stability

OFF_AXIS = 1e-6  # a pole whose real part is relatively smaller is reported as lying on the axis


@dataclass(frozen=True)
class Condition:
    """`passed` is None where it cannot be told."""

    passed: bool | None
    reason: str


def rolloff(element: Expr) -> float:
    """The power of ω at which the gain falls along the imaginary axis. Negative means improper.

    For lags of orders α, D12 = -g12/g11 has α12 - α11, so this is condition 15 of Li and Chen.
    """
    if element.is_zero:
        return math.inf
    order = relative_order(
        Expr(1.0, element.order, 0.0, tuple(f for f in element.factors if not f[0].spread))
    )
    for atom, power in element.factors:
        if atom.spread:
            order += power * relative_order(function_of(atom))
    return round(order, 9) + 0.0


def latency(element: Expr) -> float:
    """The dead time. Negative means a time lead."""
    return math.inf if element.is_zero else element.delay


def proper(element: Expr) -> Condition:
    order = rolloff(element)
    if order == 0:
        return Condition(True, "its gain levels off")
    rate = f"with order {abs(order):.4g}" if math.isfinite(order) else "faster than any power"
    return Condition(order > 0, f"its gain {'falls' if order > 0 else 'grows'} {rate}")


def causal(element: Expr) -> Condition:
    if element.delay < 0:
        return Condition(False, f"it has a time lead of {-element.delay:.4g}")
    return Condition(True, f"it has a dead time of {element.delay:.4g}" if element.delay else "no time lead")


def stable(element: Expr) -> Condition:
    verdict = explained_stability(TransferMatrix([[element.undelayed()]]))
    return Condition(verdict.stable, verdict.reason)


def explained_stability(model: TransferMatrix) -> Stability:
    """The model's stability, with the place of its slowest unstable pole."""
    verdict = stability(model)
    if not verdict.poles:
        return verdict
    try:
        points = poles(model).points
    except Undecided:
        return verdict
    slowest, clear = complex(points[0]), (points.real > OFF_AXIS * np.abs(points)).all()
    slowest = complex(slowest.real if slowest.real > OFF_AXIS * abs(slowest) else 0.0, slowest.imag)
    place = f"{slowest.real:.3g}" + (f" ± {abs(slowest.imag):.3g}j" if slowest.imag else "")
    which = "at" if verdict.reason.startswith("1 pole") else "the slowest at"
    reason = verdict.reason.replace(" or on its edge", "") if clear else verdict.reason
    return Stability(False, f"{reason}, {which} s = {place}", verdict.poles)


def cancelled(plant: TransferMatrix, matrix: TransferMatrix) -> np.ndarray:
    """Which elements of plant @ matrix are zero at every frequency, to rounding error of their terms."""
    omega = frequency_grid(plant, 23)
    s = 1j * np.geomspace(omega[0] / 97, omega[-1] * 97, 41)
    left, right = plant(s), matrix(s)
    with np.errstate(all="ignore"):
        left_over = np.abs(left @ right) > CANCELS * (np.abs(left) @ np.abs(right))
    return np.asarray(~left_over.any(axis=0))
