"""The verdict and the tables of the identification page."""

from typing import Any

import numpy as np

from core import InputError
from core.identification import METHODS, PARAMETERS, Element, Fit
from core.input_bounds import MAX_SIZE
from core.study import Study, with_unit

from ..blocks import Block, Button, Explanation, Folded, Table, Text, Verdict, format_number
from ..server import files
from ..views import panel
from . import actions, work

_PREVIEW_ROWS = 5


@panel("identify-verdict", reads=work.FIT)
def verdict(study: Study) -> list[Block]:
    section = study.identification
    cropped = section.stretch.start is not None or section.stretch.end is not None
    whole: list[Block] = [Button("Undo the crop", actions.crop.bind())] if cropped else []
    if section.record and not files.is_held(section.record):
        return [
            Verdict(
                f"A link carries the model but not the data, so “{section.record.name}” is not here. "
                "Upload it, or open the saved study that contains it."
            ),
            Button("Simulate a test instead", actions.open_record.bind()),
        ]
    try:
        source, fit = work.sourced_test(study), work.fit(study)
    except InputError as error:
        return [Verdict(str(error), "bad"), *whole]
    checked = fit.validation_r2 is not None
    share = float(np.min(fit.r2 if fit.validation_r2 is None else fit.validation_r2))
    amount = f"{'at least ' * (len(fit.r2) > 1)}{np.floor(1e4 * max(share, 0)) / 100:g} %"
    where = f"the validation part of {source.title}" if checked else source.title
    notes = [*fit.warnings, *(work.sheet(study).record.notes if section.record else ())]
    caveat = ", but read the warnings" if len(notes) > 1 else ", but read the warning" if notes else ""
    sentence = f"The model explains {amount} of the variation in {where}{caveat}."
    use = Button("Use this model", actions.use_model.bind(method=section.method), primary=True)
    blocks: list[Block] = [Verdict(sentence, "info" if notes or share < 0.8 else "good"), use, *whole]
    warnings: list[Block] = [Verdict(text, "warn") for text in notes]
    if len(warnings) > 2:
        warnings = [warnings[0], Folded(f"{len(warnings) - 1} more warnings", warnings[1:])]
    return blocks + warnings


def _fit_if_any(study: Study) -> Fit | None:
    try:
        return work.fit(study)
    except InputError:
        return None


def _names(fits: list[Fit]) -> list[str]:
    second = any(element.time_constant2 for fit in fits for row in fit.elements for element in row)
    return list(PARAMETERS)[: 6 if second else 4]


def _value(element: Element, name: str) -> float | None:
    absent = (not element.gain and name != "gain") or (name.endswith("2") and not element.time_constant2)
    return None if absent else getattr(element, name)


def _with_interval(element: Element, name: str) -> str | None:
    value = _value(element, name)
    if value is None or name not in element.intervals:
        return None if value is None else format_number(value) + " (fixed)" * bool(element.intervals)
    low, high = element.intervals[name]
    if high - low > 1e3 * abs(value) > 0 and name != "dead_time":
        return f"{format_number(value)} (not determined)"
    digits = 3 if high - low > 0.02 * abs(value) else 4
    return f"{format_number(value)} ({format_number(low, digits)} to {format_number(high, digits)})"


def _scores(fit: Fit, i: int) -> dict[str, Any]:
    scores = {"MSE": fit.mse[i], "R²": fit.r2[i]}
    if fit.validation_mse is not None and fit.validation_r2 is not None:
        scores |= {"Validation MSE": fit.validation_mse[i], "Validation R²": fit.validation_r2[i]}
    return scores


@panel(
    "identify-parameters",
    "Parameters",
    reads=work.FIT,
    explanation=Explanation(
        "$T$ has the unit of time to the power $\\alpha$, so $T^{1/\\alpha}$ is the time to compare between "
        "models. The intervals allow for residuals that drift slowly, which tell much less than as many "
        "independent samples would. They assume that the form of the model is right.",
        r"\mathrm{MSE} = \frac1N \sum e^2, \qquad R^2 = 1 - "
        r"\frac{\operatorname{var} e}{\operatorname{var} y}",
    ),
)
def parameters(study: Study) -> list[Block]:
    if not (fit := _fit_if_any(study)):
        return []
    source, names = work.sourced_test(study), _names([fit])
    test, unit = source.test, source.time_unit
    rows = [
        [f"{y} from {u}", *(_with_interval(element, name) for name in names), _value(element, "time_scale")]
        for y, row in zip(test.outputs, fit.elements, strict=True)
        for u, element in zip(test.inputs, row, strict=True)
    ]
    header = [
        "Element",
        *(with_unit(PARAMETERS[name], unit if name == "dead_time" else "") for name in names),
        with_unit("T^(1/α)", unit),
    ]
    bracketed = any(element.intervals for row in fit.elements for element in row)
    errors = [[y, fit.rmse[i], *_scores(fit, i).values()] for i, y in enumerate(test.outputs)]
    return [
        Table(header, rows, "In brackets: 95 % intervals" * bracketed),
        Table(["Output", "RMSE", *_scores(fit, 0)], errors),
        *(
            Verdict(text, "good" if yes else "info")
            for text, yes in zip(fit.verdicts, fit.earned, strict=True)
            if text
        ),
    ]


