"""A scenario with everything that it leaves open filled in."""

from dataclasses import dataclass
from functools import lru_cache

from ..errors import InputError
from ..interaction import Mismatch, mismatched
from ..interaction.pairing import pairs
from ..models import TransferMatrix, parse
from ..simulation import Event
from ..study.plan import new_plan
from ..study.scenario import Change, Scenario


@dataclass(frozen=True)
class Schedule:
    changes: tuple[Change, ...]
    end: float

    @property
    def is_separable(self) -> bool:
        """Whether it has set-point and load steps that never coincide, so that their errors lie apart."""
        setpoints, loads = (
            {c.time for c in self.changes if c.signal == name} for name in ("setpoint", "load")
        )
        return bool(setpoints and loads and not setpoints & loads) and all(
            c.shape == "step" for c in self.changes
        )

    def events(self, signal: str) -> list[Event]:
        return [Event(c.channel, c.time, c.size, c.shape, c.span) for c in self.changes if c.signal == signal]


def schedule(model: TransferMatrix, scenario: Scenario) -> Schedule:
    if scenario.changes is not None and scenario.horizon:
        return Schedule(scenario.changes, scenario.horizon)
    plan = scenario.plan or new_plan(model)
    if scenario.changes is not None:
        last = max((c.time + c.span * (c.shape != "step") for c in scenario.changes), default=0.0)
        return Schedule(scenario.changes, float(f"{last + plan.time_per_step:.3g}"))
    outputs, inputs = pairs(plan.pairing)
    steps = [Change(channel=i) for i in outputs]
    steps += [Change(signal="load", channel=inputs[0], size=plan.load)] if plan.load else []
    each = scenario.horizon / len(steps) if scenario.horizon else plan.time_per_step
    timed = tuple(step.model_copy(update={"time": min(k * each, 1e12)}) for k, step in enumerate(steps))
    return Schedule(timed, scenario.horizon or each * len(steps))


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
        return mismatched(plant, (scenario.plan or new_plan(model)).pairing, error)
    return plant.map(lambda entry: mismatched(TransferMatrix([[entry]]), (0,), error)[0, 0])
