"""What the identification page's controls do to the study."""

from typing import Annotated, Any, Literal

from pydantic import Field

from core import InputError
from core.identification import Fit, in_time_unit, with_column
from core.models import parse
from core.study import Attachment, Plant, Study, adopt
from core.study.identification import Column, Columns, Identification, Method, Parameter

from ..views import Goto, action
from . import work

DIGITS = 4
Range = tuple[float, float]


@action
def open_record(study: Study, value: Attachment | None) -> Study:
    """Start afresh: what was chosen for one record does not hold for another."""
    return study.changed({"identification": Identification(record=value, test=study.identification.test)})


@action
def choose_test(study: Study, value: str, name: Literal["plant", "signal"]) -> Study:
    fresh: dict[str, Any] = {"identification.stretch": {}, "identification.construction.tail": None}
    return study.changed({f"identification.test.{name}": value} | fresh)


@action
def choose_reading(
    study: Study, value: Any, name: Literal["decimal", "day_first", "stopwatch", "sheet"]
) -> Study:
    """Another reading can have other columns."""
    return study.changed({f"identification.reading.{name}": value, "identification.stretch": {}})


@action
def choose_columns(
    study: Study, value: Column | list[Column] | None, role: Literal["time", "inputs", "outputs"]
) -> Study:
    """Give columns a role, and take from them any that they had."""
    roles = work.sheet(study).roles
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
    if value:
        work.sourced_test(cropped)  # refuse a drag that leaves too little, and keep the old stretch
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


def _fit_by(study: Study, method: Method) -> Fit:
    result = work.fit(study) if method == study.identification.method else work.fits(study).get(method)
    if not isinstance(result, Fit):
        raise InputError(result or "That method is no longer being compared.")
    return result


@action
def use_model(study: Study, value: None, method: Method) -> Goto:
    source, fit = work.sourced_test(study), _fit_by(study, method)
    caveat = " with warnings" if fit.warnings else ""  # the name is shown on every page
    plant = Plant(
        name=f"Identified{caveat} from {source.title}"[:80],
        text=fit.plant.text(DIGITS),
        inputs=source.inputs,
        outputs=source.outputs,
        time_unit=source.time_unit,
    )
    return Goto("/model", adopt(study, plant))


@action
def use_column(study: Study, value: None, index: Annotated[int, Field(ge=0, le=6)]) -> Goto:
    """Put a one-input test into the study's model, as the response to one of its inputs or to a new one."""
    source, plant = work.sourced_test(study), study.plant
    column = parse(in_time_unit(work.fit(study), source.time_unit, plant.time_unit).text(DIGITS))
    model = with_column(plant.model, column, index)
    added = source.inputs[0]
    taken = any(signal.name == added.name for signal in plant.inputs)
    inputs = (*plant.inputs, added.changed({"name": ""}) if taken else added)
    changes = {"name": "Identified column by column", "text": model.text(), "inputs": inputs}
    return Goto("/model", adopt(study, plant.changed(changes)))
