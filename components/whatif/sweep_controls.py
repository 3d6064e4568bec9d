"""The controls that choose what is swept."""

from typing import Any, Literal

from core import InputError
from core.evaluation.sweep_axes import ends, swept_numbers
from core.study import Study
from core.study.numbers import GONE, Movable, movable

from .. import widgets
from ..views import action, controls, field

Which = Literal["first", "second"]

MEASURES = {"stability": "Stability", "peak": "Peak of S", "iae": "IAE"}
GROUPS = {"Controller": ("knob",), "Plant": ("named", "element"), "True plant": ("error",)}


def _pinned_down(study: Study) -> Study:
    """With the number that stands in for a blank first one written out."""
    key = swept_numbers(study)[0].key
    return study if study.whatif.first.key == key else study.changed({"whatif.first": {"key": key}})


@action
def choose(study: Study, value: str, which: Which) -> Study:
    """Choosing the number of the other axis swaps the two."""
    if value and value not in {number.key for number in movable(study)}:
        raise InputError(GONE)
    study = _pinned_down(study)
    first, second = study.whatif.first, study.whatif.second
    if value and value == (second if which == "first" else first).key:
        return study.changed({"whatif.first": second, "whatif.second": first})
    return study.changed({f"whatif.{which}": {"key": value}})


@action
def set_end(study: Study, value: float | None, which: Which, end: Literal["low", "high"]) -> Study:
    return _pinned_down(study).changed({f"whatif.{which}.{end}": value})


def _ends(study: Study, which: Which, number: Movable, family: bool) -> list[Any]:
    own = getattr(study.whatif, which)
    fields = []
    for end, label, usual in zip(("low", "high"), ("From", "To"), ends(number, own, family), strict=True):
        binding = set_end.bind(getattr(own, end) if own.key == number.key else None, which=which, end=end)
        named: dict[str, Any] = {"aria-label": f"{label}, for the {which} number"}
        fields.append(widgets.number(binding, label, optional=True, placeholder=f"{usual:g}", **named))
    return fields


@controls(
    "sweep-controls", reads=("plant", "-plant.name", "structure", "control", "scenario.error", "whatif")
)
def chosen(study: Study) -> list[Any]:
    numbers, swept = movable(study), swept_numbers(study)
    labels = {number.key: number.label for number in numbers}
    grouped = {
        name: [number.key for number in numbers if number.kind in kinds] for name, kinds in GROUPS.items()
    }
    groups = {name: keys for name, keys in grouped.items() if keys}
    family = len(swept) == 1
    row = [
        widgets.select(choose.bind(swept[0].key, which="first"), "Sweep", labels, groups=groups),
        *_ends(study, "first", swept[0], family),
        widgets.select(
            choose.bind("" if family else swept[1].key, which="second"),
            "Against",
            labels | {"": "Nothing: draw curves"},
            groups={"One number": [""], **groups},
        ),
    ]
    if not family:
        row += _ends(study, "second", swept[1], family)
        row.append(widgets.select(field(study, "whatif.measure"), "Colour by", MEASURES))
    return [widgets.row(*row)]
