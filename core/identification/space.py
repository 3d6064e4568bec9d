"""The coordinates in which a search moves through one form, and their bounds."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..lazy import lazy
from ..models import FORMS, PARAMETERS, Form, ProcessModel
from .dynamics import Dynamics
from .element import FittedElement

# A lag's coordinate is log τ, since τ = T^(1/α) is far less tied to α than T is. The zero's is
# asinh(Tz / Στ), which passes through 0 and grows like a logarithm. The gain is solved for, not searched.
SEARCHED = tuple(
    "time_constant dead_time order time_constant2 order2 time_constant3 zero_time lags".split()  # noqa: SIM905
)
LOG_SCALE, DEAD_TIME, ORDER, LOG_SCALE2, ORDER2, LOG_SCALE3, ZERO, LAGS = range(len(SEARCHED))
LOG_SCALES = (LOG_SCALE, LOG_SCALE2, LOG_SCALE3)
ORDERS = PARAMETERS["order"].searched or (0.0, 0.0)

_NEUTRAL = np.array([getattr(ProcessModel(), name) for name in SEARCHED], dtype=float)
_EXPONENTS = {LOG_SCALE: ORDER, LOG_SCALE2: ORDER2}
_LARGEST_ZERO = 8.0  # a zero 1,500 times slower than the lags, which is a differentiator


@dataclass(frozen=True)
class SearchSpace:
    """What an element may be: its form, its fixed parameters and the bounds on the others.

    A point has every coordinate of `SEARCHED`. Those that the form lacks stay neutral. In a `frozen` space
    only the gain moves.
    """

    name: str
    given: Mapping[str, float]
    scales: tuple[float, float]
    longest_delay: float
    orders: tuple[float, float] = ORDERS
    frozen: bool = False

    @property
    def form(self) -> Form:
        return FORMS[self.name]

    def in_form(self, name: str) -> "SearchSpace":
        return replace(self, name=name)

    def fixing(self, **values: float) -> "SearchSpace":
        return replace(self, given={**self.given, **values})

    @lazy
    def fixed(self) -> dict[str, float]:
        """The `given` values that this form has a parameter for."""
        return {name: value for name, value in self.given.items() if name in self.form.parameters}

    @lazy
    def present(self) -> list[int]:
        return [index for index, name in enumerate(SEARCHED) if name in self.form.parameters]

    @lazy
    def free(self) -> list[int]:
        return [] if self.frozen else [index for index in self.present if SEARCHED[index] not in self.fixed]

    @lazy
    def bounds(self) -> tuple[np.ndarray, np.ndarray]:
        ranges = dict.fromkeys(LOG_SCALES, (math.log(self.scales[0]), math.log(self.scales[1])))
        ranges |= {DEAD_TIME: (0.0, self.longest_delay), ORDER: self.orders}
        ranges[ZERO] = -_LARGEST_ZERO, _LARGEST_ZERO
        lower, upper = _NEUTRAL.copy(), _NEUTRAL.copy()
        for index in self.present:
            name = SEARCHED[index]
            searched = ranges.get(index) or PARAMETERS[name].searched or (0.0, 0.0)
            lower[index], upper[index] = (self.fixed[name],) * 2 if name in self.fixed else searched
        return lower, upper

    def clip(self, x: np.ndarray) -> np.ndarray:
        x = np.minimum(np.maximum(x, self.bounds[0]), self.bounds[1])
        for index in LOG_SCALES:
            if SEARCHED[index] in self.fixed:
                x[index] = self._log_scale(x, index)
        return x

    def dynamics(self, x: np.ndarray) -> Dynamics:
        scales = self._scales(x)
        terms = [(scales[index], float(x[order])) for index, order in _EXPONENTS.items() if index in scales]
        zero = self.fixed.get("zero_time")
        zero = math.sinh(x[ZERO]) * sum(scales.values()) if zero is None else zero
        third, form = scales.get(LOG_SCALE3, 0.0), self.form
        return Dynamics(terms, form.is_fractional, third, zero, float(x[LAGS]), form.integrators)

    def element(self, x: np.ndarray, gain: float) -> FittedElement:
        values: dict[str, Any] = {SEARCHED[index]: float(x[index]) for index in self.present}
        values |= {SEARCHED[index]: tau ** _exponent(x, index) for index, tau in self._scales(x).items()}
        values |= {"gain": float(gain), "zero_time": self.dynamics(x).zero_time} | self.fixed
        return FittedElement(form=self.name, integrators=self.form.integrators, **values)

    def point(self, model: ProcessModel) -> np.ndarray:
        """The nearest point to a model of any form."""
        x = np.array([getattr(model, name) for name in SEARCHED], dtype=float)
        for index in LOG_SCALES:
            x[index] = math.log(x[index]) / _exponent(x, index) if x[index] > 0 else -math.inf
        x = self.clip(x)
        x[ZERO] = math.asinh(model.zero_time / (sum(self._scales(x).values()) or 1.0))
        return self.clip(x)

    def start(self, shape: Mapping[str, float], log_scale: float) -> np.ndarray:
        """The point for one of the form's `starts` at a time scale, with no dead time."""
        x = np.array([shape.get(name, neutral) for name, neutral in zip(SEARCHED, _NEUTRAL, strict=True)])
        lags = [index for index in LOG_SCALES if index in self.present]
        x[ZERO] = math.asinh(x[ZERO] / (x[lags].sum() or 1.0))
        x[lags] = log_scale + np.log(x[lags])
        return self.clip(x)

    def _scales(self, x: np.ndarray) -> dict[int, float]:
        return {index: math.exp(self._log_scale(x, index)) for index in LOG_SCALES if index in self.present}

    def _log_scale(self, x: np.ndarray, index: int) -> float:
        fixed = self.fixed.get(SEARCHED[index])
        if fixed is None:
            return float(x[index])
        return min(80.0, max(-80.0, math.log(fixed) / _exponent(x, index)))  # what a float can hold


def _exponent(x: np.ndarray, index: int) -> float:
    return float(x[_EXPONENTS[index]]) if index in _EXPONENTS else 1.0
