"""Building and indexing lists and matrices, as MATLAB and NumPy do."""

from collections.abc import Callable, Sequence

import numpy as np

from ...errors import InputError
from ...input_bounds import MAX_EXPONENT
from ..convert import _from_roots
from ..expression import ZERO, Expr, constant
from ..matrix import TransferMatrix
from .values import (
    EMPTY,
    MAX_STATES,
    Cell,
    ComplexList,
    Value,
    complex_of,
    element_of,
    from_numbers,
    from_rows,
    matrix_of,
    number_of,
    vector_of,
    within_size,
)

Index = Sequence[int | None]  # counted from 0; None is a whole row or column

MAX_ROOTS = 300  # they stay factors, so there may be more than a polynomial's order: our exports need that


def concatenated(rows: list[list[Value]]) -> Value:
    """[a, b; c, d], whose parts may be blocks."""
    items = [item for row in rows for item in row]
    if (
        sum(len(item.entries) for item in items if isinstance(item, TransferMatrix | ComplexList))
        > MAX_STATES**2
    ):
        raise InputError(f"The matrix has more than {MAX_STATES**2:,} elements. Make it smaller.")
    if any(isinstance(item, ComplexList) for item in items) or not items:
        if len(rows) > 1 and len(items) > len(rows):
            raise InputError("Complex numbers and [] stand only in one list of zeros or poles.")
        return from_numbers(number for item in items for number in complex_of(item))
    lines: list[list[Expr]] = []
    for row in rows:
        blocks = [((item,),) if isinstance(item, Expr) else matrix_of(item).rows for item in row]
        if len({len(block) for block in blocks}) > 1:
            raise InputError("Blocks that stand side by side need the same number of rows. Match them.")
        lines += [[entry for part in parts for entry in part] for parts in zip(*blocks, strict=True)]
    return TransferMatrix(lines)


def conv(*factors: Value) -> Value:
    lists = [vector_of(factor) or [0.0] for factor in factors]
    _require_order(sum(len(coefficients) - 1 for coefficients in lists))
    product = np.ones(1)
    for coefficients in lists:
        product = np.convolve(product, coefficients)
    return from_numbers(product)


def poly(roots: Value) -> Value:
    """The coefficients of the polynomial with these roots."""
    _require_order(len(complex_of(roots)))
    with_roots(roots)
    return from_numbers(np.atleast_1d(np.poly(np.array(complex_of(roots)))).real)


def with_roots(roots: Value) -> Expr:
    """The product of s - root, if that is real."""
    if len(listed := complex_of(roots)) > MAX_ROOTS:
        raise InputError(f"There are more than {MAX_ROOTS} zeros or poles. Lower the order.")
    return _from_roots(listed)


def _require_order(order: int) -> None:
    if order > MAX_EXPONENT:
        raise InputError(f"A power above {MAX_EXPONENT} cannot be computed reliably. Lower the order.")


def whole(value: Value, role: str, least: int = 1) -> int:
    number = number_of(value, role)
    if not (number.is_integer() and least <= number <= MAX_STATES):
        raise InputError(f"{role} must be a whole number from {least} to {MAX_STATES}.")
    return int(number)


def filled(entry: Callable[[int, int], Value], *sizes: Value) -> Cell:
    """For eye, zeros, ones and cell. One size gives a square."""
    counts = [whole(constant(n), "A size") for size in sizes for n in vector_of(size)]
    if len(counts) not in (1, 2):
        raise InputError("Give one size or two, as in zeros(2, 3).")
    return from_rows([[entry(i, j) for j in range(counts[-1])] for i in range(counts[0])])


def diag(value: Value) -> Value:
    matrix = within_size(matrix_of(value), MAX_STATES)
    if min(matrix.shape) == 1:
        return TransferMatrix.diagonal(matrix.entries)
    return TransferMatrix([matrix.rows[k][k]] for k in range(min(matrix.shape)))


def block_diagonal(*blocks: Value) -> Value:
    matrices = [matrix_of(block) for block in blocks]
    if sum(max(matrix.shape) for matrix in matrices) > MAX_STATES:
        raise InputError(f"The matrix has more than {MAX_STATES} rows or columns. Make it smaller.")
    widths = [matrix.shape[1] for matrix in matrices]
    return TransferMatrix(
        [ZERO] * sum(widths[:k]) + list(row) + [ZERO] * sum(widths[k + 1 :])
        for k, matrix in enumerate(matrices)
        for row in matrix.rows
    )


def transposed(value: Value, conjugate: bool = False) -> Value:
    if isinstance(value, ComplexList):
        return from_numbers(entry.conjugate() if conjugate else entry for entry in value.entries)
    if isinstance(value, Cell):
        return from_rows(list(zip(*value.rows, strict=True)))
    if conjugate and not all(entry.is_constant for entry in matrix_of(value).entries):
        raise InputError("In MATLAB G' also turns s into -s. For the plain transpose write G.' with a point.")
    return matrix_of(value).transpose()


def _rows(value: Value) -> list[list[Value]]:
    if value == EMPTY:
        return []
    return [list(row) for row in (value if isinstance(value, Cell) else matrix_of(value)).rows]


def _row_and_column(rows: list[list[Value]], index: Index) -> Index:
    if len(index) == 2:
        return index
    if len(index) == 1 and index[0] is not None and (len(rows) < 2 or len(rows[0]) == 1):
        return (0, index[0]) if len(rows) < 2 else (index[0], 0)
    raise InputError("Give a row and a column, as in G(1,2).")


def indexed(value: Value, index: Index) -> Value:
    rows = _rows(value)
    i, j = _row_and_column(rows, index)
    if not rows or (i or 0) >= len(rows) or (j or 0) >= len(rows[0]):
        raise InputError("The matrix has no such element. Check the index.")
    if i is not None and j is not None:
        return rows[i][j]
    return concatenated([row if j is None else [row[j]] for row in (rows if i is None else [rows[i]])])


def replaced(value: Value, index: Index, entry: Value, cell: bool) -> Value:
    """G(i,j) = entry, or G{i,j} = entry for a `cell`. The matrix grows as needed."""
    rows = _rows(value)
    i, j = _row_and_column(rows, index)
    if i is None or j is None:
        raise InputError("Assign one element at a time, as in G(1,2) = 1/(s+1).")
    blank, width = EMPTY if cell else ZERO, max(j + 1, len(rows[0]) if rows else 0)
    rows = [row + [blank] * (width - len(row)) for row in rows + [[]] * (i + 1 - len(rows))]
    rows[i][j] = entry if cell else element_of(entry, "An element of a matrix")
    return from_rows(rows) if cell else matrix_of(from_rows(rows))
