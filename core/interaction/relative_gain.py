"""The relative gain array, at any frequency and in the limit of steady state."""

import math
from functools import lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..lazy import remembered
from ..models import Complex, Expr, Real, TransferMatrix, at_zero, frequency_grid, require_matrix, vanishes
from ..models.expression import SAME_ORDER

Index = tuple[int, ...]

NUDGE = 1e-9  # how far, relatively, a frequency steps aside from a pole or zero exactly on the axis
SINGULAR = (
    "The plant is singular at every frequency: its inputs cannot move its outputs independently, so it has "
    "no relative gains and no decoupler. Control fewer outputs, or find another input."
)


def rga(G: TransferMatrix, omega: ArrayLike, *, magnitude_only: bool = False) -> Complex:
    """The relative gain array, G(jω) ∘ (G(jω)^-1)^T (Bristol).

    Parameters
    ----------
    G : model
        The plant. A non-square one uses the pseudo-inverse.
    omega : array
        Frequencies, in radians per time unit. At 0 the array is the limit, which an integrating plant has
        too, and which is infinite where the gain matrix is singular.
    magnitude_only : bool
        Build the array from |G(jω)|, as equations 21 and 22 of Li and Chen do. That drops signs and phase.

    Returns
    -------
    array
        Complex, (frequencies, outputs, inputs).

    Examples
    --------
    >>> G = core.parse("[2/(s+1), 1/(3*s+1); 1/(s+1), 1/(s^0.8+1)]")
    >>> core.rga(G, [0])[0].real
    array([[ 2., -1.],
           [-1.,  2.]])
    """
    plant, frequencies = require_matrix(G, "plant"), _frequencies(omega)
    if not square_parts(plant):
        raise InputError(SINGULAR)
    result = np.empty((len(frequencies), *plant.shape), dtype=complex)
    moving = frequencies != 0
    result[moving] = _at(plant, frequencies[moving], magnitude_only)
    if not moving.all():
        result[~moving] = _steady_magnitudes(plant) if magnitude_only else steady_rga(plant)
    return result


def _frequencies(omega: ArrayLike) -> Real:
    try:
        values = np.asarray(omega)
        if not np.iscomplexobj(values) and np.isfinite(real := values.astype(float).ravel()).all():
            return real
    except (TypeError, ValueError):
        pass
    raise InputError("The frequencies must be finite real numbers, such as [0, 0.1, 1]. Pass ω, not jω.")


def _at(plant: TransferMatrix, omega: Real, magnitude_only: bool) -> Complex:
    result = np.empty((len(omega), *plant.shape), dtype=complex)
    left = np.arange(len(omega))
    for shift in (0.0, NUDGE):
        values = plant(1j * omega[left] * (1 + shift))
        result[left] = _relative(np.abs(values) + 0j if magnitude_only else values)
        left = left[~np.isfinite(result[left]).all(axis=(1, 2))]
        if not left.size:
            return result
    if magnitude_only:
        raise InputError(
            "Without their signs and phases the elements form a singular matrix, so the magnitude-only "
            "relative gains do not exist. Use the complex form."
        )
    raise InputError(
        f"At the frequency {omega[left[0]]:g} the response is too close to singular to invert. "
        "Keep to the frequencies at which the plant responds."
    )


def _relative(values: Complex) -> Complex:
    """A ∘ (A^+)^T for each matrix, and NaN for one that has no inverse."""
    outputs, inputs = values.shape[1:]
    if outputs > inputs:
        return _relative(values.swapaxes(1, 2)).swapaxes(1, 2)
    result = np.full(values.shape, np.nan, dtype=complex)
    with np.errstate(all="ignore"):
        for axis in (2, 1) if outputs == inputs else (2,):  # scalings that leave the array as it is
            values = values / np.abs(values).max(axis=axis, keepdims=True)
    usable = np.asarray(np.isfinite(values).all(axis=(1, 2)))
    usable[usable] = np.linalg.matrix_rank(values[usable]) == outputs
    invert = np.linalg.inv if outputs == inputs else np.linalg.pinv
    result[usable] = values[usable] * invert(values[usable]).swapaxes(1, 2)
    return result


@lru_cache(maxsize=64)
def square_parts(plant: TransferMatrix) -> tuple[tuple[Index, Index], ...]:
    """(rows, columns) of each largest square part that is not singular. A singular plant has none."""
    size = min(plant.shape)
    rows, columns = (list(combinations(range(count), size)) for count in plant.shape)
    return tuple((r, c) for r in rows for c in columns if not vanishes(plant.minor(r, c)))


@remembered(64)
def steady_rga(plant: TransferMatrix) -> Real:
    """The limit as s goes to 0 of λij = gij cofactor_ij / det.

    By the Cauchy-Binet formula, the array of a non-square plant is the mean of the arrays of its square
    parts, weighted by their squared determinants. That gives its limit too.
    """
    parts = {part: at_zero(plant.minor(*part)) for part in square_parts(plant)}
    if not parts:
        raise InputError(SINGULAR)
    lowest = min(det.order for det in parts.values())
    leading = [det.coefficient for det in parts.values() if det.order < lowest + SAME_ORDER]
    scale = math.hypot(*leading)
    result = np.zeros(plant.shape)
    for (rows, columns), det in parts.items():
        for a, i in enumerate(rows):
            for b, j in enumerate(columns):
                minor = plant.minor(rows[:a] + rows[a + 1 :], columns[:b] + columns[b + 1 :])
                term = at_zero(plant[i, j] * minor)
                order = term.order + det.order - 2 * lowest
                value = (-1) ** (a + b) * (term.coefficient / scale) * (det.coefficient / scale)
                if order < SAME_ORDER and math.isfinite(result[i, j]):
                    result[i, j] += value if order > -SAME_ORDER else math.copysign(math.inf, value)
    return result


def _steady_magnitudes(plant: TransferMatrix) -> Real:
    def magnitude(entry: Expr) -> Expr:
        order, coefficient = at_zero(entry)
        return Expr(abs(coefficient), order) if math.isfinite(order) else Expr(0.0)

    leading = plant.map(magnitude)
    if square_parts(leading):
        return steady_rga(leading)
    low, lower = _at(plant, frequency_grid(plant)[0] * np.array([1, 1e-2]), True).real
    return np.where(np.abs(lower) > 2 * np.abs(low), np.copysign(np.inf, lower), lower)
