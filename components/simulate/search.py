"""The search for the best design, as a long job."""

from core.models import TransferMatrix
from core.study.control import Best, Control
from core.study.search import needs_search, robustness_of, search_best

from ..server.jobs import Progress, job


@job("Searching for the best design")
def best_design(model: TransferMatrix, robustness: float, progress: Progress) -> Best:
    return search_best(model, robustness, progress)


def searched(model: TransferMatrix, control: Control, again: bool = False) -> Control:
    """The settings with the search's result in them, if their method needs one."""
    if again or needs_search(model, control):
        return control.with_best(best_design(model, robustness_of(control)))
    return control
