"""A discrete controller run sample by sample, in double precision, around the exact plant.

The plant is driven through a zero-order hold and read just before each new input is applied. Its samples
are then exactly the input's convolved with the differences of its step response.
"""

from collections.abc import Callable

import numpy as np

from ..models import Real, TransferMatrix
from ..simulation import step
from .discrete import Discrete


class Stepper:
    """Takes errors and set-points, (outputs, runs), and gives the plant inputs; at most `count` times."""

    def __init__(self, discrete: Discrete, count: int, runs: int) -> None:
        links = discrete.filters
        self.discrete, self.sample = discrete, 0
        self.sections = np.vstack([np.empty((0, 6)), *(link.sections for link in links)]).T[:, :, None]
        targets, self.sources = np.array([discrete.ends(link) for link in links], dtype=int).reshape(-1, 2).T
        self.delays = np.array([min(link.delay, count) for link in links], dtype=int)
        self.from_input, self.from_state, self.first, self.last = _cascades(discrete)
        self.gather = np.eye(len(discrete.signals))[:, targets]
        self.weighted, self.weighted_signals = list(discrete.setpoints), list(discrete.setpoints.values())
        self.history = np.zeros((2 * count, len(discrete.signals), runs))  # its second half is before time 0
        self.near, self.far = np.zeros((2, self.sections.shape[1], runs))  # of transposed direct form II

    def __call__(self, errors: Real, setpoints: Real) -> Real:
        k, (inputs, outputs), (_, b1, b2, _, a1, a2) = self.sample, self.discrete.shape, self.sections
        free = self.from_state @ self.near
        delayed = self.history[k - self.delays, self.sources]
        known = self.gather @ (self.from_input[self.last] @ delayed + free[self.last])
        known[:outputs] += errors
        known[self.weighted_signals] += setpoints[self.weighted]
        self.history[k] = self.discrete.instant @ known
        entering = self.history[k - self.delays, self.sources]
        after = self.from_input @ entering + free
        before = np.concatenate([after[-1:], after[:-1]])
        before[self.first] = entering
        self.near, self.far = b1 * before - a1 * after + self.far, b2 * before - a2 * after
        self.sample += 1
        result: Real = self.history[k, -inputs:]
        return result


def _cascades(discrete: Discrete) -> tuple[Real, Real, list[int], list[int]]:
    """Every section's output in terms of the filters' inputs and the states; each filter's first and last."""
    total = sum(len(link.sections) for link in discrete.filters)
    from_input, from_state = np.zeros((total, len(discrete.filters))), np.eye(total)
    first, last, row = [], [], 0
    for column, link in enumerate(discrete.filters):
        first.append(row)
        from_input[row : row + len(link.sections), column] = np.cumprod(link.sections[:, 0])
        for k, gain in enumerate(link.sections[1:, 0], row + 1):
            from_state[k] += gain * from_state[k - 1]
        row += len(link.sections)
        last.append(row - 1)
    return from_input, from_state, first, last


def pulse_response(plant: TransferMatrix, period: float, count: int) -> Real:
    """The outputs at samples 0 to `count`, after each input was held at 1 for the first sample."""
    steps = step(plant, period * np.arange(count + 1))
    steps[0] = 0
    return np.diff(steps, axis=0, prepend=0)


def close_loop(
    controller: Callable[[Real, Real], Real], pulses: Real, setpoints: Real, upsets: Real | None = None
) -> tuple[Real, Real]:
    """y and u, (samples, signals, runs), for `setpoints` of that shape. `upsets` are added to the outputs."""
    (count, outputs, runs), inputs = setpoints.shape, pulses.shape[2]
    kernel = np.ascontiguousarray(pulses[:count][::-1].transpose(1, 0, 2)).reshape(outputs, -1)
    y, u = np.zeros(setpoints.shape) if upsets is None else upsets.copy(), np.zeros((count, inputs, runs))
    with np.errstate(all="ignore"):
        for k in range(count):
            y[k] += kernel[:, (count - 1 - k) * inputs : (count - 1) * inputs] @ u[:k].reshape(-1, runs)
            u[k] = controller(setpoints[k] - y[k], setpoints[k])
    return y, u
