"""The sheets of an OpenDocument spreadsheet, packed (.ods) or flat (.fods).

One element can stand for a million equal rows. Spreadsheet libraries fill those in before they can be
counted, so the XML is read directly, with defusedxml, and repeats are counted first.
"""

import datetime as dt
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import repeat
from typing import Any
from xml.etree.ElementTree import Element

from ..cells import MAX_CELLS, MAX_COLUMNS, MAX_PREAMBLE, check_shape
from .sheets import CLOCK_DAYS, EPOCHS, Worksheet

_OFFICE, _TABLE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "style", "text")
)
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")

Runs = list[tuple[list[Any], int]]  # each row, and how many times it stands


def ods_sheets(xml: bytes) -> list[Worksheet]:
    from defusedxml.ElementTree import iterparse

    sheets: list[Worksheet] = []
    hiding: set[str] = set()
    runs: Runs = []
    row: list[Any] = []
    gap = cells = 0
    for _, element in iterparse(io.BytesIO(xml), forbid_dtd=True):
        if element.tag in (f"{_TABLE}table-cell", f"{_TABLE}covered-table-cell"):
            value, count = _value(element), _repeats(element, "columns")
            if value is None:
                gap += count
            else:
                row += ([None] * min(gap, MAX_COLUMNS + 1) + [value] * min(count, MAX_COLUMNS + 1))[
                    : MAX_COLUMNS + 1 - len(row)
                ]
                gap = 0
        elif element.tag == f"{_TABLE}table-row":
            runs.append((row, _repeats(element, "rows")))
            cells += len(row) * runs[-1][1]
            check_shape(len(runs) // 2 - MAX_PREAMBLE, cells=min(cells, MAX_CELLS + 1))
            row, gap = [], 0
        elif element.tag == f"{_TABLE}table":
            hidden = element.get(f"{_TABLE}style-name") in hiding
            sheets.append(Worksheet(element.get(f"{_TABLE}name", ""), hidden, partial(_values, runs)))
            runs = []
        elif element.tag == f"{_STYLE}style":
            if any(part.get(f"{_TABLE}display") == "false" for part in element):
                hiding.add(element.get(f"{_STYLE}name", ""))
        else:
            continue
        element.clear()
    return sheets


def _repeats(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}-repeated", 1)))


def _values(runs: Runs) -> Iterator[list[Any]]:
    last = max((index for index, (row, _) in enumerate(runs) if row), default=-1)
    for row, count in runs[: last + 1]:
        yield from repeat(row, count)


def _value(cell: Element) -> Any:
    match cell.get(f"{_OFFICE}value-type"):
        case "float" | "percentage" | "currency":
            return float(cell.attrib[f"{_OFFICE}value"])
        case "boolean":
            return cell.get(f"{_OFFICE}boolean-value") == "true"
        case "date":
            date = dt.datetime.fromisoformat(cell.attrib[f"{_OFFICE}date-value"])
            elapsed = date.replace(tzinfo=None) - EPOCHS[0]
            return elapsed if 0 <= elapsed.days < CLOCK_DAYS else date
        case "time" if parts := _DURATION.fullmatch(cell.attrib[f"{_OFFICE}time-value"]):
            days, hours, minutes, seconds = (float(part or 0) for part in parts.groups())
            return dt.timedelta(days, seconds, minutes=minutes, hours=hours)
    return " ".join(map(_text, cell.findall(f"{_TEXT}p"))).strip() or None


def _text(element: Element) -> str:
    own = {f"{_TEXT}s": " ", f"{_TEXT}tab": "\t"}.get(element.tag, element.text or "")
    return own + "".join(_text(child) + (child.tail or "") for child in element)
