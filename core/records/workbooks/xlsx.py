"""The sheets of an xlsx workbook, transitional or strict, through openpyxl."""

import datetime as dt
import io
import zipfile
from collections.abc import Iterator
from functools import partial
from typing import Any

from ..cells import MAX_PREAMBLE, check_shape
from .sheets import CLOCK_DAYS, MAX_SHEETS, Worksheet, moment

# For cells and their values, strict OOXML differs only in the names of its vocabularies.
_STRICT = b"http://purl.oclc.org/ooxml/"
_TRANSITIONAL = {
    _STRICT + b"spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    _STRICT + b"officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
    _STRICT + b"drawingml/": b"http://schemas.openxmlformats.org/drawingml/2006/",
    b' conformance="strict"': b"",
}


def xlsx_sheets(archive: zipfile.ZipFile, data: bytes) -> list[Worksheet]:
    import openpyxl  # slow to import, and most records are text

    parts = [name for name in archive.namelist() if "worksheets/" in name][:MAX_SHEETS]
    check_shape(max((archive.read(name).count(b"</row>") for name in parts), default=0) - MAX_PREAMBLE)
    if any(_STRICT in archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml")):
        data = _as_transitional(archive)
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    return [
        Worksheet(str(page.title), page.sheet_state != "visible", partial(_values, page, book.epoch))
        for page in book.worksheets
    ]


def _as_transitional(archive: zipfile.ZipFile) -> bytes:
    with zipfile.ZipFile(out := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            for strict, transitional in _TRANSITIONAL.items():
                part = part.replace(strict, transitional)
            copy.writestr(name, part)
    return out.getvalue()


def _values(page: Any, epoch: dt.datetime) -> Iterator[list[Any]]:
    from openpyxl.utils.datetime import to_excel

    page.reset_dimensions()  # the size that a file states is often wrong
    first_date = epoch + dt.timedelta(CLOCK_DAYS)
    for row in page.iter_rows(values_only=True):
        yield [
            moment(to_excel(value, epoch), epoch)
            if isinstance(value, dt.datetime) and epoch < value < first_date
            else value
            for value in row
        ]
