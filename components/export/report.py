"""The study as one HTML file: the pages' own views, with everything that they need to draw."""

from collections.abc import Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

from core import InputError
from core.study import Study

from ..blocks import Block, Text, Verdict, to_html
from ..figures import CONFIG
from ..home.guide import published
from ..page import Page
from ..server import settings
from ..sharing.document import credit, document
from ..views import Panel, Plot, View
from .summary import summary

HERE = Path(__file__).parent
WIDTH = 680  # of a plot, in pixels: it fits both A4 and Letter, so nothing is redrawn for printing
TALLEST = 860
PUBLISHED = "Published and computed"


def default_pages(study: Study) -> tuple[str, ...]:
    """Every page that the study has something to say on."""
    used = {
        "/model": True,
        "/identify": study.identification != type(study.identification)(),
        "/interaction": study.plant.shape != (1, 1),
        "/decouple": study.plant.shape != (1, 1),
        "/simulate": True,
    }
    return tuple(path for path, wanted in used.items() if wanted)


def chosen_pages(study: Study) -> tuple[str, ...]:
    return default_pages(study) if study.exporting.pages is None else study.exporting.pages


def report(study: Study, pages: Sequence[Page]) -> str:
    chosen = [page for page in pages if page.path in chosen_pages(study)]
    if not chosen:
        raise InputError("Tick at least one page for the report.")
    figures: list[dict[str, Any]] = []
    title = study.title or study.plant.name or "Study"
    about = [
        text for text in (study.plant.name if study.title else "", study.notes, study.guide.source) if text
    ]
    sections, contents = [], []
    for page in chosen:
        parts: dict[str, View[Any]] = {}  # by their markup, so that a refusal is said once
        for view in page.views:
            parts.setdefault(_view(view, study, figures), view)
        anchor, heading = f"page-{page.name.lower()}", page.question or page.name
        sections.append(_section(anchor, heading, "".join(parts)))
        contents.append((anchor, heading, [view for part, view in parts.items() if part.startswith("<div")]))
    if table := published(study):
        sections.append(_section("published", PUBLISHED, _static(table)))
        contents.append(("published", PUBLISHED, []))
    head = f"<h1>{escape(title)}</h1>{_static([*map(Text, about), *summary(study)])}{_contents(contents)}"
    return document(
        title,
        f"<main>{head}{''.join(sections)}</main><footer>{credit(study)}</footer>",
        data={"figures": figures, "config": CONFIG},
        scripts=[mathjax(), (HERE / "report.js").read_text("utf-8")],
        sheets=[settings.ROOT / "assets" / "views.css", HERE / "report.css"],
        width=str(WIDTH + 40),
    )


def _static(blocks: Sequence[Block]) -> str:
    return to_html(blocks, interactive=False)


def _view(view: View[Any], study: Study, figures: list[dict[str, Any]]) -> str:
    if not isinstance(view, Plot | Panel) or view.on_request:
        return ""
    try:
        result = view(study)
    except InputError as problem:
        return _static([Verdict(str(problem), "warn")])
    if isinstance(result, Sequence):
        content = _static(result)
    elif result is None:
        content = ""
    else:
        figure = result.to_dict()
        height = min(figure["layout"]["height"], TALLEST)
        figures.append(figure | {"layout": figure["layout"] | {"width": WIDTH, "height": height}})
        place = f'id="plot{len(figures) - 1}" style="height:{height}px"'
        content = f'<div {place} role="figure" aria-label="{escape(view.title)}"></div>'
    heading = f"<h3>{escape(view.title)}</h3>" if view.title else ""
    explanation = _static([view.explanation] if view.explanation else [])
    attributes = f'class="view {view.kind}" id="view-{escape(view.name)}"'
    return f"<div {attributes}>{heading}{content}{explanation}</div>" if content else ""


def _contents(sections: Sequence[tuple[str, str, Sequence[View[Any]]]]) -> str:
    """Links to each section, given as (anchor, heading, its views), and to what has a title in it."""

    def link(anchor: str, text: str) -> str:
        return f'<a href="#{escape(anchor)}">{escape(text)}</a>'

    items = []
    for anchor, heading, views in sections:
        inner = "".join(f"<li>{link(f'view-{view.name}', view.title)}</li>" for view in views if view.title)
        items.append(f"<li>{link(anchor, heading)}{inner and f'<ul>{inner}</ul>'}</li>")
    return f'<nav aria-labelledby="contents"><h2 id="contents">Contents</h2><ol>{"".join(items)}</ol></nav>'


def _section(anchor: str, heading: str, content: str) -> str:
    return f'<section id="{escape(anchor)}"><h2 class="page">{escape(heading)}</h2>{content}</section>'


def mathjax() -> str:
    """The MathJax inside Dash, which has no public way to it. Without it, formulas show their LaTeX."""
    source = files("dash") / "dcc" / "async-mathjax.js"
    return source.read_text("utf-8") if source.is_file() else ""
