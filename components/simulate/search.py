"""The search for the best design, as a long job."""

from core.evaluation.search import limits_digest, needs_search, request_of, search_best
from core.models import TransferMatrix
from core.study.control import Best, Control
from core.study.scenario import Scenario
from core.tuning.optimal_pid import Goal

from ..server.jobs import Progress, job


@job("Searching for the best design")
def best_design(
    model: TransferMatrix, robustness: float, goal: Goal, scenario: Scenario | None, progress: Progress
) -> Best:
    return search_best(model, robustness, goal, scenario, progress)


def searched(
    model: TransferMatrix, control: Control, scenario: Scenario | None = None, again: bool = False
) -> Control:
    """The settings with the search's result in them, if their method needs one."""
    if again or needs_search(model, control):
        limited = scenario if scenario and limits_digest(scenario) else None
        return control.with_best(best_design(model, *request_of(control), limited))
    return control
