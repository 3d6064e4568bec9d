"""A teacher's own lesson: the study's title and notes, and its steps."""

from typing import Any

from core import InputError
from core.study import Study
from core.study.codec import VERSION
from core.study.guide import MAX_STEPS, Step
from core.study.steps import settings_of

from .. import widgets
from ..views import action, controls, field
from .guide import PAGES


def _steps(study: Study, index: int) -> list[Step]:
    if not 0 <= index < len(study.guide.steps):
        raise InputError("That step is no longer part of the guide.")
    return list(study.guide.steps)


@action
def add(study: Study, value: None) -> Study:
    steps = study.guide.steps
    if len(steps) == MAX_STEPS:
        raise InputError(f"A guide has at most {MAX_STEPS} steps. Remove one first.")
    added = {"page": steps[-1].page if steps else "/model", "settings": settings_of(study)}
    return study.changed({"guide.steps": [*steps, added], "guide.current": len(steps)})


@action
def store(study: Study, value: bool, index: int) -> Study:
    _steps(study, index)
    return study.changed(
        {
            f"guide.steps.{index}.settings": settings_of(study) if value else "",
            f"guide.steps.{index}.format": VERSION,
        }
    )


@action
def remove(study: Study, value: None, index: int) -> Study:
    steps = _steps(study, index)
    return study.changed({"guide.steps": steps[:index] + steps[index + 1 :]})


def _step(study: Study, k: int, step: Step) -> Any:
    path, name = f"guide.steps.{k}", f"step {k + 1}"
    return widgets.group(
        name.capitalize(),
        [
            widgets.row(
                widgets.select(field(study, f"{path}.page"), f"Page of {name}", PAGES),
                widgets.text(field(study, f"{path}.label"), f"Name of {name}", placeholder=PAGES[step.page]),
            ),
            widgets.textarea(field(study, f"{path}.text"), f"Text of {name}", minRows=2),
            widgets.switch(store.bind(bool(step.settings), index=k), f"Step {k + 1} puts its settings back"),
            widgets.row(
                widgets.button(f"Store the current settings in {name}", store.bind(True, index=k)),
                widgets.button(f"Remove {name}", remove.bind(index=k)),
            ),
        ],
    )


@controls("guide-editor", reads=("title", "notes", "guide"))
def editor(study: Study) -> list[Any]:
    return [
        widgets.hint(
            "Set the study up on any page, come back here and add a step: it remembers those settings. "
            "Then Copy link, or Save, and hand that out."
        ),
        widgets.text(field(study, "title"), "Question or title"),
        widgets.textarea(field(study, "notes"), "Introduction", minRows=2),
        *(_step(study, k, step) for k, step in enumerate(study.guide.steps)),
        widgets.button("Add a step", add.bind(), primary=True),
        widgets.textarea(field(study, "guide.suggestions"), "Things to try, one on each line", minRows=2),
        widgets.text(field(study, "guide.source"), "Source"),
    ]
