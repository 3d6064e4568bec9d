"""Numbers as people and programs spell them."""

import math
import re
from collections.abc import Iterable

MAX_LENGTH = 64  # of a cell that can hold a number or a date

_MISSING = {"", "-", "--", "---", "—", "?", "na", "n/a", "nan", "-nan", "null", "none", "#n/a", "<na>"}
_MISSING |= {"inf", "+inf", "-inf", "infinity", "-infinity", "#nv", "#div/0!", "#value!", "#num!"}
_FAILURES = re.compile(  # what historians and loggers write in the place of a reading
    r"bad( input| data| value)?|no (data|result|sample)|i/o timeout|comm fail|scan off|pt created|calc failed"
    r"|not connect(ed)?|intf shut|(over|under) ?(range|flow)|[-+]over|burnout|invalid|\*{3,}|#{3,}"
)
_SWITCHES = {"true": 1.0, "false": 0.0, "on": 1.0, "off": 0.0, "yes": 1.0, "no": 0.0}
_SIGNS: dict[int, str | int] = {}
_SIGNS |= str.maketrans({"−": "-", "–": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_SIGNS |= {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}  # full-width digits and signs
_UNIT = re.compile(r"(?<=\d) ?(%|°[CF]?|º[CF]|℃|[CFKVAWs]|m[sVAm]|sec|min|cm|rpm|bar|kPa|Hz)$")


def _pattern(mark: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[ '{other}]\d{{3}})+"
    return re.compile(rf"[-+]?(?:(?:\d+|{grouped})(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eEdD][-+]?\d+)?", re.ASCII)


_SPELLING = {".": _pattern(".", ","), ",": _pattern(",", ".")}
_PLAIN = {
    ".": str.maketrans({",": "", " ": "", "'": "", "d": "e", "D": "e"}),
    ",": str.maketrans({",": ".", ".": "", " ": "", "'": "", "d": "e", "D": "e"}),
}


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_failure(cell: str) -> bool:
    return bool(_FAILURES.fullmatch(cell[:MAX_LENGTH].lower()))


def unit_of(cell: str) -> str:
    """The unit written after a number, as in "21.5 °C"."""
    match = _UNIT.search(cell.translate(_SIGNS))
    return match[1] if match else ""


def number(cell: str, mark: str) -> float | None:
    """The value of a cell whose decimal mark is `mark`, or None if it is not a number so spelled."""
    if len(cell) > MAX_LENGTH:
        return None
    text = _UNIT.sub("", cell.translate(_SIGNS)).removeprefix("'")
    if not _SPELLING[mark].fullmatch(text):
        return _SWITCHES.get(cell.lower())
    value = float(text.translate(_PLAIN[mark]))
    return value if math.isfinite(value) else math.nan


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def mark_shown(cells: Iterable[str]) -> str | None:
    """The decimal mark that most cells prove: "0,5" proves the comma, "1,234" and "12" prove nothing."""
    votes = 0
    for cell in cells:
        if "." in cell or "," in cell:
            votes += (number(cell, ".") is not None) - (number(cell, ",") is not None)
    return None if votes == 0 else "." if votes > 0 else ","
