"""The current design and the pinned ones, as the views of the page take them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from core import InputError
from core.evaluation import Evaluation, evaluate
from core.study import Study

from ..figures import colors
from .search import searched

R = TypeVar("R")

CURRENT = ("plant", "-plant.name", "structure", "control", "scenario")
COMPARED = (*CURRENT, "bench.pins")
DASHES = ("dash", "dot", "dashdot", "longdash")


@dataclass(frozen=True)
class Shown(Generic[R]):
    """A design with what a view needs of it; None, with the `problem`, for a pin that no longer applies.

    Among pins a colour stands for a design. Alone, `color` is None and the signal's own colour is used.
    """

    label: str
    color: str | None
    dash: str
    result: R | None
    problem: str = ""


def current(study: Study) -> Evaluation:
    model = study.plant.model
    return evaluate(model, study.structure, searched(model, study.control), study.scenario)


def compared(study: Study, take: Callable[[Evaluation], R]) -> list[Shown[R]]:
    """The current design, then each pin."""
    pins = study.bench.pins
    shown = [Shown("Current", colors.series(0) if pins else None, "solid", take(current(study)))]
    for k, pin in enumerate(pins):
        looks = f"{k + 1}. {pin.label}", colors.series(k + 1), DASHES[k]
        try:
            shown.append(
                Shown(*looks, take(evaluate(study.plant.model, pin.structure, pin.control, study.scenario)))
            )
        except InputError as problem:
            shown.append(Shown(*looks, None, str(problem)))
    return shown
