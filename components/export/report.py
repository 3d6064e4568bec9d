"""The study as one HTML file: the pages' own views, with everything that they need to draw."""

import base64
import hashlib
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

import orjson

from core import InputError
from core.study import Study, to_file

from ..blocks import Block, Text, Verdict, to_html
from ..figures import CONFIG
from ..home.guide import published
from ..page import Page
from ..server import settings
from ..views import Panel, Plot, View
from .summary import summary

HERE = Path(__file__).parent
WIDTH = 680  # of a plot, in pixels: it fits both A4 and Letter, so nothing is redrawn for printing
TALLEST = 860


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
    title = escape(study.title or study.plant.name or "Study")
    about = [
        text for text in (study.plant.name if study.title else "", study.notes, study.guide.source) if text
    ]
    body = [f"<h1>{title}</h1>", _static([*map(Text, about), *summary(study)])]
    for page in chosen:
        parts = dict.fromkeys(_view(view, study, figures) for view in page.views)  # a refusal is said once
        body.append(f'<section><h2 class="page">{escape(page.question)}</h2>{"".join(parts)}</section>')
    if table := published(study):
        body.append(f'<section><h2 class="page">Published and computed</h2>{_static(table)}</section>')
    saved = base64.b64encode(to_file(study)).decode()
    link = f'<a download="study.fracloop.json" href="data:application/json;base64,{saved}">Save the study</a>'
    footer = f"<footer>Made with fracloop. <span>{link} to open it there.</span></footer>"
    return _document(title, f"<main>{''.join(body)}</main>{footer}", figures)


def _document(title: str, body: str, figures: list[dict[str, Any]]) -> str:
    """Its policy lets only these scripts run, and lets nothing be fetched."""
    data = orjson.dumps({"figures": figures, "config": CONFIG}, option=orjson.OPT_SERIALIZE_NUMPY).decode()
    data = data.replace("<", "\\u003c")  # so that no name can end the script element
    scripts = [_inline(script) for script in _scripts()]
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests)
    policy = f"default-src 'none'; img-src data: blob:; style-src 'unsafe-inline'; script-src {allowed}"
    sheets = (settings.ROOT / "assets" / "views.css", HERE / "report.css")
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        f'<meta name="viewport" content="width={WIDTH + 40}"><title>{title}</title>'
        f"<style>{''.join(sheet.read_text('utf-8') for sheet in sheets)}</style></head>"
        f'<body>{body}<script type="application/json" id="data">{data}</script>'
        f"{''.join(f'<script>{script}</script>' for script in scripts)}</body></html>\n"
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
    return f'<div class="view {view.kind}">{heading}{content}{explanation}</div>' if content else ""


def _scripts() -> list[str]:
    """Plotly, the MathJax that Dash ships, and the code that runs both."""
    sources = (files("plotly") / "package_data" / "plotly.min.js", files("dash") / "dcc" / "async-mathjax.js")
    return [*(source.read_text("utf-8") for source in sources), (HERE / "report.js").read_text("utf-8")]


def _inline(script: str) -> str:
    """The same program, in characters that an HTML parser passes through unchanged."""
    return script.replace("</script", r"<\/script").replace("<!--", r"\x3C!--").replace("\0", r"\x00")
