"""What a part of model text can stand for, and how one kind is taken as another."""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...input_bounds import MAX_EXPONENT, MAX_SIZE
from ..expression import Expr, Real, constant
from ..matrix import TransferMatrix

MAX_STATES = MAX_EXPONENT  # rows or columns of a matrix of numbers: a state adds one to the order


@dataclass(frozen=True)
class Quoted:
    text: str
    position: int


@dataclass(frozen=True)
class Cell:
    """MATLAB's cell array, or Python's lists of coefficient lists."""

    rows: tuple[tuple[Value, ...], ...]

    @property
    def entries(self) -> list[Value]:
        return [entry for row in self.rows for entry in row]


@dataclass(frozen=True)
class ComplexList:
    """What no matrix of transfer functions holds: complex zeros or poles, or none at all."""

    entries: tuple[complex, ...] = ()


Value = Expr | TransferMatrix | Cell | ComplexList | Quoted
EMPTY = ComplexList()


def from_numbers(numbers: Iterable[complex]) -> Value:
    """A row of numbers."""
    row = tuple(map(complex, numbers))
    if not all(map(cmath.isfinite, row)):
        raise InputError("A number in the model is too large to compute with. Use other units.")
    if row and not any(number.imag for number in row):
        return TransferMatrix([[number.real for number in row]]) if row[1:] else constant(row[0].real)
    return ComplexList(row)


def from_rows(rows: Sequence[Sequence[Value]]) -> Cell:
    if len({len(row) for row in rows}) != 1:
        raise InputError("The rows have different lengths. Write 0 for an element with no effect.")
    return Cell(tuple(map(tuple, rows)))


def matrix_of(value: Value) -> TransferMatrix:
    if isinstance(value, TransferMatrix):
        return value
    if isinstance(value, Expr):
        return TransferMatrix([[value]])
    if isinstance(value, Cell):
        return TransferMatrix([element_of(e, "An element of a matrix") for e in row] for row in value.rows)
    if isinstance(value, Quoted):
        raise InputError("Text in quotes was not expected here. Remove the quotes.", value.position)
    if value.entries:
        raise InputError("A complex number can only be a zero or a pole, as in zpk([], [-1+2i, -1-2i], 5).")
    raise InputError("The matrix is empty. Type its elements: [a, b; c, d].")


def element_of(value: Value, role: str) -> Expr:
    if isinstance(value, Expr):
        return value
    if isinstance(value, Cell) and len(value.entries) == 1 and isinstance(value.entries[0], Expr):
        return value.entries[0]
    if isinstance(value, ComplexList):
        matrix_of(value)
    raise InputError(f"{role} must be one element, not a matrix or text.")


def array_of(value: Value) -> Real:
    """Plain numbers, in two dimensions."""
    if isinstance(value, ComplexList) and not value.entries:
        return np.zeros((0, 0))
    matrix = matrix_of(value)
    if not all(entry.is_constant for entry in matrix.entries):
        raise InputError("Coefficients, orders and delays must be plain numbers, such as [16.7 1].")
    return np.array([[entry.gain for entry in row] for row in matrix.rows])


def vector_of(value: Value) -> list[float]:
    array = array_of(value)
    if min(array.shape) > 1 or (isinstance(value, Cell) and array.size > 1):
        raise InputError(
            "A matrix of coefficients is ambiguous: its rows could be outputs, inputs or factors. Give each "
            "element its own list, as in tf({[1 2]; [3 4]}, [1 3 2])."
        )
    return [float(number) for number in array.flat]


def number_of(value: Value, role: str) -> float:
    element = element_of(value, role)
    if not element.is_constant:
        raise InputError(f"{role} must be a plain number.")
    return element.gain


def complex_of(value: Value) -> list[complex]:
    return list(value.entries) if isinstance(value, ComplexList) else list(map(complex, vector_of(value)))


def within_size(matrix: TransferMatrix, most: int = MAX_SIZE) -> TransferMatrix:
    if max(matrix.shape) > most:
        raise InputError(
            f"The matrix is {matrix.size_text}; the limit is {most}×{most}. Leave out some signals."
        )
    return matrix
