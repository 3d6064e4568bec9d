"""The controls of the identification page."""

from typing import Any

from core import InputError
from core.identification import FROM_TAIL, METHODS, SRIVC_FORMS, TYPED, form_of
from core.models import FORMS, PARAMETERS
from core.study import Study

from .. import widgets
from ..server import files
from ..views import controls, field
from . import actions, sourcing, spectrum, spectrum_side, typed_side, work

_CLOCK_UNITS = {"s": "s", "ms": "ms", "us": "µs", "ns": "ns", "min": "min", "h": "h", "d": "days"}


@controls("identify-source", reads=("identification.record", "identification.test"))
def source(study: Study) -> list[Any]:
    section, opener = study.identification, actions.open_record.bind()
    if section.record is not None:
        remove = widgets.button("Remove", opener)
        return [widgets.row(widgets.upload("Upload a record", opener, primary=False), remove)]
    plants = {"model": "The current model", "P1": "Gude's process P1", "P2": "Gude's process P2"}
    signal = actions.choose_test.bind(section.test.signal, name="signal")
    return [
        widgets.upload("Upload a record", opener),
        widgets.hint(
            "A time test or a frequency response, as text, a workbook or .mat. You can drop it here."
        ),
        widgets.select(
            actions.choose_test.bind(section.test.plant, name="plant"), "Or simulate a test on", plants
        ),
        widgets.row(
            widgets.select(signal, "Signal", {"step": "Steps", "prbs": "PRBS"}),
            widgets.number(field(study, "identification.test.noise"), "Noise (%)"),
        ),
    ]


@controls("identify-columns", reads=(*work.RECORD, "identification.stretch", "identification.spectrum"))
def columns(study: Study) -> list[Any]:
    try:
        sheet = sourcing.sheet(study)
    except InputError:
        # The verdict gives the message. It may ask a question, so the answers are in plain sight.
        return (
            _reading(study)
            if study.identification.record and files.is_held(study.identification.record)
            else []
        )
    domain = actions.choose_domain.bind("frequency" if sourcing.is_spectrum(study) else "time")
    kinds = {"time": "A test in time", "frequency": "A frequency response"}
    how = widgets.folded(
        "How the file is read",
        [widgets.select(domain, "Kind of data", kinds), *_reading(study, sheet.record.sheets)],
    )
    if sourcing.is_spectrum(study):
        return [*spectrum_side.columns(study), how]
    stretch, roles, names = study.identification.stretch, sheet.roles, dict(enumerate(sheet.record.names))
    unit = actions.choose_clock_unit.bind(sourcing.clock_unit(study, sheet))
    time = actions.choose_columns.bind(roles.time, role="time")
    signals = {column: name for column, name in names.items() if column != roles.time}
    shown = [
        widgets.row(
            widgets.select(time, "Time", {None: "None", **names}), widgets.select(unit, "Unit", _CLOCK_UNITS)
        )
    ]
    if roles.time is None:
        shown.append(widgets.number(field(study, "identification.stretch.sample_time"), "Time between rows"))
    shown.append(
        widgets.checklist(actions.choose_columns.bind(roles.inputs, role="inputs"), "Inputs", signals)
    )
    if not roles.inputs:
        shown.append(widgets.number(field(study, "identification.stretch.step_size"), "Size of the step"))
    shown.append(
        widgets.checklist(actions.choose_columns.bind(roles.outputs, role="outputs"), "Outputs", signals)
    )
    given = {level.input: level.value for level in stretch.before}
    levels = [
        widgets.number(
            actions.set_level_before.bind(given.get(name), name=name),
            f"{name} before",
            optional=True,
            placeholder="Guess",
        )
        for name in (names[column] for column in roles.inputs if column in names)
    ]
    if levels:
        note = widgets.hint("If the record starts at a step, give the level that it stepped from.")
        shown.append(widgets.folded("Inputs before the record", [note, *levels]))
    return [*shown, how]


def _reading(study: Study, sheets: tuple[str, ...] = ()) -> list[Any]:
    choices: list[tuple[str, str, dict[Any, str]]] = [
        ("decimal", "Decimal mark", {".": "Point (1.5)", ",": "Comma (1,5)"}),
        ("day_first", "Date order", {True: "Day/month", False: "Month/day"}),
        ("stopwatch", "Clock format", {False: "01:06 is hours:minutes", True: "01:06 is minutes:seconds"}),
    ]
    if len(sheets) > 1:
        choices.append(("sheet", "Sheet", dict(enumerate(sheets))))
    return [
        widgets.select(
            actions.choose_reading.bind(getattr(study.identification.reading, name), name=name),
            label,
            {None: "Detect", **options},
        )
        for name, label, options in choices
    ]


