"""Transfer matrices: rectangular arrays of expressions, with matrix arithmetic."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError, OutOfRange
from ..input_bounds import MAX_EXPONENT
from .asymptotes import steady_gain
from .evaluator import Evaluator, as_points, vanishes
from .expression import MOST_PRINTED, ONE, ZERO, Complex, Expr, Poly, Real, as_expr, total

Index = tuple[int, ...]
Part = int | slice | Sequence[int]
Operand: TypeAlias = "TransferMatrix | Expr | ArrayLike"


class TransferMatrix:
    """An immutable matrix of transfer functions: outputs are rows, and inputs are columns.

    `G(s)` has shape (len(s), outputs, inputs). Arithmetic follows python-control: `@` and `*` connect in
    series, `+` and `-` in parallel, and an array is a matrix of gains. A number or a single element scales
    every element under `*`, and is added to every element under `+`.

    `G[i, j]` is one element. Any other index, such as `G[:, 0]` or `G[0]`, gives a matrix.
    """

    __array_ufunc__ = None  # makes `number * G` reach __rmul__ for NumPy numbers too

    def __init__(self, rows: Iterable[Iterable[Expr | float]]) -> None:
        self.rows = tuple(tuple(as_expr(entry) for entry in row) for row in rows)
        if not self.rows or not self.rows[0] or len({len(row) for row in self.rows}) > 1:
            raise InputError("A matrix needs rows of the same length. Write 0 for an element with no effect.")
        self.shape = (len(self.rows), len(self.rows[0]))
        self._minors: dict[tuple[Index, Index], Expr] = {((), ()): ONE}

    @classmethod
    def diagonal(cls, entries: Sequence[Expr | float]) -> TransferMatrix:
        return cls([e if i == j else ZERO for j in range(len(entries))] for i, e in enumerate(entries))

    @classmethod
    def identity(cls, size: int) -> TransferMatrix:
        return cls.diagonal([ONE] * size)

    @property
    def entries(self) -> list[Expr]:
        """All elements, row by row."""
        return [entry for row in self.rows for entry in row]

    @overload
    def __getitem__(self, index: tuple[int, int]) -> Expr: ...  # type: ignore[overload-overlap]
    @overload
    def __getitem__(self, index: Part | tuple[Part, Part]) -> TransferMatrix: ...
    def __getitem__(self, index: Any) -> Expr | TransferMatrix:
        try:
            rows, columns = index if isinstance(index, tuple) else (index, slice(None))
            if isinstance(rows, int | np.integer) and isinstance(columns, int | np.integer):
                return self.rows[rows][columns]
            outputs, inputs = (
                np.arange(n)[part] for n, part in zip(self.shape, (rows, columns), strict=True)
            )
            return self.select(np.atleast_1d(outputs), np.atleast_1d(inputs))
        except (IndexError, TypeError, ValueError):
            raise OutOfRange(
                f"A {self.size_text} model has no part {index!r}. Index it as G[output, input], counted "
                "from 0, with numbers, slices or lists."
            ) from None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TransferMatrix) and self.rows == other.rows

    def __hash__(self) -> int:
        return hash(self.rows)

    def __call__(self, s: ArrayLike) -> Complex:
        return self.values(Evaluator(as_points(s).ravel()))

    def values(self, points: Evaluator) -> Complex:
        """Like calling it, but sharing work with whatever else is evaluated at these points."""
        return np.stack([points(entry) for entry in self.entries], axis=1).reshape(-1, *self.shape)

    def gain(self) -> Real:
        """The steady-state gains; infinite for an integrating element."""
        return np.array([[steady_gain(entry) for entry in row] for row in self.rows])

    def map(self, change: Callable[[Expr], Expr | float]) -> TransferMatrix:
        return TransferMatrix([change(entry) for entry in row] for row in self.rows)

    def select(self, rows: Iterable[int], columns: Iterable[int]) -> TransferMatrix:
        """The given rows and columns, in the given order."""
        columns = list(columns)
        return TransferMatrix([self.rows[i][j] for j in columns] for i in rows)

    def transpose(self) -> TransferMatrix:
        return TransferMatrix(zip(*self.rows, strict=True))

    def __add__(self, other: Operand) -> TransferMatrix:
        other = as_matrix(other)
        if self.shape == other.shape:
            pairs = zip(self.rows, other.rows, strict=True)
            return TransferMatrix([a + b for a, b in zip(*rows, strict=True)] for rows in pairs)
        if (1, 1) not in (self.shape, other.shape):
            raise InputError(
                f"A {self.size_text} and a {other.size_text} matrix cannot be added. Match them."
            )
        single, matrix = (self, other) if self.shape == (1, 1) else (other, self)
        return matrix.map(lambda entry: entry + single[0, 0])

    def __radd__(self, other: Operand) -> TransferMatrix:
        return as_matrix(other) + self

    def __sub__(self, other: Operand) -> TransferMatrix:
        return self + -as_matrix(other)

    def __rsub__(self, other: Operand) -> TransferMatrix:
        return as_matrix(other) - self

    def __pos__(self) -> TransferMatrix:
        return self

    def __neg__(self) -> TransferMatrix:
        return self * -1.0

    def __mul__(self, other: Operand) -> TransferMatrix:
        right = as_matrix(other, vector_is_column=True)
        if right.shape == (1, 1):
            return self.map(lambda entry: entry * right[0, 0])
        return right * self if self.shape == (1, 1) else self @ right

    def __rmul__(self, other: Operand) -> TransferMatrix:
        left = as_matrix(other)
        return self * left if left.shape == (1, 1) else left * self

    def __truediv__(self, other: Operand) -> TransferMatrix:
        divisor = as_matrix(other)
        if divisor.shape != (1, 1):
            raise InputError(
                "Division by a matrix could mean either side. Write A @ B**-1 or B**-1 @ A; to close a "
                "loop, feedback(L)."
            )
        return self * divisor[0, 0] ** -1

    def __rtruediv__(self, other: Operand) -> TransferMatrix:
        return as_matrix(other) / self

    def __pow__(self, power: float) -> TransferMatrix:
        if not (isinstance(power, numbers.Real) and abs(float(power)) <= MAX_EXPONENT):
            raise InputError(f"A model's power must be a number from -{MAX_EXPONENT} to {MAX_EXPONENT}.")
        whole = float(power).is_integer()
        if self.shape == (1, 1) and (whole or _in_upper_half_plane(self[0, 0])):
            return self.map(lambda entry: entry**power)
        if not whole:
            raise InputError(
                "A fractional power needs one element whose factors are like s or (T*s + 1). "
                "Write any other as text for parse, which checks that it has one meaning."
            )
        factors = [self.inverse() if power < 0 else self] * abs(int(power))
        return reduce(TransferMatrix.__matmul__, factors, TransferMatrix.identity(len(self._square())))

    def __rmatmul__(self, other: Operand) -> TransferMatrix:
        return as_matrix(other) @ self

    def __matmul__(self, other: Operand) -> TransferMatrix:
        other = as_matrix(other, vector_is_column=True)
        if self.shape[1] != other.shape[0]:
            raise InputError(
                f"A {self.size_text} matrix cannot be multiplied by a {other.size_text} one. "
                "The first needs as many columns as the second has rows."
            )
        columns = list(zip(*other.rows, strict=True))
        return TransferMatrix(
            [total(a * b for a, b in zip(row, column, strict=True)) for column in columns]
            for row in self.rows
        )

    def minor(self, rows: Index, columns: Index) -> Expr:
        """The determinant of these rows and columns, by Laplace expansion with shared smaller minors."""
        if (rows, columns) not in self._minors:
            top = self.rows[rows[0]]
            self._minors[rows, columns] = total(
                (-top[j] if k % 2 else top[j]) * self.minor(rows[1:], columns[:k] + columns[k + 1 :])
                for k, j in enumerate(columns)
                if not top[j].is_zero
            )
        return self._minors[rows, columns]

    def cofactor(self, row: int, column: int) -> Expr:
        every = self._square()
        minor = self.minor(every[:row] + every[row + 1 :], every[:column] + every[column + 1 :])
        return -minor if (row + column) % 2 else minor

    def det(self) -> Expr:
        return self.minor(self._square(), self._square())

    def inverse(self) -> TransferMatrix:
        """The exact inverse, which may be improper, non-causal or unstable."""
        if vanishes(self.det()):
            raise InputError(
                "The matrix is singular at every frequency, so it has no inverse. Check its rows."
            )
        scale = self.det() ** -1
        return TransferMatrix([self.cofactor(j, i) * scale for j in self._square()] for i in self._square())

    def _square(self) -> Index:
        if self.shape[0] != self.shape[1]:
            raise InputError(f"This needs a square matrix, not {self.size_text}. Leave out a row or column.")
        return tuple(range(self.shape[0]))

    @property
    def size_text(self) -> str:
        return f"{self.shape[0]}×{self.shape[1]}"

    def text(self, digits: int | None = None) -> str:
        """Text that `parse` reads back."""
        if self.shape == (1, 1):
            return self[0, 0].text(digits)
        return "[" + ";\n ".join(", ".join(entry.text(digits) for entry in row) for row in self.rows) + "]"

    def latex(self, digits: int = 4) -> str:
        if self.shape == (1, 1):
            return self[0, 0].latex(digits)
        rows = (" & ".join(entry.latex(digits) for entry in row) for row in self.rows)
        return r"\begin{bmatrix}" + r" \\[1.2ex] ".join(rows) + r"\end{bmatrix}"

    @property
    def _printable(self) -> bool:
        return sum(entry.size for entry in self.entries) < MOST_PRINTED

    def __repr__(self) -> str:
        return f"parse({self.text(6)!r})" if self._printable else f"<{self.size_text} transfer matrix>"

    def __str__(self) -> str:
        return self.text(6) if self._printable else repr(self)

    def _repr_latex_(self) -> str | None:
        return f"$${self.latex()}$$" if self._printable else None


def _in_upper_half_plane(element: Expr) -> bool:
    """Whether each factor has positive terms of orders 0 to 2, so that its phase stays within 0 to 180°."""
    return all(
        isinstance(atom, Poly) and all(0 <= order <= 2 and value > 0 for order, value in atom.terms)
        for atom, _ in element.factors
    )


def as_matrix(value: Operand, vector_is_column: bool = False) -> TransferMatrix:
    """A model, an element, a number, or an array of numbers and elements, as a transfer matrix."""
    if isinstance(value, TransferMatrix):
        return value
    if isinstance(value, Expr | float):
        return TransferMatrix([[value]])
    array = np.array(value, dtype=object)
    array = array[:, None] if array.ndim == 1 and vector_is_column else np.atleast_2d(array)
    return TransferMatrix(map(_element, row) for row in array)


def _element(value: object) -> Expr | float:
    if isinstance(value, TransferMatrix) and value.shape == (1, 1):
        return value[0, 0]
    if isinstance(value, Expr):
        return value
    if isinstance(value, numbers.Complex) and not value.imag and np.isfinite(float(value.real)):
        return float(value.real)
    raise InputError(
        f"A model holds finite real numbers and single elements, in rows of one length; not this "
        f"{type(value).__name__}. Use parse(text) for text, and model(system) for another library's system."
    )


def require_matrix(value: object, role: str) -> TransferMatrix:
    """Accept a matrix or one element for a public call, and explain anything else."""
    if not isinstance(value, TransferMatrix | Expr):
        raise InputError(
            f"The {role} must be a model, not {type(value).__name__}. "
            "Make one with parse(text), or with model(system) from a system, an array or a number."
        )
    return as_matrix(value)
