"""The controls that choose a method and move its knobs."""

from typing import Any, get_args

from core import InputError
from core.methods import METHODS, Knob
from core.methods.method import Group
from core.study import Study
from core.study.completion import retuned
from core.study.control import MethodKey
from core.study.design import knobs, with_method
from core.study.numbers import knob_label

from .. import widgets
from ..decouple.controls import decoupler_control, pairing_control
from ..views import action, controls, field
from .search import searched

READS = ("plant", "-plant.name", "structure", "control", "bench.loop")
MAX_SLIDERS = 6  # beyond this the loops are edited one at a time
MAX_SEGMENTS = 3  # more choices do not fit side by side


@action
def choose_method(study: Study, value: MethodKey) -> Study:
    control = with_method(study.plant.text, study.structure, study.control, value)
    return study.changed({"control": searched(study.plant.model, control, study.scenario)})


@action
def set_knob(study: Study, value: float | str, key: str, loop: int | None) -> Study:
    knob = next((knob for knob in _knobs(study) if (knob.key, knob.loop) == (key, loop)), None)
    if knob is None:
        raise InputError("The method no longer has that setting.")
    control = study.control.set(key, loop, knob.checked(value))
    return study.changed({"control": searched(study.plant.model, control, study.scenario)})


@action
def set_text_knob(study: Study, value: str, key: str, loop: int | None) -> Study:
    result: Study = set_knob(study, value, key, loop)
    return result


@action
def reset(study: Study, value: None) -> Study:
    return study.changed(
        {
            "control": searched(
                study.plant.model, study.control.reset().changed({"tuning": None}), study.scenario
            )
        }
    )


@action
def retune(study: Study, value: None) -> Study:
    control = searched(study.plant.model, study.control, study.scenario, again=study.control.method == "best")
    return retuned(study.changed({"control": control}))


def _knobs(study: Study) -> tuple[Knob, ...]:
    return knobs(study.plant.model, study.structure, study.control)


def _widget(study: Study, knob: Knob) -> Any:
    label = knob_label(knob.label, knob, study.plant)
    binding = (set_knob if knob.kind == "number" else set_text_knob).bind(
        knob.value, key=knob.key, loop=knob.loop
    )
    explained = "" if knob.main and knob.kind == "number" and knob.loop is not None else knob.help
    if knob.kind == "text":
        return widgets.textarea(binding, label, code=True, help=explained, minRows=2)
    if knob.kind == "choice":
        choice = widgets.segmented if len(knob.options) <= MAX_SEGMENTS else widgets.select
        return choice(binding, label, dict(knob.options), help=explained)
    return widgets.slider(binding, label, knob.low, knob.high, log=knob.log, help=explained)


def _grouped(study: Study, chosen: list[Knob], one_at_a_time: bool) -> list[Any]:
    """Shared knobs first, then a group for each loop, or for the selected one."""
    found = [_widget(study, knob) for knob in chosen if knob.loop is None]
    loops = {knob.loop: study.plant.outputs[knob.loop].name for knob in chosen if knob.loop is not None}
    if one_at_a_time and len(loops) > 1:
        shown = study.bench.loop if study.bench.loop in loops else next(iter(loops))
        found.append(widgets.select(field(study, "bench.loop"), "Loop", loops))
        return found + [_widget(study, knob) for knob in chosen if knob.loop == shown]
    for loop, name in loops.items():
        found.append(
            widgets.group(f"Loop {loop + 1}: {name}", [_widget(study, k) for k in chosen if k.loop == loop])
        )
    return found


@controls("tuning-controls", reads=READS)
def main(study: Study) -> list[Any]:
    method, first = METHODS[study.control.method], [knob for knob in _knobs(study) if knob.main]
    titles = {key: other.title for key, other in METHODS.items()}
    groups = {
        name: [key for key, other in METHODS.items() if other.group == name] for name in get_args(Group)
    }
    found = [
        widgets.select(choose_method.bind(method.key), "Method", titles, groups=groups, maxDropdownHeight=290)
    ]
    if method.decoupler == "chosen" and study.plant.shape != (1, 1):
        found.append(decoupler_control(study))
    elif method.decoupler not in ("whole", "none") and study.plant.shape != (1, 1):
        found.append(widgets.hint(f"This method brings its own {method.decoupler} decoupler."))
    return found + _grouped(study, first, len(first) > MAX_SLIDERS)


@controls("tuning-more", reads=READS)
def more(study: Study) -> list[Any]:
    rest = [knob for knob in _knobs(study) if not knob.main]
    paired = METHODS[study.control.method].decoupler != "whole"
    found = widgets.place([pairing_control(study) if paired else None])
    found += _grouped(study, rest, len(rest) > MAX_SLIDERS)
    return [*found, widgets.button("Back to the default settings", reset.bind())]
