"""Methods that read a model off the reaction curve, the response to one step.

Equation numbers are those of Gude, Di Teodoro, Camacho and García Bringas. All of them rest on (21):
the curve reaches the level x at t_x = L + (τ_x T)^(1/α), where 1 − E_α(−τ_x) = x.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from ..errors import InputError
from . import diagnosis
from .curve import ReactionCurve
from .element import FittedElement
from .experiment import Experiment
from .integral import lag_by_integral
from .kernel import unit_step
from .result import Construction, OutputFit, Settings, Tail

TWO_POINT = {"28.3-63.2": (0.283, 0.632), "25-75": (0.25, 0.75), "33-70": (0.33, 0.7), "35-85": (0.35, 0.85)}
FROM_TAIL = ("gude", "integral")  # the methods that take α from the tail
_THREE_POINT_ORDERS = (0.2, 1.9)


def time_to_reach(level: float, order: float) -> float:
    """τ_x^(1/α): when the response of 1/(s^α + 1) first reaches `level`. Equation (17), solved exactly."""

    def shortfall(log_time: float) -> float:
        return float(unit_step(np.exp([log_time]), [(1.0, order)])[0]) - level

    latest = 200.0 if order <= 1 else math.log(math.pi / math.sin(math.pi / order))  # about the first peak
    return math.exp(brentq(shortfall, -40, latest, xtol=1e-12))


def lag_through(times: Sequence[float], levels: Sequence[float], order: float) -> tuple[float, float]:
    """T and L of the model of that order which reaches two levels at two times: (23) to (25)."""
    early, late = (time_to_reach(level, order) for level in levels)
    scale = (times[1] - times[0]) / (late - early)
    return scale**order, times[1] - late * scale


def order_through(times: Sequence[float], levels: Sequence[float]) -> float:
    """The order at which (21) holds at three levels, or the nearer end of the range searched."""

    def mismatch(order: float) -> float:
        low, middle, high = (time_to_reach(level, order) for level in levels)
        return (middle - low) / (high - low) - (times[1] - times[0]) / (times[2] - times[0])

    low, high = _THREE_POINT_ORDERS
    if mismatch(low) >= 0 or mismatch(high) <= 0:
        return low if mismatch(low) >= 0 else high
    return float(brentq(mismatch, low, high, xtol=1e-9))


def read_output(test: Experiment, i: int, j: int, method: str, settings: Settings) -> OutputFit:
    if not 0 < settings.levels[0] < settings.levels[2] < 1:
        raise InputError("The low point must be below the high one, and both between 0 and 100 %.")
    fixed, name = settings.fixed_for(i, j), test.outputs[i]
    curve = ReactionCurve.of(test, i, j, fixed.get("gain"))
    warnings = list(curve.warnings)
    highest = math.floor(20 * (curve.reached - 0.01)) / 20
    short = curve.reached < settings.levels[2] + 0.003
    if short and method not in TWO_POINT and highest > max(0.6, *settings.levels[:2]):
        settings = replace(settings, levels=(*settings.levels[:2], highest))
        warnings.append(
            f"{name} has not settled: it reaches only {100 * curve.reached:.0f} % of its estimated final "
            "value, "
            f"so the high point is taken at {100 * highest:.0f} %."
        )
    levels: Sequence[float] = TWO_POINT.get(method, settings.levels[::2])
    tail = curve.tail(settings.tail) if method in FROM_TAIL else None
    if method in TWO_POINT or "order" in fixed:
        order = 1.0 if method in TWO_POINT else fixed["order"]
    elif tail and settings.tail and _THREE_POINT_ORDERS[0] <= tail.slope <= _THREE_POINT_ORDERS[1]:
        order = tail.slope  # a window that the user chose is taken at its word
    else:
        low, middle, high = settings.levels
        if not low < middle < high and not tail:
            raise InputError("The middle point must lie between the low and the high one.")
        three = (low, middle if low < middle < high else (low + high) / 2, high)
        order = order_through(curve.times(three), three)
        if tail and not (doubt := _doubt_about(tail, order)):
            order = tail.slope
        else:
            levels = three
            if tail:
                warnings.append(
                    f"The tail of {name} {doubt}, so α is taken from three points instead. "
                    "Move the window, or fix α."
                )
    if not 0.5 <= round(order, 2) <= 1:
        warnings.append(
            f"α is {order:.2f} for {name}, outside the range of 0.5 to 1 that this method is made for."
        )

    times = curve.times(levels)
    if method == "integral":
        time_constant, dead_time = lag_by_integral(curve, order, (times[0], times[-1]), fixed)
    else:
        time_constant, dead_time = _lag(times, levels, order, fixed)
    if dead_time < -0.01 * times[-1]:
        warnings.append(
            f"The points give {name} a negative dead time ({dead_time:.3g}), so it is set to zero."
        )
    if dead_time < 0:
        time_constant, dead_time = _lag(times, levels, order, {**fixed, "dead_time": 0.0})
    element = FittedElement(curve.change / curve.step_size, time_constant, order, dead_time)
    values = tuple(curve.initial + level * curve.change for level in levels)
    final = curve.initial + curve.change
    return OutputFit(
        tuple(element if k == j else FittedElement() for k in range(len(test.inputs))),
        curve.initial,
        warnings + diagnosis.about_settling(test.head(curve.rows), i, j, element),
        construction=Construction(curve.step_time, curve.initial, final, tuple(levels), times, values, tail),
    )


def _doubt_about(tail: Tail, order: float) -> str:
    """Why the slope should not be trusted, given the `order` that three points suggest."""
    if math.isnan(tail.slope):
        return "is lost in the noise, or has passed the final value"
    if not 0.5 <= tail.slope <= 1:
        return f"has a slope of {tail.slope:.2f}, outside the range of 0.5 to 1 that the method assumes"
    if abs(tail.slope - order) > 0.1:
        return f"has a slope of {tail.slope:.2f}, which the rest of the curve does not bear out"
    return ""


def _lag(
    times: Sequence[float], levels: Sequence[float], order: float, fixed: dict[str, float]
) -> tuple[float, float]:
    """T and L from the outer points; with one of them fixed, the other comes from the high point."""
    late = time_to_reach(levels[-1], order)
    if "time_constant" in fixed:
        scale = math.exp(min(200.0, math.log(fixed["time_constant"]) / order))
        return fixed["time_constant"], fixed.get("dead_time", times[-1] - late * scale)
    if "dead_time" not in fixed:
        return lag_through((times[0], times[-1]), (levels[0], levels[-1]), order)
    if fixed["dead_time"] >= times[-1]:
        raise InputError(
            f"The dead time must be below {times[-1]:.4g}, when the curve reaches its high point."
        )
    return ((times[-1] - fixed["dead_time"]) / late) ** order, fixed["dead_time"]
