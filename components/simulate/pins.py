"""Pinning designs for comparison."""

from typing import Annotated, Any

from pydantic import Field

from core import InputError
from core.methods import METHODS, Design
from core.study import Study
from core.study.design import design
from core.study.scenario import MAX_PINS, Pin

from .. import widgets
from ..views import action, controls, field
from .search import searched

Index = Annotated[int, Field(ge=0, lt=MAX_PINS)]


@action
def pin(study: Study, value: None) -> Study:
    if len(study.bench.pins) == MAX_PINS:
        raise InputError(f"At most {MAX_PINS} designs can be pinned. Remove one under Pinned designs.")
    model, method = study.plant.model, METHODS[study.control.method]
    control = searched(model, study.control)
    made = design(model, study.structure, control)  # what cannot be built is not pinned
    own = [setting for setting in control.settings if setting.method == method.key]
    kept = control.changed({"settings": own, "best": control.best if method.key == "best" else None})
    added = Pin(label=_label(study, made), structure=study.structure, control=kept)
    return study.changed({"bench.pins": [*study.bench.pins, added]})


def _label(study: Study, made: Design) -> str:
    """The method, or for one tuned by hand the terms that it really has; then the decoupler."""
    method = METHODS[made.method]
    name = method.title
    if method.key in ("pid", "fopid", "optimised"):
        fractional = any(pid.lam != 1 or pid.mu != 1 for pid in made.pids)
        integral, derivative = any(pid.ki for pid in made.pids), any(pid.td for pid in made.pids)
        name = "Fractional " * fractional + "P" + "I" * integral + "D" * derivative
    if method.decoupler != "chosen" or study.plant.shape == (1, 1):
        return name
    return f"{name}, {'no' if study.structure.decoupler == 'none' else study.structure.decoupler} decoupler"


@action
def unpin(study: Study, value: None, index: Index) -> Study:
    return study.changed({"bench.pins": [p for k, p in enumerate(study.bench.pins) if k != index]})


@action
def restore(study: Study, value: None, index: Index) -> Study:
    if index >= len(study.bench.pins):
        raise InputError("That design is no longer pinned.")
    pinned, now = study.bench.pins[index], study.control
    if misfit := _misfit(study, pinned):
        raise InputError(misfit)
    others = [setting for setting in now.settings if setting.method != pinned.control.method]
    merged = {"settings": [*others, *pinned.control.settings], "best": pinned.control.best or now.best}
    return study.changed({"structure": pinned.structure, "control": pinned.control.changed(merged)})


def _misfit(study: Study, pinned: Pin) -> str:
    if pinned.shape is None or pinned.shape == study.plant.shape:
        return ""
    size = "×".join(map(str, pinned.shape))
    return f"This pin was made for a {size} plant. It is kept until the plant has that size again."


@controls("pin-controls", reads=("bench.pins", "plant.text"))
def pinned(study: Study) -> list[Any]:
    rows = []
    for k, kept in enumerate(study.bench.pins):
        name = field(study, f"bench.pins.{k}.label")
        rows.append(widgets.text(name, f"Name of pin {k + 1}", help=_misfit(study, kept)))
        use, remove = restore.bind(index=k), unpin.bind(index=k)
        rows.append(
            widgets.row(
                widgets.button(f"Use pin {k + 1}", use), widgets.button(f"Remove pin {k + 1}", remove)
            )
        )
    button = widgets.button("Pin this design", pin.bind())
    return [button, widgets.folded("Pinned designs", rows)] if rows else [button]
