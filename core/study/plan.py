"""The test that a new design is put through: a step in each set-point, and then a load."""

from contextlib import suppress
from functools import lru_cache

import numpy as np

from ..errors import InputError
from ..interaction.pairing import pairs, recommended_pairing
from ..methods.by_hand import starting_pids
from ..models import TransferMatrix
from ..simulation import Event, Loop, horizon, round_up
from ..simulation.metrics import BAND
from ..tuning.result import rounded
from .scenario import Plan
from .structure import Structure

SPARE = 1.3  # of the settling time, so that the eye sees each response at rest
LOAD_PEAK = 0.5  # how far the load moves the first output: as plain to see as the unit set-point steps


@lru_cache(maxsize=64)
def new_plan(model: TransferMatrix) -> Plan:
    """It rests on the plant and its starting PIDs, so the axis holds still and all designs meet one test."""
    pairing, each, load = recommended_pairing(model), horizon(model), None
    with suppress(InputError):
        loops = Structure().task(model).loops()
        loop = Loop(model, loops.whole([pid.expr for pid in starting_pids(loops)[0].values()]))
        if loop.stability.stable:
            each = _time_per_step(loop, each)
            outputs, inputs = pairs(pairing)
            load = _load(loop, outputs[0], inputs[0], each)
    return Plan(pairing=pairing, time_per_step=each, load=load)


def _time_per_step(loop: Loop, open_loop: float) -> float:
    end = min(SPARE * loop.settling(), 5 * open_loop)
    return next(
        (time for time in map(round_up, (end, 2 * end, 4 * end)) if settles(loop, time)), round_up(end)
    )


def settles(loop: Loop, end: float) -> bool:
    """Whether each output stays near its set-point over the last fifth of this time."""
    outputs = loop.plant.shape[0]
    y = loop.respond(np.linspace(0, end, 41), TransferMatrix.identity(outputs)).y[-8:, :outputs]
    late = np.diagonal(y, axis1=1, axis2=2)
    return bool(((np.abs(late - 1) < BAND) | (np.abs(late) < 1e-6)).all())  # 0 for an output with no loop


def _load(loop: Loop, output: int, driver: int, end: float) -> float | None:
    """The size of a step at this input."""
    y = loop.follow(np.linspace(0, end, 201), [], [Event(driver, 0.0, 1.0)])[0]
    peak = float(np.abs(y[:, output]).max())
    return rounded(LOAD_PEAK / peak, 1) if 1e-14 < peak < 1e14 else None
