"""Settings that an instrument writes beside its first rows of data, in columns that are otherwise empty."""

from itertools import groupby

from .cells import Cell
from .header import COMMENT_MARKS
from .kinds import VALUES, CellKind, Rows, kind_of, kinds_of
from .text import Lines

_MOST_ROWS = 120  # that settings take up
_FOOTER = 20  # rows at the end, which may hold anything


def take_side_settings(rows: Lines | list[list[Cell]]) -> list[list[Cell]]:
    """Remove such settings from `rows`, so that the samples beside them are read, and return them."""
    head = min(_MOST_ROWS, 3 * len(rows) // 4)
    used, data = _columns_in_use(rows, head)
    if not data:
        return []
    is_sample = [len(row) > data[-1] and kind_of(row[data[0]]) in VALUES for row in rows[:head]]
    last = max((index for index, found in enumerate(is_sample) if found), default=-1)
    first = max((index + 1 for index in range(last) if not is_sample[index]), default=0)
    beside, header = rows[first : last + 1], rows[max(0, first - 2) : first]
    width = max([*(len(kinds_of(row)) for row in beside), max(used) + 1])
    free = [list(run) for taken, run in groupby(range(width), used.__contains__) if not taken]
    columns = {column for block in free if _holds_settings(block, beside, header) for column in block}
    if not columns or _are_used_later(columns, rows, head):
        return []
    usual, settings = max(len(rows[head]), max(used) + 1), []
    for index in range(last + 1):
        row = rows[index]
        is_header = all(c < len(row) and row[c] != "" for c in data) and row[0] not in COMMENT_MARKS
        if index >= first or is_header:
            settings.append([cell for column, cell in enumerate(row) if column in columns])
            rows[index] = ["" if column in columns else cell for column, cell in enumerate(row[:usual])]
    return settings


def _columns_in_use(rows: Rows, head: int) -> tuple[set[int], list[int]]:
    """In a sample of the rows below the head: the columns with anything, and those that are all values."""
    later = [kinds_of(rows[index]) for index in range(head, len(rows), len(rows) // 30 + 1)]
    later = [kinds for kinds in later if any(kind in VALUES for kind in kinds)]
    later = later[:-1] or later  # the last may be a footer
    used = {column for kinds in later for column, kind in enumerate(kinds) if kind is not CellKind.EMPTY}
    return used, [c for c in sorted(used) if all(c < len(kinds) and kinds[c] in VALUES for kinds in later)]


def _holds_settings(block: list[int], beside: Rows, header: Rows) -> bool:
    """Whether adjacent columns hold a key and its value, and are not simply named columns of the table."""
    if all(any(c < len(row) and kind_of(row[c]) is CellKind.TEXT for row in header) for c in block):
        return False
    return any(
        kind_of(row[key]) is CellKind.TEXT and row[key + 1] != ""
        for row in beside
        for key in block[:-1]
        if key + 1 < len(row)
    )


def _are_used_later(columns: set[int], rows: Rows, head: int) -> bool:
    """A signal that is logged only when it changes is nearly as empty as a column of settings."""
    later = (rows[index] for index in range(max(head, _MOST_ROWS), len(rows) - _FOOTER))
    return any(row[c] != "" and kind_of(row[c]) in VALUES for row in later for c in columns if c < len(row))
