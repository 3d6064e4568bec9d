"""/embed/<name>: one live plot for an iframe in a course page. It is plain HTML, and loads no Dash."""

from collections.abc import Sequence
from html import escape

from components import frame
from components.page import Page
from components.server import index
from components.sharing import embedded, offline  # noqa: F401  (the dialog calls the actions of `offline`)
from components.views import Plot, href


def documents(pages: Sequence[Page]) -> dict[str, str]:
    """The page of each plot, by its name."""
    return {
        view.name: _document(page, view)
        for page in reversed(pages)  # a plot that stands on two pages leads to the first
        for view in page.views
        if isinstance(view, Plot)
    }


def _document(page: Page, view: Plot) -> str:
    body = (
        f'<main id="shell" data-config="{escape(frame.config())}"><div class="page embed">'
        f'<div id="notice" role="alert"></div><h1 class="unseen">{escape(view.title)}</h1>'
        f"{view.markup()}{embedded.choices.markup()}"
        f'<a href="{href(page.path)}" target="_blank" data-keep>Open in fracloop</a></div>'
        '<div class="messages" role="status"><div id="jobs"></div><div id="toast"></div></div></main>'
    )
    return index.without_dash(body, "js/embed.js")