@panel("identify-methods", "Methods compared", reads=work.FITS)
def methods(study: Study) -> list[Block]:
    if not set(study.identification.compare) - {study.identification.method}:
        return []
    try:
        test, results = work.sourced_test(study).test, work.fits(study)
    except InputError:
        return []
    fits = [fit for fit in results.values() if isinstance(fit, Fit)]
    names, several = _names(fits), len(test.inputs) * len(test.outputs) > 1
    rows: list[list[Any]] = []
    remarks: list[Block] = []
    told = set(fits[0].warnings if fits and fits[0].method == study.identification.method else ())
    for fit in fits:
        title, use = METHODS[fit.method], Button("Use", actions.use_model.bind(method=fit.method))
        for i, j in np.ndindex(len(test.outputs), len(test.inputs)):
            element = [f"{test.outputs[i]} from {test.inputs[j]}"] * several
            values = [_value(fit.elements[i][j], name) for name in names]
            scores = ["" if j else score for score in _scores(fit, i).values()]
            rows.append(["" if i or j else title, *element, *values, *scores, "" if i or j else use])
        remarks += [Text(f"{title}: {text}") for text in fit.warnings if text not in told]
    failed = [Text(f"{METHODS[key]}: {why}") for key, why in results.items() if isinstance(why, str)]
    if not fits:
        return [*failed]
    header = ["Method", *["Element"] * several, *map(PARAMETERS.get, names), *_scores(fits[0], 0), ""]
    return [Table(header, rows), *failed, *([Folded("Warnings on these", remarks)] if remarks else [])]


@panel("identify-preview", "The record as it was read", reads=(*work.RECORD, "identification.stretch"))
def preview(study: Study) -> list[Block]:
    attachment = study.identification.record
    try:
        sheet = work.sheet(study)
    except InputError:
        return []
    record, roles = sheet.record, sheet.roles
    role = {roles.time: f"Time ({work.clock_unit(study, sheet)})"}
    role |= {column: f"Input {j + 1}" for j, column in enumerate(roles.inputs)}
    role |= {column: f"Output {i + 1}" for i, column in enumerate(roles.outputs)}
    count = len(record.values)
    rows: list[list[Any]] = [["Role", *(role.get(column, "Not used") for column in range(len(record.names)))]]
    for index in sorted({*range(min(count, _PREVIEW_ROWS - 1)), count - 1}):
        rows.append([str(index + 1), *(format_number(value, 13) for value in record.values[index])])
    names = [with_unit(name, unit) for name, unit in zip(record.names, record.units, strict=True)]
    return [
        Table(["Row", *names], rows, f"{attachment.name if attachment else ''}: {count:,} rows"),
        Text("The record stays in this browser and goes into a saved study. A link carries all else."),
    ]


@panel("identify-column", reads=work.FIT)
def column(study: Study) -> list[Block]:
    """Separate one-input tests fill a matrix column by column."""
    if not (fit := _fit_if_any(study)) or len(fit.elements[0]) > 1 or not study.identification.record:
        return []
    (outputs, inputs), blocks = study.plant.shape, list[Block]()
    if outputs == len(fit.elements):
        order = ", ".join(signal.name for signal in study.plant.outputs)
        blocks.append(Text(f"Put this test into the study's model, whose outputs are, in order: {order}."))
        if inputs < MAX_SIZE:
            blocks.append(Button("Add as a new input", actions.use_column.bind(index=inputs)))
        for j, signal in enumerate(study.plant.inputs):
            blocks.append(Button(f"Replace the column of {signal.name}", actions.use_column.bind(index=j)))
    else:
        blocks.append(
            Text(
                "Use this model first. Then upload the next input's test, with the same outputs, "
                "and add it here."
            )
        )
    return [Folded("Build a matrix from one test for each input", blocks)]
