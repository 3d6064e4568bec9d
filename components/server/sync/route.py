"""The HTTP side of the exchange, and the one Dash callback that feeds it."""

import functools
import threading
from typing import Any

import orjson
from dash import ALL, Dash, Input
from flask import Response, request
from werkzeug.exceptions import RequestEntityTooLarge

from core import InputError
from core.input_bounds import MAX_RECORD_BYTES, MAX_TEXT
from core.study.codec import MAX_FILE_BYTES

from ..jobs import pool
from .answer import answer
from .message import MAX_MESSAGE_BYTES, Message, read_json

MAX_REQUEST_BYTES = MAX_FILE_BYTES + MAX_MESSAGE_BYTES
FIRST_PAGE_SECONDS = 2
TOO_LARGE = (
    f"That is too large. A record may have {MAX_RECORD_BYTES // 10**6} MB, "
    f"and a model {MAX_TEXT:,} characters."
)


def install(app: Dash) -> None:
    app.server.config.update(MAX_CONTENT_LENGTH=MAX_MESSAGE_BYTES, MAX_FORM_MEMORY_SIZE=MAX_MESSAGE_BYTES)
    app.server.add_url_rule("/_sync", view_func=_sync, methods=["POST"])
    app.clientside_callback(
        "function () { window.fracloop.changed(window.dash_clientside.callback_context.triggered); }",
        Input({"target": ALL, "kind": ALL, "view": ALL}, "value"),
        Input({"switch": ALL, "view": ALL}, "checked"),
        prevent_initial_call=True,
    )


@functools.cache
def _prepare_for_jobs() -> None:
    """Once in each process that answers, and only after the first visitor's page has had the processor."""
    timer = threading.Timer(FIRST_PAGE_SECONDS, pool.warm)
    timer.daemon = True
    timer.start()


def _sync() -> Response:
    _prepare_for_jobs()
    try:
        if request.mimetype != "multipart/form-data":
            return _json(answer(Message.read(read_json(request.get_data()))))
        request.max_content_length, request.max_form_parts = MAX_REQUEST_BYTES, 16
        message = Message.read(read_json(request.form.get("message", "")))
        upload = request.files["upload"].read() if "upload" in request.files else b""
        return _json(answer(message, upload, tuple(part.read() for part in request.files.getlist("resent"))))
    except InputError as error:
        return _json({"error": str(error)}, 400)
    except RequestEntityTooLarge:
        return _json({"error": TOO_LARGE}, 413)


def _json(reply: dict[str, Any], status: int = 200) -> Response:
    return Response(orjson.dumps(reply), status, {"Cache-Control": "no-store"}, mimetype="application/json")
