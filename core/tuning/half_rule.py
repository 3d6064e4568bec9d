"""The simple model that the textbook rules start from: a lag or an integrator, with dead time."""

import math
from dataclasses import dataclass
from itertools import chain

import numpy as np

from ..errors import InputError
from ..models import ONE, Expr, S, TransferMatrix, at_zero, delay, lag, relative_order
from ..models.expression import Poly
from ..stability import unstable_poles
from . import reduction
from .loops import USE_A_PID

REAL = 1e-3  # a root this close to the real axis is real: rounding splits a repeated one by about this much


@dataclass(frozen=True)
class LagModel:
    """K exp(-theta s) / ((T1 s + 1) (T2 s + 1)). An infinite T stands for an integrator, 1/s."""

    gain: float
    dead_time: float
    lag: float
    second_lag: float = 0.0

    @property
    def integrates(self) -> bool:
        return self.lag == math.inf

    @property
    def expr(self) -> Expr:
        first, second = (
            ONE / S if time == math.inf else lag(1.0, time) for time in (self.lag, self.second_lag)
        )
        return self.gain * delay(self.dead_time) * first * second


def half_rule(element: Expr, lags_kept: int = 1) -> LagModel:
    """Skogestad's (2003) reduction to one or two lags with dead time.

    The largest lag that is left out goes half to the smallest one kept and half to the dead time. All
    smaller lags, and each inverse response (1 - T s), go to the dead time. An integrator counts as the
    largest lag. An element that is no product of real lags is first fitted by one.
    """
    integrators = _integrators(element, lags_kept)
    gain, dead_time, lags = _real_lags(element * S**integrators, lags_kept - integrators > 1)
    times = [*[math.inf] * integrators, *sorted(lags, reverse=True), *[0.0] * 3]
    kept, largest_left, rest = times[:lags_kept], times[lags_kept], times[lags_kept + 1 :]
    kept[-1] += largest_left / 2
    return LagModel(gain, dead_time + largest_left / 2 + sum(rest), *sorted(kept, reverse=True))


def step_model(element: Expr) -> LagModel:
    """The lag, or the integrator, with dead time whose step response is closest to the element's."""
    if _integrators(element, 1):
        rest = reduction.fit(element * S, "first", False)
        return LagModel(rest.gain, rest.theta + rest.tau1, math.inf)  # where its asymptote starts
    fit = reduction.fit(element, "first", False)
    return LagModel(fit.gain, fit.theta, fit.tau1)


def _integrators(element: Expr, most: int) -> int:
    """How often the element integrates. One that the rules do not cover is refused."""
    order = -at_zero(element).order
    if unstable_poles(TransferMatrix([[element]])):
        raise InputError(
            f"The rule needs a plant that is stable or integrates, and this one is not. {USE_A_PID}"
        )
    if relative_order(element) < 0:
        raise InputError("The rule needs a proper plant. Add the lag that limits its gain at high frequency.")
    if order not in range(most + 1):
        raise InputError(f"The rule does not cover a plant that integrates to order {order:g}. {USE_A_PID}")
    return int(order)


def _real_lags(element: Expr, two_lags: bool) -> tuple[float, float, list[float]]:
    """The gain, the dead time and the time constants of a stable element: its own, or else those of a fit."""
    fits = (reduction.fit(element, form, False).expr for form in ("second", "first")[not two_lags :])
    for candidate in chain([element], fits):
        if (found := _time_constants(candidate)) is not None:
            lags, inverse_responses = found
            return at_zero(candidate).coefficient, candidate.delay + sum(inverse_responses), lags
    raise InputError(f"The plant cannot be reduced to a lag with dead time. {USE_A_PID}")


def _time_constants(element: Expr) -> tuple[list[float], list[float]] | None:
    """The T of each factor 1/(T s + 1) and of each factor (1 - T s); None if there is any other."""
    lags: list[float] = []
    inverse_responses: list[float] = []
    for atom, power in element.factors:
        if not (isinstance(atom, Poly) and all(float(x).is_integer() for x in (power, *dict(atom.terms)))):
            return None
        orders = range(int(atom.terms[0][0]), int(atom.terms[-1][0]) - 1, -1)
        roots = np.roots([dict(atom.terms).get(float(k), 0.0) for k in orders])
        if (np.abs(roots.imag) > REAL * np.abs(roots)).any() or (np.sign(roots.real) != np.sign(power)).any():
            return None
        (lags if power < 0 else inverse_responses).extend((1 / np.abs(roots)).tolist() * int(abs(power)))
    return lags, inverse_responses
