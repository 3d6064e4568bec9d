"""What the identification page's controls do to the study."""

from contextlib import suppress
from typing import Annotated, Any, Literal

from pydantic import Field

from core import InputError
from core.identification import TYPED, Fit, in_time_unit, starting_text, with_column
from core.models import named_numbers, parse
from core.study import Attachment, Plant, Study, adopt
from core.study.adoption import adopt_fit
from core.study.identification import (
    Column,
    Columns,
    Identification,
    Method,
    NumberLimits,
    Parameter,
    TypedForm,
)
from core.study.plant import Output

from ..server.jobs import Pending
from ..views import Goto, action
from . import sourcing, spectrum, work

DIGITS = 4
Range = tuple[float, float]


@action
def open_record(study: Study, value: Attachment | None) -> Study:
    """Start afresh: what was chosen for one record does not hold for another."""
    return study.changed(
        {"identification": Identification(record=value, test=study.identification.test, domain=None)}
    )


@action
def choose_test(study: Study, value: str, name: Literal["plant", "signal"]) -> Study:
    fresh: dict[str, Any] = {"identification.stretch": {}, "identification.construction.tail": None}
    return study.changed({f"identification.test.{name}": value} | fresh)


@action
def choose_reading(
    study: Study, value: Any, name: Literal["decimal", "day_first", "stopwatch", "sheet"]
) -> Study:
    """Another reading can have other columns."""
    return study.changed(
        {
            f"identification.reading.{name}": value,
            "identification.stretch": {},
            "identification.spectrum": None,
        }
    )


@action
def choose_columns(
    study: Study, value: Column | list[Column] | None, role: Literal["time", "inputs", "outputs"]
) -> Study:
    """Give columns a role, and take from them any that they had."""
    roles = sourcing.sheet(study).roles
    taken = sorted(set(value)) if isinstance(value, list) else [value]
    if role != "time" and len(taken) > 6:
        raise InputError(f"A model can have six {role} at most.")
    columns = {
        "time": None if roles.time in taken else roles.time,
        "inputs": [column for column in roles.inputs if column not in taken],
        "outputs": [column for column in roles.outputs if column not in taken],
    } | {role: value if role == "time" else taken}
    changed = study.changed({"identification.stretch.columns": Columns.read(columns)})
    if columns["time"] != roles.time:
        return choose_clock_unit(changed, None)
    kept = [held for held in study.identification.fitting.fixed if held.element is None]
    return changed.changed({"identification.fitting.fixed": kept, "identification.fixing": None})


@action
def choose_clock_unit(study: Study, value: str | None) -> Study:
    return crop(study.changed({"identification.stretch.clock_unit": value}), None)


@action
def set_level_before(study: Study, value: float | None, name: str) -> Study:
    levels: list[Any] = [level for level in study.identification.stretch.before if level.input != name]
    levels += [] if value is None else [{"input": name, "value": value}]
    return study.changed({"identification.stretch.before": levels})


@action
def crop(study: Study, value: Range | None) -> Study:
    start, end = (float(f"{time:.7g}") for time in value) if value else (None, None)
    changes = {"stretch.start": start, "stretch.end": end, "construction.tail": None}
    cropped = study.changed({f"identification.{path}": new for path, new in changes.items()})
    if value and not sourcing.is_spectrum(study):
        sourcing.sourced_test(cropped)  # refuse a drag that leaves too little, and keep the old stretch
    return cropped


@action
def move_tail(study: Study, value: Range | None) -> Study:
    window = value and [float(f"{time:.4g}") for time in value]
    return study.changed({"identification.construction.tail": window})


@action
def move_tail_end(study: Study, value: float, end: Literal[0, 1], other: float) -> Study:
    return move_tail(study, (other, value) if end else (value, other))


@action
def fix(study: Study, value: float | None, parameter: Parameter, element: tuple[int, int] | None) -> Study:
    held = study.identification.fitting.fixed
    fixed: list[Any] = [entry for entry in held if (entry.parameter, entry.element) != (parameter, element)]
    fixed += [] if value is None else [{"parameter": parameter, "value": value, "element": element}]
    return study.changed({"identification.fitting.fixed": fixed})


