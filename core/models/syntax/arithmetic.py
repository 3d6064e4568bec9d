"""What the operators of model text mean, and the checks on their results."""

import math
from collections.abc import Callable
from functools import reduce

import numpy as np

from ...errors import InputError
from ...input_bounds import MAX_EXPONENT, MAX_NESTING
from ..asymptotes import at_infinity, at_zero
from ..bands import corners
from ..evaluator import Evaluator, vanishes
from ..expression import ONE, Atom, Exp, Expr, Poly, constant, exponential, function_of, total
from ..matrix import TransferMatrix
from .values import (
    ComplexList,
    Value,
    complex_of,
    element_of,
    from_numbers,
    matrix_of,
    number_of,
    within_size,
)

MAX_TERMS = 3000  # of one element, written out in full
E = constant(math.e)


def checked(value: Value) -> Value:
    """The value, if it is within the limits; a 1×1 matrix becomes its element."""
    if isinstance(value, TransferMatrix):
        entries = [checked(entry) for entry in value.entries]
        return entries[0] if value.shape == (1, 1) else value
    if not isinstance(value, Expr) or (not value.factors and abs(value.order) <= MAX_EXPONENT):
        return value
    if value.size > MAX_TERMS:
        raise InputError(f"An element has more than {MAX_TERMS:,} terms. Simplify it.")
    if _depth(value) > MAX_NESTING:
        raise InputError(f"Sums are nested more than {MAX_NESTING} deep. Simplify the model.")
    orders = [abs(value.order)]
    for atom, power in value.factors:
        if not isinstance(atom, Exp):
            top = max(abs(atom.terms[0][0]), abs(atom.terms[-1][0])) if isinstance(atom, Poly) else 1.0
            orders.append(abs(power) * max(top, 1.0))
    if max(orders) > MAX_EXPONENT:
        raise InputError(f"A power above {MAX_EXPONENT} cannot be computed reliably. Lower the order.")
    return value


def _depth(expr: Expr) -> int:
    for atom, _ in expr.factors:
        if "depth" not in atom.facts:
            atom.facts["depth"] = 1 + max(map(_depth, atom.parts), default=-1)
    return max((atom.facts["depth"] for atom, _ in expr.factors), default=0)


def add(terms: list[Value]) -> Value:
    elements = [term for term in terms if isinstance(term, Expr)]
    if len(elements) == len(terms):
        return total(elements)
    if any(isinstance(term, ComplexList) for term in terms):
        return reduce(lambda a, b: _complex(complex.__add__, a, b), terms)
    if elements:
        raise InputError(
            "A single element cannot be added to a matrix. Write it as a matrix of the same size."
        )
    return reduce(lambda a, b: a + b, map(matrix_of, terms))


def _complex(operation: Callable[[complex, complex], complex], a: Value, b: Value) -> Value:
    if any(isinstance(value, Expr) and not value.is_constant for value in (a, b)):
        matrix_of(a if isinstance(a, ComplexList) else b)
    left, right = complex_of(a), complex_of(b)
    if len(left) != 1 and len(right) != 1:
        raise InputError("Two lists of complex numbers cannot be combined. Write the numbers out.")
    return from_numbers(operation(x, y) for x in left for y in right)


def multiply(a: Value, b: Value) -> Value:
    if isinstance(a, Expr) and isinstance(b, Expr):
        return a * b
    if isinstance(a, ComplexList) or isinstance(b, ComplexList):
        return _complex(complex.__mul__, a, b)
    if isinstance(a, Expr):
        return matrix_of(b) * a
    return matrix_of(a) * b if isinstance(b, Expr) else within_size(matrix_of(a)) @ within_size(matrix_of(b))


def divide(a: Value, b: Value) -> Value:
    return multiply(a, power(element_of(b, "A denominator"), -ONE))


def elementwise(operation: Callable[[Value, Value], Value], a: Value, b: Value) -> Value:
    """MATLAB's .* ./ and .^"""
    if isinstance(a, ComplexList) or (isinstance(a, Expr) and isinstance(b, Expr)):
        return operation(a, b)
    left, right = matrix_of(a), matrix_of(b)
    if isinstance(a, Expr):
        left = right.map(lambda _: a)
    if isinstance(b, Expr):
        right = left.map(lambda _: b)
    if left.shape != right.shape:
        raise InputError(
            f"A {left.size_text} and a {right.size_text} matrix cannot be combined element by element. "
            "Match their sizes."
        )
    return TransferMatrix(
        [element_of(operation(x, y), "An element") for x, y in zip(*rows, strict=True)]
        for rows in zip(left.rows, right.rows, strict=True)
    )


def inverse(value: Value) -> Value:
    return divide(ONE, value) if isinstance(value, Expr) else within_size(matrix_of(value)).inverse()


def power(base: Value, exponent: Value) -> Value:
    if isinstance(base, TransferMatrix) and number_of(exponent, "An exponent") == -1:
        return inverse(base)
    base, exponent = element_of(base, "The base of a power"), element_of(exponent, "An exponent")
    if base == E:
        return exp(exponent)
    if not exponent.is_constant:
        raise InputError("An exponent must be a number. For a dead time write exp(-2*s) or e^(-2s).")
    if abs(exponent.gain) > (300 if base.is_constant else MAX_EXPONENT):
        raise InputError(f"A power above {MAX_EXPONENT} cannot be computed reliably. Lower the order.")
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


def exp(argument: Value) -> Expr:
    result = exponential(element_of(argument, "The argument of exp"))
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
