"""Format 1: what the operators and functions of model text mean, and the checks on their results."""

import math
from collections.abc import Callable
from functools import reduce

import numpy as np

from ... import input_bounds as limits
from ...errors import InputError
from ...models.asymptotes import at_infinity, at_zero
from ...models.bands import corners
from ...models.evaluator import Evaluator, vanishes
from ...models.expression import (
    ONE,
    Atom,
    Exp,
    Expr,
    Poly,
    S,
    constant,
    delay,
    exponential,
    function_of,
    polynomial,
    total,
)
from ...models.matrix import TransferMatrix

Value = Expr | TransferMatrix
Argument = Value | str

MAX_TERMS = 3000  # of one element, written out in full
E = constant(math.e)


def checked(value: Value) -> Value:
    """The value, if it is within the limits; a 1×1 matrix becomes its element."""
    if isinstance(value, TransferMatrix):
        entries = [checked(entry) for entry in value.entries]
        return entries[0] if value.shape == (1, 1) else value
    if not value.factors and abs(value.order) <= limits.MAX_EXPONENT:
        return value
    if value.size > MAX_TERMS:
        raise InputError(f"An element has more than {MAX_TERMS:,} terms. Simplify it.")
    if _depth(value) > limits.MAX_NESTING:
        raise InputError(f"Sums are nested more than {limits.MAX_NESTING} deep. Simplify the model.")
    orders = [abs(value.order)]
    for atom, power in value.factors:
        if not isinstance(atom, Exp):
            top = max(abs(atom.terms[0][0]), abs(atom.terms[-1][0])) if isinstance(atom, Poly) else 1.0
            orders.append(abs(power) * max(top, 1.0))
    if max(orders) > limits.MAX_EXPONENT:
        raise InputError(f"A power above {limits.MAX_EXPONENT} cannot be computed reliably. Lower the order.")
    return value


def _depth(expr: Expr) -> int:
    for atom, _ in expr.factors:
        if "depth" not in atom.facts:
            atom.facts["depth"] = 1 + max(map(_depth, atom.parts), default=-1)
    return max((atom.facts["depth"] for atom, _ in expr.factors), default=0)


def within_size(matrix: TransferMatrix) -> TransferMatrix:
    if max(matrix.shape) > limits.MAX_SIZE:
        most = limits.MAX_SIZE
        raise InputError(
            f"The matrix is {matrix.size_text}; the limit is {most}×{most}. Leave out some signals."
        )
    return matrix


def scalar(value: Argument, role: str) -> Expr:
    if not isinstance(value, Expr):
        raise InputError(f"{role} must be one element, not a matrix or text.")
    return value


def add(terms: list[Value]) -> Value:
    matrices = [term for term in terms if isinstance(term, TransferMatrix)]
    if not matrices:
        return total(term for term in terms if isinstance(term, Expr))
    if len(matrices) < len(terms):
        raise InputError(
            "A single element cannot be added to a matrix. Write it as a matrix of the same size."
        )
    return reduce(lambda a, b: a + b, map(within_size, matrices))


def multiply(a: Value, b: Value) -> Value:
    if isinstance(a, TransferMatrix):
        return within_size(a) * (within_size(b) if isinstance(b, TransferMatrix) else b)
    return within_size(b) * a if isinstance(b, TransferMatrix) else a * b


def divide(a: Value, b: Value) -> Value:
    return multiply(a, power(scalar(b, "A denominator"), -ONE))


def power(base: Value, exponent: Value) -> Expr:
    base, exponent = scalar(base, "The base of a power"), scalar(exponent, "An exponent")
    if base == E:
        return exp(exponent)
    if not exponent.is_constant:
        raise InputError("An exponent must be a number. For a dead time write exp(-2*s) or e^(-2s).")
    if abs(exponent.gain) > (300 if base.is_constant else limits.MAX_EXPONENT):
        raise InputError(f"A power above {limits.MAX_EXPONENT} cannot be computed reliably. Lower the order.")
    result = (constant(0) if exponent.gain < 0 and vanishes(base) else base) ** exponent.gain
    for atom, own in result.factors:
        if not exponent.gain.is_integer() and not own.is_integer() and not _has_one_branch(atom):
            raise InputError(
                "This fractional power is ambiguous: its base turns negative, or holds a sum of dead times. "
                "Write it as a product of stable factors, such as (s+1)^0.5*(2*s+1)^0.5."
            )
    return result


