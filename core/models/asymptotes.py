"""How an expression behaves as s goes to zero and to infinity.

Both are series in real powers of a small x (s, or 1/s). The first term is usually enough; more are
worked out only where leading terms cancel, as in (1 - exp(-s))/s.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from .. import cpu_budget
from .factors import SAME_ORDER, Atom, Exp, Poly, Product, by_order, plus

SERIES_CANCELS = 1e-10  # as for a sum, but looser: a series' coefficients have passed through many products
LENGTHS = (3, 8, 24)  # terms of the series to try; a function with none among them is taken as zero


class Asymptote(NamedTuple):
    """coefficient * x^order. The order is infinite for a function that vanishes faster than any power."""

    order: float
    coefficient: float


VANISHING = Asymptote(math.inf, 0.0)


def at_zero(expr: Product) -> Asymptote:
    """expr ~ coefficient * s^order as s goes to 0. An integrator has order -1."""
    return _leading(expr, 1)


def at_infinity(expr: Product) -> Asymptote:
    """The least delayed part of expr ~ coefficient * s^-order * exp(-delay s) as s grows."""
    return _leading(expr, -1)


def steady_gain(expr: Product) -> float:
    """The limit at s = 0: infinite, with its sign, for an integrating element."""
    order, coefficient = at_zero(expr)
    return 0.0 if order > 0 else coefficient if order == 0 else math.copysign(math.inf, coefficient)


def relative_order(expr: Product) -> float:
    """The power of s at which the slowest falling part falls off. Negative means improper."""
    if expr.is_zero:
        return math.inf
    order = -expr.order
    for atom, power in expr.factors:
        own = _slowest(atom) if power > 0 and atom.spread else _atom_leading(atom, power, -1).order / power
        order = _add(order, own * power)
    return order


def is_advanced(atom: Atom) -> bool:
    """Whether a delayed term outgrows the undelayed one, as in 1 + s exp(-s).

    Such a function has infinitely many zeros, with real parts beyond any bound.
    """
    return atom.spread > 0 and _slowest(atom) < _atom_leading(atom, 1.0, -1).order - SAME_ORDER


def _slowest(atom: Atom) -> float:
    if "slowest" not in atom.facts:
        delayed = [relative_order(term) for term in atom.parts if term.delay or term.spread]
        atom.facts["slowest"] = min([_atom_leading(atom, 1.0, -1).order, *delayed])
    return float(atom.facts["slowest"])


def _add(a: float, b: float) -> float:
    if math.isfinite(a + b):
        return plus(a, b) if abs(a + b) > SAME_ORDER else 0.0
    return min(a, b) if math.isnan(a + b) else a + b


def _leading(expr: Product, side: int) -> Asymptote:
    if expr.is_zero:
        return VANISHING
    order, coefficient = side * expr.order, expr.gain
    for atom, power in expr.factors:
        own = _atom_leading(atom, power, side)
        order, coefficient = _add(order, own.order), coefficient * own.coefficient
    return Asymptote(order + 0.0, coefficient)


def _power(base: float, power: float) -> float:
    sign = -1.0 if base < 0 and power % 2 == 1 else 1.0
    try:
        return sign * math.pow(abs(base), power)
    except (OverflowError, ValueError):
        return sign * math.inf


def _atom_leading(atom: Atom, power: float, side: int) -> Asymptote:
    if isinstance(atom, Exp):
        order, coefficient = _leading(atom.argument, side)
        if order < 0:
            return Asymptote(math.copysign(math.inf, -power * coefficient), 1.0)
        return Asymptote(0.0, _power(math.e, power * coefficient) if order == 0 else 1.0)
    if isinstance(atom, Poly):
        order, coefficient = atom.terms[-1 if side > 0 else 0]
        order *= side
    else:
        if ("leading", side) not in atom.facts:
            atom.facts["leading", side] = _sum_leading(atom, side)
        order, coefficient = atom.facts["leading", side]
    return Asymptote(order * power, _power(coefficient, power))


def _present(atom: Atom, side: int) -> list[Product]:
    return [term for term in atom.parts if side > 0 or not term.delay]


def _sum_leading(atom: Atom, side: int) -> Asymptote:
    leads = [_leading(term, side) for term in _present(atom, side)]
    order = min(lead.order for lead in leads)
    lowest = [lead.coefficient for lead in leads if lead.order <= order + SAME_ORDER]
    if not abs(sum(lowest)) <= SERIES_CANCELS * sum(map(abs, lowest)) < math.inf:
        return Asymptote(order, sum(lowest))
    for length in LENGTHS:
        terms = _Expansion(side, length).of_atom(atom).terms
        if terms:
            return Asymptote(*terms[0])
    return VANISHING


class _Series(NamedTuple):
    """(order, coefficient) pairs, lowest first, complete for the orders below `known`."""

    terms: list[tuple[float, float]]
    known: float

    @property
    def start(self) -> float:
        return self.terms[0][0] if self.terms else self.known


class _Expansion:
    """Series arithmetic that keeps `length` terms."""

    def __init__(self, side: int, length: int) -> None:
        self.side, self.length = side, length

    def series(self, terms: Iterable[tuple[float, float]], known: float = math.inf) -> _Series:
        cpu_budget.check()
        kept = [term for term in by_order(terms, SERIES_CANCELS) if term[0] < known - SAME_ORDER]
        return _Series(kept[: self.length], kept[self.length][0] if len(kept) > self.length else known)

    def times(self, a: _Series, b: _Series) -> _Series:
        terms = ((p + q, c * d) for p, c in a.terms for q, d in b.terms)
        return self.series(terms, min(_add(a.start, b.known), _add(b.start, a.known)))

    def taylor(self, x: _Series, ratio: Callable[[int], float]) -> _Series:
        """1 + c_1 x + c_2 x^2 + ... for a small x, where c_k = ratio(k) c_(k-1)."""
        term = _Series([(0.0, 1.0)], math.inf)
        terms, known = list(term.terms), math.inf
        for k in range(1, self.length + 1):
            if ratio(k) == 0:
                return self.series(terms, known)
            term = self.times(term, _Series([(p, c * ratio(k)) for p, c in x.terms], x.known))
            terms, known = terms + term.terms, min(known, term.known)
        return self.series(terms, min(known, term.start + x.start))

    def raised(self, atom: Atom, power: float) -> _Series:
        order, coefficient = _atom_leading(atom, power, self.side)
        if not math.isfinite(order):
            return _Series([], order)
        if isinstance(atom, Exp):
            argument = self.of(atom.argument)
            small = _Series([(p, power * c) for p, c in argument.terms if p > 0], argument.known)
            unit = self.taylor(small, lambda k: 1 / k)
        else:
            base = self.of_atom(atom)
            if not base.terms:
                return _Series([], order)
            (first, scale), *others = base.terms
            small = _Series([(p - first, c / scale) for p, c in others], base.known - first)
            unit = self.taylor(small, lambda k: (power - k + 1) / k)
        return self.times(_Series([(order, coefficient)], math.inf), unit)

    def of_atom(self, atom: Atom) -> _Series:
        key = ("series", self.side, self.length)
        if key not in atom.facts:
            if isinstance(atom, Poly):
                atom.facts[key] = self.series((self.side * order, c) for order, c in atom.terms)
            else:
                parts = [self.of(term) for term in _present(atom, self.side)]
                terms = (term for part in parts for term in part.terms)
                atom.facts[key] = self.series(terms, min(part.known for part in parts))
        result: _Series = atom.facts[key]
        return result

    def of(self, expr: Product) -> _Series:
        result = _Series([(self.side * expr.order, expr.gain)], math.inf)
        if expr.delay and self.side > 0:
            result = self.times(result, self.taylor(_Series([(1.0, -expr.delay)], math.inf), lambda k: 1 / k))
        for atom, power in expr.factors:
            plain = power == 1 and not isinstance(atom, Exp)
            result = self.times(result, self.of_atom(atom) if plain else self.raised(atom, power))
        return result
