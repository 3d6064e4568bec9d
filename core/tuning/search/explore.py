"""A whole search, from the starts to the chosen controller, and its result."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ...errors import InputError
from ...models import TransferMatrix
from ...robustness import Peaks, peaks
from ...robustness.assessment import Assessment, assess
from ...robustness.findings import MOST_EFFORT
from ...summary import Summarized
from ..optimal_pid.response import Goal
from ..result import rounded
from .family import Parameters
from .finalists import Finalist, failure
from .peak_limits import PeakLimits
from .selection import Trials, by_iae, by_judge
from .starts import MODERATE, limits_for, slowed, starts
from .structures import Exploration, Progress
from .surrogate import SearchTask
from .units import SearchUnits

Judge = Callable[[TransferMatrix], float]
# The weight of the load IAE. A little of the other IAE breaks ties, and keeps an integrating plant's
# controller from dropping its integral action.
LOAD_SHARES: dict[Goal, float] = {"balanced": 0.5, "load": 0.8, "setpoint": 0.05}
REPEATS = 2  # of a search whose winner is too noisy


class NothingFound(InputError):
    """No controller kept the limits."""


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
    task, told = SearchTask(plant, limits, 0.0 if setpoints_alone else LOAD_SHARES[goal]), _Rising(progress)
    winner, trials = _chosen(task, MODERATE, seed, told, by_iae)
    told(1.0, "Done")
    return _optimum(plant, SearchUnits.as_written(plant), winner, winner.parameters, trials)


def unit_free_search(
    plant: TransferMatrix,
    robustness: float,
    goal: Goal,
    judge: Judge | None,
    seed: int,
    progress: Progress | None,
) -> Optimum:
    """In the plant's natural units, within the limits that suit this robustness.

    The noise gain is limited for all loops together, so a slow loop beside a fast one may get too much of it.
    The search is then repeated with less.
    """
    units, told = SearchUnits.natural(plant), _Rising(progress)
    scaled = units.plant(plant)

    def choose(explored: Exploration) -> tuple[Finalist | None, Trials]:
        if judge:
            return by_judge(explored, lambda finalist: judge(units.written(finalist.parameters).controller()))
        winner, trials = by_iae(explored)
        return winner, {family: iae and iae * units.time for family, iae in trials.items()}

    def within(limits: PeakLimits) -> tuple[Finalist, Trials]:
        task = SearchTask(scaled, limits, LOAD_SHARES[goal], must_be_good=True)
        return _chosen(task, robustness, seed, told, choose)

    winner, trials = within(limits_for(scaled, robustness))
    with suppress(NothingFound):
        for _ in range(REPEATS):
            if (effort := winner.assessment.effort) > MOST_EFFORT:
                limits = winner.surrogate.task.limits
                winner, trials = within(replace(limits, CS=rounded(limits.CS * MOST_EFFORT / effort / 2)))
    told(1.0, "Done")
    return _optimum(plant, units, winner, units.written(winner.parameters), trials)


class _Rising:
    """Passes progress on to whoever follows it, and never lets it go back."""

    def __init__(self, progress: Progress | None) -> None:
        self.progress, self.reached = progress, 0.0

    def __call__(self, fraction: float, text: str) -> None:
        self.reached = max(self.reached, fraction)
        if self.progress:
            self.progress(self.reached, text)


def _chosen(
    task: SearchTask,
    robustness: float,
    seed: int,
    progress: Progress,
    choose: Callable[[Exploration], tuple[Finalist | None, Trials]],
) -> tuple[Finalist, Trials]:
    with np.errstate(all="ignore"):
        near = tuple(slowed(start, task.plant, task.limits) for start in starts(task.plant, robustness))
        explored = Exploration(task, near, seed, progress)
        explored.run()
        winner, trials = choose(explored)
        if winner is None:
            raise NothingFound(failure(explored))
    return winner, trials


def _optimum(
    plant: TransferMatrix, units: SearchUnits, winner: Finalist, parameters: Parameters, trials: Trials
) -> Optimum:
    """The result in the units that `plant` and `parameters` are written in."""
    controller, outputs = parameters.controller(), plant.shape[0]
    return Optimum(
        controller,
        winner.family.title,
        units.time * float(units.outputs @ winner.iaes[:, :outputs] @ (1 / units.outputs)),
        peaks(plant, controller),
        parameters,
        tuple((family.title, value) for family, value in trials.items()),
        winner.surrogate.task.limits,
        assess(plant, controller),
    )
