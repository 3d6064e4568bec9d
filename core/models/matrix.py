"""Transfer matrices: rectangular arrays of expressions, with matrix arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .asymptotes import steady_gain
from .evaluator import Evaluator, as_points, vanishes
from .expression import ONE, ZERO, Complex, Expr, Real, as_expr, total

Index = tuple[int, ...]


class TransferMatrix:
    """An immutable matrix of transfer functions: outputs are rows, and inputs are columns.

    `G(s)` has shape (len(s), outputs, inputs). `@` is the series connection, and `*` scales.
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

    def __getitem__(self, index: tuple[int, int]) -> Expr:
        return self.rows[index[0]][index[1]]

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

    def __add__(self, other: TransferMatrix) -> TransferMatrix:
        if self.shape != other.shape:
            raise InputError(
                f"A {self.size_text} and a {other.size_text} matrix cannot be added. Match them."
            )
        pairs = zip(self.rows, other.rows, strict=True)
        return TransferMatrix([a + b for a, b in zip(*rows, strict=True)] for rows in pairs)

    def __sub__(self, other: TransferMatrix) -> TransferMatrix:
        return self + -other

    def __neg__(self) -> TransferMatrix:
        return self * -1.0

    def __mul__(self, other: TransferMatrix | Expr | float) -> TransferMatrix:
        if isinstance(other, TransferMatrix):
            return self @ other
        factor = other
        return self.map(lambda entry: entry * factor)

    def __rmul__(self, other: Expr | float) -> TransferMatrix:
        return self * other

    def __matmul__(self, other: TransferMatrix) -> TransferMatrix:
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

    def __repr__(self) -> str:
        small = sum(entry.size for entry in self.entries) < 2000
        return f"parse({self.text(6)!r})" if small else f"<{self.size_text} transfer matrix>"


def require_matrix(value: object, role: str) -> TransferMatrix:
    """Accept a matrix or one element for a public call, and explain anything else."""
    if isinstance(value, Expr):
        return TransferMatrix([[value]])
    if not isinstance(value, TransferMatrix):
        raise InputError(
            f"The {role} must be a model, not {type(value).__name__}. Make one with parse(text)."
        )
    return value
