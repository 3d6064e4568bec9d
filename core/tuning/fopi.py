"""The fractional PI of Muresan et al., from a crossover frequency, a phase margin and a flat phase.

With x = ki w^-order and theta = order pi/2, the controller kp (1 + x exp(-j theta)) lags by phi if
x = sin(phi) / sin(theta - phi). Its phase then rises with ln w at the rate

    order sin(phi) sin(theta - phi) / sin(theta),

which goes from 0 to infinity as theta goes from phi to pi. So wherever the controller has to lag and the
plant's phase falls, the paper's conditions (3) to (5) have exactly one solution.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real as Number

import numpy as np
from scipy.optimize import brentq

from ..errors import InputError
from ..models import (
    Expr,
    Real,
    TransferMatrix,
    at_zero,
    continuous_phase,
    polynomial,
    require_matrix,
    vanishes,
)
from ..stability import loop_stability, unstable_poles
from . import sampling
from .loops import USE_A_PID
from .result import LARGEST, rounded

MARGINS = (70.0, 60.0, 45.0, 30.0)  # the default is the first that can be met


@dataclass(frozen=True)
class Fopi:
    """kp (1 + ki / s^order)."""

    kp: float
    ki: float
    order: float

    @property
    def expr(self) -> Expr:
        return self.kp * polynomial([(0.0, 1.0), (-self.order, self.ki)])


class _Element:
    """One plant, sampled once for all the crossovers that are tried on it."""

    def __init__(self, expr: Expr) -> None:
        self.expr, self.model = expr, TransferMatrix([[expr]])
        self.low, self.high = sampling.band(self.model)
        self.omega = sampling.resolved(self.model, sampling.logarithmic(self.low / 1e6, self.high * 1e5, 24))
        self.s = sampling.path(self.omega, self.model)
        self.values = np.nan_to_num(expr(self.s))
        self.unstable = unstable_poles(self.model)
        # The controller's sign, and the whole turns of the phase, are those that can make the loop stable.
        self.sign = math.copysign(1.0, at_zero(expr).coefficient) * (-1) ** self.unstable
        turned = continuous_phase(expr.undelayed()(self.s))
        self.lags = (turned - turned[0] - np.pi * self.unstable)[len(sampling.ARC) :]

    def at(self, crossover: float) -> tuple[float, float, float]:
        """The gain, the phase with its whole turns, and how fast that falls with ln w."""
        below, here, above = self.expr.undelayed()(1j * crossover * np.exp([-1e-5, 0.0, 1e-5]))
        rough = float(np.interp(crossover, self.omega, self.lags))
        phase = rough + float(np.angle(self.sign * here * np.exp(-1j * rough)))
        dead = self.expr.delay * crossover
        return float(abs(here)), phase - dead, dead - float(np.angle(above * below.conjugate())) / 2e-5

    def solve(self, crossover: float, margin: float) -> Fopi | None:
        gain, phase, fall = self.at(crossover)
        lag = math.pi - math.radians(margin) + phase
        if not (0 < gain < math.inf and 1e-9 < lag < math.pi - 1e-3 and fall > 1e-9):
            return None

        def miss(theta: float) -> float:
            return 2 * theta / math.pi * math.sin(lag) * math.sin(theta - lag) - fall * math.sin(theta)

        theta = brentq(miss, lag, math.pi, xtol=1e-14)
        share = math.sin(theta - lag)
        if not (share > 0 and theta < math.pi - 1e-9):
            return None
        order = 2 * theta / math.pi
        return Fopi(
            self.sign * share / (math.sin(theta) * gain), math.sin(lag) / share * crossover**order, order
        )

    def sensitivity(self, found: Fopi) -> Real | None:
        """|S| along the path; None if the samples show an unstable loop."""
        difference = 1 + found.kp * (1 + found.ki * self.s**-found.order) * self.values
        return 1 / np.abs(difference) if sampling.encirclements(difference) == self.unstable else None

    def workable(self, margin: float) -> list[tuple[float, float]]:
        """(crossover, cost) wherever the loop is stable. The cost favours a calm, quick loop."""
        found = []
        for crossover in sampling.logarithmic(self.low / 100, self.high * 100, 12):
            controller = self.solve(float(crossover), margin)
            sensitivity = None if controller is None else self.sensitivity(controller)
            if controller and sensitivity is not None:
                push = abs(self.expr([0.0])[0]) / self.at(crossover)[0]
                excess = max(push / 5 if push < math.inf else 0.0, crossover / (3 * self.high), 1.0)
                creep = max(1 / controller.order, controller.order / 1.25, 1.0)  # or, above 1, ringing
                cost = max(sensitivity.max() / 1.5, 1) ** 8 * excess**3 * creep**6 / crossover
                found.append((float(crossover), float(cost)))
        return found

    def refusal(self, crossover: float, margin: float, unstable: bool) -> InputError:
        gain, phase, fall = self.at(crossover)
        most = 180 + math.degrees(phase)
        if unstable:
            cause = "the one controller that meets all three makes the loop unstable"
        elif not 0 < gain < math.inf:
            cause = "the plant has a pole or a zero at that frequency"
        elif most <= margin + 1e-6:
            left = f"a margin of less than {most:.3g}°" if most > 0 else "no margin"
            cause = (
                f"the plant lags by {180 - most:.3g}° there and a PI can only add lag, which leaves {left}"
            )
        elif most - margin >= 179.9:
            cause = (
                f"a fractional PI lags by less than 180°, so the margin there is at least {most - 180:.3g}°"
            )
        elif fall <= 1e-9:
            cause = (
                "the plant's phase does not fall there, and a PI's only rises, so their sum cannot be flat"
            )
            if (lag := math.radians(most - margin)) < math.pi / 2:
                kp, ki = self.sign * math.cos(lag) / gain, crossover * math.tan(lag)
                cause += f" (the ordinary PI with kp = {kp:.4g} and ki = {ki:.4g} meets the other two)"
        else:
            cause = "the order would have to be 2"
        return InputError(
            f"A crossover of {crossover:.4g} with a margin of {margin:.4g}° and a flat phase cannot be met: "
            f"{cause}. {self.alternative(crossover, margin)}"
        )

    def alternative(self, crossover: float, margin: float) -> str:
        for other in (margin, *MARGINS):
            nearest = sorted(self.workable(other), key=lambda found: abs(math.log(found[0] / crossover)))
            for near in (rounded(found[0]) for found in nearest[:6]):
                if (found := self.solve(near, other)) and self.holds(found):
                    return f"All three can be met at a crossover of {near:g} with a margin of {other:.4g}°."
        return f"No other crossover will do either. {USE_A_PID}"

    def holds(self, found: Fopi) -> bool:
        return loop_stability(self.model, TransferMatrix([[found.expr]])).stable is not False


_element = lru_cache(maxsize=32)(_Element)


@lru_cache(maxsize=256)
def flat_phase_pi(plant: Expr, crossover: float, margin: float) -> Fopi:
    """`tune_fopi` for one element and numbers that have been checked."""
    element = _element(plant)
    with np.errstate(all="ignore"):
        found = element.solve(crossover, margin)
        if found is None or not element.holds(found):
            raise element.refusal(crossover, margin, found is not None)
    return found


def tune_fopi(P: TransferMatrix, crossover: float, phase_margin: float) -> Fopi:
    """The fractional PI, kp (1 + ki / s^order), for a crossover, a phase margin and a flat phase there.

    These are the three conditions of Muresan et al. kp takes the sign that the plant needs.

    Parameters
    ----------
    P : TransferMatrix
        One element.
    crossover : float
        Where the loop's gain is 1, in radians per time unit.
    phase_margin : float
        In degrees.

    Returns
    -------
    Fopi
        With `kp`, `ki` and `order`, and the controller as `expr`.

    Raises
    ------
    InputError
        If no stable loop meets all three. It says why, and what can be met.

    Examples
    --------
    >>> pi = core.tune_fopi(core.parse("2.49/(178.8*s^2+26.74*s+1)"), crossover=0.03, phase_margin=70)
    >>> round(pi.kp, 3), round(pi.ki, 4), round(pi.order, 3)
    (0.302, 0.0245, 1.166)
    """
    plant = require_matrix(P, "plant")
    if plant.shape != (1, 1):
        raise InputError(
            f"A fractional PI is tuned on one element, not a {plant.size_text} matrix. Pass G[i, j]."
        )
    if not (isinstance(crossover, Number) and 1 / LARGEST <= crossover <= LARGEST):
        raise InputError("The crossover must be a positive frequency, in radians per time unit.")
    if not (isinstance(phase_margin, Number) and 0 < phase_margin < 180):
        raise InputError("The phase margin must lie between 0 and 180 degrees.")
    if vanishes(plant[0, 0]):
        raise InputError("The element is zero, so no controller gives it a crossover. Choose another one.")
    return flat_phase_pi(plant[0, 0], float(crossover), float(phase_margin))


def workable_specification(seen: Expr) -> tuple[float, float]:
    """A crossover and a phase margin that give this element a calm, quick loop with a flat phase."""
    for margin in MARGINS:
        with np.errstate(all="ignore"):
            if found := _element(seen).workable(margin):
                return min(found, key=lambda pair: pair[1])[0], margin
    raise InputError(
        "No crossover has a flat phase and a stable loop under a fractional PI, which "
        f"needs a plant whose phase falls and that takes no phase lead. {USE_A_PID}"
    )
