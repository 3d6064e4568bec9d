"""A sheet of any workbook, and its rows of cells within the bounds on size."""

import datetime as dt
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..cells import MAX_CELLS, MAX_COLUMNS, Cell, check_shape

MAX_SHEETS = 100
LAST_ROW = 2**20  # of a sheet; formatted but empty rows may reach it
EPOCHS = (dt.datetime(1899, 12, 30), dt.datetime(1904, 1, 1))
CLOCK_DAYS = 60  # a count of days below this is a clock that has run past midnight, and no date
_BLANK: list[Cell] = []


@dataclass(frozen=True)
class Worksheet:
    """`values` gives the rows afresh each time: numbers, text, dates, durations and None."""

    name: str
    hidden: bool
    values: Callable[[], Iterable[Sequence[Any]]]

    def rows(self, limit: int | None = None) -> list[list[Cell]]:
        rows: list[list[Cell]] = []
        cells = 0
        for values in islice(self.values(), limit):
            row = [_cell(value) for value in values[: MAX_COLUMNS + 1]] if values else _BLANK
            while row and row[-1] == "":
                row.pop()
            rows.append(row)
            cells += len(values)
            if len(rows) > LAST_ROW or cells > MAX_CELLS:
                check_shape(len(rows), cells=cells)
        while rows and not rows[-1]:
            rows.pop()
        return rows


def moment(days: float, epoch: dt.datetime) -> dt.datetime | dt.timedelta | float:
    """What a spreadsheet means by a count of days that is formatted as a date or a time."""
    if not 0 <= days < 2e6:
        return days
    elapsed = dt.timedelta(milliseconds=round(days * 86_400_000))
    return elapsed if days < CLOCK_DAYS else epoch + elapsed


def _cell(value: Any) -> Cell:
    if value is None:
        return ""
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    return str(value).strip()
