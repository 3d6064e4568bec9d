"""The loop as samples of its frequency response: its errors in time, and its peaks.

Time is counted in units of the starting loop's response time. The error after a set-point step is the step
response of S, and that after a load the step response of S G. Both follow from the real part by `step_map`.
"""

import copy
from dataclasses import dataclass

import numpy as np

from ...models import Complex, Real, TransferMatrix, longest_delay, singular_values
from ...robustness import BAND
from ...robustness.model_errors import ModelError, error_cases
from .. import sampling
from .family import Parameters
from .peak_limits import PeakLimits

PER_DECADE = 22
RIPPLE_POINTS, RIPPLE_STEP = 170, 0.3  # the step is in radians of the longest dead time
HORIZON, LOAD_HORIZON = 60.0, 300.0  # a load outlasts a set-point where the controller cancels a slow lag
INSTANTS, FIRST_INSTANTS = 160, 0.15  # evenly spaced up to about this time, and logarithmically beyond
ROUNDING = 1e-3  # |e| is taken as sqrt(e^2 + this^2), which has a slope everywhere
FADING = 0.02  # S above this at the lowest frequency: the integral action is going out of sight
WORST_AIM = 0.97  # the peak under an error is held on these samples only, so it is aimed this far below
SCREENED = 8  # model errors, those that move S most, whose peak is worked out
OF_S, OF_T, OF_CS, OF_ERRORS = range(4)
AXIS = slice(len(sampling.ARC), None)


@dataclass(frozen=True)
class SearchTask:
    """Minimise (1 - load_share) log(set-point IAE) + load_share log(load IAE), within the limits.

    With `must_be_good`, a controller with a better verdict goes before one with less IAE.
    """

    plant: TransferMatrix
    limits: PeakLimits
    load_share: float = 0.0
    must_be_good: bool = False


@dataclass(frozen=True)
class SampledLoop:
    """One controller on the samples.

    `bounded` holds S, T, C S and S under each watched error, and `ratios[kind, frequency]` their singular
    values over their limit. `removed` counts the encirclements on the model and under each watched error.
    """

    parameters: Parameters
    bounded: list[Complex]
    ratios: Real
    errors: Real  # (times, outputs, steps): the set-point steps, and then the loads if they count
    weights: Real  # for each step, the slope of the cost by its IAE
    cost: float
    removed: tuple[int, ...]

    @property
    def s(self) -> Complex:
        return self.bounded[OF_S]

    @property
    def excess(self) -> float:
        """By what fraction the worst peak is over its limit."""
        return float(self.ratios.max()) - 1


def _frequencies(plant: TransferMatrix, time: float, extra: Real) -> tuple[Real, float]:
    """Logarithmic, but evenly spaced where that is needed to follow the dead times; and where that ends."""
    low, high = sampling.band(plant)
    slowest, fastest = min(1e-3 / time, low / 30), max(1e3 / time, high * 100)
    omega = sampling.logarithmic(slowest, fastest, PER_DECADE)
    step = RIPPLE_STEP / max(longest_delay(plant.entries), time / 2)
    first = step / (10 ** (1 / PER_DECADE) - 1)
    even = first + step * np.arange(RIPPLE_POINTS + 1)
    edges = [edge for edge in BAND if slowest < edge < fastest]
    creep = sampling.logarithmic(slowest / 1e3, slowest, 3)  # shows an integral gain of the wrong sign
    parts = [creep, omega[(omega < first) | (omega > even[-1])], even, edges, extra]
    return sampling.resolved(plant, np.unique(np.concatenate(parts))), float(even[-1])


def _contour(plant: TransferMatrix, omega: Real) -> Complex:
    """Off the axis only where a pole is on it: the peaks must be those on the axis."""
    points, on_axis = sampling.path(omega, plant), 1j * omega
    if np.allclose(plant(on_axis), plant(points[AXIS]), rtol=1e-2, atol=0):
        points[AXIS] = on_axis
    return points


def _typical_gains(at_crossover: Complex, most: float) -> Real:
    """The size to expect of each element of the controller."""
    inverse = np.abs(np.linalg.pinv(at_crossover))
    spread = np.outer(np.linalg.norm(inverse, axis=1), np.linalg.norm(inverse, axis=0))
    return np.clip(spread / np.linalg.norm(inverse), 1e-6 * inverse.max(), most)


def _closed(g: Complex, c: Complex) -> tuple[Complex, int] | None:
    """S on the axis and the count of encirclements; None if the loop equation has no solution."""
    difference = np.eye(g.shape[1]) + g @ c
    characteristic = np.linalg.det(difference)
    if not (np.isfinite(characteristic).all() and characteristic.all()):
        return None
    return np.linalg.inv(difference[AXIS]), int(sampling.encirclements(characteristic))


