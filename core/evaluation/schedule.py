"""A scenario with everything that it leaves open filled in."""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..errors import InputError
from ..interaction import Mismatch, mismatched
from ..interaction.pairing import recommended_pairing
from ..models import TransferMatrix, parse
from ..simulation import Event, Loop, horizon, round_up
from ..simulation.metrics import BAND
from ..study.control import Control
from ..study.scenario import Change, Scenario
from ..study.structure import Structure
from ..tuning import design


@dataclass(frozen=True)
class Schedule:
    changes: tuple[Change, ...]
    end: float

    def events(self, signal: str) -> list[Event]:
        return [Event(c.channel, c.time, c.size, c.shape, c.span) for c in self.changes if c.signal == signal]


@lru_cache(maxsize=64)
def time_per_step(model: TransferMatrix) -> float:
    """The time given to each set-point step: what the starting PI loops need, with some to spare.

    It depends on the plant alone, so the axis holds still while tuning, and all designs meet one test.
    """
    open_loop = horizon(model)
    with suppress(InputError):
        loop = Loop(model, design(model, Structure(), Control()).controller)
        if loop.stability.stable:
            end = min(1.3 * loop.settling(), 5 * open_loop)
            return next(
                (time for time in map(round_up, (end, 2 * end, 4 * end)) if _settles(loop, time)),
                round_up(end),
            )
    return open_loop


def _settles(loop: Loop, end: float) -> bool:
    outputs = loop.plant.shape[0]
    y = loop.respond(np.linspace(0, end, 41), TransferMatrix.identity(outputs)).y[-8:, :outputs]
    late = np.diagonal(y, axis1=1, axis2=2)
    return bool(((np.abs(late - 1) < BAND) | (np.abs(late) < 1e-6)).all())  # 0 for an output with no loop


def schedule(model: TransferMatrix, scenario: Scenario) -> Schedule:
    if scenario.changes is not None:
        last = max((c.time + c.span * (c.shape != "step") for c in scenario.changes), default=0.0)
        return Schedule(scenario.changes, scenario.horizon or float(f"{last + time_per_step(model):.3g}"))
    loops = [i for i, j in enumerate(recommended_pairing(model)) if j is not None]
    each = scenario.horizon / len(loops) if scenario.horizon else time_per_step(model)
    steps = tuple(Change(channel=i, time=min(k * each, 1e12)) for k, i in enumerate(loops))
    return Schedule(steps, scenario.horizon or each * len(loops))


@lru_cache(maxsize=64)
def true_plant(model: TransferMatrix, scenario: Scenario) -> TransferMatrix:
    """The plant that the controller meets, which need not be the model that it was designed for."""
    plant = parse(scenario.true_plant) if scenario.true_plant.strip() else model
    if plant.shape != model.shape:
        raise InputError(
            f"The true plant is {plant.size_text} and the model is {model.size_text}. "
            "Make them the same size, or clear the true plant."
        )
    error = Mismatch(**{name: percent / 100 for name, percent in scenario.error})
    if scenario.opposed:
        return mismatched(plant, recommended_pairing(model), error)
    return plant.map(lambda entry: mismatched(TransferMatrix([[entry]]), (0,), error)[0, 0])
