"""Rows of cells from an xlsx workbook."""

import datetime as dt
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..errors import InputError
from .cells import MAX_CELLS, MAX_COLUMNS, MAX_PREAMBLE, Cell, check_bytes, check_shape

_GLANCE = 300  # rows that are looked at to choose a sheet
_MAX_SHEETS = 100
_LAST_ROW = 2**20  # of a sheet; formatted but empty rows may reach it
_BLANK: list[Cell] = []


def read_sheet(data: bytes, sheet: int | None) -> tuple[list[list[Cell]], tuple[str, ...], int]:
    """The rows of one sheet (by default the first with most numbers), all sheets' names, and its index."""
    with _opened(data) as book:
        sheets = book.worksheets[:_MAX_SHEETS]
        if sheet is None:
            counts = [_count_values(_rows(page, _GLANCE)) for page in sheets] if len(sheets) > 1 else [1]
            sheet = next(index for index, count in enumerate(counts) if 2 * count >= max(counts))
        if not 0 <= sheet < len(sheets):
            raise InputError(f"The workbook has no sheet {sheet + 1}. Choose one of its {len(sheets)}.")
        return _rows(sheets[sheet], None), tuple(str(page.title)[:70] for page in sheets), sheet


@contextmanager
def _opened(data: bytes) -> Iterator[Any]:
    import openpyxl  # slow to import, and most records are text

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_bytes(sum(entry.file_size for entry in archive.infolist()))
            if "[Content_Types].xml" not in archive.namelist():
                raise InputError(
                    "This archive is not an xlsx workbook. Unpack it, or save it as xlsx or CSV."
                )
            sheets = [name for name in archive.namelist() if "worksheets/" in name][:_MAX_SHEETS]
            check_shape(
                max((archive.read(name).count(b"</row>") for name in sheets), default=0) - MAX_PREAMBLE
            )
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
            yield openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
    except InputError:
        raise
    except Exception as error:  # a damaged file surfaces as almost any exception of zipfile, XML or openpyxl
        raise InputError("The workbook is damaged or is not xlsx. Save it again as xlsx or CSV.") from error


def _rows(page: Any, limit: int | None) -> list[list[Cell]]:
    page.reset_dimensions()  # the size that a file states is often wrong
    rows: list[list[Cell]] = []
    cells = 0
    for values in page.iter_rows(max_row=limit, values_only=True):
        row = [_cell(value) for value in values[: MAX_COLUMNS + 1]] if values else _BLANK
        while row and row[-1] == "":
            row.pop()
        rows.append(row)
        cells += len(values)
        if len(rows) > _LAST_ROW or cells > MAX_CELLS:
            check_shape(len(rows))
            check_shape(cells // MAX_COLUMNS + 1, MAX_COLUMNS)
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).strip()


def _count_values(rows: list[list[Cell]]) -> int:
    return sum(not isinstance(cell, str) or bool(re.match(r"-?\d", cell)) for row in rows for cell in row)
