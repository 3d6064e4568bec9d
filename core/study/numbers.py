"""Every number of a study that a slider or a sweep can move, under a key that stays the same.

named.K                  a named number of the model's text
element.0.1.dead_time    the gain, time_constant, order or dead_time of an element (output, input)
knob.tau_c.0, knob.mu    a setting of the tuning method, for one loop or for all
error.delays             how far the true plant is from the model, in per cent
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ..errors import InputError
from ..methods import METHODS, Knob
from ..models import PARAMETERS, TransferMatrix, named_numbers, parse, with_numbers
from ..simulation import horizon
from .cells import LAG, element_name, joined, lags, with_parameter
from .completion import completed
from .design import knobs
from .plant import Plant, parsed, with_unit
from .ranges import Range, element_range, named_range
from .study import Study, edited
from .whatif import Anchor, WhatIf

ERRORS = {"gains": "gains", "time_constants": "time constants", "orders": "orders", "delays": "dead times"}
LARGEST_ERROR = 50.0  # per cent, as `PercentErrors` allows
GONE = "The study no longer has that number. Choose another."


@dataclass(frozen=True)
class Movable:
    """A number and the range of its slider. On a `log` slider both ends may be negative.

    A `slow` number starts an optimisation whenever it moves.
    """

    key: str
    label: str
    value: float
    low: float
    high: float
    log: bool = False
    slow: bool = False

    @property
    def kind(self) -> str:
        """One of named, element, knob and error."""
        return self.key.partition(".")[0]


def movable(study: Study) -> list[Movable]:
    """The plant's numbers, the method's, and the model errors.

    It reads `plant`, `structure`, `control`, `scenario.error` and `whatif.anchor`.
    """
    errors = [
        Movable(f"error.{name}", f"Error in the {ERRORS[name]} (%)", value, -LARGEST_ERROR, LARGEST_ERROR)
        for name, value in study.scenario.error
    ]
    return [*plant_numbers(study), *(_described(study, knob) for knob in _knobs(study)), *errors]


def plant_numbers(study: Study) -> tuple[Movable, ...]:
    """The text's named numbers. A text with none has the K, T, α and L of its elements.

    Ranges are laid around the model as it was typed, so they hold still while a number moves.
    """
    return _plant_numbers(study.plant.text, _as_typed(study))


def _as_typed(study: Study) -> str:
    """A view that does not read `whatif` gets ranges around the present values."""
    whatif: WhatIf = getattr(study, "whatif", WhatIf())
    return whatif.as_typed(study.plant)


@lru_cache(maxsize=64)
def _plant_numbers(text: str, anchor: str) -> tuple[Movable, ...]:
    def described(key: str, label: str, value: float, span: Range) -> Movable:
        return Movable(key, label, value, span.low, span.high, span.log)

    found = []
    if named := named_numbers(text):
        for name, value in named.items():
            span = named_range(anchor, name) if name in named_numbers(anchor) else None
            span = span if span and span.holds(value) else named_range(text, name)
            found.append(described(f"named.{name}", name, value, span))
        return tuple(found)
    plant = Plant(text=text)
    now, before = lags(plant), lags(Plant(text=anchor))
    for (i, j), lag in now.items():
        for name in LAG.parameters:
            value, label = (
                getattr(lag, name),
                f"{PARAMETERS[name].title.capitalize()} {PARAMETERS[name].symbol}",
            )
            span = element_range(before, (i, j), name) if (i, j) in before else None
            span = span if span and span.holds(value) else element_range(now, (i, j), name)
            label += f" of {element_name(i, j)}" * (plant.shape != (1, 1))
            found.append(described(f"element.{i}.{j}.{name}", label, value, span))
    return tuple(found)


def _knobs(study: Study) -> list[Knob]:
    """Without the search's own slider: moving it means another search."""
    return [
        knob
        for knob in knobs(study.plant.model, study.structure, study.control)
        if knob.kind == "number" and not (study.control.method == "best" and knob.loop is None)
    ]


def _key(knob: Knob) -> str:
    return f"knob.{knob.key}" + (f".{knob.loop}" if knob.loop is not None else "")


def _described(study: Study, knob: Knob) -> Movable:
    name = knob.label if study.plant.shape[0] == 1 else knob.name
    slow = knob.key in METHODS[study.control.method].derived_from
    label = knob_label(name, knob, study.plant)
    return Movable(_key(knob), label, float(knob.value), knob.low, knob.high, knob.log, slow)


def knob_label(name: str, knob: Knob, plant: Plant) -> str:
    time = plant.time_unit
    return with_unit(
        name, {"": "", "time": time, "frequency": time and f"rad/{time}", "degrees": "°"}[knob.unit]
    )


def moved(study: Study, key: str, value: float) -> Study:
    """The study with one number changed. Moving a number of the plant leaves the controller as it is."""
    if not math.isfinite(value):
        raise InputError("Give a finite number, such as 2.5.")
    if study.control.tuning is None and study.is_whole():
        study = completed(study)  # or the design would be made for the plant after the move
    match key.split("."):
        case ["error", name] if name in ERRORS:
            return study.changed({f"scenario.error.{name}": value})
        case ["knob", *_]:
            knob = knob_of(study, key)
            return study.changed(
                {"control": study.control.set(knob.key, knob.loop, knob.checked(float(value)))}
            )
    plant, typed = edited(study.plant, moved_text(study.plant, key, value)), _as_typed(study)
    around = _plant_numbers(typed, typed)
    within = any(number.key == key and number.low <= value <= number.high for number in around)
    changes: dict[str, Any] = {"plant": plant}
    if hasattr(study, "whatif"):
        changes["whatif.anchor"] = Anchor(text=typed, moved_to=plant.digest) if within else None
    if within and hasattr(study, "display"):
        with suppress(InputError):  # the plot says why there is no end time
            end = max(horizon(plant.model), _horizon(typed))  # or a faster plant's curve would stop short
            changes["display.chosen"] = {"plant": plant.digest, "end_time": end}
    return study.changed(changes)


@lru_cache(maxsize=16)
def _horizon(text: str) -> float:
    return horizon(parsed(text))


def knob_of(study: Study, key: str) -> Knob:
    for knob in _knobs(study):
        if _key(knob) == key:
            return knob
    raise InputError(GONE)


def moved_text(plant: Plant, key: str, value: float) -> str:
    """The plant's text with one of its numbers changed."""
    if key.startswith("named."):
        return with_numbers(plant.text, {key.removeprefix("named."): value})
    return joined(_moved_cells(plant, key, value))


def moved_model(plant: Plant, key: str, value: float) -> TransferMatrix:
    """The model of `moved_text`, without reading again what has not changed."""
    if key.startswith("named."):
        return parse(plant.text, **{key.removeprefix("named."): value})
    return TransferMatrix([parsed(cell)[0, 0] for cell in row] for row in _moved_cells(plant, key, value))


def _moved_cells(plant: Plant, key: str, value: float) -> list[list[str]]:
    match key.split("."):
        case ["element", i, j, name] if i.isdecimal() and j.isdecimal() and name in LAG.parameters:
            return with_parameter(plant, int(i), int(j), name, value)
    raise InputError(GONE)
