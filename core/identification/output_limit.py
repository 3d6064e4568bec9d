"""An output that runs into a limit, such as an amplifier's rail or the end of a sensor's range."""

from dataclasses import replace

import numpy as np

from .experiment import Experiment
from .samples import despiked, scatter

_BANDS = 0.01, 0.025  # of the output's range: the least and the most that may count as being at the limit
_PLATEAU, _APPROACH = 0.05, 12  # the share of the rows at the limit, and the rows that the approach must take
# The last tenth of the way, as a share of the time for the last half. A ramp takes 0.2, and a linear plant,
# which slows down before it settles, 0.3 or more.
_ABRUPT = 0.26


def without_limited_rows(test: Experiment) -> Experiment:
    """The test without the samples from which an output stays at a limit until the end."""
    y, notes = test.y.copy(), []
    for name, column in zip(test.outputs, y.T, strict=True):
        known = np.flatnonzero(~np.isnan(column))
        if (reached := _limit_reached(test, known, column[known])) is not None:
            notes.append(
                f"{name} stops abruptly at about {np.median(column[known[reached:]]):.3g}, which looks "
                f"like a limit, so its samples from time {test.t[known[reached]]:.4g} are left out."
            )
            column[known[reached:]] = np.nan
    return replace(test, y=y, notes=(*test.notes, *notes)) if notes else test


def _limit_reached(test: Experiment, rows: np.ndarray, y: np.ndarray) -> int | None:
    smooth, plateau = despiked(y), max(3, round(_PLATEAU * len(y)))
    span = np.ptp(smooth)
    if not span:
        return None
    final, band = np.median(y[-plateau:]), max(_BANDS[0], 3 * scatter(y) / span)
    gap = np.abs(smooth - final) / span
    if band > _BANDS[1] or gap.max() < 1 - 2 * band:
        return None
    half, tenth, reached = (int(np.flatnonzero(gap > level)[-1]) for level in (0.5, 0.1 + band, band))
    t = test.t[rows]
    if reached > len(y) - plateau or reached - half < _APPROACH:
        return None
    abrupt = t[reached] - t[tenth] < _ABRUPT * (t[reached] - t[half])
    # An integrator also stops abruptly when its input comes back, so the inputs must have made one step each.
    one_step = all(np.ptp(moves) < _APPROACH for j in range(len(test.inputs)) if len(moves := test.moves(j)))
    away = (np.abs(test.u[-1] - test.u_before) > 0.5 * np.abs(test.u - test.u_before).max(axis=0)).any()
    return reached if abrupt and one_step and away else None
