"""The web server's side: the index page, headers, large scripts, the path prefix, and the command line."""

import argparse
import errno
import functools
import gzip
import logging
import mimetypes
import webbrowser
from collections.abc import Callable
from importlib.metadata import version
from importlib.resources import files
from typing import Any

import waitress
from dash import Dash
from flask import Flask, Response, request

from . import settings
from .sync.route import MAX_REQUEST_BYTES

PLOTLY = f"/_plotly-{version('plotly')}.js"

INDEX = f"""<!DOCTYPE html>
<html lang="en">
<head>{{%metas%}}<title>{{%title%}}</title>
<link rel="icon" href="{settings.PREFIX}/assets/logo.svg">{{%css%}}</head>
<body><noscript>fracloop needs JavaScript.</noscript>{{%app_entry%}}
<footer>{{%config%}}{{%scripts%}}{{%renderer%}}
<script id="plotly" src="{settings.PREFIX}{PLOTLY}" async></script></footer></body>
</html>"""


def install(app: Dash) -> None:
    mimetypes.add_type(
        "text/javascript", ".js"
    )  # the Windows registry may say text/plain, which stops modules
    server = app.server
    server.config["COMPRESS_LEVEL"] = 1  # answers are mostly packed floats, on which more effort gains little
    server.add_url_rule(PLOTLY, view_func=_plotly)
    server.wsgi_app = _without_prefix(server.wsgi_app)

    @server.after_request
    def finish(response: Response) -> Response:
        if response.mimetype == "text/html":  # the browser itself then refuses other hosts and stray scripts
            response.headers["Content-Security-Policy"] = (
                "default-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; object-src 'none'; "
                f"base-uri 'none'; script-src 'self' 'unsafe-eval' {' '.join(app.csp_hashes())}"
            )
        response.headers["X-Content-Type-Options"] = "nosniff"
        is_library = request.path.startswith(("/_dash-component-suites/", PLOTLY))
        if is_library and response.status_code == 200 and "gzip" in request.accept_encodings:
            response.set_data(_compressed(response.get_data()))
            response.headers["Content-Encoding"] = "gzip"
        return response


def main(server: Flask, arguments: list[str] | None = None) -> None:
    """Serve with waitress, which also runs on Windows."""
    parser = argparse.ArgumentParser(prog="fracloop", description="Serve the fracloop dashboard.")
    parser.add_argument("--host", default=settings.HOST, help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=settings.PORT, help="0 for any (default: %(default)s)")
    parser.add_argument("--open", action="store_true", help="open the dashboard in a browser")
    options = parser.parse_args(arguments)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        listener: Any = waitress.create_server(
            server, host=options.host, port=options.port, max_request_body_size=2 * MAX_REQUEST_BYTES
        )
    except (OSError, ValueError) as error:
        remedy = " Choose another with --port." if getattr(error, "errno", 0) == errno.EADDRINUSE else ""
        raise SystemExit(f"Cannot listen on {options.host}, port {options.port}: {error}.{remedy}") from None
    host = f"[{options.host}]" if ":" in options.host else options.host
    address = f"http://{host}:{getattr(listener, 'effective_port', options.port)}{settings.PREFIX}/"
    print(f"fracloop is at {address} (Ctrl+C stops it)", flush=True)
    if options.open:
        webbrowser.open(address)
    listener.run()


def _plotly() -> Response:
    script = (files("plotly") / "package_data" / "plotly.min.js").read_bytes()
    return Response(script, mimetype="text/javascript", headers={"Cache-Control": "max-age=31536000"})


@functools.lru_cache(maxsize=24)
def _compressed(script: bytes) -> bytes:
    """Once per library rather than once per visitor: a class opens the page all at the same time."""
    return gzip.compress(script, 6)


def _without_prefix(application: Callable[..., Any]) -> Callable[..., Any]:
    """A proxy may pass the path prefix on or strip it; both reach the same routes."""

    def wrapped(environ: dict[str, Any], start_response: Callable[..., Any]) -> Any:
        path = environ.get("PATH_INFO", "")
        if settings.PREFIX and f"{path}/".startswith(f"{settings.PREFIX}/"):
            environ["PATH_INFO"] = path.removeprefix(settings.PREFIX) or "/"
        return application(environ, start_response)

    return wrapped
