"""Rational approximations of blocks without dead time.

Oustaloup's filter of order N for s^g, -1 < g < 1, over the band from wl to wh, has M = 2N + 1 sections:

    s^g ~ wh^g prod (s + z_k)/(s + p_k),    z_k, p_k = wl (wh/wl)^((k + (1 -+ g)/2)/M),  k = 0 ... M - 1
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from numbers import Integral

import numpy as np

from ..errors import InputError
from ..models import Expr, at_zero, corners
from ..models.expression import Atom, Exp, plus, summands, walk
from .fitting import fitted
from .rational import MAX_DEGREE, TOO_LARGE, Rational, added

MAX_ORDER = 12
MAX_DECADES = 16
S = Rational(1.0, (0j,))
Band = Sequence[float | None]  # (low, high); None is chosen from the model


def oustaloup(power: float, low: float, high: float, order: int) -> Rational:
    count = 2 * order + 1
    zeros, poles = (
        -low * (high / low) ** ((np.arange(count) + (1 + sign * power) / 2) / count) for sign in (-1, 1)
    )
    return Rational(high**power, tuple(map(complex, zeros)), tuple(map(complex, poles)))


def default_band(exprs: Iterable[Expr]) -> tuple[float, float]:
    """Whole decades, from two below the slowest dynamics to two above the fastest; twelve at most."""
    decades = np.log10(corners(exprs))
    middle = round(float(np.median(decades)))
    low, high = max(math.floor(decades.min()) - 2, middle - 6), min(math.ceil(decades.max()) + 2, middle + 6)
    return 10.0**low, 10.0**high


def split(expr: Expr) -> tuple[Expr, Expr]:
    """The factors that are ratios of sums of powers of s, and the others."""

    def plain(factor: tuple[Atom, float]) -> bool:
        inside = walk([Expr(1.0, factors=(factor,))])
        return all(power.is_integer() and not isinstance(atom, Exp) for atom, power in inside)

    others = Expr(1.0, factors=tuple(factor for factor in expr.factors if not plain(factor)))
    return expr / others, others


@dataclass
class Approximation:
    """Turns blocks into rational functions, and remembers in `used` what that took."""

    low: float
    high: float
    order: int = 5
    used: set[str] = field(default_factory=set)  # of "oustaloup", "fit" and "lag"
    _atoms: dict[Atom, tuple[float, Rational]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        if not isinstance(self.order, Integral) or not 1 <= self.order <= MAX_ORDER:
            raise InputError(f"The order of the approximation must be a whole number from 1 to {MAX_ORDER}.")
        if not 1e-20 <= self.low < self.high <= 1e20:
            raise InputError(
                f"The band from {self.low:g} to {self.high:g} is not usable. "
                "Give two positive frequencies, the lower one first."
            )
        if self.high > self.low * 10**MAX_DECADES:
            raise InputError(f"The band spans more than {MAX_DECADES} decades. Narrow it.")

    def __call__(self, expr: Expr, proper: bool = True) -> Rational:
        """With `proper`, each zero in excess gets a lag at the top of the band."""
        plain, others = split(expr)
        order, result = self._product(plain)
        if not others.is_constant:
            own, fit = self.fit(others)
            order, result = plus(order, own), result * fit
        result *= self._power(order)
        if proper and result.excess > 0:
            self.used.add("lag")
            result *= Rational(self.high, (), (complex(-self.high),)) ** result.excess
        if len(result.poles) > MAX_DEGREE:
            raise InputError(TOO_LARGE)
        if not math.isfinite(result.gain):
            raise InputError("The approximation overflows. Narrow its band, or use other units.")
        return result

    def fit(self, expr: Expr, power: float = 1.0) -> tuple[float, Rational]:
        """(order, R) such that expr ~ s^order R(s^power)."""
        order = at_zero(expr).order
        if not math.isfinite(order):
            raise InputError(f"{expr.text(4)[:80]} has no rational approximation near s = 0. Use LaTeX.")
        self.used.add("fit")
        return order, fitted(expr * Expr(1.0, -order), self.low, self.high, 2 * self.order + 1, power)

    def _power(self, order: float) -> Rational:
        """s^order. At least one whole power is kept out of the filter, which has a finite gain at s = 0:
        steady-state gains then stay exact, and a fractional integrator still removes the offset."""
        if order.is_integer():
            return S ** int(order)
        self.used.add("oustaloup")
        whole = max(1, int(abs(order)))
        positive = S**whole * oustaloup(plus(abs(order), -whole), self.low, self.high, self.order)
        return positive if order > 0 else positive**-1

    def _product(self, expr: Expr) -> tuple[float, Rational]:
        """The powers of s that the factors have at the origin are gathered, and left to the caller."""
        order, result = expr.order, Rational(expr.gain)
        for atom, power in expr.factors:
            own, factor = self._atom(atom)
            order, result = plus(order, own * power), result * factor ** int(power)
        return order, result

    def _atom(self, atom: Atom) -> tuple[float, Rational]:
        if atom not in self._atoms:
            parts = [self._product(term) for term in summands(atom)]
            lowest = min(order for order, _ in parts)
            self._atoms[atom] = lowest, added([part * self._power(plus(o, -lowest)) for o, part in parts])
        return self._atoms[atom]


def approximation(band: Band | None, default: tuple[float, float], order: int) -> Approximation:
    try:
        edges = zip((None, None) if band is None else band, default, strict=True)
        low, high = (usual if edge is None else float(edge) for edge, usual in edges)
    except (TypeError, ValueError):
        raise InputError("The band must be two frequencies, such as (0.001, 1000).") from None
    return Approximation(low, high, order)
