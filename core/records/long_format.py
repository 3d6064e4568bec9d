"""Records in which each signal has a clock of its own, put on one clock.

A historian writes a row for each reading (tag, time, value), or a pair of columns for each tag.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import InputError
from .cells import MAX_COLUMNS, check_shape, distinct
from .clock import clock_columns, guess_clock_unit
from .record import Record
from .words import QUALITY, TAG, TIME, UNIT, VALUE, words_of

_OPC_GOOD, _OPC_UNCERTAIN = 192, 64  # a code of quality below the second is bad
_APART = 5  # times a signal's own steps, from which readings under two labels are two signals
_ZONE = 900  # seconds, of which the difference between two time zones is a multiple

TextColumns = dict[str, np.ndarray]  # by name


def tag_column(labels: TextColumns) -> np.ndarray | None:
    """The column of text that is named as one of tags, if any. Of several, the one that has most tags."""
    named = [column for name, column in labels.items() if words_of(name) & TAG]
    return max(named, key=lambda column: len(set(column)), default=None)


def one_column_per_tag(record: Record, labels: TextColumns) -> Record | None:
    """A record in long format as a time and a column for each tag. None for any other record."""
    words = [words_of(record.label(column)) for column in range(len(record.names))]
    clocks = [*record.stamps, *(column for column, said in enumerate(words) if said & TIME)]
    rest = [c for c, said in enumerate(words) if c not in clocks and not said & (QUALITY | TAG | {"millitm"})]
    if not clocks and len(rest) == 2:
        clocks = [rest.pop(rest.index(column)) for column in clock_columns(record)[:1] if column in rest]
    called_value = [column for column in rest if words[column] & VALUE]
    if not clocks or (len(rest) != 1 and len(called_value) != 1):
        return None
    time, value = clocks[0], (called_value or rest)[0]
    t, readings = record.values[:, time], record.values[:, value].copy()
    if "Millitm" in record.names:  # FactoryTalk keeps the milliseconds apart
        t = t + np.nan_to_num(record.values[:, record.names.index("Millitm")]) / 1000
    tags = _tags(record, labels, t, readings, sure=bool(called_value), alone=len(rest) == 1)
    if tags is None:
        return None
    bad = _is_bad(record, labels) & ~np.isnan(readings)
    readings[bad] = np.nan
    usable = ~np.isnan(t) & ~np.isnan(readings)
    names = [tag for tag in dict.fromkeys(tags[usable]) if tag and not tag.startswith("$RT_")]  # WinCC's own
    if len(names) >= MAX_COLUMNS:
        raise InputError(f"The record has more than {MAX_COLUMNS - 1} tags. Export only those of the test.")
    if not names:
        return None
    rows = [np.flatnonzero(usable & (tags == name)) for name in names]
    clock, columns = _on_one_clock([(t[own], readings[own]) for own in rows])
    units = next((column for name, column in labels.items() if words_of(name) & UNIT), None)
    notes = [f"Each row of the file is one reading. Its {len(names)} tags were given a column each."]
    notes += [f"Readings that are marked bad were left out ({bad.sum()})."] * bool(bad.any())
    return Record(
        names=distinct([record.names[time], *names]),
        values=np.column_stack([clock - clock[0] * bool(record.stamps), *columns]),
        units=(record.units[time], *("" if units is None else units[own[0]][:20] for own in rows)),
        stamps=(0,) * bool(record.stamps),
        notes=(*notes, *record.notes),
    )


def _tags(
    record: Record, labels: TextColumns, t: np.ndarray, readings: np.ndarray, sure: bool, alone: bool
) -> np.ndarray | None:
    """Each row's tag. A column that only comments on one signal, such as its mode, holds no tags."""
    named = tag_column(labels)
    if named is not None and sure and len(set(named)) > 1:
        return named
    if not alone:
        return None
    candidates = [column for name, column in labels.items() if not words_of(name) & (QUALITY | UNIT)]
    candidates += [
        np.array([f"{name} {number:.0f}" for number in column], dtype=object)
        for name, column in zip(record.names, record.values.T, strict=True)
        if words_of(name) & TAG and not (column % 1).any()
    ]
    return next((tags for tags in candidates if _part_signals(tags, t, readings)), None)


