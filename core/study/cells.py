"""A model's text as a grid of cells, so that one element can change and the others stay as typed."""

import re
from dataclasses import replace
from functools import lru_cache
from typing import Any

from ..errors import InputError
from ..input_bounds import MAX_EXPONENT
from ..models import FORMS, Expr, ProcessModel, as_lag
from .plant import Plant, parsed

LAG = FORMS["fractional"]  # the form whose numbers the grid shows

_NUMBER = r"[0-9.]+(?:e[+-]?[0-9]+)?"
_WRITTEN = re.compile(
    rf"(?P<gain>-?{_NUMBER})(?:\*exp\(-(?:(?P<delay>{_NUMBER})\*)?s\))?"
    rf"/\((?P<lag>-?{_NUMBER})\*s(?:\^(?P<order>{_NUMBER}))?\+1\)"
)


def lag_text(lag: ProcessModel) -> str:
    """Unlike the model's own text, this keeps the numbers that K = 0 or T = 0 would hide."""
    words = {name: f"{getattr(lag, name):.12g}" for name in LAG.parameters}
    idle = {("dead_time", "0"), ("order", "1")}
    return LAG.written(dict(words.items() - idle))


def cells(plant: Plant) -> list[list[str]]:
    """The text of each element: as typed where that can be told apart, otherwise as it was understood."""
    return [list(row) for row in _cells(plant.text)]


@lru_cache(maxsize=64)
def _cells(whole: str) -> list[list[str]]:
    typed = [row.split(",") for row in whole.strip().removeprefix("[").removesuffix("]").split(";")]

    def cell(row: int, column: int, element: Expr) -> str:
        try:
            text = typed[row][column].strip()
            return text if "\n" not in text and parsed(text).rows == ((element,),) else element.text()
        except (IndexError, InputError):
            return element.text()

    return [
        [cell(i, j, element) for j, element in enumerate(row)] for i, row in enumerate(parsed(whole).rows)
    ]


def joined(grid: list[list[str]]) -> str:
    text = ";\n ".join(", ".join(row) for row in grid)
    return text if len(grid) == len(grid[0]) == 1 else f"[{text}]"


def lag_of(cell: str, element: Expr) -> ProcessModel | None:
    """The cell's four numbers, if it has that form. The text remembers those that K = 0 or T = 0 hides."""
    if match := _WRITTEN.fullmatch(cell):
        delay = float(match["delay"] or "exp" in cell)
        return ProcessModel(float(match["gain"]), float(match["lag"]), float(match["order"] or 1), delay)
    numbers = as_lag(element)
    return ProcessModel(*numbers) if numbers else None


def element_name(row: int, column: int) -> str:
    return f"g{row + 1}{column + 1}".translate(str.maketrans("123456", "₁₂₃₄₅₆"))


def lags(plant: Plant) -> dict[tuple[int, int], ProcessModel]:
    """The elements that have a K, T, α and L, by (output, input)."""
    return dict(_lags(plant.text))


@lru_cache(maxsize=64)
def _lags(text: str) -> tuple[tuple[tuple[int, int], ProcessModel], ...]:
    found = (
        ((i, j), lag_of(cell, parsed(text)[i, j]))
        for i, row in enumerate(_cells(text))
        for j, cell in enumerate(row)
    )
    return tuple((at, lag) for at, lag in found if lag is not None)


def with_parameter(plant: Plant, row: int, column: int, name: str, value: float) -> list[list[str]]:
    """The plant's cells, with one of an element's four numbers changed."""
    lag = lags(plant).get((row, column))
    if lag is None:
        raise InputError("This element has no K, T, α and L. Edit its text.")
    if name == "dead_time" and value < 0:
        raise InputError("A dead time cannot be negative.")
    if name == "order" and not 0 < value <= MAX_EXPONENT:
        raise InputError(f"The order must be above 0 and at most {MAX_EXPONENT}; below 2 it is stable.")
    grid = cells(plant)
    change: dict[str, Any] = {name: value}
    grid[row][column] = lag_text(replace(lag, **change))
    return grid
