"""The content of attachments. The browser keeps it; the cache only saves sending it with every request."""

from core import InputError
from core.study import Attachment

from . import cache, request_context


class FileNeeded(request_context.Interruption):
    """The browser holds this file and the cache does not: the browser repeats its request with the file."""

    def __init__(self, digest: str) -> None:
        self.digest = digest


def keep(name: str, data: bytes) -> Attachment:
    """Accept a file from the current visitor."""
    attachment = Attachment.of(name, data)
    if now := request_context.current():
        now.proofs[attachment.digest] = Attachment.proof_of(data)
        now.contents[attachment.digest] = data
    cache.put(f"file:{attachment.digest}", data)
    return attachment


def is_held(attachment: Attachment) -> bool:
    """Whether the visitor has this file. Someone who only has a link to its study does not."""
    now = request_context.current()
    return now is not None and attachment.digest in now.proofs


def content(attachment: Attachment) -> bytes:
    now = request_context.current()
    if now is None or not is_held(attachment):
        raise InputError(
            f"The record “{attachment.name}” is not in this browser: a link carries everything except the "
            "record. Upload it, or open the saved study that contains it."
        )
    if attachment.digest not in now.contents:
        data = cache.get(f"file:{attachment.digest}")
        if data is None:
            raise FileNeeded(attachment.digest)
        now.contents[attachment.digest] = data
    return now.contents[attachment.digest]
