"""Starting points for one form, from the result for another."""

import math
from dataclasses import replace

import numpy as np

from ..models import ProcessModel
from .space import DEAD_TIME, LOG_SCALE, ORDER, ORDER2, SearchSpace


def seeds_from(model: ProcessModel, space: SearchSpace) -> list[np.ndarray]:
    """Points of `space` that respond much as `model` does. An added lag comes off the dead time."""
    new = {name for name in space.form.parameters if not getattr(model, name)}
    lag, dead_time = model.time_scale, model.dead_time
    scale = lag or dead_time or 300 * space.scales[0]
    if "order2" in space.form.parameters and "time_constant2" in new:
        return with_second_term(space.point(model))
    if "time_constant3" not in space.form.parameters:
        model = replace(model, dead_time=dead_time + model.time_constant3)
    found = [model]
    if new & {"time_constant", "time_constant2", "time_constant3"}:
        found = [_with_lag(model, added, new) for added in (0.2 * scale, 0.6 * dead_time + 0.02 * scale)]
    elif "zero_time" in new:
        found.append(replace(model, zero_time=-dead_time / 2 - 0.05 * scale, dead_time=dead_time / 2))
    return [space.point(start) for start in found]


def _with_lag(model: ProcessModel, added: float, new: set[str]) -> ProcessModel:
    model, lag = replace(model, dead_time=max(0.0, model.dead_time - added)), model.time_constant
    if "time_constant" in new:
        return replace(model, time_constant=added)
    if "time_constant2" in new:
        return replace(model, time_constant=lag + added, time_constant2=lag * added)
    return replace(model, time_constant3=added)


def with_second_term(x: np.ndarray) -> list[np.ndarray]:
    """Two-term starts near a one-term model: none at all, part of the delay as a lag, or a slow creep."""
    log_scale, dead_time, order = x[LOG_SCALE], x[DEAD_TIME], x[ORDER]
    tau, doubled = math.exp(log_scale), min(2.0, 2 * order)
    starts = [[log_scale, dead_time, order, log_scale - 12, doubled]]
    for second in (0.05 * tau, 0.3 * tau, 0.8 * dead_time + 0.01 * tau):
        starts.append([log_scale, dead_time - second, order, (log_scale + math.log(second)) / 2, doubled])
    starts.append([log_scale - 1, 0.7 * dead_time, min(order, 0.9), log_scale - 0.3, min(2.0, order + 0.5)])
    starts.append([log_scale - 4, dead_time, order / 2, log_scale, min(2.0, order + 0.1)])
    return [np.append(start, x[ORDER2 + 1 :]) for start in starts]
