"""From rows of cells to a record."""

import contextlib
import math
from dataclasses import dataclass, field, replace

import numpy as np

from ..errors import InputError
from . import numbers, stamps
from .cells import Answers, Cell, check_shape, distinct
from .layout import VALUES, Kind, Layout, Rows, find_layout, kind_of
from .record import Record
from .text import SPACE, Lines

_CHUNK_CELLS = 20_000
_NO_STAMP = (math.nan,) * stamps.FIELDS


@dataclass
class _Column:
    """Collects one column, chunk by chunk."""

    name: str
    kind: Kind
    mark: str
    parts: list[np.ndarray] = field(default_factory=list)
    unread: list[tuple[int, str]] = field(default_factory=list)

    def add(self, cells: tuple[Cell, ...], lines: list[int]) -> None:
        if self.kind is Kind.STAMP:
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


def to_record(rows: Rows, answers: Answers) -> Record:
    layout = find_layout(rows)
    delimiter = rows.delimiter if isinstance(rows, Lines) else None
    if isinstance(rows, Lines):
        check_shape(rows.filled(layout.start, layout.stop))
        _check_commas(rows, layout)
        if rows.header:
            layout = replace(layout, names=(rows.header + [""] * len(layout.names))[: len(layout.names)])
    names = distinct(layout.names)
    marks = _decimal_marks(layout, names, delimiter, answers.decimal)
    columns = {
        index: _Column(names[index], kind, marks[index])
        for index, kind in enumerate(layout.kinds)
        if kind in VALUES
    }
    notes = _collect(rows, layout, columns, delimiter)
    notes += _left_out(rows, layout)
    for index, kind in enumerate(layout.kinds):
        if kind is Kind.TEXT:
            notes.append(f"Column “{names[index]}” holds text and was left out.")
    data = {index: np.concatenate(column.parts or [np.empty(0)]) for index, column in columns.items()}
    data = {index: values for index, values in data.items() if np.isfinite(values).any()}
    for index in [index for index, values in data.items() if _is_side_note(layout, index, values)]:
        notes.append(f"The few numbers in “{names[index]}”, beside the table, were left out.")
        del data[index]
    _join_date_and_clock(data)
    if not data:
        raise InputError("No complete row of numbers was found. Give every row the same columns.")
    if 0 not in data and (spacing := _labview_spacing(rows, layout)):
        data = {0: spacing * np.arange(len(next(iter(data.values()))))} | data
    clocks = [index for index, values in data.items() if values.ndim == 2]
    for index in clocks:
        data[index] = stamps.seconds(data[index], answers, names[index], notes)
    values = np.column_stack(list(data.values()))
    values[~np.isfinite(values)] = np.nan
    return Record(
        names=distinct([layout.names[index] for index in data]),
        values=values[~np.isnan(values).all(axis=1)],
        units=tuple("s" if index in clocks else _unit(layout, index) for index in data),
        stamps=tuple(list(data).index(index) for index in clocks),
        notes=tuple(notes),
    )


def _check_commas(rows: Lines, layout: Layout) -> None:
    """Commas for both decimals and columns split each number in two, which only the header reveals."""
    above = rows[layout.start - 1] if layout.start and rows.delimiter == "," else []
    words = [cell for cell in above if kind_of(cell) is Kind.TEXT]
    widths = {len(row) for row in layout.sample}
    whole = not any("." in str(cell) for row in layout.sample for cell in row)
    if whole and 2 <= len(words) == len(above) < max(widths) - (len(widths) == 1):
        raise InputError(
            f"The header has {len(above)} names but rows have {max(widths)} cells: commas seem to mark both "
            "decimals and columns. Save the record with semicolons, or with decimal points."
        )


def _is_side_note(layout: Layout, index: int, values: np.ndarray) -> bool:
    return index > 0 and not layout.names[index] and np.isfinite(values).mean() < 0.1 and any(layout.names)


def _labview_spacing(rows: Rows, layout: Layout) -> float | None:
    """LabVIEW may leave its time column empty and state the sample time in the preamble."""
    if layout.names[0] != "X_Value":
        return None
    stated = [row[1] for row in rows[: layout.start] if len(row) > 1 and row[0] == "Delta_X"]
    return numbers.number(str(stated[-1]).replace(",", "."), ".") if stated else None


def _left_out(rows: Rows, layout: Layout) -> list[str]:
    """Name the lines next to the data that hold numbers but were not taken for data."""
    beside = [layout.start - 1] * (layout.start > 0 and not any(layout.names))
    beside += range(layout.stop, min(len(rows), layout.stop + 20))
    lines = [index + 1 for index in beside if any(kind_of(cell) in VALUES for cell in rows[index][:20])]
    return [f"{_lines(lines[0], len(lines))} left out: not part of the table."] if lines else []


def _unit(layout: Layout, index: int) -> str:
    written = (row[index] for row in layout.sample[:1] if index < len(row))
    return layout.units[index][:20] or numbers.unit_of(str(next(written, ""))[: numbers.MAX_LENGTH])


def _collect(rows: Rows, layout: Layout, columns: dict[int, _Column], delimiter: str | None) -> list[str]:
    """Feed the data to its columns, and say what could not be used."""
    width, leading = len(layout.kinds), {min(columns), *([0] if layout.kinds[0] is Kind.EMPTY else [])}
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
        notes.append(f"{_lines(skipped[0], len(skipped))} left out: not a complete row of data.")
    for column in columns.values():
        if column.unread:
            line, cell = column.unread[0]
            notes.append(
                f"{_lines(line, len(column.unread))} read as empty in column “{column.name}”: "
                f"“{cell}” is not a {'time' if column.kind is Kind.STAMP else 'number'}."
            )
    return notes


def _lines(first: int, count: int) -> str:
    return f"Line {first} was" if count == 1 else f"Line {first} and {count - 1} more were"


def _is_remark(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell[:1].isdigit() and kind_of(cell) is Kind.TEXT


def _is_ragged(row: list[Cell], usual: int, layout: Layout, delimiter: str | None) -> bool:
    """Whether a row has too many or too few cells to know which column each belongs to."""
    if delimiter is None:
        return False
    if len(row) < usual:
        return delimiter == SPACE and any(kind in VALUES for kind in layout.kinds[len(row) :])
    named = any(layout.names[usual : len(row)])
    return not named and any(kind_of(cell) in VALUES for cell in row[usual : usual + 4])


def _decimal_marks(
    layout: Layout, names: tuple[str, ...], delimiter: str | None, chosen: str | None
) -> list[str]:
    """Each column's decimal mark: the one chosen, or that it shows, or that the rest of the file shows."""
    if chosen:
        return [chosen] * len(names)
    columns = [
        [cell for row in layout.sample if index < len(row) and isinstance(cell := row[index], str)]
        if kind is Kind.NUMBER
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


def _join_date_and_clock(data: dict[int, np.ndarray]) -> None:
    """Make one column of a column of dates and the column of clock times beside it."""
    for index in list(data):
        for other in (index + 1, index - 1):
            dates, clocks = data.get(index), data.get(other)
            if dates is None or clocks is None or dates.ndim + clocks.ndim < 4:
                continue
            if np.nanmax(dates[:, 3]) == 0 < np.nanmax(dates[:, 0]) and np.nanmax(clocks[:, 0]) == 0:
                dates[:, 3] = clocks[:, 3]
                dates[np.isnan(clocks[:, 3])] = np.nan
                data[other] = data.pop(index)
