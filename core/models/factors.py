"""The factored form of a scalar transfer function, which is closed under arithmetic.

    gain * s^order * exp(-delay s) * atom_1^power_1 * ... * atom_k^power_k

An atom is a polynomial in real powers of s, a sum of such products, or an exponential that is no
dead time. Equal atoms are one object, so they cancel in a quotient and are evaluated once.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..lazy import lazy

Inner = Any  # an `Expr` inside an atom; that class is built on this module
Complex = NDArray[np.complexfloating[Any, Any]]
Real = NDArray[np.floating[Any]]

CANCELS = 1e-12  # a sum this small against its terms is rounding, and is taken as zero
SAME_ORDER = 1e-9  # powers of s this close are one, however the sums that gave them were rounded


@dataclass(frozen=True, eq=False)
class Atom:
    """A factor. `facts` remembers what has been worked out about it, for as long as it lives."""

    facts: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def parts(self) -> tuple[Inner, ...]:
        """The expressions directly inside."""
        return ()

    @lazy
    def spread(self) -> float:
        """The longest dead time inside, which sets how fast the atom turns along the imaginary axis."""
        return longest_delay(self.parts)

    @lazy
    def size(self) -> int:
        """The number of terms when written out in full."""
        return sum(part.size for part in self.parts)


@dataclass(frozen=True, eq=False)
class Poly(Atom):
    """The sum of coefficient * s^order over `terms`, (order, coefficient) pairs from the highest order."""

    terms: tuple[tuple[float, float], ...]

    @lazy
    def size(self) -> int:
        return len(self.terms)


@dataclass(frozen=True, eq=False)
class Sum(Atom):
    """A sum that is no polynomial. Its least delayed term has no delay."""

    terms: tuple[Inner, ...]

    @property
    def parts(self) -> tuple[Inner, ...]:
        return self.terms


@dataclass(frozen=True, eq=False)
class Exp(Atom):
    """exp(argument), such as the diffusion exp(-sqrt(s)). The argument's gain is the factor's power."""

    argument: Inner

    @property
    def parts(self) -> tuple[Inner, ...]:
        return (self.argument,)


A = TypeVar("A", Poly, Sum, Exp)
_atoms: WeakValueDictionary[Any, Any] = WeakValueDictionary()
_atoms_lock = threading.RLock()


def _atom(kind: type[A], content: Any) -> A:
    with _atoms_lock:  # twins made by two threads would not cancel
        atom: A | None = _atoms.get((kind, content))
        if atom is None:
            atom = _atoms[kind, content] = kind(content)
    return atom


def plus(a: float, b: float) -> float:
    """Add orders, powers or delays so that 0.1 + 0.2 and 0.3 are the same number."""
    if not a or not b:
        return a + b
    larger = max(abs(a), abs(b))
    if not 10 * CANCELS * larger < abs(a + b) < math.inf:
        return 0.0 if math.isfinite(a + b) else a + b
    return round(a + b, 13 - math.floor(math.log10(larger)))


@dataclass(frozen=True, eq=False, repr=False, slots=True)
class Product:
    """The form alone, which is all that evaluating and printing need. `Expr` adds the arithmetic."""

    gain: float
    order: float = 0.0
    delay: float = 0.0
    factors: tuple[tuple[Atom, float], ...] = ()

    def __post_init__(self) -> None:
        if not math.isfinite(self.gain + self.order + self.delay):
            raise InputError("A number in the model is too large to compute with. Use other units.")

    @property
    def shape(self) -> tuple[float, float, frozenset[tuple[Atom, float]]]:
        """Everything but the gain: terms of the same shape add up."""
        return self.order, self.delay, frozenset(self.factors)

    @property
    def spread(self) -> float:
        """The dead time held in the factors, beyond `delay`."""
        return sum([atom.spread * abs(power) for atom, power in self.factors])

    @property
    def size(self) -> int:
        """The number of terms when written out in full."""
        return 1 + sum([atom.size for atom, _ in self.factors])

    @property
    def is_zero(self) -> bool:
        return self.gain == 0

    @property
    def is_constant(self) -> bool:
        return not (self.order or self.delay or self.factors)


K = TypeVar("K")


def collect(terms: Iterable[tuple[K, float]], cancels: float = CANCELS) -> dict[K, float]:
    """Add up the values of equal keys, and drop the sums that cancel."""
    sums: dict[K, float] = {}
    sizes: dict[K, float] = {}
    for key, value in terms:
        sums[key] = sums.get(key, 0.0) + value
        sizes[key] = sizes.get(key, 0.0) + abs(value)
    return {key: v for key, v in sums.items() if abs(v) > cancels * sizes[key] or not math.isfinite(v)}


def by_order(terms: Iterable[tuple[float, float]], cancels: float = CANCELS) -> list[tuple[float, float]]:
    """(order, coefficient) pairs with each order once, the lowest first."""
    named, order = [], -math.inf
    for own, coefficient in sorted(terms):
        if own - order > SAME_ORDER:
            order = own if abs(own) > SAME_ORDER else 0.0
        named.append((order, coefficient))
    return list(collect(named, cancels).items())


def terms_of(atom: Atom) -> tuple[Product, ...]:
    """The terms of a polynomial or a sum."""
    return tuple(Product(c, a) for a, c in atom.terms) if isinstance(atom, Poly) else atom.parts


def longest_delay(exprs: Iterable[Product]) -> float:
    """The longest dead time in any of them, that inside their factors included."""
    return max((expr.delay + expr.spread for expr in exprs), default=0.0)


def walk(exprs: Iterable[Product]) -> Iterator[tuple[Atom, float]]:
    """Every (atom, power) at any depth, inner ones first. The inside of an atom is visited once."""
    seen: set[Atom] = set()

    def visit(expr: Product) -> Iterator[tuple[Atom, float]]:
        for atom, power in expr.factors:
            if atom not in seen:
                seen.add(atom)
                for part in atom.parts:
                    yield from visit(part)
            yield atom, power

    for expr in exprs:
        yield from visit(expr)
