"""A whole search, from the starts to the chosen controller, and its result."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ...models import TransferMatrix
from ...robustness import Peaks, peaks
from ...robustness.assessment import Assessment, assess
from ...summary import Summarized
from ..optimal_pid.response import Goal
from .family import Parameters
from .finalists import failure
from .peak_limits import PeakLimits
from .selection import by_iae, by_judge
from .starts import MODERATE, limits_for, slowed, starts
from .structures import Exploration, Progress
from .surrogate import SearchTask
from .units import SearchUnits

Judge = Callable[[TransferMatrix], float]
# The weight of the load IAE. A little of the other IAE breaks ties, and keeps an integrating plant's
# controller from dropping its integral action.
LOAD_SHARES: dict[Goal, float] = {"balanced": 0.5, "load": 0.8, "setpoint": 0.05}


@dataclass(frozen=True)
class Optimum(Summarized):
    """The best controller that a search found. `optimize` describes the fields."""

    controller: TransferMatrix
    structure: str
    iae: float
    peaks: Peaks
    parameters: Parameters
    trials: tuple[tuple[str, float | None], ...]
    limits: PeakLimits
    assessment: Assessment

    def _headline(self) -> str:
        return f"Optimum: {self.structure}"

    def _rows(self) -> Iterable[tuple[str, object]]:
        yield "set-point IAE", self.iae
        yield from ((f"peak of {name}", getattr(self.peaks, name)) for name in ("S", "WT", "CS"))
        yield "verdict", (self.assessment.level, *self.assessment.findings)
        yield "controller", self.controller


def search(
    plant: TransferMatrix,
    limits: PeakLimits,
    seed: int = 0,
    progress: Progress | None = None,
    goal: Goal = "setpoint",
) -> Optimum:
    """In the units that the plant is written in, within limits in those units."""
    setpoints_alone = goal == "setpoint" and np.isfinite(plant.gain()).all()
    task = SearchTask(plant, limits, 0.0 if setpoints_alone else LOAD_SHARES[goal])
    near = tuple(slowed(start, plant, limits) for start in starts(plant, MODERATE))
    return _searched(plant, None, Exploration(task, near, seed, progress or _unheard))


def unit_free_search(
    plant: TransferMatrix,
    robustness: float,
    goal: Goal,
    judge: Judge | None,
    seed: int,
    progress: Progress | None,
) -> Optimum:
    """In the plant's natural units, within the limits that suit this robustness."""
    units = SearchUnits.natural(plant)
    scaled = units.plant(plant)
    task = SearchTask(scaled, limits_for(scaled, robustness), LOAD_SHARES[goal])
    return _searched(
        plant, units, Exploration(task, starts(scaled, robustness), seed, progress or _unheard), judge
    )


def _unheard(fraction: float, text: str) -> None:
    """Progress that nobody follows."""


def _searched(
    plant: TransferMatrix, scaling: SearchUnits | None, exploration: Exploration, judge: Judge | None = None
) -> Optimum:
    """Run a search on `plant` in the units of `scaling`, or as written, and give the result as written."""
    units = scaling or SearchUnits.as_written(plant)
    with np.errstate(all="ignore"):
        exploration.run()
        if judge is None:
            winner, trials = by_iae(exploration)
            trials = {family: iae and iae * units.time for family, iae in trials.items()}
        else:
            winner, trials = by_judge(
                exploration, lambda it: judge(units.written(it.parameters).controller())
            )
        if winner is None:
            raise failure(exploration, as_written=scaling is None)
    parameters = units.written(winner.parameters) if scaling else winner.parameters
    controller, outputs = parameters.controller(), plant.shape[0]
    iae = units.time * float(units.outputs @ winner.iaes[:, :outputs] @ (1 / units.outputs))
    exploration.progress(1.0, "Done")
    return Optimum(
        controller,
        winner.family.title,
        iae,
        peaks(plant, controller),
        parameters,
        tuple((family.title, value) for family, value in trials.items()),
        exploration.task.limits,
        assess(plant, controller) if scaling else winner.assessment,
    )
