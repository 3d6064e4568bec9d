"""Settings that an instrument writes beside its first rows of data, in columns that are otherwise empty."""

from itertools import groupby

from .cells import MAX_COLUMNS, Cell
from .kinds import VALUES, CellKind, kind_of, kinds_of
from .text import Lines

_MOST_ROWS = 120  # that settings take up


def take_side_settings(rows: Lines | list[list[Cell]]) -> list[list[Cell]]:
    """Remove such settings from `rows`, so that the samples beside them are read, and return them."""
    head = min(_MOST_ROWS, 3 * len(rows) // 4)
    later = [kinds_of(rows[index]) for index in range(head, len(rows), len(rows) // 30 + 1)]
    later = [kinds for kinds in later if any(kind in VALUES for kind in kinds)]
    later = later[:-1] or later  # the last may be a footer
    used = {column for kinds in later for column, kind in enumerate(kinds) if kind is not CellKind.EMPTY}
    data = [c for c in sorted(used) if all(c < len(kinds) and kinds[c] in VALUES for kinds in later)]
    if not data:
        return []
    full = [all(c < len(row) and kind_of(row[c]) in VALUES for c in data) for row in rows[:head]]
    last = max((index for index, is_full in enumerate(full) if is_full), default=-1)
    first = max((index + 1 for index in range(last) if not full[index]), default=0)
    beside = rows[first : last + 1]
    header = rows[first - 1] if first else []
    width = min(MAX_COLUMNS, max(map(len, beside), default=0))
    free = [list(run) for taken, run in groupby(range(width), used.__contains__) if not taken]
    columns = {column for block in free if _holds_settings(block, beside, header) for column in block}
    if not columns:
        return []
    usual, settings = max(len(rows[head]), max(used) + 1), []
    for index in range(last + 1):
        row = rows[index]
        is_header = all(c < len(row) and row[c] != "" for c in data)
        if index >= first or is_header:
            settings.append([cell for column, cell in enumerate(row) if column in columns])
            rows[index] = ["" if column in columns else cell for column, cell in enumerate(row[:usual])]
    return settings


def _holds_settings(block: list[int], beside: list[list[Cell]], header: list[Cell]) -> bool:
    """Whether adjacent columns hold a key and its value, and are not simply named columns of the table."""
    if all(column < len(header) and kind_of(header[column]) is CellKind.TEXT for column in block):
        return False
    return any(
        kind_of(row[key]) is CellKind.TEXT and row[key + 1] != ""
        for row in beside
        for key in block[:-1]
        if key + 1 < len(row)
    )
