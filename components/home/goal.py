"""The current step's goal, checked as the reader tunes."""

import math

from core.evaluation.goals import Attainment, Criterion, attained
from core.study import Study
from core.study.steps import is_as_stored

from ..blocks import Block, Verdict, format_number
from ..simulate.designs import current
from ..views import panel

TEST = ("plant.text", "scenario")  # what the reader must leave alone for a goal to count


def unit_of(criterion: Criterion, study: Study) -> str:
    return study.plant.time_unit if criterion.unit == "time" else criterion.unit


def _part(found: Attainment, study: Study) -> str:
    unit, side = unit_of(found.criterion, study), "over" if found.criterion.at_least else "under"
    asked = f"{found.criterion.name} {side} {found.limit:g} {unit}".replace(" °", "°").strip()
    if found.value is None:
        return asked
    now = format_number(round(found.value, 1) if unit == "%" else found.value, 3)
    return f"{asked} ({now if found.met or math.isfinite(found.value) else 'not reached'} {'✗✓'[found.met]})"


@panel("guide-goal", reads=("*",))
def goal(study: Study) -> list[Block]:
    step = study.guide.step
    if step is None or not step.goal.given or study.guide.is_asking:
        return []
    parts = attained(step.goal, current(study))
    said = ", ".join(_part(part, study) for part in parts)
    if not is_as_stored(study, *TEST):
        return [
            Verdict(f"Goal: {said}. It counts only on the step's own plant and test: click the step again.")
        ]
    if parts[0].value is None:
        return [Verdict(f"Goal: {said}. First make the loop stable.", "warn")]
    return [Verdict(f"Goal met: {said}.", "good") if all(p.met for p in parts) else Verdict(f"Goal: {said}.")]
