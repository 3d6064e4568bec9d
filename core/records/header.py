"""What the columns of a table are called, and their units."""

import re
from collections.abc import Sequence

from .cells import MAX_PREAMBLE, Cell
from .kinds import VALUES, CellKind, Rows, kind_of
from .words import CLOCK, COUNTER, words_of

_UNITS = re.compile(
    r"[(\[].*[)\]]|[-%1]|°.?|deg ?[cf]|[mµuk]?[svaw]|[ckfh]|secs?|seconds?|min(utes)?|hours?|volts?|[mck]?m"
    r"|k?pa|m?bar|psi|rpm|k?hz|pwm|percent|celsius|kelvin|\S{1,4}/\S{1,4}|hh:mm.*|yyyy.*"
    r"|sequence|[km]?ohms?|Ω|db|deg(rees)?|rad|amps?|[lg]pm|kg|ppm",
    re.IGNORECASE,
)
COMMENT_MARKS = ("#", "%", "//")
_REMARKS = 3  # lines of text that may stand between a header and its data


def header_end(rows: Rows, start: int, kinds: tuple[CellKind, ...]) -> int:
    """Where the table begins, given its first sound row of data.

    Rows of data with text in them ("0,Bad,Bad") and remarks ("Logging started") may come before that row.
    They belong to the table, and must not be taken for its header.
    """
    columns = [index for index, kind in enumerate(kinds) if kind in VALUES]
    top, remarks = start, 0
    for index in range(start - 1, max(-1, start - MAX_PREAMBLE), -1):
        row = rows[index]
        if _is_blank(row):
            continue
        cells = [row[column] if column < len(row) else "" for column in columns]
        found, whole = [kind_of(cell) for cell in cells], len(row) > columns[-1] and len(columns) > 1
        words = words_of(str(cells[0])[:70])
        if whole and (found[0] is kinds[columns[0]] or all(map(_is_reading, cells[1:]))):
            top = top if remarks else index  # a row of data, in part
        elif whole and set(found) == {CellKind.TEXT} and words & (CLOCK - {"date"}):
            return index + 1
        elif whole and top < start and not remarks and found[-1] is CellKind.TEXT:
            return top
        elif words & (CLOCK | COUNTER) or _is_header_part(cells, found) or remarks == _REMARKS:
            return start
        else:
            remarks += 1
    return top if not remarks and _continues(rows, top, start, columns[0]) else start


def _is_blank(row: Sequence[Cell]) -> bool:
    """Whether a row is empty, or only rules a line."""
    return not any(re.search(r"[^-=_*+:|\s]", str(cell)) for cell in row)


def _is_reading(cell: Cell) -> bool:
    """Whether a cell holds a number that is not a whole one, as the number of a channel is."""
    return bool(re.fullmatch(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?", cell) if isinstance(cell, str) else cell % 1)


def _is_header_part(cells: list[Cell], found: list[CellKind]) -> bool:
    """Whether a row gives units, or describes the signals and leaves the time blank."""
    return CellKind.TEXT in found and (cells[0] == "" or _is_units([str(cell) for cell in cells]))


def _continues(rows: Rows, top: int, start: int, column: int) -> bool:
    """Whether rows at the top of a file are data, and no header: the rest of each repeats or is empty."""
    rest = [[cell for cell in row[column + 1 :] if kind_of(cell) is CellKind.TEXT] for row in rows[top:start]]
    return all(len(set(words)) < max(1, len(words)) for words in rest)


def names_and_units(above: Rows, kinds: tuple[CellKind, ...], sample: Rows) -> tuple[list[str], list[str]]:
    """Names and units, from the one or two full rows of words nearest to the data."""
    columns = [index for index, kind in enumerate(kinds) if kind in VALUES]
    counts = {index: sum(index < len(row) and row[index] != "" for row in sample) for index in columns}
    columns = [index for index in columns if counts[index] >= 0.1 * max(counts.values())]
    first = sample[0]
    found: list[list[str]] = []
    for cells in reversed(above):
        row = [cell if isinstance(cell, str) else f"{cell:g}" for cell in cells]
        if _is_blank(row):
            continue
        if row[0] in COMMENT_MARKS and len(row) > len(first):
            row = row[1:]
        row[0] = re.sub(r"^(#|//|%(?=.))\s*", "", row[0])
        if not found and any(row[: len(kinds)]) and _is_units(row[: len(kinds)]):
            row = row[: len(kinds)]  # settings may follow the units
        if any(re.fullmatch(r"-?\d+[.,]\d+", cell) for cell in row):
            break  # a damaged row of data, or a setting
        if kinds[:2] == (CellKind.STAMP, CellKind.STAMP) and len(row) == len(first) - 1:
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
