"""The guide above every page: the steps of a lesson, what to change, and the published figures."""

from html import escape
from typing import Annotated

from pydantic import Field

from core.examples import EXAMPLES, Published
from core.study import Study
from core.study.guide import MAX_CHOICES, Guide, Step
from core.study.steps import as_received, at_step

from ..bindings import LESSON, to_json
from ..blocks import Block, Button, Html, Table, Text
from ..glossary import explained
from ..server.cache import cached
from ..server.settings import PREFIX
from ..views import Goto, action, href, panel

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


def lesson_address(key: str) -> str:
    return f"{href(EXAMPLES[key].stops[0].page)}#{LESSON}{key}"


@action
def go(study: Study, value: None, index: int) -> Goto:
    reached = at_step(study, index)
    return Goto(reached.guide.steps[index].page, reached)


@action
def receive(study: Study, value: str) -> Goto | Study:
    """Someone has opened the lesson's link or file, on the page with the address `value`."""
    begun = as_received(study, value.removeprefix(PREFIX) or "/")
    return Goto(begun.guide.steps[0].page, begun) if begun else study


@action
def guess(study: Study, value: Annotated[int, Field(ge=-1, lt=MAX_CHOICES)]) -> Study:
    return study.changed({"guide.guess": value})


@action
def leave(study: Study, value: None) -> Study:
    return study.changed({"guide": Guide(), "title": "", "notes": ""})


def _step_button(guide: Guide, index: int, label: str, style: str = "", more: str = "") -> str:
    """One that leads to a question says so, for the results to be hidden before they are drawn."""
    asks = guide.changed({"current": index, "guess": None}).is_asking
    return (
        f'<button type="button" class="button {style}" data-step="{index}"{" data-asks" * asks} '
        f'data-edit="{escape(go.bind(index=index).edit())}" {more}>{label}</button>'
    )


def _onward(guide: Guide) -> str:
    """To the next step or, from the last of a built-in lesson, to the next lesson."""
    if guide.current + 1 < len(guide.steps):
        return _step_button(guide, guide.current + 1, "Next", "onward" + " primary" * (not guide.is_asking))
    keys = list(EXAMPLES)
    if guide.example not in keys[:-1]:
        return ""
    key = keys[keys.index(guide.example) + 1]
    address, title = escape(lesson_address(key)), escape(EXAMPLES[key].question)
    return f'<a class="button onward" href="{address}" title="{title}">Next lesson</a>'


def _strip(guide: Guide, step: Step) -> Html:
    """It also carries what assets/js/guide.js needs to arrange the page."""
    buttons = "".join(
        _step_button(
            guide,
            k,
            f"{k + 1}<span>. {escape(step_name(other))}</span>",
            more=f'aria-label="{k + 1}. {escape(step_name(other))}"'
            + " aria-current=step" * (k == guide.current),
        )
        for k, other in enumerate(guide.steps)
    )
    state = {
        "index": guide.current,
        "page": href(step.page),
        "look": step.look,
        "asking": guide.is_asking,
        "role": guide.role,
        "receive": receive.bind().target,
    }
    return Html(
        f'<div class="steps" role="group" aria-label="Steps of the guide" '
        f'data-guide="{escape(to_json(state))}">{buttons}{_onward(guide)}</div>'
    )


def _question(step: Step) -> list[Block]:
    options = step.prediction.options
    return [
        Html(f'<p class="text"><b>Predict:</b> {explained(step.prediction.question, set())}</p>'),
        *(Button(option, guess.bind(k), primary=True) for k, option in enumerate(options)),
        Button("Show the answer", guess.bind(-1), primary=not options),
    ]


def _reply(guide: Guide, step: Step) -> str:
    """What is said of the reader's prediction, as markup to stand before the step's text."""
    options, answer = step.prediction.options, step.prediction.answer
    if guide.guess is None or not 0 <= guide.guess < len(options):
        return ""
    chosen = escape(options[guide.guess])
    if answer is None or answer >= len(options):
        return f"<b>You said: “{chosen}”.</b> "
    if guide.guess == answer:
        return f'<b class="good">Right: “{chosen}”.</b> '
    return f'<b class="warn">Not “{chosen}”, but “{escape(options[answer])}”.</b> '


@panel("guide-steps", reads=("guide",))
def steps(study: Study) -> list[Block]:
    guide = study.guide
    if (step := guide.step) is None:
        return []
    if guide.is_asking:
        return [_strip(guide, step), *_question(step)]
    return [
        _strip(guide, step),
        Html(f'<p class="text" tabindex="-1">{_reply(guide, step)}{explained(step.text, set())}</p>'),
    ]


@cached
def _figures(key: str) -> list[Published]:
    return list(EXAMPLES[key].figures())


def published(study: Study) -> list[Block]:
    """The paper's figures beside ones computed now, for the example as it opens."""
    if study.guide.example not in EXAMPLES:
        return []
    rows = [(f.quantity, f.published, f.shown, f.reason) for f in _figures(study.guide.example)]
    caption = "Computed now, with the example's own settings: your changes do not move them."
    header = ["Figure", EXAMPLES[study.guide.example].reference, "Computed", "Why they differ"]
    return [Table(header, rows, caption)] if rows else []


@panel("guide-more", reads=("guide.suggestions", "guide.source", "guide.example"))
def more(study: Study) -> list[Block]:
    guide, known = study.guide, set[str]()
    lines = [line for line in guide.suggestions.splitlines() if line.strip()]
    items = "".join(f"<li>{explained(line, known)}</li>" for line in lines)
    return [
        *([Html(f'<ul class="suggestions">{items}</ul>')] if items else []),
        *([Text(KEEP)] if items else []),
        *published(study),
        *([Text(f"Source: {guide.source}")] if guide.source else []),
        Button("Close the guide", leave.bind()),
    ]
