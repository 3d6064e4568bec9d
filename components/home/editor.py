"""A teacher's own lesson: the study's title and notes, and its steps."""

from collections.abc import Mapping
from typing import Any

from dash import html

from core import InputError
from core.evaluation.goals import CRITERIA
from core.study import Section, Study, with_unit
from core.study.codec import VERSION
from core.study.guide import MAX_STEPS, Look, Step
from core.study.steps import settings_of

from .. import widgets
from ..server.settings import PREFIX
from ..views import Binding, action, controls, field
from .goal import unit_of
from .guide import PAGES


class Screen(Section):
    """The address of the page that the teacher is on, and what is open there (assets/js/look.js)."""

    path: str
    look: Look

    def fields(self) -> dict[str, Any]:
        """Those of a step. The home page has nothing for a step to show."""
        page = self.path.removeprefix(PREFIX).rstrip("/")
        return {"page": page, "look": self.look} if page in PAGES else {}


def _steps(study: Study, index: int) -> list[Step]:
    if not 0 <= index < len(study.guide.steps):
        raise InputError("That step is no longer part of the guide.")
    return list(study.guide.steps)


def _authored(study: Study, changes: Mapping[str, Any]) -> Study:
    return study.changed({**changes, "guide.role": "author", "guide.guess": None})


@action
def add(study: Study, value: Screen | None) -> Study:
    steps = study.guide.steps
    if len(steps) == MAX_STEPS:
        raise InputError(f"A guide has at most {MAX_STEPS} steps. Remove one first.")
    added = {"page": steps[-1].page if steps else "/model", "settings": settings_of(study)}
    added |= value.fields() if value else {}
    return _authored(study, {"guide.steps": [*steps, added], "guide.current": len(steps)})


@action
def store(study: Study, value: bool, index: int) -> Study:
    stored = {"settings": settings_of(study) if value else "", "format": VERSION}
    return _authored(study, {f"guide.steps.{index}": _steps(study, index)[index].changed(stored)})


@action
def retake(study: Study, value: Screen, index: int) -> Study:
    """The step with today's settings and screen, and its own words."""
    stored = store(study, True, index)
    return _authored(stored, {f"guide.steps.{index}": stored.guide.steps[index].changed(value.fields())})


@action
def move_up(study: Study, value: None, index: int) -> Study:
    steps, above = _steps(study, index), max(index - 1, 0)
    steps[above], steps[index] = steps[index], steps[above]
    current = {index: above, above: index}.get(study.guide.current, study.guide.current)
    return _authored(study, {"guide.steps": steps, "guide.current": current})


@action
def remove(study: Study, value: None, index: int) -> Study:
    steps, current = _steps(study, index), study.guide.current
    kept = steps[:index] + steps[index + 1 :]
    return _authored(study, {"guide.steps": kept, "guide.current": max(current - (index <= current), 0)})


@action
def edit_lesson(study: Study, value: None) -> Study:
    return _authored(study, {})


def screen_button(label: str, binding: Binding, title: str) -> Any:
    """A button that sends its action the `Screen`."""
    data = {"data-do": "screen", "data-target": binding.target}
    return html.Button(label, type="button", className="button", title=title, **data)


def _prediction(study: Study, path: str, name: str) -> Any:
    right = {None: "None is marked"} | dict(enumerate(study.at(path).options))
    return widgets.folded(
        f"Ask for a prediction in {name}",
        [
            widgets.text(field(study, f"{path}.question"), f"Question of {name}"),
            widgets.textarea(
                field(study, f"{path}.choices"), f"Choices of {name}, one on each line", minRows=2
            ),
            widgets.select(field(study, f"{path}.answer"), f"Right choice of {name}", right),
            widgets.hint("Readers see the step's text and results once they have answered."),
        ],
    )


def _goal(study: Study, path: str, name: str) -> Any:
    limits = [
        widgets.number(
            field(study, f"{path}.{key}"),
            with_unit(
                f"{c.name[0].upper()}{c.name[1:]} {'over' if c.at_least else 'under'}", unit_of(c, study)
            ),
            optional=True,
            placeholder="any",
        )
        for key, c in CRITERIA.items()
    ]
    return widgets.folded(f"Set a goal in {name}", [html.Div(limits, className="limits")])


def _step(study: Study, k: int) -> list[Any]:
    step, path, name = study.guide.steps[k], f"guide.steps.{k}", f"step {k + 1}"
    retaken = "Store the current settings and, on the step's page, what is open there"
    return [
        widgets.row(
            widgets.text(field(study, f"{path}.label"), f"Name of {name}", placeholder=PAGES[step.page]),
            widgets.select(field(study, f"{path}.page"), f"Page of {name}", PAGES),
            widgets.text(
                field(study, f"{path}.look.control"),
                f"Control of {name}",
                placeholder="the label to point at",
            ),
        ),
        widgets.textarea(field(study, f"{path}.text"), f"Text of {name}", minRows=2),
        _prediction(study, f"{path}.prediction", name),
        _goal(study, f"{path}.goal", name),
        widgets.switch(store.bind(bool(step.settings), index=k), f"Step {k + 1} puts its settings back"),
        widgets.row(
            screen_button(f"Store the current settings in {name}", retake.bind(index=k), retaken),
            widgets.button(f"Move {name} up", move_up.bind(index=k)) if k else None,
            widgets.button(f"Remove {name}", remove.bind(index=k)),
        ),
    ]


@controls("step-editor", reads=("guide", "plant.time_unit"))
def current_step(study: Study) -> list[Any]:
    """Above the page, for the author alone."""
    guide = study.guide
    if guide.step is None or guide.role != "author":
        return []
    return [widgets.folded("Write this step", _step(study, guide.current))]


@controls("guide-editor", reads=("title", "notes", "guide", "plant.time_unit"))
def editor(study: Study) -> list[Any]:
    guide = study.guide
    return [
        widgets.hint(
            "Set the study up on any page and click Add step, at the top. The step remembers the settings, "
            "the page, what is open on it and the control that you last touched. Then Copy link, or Save, "
            "and hand that out: it opens on step 1."
        ),
        widgets.text(field(study, "title"), "Question or title"),
        widgets.textarea(field(study, "notes"), "Introduction", minRows=2),
        *(widgets.group(f"Step {k + 1}", _step(study, k)) for k in range(len(guide.steps))),
        widgets.row(
            widgets.button("Add a step", add.bind(), primary=True),
            widgets.button("Edit the steps on their pages", edit_lesson.bind())
            if guide.steps and guide.role != "author"
            else None,
        ),
        widgets.textarea(field(study, "guide.suggestions"), "Things to try, one on each line", minRows=2),
        widgets.text(field(study, "guide.source"), "Source"),
    ]
