"""A real-time controller under set-point and load changes, against the exact loop with its limits."""

import math
from dataclasses import dataclass

import numpy as np

from ..models import Real
from ..simulation import ClosedLoop, Event, Loop, simulate, step
from ..simulation.signals import as_blocks, sampled
from .realtime import LimitedStepper, RealTimeController
from .sampled import E_FOLDS, LONGEST_RUN, growth_rate
from .stepping import close_loop, pulse_response

EXACT_SAMPLES = 3001
ROUGHEST = 0.2  # of its peak: the error up to which the exact loop is still drawn


@dataclass(frozen=True)
class SampledRun:
    """y and u are (samples, signals), as changes from the operating point. `is_whole` if it reached the end.

    `deviation` is the largest difference in an output over that output's own move or, for one whose
    set-point stays, over the largest move.
    """

    t: Real
    y: Real
    u: Real
    exact: ClosedLoop
    deviation: float
    is_whole: bool


def run_scenario(
    loop: Loop, controller: RealTimeController, end: float, setpoints: list[Event], loads: list[Event]
) -> SampledRun:
    """Both loops have anti-windup, and neither has noise."""
    (outputs, inputs), period, rate = (
        loop.plant.shape,
        controller.discrete.sample_time,
        growth_rate(loop.plant),
    )
    wanted = max(math.ceil(end / period - 1e-9), 2)
    count = min(wanted, LONGEST_RUN, max(math.ceil(E_FOLDS / rate / period), 2) if rate else wanted)
    t = period * np.arange(count + 1)
    upsets = step(loop.plant @ as_blocks([loads], inputs), t) if loads else None
    y, u = close_loop(
        LimitedStepper(controller, count + 1),
        pulse_response(loop.plant, period, count),
        sampled(setpoints, outputs, t)[:, :, None],
        upsets,
    )
    limits = list(zip(controller.low - controller.start, controller.high - controller.start, strict=True))
    exact = simulate(
        loop,
        np.linspace(0, t[-1], EXACT_SAMPLES),
        setpoints,
        limits if controller.is_limited else None,
        loads=loads,
        anti_windup=True,
        roughest=ROUGHEST,
    )
    return SampledRun(t, y[:, :, 0], u[:, :, 0], exact, _deviation(t, y[:, :, 0], exact), count == wanted)


def _deviation(t: Real, y: Real, exact: ClosedLoop) -> float:
    moves = np.maximum(np.abs(exact.r), np.abs(exact.y)).max(axis=0)
    sizes = np.where(exact.r.any(axis=0), moves, moves.max() or 1.0)
    at_samples = np.column_stack([np.interp(t, exact.t, own) for own in exact.y.T])
    with np.errstate(invalid="ignore"):
        return float(np.nan_to_num(np.abs(y - at_samples) / sizes, nan=np.inf, posinf=np.inf).max())
