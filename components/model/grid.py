"""A model's text as a grid of cells, so that one element can change and the others stay as typed."""

import re

from core import InputError
from core.models import FORMS, Expr, ProcessModel, as_lag
from core.study import Plant
from core.study.plant import parsed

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
    typed = [row.split(",") for row in plant.text.strip().removeprefix("[").removesuffix("]").split(";")]

    def cell(row: int, column: int, element: Expr) -> str:
        try:
            text = typed[row][column].strip()
            return text if "\n" not in text and parsed(text).rows == ((element,),) else element.text()
        except (IndexError, InputError):
            return element.text()

    return [[cell(i, j, element) for j, element in enumerate(row)] for i, row in enumerate(plant.model.rows)]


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
