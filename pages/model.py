"""/model: enter the plant, and see it as it was understood."""

from components import widgets
from components.model import editor, understood, views
from components.page import Page, workbench
from components.whatif import sliders

page = Page(
    "/model",
    "Model",
    "How does the plant respond?",
    workbench(
        [
            editor.editor,
            sliders.plant,
            widgets.folded("Names and units", [editor.names]),
            widgets.folded("Size and end time", [editor.size_and_horizon]),
        ],
        [
            understood.formula,
            widgets.tabs({"Step": [views.step_grid], "Bode": [views.bode_grid]}),
            views.verdict,
            views.elements,
        ],
    ),
)
