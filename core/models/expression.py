"""Scalar transfer functions and their arithmetic, which keeps them in the form of `factors`."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from .evaluator import Evaluator, as_points
from .factors import (
    SAME_ORDER,
    Atom,
    Complex,
    Exp,
    Poly,
    Product,
    Real,
    Sum,
    _atom,
    by_order,
    collect,
    longest_delay,
    plus,
    walk,
)

__all__ = [
    "ONE",
    "SAME_ORDER",
    "ZERO",
    "Atom",
    "Complex",
    "Exp",
    "Expr",
    "Poly",
    "Real",
    "S",
    "Sum",
    "longest_delay",
    "walk",
]

MAX_EXPANDED = 64  # terms up to which a product of polynomials is multiplied out inside a sum
MOST_PRINTED = 2000  # terms; shared factors written out in full can run to millions
MAX_FLATTENED = 8  # terms up to which a sum inside a sum loses its brackets


class Expr(Product):
    """A transfer function of s. Combine with + - * / **, and call it on complex s."""

    __slots__ = ()

    def undelayed(self) -> Expr:
        """The same without its leading dead time."""
        return Expr(self.gain, self.order, 0.0, self.factors) if self.delay else self

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Expr) and self.gain == other.gain and self.shape == other.shape

    def __hash__(self) -> int:
        return hash((self.gain, self.shape))

    def __reduce__(self) -> tuple[Any, ...]:
        factors = [
            (type(a), a.argument if isinstance(a, Exp) else vars(a)["terms"], p) for a, p in self.factors
        ]
        return _restore, (self.gain, self.order, self.delay, factors)

    def __add__(self, other: Expr | float) -> Expr:
        return total((self, as_expr(other))) if isinstance(other, _OPERANDS) else NotImplemented

    def __sub__(self, other: Expr | float) -> Expr:
        return self + -other if isinstance(other, _OPERANDS) else NotImplemented

    def __rsub__(self, other: float) -> Expr:
        return -self + other

    def __neg__(self) -> Expr:
        return self * -1.0

    def __mul__(self, other: Expr | float) -> Expr:
        if not isinstance(other, _OPERANDS):
            return NotImplemented
        other = as_expr(other)
        if self.is_zero or other.is_zero:
            return ZERO
        factors = self.factors or other.factors
        if self.factors and other.factors:
            powers = dict(self.factors)
            for atom, power in other.factors:
                powers[atom] = plus(powers.get(atom, 0.0), power)
            factors = tuple((atom, power) for atom, power in powers.items() if power)
        gain = self.gain * other.gain or math.inf  # an underflow is reported like an overflow
        return Expr(gain, plus(self.order, other.order), plus(self.delay, other.delay), factors)

    def __radd__(self, other: float) -> Expr:
        return as_expr(other) + self

    def __rmul__(self, other: float) -> Expr:
        return self * other

    def __truediv__(self, other: Expr | float) -> Expr:
        return self * as_expr(other) ** -1 if isinstance(other, _OPERANDS) else NotImplemented

    def __rtruediv__(self, other: float) -> Expr:
        return self**-1 * other

    def __pow__(self, power: float) -> Expr:
        power = float(power)
        if power == 0:
            return ONE
        if self.is_zero:
            if power < 0:
                raise InputError("Division by zero: a denominator is zero for every s. Check its terms.")
            return ZERO
        if self.gain < 0 and not power.is_integer():
            raise InputError("A fractional power of a negative quantity is not real. Move the sign outside.")
        try:
            gain = self.gain**power or math.inf
        except OverflowError:
            gain = math.inf
        factors = tuple((atom, own * power) for atom, own in self.factors)
        return Expr(gain, self.order * power + 0.0, self.delay * power + 0.0, factors)

    def __call__(self, s: ArrayLike) -> Complex:
        points = as_points(s)
        return Evaluator(points.ravel())(self).reshape(points.shape)

    def text(self, digits: int | None = None) -> str:
        """Text that `parse` reads back; without `digits`, to rounding error."""
        from .printing import to_text

        return to_text(self, digits)

    def latex(self, digits: int = 4) -> str:
        from .printing import to_latex

        return to_latex(self, digits)

    def __repr__(self) -> str:
        return f"Expr({self.text(6)!r})" if self.size < MOST_PRINTED else f"Expr(<{self.size} terms>)"

    def __str__(self) -> str:
        return self.text(6) if self.size < MOST_PRINTED else repr(self)

    def _repr_latex_(self) -> str | None:
        return f"$${self.latex()}$$" if self.size < MOST_PRINTED else None


_OPERANDS = (Expr, int, float, np.floating, np.integer)
ZERO, ONE, S = Expr(0.0), Expr(1.0), Expr(1.0, 1.0)


def _restore(gain: float, order: float, dead_time: float, factors: list[tuple[Any, Any, float]]) -> Expr:
    return Expr(gain, order, dead_time, tuple((_atom(kind, content), p) for kind, content, p in factors))


def constant(value: float) -> Expr:
    return Expr(float(value) + 0.0)


def as_expr(value: Expr | float) -> Expr:
    return value if isinstance(value, Expr) else constant(value)


def delay(dead_time: float) -> Expr:
    """exp(-dead_time s)."""
    return Expr(1.0, 0.0, float(dead_time) + 0.0)


def polynomial(terms: Iterable[tuple[float, float]]) -> Expr:
    """The sum of coefficient * s^order over (order, coefficient) pairs."""
    kept = by_order(terms)[::-1]
    if len(kept) < 2:
        return Expr(float(kept[0][1]), float(kept[0][0])) if kept else ZERO
    constant(sum(abs(c) for _, c in kept))  # refuses a coefficient that has overflowed
    return Expr(1.0, factors=((_atom(Poly, tuple((float(a), float(c)) for a, c in kept)), 1.0),))


def expanded(expr: Expr) -> list[tuple[float, float]] | None:
    """The (order, coefficient) pairs of a product of polynomials, its delay aside; else None."""
    terms = [(expr.order, expr.gain)]
    if not all(isinstance(atom, Poly) and p > 0 and p.is_integer() for atom, p in expr.factors):
        return None
    for atom, power in expr.factors:
        assert isinstance(atom, Poly)
        for _ in range(int(power)):
            if len(terms) > 1 and len(terms) * len(atom.terms) > MAX_EXPANDED:
                return None
            terms = by_order((plus(a, b), c * d) for a, c in terms for b, d in atom.terms)
    return terms


def exponential(argument: Expr) -> Expr:
    """exp(argument). Constant and linear terms become a gain and a dead time."""
    terms = None if argument.delay else expanded(argument)
    result = ONE
    for term in [argument] if terms is None else [Expr(c, a) for a, c in terms]:
        if term.is_constant:
            result *= constant(math.e) ** term.gain
        elif term.shape == S.shape:
            result *= delay(-term.gain)
        else:
            unit = Expr(1.0, term.order, term.delay, term.factors)
            result *= Expr(1.0, factors=((_atom(Exp, unit), term.gain),))
    return result


def total(summands: Iterable[Expr]) -> Expr:
    """The sum, with like terms merged and the shared dead time and factors taken out."""
    terms = [term for term in summands if not term.is_zero]
    if len(terms) > 1:
        terms = _merged([part for term in terms for part in _flattened(term)])
    if len(terms) < 2:
        return terms[0] if terms else ZERO
    shared = _shared(terms)
    if not shared.is_constant:
        divisor = shared**-1
        terms = [term * divisor for term in terms]

    polynomials: dict[float, list[tuple[float, float]]] = {}
    rest = []
    for term in terms:
        pairs = expanded(term)
        if pairs is None:
            rest.append(term)
        else:
            polynomials.setdefault(term.delay, []).extend(pairs)
    terms = [polynomial(pairs) * delay(dead_time) for dead_time, pairs in polynomials.items()] + rest
    terms = sorted((term for term in terms if not term.is_zero), key=lambda term: term.delay)
    if len(terms) < 2 or terms[0].delay:
        return shared * total(terms)
    return shared * Expr(1.0, factors=((_atom(Sum, tuple(terms)), 1.0),))


def _flattened(term: Expr) -> list[Expr]:
    if len(term.factors) == 1:
        atom, power = term.factors[0]
        if isinstance(atom, Sum) and power == 1 and len(atom.terms) <= MAX_FLATTENED:
            outside = Expr(term.gain, term.order, term.delay)
            return [outside * inner for inner in atom.terms]
    return [term]


def _merged(terms: list[Expr]) -> list[Expr]:
    shapes = [term.shape for term in terms]
    examples = dict(zip(shapes, terms, strict=True))
    if len(examples) == len(terms):
        return terms
    gains = collect(zip(shapes, (term.gain for term in terms), strict=True))
    return [Expr(gain, shape[0], shape[1], examples[shape].factors) for shape, gain in gains.items()]


def _shared(terms: list[Expr]) -> Expr:
    powers = dict(terms[0].factors)
    for term in terms[1:]:
        own = dict(term.factors)
        powers = {a: min(p, own[a], key=abs) for a, p in powers.items() if p * own.get(a, 0.0) > 0}
    return Expr(1.0, 0.0, min(term.delay for term in terms), tuple(powers.items()))


def function_of(atom: Atom) -> Expr:
    return Expr(1.0, factors=((atom, 1.0),))


def summands(atom: Atom) -> tuple[Expr, ...]:
    """The terms of a polynomial or a sum, as expressions."""
    return tuple(Expr(c, a) for a, c in atom.terms) if isinstance(atom, Poly) else atom.parts
