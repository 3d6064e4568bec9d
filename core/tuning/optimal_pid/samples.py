"""The loops as samples of their frequency response, with every signal in the plant's own scale."""

from functools import lru_cache, partial

import numpy as np
from numpy.typing import NDArray

from ...decoupling import Decoupler
from ...decoupling.design import HIDES_POLE
from ...errors import InputError
from ...lazy import lazy
from ...models import Complex, Evaluator, Real, TransferMatrix, relative_order
from ...robustness.loop_samples import subdivided
from ...robustness.model_errors import FEW_INPUTS, ModelError, error_cases, stretched
from ...stability import unstable_poles
from .. import sampling
from ..loops import Loops
from .scaling import lattice, plant_scales, reach
from .small_matrices import product

NEAR, FAR = 32, 14  # frequencies a decade, within a factor CORE of the crossovers and beyond
CORE = 30.0
FOLLOWED = 14.0  # radians of a dead time up to which the samples follow its ripple
HORIZON = 1000.0  # over the slowest crossover; and at least SLOWEST_LAGS times the plant's slowest lag
SLOWEST_LAGS = 20.0
TIME_STEP = 0.05  # as a share of the time so far
INVERSE_SHARE = 0.5  # a gain that only inverts the plant at rest needs no room for a derivative
ARC = len(sampling.ARC)


class ScaledLoops:
    """What a search needs to know about the loops, whatever the frequencies.

    Loop k's controller is `units[k]` times a function of s / `crossovers[k]` whose numbers are near 1.
    """

    def __init__(self, loops: Loops) -> None:
        loops.require_usable()
        if loops.decoupler.stable is False or HIDES_POLE in loops.decoupler.hazards:
            raise InputError(
                f"The {loops.decoupler.kind} decoupler is unstable, or cancels an unstable or integrating "
                "pole of the plant, and no tuning can mend that. Choose another decoupler, or none."
            )
        self.loops, self.size = loops, len(loops.outputs)
        inputs = range(loops.plant.shape[1])
        self.plant = loops.plant.select(loops.outputs, inputs)
        self.decoupler = loops.decoupler.matrix.select(inputs, loops.outputs)
        self.scales = plant_scales(self.plant)
        unstable = self.scales.unstable
        self.unstable_poles = unstable_poles(loops.seen) if unstable else 0
        reaches = [reach(element, unstable) for element in loops.elements.values()]
        self.crossovers = np.array([found.frequency for found in reaches])
        self.units = np.array([1 / found.gain for found in reaches])
        self.dead_times = np.array([max(element.delay, 0.0) for element in loops.elements.values()])
        self.lag_orders = np.array([max(relative_order(element), 0) for element in loops.elements.values()])
        self.band = sampling.band(self.plant)
        slowest = min(found.frequency for found in self.scales.reaches.values())
        self.horizon = max(HORIZON / slowest, SLOWEST_LAGS / self.band[0])

    @lazy
    def needed_gains(self) -> Real:
        """For each output, the scaled gain that control takes: to reach crossover, or to invert the plant."""
        factors, reaches = self.scales.factors, self.scales.reaches
        at_rest = np.nan_to_num(self.plant([(0.3 + 1j) * self.band[0] / 30])[0]) * factors
        needs = INVERSE_SHARE * np.linalg.norm(np.linalg.pinv(at_rest), axis=0)
        for k, output in enumerate(self.loops.outputs):
            row = {j: found.gain * factors[i, j] for (i, j), found in reaches.items() if i == k}
            paired = self.loops.decoupler.pairing[output]
            needs[k] = max(needs[k], 1 / (row[paired] if paired in row else max(row.values())))
        return needs

    @lazy
    def errors(self) -> list[ModelError]:
        """The errors that a good loop must bear. Of many inputs, at most one errs against the others."""
        cases = error_cases(self.plant)[1:]
        if self.plant.shape[1] <= FEW_INPUTS + 1:
            return cases
        return [case for case in cases if max(map(case.gains.count, case.gains)) >= len(case.gains) - 1]

    @lazy
    def coarse(self) -> "LoopSamples":
        """The samples to search on."""
        return LoopSamples(self, self._frequencies())

    @lazy
    def fine(self) -> "LoopSamples":
        """The samples to check on."""
        omega = self.coarse.omega
        between = subdivided(omega, np.full(len(omega) - 1, 6 if self.size == 1 else 3))
        return LoopSamples(self, np.sort(np.concatenate([omega, between])))

    def _frequencies(self) -> Real:
        """Logarithmic, and closer near the crossovers, along the ripple of dead times and at resonances."""
        unit, slow, fast = self.scales.frequency, self.crossovers.min(), self.crossovers.max()
        low, high = min(slow / 300, self.band[0] / 10), max(fast * 3e3, self.band[1] * 30)
        omega = unit * lattice(low / unit, high / unit, 50)
        near = (omega > slow / CORE) & (omega < fast * CORE)
        density = np.where(near, NEAR, FAR) / 2.3
        turns = np.outer(omega, [entry.delay + entry.spread for entry in self.loops.seen.entries])
        turn = np.where(turns < 1.05 * FOLLOWED, turns, 0).max(axis=1)
        density = np.maximum(density, turn / 0.25 if self.size == 1 else near * turn / 0.5)
        count = np.cumsum(density) * 2.3 / 50
        spaced = np.exp(np.interp(np.arange(count[0], count[-1]), count, np.log(omega)))
        creep = spaced[0] * lattice(min(0.003 / self.horizon / spaced[0], 0.03), 0.7, 5)[:-1]
        beyond = spaced[-1] * lattice(3, 1e7, 3)  # where a derivative filter that is hardly there takes hold
        for model in (self.loops.seen, self.plant):
            spaced = sampling.resolved(model, spaced)
        return np.concatenate([creep, spaced, beyond])

    @lazy
    def time_edges(self) -> Real:
        """The ends of the intervals over which errors are summed."""
        first = 0.5 / self.crossovers.max()
        span = np.log1p(self.horizon / first)
        step = TIME_STEP if self.size == 1 else 1.5 * TIME_STEP
        return first * np.expm1(np.linspace(0, span, int(span / step)))


