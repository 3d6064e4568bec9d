"""A loop gain along the imaginary axis: its logarithm with whole turns, and where that crosses a level."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..models import (
    Complex,
    Expr,
    Real,
    at_infinity,
    at_zero,
    continuous_phase,
    corners,
    starting_phase,
)
from .sweep import ripple_limit, sweep

ROUGH = 0.4  # a larger change of log L between two points could hide a crossing, and gets more points


def span(gain: Expr) -> tuple[float, float]:
    """A band that holds the corners, and the frequencies at which the asymptotes have unit gain."""
    logs = list(np.log10(corners([gain])))
    for (order, coefficient), sign in ((at_zero(gain), -1), (at_infinity(gain), 1)):
        if 0 < abs(order) < math.inf and 0 < abs(coefficient) < math.inf:
            logs.append(float(np.clip(sign * math.log10(abs(coefficient)) / order, -30, 30)))
    return 10 ** (min(logs) - 3), 10 ** (max(logs) + 3)


@np.errstate(all="ignore")
def traced(gain: Expr, band: tuple[float, float]) -> tuple[Real, Complex]:
    """Frequencies in the band, and the logarithm of the gain there with its phase unwrapped from zero up."""
    omega, values = _resolved(gain, sweep([gain], min(band[0], span(gain)[0]), band[1]))
    phase = continuous_phase(values, starting_phase(gain))
    logs = np.log(np.abs(values)) + 1j * (phase - gain.delay * omega)
    return omega[omega >= band[0]], logs[omega >= band[0]]


def _resolved(gain: Expr, omega: Real) -> tuple[Real, Complex]:
    """The frequencies, with more wherever the gain changes fast, and its values without the dead time."""
    core, limit = gain.undelayed(), ripple_limit([gain])
    values = core(1j * omega)
    for _ in range(8):
        rough = (np.abs(np.log(values[1:] / values[:-1])) > ROUGH) & (np.diff(omega) > 1e-9 * omega[1:])
        where = np.flatnonzero(rough & ((omega[1:] <= limit) | (core.spread == 0)))[:2000]
        if not where.size:
            break
        added = (omega[where, None] + np.diff(omega)[where, None] * np.array([0.25, 0.5, 0.75])).ravel()
        before = np.repeat(where + 1, 3)
        omega, values = np.insert(omega, before, added), np.insert(values, before, core(1j * added))
    usable = np.isfinite(values) & (values != 0)
    return omega[usable], values[usable]


def crossings(
    gain: Expr, omega: Real, logs: Complex, where: NDArray[np.intp], miss: Callable[[Complex], Real]
) -> tuple[Real, Complex]:
    """Where `miss` of the logarithm is zero inside the intervals `where`, by false position."""
    left, right, at_left, at_right = omega[where], omega[where + 1], logs[where], logs[where + 1]
    for _ in range(5):
        share = np.nan_to_num(miss(at_left) / (miss(at_left) - miss(at_right)))
        at, guess = left + share * (right - left), at_left + share * (at_right - at_left)
        found = guess + np.log(gain(1j * at) / np.exp(guess))
        same = miss(found) * miss(at_left) > 0
        left, at_left = np.where(same, at, left), np.where(same, found, at_left)
        right, at_right = np.where(same, right, at), np.where(same, at_right, found)
    return at, found
