"""From rows of cells to a record."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from . import numbers, stamps
from .cells import Answers, Cell, check_shape, distinct
from .columns import ColumnReader, collect, decimal_marks, some_lines
from .kinds import VALUES, CellKind, Rows, kind_of
from .layout import Layout, find_layout
from .long_format import one_column_per_tag, paired_clocks, tag_column, with_clocks_merged
from .record import Record
from .side_settings import take_side_settings
from .text import Lines
from .time_base import stated_time_base, with_time_base

_TEXT_COLUMNS = 6  # that are read, in case they hold tags, units or marks of quality


def to_record(rows: Lines | list[list[Cell]], answers: Answers) -> Record:
    beside = take_side_settings(rows)
    layout = _checked_layout(rows)
    names = distinct(layout.names)
    data, labels, notes = _read_columns(rows, layout, answers.decimal)
    notes += ["The settings beside the first rows were left out."] * bool(beside)
    base = stated_time_base([*rows[: layout.start], *beside])
    if 0 not in data and base and layout.names[0] == "X_Value":  # LabVIEW may leave its time column empty
        data = {0: base.interval * np.arange(len(next(iter(data.values()))))} | data
    clocks = {index: fields for index, fields in data.items() if fields.ndim == 2}
    tags = tag_column(labels)
    for index, fields in clocks.items():
        data[index] = stamps.seconds(fields, answers, names[index], notes, tags)
    values = np.column_stack(list(data.values()))
    values[~np.isfinite(values)] = np.nan
    filled = ~np.isnan(values).all(axis=1)
    record = Record(
        names=distinct([layout.names[index] for index in data]),
        values=values[filled],
        units=tuple("s" if index in clocks else _unit(layout, index) for index in data),
        stamps=tuple(list(data).index(index) for index in clocks),
        notes=tuple(notes),
    )
    with np.errstate(all="ignore"):
        if by_tag := one_column_per_tag(record, {name: text[filled] for name, text in labels.items()}):
            return by_tag
        texts = [name for name, kind in zip(names, layout.kinds, strict=True) if kind is CellKind.TEXT]
        notes += [f"Column “{name}” holds text and was left out." for name in texts]
        record = replace(record, notes=tuple(notes))
        record = _on_one_clock(record, [fields[filled] for fields in clocks.values()], answers)
        return with_time_base(record, base)


def _checked_layout(rows: Rows) -> Layout:
    layout = find_layout(rows)
    if not isinstance(rows, Lines):
        return layout
    check_shape(rows.filled(layout.start, layout.stop))
    _check_commas(rows, layout)
    names = (rows.header + [""] * len(layout.names))[: len(layout.names)]
    return replace(layout, names=names) if rows.header else layout


def _read_columns(
    rows: Rows, layout: Layout, decimal: str | None
) -> tuple[dict[int, np.ndarray], dict[str, np.ndarray], list[str]]:
    """The columns of numbers or stamps by their place, those of text by their name, and what was left out."""
    names, delimiter = distinct(layout.names), rows.delimiter if isinstance(rows, Lines) else None
    marks = decimal_marks(layout, names, delimiter, decimal)
    texts = [index for index, kind in enumerate(layout.kinds) if kind is CellKind.TEXT][:_TEXT_COLUMNS]
    columns = {
        index: ColumnReader(names[index], kind, marks[index])
        for index, kind in enumerate(layout.kinds)
        if kind in VALUES or index in texts
    }
    notes = collect(rows, layout, columns, delimiter) + _left_out(rows, layout)
    data = {index: np.concatenate(column.parts or [np.empty(0)]) for index, column in columns.items()}
    labels = {names[index]: data.pop(index) for index in texts}
    data = {index: values for index, values in data.items() if np.isfinite(values).any()}
    for index in [index for index, values in data.items() if _is_side_note(layout, index, values)]:
        notes.append(f"The few numbers in “{names[index]}”, beside the table, were left out.")
        del data[index]
    _join_date_and_clock(data)
    data = {index: values for index, values in data.items() if np.isfinite(values).any()}
    if not data:
        raise InputError("No complete row of numbers was found. Give every row the same columns.")
    return data, labels, notes


def _on_one_clock(record: Record, stamped: list[np.ndarray], answers: Answers) -> Record:
    """Where each signal has its own column of times, count them all from one moment and merge them."""
    clocks = paired_clocks(record)
    if not clocks or len({np.nanmax(fields[:, 0]) > 0 for fields in stamped}) > 1:
        return record
    times = record.values[:, clocks]
    if stamped:
        tags = np.repeat(clocks, len(times))
        together = stamps.seconds(np.vstack(stamped), answers, record.names[0], [], tags)
        times = together.reshape(len(clocks), -1).T
    return with_clocks_merged(record, clocks, times)


def _check_commas(rows: Lines, layout: Layout) -> None:
    """Commas for both decimals and columns split each number in two, which only the header reveals."""
    above = rows[layout.start - 1] if layout.start and rows.delimiter == "," else []
    words = [cell for cell in above if kind_of(cell) is CellKind.TEXT]
    widths = {len(row) for row in layout.sample}
    whole = not any("." in str(cell) for row in layout.sample for cell in row)
    if whole and 2 <= len(words) == len(above) < max(widths) - (len(widths) == 1):
        raise InputError(
            f"The header has {len(above)} names but rows have {max(widths)} cells: commas seem to mark both "
            "decimals and columns. Save the record with semicolons, or with decimal points."
        )


def _is_side_note(layout: Layout, index: int, values: np.ndarray) -> bool:
    return index > 0 and not layout.names[index] and np.isfinite(values).mean() < 0.1 and any(layout.names)


def _left_out(rows: Rows, layout: Layout) -> list[str]:
    """Name the lines next to the data that hold numbers but were not taken for data."""
    beside = [layout.start - 1] * (layout.start > 0 and not any(layout.names))
    beside += range(layout.stop, min(len(rows), layout.stop + 20))
    lines = [index + 1 for index in beside if any(kind_of(cell) in VALUES for cell in rows[index][:20])]
    return [f"{some_lines(lines[0], len(lines))} left out: not part of the table."] if lines else []


def _unit(layout: Layout, index: int) -> str:
    written = (row[index] for row in layout.sample[:1] if index < len(row))
    return layout.units[index][:20] or numbers.unit_of(str(next(written, ""))[: numbers.MAX_LENGTH])


def _join_date_and_clock(data: dict[int, np.ndarray]) -> None:
    """Make one column of a column of dates and the column of clock times beside it."""
    for index in list(data):
        for other in (index + 1, index - 1):
            dates, clocks = data.get(index), data.get(other)
            if dates is None or clocks is None or dates.ndim + clocks.ndim < 4:
                continue
            if np.nanmax(dates[:, 3]) == 0 < np.nanmax(dates[:, 0]) and np.nanmax(clocks[:, 0]) == 0:
                # A spreadsheet's clock runs on past 24:00 while the date beside it moves on too.
                twice = np.nanmax(clocks[:, 3]) > stamps.DAY and np.nanstd(dates[:, 2]) > 0
                dates[:, 3] = clocks[:, 3] % stamps.DAY if twice else clocks[:, 3]
                dates[np.isnan(clocks[:, 3])] = np.nan
                data[other] = data.pop(index)
