"""What stands in square brackets and braces: matrices, Python's nested lists, cell arrays and indices."""

from functools import partial

from ...errors import InputError
from ..expression import Expr
from ..matrix import TransferMatrix
from . import arrays
from .ambiguities import check_row
from .cursor import Cursor
from .tokens import CLOSING, ENDS
from .values import Cell, Quoted, Value, from_rows

_ROW_ENDS = (*ENDS, *CLOSING)


def matrix(cursor: Cursor) -> Value:
    """From the opening square bracket on."""
    first = cursor.at
    rows, spans = cursor.bracketed(partial(_rows, cursor), lines_end=True)
    items = [item for row in rows for item in row]
    tokens = cursor.tokens
    if items and all(isinstance(item, Quoted) for item in items):
        return from_rows(rows)
    listed = all((at := _list_start(cursor, a)) and cursor.find((), at + 1) == b - 1 for a, b in spans)
    if items and listed and cursor.find((";",), first + 1) == cursor.at - 1:
        if len(rows) == 1 and len(items) > 1 and tokens[spans[0][1]].kind != ",":
            raise InputError(_SIDE_BY_SIDE, tokens[first].position)
        if all(tokens[a].text == "[" and _list_start(cursor, a + 1) for a, _ in spans):
            return from_rows([_lists(item) for item in items])
        if all(_height(item) == 1 for item in items):
            ragged = len({len(getattr(item, "entries", [item])) for item in items}) > 1
            return from_rows([items]) if ragged else arrays.concatenated([[item] for item in items])
    wide = all(isinstance(item, TransferMatrix) and item.shape[0] == 1 for item in items)
    if wide and len(rows) == 1 and len(items) > 1 and tokens[spans[0][1]].kind == ",":
        raise InputError(_SIDE_BY_SIDE, tokens[first].position)
    for k, row in enumerate(rows):
        if len(row) != len(rows[0]) and all(isinstance(item, Expr) for item in items):
            message = (
                f"The rows have different lengths: row 1 has {len(rows[0])} elements and row {k + 1} "
                f"has {len(row)}. Write 0 for an element with no effect."
            )
            raise InputError(message, tokens[spans[sum(map(len, rows[:k]))][0]].position)
    return arrays.concatenated(rows)


_SIDE_BY_SIDE = (
    "These lists could stand side by side, as in MATLAB, or be rows, as in Python. "
    "Write [a; b] for rows, or all the elements in one bracket."
)


def _list_start(cursor: Cursor, at: int) -> int:
    """Where the bracket of a [ or np.array( that starts here stands; otherwise 0."""
    at += 2 * (cursor.tokens[at].kind == "name" and cursor.tokens[at + 1].kind == ".")
    return {"[": at, "array": at + 1}.get(cursor.tokens[at].text, 0)


def _height(item: Value) -> int:
    return item.shape[0] if isinstance(item, TransferMatrix) else 1


def _lists(row: Value) -> list[Value]:
    """The coefficient lists in one row of Python's [[[1], [2]], [[3], [4, 5]]]."""
    if isinstance(row, TransferMatrix):
        return [TransferMatrix([line]) if line[1:] else line[0] for line in row.rows]
    return row.entries if isinstance(row, Cell) else [row]


def cell(cursor: Cursor) -> Value:
    """From the opening brace on."""
    rows, _ = cursor.bracketed(partial(_rows, cursor), lines_end=True)
    return from_rows(rows) if rows else arrays.concatenated([])


def starts_cell(cursor: Cursor) -> bool:
    """Whether a whole argument or right side stands in braces that are not LaTeX's, as in {2 s + 1}."""
    if cursor.next.kind != "{":
        return False
    end = cursor.find((), cursor.at + 1)
    if cursor.tokens[end].kind != "}" or cursor.tokens[end + 1].kind not in (",", ")", *ENDS):
        return False
    separated = cursor.find((",", ";"), cursor.at + 1) < end
    return separated or not any(
        t.text in ("s", "S") or t.text[0] == "\\" for t in cursor.tokens[cursor.at : end]
    )


def _rows(cursor: Cursor) -> tuple[list[list[Value]], list[tuple[int, int]]]:
    """The rows, and the range of tokens of each item."""
    typeset = cursor.peek(-1).text.startswith("\\")
    if typeset and cursor.tokens[cursor.find((";",), cursor.at)].kind == ";":
        cursor.lines_end = False
    rows, spans = [], []
    cursor.skip(";", "\n")
    while cursor.next.kind not in _ROW_ENDS:
        end = cursor.find((";", "\n") if cursor.lines_end else (";",), cursor.at)
        commas = cursor.find((",", *ENDS), cursor.at) < end
        cursor.separator = "&" if typeset else "," if commas else " "
        if commas:
            check_row(cursor, end)
        row = []
        while cursor.next.kind not in _ROW_ENDS:
            start = cursor.at
            row.append(cursor.sum())
            spans.append((start, cursor.at))
            if cursor.next.kind == ",":
                cursor.take()
        rows.append(row)
        cursor.skip(";", "\n")
    return rows, spans


def index(cursor: Cursor) -> arrays.Index:
    """MATLAB's (1,2) and {1,2}, or Python's [0,1]. A colon is a whole row or column."""
    first = int(cursor.next.kind != "[")

    def positions() -> arrays.Index:
        found: list[int | None] = []
        while not found or (cursor.next.kind == "," and cursor.take()):
            everything = cursor.next.kind == ":" and cursor.take()
            found.append(None if everything else arrays.whole(cursor.sum(), "An index", first) - first)
        if not first and len(found) == 1:
            raise InputError("Give a row and a column, as in G[0,1].")
        return found

    return cursor.bracketed(positions)
