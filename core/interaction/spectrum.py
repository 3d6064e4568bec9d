"""Interaction against frequency: where to look, the best pairing in each band, and the singular values."""

import math
from dataclasses import dataclass

import numpy as np

from ..models import Complex, Real, TransferMatrix, at_zero, frequency_grid, singular_values
from ..models.expression import SAME_ORDER
from .pairing import Pairing, all_pairings, rga_numbers
from .relative_gain import rga, square_parts, steady_rga

ILL_CONDITIONED = 50.0  # the rule of thumb quoted by Ramzi et al.: beyond it decoupling is not feasible
TURNS = 3  # of the phase between dead times; later ones repeat the picture, far above any loop's bandwidth
SLOW_DECADES = 3  # that the range may grow downwards, as a low order reaches steady state slowly
NEAR_STEADY = 0.02  # of the largest relative gain: a difference that a plot does not show
ROUNDING = 1e-15  # of the largest singular value: a smaller one is zero


@dataclass(frozen=True)
class Band:
    low: float
    high: float
    pairing: Pairing


def frequencies(plant: TransferMatrix, points: int = 800) -> Real:
    """From where the relative gains are at their steady values to where the dead times have taken over."""
    low, high = frequency_grid(plant, 2)
    parts = square_parts(plant)
    spread = max((plant.minor(*part).spread for part in parts), default=0.0)
    if spread:
        high = max(min(high, 2 * math.pi * TURNS / spread), 100 * low)
    if parts and np.isfinite(steady := steady_rga(plant)).all():
        tried = low / 10.0 ** np.arange(SLOW_DECADES + 1)
        near = np.abs(rga(plant, tried) - steady).max(axis=(1, 2)) < NEAR_STEADY * np.abs(steady).max()
        low = tried[near.argmax()] if near.any() else tried[-1]
    return np.geomspace(low, high, points)


def best_bands(omega: Real, array: Complex) -> list[Band]:
    """The stretches of frequency over which one pairing has the least RGA number."""
    pairings = all_pairings(*array.shape[1:])
    numbers = rga_numbers(array, pairings)
    best = (numbers <= numbers.min(axis=1, keepdims=True) * (1 + 1e-12) + 1e-9).argmax(axis=1)
    edges, winners = [float(omega[0])], [best[0]]
    for k in np.flatnonzero(np.diff(best)):
        before, after = numbers[k : k + 2, best[k]] - numbers[k : k + 2, best[k + 1]]
        share = np.clip(before / (before - after), 0, 1) if before != after else 0.5
        edges.append(float(omega[k] * (omega[k + 1] / omega[k]) ** share))
        winners.append(best[k + 1])
    edges.append(float(omega[-1]))
    return [Band(edges[k], edges[k + 1], pairings[winner]) for k, winner in enumerate(winners)]


def principal_gains(plant: TransferMatrix, omega: Real) -> Real:
    """The singular values of G(jω): (frequencies, directions), largest first.

    Rounding error is set to 0, and a pole gives infinity.
    """
    values = plant(1j * np.asarray(omega, dtype=float))
    finite = np.isfinite(values).all(axis=(1, 2))
    result = np.full((len(values), min(plant.shape)), np.inf)
    scale = np.abs(values[finite]).max(axis=(1, 2))[:, None] + 1e-300  # the squares could underflow
    found = scale * singular_values(values[finite] / scale[:, None])
    result[finite] = np.where(found > ROUNDING * found[:, :1], found, 0.0)
    return result


def condition_number(plant: TransferMatrix, omega: Real) -> Real:
    """The largest singular value over the smallest. For an integrating plant ω = 0 gives the limit."""
    omega = np.asarray(omega, dtype=float)
    values = principal_gains(plant, omega)
    if not np.isfinite(values[omega == 0]).all() or not values[omega == 0, 0].all():
        values[omega == 0] = principal_gains(_leading_terms(plant), np.zeros(1))
    with np.errstate(all="ignore"):
        result: Real = np.nan_to_num(values[:, 0] / values[:, -1], nan=np.inf, posinf=np.inf)
    return result


def _leading_terms(plant: TransferMatrix) -> TransferMatrix:
    """The gains that dominate as s goes to 0."""
    leads = [[at_zero(entry) for entry in row] for row in plant.rows]
    lowest = min(lead.order for row in leads for lead in row)
    return TransferMatrix(
        [lead.coefficient * (lead.order < lowest + SAME_ORDER) for lead in row] for row in leads
    )
