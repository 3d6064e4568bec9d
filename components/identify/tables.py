"""The verdict and the tables of the identification page."""

from typing import Any

import numpy as np

from core import InputError
from core.identification import METHODS, POOR_R2, Fit, percent
from core.input_bounds import MAX_SIZE
from core.models import FORMS, PARAMETERS
from core.study import Study, with_unit

from ..blocks import Block, Button, Explanation, Folded, Formula, Table, Text, Verdict, format_number
from ..server import files
from ..views import panel
from . import actions, sourcing, spectrum, work
from .numbers import element_table, number_table, parameter_names, value_of

_PREVIEW_ROWS = 5


@panel("identify-verdict", reads=spectrum.FIT)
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
        if sourcing.is_spectrum(study):
            return _spectrum_verdict(study, whole)
        source, fit = sourcing.sourced_test(study), work.fit(study)
    except InputError as error:
        return [Verdict(str(error), "bad"), *whole]
    checked = fit.validation_r2 is not None
    share = float(np.min(fit.r2 if fit.validation_r2 is None else fit.validation_r2))
    amount = f"{'at least ' * (len(fit.r2) > 1)}{percent(share)}"
    where = f"the validation part of {source.title}" if checked else source.title
    notes = [*fit.warnings, *(sourcing.sheet(study).record.notes if section.record else ())]
    sentence = f"The model explains {amount} of the variation in {where}"
    use = Button("Use this model", actions.use_model.bind(method=section.method), primary=True)
    return _with_notes(sentence, share >= POOR_R2, [use, *whole], notes)


def _spectrum_verdict(study: Study, whole: list[Block]) -> list[Block]:
    measured, fit = spectrum.measured(study), spectrum.fit(study)
    error = format_number(100 * fit.error, 2)
    sentence = f"The model follows the frequency response in {measured.title} with an RMS error of {error} %"
    use = Button("Use this model", actions.use_spectrum_model.bind(), primary=True)
    return _with_notes(sentence, True, [use, *whole], [*fit.warnings, *measured.notes])


def _with_notes(sentence: str, good: bool, buttons: list[Block], notes: list[str]) -> list[Block]:
    caveat = ", but read the warnings" if len(notes) > 1 else ", but read the warning" if notes else ""
    warnings: list[Block] = [Verdict(text, "warn") for text in notes]
    if len(warnings) > 2:
        warnings = [warnings[0], Folded(f"{len(warnings) - 1} more warnings", warnings[1:])]
    return [Verdict(f"{sentence}{caveat}.", "good" if good and not notes else "info"), *buttons, *warnings]


def _fit_if_any(study: Study) -> Fit | None:
    try:
        return work.fit(study)
    except InputError:
        return None


def _scores(fit: Fit, i: int) -> dict[str, Any]:
    scores = {"MSE": fit.mse[i], "R²": fit.r2[i]}
    if fit.validation_mse is not None and fit.validation_r2 is not None:
        scores |= {"Validation MSE": fit.validation_mse[i], "Validation R²": fit.validation_r2[i]}
    return scores


@panel(
    "identify-parameters",
    "Parameters",
    reads=spectrum.FIT,
    explanation=Explanation(
        "$T$ has the unit of time to the power $\\alpha$, so $T^{1/\\alpha}$ is the time to compare between "
        "models. The intervals allow for residuals that drift slowly, which tell much less than as many "
        "independent samples would. They assume that the form of the model is right.",
        r"\mathrm{MSE} = \frac1N \sum e^2, \qquad R^2 = 1 - "
        r"\frac{\mathrm{MSE}}{\operatorname{var} y}",
    ),
)
def parameters(study: Study) -> list[Block]:
    if sourcing.is_spectrum(study):
        found = spectrum.fit_if_any(study)
        return [Formula(found.plant.latex()), number_table(found.numbers)] if found else []
    if not (fit := _fit_if_any(study)):
        return []
    source = sourcing.sourced_test(study)
    sure = not any(element.undetermined for row in fit.elements for element in row)
    errors = [[y, fit.rmse[i], *_scores(fit, i).values()] for i, y in enumerate(source.test.outputs)]
    return [
        *([Formula(fit.plant.latex())] if (fit.choices or fit.numbers) and sure else []),
        element_table(fit, source) if fit.elements else number_table(fit.numbers),
        Table(["Output", "RMSE", *_scores(fit, 0)], errors),
        *(
            Verdict(text, "good" if yes else "info")
            for text, yes in zip(fit.verdicts, fit.earned, strict=True)
            if text
        ),
    ]


