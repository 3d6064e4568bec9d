"""One element c (sI - A)^-1 b + d of a state-space model, as a ratio of polynomials.

The coefficients are worked out in long decimal arithmetic, so scaling and repeated poles cost no accuracy.
What remains is the rounding of the given numbers themselves. It is measured by working everything out again
with their last digits disturbed: a coefficient that does not survive that is zero, and a root that the
numerator and the denominator share to within it is a hidden mode.
"""

import decimal
import math
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from ..errors import InputError
from .expression import ZERO, Expr, Real, polynomial

Long = NDArray[Any]  # of decimal.Decimal

DIGITS_PER_STATE = 30  # traces of powers of A lose as many digits a state as its poles span decades
DISTURBANCE = 1e-16  # the relative rounding error of a given number
TWINS = 2  # disturbed copies; one alone could leave a coefficient unmoved by chance
SAFETY = 100  # numbers that were themselves computed carry several rounding errors
SHARED_ROOT = (1e-13, 1e-8)  # the least and the most relative change of a polynomial that may cancel a root


class Realization:
    """A state matrix, with the characteristic polynomial of each group of states that feed one another."""

    def __init__(self, A: Real) -> None:
        self._random = np.random.default_rng(0)
        self._context = decimal.Context(prec=DIGITS_PER_STATE * (len(A) + 2))
        self._reaches = np.isfinite(csgraph.shortest_path(A != 0, unweighted=True))  # [i, j]: j drives i
        count, labels = csgraph.connected_components(A != 0, connection="strong")
        self._groups = [np.flatnonzero(labels == k) for k in range(count)]
        with decimal.localcontext(self._context):
            self._A = self._twins(A)
            self._factors = [[_characteristic(a[np.ix_(g, g)]) for a in self._A] for g in self._groups]

    def element(self, b: Real, c: Real, d: float) -> Expr:
        """c (sI - A)^-1 b + d, without the modes that b does not excite or c does not see."""
        used = self._reaches[:, b != 0].any(axis=1) & self._reaches[c != 0].any(axis=0)
        factors = [twins for g, twins in zip(self._groups, self._factors, strict=True) if used[g[0]]]
        if not factors:
            return Expr(float(d) + 0.0)
        with decimal.localcontext(self._context):
            given = zip(self._A, *map(self._twins, (b[used], c[used], np.array([d]))), strict=True)
            numerators = [
                _numerator(a[np.ix_(used, used)], *rest, reduce(np.convolve, [f[k] for f in factors]))
                for k, (a, *rest) in enumerate(given)
            ]
            (above, doubt), below = _significant(numerators), [_significant(f) for f in factors]
        if not above.any():
            return ZERO
        result = Expr(1.0)
        for factor, own_doubt in below:
            tolerance = float(np.clip(SAFETY * max(doubt, own_doubt), *SHARED_ROOT))
            above, factor = _without_shared_roots(above, factor, tolerance)
            result /= _time_constant_form(factor)
        return _time_constant_form(above) * result

    def _twins(self, values: Real) -> list[Long]:
        """The exact values, then copies with their last digits disturbed."""
        long = np.frompyfunc(decimal.Decimal, 1, 1)
        errors = DISTURBANCE * self._random.standard_normal((TWINS, *values.shape))
        return [long(values), *(long(values) * (1 + long(error)) for error in errors)]


def _characteristic(A: Long) -> Long:
    """det(sI - A) by Faddeev and LeVerrier: M_k = A M_(k-1) + a_(k-1) I, and a_k = -trace(A M_k) / k."""
    coefficients, product = [decimal.Decimal(1)], A * 0
    for k in range(1, len(A) + 1):
        product[np.diag_indices(len(A))] += coefficients[-1]
        product = np.array([row[row != 0] @ product[row != 0] if row.any() else row for row in A])
        coefficients.append(-product.trace() / k)
    return np.array(coefficients)


def _numerator(A: Long, b: Long, c: Long, d: Long, denominator: Long) -> Long:
    """The denominator times the series d + c b / s + c A b / s^2 + ..., which ends at the power 0."""
    markov = [d[0]]
    for _ in range(len(A)):
        markov.append(c @ b)
        b = A @ b
    return np.convolve(denominator, np.array(markov))[: len(denominator)]


def _significant(twins: list[Long]) -> tuple[Real, float]:
    """The coefficients, with zero for those that are only rounding; and the others' relative doubt."""
    exact = twins[0]
    doubts = np.abs(np.array(twins[1:]) - exact).max(axis=0)
    kept = np.abs(exact) > SAFETY * doubts
    values = np.where(kept, exact, 0).astype(float)
    if not (np.isfinite(values).all() and values[kept].all()):
        raise InputError("The state-space model's coefficients are out of range. Use another unit of time.")
    return np.trim_zeros(values, "f"), float(max(doubts[kept] / np.abs(exact[kept]), default=0))


def _without_shared_roots(above: Real, below: Real, tolerance: float) -> tuple[Real, Real]:
    """Divide out each root, the origin aside, at which both polynomials vanish to within `tolerance`."""
    while True:
        roots = np.concatenate([np.roots(above), np.roots(below)])
        roots = np.concatenate([roots.real, roots[roots.imag > 0]]) + 0j
        roots = roots[roots != 0]
        misses = np.maximum(_residual(above, roots), _residual(below, roots))
        shared = np.flatnonzero(misses <= tolerance)
        if not shared.size:
            return above, below
        root = roots[min(shared, key=lambda k: (roots[k].imag != 0, misses[k]))]
        pair = [root, root.conjugate()] if root.imag else [root]
        above, below = (reduce(_deflated, pair, p).real for p in (above, below))


def _residual(coefficients: Real, roots: Any) -> Real:
    """The relative change of the coefficients that would make each of these a root."""
    with np.errstate(all="ignore"):
        misses = np.abs(np.polyval(coefficients, roots)) / np.polyval(np.abs(coefficients), np.abs(roots))
    result: Real = np.nan_to_num(misses, nan=np.inf)
    return result


def _deflated(coefficients: Any, root: complex) -> Any:
    """The quotient by s - root, from both ends, so that the remainder falls on the largest term."""
    count = len(coefficients) - 1
    with np.errstate(divide="ignore"):
        largest = int((np.log(np.abs(coefficients)) - math.log(abs(root)) * np.arange(count + 1)).argmax())
    quotient = np.zeros(count + 1, dtype=complex)  # the last place stays zero, and serves both ends
    for k in range(largest):
        quotient[k] = coefficients[k] + root * quotient[k - 1]
    for k in range(count, largest, -1):
        quotient[k - 1] = (quotient[k] - coefficients[k]) / root
    return quotient[:-1]


def _time_constant_form(coefficients: Real) -> Expr:
    """The polynomial with these coefficients, highest power first, as K s^k (... + T s + 1)."""
    kept = np.trim_zeros(coefficients, "b")
    shape = polynomial(enumerate(kept[::-1] / kept[-1]))
    return Expr(float(kept[-1]), float(len(coefficients) - len(kept))) * shape
