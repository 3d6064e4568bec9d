"""What to export, and in which form."""

from typing import Any

from core import InputError
from core.export import LANGUAGES, TARGETS, script, table
from core.export.oustaloup import MAX_ORDER
from core.export.python_control import MAX_PADE
from core.study import Study

from .. import widgets
from ..frame import file_stem
from ..views import Download, action, controls, field
from .results import exported, has_parts, labels, sampled
from .settings import span_controls

SUBJECTS = {"plant": "Plant", "decoupler": "Decoupler", "controller": "Controller"}
FORMS = {
    "settings": "PID settings",
    "c": "C code",
    "arduino": "Arduino sketch",
    "python": "Python class",
    "structured-text": "PLC structured text",
    "matlab": "MATLAB",
    "fomcon": "FOMCON",
    "python-control": "python-control",
    "latex": "LaTeX",
    "sections": "Discrete controller",
}
PARTS = {"decoupler": "Its own elements, with the inner loop open", "controller": "Without the decoupler"}
EXTENSIONS = {"matlab": "m", "fomcon": "m", "python-control": "py", "latex": "tex"}
EXTENSIONS |= {"c": "c", "arduino": "ino", "python": "py", "structured-text": "st"}


def _file_name(study: Study, subject: str, extension: str) -> str:
    """MATLAB runs, and Python imports, only a file whose name is an identifier."""
    stem = "".join(c for c in file_stem(study).replace("-", "_") if c.isascii())
    return f"{subject}_{stem}"[:60].rstrip("_") + f".{extension}"


@action
def download(study: Study, value: None) -> Download:
    options = study.exporting
    if options.form == "sections":
        text = script(sampled(study).discrete, labels(study, "controller"))
        return Download(_file_name(study, "controller", "py"), text, "text/plain")
    if options.form == "settings":
        raise InputError("The settings are on the page and in the report. Choose another form to download.")
    subject = "controller" if options.form in LANGUAGES else options.subject
    return Download(_file_name(study, subject, EXTENSIONS[options.form]), exported(study).text, "text/plain")


@action
def download_table(study: Study, value: None) -> Download:
    return Download(_file_name(study, "sections", "csv"), table(sampled(study).discrete), "text/csv")


@controls(
    "export-controls",
    reads=("exporting", "plant", "scenario.actuators", "structure.decoupler", "control.method"),
)
def side(study: Study) -> list[Any]:
    form, unit = study.exporting.form, study.plant.time_unit or "time unit"

    def optional(name: str, label: str) -> Any:
        return widgets.number(
            field(study, f"exporting.{name}"), label, optional=True, placeholder="automatic"
        )

    def whole(name: str, label: str, most: int, help: str) -> Any:
        return widgets.slider(field(study, f"exporting.{name}"), label, 1, most, step=1, help=help)

    shown = [widgets.select(field(study, "exporting.form"), "Form", FORMS)]
    if form == "settings":
        return [*shown, span_controls(study)]
    if form not in TARGETS:
        shown.append(optional("sample_time", f"Sample time ({unit})"))
    else:
        shown.append(widgets.segmented(field(study, "exporting.subject"), "What to export", SUBJECTS))
        if has_parts(study):
            shown.append(widgets.switch(field(study, "exporting.apart"), PARTS[study.exporting.subject]))
    approximation = [
        whole("order", "Order N", MAX_ORDER, "2N + 1 poles for each power of s."),
        widgets.row(optional("low", f"From (rad/{unit})"), optional("high", f"To (rad/{unit})")),
    ]
    if form == "python-control":
        approximation.append(whole("pade", "Padé order", MAX_PADE, "For each dead time."))
    if form != "latex":
        shown.append(widgets.folded("Approximation", approximation, open=form not in ("fomcon", *LANGUAGES)))
    shown.append(widgets.button("Download", download.bind(), primary=True))
    if form == "sections":
        shown[-1] = widgets.row(shown[-1], widgets.button("As CSV", download_table.bind()))
    return shown
