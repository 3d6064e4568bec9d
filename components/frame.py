"""What surrounds every page: navigation, the study's title and notes, sharing, saving, and messages."""

import functools
import re
import textwrap
from collections.abc import Sequence
from typing import Any

import dash
import dash_mantine_components as dmc
from dash import html

from core import InputError
from core.study import Study, to_file

from . import widgets
from .bindings import to_json
from .blocks import Block, Folded, Heading, Text
from .figures import CONFIG, template
from .page import Page
from .server import files, settings
from .server.sync.route import MAX_REQUEST_BYTES
from .views import VIEWS, Download, Plot, action, controls, field, href, panel

THEME = {
    "primaryColor": "blue",
    "primaryShade": 8,
    "defaultRadius": "sm",
    "fontFamily": "system-ui, 'Segoe UI', Roboto, Arial, sans-serif",
    "fontSizes": {"xs": "0.8125rem"},
    "respectReducedMotion": True,
}


@panel("study-notes", reads=("title", "notes"))
def study_notes(study: Study) -> list[Block]:
    blocks: list[Block] = [Heading(study.title)] if study.title else []
    if len(study.notes) > 600 or study.notes.count("\n") > 5:  # they would push the plot off the screen
        return [*blocks, Folded(textwrap.shorten(study.notes, 120, placeholder=" …"), [Text(study.notes)])]
    return [*blocks, Text(study.notes)] if study.notes else blocks


@panel("study-plant", reads=("plant.name",))
def study_plant(study: Study) -> list[Block]:
    return [Text(study.plant.name)] if study.plant.name else []


@controls("study-editor", reads=("title", "notes"))
def study_editor(study: Study) -> list[Any]:
    return [
        widgets.text(field(study, "title"), "Title of the study"),
        widgets.textarea(field(study, "notes"), "Notes on the study", minRows=5),
        widgets.hint("They appear above every page, for everyone who opens the link or the file."),
    ]


@action
def save(study: Study, value: None) -> Download:
    held = {a.digest: files.content(a) for a in study.attachments() if files.is_held(a)}
    return Download(f"{file_stem(study)}.fracloop.json", to_file(study, held), "application/json")


@action
def download_csv(study: Study, value: str) -> Download:
    view = VIEWS.get(value)
    figure = view(study) if isinstance(view, Plot) else None
    if figure is None:
        raise InputError("There is no plot to download.")
    return Download(f"{value}.csv", figure.to_csv().encode("utf-8-sig"), "text/csv")


def file_stem(study: Study) -> str:
    """A file name, without its extension, that is safe on every system."""
    return "-".join(re.findall(r"\w+", study.title or study.plant.name)).lower()[:60] or "study"


@functools.cache
def config() -> str:
    """What the scripts need to know, as JSON."""
    return to_json(
        {
            "prefix": settings.PREFIX,
            "maxBytes": MAX_REQUEST_BYTES,
            "csv": download_csv.bind().target,
            "plotly": CONFIG,
            "templates": {"light": template(), "dark": template(dark=True)},
        }
    )


def not_found() -> Any:
    home = html.A("Go to the home page", href=href("/"), className="link", **{"data-keep": ""})
    return html.Div([html.H1("There is no such page"), home], className="page")


def layout(pages: Sequence[Page]) -> Any:
    banners = [item for page in pages for item in page.banner]
    body = [
        html.Button("Skip to the page", className="skip button", **{"data-do": "skip"}),
        _header(pages),
        html.Main(
            [
                html.Div(id="notice", role="alert"),
                html.Div(widgets.place([study_notes, *banners]), className="study-notes"),
                html.Div(
                    [html.Div(study_plant.slot(), className="study-plant"), dash.page_container],
                    className="sheet",
                ),
            ],
            tabIndex="-1",
        ),
        html.Div([html.Div(id="jobs"), html.Div(id="toast")], className="messages", role="status"),
        html.Div(id="math-loader", hidden=True),
    ]
    shell = html.Div(body, id="shell", **{"data-config": config()})
    return dmc.MantineProvider(shell, theme=THEME, defaultColorScheme="auto")


def _header(pages: Sequence[Page]) -> Any:
    def link(label: Any, path: str, **props: Any) -> Any:
        return html.A(label, href=href(path), **props, **{"data-keep": ""})

    notes = dmc.Popover(
        [
            dmc.PopoverTarget(dmc.Button("Notes", variant="default", size="xs", className="button")),
            dmc.PopoverDropdown(study_editor.slot(), w=340),
        ],
        position="bottom-end",
        shadow="md",
        withinPortal=False,
        withRoles=False,
    )
    tools = [
        *(
            html.Button(
                sign, className="button step", title=hint, **{"data-do": name.lower(), "aria-label": name}
            )
            for sign, name, hint in [("↶", "Undo", "Undo (Ctrl+Z)"), ("↷", "Redo", "Redo (Ctrl+Shift+Z)")]
        ),
        notes,
        html.Button("New study", className="button", **{"data-do": "new"}),
        html.Button("Open", className="button", title="Open a saved study", **{"data-do": "open"}),
        widgets.button("Save", save.bind()),
        *(item for page in pages for item in page.header),
        html.Button("Copy link", className="button primary", **{"data-do": "share"}),
        dmc.ColorSchemeToggle(
            lightIcon=html.Span(className="icon moon"),
            darkIcon=html.Span(className="icon sun"),
            variant="default",
            size=30,
            **{"aria-label": "Switch between light and dark"},
        ),
    ]
    return html.Header(
        [
            link([html.Span(className="icon logo"), "fracloop"], "/", className="brand"),
            html.Nav([link(page.name, page.path) for page in pages], **{"aria-label": "Pages"}),
            html.Div(tools, className="actions"),
        ],
        className="top",
    )
