"""One design's run, and what is measured on it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..lazy import lazy
from ..methods import Design
from ..models import Complex, Real, TransferMatrix, frequency_grid
from ..robustness import Margins, Peaks, Sensitivities, loop_margins, loop_sweep, peaks, sensitivities
from ..robustness.assessment import Assessment, assess
from ..robustness.margins import broken_loops, traced
from ..robustness.sweep import ripple_limit
from ..simulation import ClosedLoop, Loop, Metrics, Noise, metrics, round_up, simulate
from ..simulation.clipping import Escape
from ..simulation.metrics import interval_errors
from ..simulation.open_loop import while_growing
from ..simulation.signals import as_blocks
from ..study.control import Control
from ..study.design import design
from ..study.scenario import Scenario
from ..study.structure import Structure
from .schedule import Schedule, schedule, true_plant

POINTS = 3001  # a step falls on a sample when the horizon is split into up to six equal parts
ROUGHEST = 0.2  # of a curve's peak: up to this error a run is drawn, with a warning, rather than refused


@dataclass(frozen=True)
class Evaluation:
    """Each part is worked out when it is first asked for."""

    design: Design
    loop: Loop
    scenario: Scenario
    schedule: Schedule

    @lazy
    def limits(self) -> list[tuple[float | None, float | None]] | None:
        """The actuators' limits as changes from their operating points; None if there are none."""
        found = []
        for k, actuator in enumerate(self.scenario.actuators, 1):
            low, high = (
                None if end is None else end - actuator.start for end in (actuator.low, actuator.high)
            )
            if (low or 0) > 0 or (high or 0) < 0 or low == high == 0:
                raise InputError(
                    f"Input {k} starts at {actuator.start:g}, which leaves it no room between its limits. "
                    "Let it start between them, with the low limit below the high one."
                )
            found.append((low, high))
        return found if any(pair != (None, None) for pair in found) else None

    @lazy
    def run(self) -> ClosedLoop:
        """Over the whole horizon or, if the loop runs away, until that is plain."""
        end = self.schedule.end
        if self.loop.stability.stable is False and self.limits is None:
            rate = self.loop.growth(end).rate
            shown = while_growing(end, rate, [entry.delay for entry in self.loop.plant.entries])
            for start in sorted({change.time for change in self.schedule.changes}):
                if start + round_up(shown) < end and _runs_away(
                    short := self._until(start + round_up(shown))
                ):
                    return short
        for _ in range(3):
            try:
                return self._until(end)
            except Escape as escape:
                end = min(round_up(escape.time), 0.8 * end)
        return self._until(end)

    def _until(self, end: float) -> ClosedLoop:
        return simulate(
            self.loop,
            np.linspace(0, end, POINTS),
            self.schedule.events("setpoint"),
            self.limits,
            loads=self.schedule.events("load"),
            noise=Noise(self.scenario.noise),
            anti_windup=self.scenario.anti_windup,
            roughest=ROUGHEST,
        )

    @lazy
    def metrics(self) -> Metrics:
        return metrics(self.run)

    @lazy
    def iae_by_cause(self) -> tuple[Real, Real] | None:
        """Each output's IAE while the latest change was of a set-point, and while it was a load."""
        if not self.schedule.is_separable:
            return None
        t, changes = self.run.t, sorted(self.schedule.changes, key=lambda change: change.time)
        latest = np.searchsorted([change.time for change in changes], (t[:-1] + t[1:]) / 2, side="right") - 1
        loaded = np.array([change.signal == "load" for change in changes] + [False])[latest]
        parts = interval_errors(self.run)
        return parts[~loaded].sum(axis=0), parts[loaded].sum(axis=0)

    @property
    def assessment(self) -> Assessment:
        """Of the loop around the true plant."""
        return assessed(self.loop)

    @lazy
    def interaction(self) -> list[float | None]:
        """How far each output strays for the other loops' set-points: alone, or as run if limits act."""
        if self.time_on_limits.any():
            return list(self.metrics.interaction)
        events, outputs = self.schedule.events("setpoint"), self.loop.plant.shape[0]
        others = [[event for event in events if event.channel != i] for i in range(outputs)]
        y = self.loop.outputs(self.run.t, as_blocks(others, outputs)).y
        strays, sizes = np.abs(y).max(axis=0).diagonal(), np.abs(self.run.y).max(axis=0)
        strays = np.where(strays > np.maximum(1e-4 * sizes, 1e-9 * sizes.max()), strays, 0.0)  # not rounding
        return [float(strays[i]) if others[i] else None for i in range(outputs)]

    @lazy
    def _on_limits(self) -> NDArray[np.bool_]:
        """Where each input is held on a limit. One that merely rests at its operating point is not."""
        u, found = self.run.u, np.zeros(self.run.u.shape, dtype=bool)
        for j, ends in enumerate(self.limits or ()):
            found[:, j] = np.isin(u[:, j], [end for end in ends if end is not None])
        asked = np.abs(self.run.r - self.run.y).max(axis=1) > 1e-3 * np.abs(self.run.y).max()
        result: NDArray[np.bool_] = found & asked[:, None]
        return result

    @lazy
    def time_on_limits(self) -> Real:
        """The share of the run, for each input."""
        result: Real = self._on_limits.mean(axis=0)
        return result

    @lazy
    def pinned_inputs(self) -> list[int]:
        """The inputs that spend the end of the run on a limit."""
        return [int(j) for j in np.flatnonzero(self._on_limits[-POINTS // 20 :].all(axis=0))]

    @lazy
    def band(self) -> tuple[float, float]:
        """Whole decades that hold the plant's dynamics and the loops' crossovers: what is drawn."""
        low, high = frequency_grid(self.loop.plant, 2)
        crossover = max((margin.gain_crossover or 0.0 for margin in self.margins), default=0.0)
        high = max(high, 10 ** np.ceil(np.log10(3 * crossover + high / 10)))
        return min(low, 10 ** np.floor(np.log10(1 / self.schedule.end))), high

    @lazy
    def wide_band(self) -> tuple[float, float]:
        """A band with ample room beyond the dynamics of plant and controller: where peaks are sought."""
        low, high = frequency_grid(self.loop.gain, 2)
        return min(low, 1 / self.schedule.end) / 10, high * 100

    @lazy
    def omega(self) -> Real:
        """Frequencies to draw at. They stop where the ripple of the dead times gets too fine to follow."""
        omega = loop_sweep(self.loop.plant, self.loop.controller, self.band)
        return omega[omega <= max(ripple_limit([self.loop.difference.det()]), 100 * omega[0])]

    @lazy
    def loop_curves(self) -> list[tuple[Real, Complex]]:
        """For each loop, frequencies and the logarithm of its gain with the other loops closed."""
        return [traced(gain, (self.omega[0], self.omega[-1])) for gain in broken_loops(self.loop.gain)]

    @lazy
    def sensitivities(self) -> Sensitivities:
        return sensitivities(self.loop.plant, self.loop.controller, self.omega)

    @lazy
    def complementary(self) -> tuple[Real, Complex]:
        """Frequencies over the wide band, and T at each."""
        omega = loop_sweep(self.loop.plant, self.loop.controller, self.wide_band)
        return omega, sensitivities(self.loop.plant, self.loop.controller, omega).T

    @lazy
    def peaks(self) -> Peaks:
        return peaks(self.loop.plant, self.loop.controller, band=self.wide_band)

    @lazy
    def margins(self) -> list[Margins]:
        return loop_margins(self.loop.gain, self.loop.feedback_stability)


def _runs_away(run: ClosedLoop) -> bool:
    signals = np.abs(np.hstack([run.y, run.u]))
    return bool(signals[-POINTS // 3 :].max() > 2.5 * signals[: -POINTS // 3].max())


@lru_cache(maxsize=24)
def evaluate(model: TransferMatrix, structure: Structure, control: Control, scenario: Scenario) -> Evaluation:
    """Design for `model`, and close the loop around the scenario's true plant."""
    made = design(model, structure, control)
    return Evaluation(
        made, _kept(made.loop(true_plant(model, scenario))), scenario, schedule(model, scenario)
    )


@lru_cache(maxsize=24)
def _kept(loop: Loop) -> Loop:
    """The equal loop from before, if there is one: a change of scenario keeps the verdict."""
    return loop


@lru_cache(maxsize=24)
def assessed(
    loop: Loop, outputs: tuple[str, ...] | None = None, inputs: tuple[str, ...] | None = None
) -> Assessment:
    """`assess` for a loop whose stability may be known already, with the signals' names."""
    return assess(
        loop.plant, loop.controller, outputs=outputs, inputs=inputs, stability=_kept(loop).stability
    )
