"""Reading a record, whatever its format."""

import os
from dataclasses import replace

from ..errors import InputError
from ..input_bounds import MAX_RECORD_BYTES
from .cells import Answers, check_bytes
from .matlab import is_mat, read_mat
from .record import Record
from .table import to_record
from .text import Lines, decode
from .workbook import read_sheet

_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook. Save it as plain xlsx or CSV",
    b"\x1f\x8b": "a gzip archive. Unpack it first",
    b"TDSm": "a TDMS file. Export it as text or xlsx",
    b"%PDF": "a PDF. Save the numbers as CSV",
}


def read_record(
    path: str | os.PathLike[str] | bytes,
    *,
    decimal: str | None = None,
    day_first: bool | None = None,
    stopwatch: bool | None = None,
    sheet: int | None = None,
) -> Record:
    """Read a table of measurements from a text, xlsx or .mat file, or from the bytes of one.

    The format is told from the content. Where a file can be read in two ways, `InputError` says so, and
    `decimal` ("." or ","), `day_first` or `stopwatch` (01:06 is minutes and seconds) settles it.
    `sheet` counts from 0.
    """
    if decimal not in (None, ".", ","):
        raise InputError("The decimal mark must be “.” or “,”.")
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError("Give the path of the record's file, or its bytes.")
    answers = Answers(decimal, day_first, stopwatch)
    data = path if isinstance(path, bytes) else _load(path)
    check_bytes(len(data))
    if not data or data.isspace():
        raise InputError("The file is empty.")
    for signature, what in _UNREADABLE.items():
        if data.startswith(signature):
            raise InputError(f"This is {what}.")
    if is_mat(data):
        return read_mat(data)
    if not data.startswith(b"PK\x03\x04"):
        return to_record(Lines(decode(data), decimal), answers)
    rows, sheets, index = read_sheet(data, sheet)
    if all(len(row) < 2 and all(isinstance(cell, str) for cell in row) for row in rows):
        # Text that was pasted or opened without being split into columns.
        lines = [str(row[0]) if row else "" for row in rows]
        check_bytes(sum(map(len, lines)))
        record = to_record(Lines("\n".join(lines), decimal), answers)
    else:
        record = to_record(rows, answers)
    notes = (f"Sheet “{sheets[index]}” was read, one of {len(sheets)}.",) if len(sheets) > 1 else ()
    return replace(record, notes=notes + record.notes, sheets=sheets)


def _load(path: str | os.PathLike[str]) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(MAX_RECORD_BYTES + 1)
    except ValueError as error:
        raise InputError("That is not a valid path.") from error
    except OSError as error:
        raise InputError(f"“{os.fspath(path)[:200]}” cannot be opened: {error.strerror}.") from error
