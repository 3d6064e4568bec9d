"""Sizes of time, outputs and inputs that a plant sets by itself, so that no default depends on a unit."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...lazy import lazy
from ...models import Expr, Real, TransferMatrix, at_zero, continuous_phase, vanishes
from ...stability import unstable_poles
from .. import sampling

PI_PHASE = math.radians(-120)  # a PI loop crosses over near the frequency at which the plant lags this much
LEAST_DROP = math.radians(30)  # or, where it lags more from the start, this much below its best phase
PID_DROP = math.radians(90)  # a PID loop crosses over at about a third of where it lags this much more
MOST_LEAD = 10.0  # but is not asked to be more than this much faster than the PI loop
OFF_AXIS = 0.02 + 1j  # clear of a pole or a zero on the imaginary axis
AROUND = np.array([0.7, 1.0, 1.4])  # the middle gain of these passes over a notch or a resonance
BALANCING_ROUNDS = 10


def lattice(low: float, high: float, per_decade: float) -> Real:
    """Whole powers of one ratio from `low` to `high`. Round numbers fall between them, and cause no ties."""
    step = 2.3 / per_decade
    return np.exp(step * np.arange(math.floor(math.log(low) / step), math.ceil(math.log(high) / step) + 1))


class Reach(NamedTuple):
    """A frequency at which a loop around an element can cross over, and the element's gain up to there."""

    frequency: float
    gain: float


def reach(element: Expr, may_be_unstable: bool) -> Reach:
    """Read from the phase. An element that never lags far enough is taken at its fastest corner."""
    alone = TransferMatrix([[element]])
    low, high = sampling.band(alone)
    omega = high * lattice(low / high / 300, 30, 40)
    order, coefficient = at_zero(element)
    order = order if math.isfinite(order) else 0.0
    values = np.nan_to_num(element.undelayed()(OFF_AXIS * omega))
    phase = continuous_phase(values * math.copysign(1, coefficient) / 1j**order) - element.delay * omega
    phase += math.pi * (order / 2 - (unstable_poles(alone) if may_be_unstable else 0))
    margin = phase - np.minimum(PI_PHASE, np.maximum.accumulate(phase) - LEAST_DROP)
    with_pi, with_pid = omega[margin < 0], omega[margin < -PID_DROP] / 3
    frequency = with_pi[0] if with_pi.size else high
    if with_pid.size:
        frequency = np.clip(with_pid[0], frequency, MOST_LEAD * frequency)
    gain = np.median(np.abs(element.undelayed()(OFF_AXIS * frequency * AROUND)))
    return Reach(float(frequency), float(min(gain, abs(coefficient)) if order == 0 else gain))


@dataclass(frozen=True, eq=False)
class PlantScales:
    """G * inputs / outputs[:, None] has rows and columns of like size at `frequency`."""

    frequency: float
    outputs: Real
    inputs: Real
    reaches: dict[tuple[int, int], Reach]  # of the elements that are not zero
    unstable: bool

    @lazy
    def speeds(self) -> Real:
        """A frequency for each output: the geometric mean of those that its elements can reach."""
        logs = np.full((len(self.outputs), len(self.inputs)), np.nan)
        for at, found in self.reaches.items():
            logs[at] = math.log(found.frequency)
        return np.exp(np.nanmean(logs, axis=1))

    @property
    def factors(self) -> Real:
        return self.inputs / self.outputs[:, None]


@lru_cache(maxsize=32)
def plant_scales(plant: TransferMatrix) -> PlantScales:
    unstable = unstable_poles(plant) > 0
    present = [(i, j) for i, j in np.ndindex(plant.shape) if not vanishes(plant[i, j])]
    reaches = {at: reach(plant[at], unstable) for at in present}
    frequency = math.exp(np.mean([math.log(found.frequency) for found in reaches.values()] or [0.0]))
    sizes = np.zeros(plant.shape)
    for at in present:
        sizes[at] = abs(plant[at].undelayed()([(0.3 + 1j) * frequency])[0])
    return PlantScales(frequency, *_balanced(sizes), reaches, unstable)


def _balanced(sizes: Real) -> tuple[Real, Real]:
    """Row and column scales by Sinkhorn's iteration.

    It has no limit for a triangular matrix. So it takes a fixed number of rounds from the least-squares fit
    log size_ij = log output_i - log input_j, which follows a change of units exactly.
    """
    height, width = sizes.shape
    rows, columns = np.nonzero(sizes)
    terms = np.hstack([np.eye(height)[rows], -np.eye(width)[columns]])
    fit = np.exp(np.linalg.lstsq(terms, np.log(sizes[rows, columns]), rcond=1e-9)[0])
    outputs, inputs = fit[:height], fit[height:]
    for _ in range(BALANCING_ROUNDS):
        norms = np.linalg.norm(sizes * inputs / outputs[:, None], axis=0)
        inputs = inputs / np.where(norms > 0, norms, 1)
        norms = np.linalg.norm(sizes * inputs / outputs[:, None], axis=1)
        outputs = outputs * np.where(norms > 0, norms, 1)
    return outputs, inputs
