"""Set-point weights for tuned loops."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..pid import Pid
from .response import LoopResponse

WEIGHTS = np.linspace(0, 1, 101)
OVERSHOOT = 0.05  # that is accepted
OVERSHOOT_PRICE = 20.0  # per cent of IAE that make up for each further per cent of overshoot


def weighted(pids: Sequence[Pid], loop: LoopResponse) -> tuple[Pid, ...]:
    """With the derivative on the measurement, and the b of least IAE that overshoots little.

    A step in set-point k leaves the errors (I - S P Cr) e_k / s, which are linear in b.
    """
    samples = loop.samples
    s, widths = samples.s[samples.axis], np.diff(samples.loops.time_edges)
    chosen = []
    for k, pid in enumerate(pids):
        parts = np.stack([replace(pid, b=b, c=0.0).reference(s) for b in (0.0, 1.0)], axis=1)
        outputs = loop.sp[samples.axis, :, k, None] * parts[:, None, :] / samples.loops.units[k]
        ends = loop.in_time(np.eye(loop.size)[k, :, None] - outputs)
        errors = ends[..., :1] + (ends[..., 1:] - ends[..., :1]) * WEIGHTS
        iae = widths @ np.abs(errors).sum(axis=1)
        overshoot = np.maximum(-errors[:, k].min(axis=0), OVERSHOOT)
        b = WEIGHTS[np.argmin(np.log(iae) + OVERSHOOT_PRICE * overshoot)]
        chosen.append(replace(pid, b=round(float(b), 2), c=0.0))
    return tuple(chosen)
