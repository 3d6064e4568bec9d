"""The descent's merit near one point, with the errors and the ratios linear in the step."""

import numpy as np

from ...models import Real
from .slopes import Linearised
from .surrogate import ROUNDING

ITERATIONS = 10
LENGTHS = 0.4 ** np.arange(10)  # of the Newton step, tried in turn
ENOUGH = 0.02  # a full step that adds less than this share to the gain is the last


class LocalModel:
    """gradient x + (x' curvature x + |max(over + over_slopes x, 0)|^2) / 2 for a step x.

    `chain` holds the slopes of the parameters by the coordinates of the step.
    """

    def __init__(self, chain: Real) -> None:
        self.chain = chain
        self.gradient: Real = np.zeros(len(chain))
        self.curvature: Real = np.zeros((len(chain), len(chain)))
        self.over: Real = np.empty(0)
        self.over_slopes: Real = np.empty((0, len(chain)))

    def add_errors(self, errors: Real, slopes: Real, weights: Real) -> None:
        """The weighted sum of |e|, as a sum of squares with the weights divided by the present |e|."""
        slopes, shares = slopes * self.chain, (weights / np.hypot(errors, ROUNDING)).ravel()
        self.curvature += slopes.T @ (slopes * (0.5 * shares)[:, None])
        self.gradient += slopes.T @ (shares * errors.ravel())

    def add_limits(self, slopes: Linearised, over: Real, weights: Real, penalty: float) -> None:
        """The penalty on each ratio, and its exact curvature where two singular values repel each other."""
        root = penalty**0.5
        self.over = root * over[slopes.where]
        self.over_slopes = root * weights[slopes.where][:, None] * slopes.ratios * self.chain
        if len(slopes.coupling):
            first, second = over[slopes.paired][:, :2].T
            pushed = np.maximum(first, 0) - np.maximum(second, 0) + 1e-12 * (first > 0)
            sizes = (
                root * weights[slopes.paired][:, 0] * np.sqrt(2 * np.abs(pushed / (first - second + 1e-12)))
            )
            rows = slopes.coupling * self.chain * sizes[:, None]
            self.curvature += (rows.conj().T @ rows).real

    def _value(self, change: Real, curvature: Real) -> float:
        over = np.maximum(self.over + self.over_slopes @ change, 0)
        return float(self.gradient @ change + (change @ curvature @ change + over @ over) / 2)

    def solve(self, damping: float, low: Real, high: Real) -> tuple[Real, float]:
        """The best damped step within the bounds, by projected Newton iterations, and its promised gain."""
        curvature = self.curvature + damping * np.eye(len(low))
        change = np.zeros(len(low))
        start = value = self._value(change, curvature)
        for _ in range(ITERATIONS):
            over = self.over + self.over_slopes @ change
            active = self.over_slopes[over > 0]
            gradient = self.gradient + curvature @ change + active.T @ over[over > 0]
            loose = ~(((change <= low + 1e-9) & (gradient > 0)) | ((change >= high - 1e-9) & (gradient < 0)))
            direction = np.zeros(len(low))
            direction[loose] = -np.linalg.solve(
                (curvature + active.T @ active)[loose][:, loose], gradient[loose]
            )
            for length in LENGTHS:
                trial = np.clip(change + length * direction, low, high)
                if (lower := self._value(trial, curvature)) < value:
                    break
            else:
                break
            change, value, gained = trial, lower, value - lower
            if length == 1 and gained < ENOUGH * (start - value):
                break
        return change, start - value
