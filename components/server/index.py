"""The index page: what a browser with an empty cache must fetch before the first plot."""

import re
from importlib.metadata import version
from importlib.resources import files
from typing import Any

from dash import Dash
from flask import Response, request

from . import settings

ASSETS = settings.ROOT / "assets"
MAIN = "js/main.js"
PLOTLY = f"/_plotly-{version('plotly')}.js"
STYLES = "/assets/_all.css"  # among the others, so that their relative addresses hold

INDEX = f"""<!DOCTYPE html>
<html lang="en">
<head>{{%metas%}}<title>{{%title%}}</title>
<link rel="icon" href="{settings.PREFIX}/assets/logo.svg">{{%css%}}</head>
<body><noscript>fracloop needs JavaScript.</noscript>{{%app_entry%}}
<footer>{{%config%}}{{%scripts%}}{{%renderer%}}
<script id="plotly" src="{settings.PREFIX}{PLOTLY}" async></script></footer></body>
</html>"""

# Dash would send these with every page: its table, and a polyfill for browsers too old for our own scripts.
_UNUSED = re.compile(r'<script src="[^"]*/dash/(dash_table/|deps/polyfill)[^"]*"></script>')
_IMPORT = re.compile(r'(?:\bfrom|^import) "(\.[^"]+)";', re.MULTILINE)


class Dashboard(Dash):
    """Dash with one style sheet for all of ours, and no script that is not used."""

    def __init__(self, name: str, **options: Any) -> None:
        super().__init__(
            name,
            assets_folder=str(ASSETS),
            assets_ignore=r"\.(css|js)$",
            external_stylesheets=[settings.PREFIX + STYLES],
            external_scripts=[{"src": f"{settings.PREFIX}/assets/{MAIN}", "type": "module"}],
            index_string=INDEX,
            **options,
        )
        self.server.add_url_rule(PLOTLY, view_func=_plotly)
        self.server.add_url_rule(STYLES, view_func=_styles)
        # Named at once, or the browser finds each module only when the one that imports it has arrived.
        self.preloads = "".join(
            f'<link rel="modulepreload" href="{settings.PREFIX}/assets/{name}">' for name in _imported()
        )

    def interpolate_index(self, **parts: str) -> str:
        scripts = _UNUSED.sub("", parts["scripts"]) + self.preloads
        return str(super().interpolate_index(**parts | {"scripts": scripts}))


def _imported() -> list[str]:
    """The modules that the main one needs before it can run."""
    found = [(ASSETS / MAIN).resolve()]
    for module in found:
        for name in _IMPORT.findall(module.read_text(encoding="utf-8")):
            if (path := (module.parent / name).resolve()) not in found:
                found.append(path)
    return [path.relative_to(ASSETS.resolve()).as_posix() for path in found[1:]]


def _styles() -> Any:
    sheets = b"\n".join(path.read_bytes() for path in sorted(ASSETS.glob("*.css")))
    response = Response(sheets, mimetype="text/css", headers={"Cache-Control": "no-cache"})
    response.add_etag()
    return response.make_conditional(request)


def _plotly() -> Response:
    script = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    return Response(script, mimetype="text/javascript", headers={"Cache-Control": "max-age=31536000"})