@panel(
    "identify-forms",
    "Why this form",
    reads=spectrum.FIT,
    explanation=Explanation(
        "A larger form always fits a little better, so it is taken only if it gains more than noise could, "
        "slowly drifting noise included, and if the record determines its parameters. A fractional form must "
        "beat the best ordinary one with as many parameters. The table has the closest form of each size."
    ),
)
def forms(study: Study) -> list[Block]:
    if sourcing.is_spectrum(study):
        if not (found := spectrum.fit_if_any(study)) or not found.candidates:
            return []
        tried = [[c.title, c.size, _ticked(100 * c.error, c.title == found.title)] for c in found.candidates]
        return [Table(["Form", "Parameters", "Error (%)"], tried), Text(found.reason)]
    if not (fit := _fit_if_any(study)) or not fit.choices:
        return []
    test, choices = sourcing.sourced_test(study).test, fit.choices.values()
    labels = [f"{test.outputs[i]} from {test.inputs[j]}" for i, j in fit.choices]
    names = sorted((n for n in FORMS if any(n in c.shortlist for c in choices)), key=lambda n: FORMS[n].size)
    rows = [
        [
            FORMS[name].title,
            FORMS[name].size,
            *(_ticked(c.errors.get(name), name == c.chosen) for c in choices),
        ]
        for name in names
    ]
    if len(labels) == 1:
        return [Table(["Form", "Parameters", "RMSE"], rows), *(Text(choice.reason) for choice in choices)]
    caption = "RMSE of the output, with each form in that element"
    reasons = [Text(f"{label}. {choice.reason}") for label, choice in zip(labels, choices, strict=True)]
    return [Table(["Form", "Parameters", *labels], rows, caption), *reasons]


def _ticked(error: float | None, chosen: bool) -> str | None:
    return None if error is None else format_number(error) + " ✓" * chosen


@panel("identify-methods", "Methods compared", reads=work.FITS)
def methods(study: Study) -> list[Block]:
    if not set(study.identification.compare) - {study.identification.method}:
        return []
    try:
        test, results = sourcing.sourced_test(study).test, work.fits(study)
    except InputError:
        return []
    fits = [fit for fit in results.values() if isinstance(fit, Fit)]
    names, several = parameter_names(fits), len(test.inputs) * len(test.outputs) > 1
    rows: list[list[Any]] = []
    remarks: list[Block] = []
    told = set(fits[0].warnings if fits and fits[0].method == study.identification.method else ())
    for fit in fits:
        title, use = fit.title, Button("Use", actions.use_model.bind(method=fit.method))
        for i, j in np.ndindex(len(test.outputs), len(test.inputs)):
            element = [f"{test.outputs[i]} from {test.inputs[j]}"] * several
            values = [value_of(fit.elements[i][j], name) if fit.elements else None for name in names]
            scores = ["" if j else score for score in _scores(fit, i).values()]
            rows.append(["" if i or j else title, *element, *values, *scores, "" if i or j else use])
        remarks += [Text(f"{title}: {text}") for text in fit.warnings if text not in told]
    failed = [Text(f"{METHODS[key]}: {why}") for key, why in results.items() if isinstance(why, str)]
    if not fits:
        return [*failed]
    header = [
        "Method",
        *["Element"] * several,
        *(PARAMETERS[name].symbol for name in names),
        *_scores(fits[0], 0),
        "",
    ]
    return [Table(header, rows), *failed, *([Folded("Warnings on these", remarks)] if remarks else [])]


@panel(
    "identify-preview",
    "The record as it was read",
    reads=(*work.RECORD, "identification.stretch", "identification.spectrum"),
)
def preview(study: Study) -> list[Block]:
    attachment = study.identification.record
    try:
        sheet = sourcing.sheet(study)
    except InputError:
        return []
    record, roles = sheet.record, sheet.roles
    role = {roles.time: f"Time ({sourcing.clock_unit(study, sheet)})"}
    role |= {column: f"Input {j + 1}" for j, column in enumerate(roles.inputs)}
    role |= {column: f"Output {i + 1}" for i, column in enumerate(roles.outputs)}
    if sourcing.is_spectrum(study):
        read = spectrum.reading(study)
        first, second = spectrum.PARTS[read.coordinates]
        role = {read.drive: "Input's amplitude", read.frequency: f"Frequency ({read.frequency_unit})"}
        role |= {read.first: first, read.second: f"Minus {second.lower()}" if read.negated else second}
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
    if not (fit := _fit_if_any(study)) or fit.plant.shape[1] > 1 or not study.identification.record:
        return []
    (outputs, inputs), blocks = study.plant.shape, list[Block]()
    if outputs == fit.plant.shape[0]:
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
