"""What each delayed term does at its own instant: a jump, an impulse, or a pole such as t^-0.5.

All three are read from the last samples of each term, which lie far out on the real axis.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..models import Complex, Real
from .spectrum import Spectrum
from .terms import Terms

FAR = np.array([1e20, 1e40, 1e60])
RISING = 10  # growth over twenty decades that marks a term as improper: any order above 0.05
LEFT_OVER = 1e-6  # of the largest term: what rises but stays below this is rounding from a cancellation


def _far(terms: Terms) -> Real:
    far = terms.samples[:, -len(FAR) :].real.T
    return np.where(np.isfinite(far), far, 0.0)


def jumps(terms: Terms) -> Real:
    """Each term's limit at infinity, by Aitken's extrapolation; 0 if it has none."""
    a, b, c = _far(terms)
    ratio = (c - b) / (b - a)
    settled = np.abs(c - b) <= 1e-12 * np.abs(c)
    return np.where(settled, c, np.where(np.abs(ratio) < 1, c + (c - b) * ratio / (1 - ratio), 0.0))


def improper(terms: Terms) -> NDArray[np.bool_]:
    """Which terms grow without bound. What is left where terms cancel may rise too, but stays tiny."""
    a, b, _ = np.abs(_far(terms))
    result: NDArray[np.bool_] = (b > RISING * a) & (
        b > LEFT_OVER * np.abs(terms.samples[:, 0]).max(initial=0.0)
    )
    return result


def unbounded(spectrum: Spectrum) -> NDArray[np.bool_]:
    """The elements with an improper term, whose responses are infinite at some instant."""
    terms, found = spectrum.terms, np.zeros(spectrum.onset.shape, dtype=bool)
    growing = improper(terms)
    found[terms.rows[growing], terms.columns[growing]] = True
    return found


def without_impulses(spectrum: Spectrum, low: Complex, high: Complex) -> Spectrum:
    """Take each term's part c s, an unfiltered derivative's, out of both bands. No sample shows it."""
    terms = spectrum.terms
    _, b, c = _far(terms) / high[-len(FAR) :, None].real
    found = np.flatnonzero(improper(terms) & (c != 0) & (np.abs(b - c) <= 1e-3 * np.abs(c)))
    values, samples = spectrum.values.copy(), terms.samples.copy()
    for k in found:
        values[terms.rows[k], terms.columns[k]] -= c[k] * low * np.exp(-terms.delays[k] * low)
        samples[k] -= c[k] * high
        samples[k, -len(FAR) :] = samples[k, -len(FAR) - 1].real  # further out, the rest is lost in rounding
    return replace(spectrum, values=values, terms=replace(terms, samples=samples))


def bridge(y: Real, terms: Terms, dt: float) -> None:
    """Give a sample that falls on an infinite instant the value of the next one, in place."""
    for k in np.flatnonzero(improper(terms)):
        index = round(terms.delays[k] / dt)
        if abs(index - terms.delays[k] / dt) < 0.05 and index < y.shape[2]:
            curve = y[terms.rows[k], terms.columns[k]]
            curve[index] = curve[index + 1 if index + 1 < len(curve) else index - 1]
