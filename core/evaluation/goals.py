"""A lesson's goal, checked on a design's run."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from ..simulation.metrics import StepFigures
from ..study.guide import Targets
from .evaluation import Evaluation


def _worst_step(made: Evaluation, figure: Callable[[StepFigures], float | None]) -> float:
    """Infinite without a set-point step, or where one has no such figure."""
    values = [figure(step) for step in made.metrics.steps if step]
    return max((math.inf if value is None else value for value in values), default=math.inf)


@dataclass(frozen=True)
class Criterion:
    """A figure as the simulation page shows it: the total, or that of the worst loop."""

    name: str
    measure: Callable[[Evaluation], float]
    unit: str = ""
    at_least: bool = False


CRITERIA = {
    "overshoot": Criterion("overshoot", lambda made: _worst_step(made, lambda step: step.overshoot), "%"),
    "settling": Criterion(
        "settling", lambda made: _worst_step(made, lambda step: step.settling_time), "time"
    ),
    "iae": Criterion("IAE", lambda made: made.metrics.iae.sum()),
    "variation": Criterion("TV", lambda made: made.metrics.variation.sum()),
    "peak_S": Criterion("peak of S", lambda made: made.assessment.peak_S),
    "worst_peak_S": Criterion("peak of S at worst", lambda made: made.assessment.worst_peak_S),
    "phase_margin": Criterion(
        "phase margin", lambda made: min(m.phase_margin for m in made.margins), "°", True
    ),
}


@dataclass(frozen=True)
class Attainment:
    """`value` is None unless the loop is known to be stable."""

    criterion: Criterion
    limit: float
    value: float | None

    @property
    def met(self) -> bool:
        if self.value is None:
            return False
        return self.value > self.limit if self.criterion.at_least else self.value < self.limit


def attained(goal: Targets, made: Evaluation) -> list[Attainment]:
    """How the design stands against each part of the goal."""
    stable = made.loop.stability.stable
    return [
        Attainment(CRITERIA[name], limit, float(CRITERIA[name].measure(made)) if stable else None)
        for name, limit in goal.given.items()
    ]
