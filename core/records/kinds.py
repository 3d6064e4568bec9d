"""What kind of thing a cell holds."""

from collections.abc import Sequence
from enum import Enum, auto

from . import numbers, stamps
from .cells import MAX_COLUMNS, Cell

Rows = Sequence[list[Cell]]


class CellKind(Enum):
    EMPTY = auto()
    NUMBER = auto()
    STAMP = auto()
    TEXT = auto()


VALUES = (CellKind.NUMBER, CellKind.STAMP)


def kind_of(cell: Cell) -> CellKind:
    if not isinstance(cell, str) or numbers.is_number(cell):
        return CellKind.NUMBER
    if numbers.is_missing(cell) or numbers.is_failure(cell):
        return CellKind.EMPTY
    return CellKind.STAMP if stamps.fields(cell) else CellKind.TEXT


def kinds_of(row: list[Cell]) -> tuple[CellKind, ...]:
    kinds = [kind_of(cell) for cell in row[: MAX_COLUMNS + 1]]
    while kinds and kinds[-1] is CellKind.EMPTY:
        kinds.pop()
    return tuple(kinds)
