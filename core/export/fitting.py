"""A rational fit to a factor that is no power of s, such as (s + 1)^-0.5 or exp(-sqrt(s)).

Vector fitting (Gustavsen and Semlyen, 1999): with trial poles p, the linear problem

    d + sum r_k / (s - p_k)  =  f(s) (1 + sum c_k / (s - p_k))

is solved by least squares, and the zeros of the bracket become the next poles.
"""

import numpy as np

from ..errors import InputError
from ..models import Complex, Expr, Real, TransferMatrix, steady_gain
from ..stability import stability
from .rational import Rational, added

ROUNDS = 12
FLOOR = 1e-2  # of the median gain: below it an error counts as absolute, not relative


def magnitude(values: Complex) -> Real:
    """What an error is measured against."""
    size: Real = np.abs(values)
    return np.maximum(size, FLOOR * np.median(size))


def fitted(expr: Expr, low: float, high: float, count: int, power: float = 1.0) -> Rational:
    """`count` poles over the band, and the steady-state gain exact. `expr` must have a finite one.

    The result is a function of w = s^power, whose poles grow only within power * 90° of the positive axis.
    """
    s = 1j * np.geomspace(low, high, 30 * count + 100)
    values = expr(s)
    if not (np.isfinite(values).all() and np.median(np.abs(values)) > 0):
        raise InputError("The model overflows within the band of the approximation. Narrow the band.")
    s, values = np.append(s**power, 0), np.append(values, steady_gain(expr))
    weight = 1 / magnitude(values)
    weight[-1] *= 100
    mirror = stability(TransferMatrix([[expr]])).stable is not False
    poles = -np.geomspace(low**power, high**power, count).astype(complex)
    for _ in range(ROUNDS):
        basis = _basis(s, poles)
        solution = _solved(np.hstack([basis, -values[:, None] * basis[:, 1:]]), values, weight)
        bracket = _assembled(np.append(1.0, solution[basis.shape[1] :]), poles)
        settled = [pole for pole in poles if pole not in bracket.poles]  # each has cancelled its own zero
        poles = np.array([*settled, *(zero for zero in bracket.zeros if zero.imag >= 0)])
        if mirror:
            poles = _mirrored(poles, power)
    result = _assembled(_solved(_basis(s, poles), values, weight), poles)
    with np.errstate(all="ignore"):
        correction = (values[-1] / result(s[-1:])[0]).real
    if not 0.5 < correction < 2:
        raise InputError(f"No rational function fits {expr.text(4)[:80]} over this band. Export it as LaTeX.")
    return result * Rational(float(correction))


def _mirrored(poles: Complex, power: float) -> Complex:
    """Growing poles are reflected in the edge of their sector, and real ones in the origin."""
    if power == 1:
        return -np.abs(poles.real) + 1j * poles.imag
    edge, angles = power * np.pi / 2, np.angle(poles)
    reflected = np.abs(poles) * np.exp(1j * (edge + np.abs(angles - edge)))
    return np.where(poles.imag == 0, -np.abs(poles), reflected)


def _fractions(poles: Complex) -> list[Rational]:
    """1, and real partial fractions: one for a real pole and two for a pole of the upper half-plane."""
    found = [Rational(1.0)]
    for pole in map(complex, poles):
        if pole.imag:
            both = (pole, pole.conjugate())
            found += [Rational(abs(pole), (0j,), both), Rational(abs(pole) ** 2, (), both)]
        else:
            found.append(Rational(abs(pole), (), (pole,)))
    return found


def _basis(s: Complex, poles: Complex) -> Complex:
    return np.stack([fraction(s) for fraction in _fractions(poles)], axis=1)


def _assembled(weights: Real, poles: Complex) -> Rational:
    pairs = zip(weights, _fractions(poles), strict=True)
    return added([Rational(float(w) * part.gain, part.zeros, part.poles) for w, part in pairs if w])


def _solved(matrix: Complex, values: Complex, weight: Real) -> Real:
    rows = np.hstack([matrix, values[:, None]]) * weight[:, None]
    real = np.vstack([rows.real, rows.imag])
    norms = np.linalg.norm(real[:, :-1], axis=0)
    solution: Real = np.linalg.lstsq(real[:, :-1] / norms, real[:, -1], rcond=None)[0] / norms
    return solution
