"""What a tuning must keep to: bounds on peaks over frequency, each with its value and its slopes.

Every bounded function M moves by dM = B dC S for some B, so a size u' M v moves by (u' B) dC (S v).
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...lazy import lazy
from ...models import Complex, Real
from ...robustness.model_errors import ModelError
from ...robustness.sensitivity import largest_gain
from .forms import LoopGains
from .response import Goal, LoopResponse
from .samples import ARC
from .small_matrices import column_norms, product

ROBUSTNESS, EFFORT, OVERSHOOT = range(3)
BINDING = 200.0  # the price of a bound that the caller set: no saving of cost pays for passing it
MARGIN = 1.5e-3  # kept to such a bound, for the rounding of the numbers and what lies between samples
SINGULAR_VALUES = 3  # that are bounded, since the largest ones meet at an optimum
SLACK = -0.7  # a log ratio below this is too far from its bound to need a slope


@dataclass(frozen=True)
class PeakBound:
    """A bound on S, C S or T0, on the model or under an `error`.

    T0 is each loop's response to its set-point through the integral alone: the gentlest that weights give.

    It holds for the largest singular value or, where `by_column`, for the length of each column: the effect
    of one measurement. Signals are scaled, unless `plain` asks for their own units. A column of the scaled
    C S counts in multiples of the gain that its output needs.
    """

    function: Literal["S", "CS", "T0"]
    limit: float
    plain: bool = False
    error: ModelError | None = None
    each_loop: bool = False  # only the diagonal counts

    @property
    def by_column(self) -> bool:
        return not self.plain and (self.function != "S" or self.error is not None or self.each_loop)

    @property
    def group(self) -> int:
        return {"S": ROBUSTNESS, "CS": EFFORT, "T0": OVERSHOOT}[self.function]


@dataclass(frozen=True)
class Demands:
    """The least of cost + sum of price * log(peak / limit) over the groups of bounds that are passed."""

    goal: Goal
    bounds: tuple[PeakBound, ...]
    prices: tuple[float, float, float] = (BINDING, BINDING, 0.0)
    most_filter: float = np.inf  # the largest n
    most_gain: float = 8.0  # see `upper_bounds`


class PeakSizes:
    """A bound's function on the samples, over its limit. Each block of samples gives its highest."""

    def __init__(self, bound: PeakBound, loop: LoopResponse, gains: LoopGains | None = None) -> None:
        self.bound, self.loop, self.gains = bound, loop, gains
        loops = loop.samples.loops
        self.left: Real = np.ones(1)
        self.right = np.full(loop.c.shape, 1 / bound.limit)
        if bound.plain:
            self.left = loops.scales.inputs if bound.function == "CS" else loops.scales.outputs
            self.right /= loops.scales.outputs
        elif bound.function == "CS":
            self.right /= loops.needed_gains
        matrices = loop.cs if bound.function == "CS" else loop.s
        if gains and bound.function == "T0":
            self.right = self.right * gains.shares(loop.samples.log_z)[1]
            matrices = np.eye(loop.size) - loop.s
        if bound.each_loop:
            matrices = matrices * np.eye(loop.size)
        self.matrices = matrices * (self.left[:, None] * self.right[:, None, :])
        self.by_column = bound.by_column or loop.size == 1
        on_axis = self.matrices[ARC:]
        self.sizes = column_norms(on_axis) if self.by_column else largest_gain(on_axis)[:, None]

    @property
    def peak(self) -> float:
        return float(self.sizes.max()) * self.bound.limit

    @lazy
    def _highest(self) -> np.ndarray:
        """(blocks, columns): the rows at which the sizes are largest."""
        width = (4 if not self.bound.by_column and self.bound.function == "S" else 12) * min(
            self.loop.size, 2
        )
        padding = np.zeros((-len(self.sizes) % width, self.sizes.shape[1]))
        blocks = np.concatenate([self.sizes, padding]).reshape(-1, width, self.sizes.shape[1])
        return blocks.argmax(axis=1) + width * np.arange(len(blocks))[:, None]

    @lazy
    def _directions(self) -> tuple[np.ndarray, Real, Complex, Complex]:
        """For each constraint its row, its size, and the vectors u and v that give it."""
        if self.by_column:
            rows = self._highest.ravel()
            columns = np.arange(len(rows)) % self.loop.size
            sizes = self.sizes[rows, columns] + 1e-300
            u = self.matrices[ARC + rows, :, columns] / sizes[:, None]
            return ARC + rows, sizes, u, np.eye(self.loop.size, dtype=complex)[columns]
        rows, count = ARC + self._highest[:, 0], min(self.loop.size, SINGULAR_VALUES)
        u, sizes, vh = np.linalg.svd(self.matrices[rows], full_matrices=False)
        u, v = (np.concatenate(vectors[:, :count]) for vectors in (u.swapaxes(1, 2), vh.conj()))
        return np.repeat(rows, count), sizes[:, :count].ravel() + 1e-300, u, v

    @lazy
    def log_ratios(self) -> Real:
        """Each must be at most 0."""
        return np.maximum(np.log(self._directions[1]), SLACK)

    def slopes(self, log_slopes: Complex) -> Real:
        """Of `log_ratios` by the free numbers, given those of log c."""
        loop, near = self.loop, self.log_ratios > SLACK
        rows, sizes, u, v = self._directions
        rows, sizes, u, v = rows[near], sizes[near], u[near], v[near]
        if self.bound.function == "CS":
            before = loop.samples.d[rows] - product(loop.cs[rows], loop.p[rows])
        else:
            before = product(loop.s[rows], loop.p[rows]) * (-1 if self.bound.function == "S" else 1)
        left = np.einsum("wi,wik->wk", u.conj() * self.left, before)
        right = np.einsum("wkj,wj->wk", loop.s[rows], v * self.right[rows])
        moved = (left * right * loop.c[rows] / sizes[:, None])[:, :, None] * log_slopes[rows]
        if self.gains and self.bound.function == "T0":
            moved += v[:, :, None] * self.gains.share_slopes(loop.samples.log_z[rows])
        slopes = np.zeros((len(near), log_slopes[0].size))
        slopes[near] = moved.real.reshape(-1, slopes.shape[1])
        return slopes
