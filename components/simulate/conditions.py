"""The controls of the scenario: what happens to the loop, and how the true plant differs."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import Field

from core import InputError
from core.evaluation import schedule
from core.evaluation.setpoints import target, with_target
from core.study import Study, with_unit
from core.study.scenario import MAX_CHANGES, Change

from .. import widgets
from ..decouple.controls import ERRORS
from ..views import action, assign, controls, field

Index = Annotated[int, Field(ge=0, lt=MAX_CHANGES)]
Part = Literal["target", "shape", "time", "size", "to", "span"]
SHAPES = {"step": "Step", "ramp": "Ramp", "sine": "Sinusoid"}
READS = ("plant", "-plant.name", "scenario")


def _changes(study: Study) -> list[Change]:
    return list(schedule(study.plant.model, study.scenario).changes)


@action
def set_change(study: Study, value: float | str | tuple[str, int], index: Index, part: Part) -> Study:
    planned = schedule(study.plant.model, study.scenario)
    changes = list(planned.changes)
    if index >= len(changes):
        raise InputError("That change is no longer in the scenario.")
    if part == "to" and isinstance(value, float):
        return study.changed({"scenario.changes": with_target(study.plant, changes, index, value)})
    edits: dict[str, Any] = {part: value}
    if part == "target" and isinstance(value, tuple):
        edits = {"signal": value[0], "channel": value[1]}
    if part == "shape" and changes[index].shape == "step":
        edits["span"] = float(f"{planned.end / 8:.2g}")
    changes[index] = changes[index].changed(edits)
    return study.changed({"scenario.changes": changes})


@action
def add_change(study: Study, value: None) -> Study:
    """A load after everything else, as large as moves an output by about one unit."""
    planned = schedule(study.plant.model, study.scenario)
    if len(planned.changes) == MAX_CHANGES:
        raise InputError(f"A scenario holds at most {MAX_CHANGES} changes. Remove one first.")
    last = max((change.time for change in planned.changes), default=0.0)
    time = (last + planned.end) / 2 if study.scenario.horizon else planned.end
    gain = float(abs(study.plant.model([1j / planned.end])[0, :, 0]).max())
    size = float(f"{1 / gain:.1g}") if 1e-12 < gain < 1e12 else 1.0
    added = Change.read({"signal": "load", "time": time if planned.changes else 0.0, "size": size})
    return study.changed({"scenario.changes": [*planned.changes, added]})


@action
def remove_change(study: Study, value: None, index: Index) -> Study:
    return study.changed({"scenario.changes": [c for k, c in enumerate(_changes(study)) if k != index]})


def _size(study: Study, changes: Sequence[Change], index: int) -> Any:
    """Where a set-point goes to, if the plant has an operating point; else by how much the signal changes."""
    plant, change = study.plant, changes[index]
    unit = (plant.inputs if change.signal == "load" else plant.outputs)[change.channel].unit
    absolute = study.scenario.absolute and any(output.start for output in plant.outputs)
    if absolute and (value := target(plant, changes, index)) is not None:
        return widgets.number(set_change.bind(value, index=index, part="to"), with_unit("To", unit))
    return widgets.number(set_change.bind(change.size, index=index, part="size"), with_unit("Size", unit))


def _operating_point(study: Study) -> Any:
    starts = [
        widgets.number(
            field(study, f"plant.outputs.{i}.start"), with_unit(f"{output.name} starts at", output.unit)
        )
        for i, output in enumerate(study.plant.outputs)
    ]
    shown = widgets.segmented(
        field(study, "scenario.absolute"), "Show", {True: "Absolute values", False: "Changes"}
    )
    return widgets.group("Operating point", [*starts, shown])


def _change(study: Study, changes: Sequence[Change], index: int) -> Any:
    plant, change = study.plant, changes[index]
    targets = {("setpoint", i): f"Set-point of {signal.name}" for i, signal in enumerate(plant.outputs)}
    targets |= {("load", j): f"Load on {signal.name}" for j, signal in enumerate(plant.inputs)}

    def bound(part: str) -> Any:
        value = (change.signal, change.channel) if part == "target" else getattr(change, part)
        return set_change.bind(value, index=index, part=part)

    numbers = [
        widgets.number(bound("time"), with_unit("At", plant.time_unit)),
        _size(study, changes, index),
    ]
    if change.shape != "step":
        numbers.append(widgets.number(bound("span"), "Over" if change.shape == "ramp" else "Period"))
    return widgets.group(
        f"Change {index + 1}",
        [
            widgets.select(bound("target"), "Signal", targets, hide_label=True),
            widgets.row(
                widgets.select(bound("shape"), "Shape", SHAPES, hide_label=True),
                widgets.button("Remove", remove_change.bind(index=index)),
            ),
            widgets.row(*numbers),
        ],
    )


@controls("change-controls", reads=READS)
def changes(study: Study) -> list[Any]:
    planned = schedule(study.plant.model, study.scenario)
    end = with_unit("End time", study.plant.time_unit)
    return [
        widgets.number(field(study, "scenario.horizon"), end, optional=True, placeholder=f"{planned.end:g}"),
        *(_change(study, planned.changes, k) for k in range(len(planned.changes))),
        widgets.row(
            widgets.button("Add a change", add_change.bind()),
            widgets.button("The usual steps", assign("scenario.changes", None)),
        ),
        _operating_point(study),
    ]


@controls("limit-controls", reads=("plant", "-plant.name", "scenario.actuators", "scenario.anti_windup"))
def limits(study: Study) -> list[Any]:
    def actuator(j: int) -> Any:
        low, start, high = (
            field(study, f"scenario.actuators.{j}.{name}") for name in ("low", "start", "high")
        )
        return widgets.row(
            widgets.number(low, "Low limit", optional=True, placeholder="none"),
            widgets.number(start, "Starts at"),
            widgets.number(high, "High limit", optional=True, placeholder="none"),
        )

    return [
        *(widgets.group(signal.label, [actuator(j)]) for j, signal in enumerate(study.plant.inputs)),
        widgets.hint("An input that starts on its low limit acts one way only, like a heater that is off."),
        widgets.switch(field(study, "scenario.anti_windup"), "Anti-windup"),
    ]


@controls("noise-controls", reads=("plant", "-plant.name", "scenario.noise"))
def noise(study: Study) -> list[Any]:
    fields = [
        widgets.number(field(study, f"scenario.noise.{i}"), f"Noise on {signal.label}")
        for i, signal in enumerate(study.plant.outputs)
    ]
    return [*fields, widgets.hint("The standard deviation of the measurement noise.")]


@controls("true-plant-controls", reads=("scenario.error", "scenario.opposed", "scenario.true_plant"))
def true_plant(study: Study) -> list[Any]:
    sliders = [
        widgets.slider(field(study, f"scenario.error.{name}"), f"{label} (%)", -50, 50, step=1)
        for name, label in ERRORS.items()
    ]
    return [
        widgets.hint("The controller stays as designed for the model. The plant that it meets differs by:"),
        *sliders,
        widgets.switch(field(study, "scenario.opposed"), "Cross elements the opposite way"),
        widgets.textarea(
            field(study, "scenario.true_plant"),
            "Or a second model",
            code=True,
            placeholder="the same as the model",
        ),
    ]