@controls(
    "identify-method",
    reads=(
        *work.RECORD,
        *(f"identification.{name}" for name in ("method", "compare", "construction", "fitting", "typed")),
    ),
)
def method(study: Study) -> list[Any]:
    section = study.identification
    chosen, options, used = section.method, METHODS, {section.method, *section.compare}
    if sourcing.is_spectrum(study):
        chosen, options = spectrum.method(study), spectrum.METHODS
        used = {chosen}
    shown = [widgets.select(actions.choose_method.bind(chosen), "Method", options)]
    if TYPED in used:
        shown.append(typed_side.editor(section.typed))
    if "srivc" in used:
        shown.append(
            widgets.select(field(study, "identification.fitting.srivc_form"), "Form for SRIVC", SRIVC_FORMS)
        )
    if used & {*FROM_TAIL, "three-point"}:
        points = [
            widgets.number(field(study, f"identification.construction.{name}"), f"{name.title()} (%)")
            for name in ("low", "middle", "high")
            if name != "middle" or "three-point" in used
        ]
        shown.append(widgets.row(*points))
    return shown


@controls("identify-compare", reads=(*work.RECORD, "identification.compare"))
def compare(study: Study) -> list[Any]:
    if sourcing.is_spectrum(study):
        return [widgets.hint("The automatic method compares the forms, in the table under the plots.")]
    return [widgets.checklist(field(study, "identification.compare"), "Also draw", METHODS)]


@controls(
    "identify-fixed",
    reads=(*work.FIT, "identification.fixing"),
)
def fixed(study: Study) -> list[Any]:
    section = study.identification
    if section.method == TYPED:
        return typed_side.limits(section.typed)
    if sourcing.is_spectrum(study):
        return [widgets.hint(f"Choose the method “{METHODS[TYPED]}”. It starts from this fit.")]
    form = FORMS[form_of(section.method, work.settings(section, section.method)) or "fractional"]
    try:
        test = sourcing.sourced_test(study).test
        elements = {
            (i, j): f"{y} from {u}" for i, y in enumerate(test.outputs) for j, u in enumerate(test.inputs)
        }
    except InputError:
        elements = {}
    element = section.fixing if section.fixing in elements else None
    values = {held.parameter: held.value for held in section.fitting.fixed if held.element == element}
    boxes = [
        widgets.number(
            actions.fix.bind(values.get(name), parameter=name, element=element),
            parameter.symbol,
            optional=True,
            placeholder="Free",
        )
        for name, parameter in PARAMETERS.items()
        if name in form.parameters or name in values
    ]
    shown = [widgets.row(*boxes[k : k + 2]) for k in range(0, len(boxes), 2)]
    if len(elements) > 1:
        choice = field(study, "identification.fixing")
        shown.insert(0, widgets.select(choice, "Element", {None: "Every element", **elements}))
    return shown


@controls("identify-stretch", reads=(*work.RECORD, "identification.stretch", "identification.fitting"))
def stretch(study: Study) -> list[Any]:
    ends = [
        widgets.number(
            field(study, f"identification.stretch.{name}"), label, optional=True, placeholder=name.title()
        )
        for name, label in (("start", "From"), ("end", "To"))
    ]
    if sourcing.is_spectrum(study):
        return [widgets.row(*ends), widgets.hint("The band to fit, in the file's unit of frequency.")]
    state = field(study, "identification.fitting.initial_state")
    share = field(study, "identification.fitting.validation")
    return [
        widgets.row(*ends),
        widgets.hint("Or drag across the plot."),
        widgets.number(share, "Kept for validation (%)", help="The end of the record, left out of the fit."),
        widgets.switch(state, "Estimate the initial state", help="Where the record does not start at rest."),
    ]


@controls("identify-tail-window", reads=work.FITS)
def tail_window(study: Study) -> list[Any]:
    try:
        tails = work.tails(study)
    except InputError:
        return []
    if not tails:
        return []
    low, high = next(iter(tails.values())).window
    return [
        widgets.row(
            widgets.number(actions.move_tail_end.bind(low, end=0, other=high), "Tail from"),
            widgets.number(actions.move_tail_end.bind(high, end=1, other=low), "Tail to"),
        ),
        *(
            [widgets.button("Default window", actions.move_tail.bind())]
            if study.identification.construction.tail
            else []
        ),
    ]


@controls("identify-paste", reads=())
def paste(study: Study) -> list[Any]:
    return [widgets.paste("Cells, with or without their header", actions.open_record.bind())]
