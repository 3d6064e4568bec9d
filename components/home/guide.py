"""The guide above every page: the steps of a lesson, what to change, and the published figures."""

from html import escape

from core.examples import EXAMPLES, Published
from core.study import Study
from core.study.guide import Guide, Step
from core.study.steps import at_step

from ..blocks import Block, Button, Html, Table, Text
from ..server.cache import cached
from ..views import Goto, action, panel

PAGES = {
    "/model": "Model",
    "/identify": "Identify",
    "/interaction": "Interaction",
    "/decouple": "Decouple",
    "/simulate": "Simulate",
    "/export": "Export",
}


KEEP = "A step's button puts its own settings back. To keep your changes, move on by the bar at the top."


def step_name(step: Step) -> str:
    return step.label.strip() or PAGES[step.page]


@action
def go(study: Study, value: None, index: int) -> Goto:
    reached = at_step(study, index)
    return Goto(reached.guide.steps[index].page, reached)


@action
def leave(study: Study, value: None) -> Study:
    return study.changed({"guide": Guide(), "title": "", "notes": ""})


@panel("guide-steps", reads=("guide",))
def steps(study: Study) -> list[Block]:
    guide = study.guide
    if not guide.steps:
        return []
    buttons = "".join(
        f'<button type="button" class="button{" primary" * (k == guide.current)}" '
        f'data-edit="{escape(go.bind(index=k).edit())}"{" aria-current=step" * (k == guide.current)}>'
        f"{k + 1}. {escape(step_name(step))}</button>"
        for k, step in enumerate(guide.steps)
    )
    strip = Html(f'<div class="steps" role="group" aria-label="Steps of the guide">{buttons}</div>')
    return [strip, Text(guide.steps[guide.current].text)]


@cached
def _figures(key: str) -> list[Published]:
    return list(EXAMPLES[key].figures())


def published(study: Study) -> list[Block]:
    """The paper's figures beside ones computed now, for the example as it opens."""
    if study.guide.example not in EXAMPLES:
        return []
    rows = [(f.quantity, f.published, f.shown, f.reason) for f in _figures(study.guide.example)]
    caption = "Computed now, with the example's own settings: your changes do not move them."
    return [
        Table(
            ["Figure", EXAMPLES[study.guide.example].reference, "Computed", "Why they differ"], rows, caption
        )
    ]


@panel("guide-more", reads=("guide.suggestions", "guide.source", "guide.example"))
def more(study: Study) -> list[Block]:
    guide = study.guide
    items = "".join(f"<li>{escape(line)}</li>" for line in guide.suggestions.splitlines() if line.strip())
    return [
        *([Html(f'<ul class="suggestions">{items}</ul>')] if items else []),
        *([Text(KEEP)] if items else []),
        *published(study),
        *([Text(f"Source: {guide.source}")] if guide.source else []),
        Button("Close the guide", leave.bind()),
    ]
