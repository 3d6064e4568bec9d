"""The dashboard with one more page, /rig, which uses every part of the shell on trivial mathematics."""

import time

import dash
import numpy as np

import app
from components import widgets
from components.blocks import Button, Text
from components.figures import Figure
from components.page import Page, workbench
from components.server import files
from components.views import Goto, action, assign, controls, field, panel, plot
from core import InputError, cpu_budget
from core.study import Attachment, Study

from .slow import count


@action
def attach(study: Study, value: Attachment):
    return study.changed({"identification.record": value})


@action
def note(study: Study, value):
    return study.changed({"notes": repr(value)})


@action
def count_then_leave(study: Study, value: float):
    return Goto("/model", study.changed({"title": f"Counted {count(value, b'abc')}"}))


@controls("rig-controls", reads=("display", "notes"))
def side(study):
    end = study.display.end_time or 1.0
    return [
        widgets.slider(assign("display.end_time", end), "Size", end / 10, end * 10, log=True),
        widgets.switch(note.bind(study.notes == "True"), "Flag"),
        widgets.checklist(note.bind([1] if "1" in study.notes else []), "Parts", {1: "One", None: "Nothing"}),
        widgets.upload("Upload", attach.bind()),
        widgets.paste("Cells", attach.bind()),
        widgets.button("Count briefly", count_then_leave.bind(0.3)),
        widgets.button("Count for long", count_then_leave.bind(60)),
        widgets.text(field(study, "display.editor"), "Editor"),
    ]


@plot("rig-line", "Line", reads=("display.end_time",), on_select=note.bind())
def line(study):
    time.sleep(0.05)
    if study.display.end_time == 13:
        raise InputError("Thirteen is unlucky.")
    figure = Figure(x="x", y="y")
    figure.line(np.linspace(0, 10, 11), np.linspace(0, study.display.end_time or 1, 11), "line")
    return figure


@panel("rig-file", reads=("identification.record",))
def file(study):
    record = study.identification.record
    return (
        [
            Text(f"Holds {files.content(record)[:20].decode()}"),
            Button("Drop", assign("identification.record", None)),
        ]
        if record
        else []
    )


@panel("rig-job", reads=("identification.record", "display.end_time"))
def counted(study):
    record = study.identification.record
    return [Text(f"{count(study.display.end_time or 0.5, files.content(record) if record else b'')} bytes")]


def burn(seconds):
    """Compute as the engine does."""
    end = time.thread_time() + seconds
    while time.thread_time() < end:
        cpu_budget.check()
        sum(range(1000))
    time.sleep(1.6)  # the request has then been answered on any machine


@action
def retitle_slowly(study: Study, value: str):
    burn(0.3)
    return study.changed({"title": value})


@panel("rig-heavy", reads=("display.end_time", "identification.record"))
def heavy(study):
    burn(study.display.end_time)
    record = study.identification.record
    return [Text(f"Burnt {files.content(record).decode() if record else ''}")]


page = Page("/rig", "Rig", "Rig", workbench([side], [file, line, widgets.folded("Job", [counted])]))
dash.register_page("rig", path=page.path, layout=page.layout)
server = app.server


def main():
    app.serving.main(server)