@action
def choose_method(study: Study, value: Method) -> Study:
    """A typed model starts as the fit that is on the screen, until the user has written one."""
    changes: dict[str, Any] = {"identification.method": value}
    if value == TYPED and study.identification.typed == TypedForm():
        with suppress(InputError, Pending):
            shown = spectrum.fit(study) if sourcing.is_spectrum(study) else work.fit(study)
            changes["identification.typed.text"] = shown.text or starting_text(getattr(shown, "elements", ()))
    return study.changed(changes)


@action
def set_typed_text(study: Study, value: str) -> Study:
    named_numbers(value)  # a mistake is shown at the box, and the last good text stays
    return study.changed({"identification.typed.text": value})


@action
def limit_number(
    study: Study, value: float | bool | None, name: str, limit: Literal["fixed", "low", "high"]
) -> Study:
    limits = {entry.name: entry for entry in study.identification.typed.limits}
    limits[name] = limits.get(name, NumberLimits.read({"name": name})).changed({limit: value})
    numbers = named_numbers(study.identification.typed.text)
    return study.changed({"identification.typed.limits": [limits[key] for key in numbers if key in limits]})


@action
def choose_domain(study: Study, value: Literal["time", "frequency"]) -> Study:
    fresh = Identification.read({"domain": value})
    return study.changed(
        {
            "identification": fresh.changed(
                {key: study.at(f"identification.{key}") for key in ("record", "test", "reading")}
            )
        }
    )


@action
def read_spectrum_as(study: Study, value: Any, name: str) -> Study:
    """Correct one part of the guess. A column that had another role swaps with this one's."""
    old, changes = spectrum.reading(study), {name: value}
    roles = ("frequency", "first", "second")
    if name in roles:
        changes |= {role: old.at(name) for role in roles if role != name and old.at(role) == value}
    study = study.changed({"identification.spectrum": old.changed(changes)})
    return crop(study, None) if name.startswith("frequency") else study


@action
def use_spectrum_model(study: Study, value: None) -> Goto:
    measured, fit = spectrum.measured(study), spectrum.fit(study)
    plant = Plant(name=_name(measured.title, fit.warnings), text=fit.plant.text(DIGITS), time_unit="s")
    return Goto("/model", adopt(study, plant))


def _name(source: str, warnings: tuple[str, ...]) -> str:
    """It is shown on every page, so it tells of the warnings."""
    return f"Identified{' with warnings' * bool(warnings)} from {source}"[:80]


def _fit_by(study: Study, method: Method) -> Fit:
    result = work.fit(study) if method == study.identification.method else work.fits(study).get(method)
    if not isinstance(result, Fit):
        raise InputError(result or "That method is no longer being compared.")
    return result


@action
def use_model(study: Study, value: None, method: Method) -> Goto:
    source, fit = sourcing.sourced_test(study), _fit_by(study, method)
    plant = Plant(
        name=_name(source.title, fit.warnings),
        text=fit.plant.text(DIGITS),
        inputs=source.inputs,
        outputs=tuple(Output(**dict(signal)) for signal in source.outputs),
        time_unit=source.time_unit,
    )
    return Goto("/model", adopt_fit(study, plant, fit.operating_point))


@action
def use_column(study: Study, value: None, index: Annotated[int, Field(ge=0, le=6)]) -> Goto:
    """Put a one-input test into the study's model, as the response to one of its inputs or to a new one."""
    source, plant = sourcing.sourced_test(study), study.plant
    column = parse(in_time_unit(work.fit(study).plant, source.time_unit, plant.time_unit).text(DIGITS))
    model = with_column(plant.model, column, index)
    added = source.inputs[0]
    taken = any(signal.name == added.name for signal in plant.inputs)
    inputs = (*plant.inputs, added.changed({"name": ""}) if taken else added)
    changes = {"name": "Identified column by column", "text": model.text(), "inputs": inputs}
    starts = [{"start": actuator.start} for actuator in study.scenario.actuators]
    starts[index : index + 1] = [{"start": work.fit(study).operating_point.inputs[0]}]
    return Goto("/model", adopt(study, plant.changed(changes)).changed({"scenario.actuators": starts}))
