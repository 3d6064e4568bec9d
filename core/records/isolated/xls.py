"""The sheets of an Excel 97-2003 workbook, through xlrd."""

import io
from typing import Any

import xlrd


def decode(data: bytes, bounds: dict[str, int]) -> dict[str, Any]:
    """Each sheet's name, whether it is hidden, and its rows. A date or a time is [its count of days]."""
    book = xlrd.open_workbook(file_contents=data, on_demand=True, ragged_rows=True, logfile=io.StringIO())
    sheets, cells, text = [], 0, 0
    for sheet in book:
        cells += sum(map(sheet.row_len, range(sheet.nrows))) + sheet.nrows
        if cells > bounds["cells"]:
            return {"cells": cells}
        rows = [list(map(_cell, sheet.row_types(row), sheet.row_values(row))) for row in range(sheet.nrows)]
        text += sum(len(cell) for row in rows for cell in row if isinstance(cell, str))
        if text > bounds["bytes"]:  # one stored text can stand in every cell
            return {"bytes": text}
        sheets.append([sheet.name, bool(sheet.visibility), rows])
    return {"content": {"from_1904": bool(book.datemode), "sheets": sheets}}


def _cell(kind: int, value: Any) -> Any:
    return [value] if kind == xlrd.XL_CELL_DATE else "#N/A" if kind == xlrd.XL_CELL_ERROR else value
