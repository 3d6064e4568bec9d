"""Unit-free figures of a stable loop, one for each output: its effort, its offset and its load recovery."""

import math
from typing import NamedTuple

import numpy as np

from ..models import Real, TransferMatrix, at_zero, corners, relative_order
from .loop_samples import diagonals
from .perturbed import Responses

TRUSTED = 10.0  # a model says little about frequencies this many times its fastest corner
HALF_POWER = math.sqrt(0.5)
LEAST_SLOPE = 0.02  # of log |S| at the lowest frequencies; below it, S has levelled off


class OutputFigures(NamedTuple):
    """How one output is controlled.

    `effort` is the peak of C S over the controller's gain at the crossover: about 1.5 for a PI, and N for a
    PID whose derivative is filtered at Td/N. `recovery` is the time constant with which a load dies out, over
    that of the loop. `resonance` is the quality factor of the response to a load.
    """

    effort: float
    integral: bool
    recovery: float
    resonance: float


def output_figures(plant: TransferMatrix, controller: TransferMatrix, at: Responses) -> list[OutputFigures]:
    s, logs = at.s[:, 0], np.log(at.omega)
    g, c, cs, sg = np.abs(at.g), np.abs(at.c), np.abs(at.c @ s), np.abs(s @ at.g)
    dynamic = any(entry.factors or entry.delay for entry in plant.entries)
    trusted = math.log(TRUSTED * max(corners(plant.entries))) if dynamic else math.inf
    found = []
    for i, own in enumerate(diagonals(s).T):
        column = [row[i] for row in controller.rows]
        crossover = _crossover(logs, np.abs(1 - own) / np.abs(own))
        shares = _between(logs, g[:, i], crossover) * _between(logs, c[:, :, i], crossover)
        weights = _between(logs, g[:, i], min(crossover, trusted))
        effort = float((cs[:, :, i] @ weights).max() / max(shares.sum(), 1.0))
        proper = all(relative_order(entry) >= 0 for entry in column)
        fades = np.log(np.abs(own[1] / own[0])) > LEAST_SLOPE * (logs[1] - logs[0])
        integral = bool(fades and any(at_zero(entry).order < 0 for entry in column))
        main_input = int(np.argmax(shares >= shares.max() * (1 - 1e-6)))
        load = sg[:, i, main_input]
        rise, fall = _half_power(logs, load), _half_power(logs[::-1], load[::-1])
        resonance = 1 / (fall - rise) if logs[0] < rise < fall < logs[-1] else 0.0
        found.append(
            OutputFigures(effort if proper else math.inf, integral, math.exp(crossover - rise), resonance)
        )
    return found


def _between(logs: Real, sizes: Real, at: float) -> Real:
    """Each column of `sizes` at the logarithm of a frequency."""
    return np.array([np.interp(at, logs, column) for column in sizes.T])


def _crossover(logs: Real, gain: Real) -> float:
    """The logarithm of the frequency at which a loop's gain first falls through 1, or else comes nearest."""
    level = np.log(gain)
    falls = np.flatnonzero((level[:-1] >= 0) & (level[1:] < 0))
    if not falls.size:
        return float(logs[np.nan_to_num(np.abs(level), nan=np.inf).argmin()])
    k = falls[0]
    return float(np.interp(0.0, level[[k + 1, k]], logs[[k + 1, k]]))


def _half_power(logs: Real, sizes: Real) -> float:
    """The logarithm of the first frequency at which a response reaches half the power of its peak."""
    level = HALF_POWER * sizes.max()
    k = int(np.argmax(sizes >= level))
    return float(np.interp(level, sizes[k - 1 : k + 1], logs[k - 1 : k + 1]) if k else logs[0])


def negative_pairs(controller: TransferMatrix, at: Responses) -> list[tuple[int, int]]:
    """The (output, input) pairs on a negative relative gain, if each output has one input of its own."""
    links = np.array([[not entry.is_zero for entry in row] for row in controller.rows])
    if (links.sum(axis=0) != 1).any() or (links.sum(axis=1) > 1).any():
        return []
    inputs = links.argmax(axis=0)
    steady = at.g[0][:, inputs]
    if not np.linalg.det(steady):
        return []
    relative = np.diagonal(steady * np.linalg.inv(steady).T)
    return [(i, int(inputs[i])) for i, gain in enumerate(relative) if gain.real < -abs(gain.imag)]
