"""What is read off a frequency response: the continuous phase, and the singular values."""

import math

import numpy as np

from .asymptotes import at_zero
from .expression import Complex, Expr, Real

FOLLOWED = 1.0  # radians that a sum of dead times may turn between two points, for its phase to be known


def continuous_phase(values: Complex, start: float = 0.0) -> Real:
    """The phase in radians without jumps of a whole turn, beginning within half a turn of `start`."""
    phase = np.unwrap(np.angle(values))
    result: Real = phase + 2 * np.pi * np.round((start - phase[:1].sum()) / (2 * np.pi))
    return result


def starting_phase(element: Expr) -> float:
    """The phase of K (jω)^α, the element as ω goes to 0: α π/2, and half a turn of lag if K is negative."""
    order, coefficient = at_zero(element)
    return order * math.pi / 2 - math.pi * (coefficient < 0) if math.isfinite(order) else 0.0


def gain_and_phase(element: Expr, omega: Real) -> tuple[Real, Real]:
    """A Bode diagram, in dB and continuous degrees. As is usual there, a negative gain starts at +180°.

    The dead time's lag is exact. The phase is NaN where dead times inside a sum turn it too fast for `omega`.
    """
    if element.is_zero:
        return np.full(len(omega), np.nan), np.full(len(omega), np.nan)
    with np.errstate(all="ignore"):
        values = element.undelayed()(1j * omega)
        gain, phase = 20 * np.log10(np.abs(values)), np.full(len(omega), np.nan)
    known = np.isfinite(gain) & (np.gradient(omega) * element.spread < FOLLOWED)
    start = starting_phase(element) + 2 * math.pi * (at_zero(element).coefficient < 0)
    phase[known] = continuous_phase(values[known], start)
    return gain, np.degrees(phase - omega * element.delay)


def singular_values(matrices: Complex) -> Real:
    """Those of each matrix in (..., rows, columns), largest first. The common small sizes are written out."""
    if min(matrices.shape[-2:]) == 1:
        return np.sqrt((matrices.real**2 + matrices.imag**2).sum(axis=(-2, -1)))[..., None]
    if matrices.shape[-2:] == (2, 2):
        return _two_by_two(matrices)
    return np.linalg.svd(matrices, compute_uv=False)


def _two_by_two(matrices: Complex) -> Real:
    """With M M^H = [p, r; r*, q]: σ1² = (p + q)/2 + sqrt(((p - q)/2)² + |r|²), and σ1 σ2 = |det M|."""
    a, b, c, d = (matrices[..., i, j] for i in (0, 1) for j in (0, 1))
    squares = matrices.real**2 + matrices.imag**2
    p, q = squares[..., 0, 0] + squares[..., 0, 1], squares[..., 1, 0] + squares[..., 1, 1]
    largest = np.sqrt((p + q) / 2 + np.hypot((p - q) / 2, np.abs(a * c.conj() + b * d.conj())))
    return np.stack([largest, np.abs(a * d - b * c) / np.where(largest > 0, largest, 1)], axis=-1)
