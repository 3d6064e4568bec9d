"""From the plain data of a format 1 study to a study of today."""

import copy
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ...cpu_budget import time_limit
from ...errors import InputError
from ...models import TransferMatrix, corners
from ..control import Control
from ..design import TUNING_SECONDS, new_tuning
from ..plant import Plant, parsed
from ..structure import Structure
from ..study import Study
from .defaults import STARTS, plan
from .parser import parse

# What a field meant when it was absent, wherever a new study now begins otherwise.
ABSENT: dict[str, dict[str, Any]] = {
    "control": {"method": "fopid"},
    "bench": {"weight": "(s + 0.2)/(2*s + 1)", "uncertainty": "full", "scaled": False},
    "comparison": {"scaled": False},
    "exporting": {"checked_sample_time": False, "floored_error": True},
    "identification": {"method": "least-squares", "fitting": {}},
}


def migrated(data: dict[str, Any]) -> Study:
    data = copy.deepcopy(data)
    for name, fields in ABSENT.items():
        if isinstance(section := data.setdefault(name, {}), dict):
            data[name] = fields | section
    for step in _items(data, "guide", "steps"):
        step["format"] = 1
    for holder, key in _model_texts(data):
        holder[key] = _readable(holder[key])

    study = Study.read(data)
    plant = study.plant
    changes: dict[str, Any] = {"control": _tuned(plant, study.structure, study.control)}
    for k, pin in enumerate(study.bench.pins):
        changes[f"bench.pins.{k}.control"] = _tuned(plant, pin.structure, pin.control)
    if study.scenario.needs_plan:
        with suppress(InputError), time_limit(TUNING_SECONDS):
            changes["scenario.plan"] = plan(plant.model)
    return study.changed(changes)


def _tuned(plant: Plant, structure: Structure, control: Control) -> Control:
    if control.method not in STARTS:
        raise InputError(f"Format 1 has no method called “{control.method}”.")
    tuning = new_tuning(control.method, plant.text, structure.with_choices(plant), STARTS[control.method])
    return control.changed({"tuning": tuning})


def _items(node: Any, *path: str) -> list[dict[str, Any]]:
    """The objects in the list at this path. Whatever is misshapen is left for validation to refuse."""
    for step in path:
        node = node.get(step) if isinstance(node, dict) else None
    return [item for item in node if isinstance(item, dict)] if isinstance(node, list) else []


def _model_texts(data: dict[str, Any]) -> Iterator[tuple[dict[str, Any], str]]:
    """Each object and key that holds model text."""
    places = [(data.get("plant"), "text"), (data.get("scenario"), "true_plant"), (data["bench"], "weight")]
    for owner in (data, *_items(data, "bench", "pins")):
        settings = _items(owner, "control", "settings")
        places += [
            (setting, "value") for setting in settings if setting.get("key") in ("controller", "model")
        ]
    for holder, key in places:
        if isinstance(holder, dict) and isinstance(holder.get(key), str) and holder[key].strip():
            yield holder, key


def _readable(text: str) -> str:
    """Text that today's parser reads as the model that format 1 made of this one."""
    try:
        model = parse(text)
    except InputError:
        return text
    typed = "".join(f"\n# | {line}" for line in text.splitlines())
    annotated = f"{model.text()}\n# This is how the link's own text was read when it was made:{typed}"
    return next((option for option in (text, annotated) if _means(option, model)), model.text())


def _means(text: str, model: TransferMatrix) -> bool:
    try:
        today = parsed(text)
    except InputError:
        return False
    if today == model or today.shape != model.shape:
        return today == model
    s = np.outer(corners(model.entries), [0.1 + 0.03j, 0.3 + 1j, 0.1 + 7j]).ravel()
    with np.errstate(all="ignore"):
        return bool(np.allclose(today(s), model(s), rtol=1e-9, atol=0))
