"""The fixed rule that inverts the high band: Filon-Legendre quadrature, one panel per octave.

Frequencies are in units of the low band's top, and times in units of its inverse. For a function H
that is smooth in log frequency, the rule gives

    g(tau) = (1/pi) Re integral of H(w) (1 - window(w)) exp(j w tau) / (j w) dw

at any tau, however fast the exponential turns: the polynomial through each panel's nodes is
integrated against it exactly.
"""

from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre
from scipy import special

from ..lazy import remembered
from ..models import Complex, Real

ORDER = 10
OCTAVES = 21
START = 0.125  # below this the window is 1 to within 3e-7
REACH = 60.0  # beyond this time from its dead time, a term's high band has died away
NEAREST = 1e-4
SPACING = 0.3

_X, _WEIGHTS = legendre.leggauss(ORDER)
TO_LEGENDRE = legendre.legvander(_X, ORDER - 1).T * _WEIGHTS * (np.arange(ORDER) + 0.5)[:, None]


def window(frequency: Real) -> Real:
    """The share of each frequency that goes to the low band. Its edge is Gaussian, so it rings briefly."""
    result: Real = 0.5 * special.erfc((frequency - 0.55) / (0.085 * np.sqrt(2)))
    return result


def nodes(octaves: int = OCTAVES, start: float = START) -> Real:
    return (start * 2.0 ** np.arange(octaves)[:, None] * (1.5 + 0.5 * _X)).ravel()


def _coordinate(tau: Real) -> Real:
    """Even in tau further out, and even in log tau just after 0, where responses start like a power."""
    result: Real = (tau + np.log(tau)) / SPACING
    return result


_BEFORE = SPACING * np.arange(-round(REACH / SPACING) - 3, 0) + SPACING - 10 * NEAREST
_FIRST = float(_coordinate(np.array(NEAREST))) - 2
_AFTER = special.wrightomega(SPACING * np.arange(_FIRST, float(_coordinate(np.array(REACH))) + 4)).real
_TIMES = np.concatenate([_BEFORE, _AFTER])


def _panel(low: float, high: float) -> tuple[Real, Complex]:
    """A panel's nodes, and the integral of each node's Lagrange polynomial against exp(j w tau)."""
    middle, half = (low + high) / 2, (high - low) / 2
    degree = np.arange(ORDER)[:, None]
    moments = 2 * (1j * np.sign(_TIMES)) ** degree * special.spherical_jn(degree, half * np.abs(_TIMES))
    return middle + half * _X, TO_LEGENDRE.T @ moments * half * np.exp(1j * middle * _TIMES)


@remembered(1)
def _rule() -> Real:
    rows = []
    for low in START * 2.0 ** np.arange(OCTAVES):
        edges = np.linspace(low, 2 * low, 5 if low < 1 else 2)
        weights = np.zeros((ORDER, len(_TIMES)), dtype=complex)
        for left, right in pairwise(edges):
            at, panel = _panel(left, right)
            lagrange = legendre.legvander(2 * at / low - 3, ORDER - 1) @ TO_LEGENDRE
            weights += lagrange.T @ (panel * ((1 - window(at)) / (1j * at))[:, None])
        rows.append(weights)
    beyond = -1j * special.exp1(-1j * START * 2.0**OCTAVES * _TIMES)  # H is taken as constant from there on
    rows[-1] += TO_LEGENDRE.sum(axis=0)[:, None] * beyond
    rule = np.concatenate(rows) / np.pi
    return np.stack([rule.real, -rule.imag], axis=1).reshape(-1, len(_TIMES))


def high_band(values: Complex, tau: Real) -> Real:
    """g at the times `tau` (terms, times) for each row of `values` (terms, nodes). At 0, the value before."""
    table = np.ascontiguousarray(values).view(float) @ _rule()
    after = tau > 0
    place = np.where(
        after,
        _coordinate(np.clip(tau, NEAREST, REACH)) - _FIRST + len(_BEFORE),
        (np.maximum(tau, -REACH) - _BEFORE[0]) / SPACING,
    )
    index = np.where(after, place, np.minimum(place, len(_BEFORE) - 3)).astype(int)
    x = place - index
    index += len(_TIMES) * np.arange(len(table))[:, None]
    a, b, c, d = (table.take(index + k) for k in range(-1, 3))
    result: Real = b + x * (c - b + (x - 1) * ((a - 2 * b + c) / 2 + (x + 1) * (d - a + 3 * (b - c)) / 6))
    return result
