"""The values at which a sweep takes each of its numbers."""

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..models import Real
from ..study import Study
from ..study.numbers import Movable, movable
from ..study.scenario import Scenario
from ..study.whatif import Swept
from ..tuning.result import rounded

CURVES = 9
MAP_POINTS = 30  # along each side
SLOW_POINTS = 10  # where each takes an optimisation, or a run with limits or noise
CURVE_REACH = 3  # a family spans this factor to either side; a slider's whole range would be mostly unstable


@dataclass(frozen=True)
class SweepAxis:
    """`count` values of the number with this key, evenly spaced on a linear or a logarithmic scale."""

    key: str
    low: float
    high: float
    count: int
    log: bool = False

    @property
    def values(self) -> Real:
        """Rounded to a tenth of their spacing or finer, so that each is a number that one would type."""
        exact = (np.geomspace if self.log else np.linspace)(self.low, self.high, self.count)
        spacing = np.abs(np.gradient(exact))
        digits = 1 - np.floor(np.log10(spacing)).astype(int)
        inner = [round(float(value), int(places)) + 0.0 for value, places in zip(exact, digits, strict=True)]
        return np.array([self.low, *inner[1:-1], self.high])


def swept_numbers(study: Study) -> list[Movable]:
    """One or two. For a first number that is blank or gone, the method's first quick knob stands in."""
    numbers = {number.key: number for number in movable(study)}
    quick = (number for number in numbers.values() if number.kind == "knob" and not number.slow)
    first = numbers.get(study.whatif.first.key) or next(quick, numbers["error.delays"])
    second = numbers.get(study.whatif.second.key)
    return [first, second] if second and second is not first else [first]


def sweep_axes(study: Study) -> tuple[SweepAxis, ...]:
    """One axis for a family of curves, or two for a map."""
    numbers, whatif = swept_numbers(study), study.whatif
    if study.scenario.true_plant.strip() and any(number.kind in ("named", "element") for number in numbers):
        raise InputError(
            "The loop runs on a second model, which the plant's numbers do not change. "
            "Clear it under True plant, or sweep another number."
        )
    axes = []
    for number, chosen in zip(numbers, (whatif.first, whatif.second), strict=False):
        slow = number.slow or (whatif.measure == "iae" and not is_plain(study.scenario))
        count = CURVES if len(numbers) == 1 else SLOW_POINTS if slow else MAP_POINTS
        low, high = ends(number, chosen, len(numbers) == 1)
        if not high - low > 1e-9 * max(abs(low), abs(high), 1e-200):
            raise InputError(f"The sweep of “{number.label}” must end above its start. Change From or To.")
        axes.append(SweepAxis(number.key, low, high, count, number.log and low > 0))
    return tuple(axes)


def ends(number: Movable, chosen: Swept, family: bool) -> tuple[float, float]:
    """The user's ends, and for a blank one the usual end."""
    low, high = number.low, number.high
    if number.key.endswith(".gain") and number.kind == "element":  # a loop does not survive a change of sign
        low, high = (high / 20, high) if number.value >= 0 else (low, low / 20)
    elif number.log and family:
        middle = math.copysign(math.sqrt(low * high), low)
        low, high = sorted((rounded(middle / CURVE_REACH, 2), rounded(middle * CURVE_REACH, 2)))
    if chosen.key != number.key:
        return low, high
    return low if chosen.low is None else chosen.low, high if chosen.high is None else chosen.high


def is_plain(scenario: Scenario) -> bool:
    """Whether a run has neither limits nor noise, and so takes one inversion."""
    limited = any(actuator.low is not None or actuator.high is not None for actuator in scenario.actuators)
    return not limited and not any(scenario.noise)
