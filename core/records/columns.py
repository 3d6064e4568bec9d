"""From the cells of a table to a column of numbers, stamps or text each."""

import contextlib
import math
import sys
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from . import numbers, stamps
from .cells import Cell, check_shape
from .kinds import VALUES, CellKind, Rows, kind_of
from .layout import Layout
from .text import SPACE

_CHUNK_CELLS = 20_000
_NO_STAMP = (math.nan,) * stamps.FIELDS


@dataclass
class ColumnReader:
    """Collects one column, chunk by chunk."""

    name: str
    kind: CellKind
    mark: str
    parts: list[np.ndarray] = field(default_factory=list)
    unread: list[tuple[int, str]] = field(default_factory=list)

    def add(self, cells: tuple[Cell, ...], lines: list[int]) -> None:
        if self.kind is CellKind.TEXT:
            self.parts.append(np.array([sys.intern(str(cell)[:70]) for cell in cells], dtype=object))
            return
        if self.kind is CellKind.STAMP:
            self.parts.append(np.array([self._stamp(*pair) for pair in zip(cells, lines, strict=True)]))
            return
        with contextlib.suppress(ValueError, TypeError):  # the quick way: nothing but plain numbers
            text = "\n".join(cells)  # type: ignore[arg-type]
            if "_" not in text and (self.mark == "." or "." not in text):
                plain = cells if self.mark == "." else text.replace(",", ".").split("\n")
                self.parts.append(np.array(plain, dtype=float).reshape(len(cells)))
                return
        self.parts.append(np.array([self._number(*pair) for pair in zip(cells, lines, strict=True)]))

    def _number(self, cell: Cell, line: int) -> float:
        if not isinstance(cell, str):
            return cell
        if numbers.is_missing(cell):
            return math.nan
        value = numbers.number(cell, self.mark)
        if value is not None:
            return value
        if numbers.is_number(cell):
            raise InputError(
                f"Line {line}: “{cell}” in column “{self.name}” does not use the decimal mark “{self.mark}”. "
                "Use one decimal mark throughout, or choose the other."
            )
        self.unread.append((line, cell[:30]))
        return math.nan

    def _stamp(self, cell: Cell, line: int) -> tuple[float, ...]:
        parts = stamps.fields(str(cell))
        if parts is None and not numbers.is_missing(str(cell)):
            self.unread.append((line, str(cell)[:30]))
        return parts or _NO_STAMP


def collect(rows: Rows, layout: Layout, columns: dict[int, ColumnReader], delimiter: str | None) -> list[str]:
    """Feed the data to its columns, and say what could not be used."""
    width, first = len(layout.kinds), min(index for index in columns if layout.kinds[index] in VALUES)
    leading = {first, *([0] if layout.kinds[0] is CellKind.EMPTY else [])}
    check_shape((layout.stop - layout.start) // 2, width)
    usual = int(np.median([len(row) for row in layout.sample]))
    skipped: list[int] = []
    count, step = 0, _CHUNK_CELLS // width
    for begin in range(layout.start, layout.stop, step):
        kept, lines = [], []
        for line, row in enumerate(rows[begin : min(begin + step, layout.stop)], begin + 1):
            if row.count("") == len(row):
                continue
            remark = any(_is_remark(row[index]) for index in leading if index < len(row))
            if remark or (len(row) != usual and _is_ragged(row, usual, layout, delimiter)):
                skipped.append(line)
                continue
            kept.append(row if len(row) == width else (row + [""] * width)[:width])
            lines.append(line)
        count += len(kept)
        check_shape(count, width)
        if len(skipped) > 20 + count / 2:
            break
        for index, cells in enumerate(zip(*kept, strict=True)):
            if index in columns:
                columns[index].add(cells, lines)
    if len(skipped) > 20 + count / 2 or len(skipped) > count:
        raise InputError(
            f"Line {skipped[0]} and many others do not have the same columns as the rest. "
            "Keep one table in the file, with one delimiter and one decimal mark."
        )
    notes = []
    if skipped:
        notes.append(f"{some_lines(skipped[0], len(skipped))} left out: not a complete row of data.")
    for column in columns.values():
        if column.unread:
            line, cell = column.unread[0]
            notes.append(
                f"{some_lines(line, len(column.unread))} read as empty in column “{column.name}”: "
                f"“{cell}” is not a {'time' if column.kind is CellKind.STAMP else 'number'}."
            )
    return notes


def some_lines(first: int, count: int) -> str:
    return f"Line {first} was" if count == 1 else f"Line {first} and {count - 1} more were"


def _is_remark(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[:1].isdigit() and kind_of(cell) is CellKind.TEXT


def _is_ragged(row: list[Cell], usual: int, layout: Layout, delimiter: str | None) -> bool:
    """Whether a row has too many or too few cells to know which column each belongs to."""
    if delimiter is None:
        return False
    if len(row) < usual:
        return delimiter == SPACE and any(kind in VALUES for kind in layout.kinds[len(row) :])
    named = any(layout.names[usual : len(row)])
    return not named and any(kind_of(cell) in VALUES for cell in row[usual : usual + 4])


def decimal_marks(
    layout: Layout, names: tuple[str, ...], delimiter: str | None, chosen: str | None
) -> list[str]:
    """Each column's decimal mark: the one chosen, or that it shows, or that the rest of the file shows."""
    if chosen:
        return [chosen] * len(names)
    columns = [
        [cell for row in layout.sample if index < len(row) and isinstance(cell := row[index], str)]
        if kind is CellKind.NUMBER
        else []
        for index, kind in enumerate(layout.kinds)
    ]
    shown = [numbers.mark_shown(cells) for cells in columns]
    general = set(shown) - {None}
    marks = []
    for name, cells, mark in zip(names, columns, shown, strict=True):
        if mark is None and len(general) == 1:
            mark = next(iter(general))
        if mark is None:
            # "998, 999, 1.000" among semicolons is how a thousand is written where the comma is decimal.
            counts = delimiter == ";" and any(cell.isdigit() and len(cell) == 3 for cell in cells)
            unsure = [cell for cell in cells if "," in cell or (counts and "." in cell)]
            if unsure:
                raise InputError(
                    f"“{unsure[0][:30]}” in column “{name}” is ambiguous: "
                    "it can have decimals or a thousands "
                    "separator. Choose the decimal mark."
                )
        marks.append(mark or ".")
    return marks
