"""What every format shares: cells, names, and the bounds on size."""

from dataclasses import dataclass

from ..errors import InputError
from ..input_bounds import MAX_RECORD_BYTES, MAX_RECORD_ROWS

MAX_COLUMNS = 256
MAX_CELLS = MAX_RECORD_BYTES // 2  # what the largest text file can hold
MAX_PREAMBLE = 2_000  # lines above the data
MAX_VARIABLES, MAX_DEPTH = 5_000, 6  # of a workspace, and of structures and cells within one another
_REMEDY = "Keep only the columns and the stretch of time that you need."

Cell = str | float


@dataclass(frozen=True)
class Answers:
    """To what a file may leave open. None leaves it to the reader."""

    decimal: str | None = None
    day_first: bool | None = None
    stopwatch: bool | None = None


def check_bytes(size: int) -> None:
    if size > MAX_RECORD_BYTES:
        raise InputError(
            f"The record is larger than {MAX_RECORD_BYTES // 10**6} MB, unpacked size included. {_REMEDY}"
        )


def check_shape(rows: int, columns: int = 1, cells: int = 0) -> None:
    if rows > MAX_RECORD_ROWS:
        raise InputError(f"The record has more than {MAX_RECORD_ROWS:,} rows. {_REMEDY}")
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The record has more than {MAX_COLUMNS} columns. "
            "Give each signal a column and each sample a row."
        )
    if max(cells, rows * columns) > MAX_CELLS:
        raise InputError(f"The record has more than {MAX_CELLS:,} cells. {_REMEDY}")


def distinct(names: list[str]) -> tuple[str, ...]:
    """Names that are short, never blank and never repeated."""
    result: list[str] = []
    for index, name in enumerate(names):
        stem = candidate = " ".join(name.split())[:70] or f"Column {index + 1}"
        copy = 1
        while candidate in result:
            copy += 1
            candidate = f"{stem} #{copy}"
        result.append(candidate)
    return tuple(result)
