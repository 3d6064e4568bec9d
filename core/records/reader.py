"""Reading a record, whatever its format."""

import os
from dataclasses import replace
from numbers import Integral

from ..errors import InputError
from ..input_bounds import MAX_RECORD_BYTES
from .arrays import is_workspace, read_workspace
from .cells import Answers, check_bytes
from .record import Record
from .table import to_record
from .text import Lines, decode
from .workbooks import is_workbook, read_sheet

_UNREADABLE = {
    b"Octave-1-": "in Octave's binary format. Save it there with: save -v7 record.mat",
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
    """Read a table of measurements from a text file, a workbook, or a MATLAB or Octave file.

    The format is told from the content. Where a file can be read in two ways, `InputError` says so, and
    one of the keywords settles it.

    Parameters
    ----------
    path : str, path or bytes
        The file, or its content.
    decimal : {".", ","}, optional
        The decimal mark.
    day_first : bool, optional
        Whether 01/02/2024 is the first of February.
    stopwatch : bool, optional
        Whether 01:06 is minutes and seconds.
    sheet : int, optional
        A workbook's sheet, counted from 0, hidden ones too. By default the first visible one that is full
        of numbers.

    Returns
    -------
    Record
        With `names`, `units`, `values` and `notes`. Its `signals()` gives the time, inputs and outputs of
        a test, and its `frequency_response()` the frequencies and response of a spectrum.

    Examples
    --------
    >>> record = core.read_record(b"Time (min);Heater;Temp\\n0;0;20,0\\n1;50;20,0\\n2;50;21,5\\n3;50;22,4")
    >>> record.names
    ('Time (min)', 'Heater', 'Temp')
    >>> t, u, y = record.signals()
    >>> t.tolist(), y[:, 0].tolist()
    ([0.0, 60.0, 120.0, 180.0], [20.0, 20.0, 21.5, 22.4])
    """
    if decimal not in (None, ".", ","):
        raise InputError("The decimal mark must be “.” or “,”.")
    if not isinstance(path, str | bytes | os.PathLike):
        raise InputError("Give the path of the record's file, or its bytes.")
    if sheet is not None and not isinstance(sheet, Integral):
        raise InputError("Give the sheet by its number, counted from 0.")
    answers = Answers(decimal, day_first, stopwatch)
    data = path if isinstance(path, bytes) else _load(path)
    check_bytes(len(data))
    if not data or data.isspace():
        raise InputError("The file is empty.")
    for signature, what in _UNREADABLE.items():
        if data.startswith(signature):
            raise InputError(f"This is {what}.")
    if is_workspace(data):
        return read_workspace(data)
    if not is_workbook(data):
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
