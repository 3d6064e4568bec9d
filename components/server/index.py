"""The HTML that starts a page: what a browser with an empty cache must fetch before the first plot."""

import functools
import re
from importlib.metadata import version
from typing import Any

from dash import Dash
from flask import Response, request

from ..figures.library import KINDS, plotly_script
from . import settings

ASSETS = settings.ROOT / "assets"
PLOTLY = f"/_plotly-{version('plotly')}-{'-'.join(KINDS)}.js"  # browsers keep it for good
STYLES = "/assets/_all.css"  # among the others, so that their relative addresses hold

_HEAD = (
    f'<link rel="icon" href="{settings.PREFIX}/assets/logo.svg">'
    f'<link rel="stylesheet" href="{settings.PREFIX}{STYLES}">'
)
_PLOTLY = f'<script id="plotly" src="{settings.PREFIX}{PLOTLY}" async></script>'
_NO_SCRIPT = "<noscript>fracloop needs JavaScript.</noscript>"

# Dash would send these with every page: its table, and a polyfill for browsers too old for our own scripts.
_UNUSED = re.compile(r'<script src="[^"]*/dash/(dash_table/|deps/polyfill)[^"]*"></script>')
_IMPORT = re.compile(r'(?:\bfrom|^import) "(\.[^"]+)";', re.MULTILINE)


class Dashboard(Dash):
    """Dash with one style sheet for all of ours, and no script that is not used."""

    def __init__(self, name: str, **options: Any) -> None:
        index = (
            f'<!DOCTYPE html>\n<html lang="en"><head>{{%metas%}}<title>{{%title%}}</title>'
            f"{_HEAD}{{%css%}}</head><body>{_NO_SCRIPT}{{%app_entry%}}"
            f"<footer>{{%config%}}{{%scripts%}}{{%renderer%}}{_module('js/main.js')}{_PLOTLY}</footer></body></html>"
        )
        super().__init__(
            name, assets_folder=str(ASSETS), assets_ignore=r"\.(css|js)$", index_string=index, **options
        )
        self.server.add_url_rule(PLOTLY, view_func=_plotly)
        self.server.add_url_rule(STYLES, view_func=_styles)

    def interpolate_index(self, **parts: str) -> str:
        return str(super().interpolate_index(**parts | {"scripts": _UNUSED.sub("", parts["scripts"])}))


def without_dash(body: str, module: str) -> str:
    """A page of plain markup, with Plotly and one of our modules."""
    metas = '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    return (
        f'<!DOCTYPE html>\n<html lang="en" class="plain"><head>{metas}<title>fracloop</title>'
        f"{_PLOTLY}{_HEAD}{_module(module)}</head><body>{_NO_SCRIPT}{body}</body></html>"
    )


@functools.cache
def _module(name: str) -> str:
    """With all that it imports, or the browser finds each only when the one before it has arrived."""
    found = [(ASSETS / name).resolve()]
    for module in found:
        for imported in _IMPORT.findall(module.read_text(encoding="utf-8")):
            if (path := (module.parent / imported).resolve()) not in found:
                found.append(path)
    first, *rest = (
        f"{settings.PREFIX}/assets/{path.relative_to(ASSETS.resolve()).as_posix()}" for path in found
    )
    preloads = "".join(f'<link rel="modulepreload" href="{address}">' for address in rest)
    return f'<script src="{first}" type="module"></script>{preloads}'


def _styles() -> Any:
    sheets = b"\n".join(path.read_bytes() for path in sorted(ASSETS.glob("*.css")))
    response = Response(sheets, mimetype="text/css", headers={"Cache-Control": "no-cache"})
    response.add_etag()
    return response.make_conditional(request)


def _plotly() -> Response:
    return Response(
        plotly_script(), mimetype="text/javascript", headers={"Cache-Control": "max-age=31536000"}
    )
