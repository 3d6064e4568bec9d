"""The sheets of an Excel 97-2003 workbook."""

import datetime as dt
from collections.abc import Iterator
from functools import partial
from typing import Any

from ..isolated import decoded
from .sheets import EPOCHS, Worksheet, moment

# A compound file, or the bare first record of Excel 2 to 4, which some loggers still write.
XLS_SIGNATURES = (b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")


def xls_sheets(data: bytes) -> list[Worksheet]:
    damaged = "This Excel workbook is damaged or has a password. Save it again as plain xlsx or CSV."
    book = decoded("xls", data, damaged)
    epoch = EPOCHS[book["from_1904"]]
    return [Worksheet(name, hidden, partial(_values, rows, epoch)) for name, hidden, rows in book["sheets"]]


def _values(rows: list[list[Any]], epoch: dt.datetime) -> Iterator[list[Any]]:
    for row in rows:
        yield [moment(cell[0], epoch) if isinstance(cell, list) else cell for cell in row]
