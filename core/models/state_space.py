"""One element c (sI - A)^-1 b + d of a state-space model, as a ratio of polynomials.

The coefficients are worked out in long decimal arithmetic, so scaling and repeated poles cost no accuracy.
What remains is the rounding of the given numbers themselves. It is measured by working everything out again
with their last digits disturbed: a coefficient that does not survive that is zero, and a root that the
numerator and the denominator share to within it is a hidden mode.
"""

import decimal
import math
from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csgraph

from .. import cpu_budget
from ..errors import InputError
from .expression import ZERO, Expr, Real, polynomial

Long = NDArray[Any]  # of decimal.Decimal

# Of the exact copy and of two disturbed ones (one alone could leave a coefficient unmoved by chance). Those
# are shorter, so that what the arithmetic itself leaves of a zero differs between them too.
DIGITS = (240, 220, 200)
DISTURBANCE = 1e-16  # the relative rounding error of a given number
SAFETY = 100  # numbers that were themselves computed carry several rounding errors
SHARED_ROOT = (1e-13, 1e-8)  # the least and the most relative change of a polynomial that may cancel a root
LEAST_VALUE = 1e-10  # of its terms: a polynomial that falls lower beside the axis keeps under six digits
PROBES = np.array([0.3, 1, 3]) * np.exp(1.2j)  # around a root's frequency, and clear of resonances


class Realization:
    """A state matrix, with the characteristic polynomial of each group of states that feed one another."""

    def __init__(self, A: Real) -> None:
        self._random = np.random.default_rng(0)
        self._reaches = np.isfinite(csgraph.shortest_path(A != 0, unweighted=True))  # [i, j]: j drives i
        count, labels = csgraph.connected_components(A != 0, connection="strong")
        self._groups = [np.flatnonzero(labels == k) for k in range(count)]
        self._A = self._twins(A)
        self._factors = [_each(_characteristic, [a[np.ix_(g, g)] for a in self._A]) for g in self._groups]

    def element(self, b: Real, c: Real, d: float) -> Expr:
        """c (sI - A)^-1 b + d, without the modes that b does not excite or c does not see."""
        used = self._reaches[:, b != 0].any(axis=1) & self._reaches[c != 0].any(axis=0)
        factors = [twins for g, twins in zip(self._groups, self._factors, strict=True) if used[g[0]]]
        if not factors:
            return Expr(float(d) + 0.0)
        denominators = _each(lambda *own: reduce(np.convolve, own), *factors)
        others = map(self._twins, (b[used], c[used], np.array([d])))
        numerators = _each(_numerator, [a[np.ix_(used, used)] for a in self._A], *others, denominators)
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
        long: Any = np.frompyfunc(decimal.Decimal, 1, 1)
        errors = DISTURBANCE * self._random.standard_normal((len(DIGITS), *values.shape))
        errors[0] = 0
        return _each(lambda error: long(values) * (1 + long(error)), list(errors))


def _each(function: Callable[..., Long], *twins: list[Long]) -> list[Long]:
    """The function of each copy of its arguments, in that copy's precision."""
    results = []
    for digits, *arguments in zip(DIGITS, *twins, strict=True):
        cpu_budget.check()
        with decimal.localcontext(decimal.Context(prec=digits)):
            results.append(function(*arguments))
    return results


def _hessenberg(A: Long) -> Long:
    """A similar matrix with zeros below its subdiagonal, by elimination with pivoting."""
    H = A.copy()
    for k in range(1, len(H) - 1):
        swap = [k, k + int(np.abs(H[k:, k - 1]).argmax())]
        H[swap] = H[swap[::-1]]
        H[:, swap] = H[:, swap[::-1]]
        for i in k + 1 + np.flatnonzero(H[k + 1 :, k - 1]):
            multiple = H[i, k - 1] / H[k, k - 1]
            H[i, k:] -= multiple * H[k, k:]
            H[:, k] += multiple * H[:, i]
    return H


def _characteristic(A: Long) -> Long:
    """det(sI - A), highest power first, from the leading minors of its Hessenberg form:

    p_(k+1) = s p_k - the sum over i <= k of h_ik h_(i+1,i) ... h_(k,k-1) p_i.
    """
    H, minors = _hessenberg(A), [np.array([decimal.Decimal(1)])]
    for k in range(len(H)):
        following, chain = np.append(minors[k], minors[0] * 0), decimal.Decimal(1)
        for i in range(k, -1, -1):
            following[-i - 1 :] -= H[i, k] * chain * minors[i]
            chain *= H[i, i - 1]
        minors.append(following)
    return minors[-1]


def _numerator(A: Long, b: Long, c: Long, d: Long, denominator: Long) -> Long:
    """By the determinant lemma, det(sI - A + b c) = det(sI - A) (1 + c (sI - A)^-1 b)."""
    result: Long = _characteristic(A - np.outer(b, c)) - denominator + d[0] * denominator
    return result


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
        for root in _shared_roots(above, below, tolerance):
            pair = [root, root.conjugate()] if root.imag else [root]
            top, bottom = (reduce(_deflated, pair, p).real for p in (above, below))
            # Of high order, a polynomial is small between its roots too: the response has the last word.
            s = abs(root) * PROBES
            with np.errstate(all="ignore"):
                change = (
                    np.polyval(top, s) / np.polyval(above, s) * np.polyval(below, s) / np.polyval(bottom, s)
                )
            if np.abs(change - 1).max() <= SAFETY * tolerance:
                above, below = top, bottom
                break
        else:
            return above, below


def _shared_roots(above: Real, below: Real, tolerance: float) -> list[complex]:
    """The best first, and real ones before pairs: rounding may split a double real root into a pair."""
    roots = np.concatenate([np.roots(above), np.roots(below)])
    roots = np.concatenate([roots.real, roots[roots.imag > 0]]) + 0j
    roots = roots[roots != 0]
    misses = np.maximum(_residual(above, roots), _residual(below, roots))
    return [complex(roots[k]) for k in np.lexsort((misses, roots.imag != 0)) if misses[k] <= tolerance]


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
    beside = np.abs(np.roots(kept)) * (0.01 + 1j)
    if _residual(kept, beside).min(initial=1.0) < LEAST_VALUE:
        raise InputError(
            "The state-space model has too many coupled resonances to write as a ratio of polynomials. "
            "Reduce it, or pass its zeros, poles and gain."
        )
    shape = polynomial(enumerate(kept[::-1] / kept[-1]))
    return Expr(float(kept[-1]), float(len(coefficients) - len(kept))) * shape
