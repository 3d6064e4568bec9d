"""Values of expressions at given points, sharing powers, delays and atoms between them."""

import numpy as np
from numpy.typing import ArrayLike

from .. import cpu_budget
from ..errors import InputError
from .asymptotes import at_zero, steady_gain
from .factors import CANCELS, Atom, Complex, Exp, Poly, Product, Sum, terms_of


def as_points(s: ArrayLike) -> Complex:
    try:
        return np.asarray(s, dtype=complex)
    except (TypeError, ValueError):
        raise InputError("A model is evaluated at complex numbers, such as 1j * omega.") from None


class Evaluator:
    """Evaluates any number of expressions at the same flat array of complex points.

    Use one for all the blocks of a loop: what they have in common is computed once.
    """

    def __init__(self, s: Complex) -> None:
        cpu_budget.check()
        self.s = s
        self._log: Complex | None = None
        self._powers: dict[float, Complex] = {1.0: s}
        self._delays: dict[float, Complex] = {}
        self._atoms: dict[tuple[Atom, float], Complex] = {}

    def __call__(self, expr: Product) -> Complex:
        """The values, with the limit at s = 0, and by logarithms where the factors overflow."""
        with np.errstate(all="ignore"):
            values = self.product(expr)
            bad = ~np.isfinite(values)
            if bad.any():
                values[bad] = np.exp(_logarithm(expr, self.s[bad]))
                origin = bad & (self.s == 0)
                if origin.any():
                    values[origin] = steady_gain(expr)
        return values

    @property
    def held(self) -> int:
        """How many arrays it keeps, each as long as `s`."""
        return len(self._powers) + len(self._delays) + len(self._atoms)

    def product(self, expr: Product) -> Complex:
        """The values by plain arithmetic, as a new array."""
        arrays = [self.atom(atom, power) for atom, power in expr.factors]
        if expr.order:
            arrays.append(self.power(expr.order))
        if expr.delay:
            arrays.append(self.delay(expr.delay))
        if not arrays:
            return np.full(self.s.shape, expr.gain, dtype=complex)
        values = expr.gain * arrays[0]
        for array in arrays[1:]:
            values *= array
        return values

    def power(self, order: float) -> Complex:
        if order not in self._powers:
            if order.is_integer():
                self._powers[order] = self.s ** int(order)
            else:
                if self._log is None:
                    self._log = np.log(np.abs(self.s)) + 1j * np.angle(self.s)
                self._powers[order] = np.exp(order * self._log)
        return self._powers[order]

    def delay(self, dead_time: float) -> Complex:
        if dead_time not in self._delays:
            self._delays[dead_time] = np.exp(-dead_time * self.s)
        return self._delays[dead_time]

    def atom(self, atom: Atom, power: float = 1.0) -> Complex:
        if (atom, power) not in self._atoms:
            self._atoms[atom, power] = self._raised(atom, power)
        return self._atoms[atom, power]

    def _raised(self, atom: Atom, power: float) -> Complex:
        if isinstance(atom, Exp):
            return np.exp(power * self.product(atom.argument))
        if power != 1:
            return 1 / self.atom(atom) if power == -1 else self.atom(atom) ** power
        values = np.zeros(self.s.shape, dtype=complex)
        if isinstance(atom, Poly):
            for order, coefficient in atom.terms:
                values += coefficient * self.power(order) if order else coefficient
        else:
            for term in atom.parts:
                values += self.product(term)
        return values


def _logarithm(expr: Product, s: Complex) -> Complex:
    log_s = np.log(s)
    known: dict[Atom, Complex] = {}

    def of_atom(atom: Atom) -> Complex:
        if isinstance(atom, Exp):
            return np.exp(of(atom.argument))
        logs = np.array([of(term) for term in terms_of(atom)])
        top = logs.real.max(axis=0)
        result: Complex = top + np.log(np.exp(logs - top).sum(axis=0))
        return result

    def of(product: Product) -> Complex:
        result: Complex = np.log(complex(product.gain)) + product.order * log_s - product.delay * s
        for atom, power in product.factors:
            if atom not in known:
                known[atom] = of_atom(atom)
            result = result + power * known[atom]
        return result

    return of(expr)


def vanishes(expr: Product) -> bool:
    """Whether it is zero for every s, also where the terms cancel only numerically."""
    return expr.is_zero or any(isinstance(a, Sum) and p > 0 and _cancels(a) for a, p in expr.factors)


def _cancels(atom: Sum) -> bool:
    if "cancels" not in atom.facts:
        if at_zero(Product(1.0, factors=((atom, 1.0),))).coefficient:  # it has a leading term
            return False
        points = Evaluator(np.geomspace(1e-9, 1e9, 19) * np.exp(1.2j))
        with np.errstate(all="ignore"):
            terms = np.array([points.product(term) for term in atom.terms])
            remainder = np.abs(terms.sum(axis=0)) / np.abs(terms).sum(axis=0)
        known = remainder[np.isfinite(remainder)]
        atom.facts["cancels"] = bool(known.size and known.max() < CANCELS)
    return bool(atom.facts["cancels"])