def _has_one_branch(atom: Atom) -> bool:
    """Whether the atom keeps off the negative real axis in the right half-plane."""
    if isinstance(atom, Exp):
        return True
    if atom.spread:
        return False
    span = max(atom.terms[0][0], 0) - min(atom.terms[-1][0], 0) if isinstance(atom, Poly) else math.inf
    if isinstance(atom, Poly) and span <= 2 and all(c > 0 for _, c in atom.terms):
        return True
    found = corners([function_of(atom)])
    radii = np.geomspace(min(found) / 1e3, max(found) * 1e3, 200)
    rays = radii[:, None] * np.exp(0.5j * np.pi * np.linspace(0, 0.9999, 12))
    with np.errstate(all="ignore"):
        phase = np.angle(Evaluator(rays.ravel()).atom(atom)).reshape(rays.shape)
    steps = max(np.abs(np.diff(phase, axis=axis)).max() for axis in (0, 1))
    return bool(steps < np.pi and np.abs(phase[:, 0]).max() < 1)


def exp(argument: Argument) -> Expr:
    result = exponential(scalar(argument, "The argument of exp"))
    for atom, weight in result.factors:
        inner = atom.parts[0] * weight
        order, coefficient = at_infinity(inner)
        bounded = at_zero(inner).order >= 0 and order > -1 and (order >= 0 or coefficient < 0)
        if inner.delay or not bounded or not all(_has_one_branch(part) for part, _ in inner.factors):
            raise InputError(
                "This exponential is not a causal system. Use a dead time, exp(-2*s), or a diffusion "
                "with an order below 1, exp(-2*s^0.5)."
            )
    return result


def _numbers(argument: Argument) -> list[float]:
    entries = argument.entries if isinstance(argument, TransferMatrix) else [argument]
    if not all(isinstance(entry, Expr) and entry.is_constant for entry in entries):
        raise InputError("Coefficients, orders and delays must be plain numbers, such as [16.7 1].")
    return [entry.gain for entry in entries if isinstance(entry, Expr)]


def _dead_time(arguments: list[Argument]) -> Expr:
    numbers = [number for argument in arguments for number in _numbers(argument)]
    if len(numbers) != len(arguments):
        raise InputError(
            "A delay must be one number. Build a matrix from single elements: [g11, g12; g21, g22]."
        )
    return delay(sum(numbers))


def _polynomial(coefficients: Argument, orders: Argument | None = None) -> Expr:
    values = _numbers(coefficients)
    powers = [float(k) for k in reversed(range(len(values)))] if orders is None else _numbers(orders)
    if len(powers) != len(values):
        raise InputError("fotf needs one order for each coefficient. Make the two lists the same length.")
    return polynomial(zip(powers, values, strict=True))


def tf(arguments: list[Argument]) -> Value:
    """MATLAB's tf('s'), tf(gain) and tf(numerator, denominator, 'InputDelay', L)."""
    if arguments == ["s"]:
        return S
    if len(arguments) == 1 and not isinstance(arguments[0], str):
        return arguments[0]
    names = [name.lower() if isinstance(name, str) else "" for name in arguments[2::2]]
    if len(arguments) % 2 or not set(names) <= {"inputdelay", "outputdelay", "iodelay"}:
        raise InputError("Write tf(numerator, denominator) or tf(numerator, denominator, 'InputDelay', L).")
    return divide(_polynomial(arguments[0]) * _dead_time(arguments[3::2]), _polynomial(arguments[1]))


def fotf(arguments: list[Argument], read: Callable[[int], Value]) -> Value:
    """FOMCON's fotf(a, na, b, nb, L), denominator first, and fotf('b', 'a', L), numerator first.

    `read(k)` parses the text of argument k.
    """
    if len(arguments) == 1:
        return read(0)
    if len(arguments) in (2, 3) and any(isinstance(argument, str) for argument in arguments[:2]):
        return divide(multiply(read(0), _dead_time(arguments[2:])), read(1))
    if len(arguments) not in (4, 5):
        raise InputError("Write fotf(a, na, b, nb, L) or fotf('numerator', 'denominator', L).")
    return divide(_polynomial(*arguments[2:4]) * _dead_time(arguments[4:]), _polynomial(*arguments[:2]))
