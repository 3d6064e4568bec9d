"""Recognising a test that was made under feedback.

In open loop the outputs say nothing about an input's next move that the inputs' own past does not. Under
feedback they say nearly everything. This is Granger's test of causality, from the outputs to each input.
"""

import numpy as np
from scipy.special import fdtrc

from ..words import listed
from .experiment import Experiment

_INPUT_LAGS, _OUTPUT_LAGS = 16, 3
_FEWEST_MOVES, _MOST_MOVES = 40, 20_000
# Shares of what the inputs' past leaves open. As a quieter copy of a noisy input, an output can reach the
# first. Only a control law reaches the others.
_EXPLAINED, _MOSTLY, _EXACTLY = 0.5, 0.9, 0.99
_CHANCE = 1e-6
_TRIMMED = 0.05  # of the moves: the least expected ones, which follow changes of the set-point
_OUTLYING = 3  # times the largest of the other moves
_ROUNDING = 1e-4  # of an input's moves. What its own past predicts this well is a schedule, such as a sine


def inputs_under_feedback(test: Experiment) -> list[int]:
    rows = ~np.isnan(test.y).any(axis=1)
    u, y = test.u[rows], test.y[rows]
    return [j for j in range(u.shape[1]) if _follows_the_outputs(u, y, j)]


def about_feedback(test: Experiment, inputs: list[int]) -> list[str]:
    if not inputs:
        return []
    names = listed([test.inputs[j] for j in inputs])
    return [
        f"{names} follow{'s' * (len(inputs) == 1)} the output, so this test was made in closed loop. "
        "Disturbances then reach the input and bias the fit, however close it looks, and the intervals are "
        "too narrow. Trust only what changes of the set-point showed, or test in manual."
    ]


def _follows_the_outputs(u: np.ndarray, y: np.ndarray, j: int) -> bool:
    rows = 1 + np.flatnonzero(np.diff(u[:, j]))
    rows = rows[rows >= _INPUT_LAGS][:_MOST_MOVES]
    if len(rows) < _FEWEST_MOVES + _INPUT_LAGS * u.shape[1]:
        return False
    moves = u[rows, j] - u[rows - 1, j]
    own = np.hstack([u[rows - lag] for lag in range(1, _INPUT_LAGS + 1)])
    earlier = np.hstack([y[rows - lag] for lag in range(1, _OUTPUT_LAGS + 1)])
    if _explains(moves, own, earlier, _MOSTLY):
        return True
    # A controller answers within the same row, but so does a plant that has no lag. It is a controller if the
    # largest move breaks the relation, as a new set-point does, or if the relation has integral action.
    now = np.hstack([earlier, y[rows]])
    if not _explains(moves, own, now):
        return False
    sizes = np.abs(moves)
    usual, largest = np.quantile(sizes, 1 - _TRIMMED), sizes.argmax()
    error = abs(_unexplained(moves, np.hstack([own, now]), sizes <= usual)[largest])
    if sizes[largest] > _OUTLYING * usual and error > _EXPLAINED * sizes[largest]:
        return True
    changes = np.hstack([y[rows - lag] - y[rows - lag - 1] for lag in range(_OUTPUT_LAGS)])
    return _explains(moves, changes, y[rows], _EXACTLY)


def _explains(target: np.ndarray, known: np.ndarray, added: np.ndarray, share: float = _EXPLAINED) -> bool:
    both = np.hstack([known, added])
    surprise = np.abs(_unexplained(target, both))
    kept = surprise <= np.quantile(surprise, 1 - _TRIMMED)
    surprise = np.abs(_unexplained(target, known))
    kept &= surprise <= np.quantile(surprise, 1 - _TRIMMED)
    before, after = (float(np.sum(_unexplained(target[kept], x[kept]) ** 2)) for x in (known, both))
    if before <= _ROUNDING**2 * np.sum(target[kept] ** 2) or after > (1 - share) * before:
        return False
    freedom = kept.sum() - both.shape[1] - 1
    ratio = (before - after) / added.shape[1] / (after / freedom + 1e-300)
    return bool(freedom > 0 and fdtrc(added.shape[1], freedom, ratio) < _CHANCE)


def _unexplained(
    target: np.ndarray, columns: np.ndarray, rows: np.ndarray | slice = slice(None)
) -> np.ndarray:
    """What a regression on `rows` leaves of the target, at every row."""
    columns, target = columns - columns[rows].mean(axis=0), target - target[rows].mean()
    columns = columns / (np.linalg.norm(columns, axis=0) + 1e-300)
    return target - columns @ np.linalg.lstsq(columns[rows], target[rows])[0]
