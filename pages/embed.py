"""/embed/<name>: one live plot without the frame, for an iframe in a course page."""

from collections.abc import Sequence
from typing import Any

from dash import html

from components.page import Page
from components.sharing import embedded, offline  # noqa: F401  (the dialog calls the actions of `offline`)
from components.views import Plot, href


def layout(pages: Sequence[Page], name: str) -> Any:
    for page in pages:
        for view in page.views:
            if view.name == name and isinstance(view, Plot):
                link = html.A("Open in fracloop", href=href(page.path), target="_blank", **{"data-keep": ""})
                slots = [part.slot() for part in (view, embedded.sliders, embedded.choices)]
                content = [html.H1(view.title, className="unseen"), *slots, link]
                facts = {"data-path": f"/embed/{name}", "data-title": view.title}
                return html.Div(content, className="page embed", **facts)
    return not_found()


def not_found() -> Any:
    home = html.A("Go to the home page", href=href("/"), className="link", **{"data-keep": ""})
    return html.Div([html.H1("There is no such page"), home], className="page")