def _part_signals(tags: np.ndarray, t: np.ndarray, readings: np.ndarray) -> bool:
    """Whether the time stalls or restarts where the label changes, or the readings jump there."""
    known = ~np.isnan(t) & ~np.isnan(readings)
    tags, steps, jumps = tags[known], np.diff(t[known]), np.abs(np.diff(readings[known]))
    changes = tags[1:] != tags[:-1]
    if not 1 < len(set(tags)) <= min(MAX_COLUMNS, len(tags) / 3):
        return False
    order = np.argsort(tags, kind="stable")
    same = tags[order][1:] == tags[order][:-1]
    own_steps, own_jumps = np.diff(t[known][order])[same], np.abs(np.diff(readings[known][order]))[same]
    forwards = np.sign(np.median(own_steps))
    if forwards and np.mean(steps[changes] * forwards <= 0) >= 0.4:
        return True
    return bool(changes.sum() >= 4 and np.percentile(jumps[changes], 25) > _APART * np.mean(own_jumps))


def _is_bad(record: Record, labels: TextColumns) -> np.ndarray:
    bad = np.zeros(len(record.values), dtype=bool)
    for name, column in labels.items():
        if words_of(name) & QUALITY:
            bad |= np.array([cell.lower().startswith("bad") for cell in column], dtype=bool)
    for name, codes in zip(record.names, record.values.T, strict=True):
        if words_of(name) & QUALITY and (codes == _OPC_GOOD).any():
            bad |= codes < _OPC_UNCERTAIN
    return bad


def paired_clocks(record: Record) -> list[int]:
    """The time columns of a record laid out as time, signal, time, signal and so on."""
    named = [c for c in range(len(record.names)) if words_of(record.label(c)) & TIME]
    clocks = list(record.stamps) or named
    ends = [*clocks[1:], len(record.names)]
    spaced = len(clocks) > 1 and all(end - start > 1 for start, end in zip(clocks, ends, strict=True))
    alike = spaced and len({guess_clock_unit(record, column) for column in clocks}) == 1
    return clocks if alike and clocks[0] == 0 else []


def with_clocks_merged(record: Record, clocks: list[int], times: np.ndarray) -> Record:
    """The record with every one of its `clocks` made the same, if they differ. `times` share an origin."""
    if np.isnan(times).all(axis=0).any():
        return record
    spans, apart = np.nanmax(times, axis=0) - np.nanmin(times, axis=0), times - times[:, :1]
    overlap = np.nanmin(times, axis=0).max() < np.nanmax(times, axis=0).min()
    zones = np.abs((apart + _ZONE / 2) % _ZONE - _ZONE / 2) if record.stamps else np.abs(apart)
    if not overlap or spans.max() > 50 * spans.min() or not (zones > spans[0] / len(times) / 2).any():
        return record
    signals = [column for column in range(len(record.names)) if column not in clocks]
    own = [times[:, np.searchsorted(clocks, column) - 1] for column in signals]
    clock, columns = _on_one_clock(
        [(t[~np.isnan(t)], record.values[~np.isnan(t), c]) for t, c in zip(own, signals, strict=True)]
    )
    check_shape(len(clock), len(record.names))
    values = np.tile((clock - clock[0] * bool(record.stamps))[:, None], len(record.names))
    values[:, signals] = np.column_stack(columns)
    note = "Each signal has its own column of times. They were put on one clock."
    return replace(record, values=values, notes=(*record.notes, note))


def _on_one_clock(series: Sequence[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, list[np.ndarray]]:
    """All the times in order, and each series with NaN where it has no reading. Nothing is interpolated."""
    keys, readings = [], []
    for t, values in series:
        order = np.argsort(t, kind="stable")
        repeat = np.arange(len(t)) - np.searchsorted(t[order], t[order])  # of readings that share a stamp
        keys.append(t[order] + 1j * repeat)
        readings.append(values[order])
    rows = np.unique(np.concatenate(keys))
    check_shape(len(rows), len(series) + 1)
    columns = [np.full(len(rows), np.nan) for _ in series]
    for column, key, values in zip(columns, keys, readings, strict=True):
        column[np.searchsorted(rows, key)] = values
    return rows.real, columns
