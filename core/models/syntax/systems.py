"""The toolboxes' ways to make and connect systems: tf, zpk, ss, fotf, pid and feedback."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ...errors import InputError
from ...input_bounds import MAX_SIZE
from .. import connect
from ..convert import from_state_space
from ..expression import ONE, Expr, S, polynomial
from ..matrix import TransferMatrix
from . import arrays
from .arithmetic import divide
from .values import (
    EMPTY,
    Cell,
    Value,
    array_of,
    element_of,
    from_rows,
    matrix_of,
    number_of,
    vector_of,
    within_size,
)


def _polynomial(coefficients: Value, orders: Value | None = None) -> Expr:
    values = vector_of(coefficients)
    powers = [float(k) for k in reversed(range(len(values)))] if orders is None else vector_of(orders)
    if not values:
        raise InputError("A list of coefficients is empty. Write one such as [16.7 1].")
    if len(powers) != len(values):
        raise InputError("fotf needs one order for each coefficient. Make the two lists the same length.")
    return polynomial(zip(powers, values, strict=True))


def _for_each(make: Callable[..., Value], *arguments: Value) -> Value:
    """One element for each place in the cell arrays. An argument that is no cell array is common to all."""
    shapes = {(len(a.rows), len(a.rows[0])) for a in arguments if isinstance(a, Cell)}
    if not shapes:
        return make(*arguments)
    rows, columns = shapes.pop()
    if shapes or max(rows, columns) > MAX_SIZE:
        raise InputError(f"The cell arrays must have one size, of at most {MAX_SIZE}×{MAX_SIZE}. Match them.")

    def element(i: int, j: int) -> Value:
        return make(*(a.rows[i][j] if isinstance(a, Cell) else a for a in arguments))

    return matrix_of(from_rows([[element(i, j) for j in range(columns)] for i in range(rows)]))


def tf(numerator: Value, denominator: Value) -> Value:
    def element(top: Value, bottom: Value) -> Value:
        if array_of(top).shape[0] > 1 and array_of(bottom).shape[0] == 1:
            raise InputError(
                "Rows of numerator coefficients are ambiguous: they could be outputs or one polynomial. "
                "Give each element its own list, as in tf({[1 2]; [3 4]}, [1 3 2])."
            )
        return divide(_polynomial(top), _polynomial(bottom))

    return _for_each(element, numerator, denominator)


def zpk(zeros: Value, poles: Value, gain: Value) -> Value:
    def element(z: Value, p: Value, k: Value) -> Value:
        return number_of(k, "The gain of zpk") * arrays.with_roots(z) / arrays.with_roots(p)

    return _for_each(element, zeros, poles, Cell(gain.rows) if isinstance(gain, TransferMatrix) else gain)


def ss(A: Value, B: Value, C: Value, D: Value = EMPTY) -> Value:
    """C (sI - A)^-1 B + D"""
    a, b, c, d = map(array_of, (A, B, C, D))
    if len(a) > 1 and b.shape == (1, len(a)):  # Python's flat list
        b = b.T
    if a.size and max(len(c), b.shape[1]) > MAX_SIZE:
        raise InputError(f"The limit is {MAX_SIZE} inputs and {MAX_SIZE} outputs. Leave out some signals.")
    return from_state_space(a, b, c, d if d.size else 0.0)


def ss_work(A: Value, B: Value, C: Value, *rest: Value) -> int:
    """About what `ss` costs, in terms handled: the characteristic polynomial, then each numerator."""
    a, b, c = map(array_of, (A, B, C))
    states, couplings = len(a), np.count_nonzero(a) - np.count_nonzero(a.diagonal())
    elements = len(c) * b.size // max(states, 1)
    return int(couplings * states**3 // 30 + elements * (300 + 15 * states**2))


def fotf(a: Value, na: Value, b: Value, nb: Value) -> Value:
    """FOMCON's order: the denominator first."""
    return divide(_polynomial(b, nb), _polynomial(a, na))


def pid(*arguments: Value) -> Value:
    """Kp + Ki / s + Kd s / (Tf s + 1)"""
    Kp, Ki, Kd, Tf = _numbers(arguments, (0, 0, 0, 0))
    return Kp + Ki / S + Kd * S / (Tf * S + 1)


def pidstd(*arguments: Value) -> Value:
    """Kp (1 + 1 / (Ti s) + Td s / (Td s / N + 1))"""
    Kp, Ti, Td, N = _numbers(arguments, (0, math.inf, 0, math.inf))
    if Ti <= 0 or N <= 0:
        raise InputError("Ti and N of pidstd must be above 0.")
    return Kp * (1 + 1 / Ti / S + Td * S / (Td / N * S + 1))


def _numbers(arguments: Sequence[Value], defaults: Sequence[float]) -> list[float]:
    return [
        *(number_of(argument, "A setting of a PID") for argument in arguments),
        *defaults[len(arguments) :],
    ]


def feedback(forward: Value, back: Value = ONE, sign: Value = -ONE) -> Value:
    """forward (I - sign back forward)^-1. One element beside a matrix stands for that times I."""
    if abs(number_of(sign, "The sign of feedback")) != 1:
        raise InputError("The third argument of feedback is its sign. Write -1 or +1.")
    L, H = (within_size(matrix_of(part)) for part in (forward, back))
    if isinstance(forward, Expr):
        L = TransferMatrix.diagonal([forward] * H.shape[0])
    return connect.feedback(L, H * -element_of(sign, "The sign"))
