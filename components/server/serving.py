"""The web server's side: headers, large scripts, and the path prefix."""

import functools
import gzip
import io
import mimetypes
import sys
from collections.abc import Callable
from typing import Any

from dash import Dash
from flask import Request, Response, request

from . import settings, turns
from .command import main
from .index import PLOTLY

__all__ = ["install", "main"]

# The Windows registry may say otherwise, and a browser refuses a script or a style sheet of a wrong type.
TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}


class _Request(Request):
    def _get_file_stream(self, *args: Any, **kwargs: Any) -> io.BytesIO:
        """An upload is read whole anyway, and the disk may be full."""
        return io.BytesIO()


def install(app: Dash) -> None:
    for extension, kind in TYPES.items():
        mimetypes.add_type(kind, extension)
    sys.setswitchinterval(turns.SWITCH)
    server = app.server
    server.request_class = _Request
    server.config["COMPRESS_LEVEL"] = 1  # answers are mostly packed floats, on which more effort gains little
    server.wsgi_app = _before_slow_work(_without_prefix(server.wsgi_app))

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


@functools.lru_cache(maxsize=24)
def _compressed(script: bytes) -> bytes:
    """Once per library rather than once per visitor: a class opens the page all at the same time."""
    return gzip.compress(script, 6)


def _before_slow_work(application: Callable[..., Any]) -> Callable[..., Any]:
    def wrapped(environ: dict[str, Any], start_response: Callable[..., Any]) -> Any:
        with turns.taking(turns.Turn()):
            return application(environ, start_response)

    return wrapped


def _without_prefix(application: Callable[..., Any]) -> Callable[..., Any]:
    """A proxy may pass the path prefix on or strip it; both reach the same routes."""

    def wrapped(environ: dict[str, Any], start_response: Callable[..., Any]) -> Any:
        path = environ.get("PATH_INFO", "")
        if settings.PREFIX and f"{path}/".startswith(f"{settings.PREFIX}/"):
            environ["PATH_INFO"] = path.removeprefix(settings.PREFIX) or "/"
        return application(environ, start_response)

    return wrapped
