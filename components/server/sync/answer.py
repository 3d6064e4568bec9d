"""Applies a message's edits to its study, and renders the views that no longer match."""

import base64
import logging
from collections.abc import Callable
from typing import Any

import orjson

from core import InputError
from core.cpu_budget import time_limit
from core.examples import EXAMPLES
from core.study import Attachment, Study, completed, from_file, from_link, to_link
from core.study.codec import VERSION

from ...bindings import LESSON, Download, Goto, apply, href
from ...views import VIEWS, View
from .. import cache, files, jobs
from ..request_context import RequestContext, handling
from .message import Edit, Message, read_json

log = logging.getLogger("fracloop")

STEP_SECONDS = 20  # of processor time in the engine, for one edit or view
FAULT = "fracloop could not work this out, which is a fault of its own. The study is unharmed."


def answer(message: Message, upload: bytes = b"", resent: tuple[bytes, ...] = ()) -> dict[str, Any]:
    """`upload` is the file of an edit, and `resent` are files that an earlier answer asked for."""
    proofs = {Attachment.digest_of(proof): proof for proof in message.proofs}
    with handling(RequestContext(proofs=proofs, may_start_jobs=message.start)):
        for key in message.release:
            jobs.release(key)
        for content in resent:
            files.keep("", content)
        try:
            return _Exchange(message.link, upload).run(message)
        except files.FileNeeded as needed:
            return {"need": needed.digest}


class _Exchange:
    def __init__(self, link: str, upload: bytes) -> None:
        self.upload = upload
        self.reply: dict[str, Any] = {}
        try:
            self.study, self.link = _opened(link)
        except InputError as error:
            self.study, self.link = _opened("")
            self.reply["damaged"] = f"{error} The default study is shown instead."

    def run(self, message: Message) -> dict[str, Any]:
        edits = [_guarded(self._edit, edit) for edit in message.edits]
        views = {
            name: _guarded(self._render, VIEWS[name], shown) if name in VIEWS else {"content": None}
            for name, shown in message.views.items()
        }
        plant = self.study.plant
        return self.reply | {
            "link": self.link,
            "edits": edits,
            "views": views,
            "attachments": [attachment.digest for attachment in self.study.attachments()],
            "subject": [signal.label for signal in plant.outputs + plant.inputs],  # a change resets the zoom
        }

    def _edit(self, edit: Edit) -> dict[str, Any]:
        kept: list[dict[str, Any]] = []
        outcome: Any
        if edit.kind == "study":
            outcome, contents = from_file(self.upload)
            kept = [
                _to_keep(files.keep("", data), data) | {"content": _base64(data)}
                for data in contents.values()
            ]
        elif edit.kind == "file":
            attachment = files.keep(str(edit.value), self.upload)
            outcome = apply(self.study, read_json(edit.target), attachment)
            kept = [_to_keep(attachment, self.upload)]
        else:
            outcome = apply(self.study, read_json(edit.target), edit.decoded())

        if isinstance(outcome, Download):
            data = outcome.content.encode() if isinstance(outcome.content, str) else outcome.content
            return {"download": {"name": outcome.name, "mime": outcome.mime, "content": _base64(data)}}
        study = outcome.study if isinstance(outcome, Goto) else outcome
        study = completed(study)
        self.link, self.study = to_link(study), study
        return {"keep": kept} | ({"goto": href(outcome.path)} if isinstance(outcome, Goto) else {})

    def _render(self, view: View[Any], shown: str) -> dict[str, Any]:
        key = view.key(self.study)
        if key == shown:
            return {"key": key}
        return {"key": key, "content": orjson.Fragment(cache.remember(key, lambda: view.content(self.study)))}


def _opened(link: str) -> tuple[Study, str]:
    """The completed study of a link, and the link that spells it out."""
    if not link.startswith(f"v{VERSION}."):
        link = _spelled_out(link)
    study = from_link(link)
    whole = completed(study)
    return whole, link if whole is study and link[-1].isalnum() else to_link(whole)


@cache.cached
def _spelled_out(link: str) -> str:
    """A new study, a lesson by its name, and a link of an older format each take some tuning: once only."""
    if link.startswith(LESSON) and (example := EXAMPLES.get(link.removeprefix(LESSON))):
        return to_link(example.study())
    return to_link(from_link(link) if link else Study())


def _guarded(step: Callable[..., dict[str, Any]], *arguments: Any) -> dict[str, Any]:
    """One edit or view that fails or must wait does not hold up the others."""
    try:
        with time_limit(STEP_SECONDS):
            return step(*arguments)
    except InputError as error:
        return {"error": str(error), "position": error.position}
    except jobs.Pending as pending:
        return {"job": vars(pending)}
    except Exception as error:
        log.exception("A view or an edit failed.")
        return {"error": FAULT, "fault": type(error).__name__}


def _to_keep(attachment: Attachment, content: bytes) -> dict[str, Any]:
    return {"digest": attachment.digest, "proof": Attachment.proof_of(content)}


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
