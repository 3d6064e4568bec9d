"""Controls of the decoupling page. The choice of decoupler serves other pages too."""

from typing import Any

from core import InputError
from core.decoupling.repairs import default_filter_time
from core.decoupling.responses import viewing_time
from core.study import Study, with_unit

from .. import widgets
from ..interaction.controls import pairing_control
from ..views import action, controls, field
from .words import NAMES

__all__ = ["decoupler_control", "pairing_control", "side"]

ERRORS = {"gains": "Gains", "time_constants": "Time constants", "orders": "Orders", "delays": "Dead times"}


def decoupler_control(study: Study) -> Any:
    return widgets.select(field(study, "structure.decoupler"), "Decoupler", NAMES)


@action
def shield(study: Study, value: list[int]) -> Study:
    if not value:
        raise InputError("Shield at least one output, or choose no decoupler.")
    everything = set(value) >= set(range(study.plant.shape[0]))
    return study.changed({"structure.shielded": None if everything else sorted(set(value))})


@controls("decouple-controls", reads=("plant", "structure", "comparison", "scenario.actuators"))
def side(study: Study) -> list[Any]:
    errors = [
        widgets.slider(field(study, f"comparison.error.{name}"), f"{label} (%)", -50, 50, step=1)
        for name, label in ERRORS.items()
    ]
    errors.append(widgets.hint("Paired elements change by this much, and the others the opposite way."))
    return widgets.place(
        [
            decoupler_control(study),
            pairing_control(study),
            widgets.checklist(field(study, "comparison.kinds"), "Compare", NAMES),
            widgets.folded("Model error", errors),
            widgets.folded("Repairs and form", _design(study)),
            widgets.folded("Actuator range", _range(study)),
            widgets.folded("Noise and plots", _view(study)),
        ]
    )


def _design(study: Study) -> list[Any]:
    plant = study.plant
    outputs = dict(enumerate(signal.name for signal in plant.outputs))
    shielded = list(outputs) if study.structure.shielded is None else study.structure.shielded
    return [
        widgets.segmented(
            field(study, "structure.leads"), "A time lead", {"delay": "Add dead time", "drop": "Drop it"}
        ),
        widgets.segmented(
            field(study, "structure.improper"),
            "An improper element",
            {"loop": "Filter its loop", "element": "Filter it alone"},
        ),
        widgets.number(
            field(study, "structure.filter_time"),
            with_unit("Filter time", plant.time_unit),
            optional=True,
            placeholder=f"{default_filter_time(plant.model):g}",
        ),
        widgets.switch(field(study, "structure.reconfigure"), "Allow another configuration"),
        widgets.segmented(
            field(study, "structure.unit_diagonal"),
            "Static form",
            {True: "Unit diagonal", False: "Inverse gain"},
        ),
        widgets.checklist(
            shield.bind(shielded), "Shielded outputs", outputs, help="Leave one out for partial decoupling."
        ),
    ]


def _range(study: Study) -> list[Any]:
    """The same limits as the closed loop's."""
    rows = [
        widgets.row(
            widgets.number(
                field(study, f"scenario.actuators.{j}.low"), f"Lowest {signal.name}", optional=True
            ),
            widgets.number(field(study, f"scenario.actuators.{j}.start"), f"Start of {signal.name}"),
        )
        for j, signal in enumerate(study.plant.inputs)
    ]
    return [widgets.hint("For a heater that starts off, both are 0. The simulation uses them too."), *rows]


def _view(study: Study) -> list[Any]:
    plant = study.plant
    loops: dict[Any, str] = {None: "Every loop"} | dict(enumerate(signal.name for signal in plant.outputs))
    return [
        widgets.number(
            field(study, "comparison.snr"),
            "Signal-to-noise ratio (dB)",
            optional=True,
            placeholder="no noise",
        ),
        widgets.number(
            field(study, "comparison.horizon"),
            with_unit("End time", plant.time_unit),
            optional=True,
            placeholder=f"{viewing_time(plant.model):g}",
        ),
        widgets.switch(
            field(study, "comparison.scaled"),
            "Scale the outputs alike",
            help="Then no unit sways the interaction.",
        ),
        widgets.select(field(study, "comparison.loop"), "Step in", loops),
        widgets.segmented(
            field(study, "comparison.signals"),
            "Decoupler signals",
            {"inputs": "Plant inputs", "elements": "Cross elements"},
        ),
    ]
