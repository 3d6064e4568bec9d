"""Sliders for the plant's numbers, on the model page and beside the closed loop."""

from typing import Any

from core.models import PARAMETERS
from core.study import Study
from core.study.cells import element_name, lags
from core.study.numbers import Movable, moved, plant_numbers

from .. import widgets
from ..views import action, assign, controls

READS = ("plant", "-plant.name", "display.element", "whatif.anchor")
TITLES = {"gain": "Gain", "time_constant": "Lag", "order": "Order", "dead_time": "Dead time"}
MOST_OPEN = 6  # sliders; any further named numbers are folded away


@action
def move(study: Study, value: float, key: str) -> Study:
    return moved(study, key, value)


def _slider(number: Movable, label: str) -> Any:
    binding = move.bind(number.value, key=number.key)
    return widgets.slider(binding, label, number.low, number.high, log=number.log)


def _sliders(study: Study) -> list[Any]:
    """One for each named number; without any, the four of one element at a time."""
    numbers = {number.key: number for number in plant_numbers(study)}
    if named := [_slider(number, number.label) for number in numbers.values() if number.kind == "named"]:
        rest = named[MOST_OPEN:]
        return [*named[:MOST_OPEN], widgets.folded("More numbers", rest)] if len(rest) > 1 else named
    signals = study.plant
    elements = {
        (i, j): f"{element_name(i, j)}: {signals.inputs[j].name} to {signals.outputs[i].name}"
        for i, j in lags(study.plant)
    }
    if not elements:
        return []
    i, j = study.display.element if study.display.element in elements else next(iter(elements))
    choice = [widgets.select(assign("display.element", (i, j)), "Sliders for", elements)]
    return choice * (study.plant.shape != (1, 1)) + [
        _slider(numbers[f"element.{i}.{j}.{name}"], f"{title} {PARAMETERS[name].symbol}")
        for name, title in TITLES.items()
    ]


@controls("model-sliders", reads=(*READS, "display.editor"))
def plant(study: Study) -> list[Any]:
    """An element's sliders rewrite the text as a grid, so they are not offered beside a typed text."""
    named = any(number.kind == "named" for number in plant_numbers(study))
    return _sliders(study) if named or study.display.editor == "grid" else []


@controls("plant-sliders", reads=READS)
def beside_the_loop(study: Study) -> list[Any]:
    none = "This model has no number to move. Name one in its text, as in K = 2; K/(s*(5s+1))."
    found = _sliders(study)
    return [*found, widgets.hint("The controller stays as it is." if found else none)]
