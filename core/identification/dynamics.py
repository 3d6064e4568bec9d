"""The step response of a `ProcessModel` without its gain and dead time, quick enough for a search."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from .kernel import Terms, unit_step

_POLE_GAP = 2e-4  # relative. Closer poles are moved this far apart, which errs by its square
_DECAYED = -40.0  # an exponent below which a mode is lost in rounding
_MEMORIES, _LATE_POINTS = 25, 190  # time constants until a mode is gone, and knots for what is left
_AGE, _AGE_IF_FRACTIONAL = 0.7, 4.0  # time scales between earlier steps. A fractional lag remembers longer
_MOST_STATES = 3  # of the initial state; further ones decay too quickly to be told apart


@dataclass(frozen=True)
class Dynamics:
    """(Tz s + 1) / (s^m (Σ (τ s)^α + 1)^n (T3 s + 1)). Unless it is `fractional`, the orders are 1 and 2."""

    terms: Terms
    fractional: bool = True
    third_lag: float = 0.0
    zero_time: float = 0.0
    lags: float = 1.0
    integrators: int = 0

    def __call__(self, t: np.ndarray) -> np.ndarray:
        """The unit step response at times of any shape. At a jump it has the value just after."""
        if self.fractional or self._is_one_lag:
            return unit_step(t, self.terms)
        if self.lags != 1:
            return gammainc(self.lags, np.maximum(t, 0) / self.terms[0][0])
        return self._by_partial_fractions(t)

    @property
    def jumps(self) -> bool:
        """Whether part of a step passes through at once."""
        return not self.integrators and len(self.terms) == bool(self.zero_time)

    @property
    def time_scales(self) -> list[float]:
        if self.fractional:
            return [tau for tau, _ in self.terms]
        return [self.lags / abs(pole) for pole in self.poles]

    @property
    def slowest(self) -> float:
        return max(self.time_scales, default=0.0)

    @property
    def memory(self) -> float:
        """The time constant with which the last mode dies out. Ringing lasts longer than its period.

        Beside an integrator, a slow zero means a ramp that takes so long to matter.
        """
        ringing = [] if self.fractional else [-1 / pole.real for pole in self.poles]
        return max([self.slowest, abs(self.zero_time) * self.integrators, *ringing])

    @property
    def poles(self) -> list[complex]:
        """Of an ordinary model, apart from its integrator. No two are equal."""
        poles: list[complex] = [-1 / tau for tau, _ in self.terms[:1]]
        if len(self.terms) == 2:
            (lag, _), (period, _) = self.terms
            damping = lag / (2 * period)
            root = cmath.sqrt(damping**2 - 1)
            root = root if abs(root) > _POLE_GAP else _POLE_GAP
            poles = [-(damping + root) / period, -1 / ((damping + root) * period)]
        if self.third_lag:
            third = -1 / self.third_lag
            while any(abs(pole / third - 1) < _POLE_GAP / 2 for pole in poles):
                third *= 1 + _POLE_GAP
            poles.append(third)
        return poles

    def free_responses(self, elapsed: np.ndarray, dead_time: float) -> np.ndarray:
        """Rows that together can follow what is left of any input before the record.

        They are the responses to steps at or before the first row, less their final value. The first is
        still within the dead time, and n more span the n modes of an ordinary model.
        """
        states = len(self.terms) + self.fractional + bool(self.third_lag) + self.integrators
        states = min(states + 2 * (self.lags > 1), _MOST_STATES)
        spacing = math.prod(self.time_scales) ** (1 / max(1, len(self.time_scales)))
        spacing *= _AGE_IF_FRACTIONAL if self.fractional else _AGE
        ages = np.append(-dead_time, spacing * np.arange(states))
        if self.integrators:
            return self(elapsed + ages[:, None])
        # A fractional response never ends, but is soon smooth enough to be interpolated.
        early = int(np.searchsorted(elapsed, dead_time + _MEMORIES * self.memory, side="right")) + 1
        rows = np.zeros((len(ages), len(elapsed)))
        if self.fractional and len(elapsed) > early + _LATE_POINTS:
            knots = np.geomspace(elapsed[early], elapsed[-1], _LATE_POINTS)
            for row, late in zip(rows, self(knots + ages[:, None]) - 1, strict=True):
                row[early:] = np.interp(elapsed[early:], knots, late)
        elif self.fractional:
            early = len(elapsed)
        rows[:, :early] = self(elapsed[:early] + ages[:, None]) - 1
        return rows

    @property
    def _is_one_lag(self) -> bool:
        return len(self.terms) == self.lags == 1 and not (self.zero_time or self.integrators)

    def _by_partial_fractions(self, t: np.ndarray) -> np.ndarray:
        """y(t) = y(0+) + m t + Σ r (exp(p t) − 1), where r is the residue of G(s)/s at the pole p."""
        elapsed, poles = np.maximum(t, 0), self.poles
        result = self.integrators * elapsed
        if self.jumps:
            share = self.zero_time / self.terms[0][0] if self.terms else 1.0
            result += share * (t >= -1e-11 * np.abs(t).max(initial=0))
        for k, pole in enumerate(poles):
            others = math.prod(1 - pole / other for other in poles[:k] + poles[k + 1 :])
            residue = -(self.zero_time * pole + 1) / (others * pole**self.integrators)
            exponent = np.maximum(pole.real * elapsed, _DECAYED)
            if not pole.imag:
                result += residue.real * np.expm1(exponent)
            elif pole.imag > 0:  # with its conjugate
                swing = np.cos(exponent * (pole.imag / pole.real) + cmath.phase(residue))
                result += 2 * (abs(residue) * np.exp(exponent) * swing - residue.real) * (t > 0)
        return result
