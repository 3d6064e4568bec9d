"""The home page: what this is, one way in, and the lessons."""

from dash import html

from components import widgets
from components.home import editor, gallery, goal, guide
from components.page import Page
from components.views import href
from core.examples import EXAMPLES

_start = [
    html.A(
        "Start the first lesson", href=guide.lesson_address(next(iter(EXAMPLES))), className="button primary"
    ),
    html.Span("or bring a plant of your own:"),
    html.A("Enter a model", href=href("/model"), className="button", **{"data-keep": ""}),
    html.A("Identify one from a test", href=href("/identify"), className="button", **{"data-keep": ""}),
]
_lead = (
    "Identify a plant, see how its loops interact, decouple it and tune it. Any real power of s and any dead "
    "time are computed exactly, and every study is a link that you can share."
)
_guide = [
    guide.steps,
    goal.goal,
    widgets.folded("Things to try, figures and source", [guide.more]),
    editor.current_step,
]
_tools = [
    editor.screen_button("Add step", editor.add.bind(), "Add what is on the screen to a lesson, as a step"),
    html.Button(
        html.Span(className="screen"),
        className="button",
        title="Present: large type for a projector. Esc ends it",
        **{"data-do": "present", "aria-label": "Present", "aria-pressed": "false"},
    ),
]

page = Page(
    "/",
    "Home",
    "Fractional-order multivariable process control",
    html.Div(
        [
            html.P(_lead, className="lead"),
            html.Div(_start, className="start"),
            gallery.examples.slot(),
            widgets.folded("Make your own example", [editor.editor]),
            widgets.folded("Abbreviations and symbols", [gallery.glossary]),
        ],
        className="home",
    ),
    header=_tools,
    banner=[html.Div(widgets.place(_guide), className="guide")],
)
