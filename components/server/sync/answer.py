"""Applies a message's edits to its study, and renders the views that no longer match."""

import base64
import logging
import math
import threading
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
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
from . import recent
from .message import Edit, Message, read_json
from .steps import Outcome, perform

log = logging.getLogger("fracloop")

STEP_SECONDS = 60  # of processor time in the engine, for one edit or view
FAULT = "fracloop could not work this out, which is a fault of its own. The study is unharmed."

_tuning_the_default = threading.Lock()  # so that a class, which all asks for it at once, waits for one tuning


def answer(message: Message, upload: bytes = b"", resent: tuple[bytes, ...] = ()) -> dict[str, Any]:
    """`upload` is the file of an edit, and `resent` are files that an earlier answer asked for."""
    proofs = {Attachment.digest_of(proof): proof for proof in message.proofs}
    with handling(RequestContext(proofs=proofs, may_start_jobs=message.start)):
        for key in message.release:
            jobs.release(key)
        for content in resent:
            files.keep("", content)
        try:
            return _Exchange(message, upload).run()
        except files.FileNeeded as needed:
            return {"need": needed.digest}


def warm_up() -> None:
    """Tune the default study before the first visitor asks for it."""
    _open("")


class _Exchange:
    """Its steps change nothing here, since one may go on after the answer has left."""

    def __init__(self, message: Message, upload: bytes) -> None:
        self.message, self.upload, self.link = message, upload, message.link

    def run(self) -> dict[str, Any]:
        message, reply = self.message, {}
        opening = self._open()
        if "error" in opening:
            reply["damaged"] = f"{opening['error']} The default study is shown instead."
            self.link = ""
            opening = self._open()
        if "link" not in opening:
            edits, views = [opening] * len(message.edits), dict.fromkeys(message.views, opening)
            return {"link": message.link, "edits": edits, "views": views, "attachments": [], "subject": []}
        edits = [self._edit(edit) for edit in message.edits]
        study = _study_of(self.link)
        return reply | {
            "link": self.link,
            "edits": edits,
            "views": self._views(study),
            "attachments": [attachment.digest for attachment in study.attachments()],
            # A change resets the zoom.
            "subject": [signal.label for signal in study.plant.outputs + study.plant.inputs],
        }

    def _open(self) -> Outcome:
        if recent.get(self.link):
            return {"link": self.link}
        key = cache.key_of("open", self.link)
        outcome = _perform({key: partial(_guarded, _open, self.link, seconds=math.inf)})[key]
        self.link = outcome.get("link", self.link)
        return outcome

    def _edit(self, edit: Edit) -> Outcome:
        key = cache.key_of("edit", self.link, edit.model_dump_json(), self.upload, self.message.proofs)
        outcome = _perform({key: partial(_guarded, _edited, _study_of(self.link), edit, self.upload)})[key]
        self.link = outcome.pop("link", self.link)
        return outcome

    def _views(self, study: Study) -> dict[str, Outcome]:
        shown = self.message.views
        keys = {name: VIEWS[name].key(study) for name in shown if name in VIEWS}
        stale = {key: VIEWS[name] for name, key in keys.items() if key != shown[name]}
        drawn = _perform(
            {key: partial(_guarded, _drawn, view, key, study) for key, view in stale.items()},
            self.message.unseen,
        )
        for outcome in drawn.values():
            if "content" in outcome:
                outcome["content"] = orjson.Fragment(outcome["content"])
        known = {name: drawn.get(key, {"key": key}) for name, key in keys.items()}
        return {name: known.get(name, {"content": None}) for name in shown}


def _perform(work: dict[str, Callable[[], Outcome]], can_wait: bool = False) -> dict[str, Outcome]:
    outcomes = perform(work, can_wait)
    for outcome in outcomes.values():
        if "need" in outcome:
            raise files.FileNeeded(outcome["need"])
    return outcomes


def _open(link: str) -> Outcome:
    with nullcontext() if link else _tuning_the_default:
        study, link = _opened(link)
    recent.keep(link, study)
    return {"link": link}


def _study_of(link: str) -> Study:
    """The study of a link that a step has given, perhaps in another process."""
    return recent.get(link) or recent.keep(link, _opened(link)[0])


def _edited(study: Study, edit: Edit, upload: bytes) -> Outcome:
    kept: list[dict[str, Any]] = []
    outcome: Any
    if edit.kind == "study":
        outcome, contents = from_file(upload)
        kept = [
            _to_keep(files.keep("", data), data) | {"content": _base64(data)} for data in contents.values()
        ]
    elif edit.kind == "file":
        attachment = files.keep(str(edit.value), upload)
        outcome = apply(study, read_json(edit.target), attachment)
        kept = [_to_keep(attachment, upload)]
    else:
        outcome = apply(study, read_json(edit.target), edit.decoded())

    if isinstance(outcome, Download):
        data = outcome.content.encode() if isinstance(outcome.content, str) else outcome.content
        return {"download": {"name": outcome.name, "mime": outcome.mime, "content": _base64(data)}}
    study = completed(outcome.study if isinstance(outcome, Goto) else outcome)
    recent.keep(link := to_link(study), study)
    return {"link": link, "keep": kept} | ({"goto": href(outcome.path)} if isinstance(outcome, Goto) else {})


def _drawn(view: View[Any], key: str, study: Study) -> Outcome:
    return {"key": key, "content": cache.remember(key, lambda: view.content(study))}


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


def _guarded(step: Callable[..., Outcome], *arguments: Any, seconds: float = STEP_SECONDS) -> Outcome:
    """One edit or view that fails or must wait does not hold up the others."""
    try:
        with time_limit(seconds):
            return step(*arguments)
    except InputError as error:
        return {"error": str(error), "position": error.position}
    except jobs.Pending as pending:
        return {"job": vars(pending)}
    except files.FileNeeded as needed:
        return {"need": needed.digest}
    except Exception as error:
        log.exception("A view or an edit failed.")
        return {"error": FAULT, "fault": type(error).__name__}


def _to_keep(attachment: Attachment, content: bytes) -> dict[str, Any]:
    return {"digest": attachment.digest, "proof": Attachment.proof_of(content)}


def _base64(content: bytes) -> str:
    return base64.b64encode(content).decode()
