"""Where the data lies in rows of cells."""

from collections import Counter
from dataclasses import dataclass

from ..errors import InputError
from .cells import MAX_COLUMNS, MAX_PREAMBLE, Cell, check_shape
from .header import header_end, names_and_units
from .kinds import VALUES, CellKind, Rows, kinds_of


@dataclass(frozen=True)
class Layout:
    """The data is `rows[start:stop]`; `sample` is some of it, from all along the record."""

    start: int
    stop: int
    kinds: tuple[CellKind, ...]
    names: list[str]
    units: list[str]
    sample: list[list[Cell]]


def find_layout(rows: Rows) -> Layout:
    """Learn what a row of data looks like from all along the file, then find the first and the last."""
    budget = 1500 * 8 // max(8, min(MAX_COLUMNS, len(rows[len(rows) // 2]))) if rows else 1
    picked = sorted({*range(min(len(rows), budget // 10)), *range(0, len(rows), len(rows) // budget | 1)})
    seen = {index: kinds_of(rows[index]) for index in picked}
    kinds = _column_kinds(list(seen.values()))

    def is_data(index: int) -> bool:
        return _is_data(seen.get(index) or kinds_of(rows[index]), kinds)

    start = _first_row(rows, next(filter(is_data, picked)), kinds)
    stop = len(rows)
    while not is_data(stop - 1):
        stop -= 1
    sample = [rows[index] for index in picked if start <= index < stop and is_data(index)] or [rows[start]]
    check_shape(0, len(kinds))
    if start + 1 < stop and _counts_columns(rows[start], rows[start + 1]):
        return Layout(start + 1, stop, kinds, [""] * len(kinds), [""] * len(kinds), sample)
    start = header_end(rows, start, kinds)
    names, units = names_and_units(rows[max(0, start - 12) : start], kinds, sample)
    return Layout(start, stop, kinds, names, units, sample)


def _column_kinds(seen: list[tuple[CellKind, ...]]) -> tuple[CellKind, ...]:
    """The commonest pattern of cells, with its gaps filled from the rows that agree with it."""
    counts = Counter(row for row in seen if any(kind in VALUES for kind in row))
    if not counts:
        raise InputError(
            "No numbers were found. The record needs a column for each signal, a row for each sample."
        )
    # A preamble of "name, value" lines may be longer than the data, but it starts with words.
    usual = max(counts, key=lambda row: counts[row] * (0.05 if row[0] is CellKind.TEXT else 1))
    alike = [row for row in counts if _is_data(row, usual)]
    kinds = []
    for column in range(max(map(len, alike))):
        votes: Counter[CellKind] = Counter()
        for row in alike:
            if column < len(row) and row[column] is not CellKind.EMPTY:
                votes[row[column]] += counts[row] * (3 if row[column] in VALUES else 1)
        known = column < len(usual) and usual[column] in VALUES
        kinds.append(usual[column] if known else max(votes, key=votes.__getitem__, default=CellKind.EMPTY))
    return tuple(kinds)


def _is_data(row: tuple[CellKind, ...], kinds: tuple[CellKind, ...]) -> bool:
    """A row of data has values where they belong. One that starts with a word ("Mean") is not data."""
    pairs = [(got, wanted) for got, wanted in zip(row, kinds, strict=False) if wanted in VALUES]
    right = sum(got is wanted for got, wanted in pairs)
    wrong = [got not in (wanted, CellKind.EMPTY) for got, wanted in pairs]
    labelled = row[:1] == (CellKind.TEXT,) and kinds[0] is CellKind.EMPTY
    return right > 0 and not labelled and not wrong[0] and sum(wrong) <= right


def _first_row(rows: Rows, known: int, kinds: tuple[CellKind, ...]) -> int:
    """The first row of data. A few stray numbers above the header belong to the preamble."""
    wanted = sum(kind in VALUES for kind in kinds)
    start, run = None, 0
    for index in range(min(len(rows), MAX_PREAMBLE)):
        row = kinds_of(rows[index])
        if _is_data(row, kinds):
            values = sum(kind in VALUES for kind in row)
            if start is not None or (values > 1 or wanted == 1 or len(rows[index]) >= len(kinds)):
                start, run = index if start is None else start, run + 1
        elif row.count(CellKind.TEXT) >= max(1, wanted - 1):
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
