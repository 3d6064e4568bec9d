"""Fills into a study every number that fracloop chooses, so that its link never depends on a default."""

from contextlib import suppress
from typing import Any

from ..cpu_budget import time_limit
from ..errors import InputError
from .automatic import Automatic
from .design import TUNING_SECONDS, tuned
from .plan import new_plan
from .plant import Plant, parsed
from .scenario import Pin
from .study import Study


def completed(study: Study) -> Study:
    """The same study if nothing is missing, which takes no time to find out."""
    plant = study.plant
    new: dict[str, Any] = {
        name: section.with_choices(plant) for name, section in study if isinstance(section, Automatic)
    }
    control = new["control"] = tuned(plant.text, new["structure"], study.control)
    pins = tuple(_pinned(plant, pin) for pin in study.bench.pins)
    if any(pin is not old for pin, old in zip(pins, study.bench.pins, strict=True)):
        new["bench"] = new["bench"].model_copy(update={"pins": pins})
    if study.scenario.needs_plan:
        assert control.tuning is not None
        with suppress(InputError), time_limit(TUNING_SECONDS):  # the plot says why there is none
            new["scenario"] = study.scenario.model_copy(
                update={"plan": new_plan(parsed(control.tuning.plant))}
            )
    changes = {name: section for name, section in new.items() if section is not getattr(study, name)}
    return study.model_copy(update=changes) if changes else study


def _pinned(plant: Plant, pin: Pin) -> Pin:
    structure = pin.structure if pin.control.is_tuned(pin.structure) else pin.structure.with_choices(plant)
    control = tuned(plant.text, structure, pin.control)
    return pin if control is pin.control else pin.model_copy(update={"control": control})


def retuned(study: Study) -> Study:
    """The study with its design, and the length of its run, made anew for the plant as it is now.

    Of the method's settings those stay that say what is wanted, such as its goal, and not how much.
    """
    control = study.control
    kept = [
        setting
        for setting in control.settings
        if setting.method != control.method or (setting.loop is None and setting.key != "controller")
    ]
    return completed(study.changed({"control.settings": kept, "control.tuning": None, "scenario.plan": None}))
