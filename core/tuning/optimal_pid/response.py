"""The closed loop on the samples: its stability, its errors in time, and the slopes of their cost."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from ...lazy import lazy
from ...models import Complex, Real
from ...robustness.loop_samples import inverted
from ...robustness.model_errors import ModelError
from .. import sampling
from .samples import LoopSamples
from .small_matrices import product

Goal = Literal["balanced", "load", "setpoint"]
# The weight of log load IAE in the cost; log set-point IAE has the rest. On set-points alone an integrating
# plant would be left with no integral action.
LOAD_SHARE: dict[Goal, float] = {"balanced": 0.5, "load": 1.0, "setpoint": 0.03}
LEVELLING = 0.5  # of the outputs' mean IAE in each one's, or the search would perfect one at the rest's cost
FADED = 0.05  # an S larger than this at the lowest frequency means that the integral action is out of sight
ROUNDING = 3e-4  # the cost rounds |e| off near zero, within this size at first and less later


def removed_poles(characteristic: Complex) -> NDArray[np.int_]:
    """The unstable poles that feedback removes. An instant gain beyond -1 is never taken as stable."""
    reversed_at_once = np.abs(np.angle(characteristic[..., -1])) > 0.9 * np.pi
    return np.where(reversed_at_once, sampling.UNRESOLVED, sampling.encirclements(characteristic))


class LoopResponse:
    """S = (I + P diag(c))^-1 for controller values `c`, (rows, loops), on the model or with an `error`."""

    def __init__(self, samples: LoopSamples, c: Complex, error: ModelError | None = None) -> None:
        self.samples, self.size = samples, samples.loops.size
        again = slice(samples.path.stop, None)
        own = np.diagonal(samples.p[again], axis1=1, axis2=2) * c[again]
        self.rolls_off = bool((np.abs(own[samples.blurred]) < 1).all())
        self.c = c.copy()
        self.c[again] *= np.where(samples.blurred & self.rolls_off, -np.exp(-1j * np.angle(own)), 1)
        self.p = samples.with_error(error) if error else samples.p
        self.s, self.characteristic = inverted(np.eye(self.size) + self.p * self.c[:, None, :])

    @lazy
    def seems_stable(self) -> bool:
        """By the Nyquist criterion on the samples."""
        characteristic = self.characteristic[self.samples.path]
        if not (self.rolls_off and np.isfinite(characteristic).all() and characteristic.all()):
            return False
        return int(removed_poles(characteristic)) == self.samples.loops.unstable_poles

    @property
    def settles(self) -> bool:
        return bool(np.abs(np.diagonal(self.s[0])).max() < FADED)

    @lazy
    def sp(self) -> Complex:
        return product(self.s, self.p)

    @lazy
    def cs(self) -> Complex:
        """From the measurements to the plant's inputs."""
        return product(self.samples.d, self.c[:, :, None] * self.s)

    @lazy
    def to_errors(self) -> Complex:
        """[S, S G] on the axis: from each set-point and each load."""
        s = self.s[self.samples.axis]
        return np.concatenate([s, product(s, self.samples.g[self.samples.axis])], axis=2)

    @lazy
    def errors(self) -> Real:
        """(times, outputs, steps), for a step in each set-point and then in each load."""
        return self.in_time(self.to_errors)

    def in_time(self, values: Complex) -> Real:
        """The step responses of functions that are given on the axis."""
        flat = np.ascontiguousarray(values.real).reshape(len(values), -1)
        return (self.samples.to_time @ flat).reshape(-1, *values.shape[1:])

    @lazy
    def iae(self) -> Real:
        """(outputs, steps), in scaled signals and the plant's own unit of time."""
        return np.tensordot(np.diff(self.samples.loops.time_edges), np.abs(self.errors), 1)

    def by_output(self, iae: Real) -> Real:
        """(2, outputs): the sums over the set-point steps, and over the loads."""
        return np.stack([iae[:, : self.size].sum(axis=1), iae[:, self.size :].sum(axis=1)])

    def _levelled(self, sums: Real) -> Real:
        timeless = sums * self.samples.loops.scales.speeds
        return (1 - LEVELLING) * timeless + LEVELLING * timeless.mean(axis=1, keepdims=True)

    def log_iae(self, sums: Real) -> Real:
        """For set-points and for loads, the mean logarithm of the sums `by_output`, free of units.

        So a fast output counts as much as a slow one, each by its relative change.
        """
        return np.log(self._levelled(sums)).mean(axis=1)

    def cost(self, goal: Goal, rounded: bool = True) -> float:
        """The goal's blend of the two `log_iae`. The search needs |e| rounded off near zero."""
        logs = self.log_iae(self._rounded[1] if rounded else self.by_output(self.iae))
        return float((1 - LOAD_SHARE[goal]) * logs[0] + LOAD_SHARE[goal] * logs[1])

    def cost_slopes(self, goal: Goal) -> Complex:
        """(axis, loops): the cost moves by Re sum(slopes * d log c), since d[S, S G] = -S P dC [S, S G]."""
        signs, sums = self._rounded
        shares = np.array([[1 - LOAD_SHARE[goal]], [LOAD_SHARE[goal]]]) / (self._levelled(sums) * self.size)
        shares = (1 - LEVELLING) * shares + LEVELLING * shares.mean(axis=1, keepdims=True)
        shares *= self.samples.loops.scales.speeds
        weights = np.repeat(shares.T, [self.size, signs.shape[2] - self.size], axis=1)
        pull = signs * weights * np.diff(self.samples.loops.time_edges)[:, None, None]
        by_sample = (self.samples.to_time.T @ pull.reshape(len(pull), -1)).reshape(self.to_errors.shape)
        axis = self.samples.axis
        through = product(self.sp[axis].swapaxes(1, 2), by_sample)
        return -np.einsum("wkj,wkj->wk", through, self.to_errors) * self.c[axis]

    @lazy
    def _rounded(self) -> tuple[Real, Real]:
        """The slope of the rounded |e|, and its integral by output. An error of 0 then has a slope too."""
        edges = self.samples.loops.time_edges
        floor = ROUNDING / (1 + edges[1:] * self.samples.loops.crossovers.min())[:, None, None]
        sizes = np.sqrt(self.errors**2 + floor**2)
        return self.errors / sizes, self.by_output(np.tensordot(np.diff(edges), sizes - floor, 1))
