"""A study as a link and as a file. Whatever an earlier release wrote must keep its meaning.

A link is "v<version>." and the study's JSON, compressed with zlib (whose checksum detects damage), in
base64url. A file is JSON: {"format", "version", "study", "files"}, where "files" maps the digest of each
attachment to its content, compressed in the same way. Both hold the completed study: every number that
decides a curve, whether the user set it or fracloop chose it.
"""

import base64
import re
import zlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import orjson

from ..errors import InputError
from ..input_bounds import MAX_LINK_BYTES, MAX_RECORD_BYTES
from ..records.text import decode
from . import version1
from .base import Attachment
from .completion import completed
from .study import Study

VERSION = 2
FORMAT = "fracloop study"
MAX_FILE_BYTES = 30_000_000  # a record at its limit that does not compress, in base64

# READERS[n] makes a study of today from the plain data of format n.
READERS: dict[int, Callable[[dict[str, Any]], Study]] = {1: version1.migrated, VERSION: Study.read}

_LINK = re.compile(r"v([0-9]{1,6})\.([A-Za-z0-9_-]+)")
_NOT_ASCII = re.compile(rb'[\x80-\xff][^"\n]*')  # up to the end of its string
_AROUND_A_LINK = ".,;:!?)]>'\""  # what a mail or chat program may take for the end of the address
_DAMAGED_LINK = "This link is damaged, perhaps cut short when it was copied. Ask for it again."
_DAMAGED_FILE = "This is not a saved fracloop study, or it is damaged. Open a file made with Save."


def to_link(study: Study) -> str:
    """The URL fragment, without "#", that holds the study. Attachments are named in it, not carried."""
    data = orjson.dumps(_plain(study))
    if len(data) > MAX_LINK_BYTES:
        raise InputError(
            f"The study would be larger than {MAX_LINK_BYTES // 1000} kB. "
            "Remove a pinned design, or shorten the notes or the model."
        )
    return f"v{VERSION}.{_pack(data)}"


def from_link(link: str) -> Study:
    """The study in a URL, or in its fragment alone."""
    too_large = f"This link holds more than the {MAX_LINK_BYTES // 1000} kB that a study may have."
    if len(link) > 2 * MAX_LINK_BYTES:
        raise InputError(too_large)
    match = _LINK.fullmatch(link.rpartition("#")[2].strip().rstrip(_AROUND_A_LINK))
    if not match:
        raise InputError(_DAMAGED_LINK)
    version = _known(int(match[1]), "link")
    data = _unpack(match[2], MAX_LINK_BYTES, _DAMAGED_LINK, too_large)
    return _study(_object(data, _DAMAGED_LINK), version, "link")


def to_file(study: Study, files: Mapping[str, bytes] | None = None) -> bytes:
    """The saved form of a study, with those of its attachments whose content is in `files` (by digest)."""
    files = files or {}
    carried = {a.digest: files[a.digest] for a in study.attachments() if a.digest in files}
    if sum(map(len, carried.values())) > MAX_RECORD_BYTES:
        raise InputError(f"A saved study holds at most {MAX_RECORD_BYTES // 10**6} MB of records.")
    packed = {digest: _pack(content) for digest, content in carried.items()}
    document = {"format": FORMAT, "version": VERSION, "study": _plain(study), "files": packed}
    return orjson.dumps(document, option=orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE)


def from_file(content: bytes) -> tuple[Study, dict[str, bytes]]:
    """A saved study, and the content of its attachments by digest."""
    too_large = f"This file is too large: a study holds at most {MAX_RECORD_BYTES // 10**6} MB."
    # Parsed JSON takes many times its size in memory, and only the study, not the records, has structure.
    marks = sum(content.count(mark) for mark in (b",", b"[", b"{"))
    if len(content) > MAX_FILE_BYTES or marks > MAX_LINK_BYTES:
        raise InputError(f"{too_large} Is it a record rather than a saved study?")
    document = _object(_as_utf8(content), _DAMAGED_FILE)
    version, data, packed = document.get("version"), document.get("study"), document.get("files", {})
    if document.get("format") != FORMAT or (type(version), type(data), type(packed)) != (int, dict, dict):
        raise InputError(_DAMAGED_FILE)
    study = _study(document["study"], _known(document["version"], "file"), "file")
    to_link(study)  # what is opened must also fit in the address bar

    files, room = {}, MAX_RECORD_BYTES
    for digest in {attachment.digest for attachment in study.attachments()} & packed.keys():
        files[digest] = _unpack(packed[digest], room, _DAMAGED_FILE, too_large)
        room -= len(files[digest])
        if Attachment.digest_of(Attachment.proof_of(files[digest])) != digest:
            raise InputError(_DAMAGED_FILE)
    return study, files


def _as_utf8(content: bytes) -> bytes:
    """An editor may have saved the file again in UTF-16 or in a Windows code page."""
    try:
        if b"\0" in content[:8]:
            return decode(content).encode()
        with suppress(UnicodeDecodeError):
            return content.decode("utf-8-sig").encode()
        # The code page is guessed from the start of a text, so that is given only the user's own words.
        words = iter(decode(b"\n".join(_NOT_ASCII.findall(content))).split("\n"))
        return _NOT_ASCII.sub(lambda _: next(words, "").encode(), content)
    except InputError:
        raise InputError(_DAMAGED_FILE) from None


def _plain(study: Study) -> dict[str, Any]:
    if not study.is_whole():
        raise TypeError("Part of this study is hidden. To link to it, a view must read all of it.")
    return completed(study).model_dump(mode="json")


def _known(version: int, kind: str) -> int:
    if version > VERSION:
        raise InputError(f"This {kind} was made by a newer fracloop (format {version}). Upgrade to open it.")
    if version < 1:
        raise InputError(f"This {kind} is damaged: there is no format {version}.")
    return version


def _study(data: dict[str, Any], version: int, kind: str) -> Study:
    try:
        return READERS[version](data)
    except InputError as error:
        raise InputError(f"The study in this {kind} cannot be used. {error}") from None


def _object(data: bytes, damaged: str) -> dict[str, Any]:
    try:
        value = orjson.loads(data)
    except orjson.JSONDecodeError:
        raise InputError(damaged) from None
    if not isinstance(value, dict):
        raise InputError(damaged)
    return value


def _pack(data: bytes) -> str:
    return base64.urlsafe_b64encode(zlib.compress(data)).decode().rstrip("=")


def _unpack(text: Any, limit: int, damaged: str, too_large: str) -> bytes:
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(base64.urlsafe_b64decode(text + "=="), limit + 1)
    except (TypeError, ValueError, zlib.error):
        raise InputError(damaged) from None
    if len(data) > limit:
        raise InputError(too_large)
    if not inflater.eof:
        raise InputError(damaged)
    return data
