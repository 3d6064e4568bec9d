"""Where the data lies in rows of cells, and what its columns are called."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ..errors import InputError
from . import numbers, stamps
from .cells import MAX_COLUMNS, MAX_PREAMBLE, Cell, check_shape

Rows = Sequence[list[Cell]]

_UNITS = re.compile(
    r"[(\[].*[)\]]|[-%1]|°.?|deg ?[cf]|[mµuk]?[svaw]|[ckfh]|secs?|seconds?|min(utes)?|hours?|volts?|[mck]?m"
    r"|k?pa|m?bar|psi|rpm|k?hz|pwm|percent|celsius|kelvin|\S{1,4}/\S{1,4}|hh:mm.*|yyyy.*",
    re.IGNORECASE,
)


class Kind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    STAMP = auto()
    TEXT = auto()


VALUES = (Kind.NUMBER, Kind.STAMP)


@dataclass(frozen=True)
class Layout:
    """The data is `rows[start:stop]`; `sample` is some of it, from all along the record."""

    start: int
    stop: int
    kinds: tuple[Kind, ...]
    names: list[str]
    units: list[str]
    sample: list[list[Cell]]


def kind_of(cell: Cell) -> Kind:
    if not isinstance(cell, str) or numbers.is_number(cell):
        return Kind.NUMBER
    if numbers.is_missing(cell):
        return Kind.EMPTY
    return Kind.STAMP if stamps.fields(cell) else Kind.TEXT


def find_layout(rows: Rows) -> Layout:
    """Learn what a row of data looks like from all along the file, then find the first and the last."""
    budget = 1500 * 8 // max(8, min(MAX_COLUMNS, len(rows[len(rows) // 2]))) if rows else 1
    picked = sorted({*range(min(len(rows), budget // 10)), *range(0, len(rows), len(rows) // budget | 1)})
    seen = {index: _kinds(rows[index]) for index in picked}
    kinds = _column_kinds(list(seen.values()))

    def is_data(index: int) -> bool:
        return _is_data(seen.get(index) or _kinds(rows[index]), kinds)

    start = _first_row(rows, next(filter(is_data, picked)), kinds)
    stop = len(rows)
    while not is_data(stop - 1):
        stop -= 1
    sample = [rows[index] for index in picked if start <= index < stop and is_data(index)] or [rows[start]]
    check_shape(0, len(kinds))
    if start + 1 < stop and _counts_columns(rows[start], rows[start + 1]):
        return Layout(start + 1, stop, kinds, [""] * len(kinds), [""] * len(kinds), sample)
    return Layout(start, stop, kinds, *_header(rows[max(0, start - 12) : start], kinds, sample), sample)


def _kinds(row: list[Cell]) -> tuple[Kind, ...]:
    kinds = [kind_of(cell) for cell in row[: MAX_COLUMNS + 1]]
    while kinds and kinds[-1] is Kind.EMPTY:
        kinds.pop()
    return tuple(kinds)


def _column_kinds(seen: list[tuple[Kind, ...]]) -> tuple[Kind, ...]:
    """The commonest pattern of cells, with its gaps filled from the rows that agree with it."""
    counts = Counter(row for row in seen if any(kind in VALUES for kind in row))
    if not counts:
        raise InputError(
            "No numbers were found. The record needs a column for each signal, a row for each sample."
        )
    # A preamble of "name, value" lines may be longer than the data, but it starts with words.
    usual = max(counts, key=lambda row: counts[row] * (0.05 if row[0] is Kind.TEXT else 1))
    alike = [row for row in counts if _is_data(row, usual)]
    kinds = []
    for column in range(max(map(len, alike))):
        votes: Counter[Kind] = Counter()
        for row in alike:
            if column < len(row) and row[column] is not Kind.EMPTY:
                votes[row[column]] += counts[row] * (3 if row[column] in VALUES else 1)
        known = column < len(usual) and usual[column] in VALUES
        kinds.append(usual[column] if known else max(votes, key=votes.__getitem__, default=Kind.EMPTY))
    return tuple(kinds)


def _is_data(row: tuple[Kind, ...], kinds: tuple[Kind, ...]) -> bool:
    """A row of data has values where they belong. One that starts with a word ("Mean") is not data."""
    pairs = [(got, wanted) for got, wanted in zip(row, kinds, strict=False) if wanted in VALUES]
    right = sum(got is wanted for got, wanted in pairs)
    wrong = [got not in (wanted, Kind.EMPTY) for got, wanted in pairs]
    labelled = row[:1] == (Kind.TEXT,) and kinds[0] is Kind.EMPTY
    return right > 0 and not labelled and not wrong[0] and sum(wrong) <= right


def _first_row(rows: Rows, known: int, kinds: tuple[Kind, ...]) -> int:
    """The first row of data. A few stray numbers above the header belong to the preamble."""
    wanted = sum(kind in VALUES for kind in kinds)
    start, run = None, 0
    for index in range(min(len(rows), MAX_PREAMBLE)):
        row = _kinds(rows[index])
        if _is_data(row, kinds):
            values = sum(kind in VALUES for kind in row)
            if start is not None or (values > 1 or wanted == 1 or len(rows[index]) >= len(kinds)):
                start, run = index if start is None else start, run + 1
        elif row.count(Kind.TEXT) >= max(1, wanted - 1):
            start, run = None, 0
        if run >= 5:
            break
    if start is None and known >= MAX_PREAMBLE:
        raise InputError(f"No data was found in the first {MAX_PREAMBLE:,} lines. Remove the text above it.")
    return known if start is None else start


def _counts_columns(row: list[Cell], following: list[Cell]) -> bool:
    """Whether a row is the header 0, 1, 2, ... that pandas writes for columns with no names."""
    labels = row[1:] if row[0] == "" else row
    counted = len(row) > 1 and labels == [str(index) for index in range(len(labels))]
    return counted and following[0] in ("0", "0.0")


def _header(above: Rows, kinds: tuple[Kind, ...], sample: Rows) -> tuple[list[str], list[str]]:
    """Names and units, from the one or two full rows of words nearest to the data."""
    columns = [index for index, kind in enumerate(kinds) if kind in VALUES]
    counts = {index: sum(index < len(row) and row[index] != "" for row in sample) for index in columns}
    columns = [index for index in columns if counts[index] >= 0.1 * max(counts.values())]
    first = sample[0]
    found: list[list[str]] = []
    for cells in reversed(above):
        row = [cell if isinstance(cell, str) else f"{cell:g}" for cell in cells]
        if not any(re.search(r"[^-=_*+:|\s]", cell) for cell in row):
            continue
        if row[0] in ("#", "%", "//") and len(row) > len(first):
            row = row[1:]
        row[0] = re.sub(r"^(#|//|%(?=.))\s*", "", row[0])
        if any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in row):
            break  # a damaged row of data, or a setting
        if kinds[:2] == (Kind.STAMP, Kind.STAMP) and len(row) == len(first) - 1:
            row.insert(0, row[0])  # one name for a date and a time that a space has parted
        filled = sum(bool(row[index]) for index in columns if index < len(row))
        is_units = not found and filled and _is_units(row)
        if len(row) >= columns[-1] + 1 and (2 * filled >= len(columns) or is_units):
            if len(columns) > 1 and filled == 1 and not is_units and row[columns[0]]:
                break  # a title, padded with delimiters
            found.append(row)
        elif is_units:
            found.append(row)
        else:
            break
        if not is_units:
            break
    padded = [(row + [""] * len(kinds))[: len(kinds)] for row in found]
    blank = [""] * len(kinds)
    if len(padded) == 2:
        return padded[1], [unit.strip("()[] ").removeprefix("-") for unit in padded[0]]
    return (padded[0] if padded else blank), blank


def _is_units(row: list[str]) -> bool:
    filled = [cell for cell in row if cell]
    return 2 * sum(bool(_UNITS.fullmatch(cell[:40])) for cell in filled) >= len(filled)