@lru_cache(maxsize=12)
def _scaled(plant: TransferMatrix, decoupler: Decoupler) -> ScaledLoops:
    return ScaledLoops(Loops(plant, decoupler))


def scaled(loops: Loops) -> ScaledLoops:
    """One object for equal loops, so that what has been worked out about them is found again."""
    return _scaled(loops.plant, loops.decoupler)


class LoopSamples:
    """The scaled plant G, decoupler D and P = G D along the Nyquist path.

    The rows are the arc around the origin, the `axis`, and once more the frequencies at which a loop's dead
    time turns too fast to follow. Every phase occurs there, so the `blurred` loops are given the worst.
    With a whole `controller`, that takes the decoupler's place.
    """

    def __init__(self, loops: ScaledLoops, omega: Real, controller: TransferMatrix | None = None) -> None:
        self.loops, self.omega = loops, omega
        followed = FOLLOWED if controller is None else 3 * FOLLOWED  # a controller comes with fine samples
        blurred = np.outer(omega, loops.dead_times) > followed
        if controller and (loops.size > 1 or any(entry.spread for entry in controller.entries)):
            blurred[:] = False  # its own dead times, or other paths, may keep the worst phase from occurring
        again = np.flatnonzero(blurred.any(axis=1))
        self.axis, self.path = slice(ARC, ARC + len(omega)), slice(ARC + len(omega))
        self.blurred: NDArray[np.bool_] = blurred[again]
        path = sampling.path(omega, loops.plant)
        self.s = np.concatenate([path, path[ARC + again]])
        points, scales = Evaluator(self.s), loops.scales
        self.g = np.nan_to_num(loops.plant.values(points)) * scales.factors
        between = controller.values(points) if controller else loops.decoupler.values(points) * loops.units
        self.d = np.nan_to_num(between) / scales.factors.T
        self.p = self.g @ self.d
        self.log_z = np.log(self.s[:, None] / loops.crossovers)

    @lazy
    def to_time(self) -> Real:
        """From the real part on the axis to the step response in the middle of each time interval."""
        edges = self.loops.time_edges
        return sampling.step_map(self.omega, (edges[1:] + edges[:-1]) / 2)

    def with_error(self, error: ModelError) -> Complex:
        """P for a plant that is this far off."""
        return product(self._stretched[error.dead_time] * np.array(error.gains), self.d)

    @lazy
    def _stretched(self) -> dict[float, Complex]:
        """G with other dead times. The last rows keep their phase, which is the worst already."""
        plant, points = self.loops.plant, Evaluator(self.s[self.path])
        found = {}
        for factor in {error.dead_time for error in self.loops.errors}:
            values = plant.map(partial(stretched, factor=factor)).values(points) * self.loops.scales.factors
            found[factor] = np.concatenate([np.nan_to_num(values), self.g[self.path.stop :]])
        return found