class Surrogate:
    """`plants` holds G on the contour, and then G under each of the `watched` model errors."""

    def __init__(self, task: SearchTask, time: float, extra: Real | None = None) -> None:
        plant, self.task, self.time = task.plant, task, time
        self.extra = np.empty(0) if extra is None else extra
        self.omega, followed = _frequencies(plant, time, self.extra)
        self.blurred = (self.omega > followed) & (longest_delay(plant.entries) > 0)
        self._contour = _contour(plant, self.omega)
        self.points, self.g = self._contour * time, np.nan_to_num(plant(self._contour))
        self.watched: tuple[ModelError, ...] = ()
        self.plants, self.scales = [self.g], task.limits.scales(self.omega)
        self._stretched = {1.0: self.g}

        at_crossover = np.nan_to_num(plant([(0.2 + 1j) / time])[0])
        self.typical_gains = _typical_gains(at_crossover, task.limits.CS)
        self.load_size = float(np.linalg.norm(at_crossover, 2))
        identity = np.tile(np.eye(plant.shape[0], dtype=complex), (len(self.omega), 1, 1))
        loads = [self.g[AXIS] / self.load_size] if task.load_share else []
        self.steps = np.concatenate([identity, *loads], axis=2)  # S times this gives the errors

        end = max(LOAD_HORIZON if task.load_share else HORIZON, 6 * longest_delay(plant.entries) / time)
        edges = FIRST_INSTANTS * np.expm1(np.linspace(0, np.log1p(end / FIRST_INSTANTS), INSTANTS + 1))
        self.widths = np.diff(edges)
        self.to_time = sampling.step_map(self.omega * time, (edges[1:] + edges[:-1]) / 2)

    def with_frequencies(self, omega: Real) -> "Surrogate":
        return Surrogate(self.task, self.time, np.append(self.extra, omega)).watching(*self.watched)

    def watching(self, *errors: ModelError) -> "Surrogate":
        """A copy that also limits S under these errors."""
        wider = copy.copy(self)
        wider.watched = (*self.watched, *errors)
        wider.plants = [*self.plants, *map(self._under, errors)]
        scale = np.full(len(self.omega), 1 / (WORST_AIM * (self.task.limits.worst_S or np.inf)))
        wider.scales = np.vstack([self.scales, *[scale] * len(errors)])
        return wider

    def _under(self, error: ModelError) -> Complex:
        if error.dead_time not in self._stretched:
            plant = ModelError((1.0,) * len(error.gains), error.dead_time).applied_to(self.task.plant)
            self._stretched[error.dead_time] = np.nan_to_num(plant(self._contour))
        return self._stretched[error.dead_time] * np.array(error.gains)

    def enveloped(self, matrices: Complex, rows: np.ndarray | slice = slice(None)) -> Complex:
        """Where dead times turn too fast to sample, every phase occurs: only the magnitudes count."""
        return np.where(self.blurred[rows, None, None], np.abs(matrices), matrices)

    def sample(self, parameters: Parameters) -> SampledLoop | None:
        c = parameters.response(self.points)
        loops = [loop for g in self.plants if (loop := _closed(g, c))]
        if len(loops) < len(self.plants) or np.abs(np.diagonal(loops[0][0][0])).max() > FADING:
            return None
        (s, *perturbed), removed = zip(*loops, strict=True)
        bounded = [s, np.eye(s.shape[1]) - s, c[AXIS] @ s, *perturbed]
        ratios = np.stack([singular_values(self.enveloped(x)) for x in bounded]) * self.scales[:, :, None]
        errors = np.tensordot(self.to_time, (s @ self.steps).real, 1)
        cost, weights = self._cost(np.hypot(errors, ROUNDING) - ROUNDING)
        return SampledLoop(parameters, bounded, ratios, errors, weights, cost, removed)

    def _cost(self, sizes: Real) -> tuple[float, Real]:
        """The cost of errors of these sizes, and its slope by each step's IAE."""
        each, outputs = self.widths @ sizes.sum(axis=1), sizes.shape[1]
        is_load = np.arange(len(each)) >= outputs
        shares = np.where(is_load, self.task.load_share, 1 - self.task.load_share)
        sums = np.where(is_load, each[outputs:].sum(), each[:outputs].sum())
        counts = np.where(is_load, is_load.sum(), outputs)
        return float((shares * np.log(sums) / counts).sum()), shares / sums

    def iaes(self, at: SampledLoop) -> Real:
        """Each output's IAE after each step, in the plant's time unit and without the rounding of |e|."""
        found = np.tensordot(self.widths, np.abs(at.errors), 1) * self.time
        found[:, len(found) :] *= self.load_size
        return found

    def goal_iae(self, at: SampledLoop) -> float:
        """The geometric mean of the set-point IAE and the load IAE, weighted as in the cost."""
        found, share = self.iaes(at), self.task.load_share
        return float(found[:, : len(found)].sum() ** (1 - share) * found[:, len(found) :].sum() ** share)

    def worst_unwatched(self, at: SampledLoop) -> tuple[float, ModelError | None]:
        """The highest peak of S under another error, over its limit; infinite for an unstable loop."""
        if self.task.limits.worst_S is None:
            return 0.0, None
        c, found = at.parameters.response(self.points), []
        for error in error_cases(self.task.plant)[1:]:
            if error not in self.watched:
                loop = _closed(self._under(error), c)
                if loop is None or loop[1] != at.removed[0]:
                    return np.inf, error
                found.append((np.linalg.norm(loop[0] - at.s, axis=(1, 2)).max(), loop[0], error))
        found.sort(key=lambda case: -case[0])
        peaks = [(float(singular_values(self.enveloped(s)).max()), error) for _, s, error in found[:SCREENED]]
        peak, worst = max(peaks, key=lambda case: case[0], default=(0.0, None))
        return peak / (WORST_AIM * self.task.limits.worst_S), worst
