"""What the shape of a signal says about whether it was set or measured."""

import numpy as np

_FASTER = 5  # times less time in transit than the others, for an edge to be their cause
_SWINGS = 3  # between low and high, which no response to one step makes without ringing down


def is_held(column: np.ndarray) -> bool:
    """Whether a signal sits on levels and jumps between them. A coarse sensor sits too, but it creeps."""
    jumps = np.abs(np.diff(column))
    large = jumps > 0.1 * np.ptp(column)
    if large.any() and np.median(jumps[large]) > 0.9 * np.ptp(column):
        return bool(np.mean(jumps[~large] < 0.02 * np.ptp(column)) > 0.95) if (~large).any() else True
    moves = jumps[jumps > 0]
    return (
        len(moves) < 0.3 * len(column)
        and moves.sum() < 1.5 * jumps[large].sum()
        and (len(moves) < 4 or moves.max() > 1.5 * moves.min() or len(moves) < 0.02 * len(column))
    )


def is_ramped(column: np.ndarray) -> bool:
    """Whether a signal is made of a few exactly straight pieces, as a programmed ramp is."""
    slopes = np.diff(column)
    sloping = np.abs(slopes) > 1e-6 * np.abs(slopes).max()
    bends = np.abs(np.diff(slopes)) > 1e-6 * np.abs(slopes).max()
    return bool(np.mean(sloping) > 0.05 and 10 * bends.sum() < sloping.sum())


def keeps_swinging(column: np.ndarray) -> bool:
    """Whether a signal goes up and down throughout, as the input of a test with no steps does."""
    low, high = np.percentile(column, [25, 75])
    side = np.select([column <= low, column >= high], [-1, 1])
    swings = np.count_nonzero(np.diff(side[side != 0]))
    early, late = (part.std() for part in np.array_split(column, 2))
    return bool(swings >= _SWINGS and late > 0.4 * early)


def sharpest_edge(columns: dict[int, np.ndarray]) -> list[int]:
    """The signal, if any, that crosses from one level to the other much faster than the rest.

    That is a step or a square wave as an oscilloscope measures it, with noise and a finite rise.
    """
    transits = {index: _transit(column) for index, column in columns.items()}
    order = sorted(transits, key=transits.__getitem__)
    if len(order) < 2:
        return []
    fastest, following = transits[order[0]], transits[order[1]]
    sudden = fastest <= max(3, len(columns[order[0]]) / 200)
    return order[:1] if sudden and _FASTER * max(1, fastest) <= following < np.inf else []


def _transit(column: np.ndarray) -> float:
    """Rows spent between the lowest and the highest fifth of the range, for each crossing."""
    if len(column) < 20:
        return np.inf
    smooth = np.median(np.lib.stride_tricks.sliding_window_view(column, 5), axis=1)
    low, high = np.percentile(smooth, [1, 99])
    side = np.select([smooth < low + (high - low) / 5, smooth > high - (high - low) / 5], [-1, 1])
    crossings = np.count_nonzero(np.diff(side[side != 0]))
    return np.count_nonzero(side == 0) / crossings if 0 < crossings < len(column) / 30 else np.inf
