"""Set-points in absolute values, and whether the plant can be expected to reach them."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.optimize import linprog

from ..models import Real, TransferMatrix
from ..study.plant import Plant
from ..study.scenario import Actuator, Change
from ..words import listed

FAR = 0.25  # of the measured range: this far beyond it, a linear model is a guess


def _lasts(change: Change) -> bool:
    return change.signal == "setpoint" and change.shape != "sine"


def _in_order(changes: Sequence[Change], channel: int) -> list[int]:
    """The places in the list of the changes that move this output's set-point for good, earliest first."""
    own = [k for k, change in enumerate(changes) if _lasts(change) and change.channel == channel]
    return sorted(own, key=lambda k: changes[k].time)


def target(plant: Plant, changes: Sequence[Change], index: int) -> float | None:
    """The value that a step or ramp takes its set-point to; None for a load or a sinusoid."""
    if not _lasts(change := changes[index]):
        return None
    own = _in_order(changes, change.channel)
    return plant.outputs[change.channel].start + sum(changes[k].size for k in own[: own.index(index) + 1])


def with_target(plant: Plant, changes: Sequence[Change], index: int, value: float) -> list[Change]:
    """The changes with that one going to `value`, and each later one where it went before."""
    result, now = list(changes), target(plant, changes, index)
    if now is not None:
        own = _in_order(changes, changes[index].channel)
        for k, sign in zip(own[own.index(index) :], (1, -1), strict=False):
            result[k] = changes[k].changed({"size": changes[k].size + sign * (value - now)})
    return result


def _levels(outputs: int, changes: Sequence[Change]) -> Iterator[Real]:
    """The set-points, as changes from the operating point, after each instant at which one moves."""
    lasting = [change for change in changes if _lasts(change)]
    for time in sorted({change.time for change in lasting}):
        past = [change for change in lasting if change.time <= time]
        yield np.array([sum(c.size for c in past if c.channel == i) for i in range(outputs)], dtype=float)


def beyond_the_test(plant: Plant, changes: Sequence[Change]) -> Iterator[str]:
    """A sentence for each output whose set-point goes far outside the range that was measured."""
    levels = np.array([*_levels(plant.shape[0], changes)]).reshape(-1, plant.shape[0])
    for output, own in zip(plant.outputs, levels.T, strict=True):
        if output.measured and own.size:
            low, high = output.measured
            beyond = np.maximum(output.start + own - high, low - output.start - own)
            if beyond.max() > FAR * (high - low):
                asked = output.amount(output.start + own[beyond.argmax()])
                yield (
                    f"The set-point of {asked} for {output.name} lies far outside the {low:.3g} to "
                    f"{output.amount(high)} that was measured, so the model may not hold there."
                )


def out_of_reach(
    plant: Plant,
    model: TransferMatrix,
    changes: Sequence[Change],
    actuators: Sequence[Actuator],
    on_the_way: bool = False,
) -> str:
    """Why the last set-points cannot be held at steady state with the inputs within their limits; else empty.

    With `on_the_way`, the same for the latest such set-points before the last.
    """
    gains = model.gain()
    bounds = [tuple(None if end is None else end - a.start for end in (a.low, a.high)) for a in actuators]
    if (
        model.shape[0] > model.shape[1]
        or not np.isfinite(gains).all()
        or not any(a.is_limited for a in actuators)
    ):
        return ""
    levels = [*_levels(model.shape[0], changes)]
    for level in reversed(levels[:-1] if on_the_way else levels[-1:]):
        if level.any() and not _is_reachable(gains, level, bounds):
            return _explained(plant, gains, level, actuators)
    return ""


def _is_reachable(gains: Real, level: Real, bounds: Sequence[tuple[float | None, ...]]) -> bool:
    """Whether some u within the bounds has G(0) u = level; scaled, as the solver's tolerance is fixed."""
    rows = np.abs(gains).max(axis=1, keepdims=True) + 1e-300
    size = np.abs(level / rows[:, 0]).max()
    scaled = [[None if end is None else end / size for end in pair] for pair in bounds]
    found = linprog(np.zeros(len(bounds)), A_eq=gains / rows, b_eq=level / rows[:, 0] / size, bounds=scaled)
    return bool(found.success)


def _explained(plant: Plant, gains: Real, level: Real, actuators: Sequence[Actuator]) -> str:
    wanted = listed(
        [f"{y.name} at {y.amount(y.start + r)}" for y, r in zip(plant.outputs, level, strict=True)]
    )
    needs = []
    for signal, actuator, move in zip(plant.inputs, actuators, np.linalg.pinv(gains) @ level, strict=True):
        value = actuator.start + move
        if actuator.high is not None and value > actuator.high:
            needs.append(f"{signal.name} at {signal.amount(value)}, above its limit of {actuator.high:g}")
        if actuator.low is not None and value < actuator.low:
            needs.append(f"{signal.name} at {signal.amount(value)}, below its limit of {actuator.low:g}")
    return f"{wanted} cannot be reached within the limits{': it needs ' * bool(needs)}{'; and '.join(needs)}."
