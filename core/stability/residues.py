"""What a function does at a suspected pole or zero, from its values on a small circle around it."""

import numpy as np
from numpy.typing import NDArray

from ..models import Complex

POINTS = 128  # on each circle
BLOCKS = 12  # of the Hankel matrix, which is the highest multiplicity that it can show
CANCELLED = 1e-9  # a residue this small against the function nearby is an exact cancellation
UNIT = np.exp(2j * np.pi * (np.arange(POINTS) + 0.5) / POINTS)


def circles(centres: Complex, spread: float = 0.0, widest: float = 0.02) -> Complex:
    """A circle around each centre that holds none of the others: shape (centres, POINTS).

    `widest` bounds the radius, relative to the distance from the origin.
    """
    size = np.abs(centres)
    distances = np.abs(centres[:, None] - np.concatenate([centres, centres.conj()]))
    nearest = np.where(distances > 1e-9 * size[:, None], distances, np.inf).min(axis=1, initial=np.inf)
    radius = np.minimum(np.clip(0.5 * centres.real, 1e-5 * size, widest * size), 0.4 * nearest)
    result: Complex = centres[:, None] + np.minimum(radius, 1 / spread if spread else np.inf)[:, None] * UNIT
    return result


def orders(values: Complex) -> NDArray[np.int64]:
    """Zeros less poles inside each circle, from a function's values (circles, POINTS)."""
    with np.errstate(all="ignore"):
        turns = np.angle(np.roll(values, -1, axis=1) / values).sum(axis=1) / (2 * np.pi)
    result: NDArray[np.int64] = np.round(np.nan_to_num(turns)).astype(np.int64)
    return result


def _moments(values: Complex) -> Complex:
    """Laurent coefficients of 1/z, 1/z^2, ... along the first axis, up to a common rotation."""
    result: Complex = np.fft.ifft(values, axis=0)[1 : 3 * BLOCKS]
    return result


def has_pole(values: Complex) -> NDArray[np.bool_]:
    """Which of the functions, sampled along the first axis, have a pole inside the circle."""
    moments = np.abs(_moments(values))
    size = np.abs(values).max(axis=0)
    # The last moments show the rounding noise, unless a pole lies close to the circle itself.
    floor = np.clip(100 * moments[2 * BLOCKS :].max(axis=0), CANCELLED * size, 1e-5 * size)
    result: NDArray[np.bool_] = moments.max(axis=0) > floor
    return result


def degree(values: Complex) -> int:
    """The McMillan degree inside one circle: the rank of the Hankel matrix of Laurent coefficients.

    `values` is (POINTS, outputs, inputs). A pole shared by several elements may count once or more.
    """
    values = values * has_pole(values)
    for axes in ((0, 2), (0, 1)):
        size = np.abs(values).max(axis=axes, keepdims=True)
        values = values / np.where(size > 0, size, 1)
    moments = _moments(values)
    hankel = np.block([[moments[i + j] for j in range(BLOCKS)] for i in range(BLOCKS)])
    floor = max(CANCELLED / 10, 100 * np.abs(moments[2 * BLOCKS :]).max())
    return int((np.linalg.svd(hankel, compute_uv=False) > floor).sum())
