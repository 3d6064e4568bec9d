"""Set-point weights for tuned loops."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..pid import Pid
from .descent import Rated

WEIGHTS = np.linspace(0, 1, 101)
OVERSHOOT = 0.05  # that is accepted
LEEWAY = 0.02  # beyond the least overshoot, where no weight comes that far below it


def weighted(pids: Sequence[Pid], rated: Rated) -> tuple[Pid, ...]:
    """With the derivative on the measurement, and the b of least IAE that overshoots little.

    A step in set-point k leaves the errors (I - S P Cr) e_k / s, which are linear in b.
    """
    loop, axis = rated.loop, rated.samples.axis
    widths = np.diff(rated.samples.loops.time_edges)
    proportional, integral = rated.gains.shares(rated.samples.log_z[axis])
    at_ends = (
        np.stack([integral, integral + proportional], axis=-1) * loop.c[axis, :, None]
    )  # Cr, b = 0 and 1
    chosen = []
    for k, pid in enumerate(pids):
        ends = loop.in_time(np.eye(loop.size)[k, :, None] - loop.sp[axis, :, k, None] * at_ends[:, None, k])
        errors = ends[..., :1] + (ends[..., 1:] - ends[..., :1]) * WEIGHTS
        iae = widths @ np.abs(errors).sum(axis=1)
        overshoot = -errors[:, k].min(axis=0)
        b = WEIGHTS[np.argmin(np.where(overshoot <= max(OVERSHOOT, overshoot.min() + LEEWAY), iae, np.inf))]
        chosen.append(replace(pid, b=round(float(b), 2), c=0.0))
    return tuple(chosen)
