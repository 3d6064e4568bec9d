"""A controller as it runs on a rig: sampled, within limits, and from an operating point."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..models import Real, TransferMatrix
from .discrete import Discrete
from .stepping import Stepper
from .unwinding import Unwinding, unwinding

Limits = Sequence[Sequence[float | None] | None]
LARGEST = 1e30  # of a limit or a reading: beyond it single precision is about to overflow


@dataclass(frozen=True)
class RealTimeController:
    """`low`, `high` and `start` are each input's limits and operating point, in absolute values."""

    discrete: Discrete
    unwinding: Unwinding
    low: Real
    high: Real
    start: Real
    setpoints: tuple[float, ...] = ()  # for code that is a whole program to begin with

    @property
    def is_limited(self) -> bool:
        return bool(np.isfinite([self.low, self.high]).any())


def real_time(
    controller: TransferMatrix,
    discrete: Discrete,
    limits: Limits | None = None,
    start: Sequence[float] | None = None,
    crossovers: Real | None = None,
) -> RealTimeController:
    """`discrete` is the sampled `controller`. Without `start`, each input starts as near 0 as it can."""
    inputs = controller.shape[0]
    low, high = _ends([None] * inputs if limits is None else limits, inputs)
    try:
        first = np.clip(np.zeros(inputs), low, high) if start is None else np.array(start, dtype=float)
    except (TypeError, ValueError):
        first = np.empty(0)
    if first.shape != (inputs,) or not ((low <= first) & (first <= high) & (np.abs(first) < LARGEST)).all():
        raise InputError(f"Give each input a start between its limits, {inputs} in all.")
    return RealTimeController(discrete, unwinding(controller, discrete, crossovers), low, high, first)


def _ends(limits: Limits, inputs: int) -> tuple[Real, Real]:
    try:
        pairs = [(None, None) if pair is None else pair for pair in limits]
        ends = np.array(
            [(-math.inf if a is None else a, math.inf if b is None else b) for a, b in pairs], float
        )
    except (TypeError, ValueError):
        ends = np.empty(0)
    if ends.shape != (inputs, 2):
        raise InputError(f"The limits need one (low, high) pair for each input, {inputs} in all: [(0, 100)].")
    low, high = np.where(np.abs(ends) > LARGEST, np.copysign(np.inf, ends), ends).T
    if not (low < high).all():
        raise InputError("Each input's low limit must lie below its high one. None stands for no limit.")
    return low, high


class LimitedStepper:
    """What the generated code computes, by other arithmetic: plain sections, and A as a filter of its own.

    All signals are columns of changes from the operating point.
    """

    def __init__(self, controller: RealTimeController, count: int) -> None:
        self.unwinding = controller.unwinding
        self.linear = Stepper(controller.discrete, count, 1)
        self.trackers = Stepper(self.unwinding.trackers, count, 1) if controller.is_limited else None
        self.low, self.high = ((end - controller.start)[:, None] for end in (controller.low, controller.high))
        self.unwound = np.zeros_like(self.low)

    def __call__(self, errors: Real, setpoints: Real) -> Real:
        demand = self.linear(errors, setpoints) + self.unwound
        applied: Real = np.minimum(np.maximum(demand, self.low), self.high)
        if self.trackers:
            moves = self.trackers(self.unwinding.shares @ (applied - demand), setpoints)
            self.unwound += self.unwinding.directions @ moves
        return applied
