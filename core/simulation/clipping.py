"""The signal w of a limited loop on a grid of cells, and what it adds to the loop's signals."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..models import Real
from .signals import Event
from .volterra import Clamped, Runaway, convolve

MOST_JUMPS = 16  # that are placed at their own times; each adds a dead time to the last inversion
SMALLEST_JUMP = 1e-3  # of the signal's peak: smearing a smaller one over a cell does not show
ABRUPT = 3  # a change this many times that in a neighbouring cell is a jump, and no slope
ON_EDGE = 0.02  # of a cell: a jump this near an edge is taken to be on it
RUNS_AWAY = (
    "The limited inputs cannot hold the loop: it runs away from about time {:.3g}, too far to compute. "
    "Shorten the run, widen the limits, or ask for smaller changes."
)


class Escape(InputError):
    """The limited loop cannot be followed to the end. Its start, up to `time`, shows why."""

    def __init__(self, time: float, message: str = RUNS_AWAY) -> None:
        super().__init__(message.format(time))
        self.time = time


class Solved(NamedTuple):
    """`signals` lack the `jumps` of w, and `error` is how far cells of twice the width differ."""

    signals: Real
    jumps: list[Event]
    error: float
    clipped: bool


@dataclass(frozen=True)
class Cells:
    """A linear loop, sampled at the edges and the middles of equal cells. Signals are y above the demand v.

    `free` is their course without w, `mean` that of v averaged over each cell, and `kernel` their response
    to a step in each w. `instants` are the (input, time) at which a set-point reaches a demand.
    """

    width: float
    free: Real
    mean: Real
    kernel: Real
    low: Real
    high: Real
    through: float
    instants: list[tuple[int, float]]

    def solve(self, every: int) -> Solved:
        """The signals at `every` so many edges.

        A jump of w inside a cell would be smeared over it, so it is left for the caller to add exactly.
        """
        inputs = len(self.low)
        pulses = np.diff(self.kernel[::2], axis=0, prepend=0)
        w, clipped = self._held(1)
        signals = self.free[::2] + convolve(pulses, w)
        v = signals[:, -inputs:]
        jumps = _jumps(np.clip(v, self.low, self.high) - self.through * v, w)
        inside = [jump for jump in jumps if jump.time % 1]
        error = self._error(signals, pulses, w, jumps, every)
        if inside:
            signals -= convolve(pulses, _cell_means(inside, w.shape))
        steps = [Event(jump.channel, jump.time * self.width, jump.size) for jump in inside]
        return Solved(signals[::every], steps, error, clipped)

    def _error(self, signals: Real, pulses: Real, w: Real, jumps: list[Event], every: int) -> float:
        """How far the outputs could move, over their peaks: |pulses * (w - w on doubled cells)|, and kicks.

        The jumps are taken out of both grids first, as they are added exactly.
        """
        inputs = len(self.low)
        sharp, even = _cell_means(jumps, w.shape), (len(w) - 1) // 2 * 2
        smooth = (w - sharp)[:even]
        coarse = self._held(2)[0][:-1] - sharp[:even].reshape(-1, 2, inputs).mean(axis=1)
        doubts = smooth - np.repeat(coarse, 2, axis=0), self._unseen(signals[:, -inputs:])
        gap = sum(np.abs(convolve(pulses[:, :-inputs], doubt))[::every].max(axis=0) for doubt in doubts)
        scale = np.abs(signals[:, :-inputs]).max(axis=0)
        return float(np.nan_to_num(gap / (np.maximum(scale, 0.1 * scale.max()) + 1e-300), nan=np.inf).max())

    def _unseen(self, v: Real) -> Real:
        """The doubt in w from kicks that are briefer than a cell, which both grids would clip alike.

        One may come and go between two edges, or stand on an edge and be over before the next.
        """
        edges = self.free[::2, -len(self.low) :]
        ends = edges[:-1], edges[1:]
        kick = self.mean - np.clip(self.mean, np.minimum(*ends), np.maximum(*ends))
        kick *= np.isfinite(np.where(kick > 0, self.high, self.low))
        level = (v[:-1] + v[1:]) / 2
        passed = np.clip(level + kick, self.low, self.high) - np.clip(level, self.low, self.high)

        u = np.clip(v, self.low, self.high)
        drop, excess = u[:-1] - u[1:], (v - u)[:-1]
        rise = v[:-1] - np.pad(v, [(2, 0), (0, 0)])[:-3]
        tail = (np.abs(excess) > 3 * np.abs(drop)) & (rise / excess > 0.5)
        result: Real = passed + 0.5 * drop * tail
        return result

    def _held(self, k: int) -> tuple[Real, bool]:
        """The mean of w over each k cells, and once more for the last edge; whether any limit acts."""
        inputs, count = len(self.low), len(self.mean) // k
        means = self.mean[: count * k].reshape(count, k, inputs).mean(axis=1)
        middles = np.diff(self.kernel[k :: 2 * k, -inputs:], axis=0, prepend=0)
        clamped = Clamped(middles, self.low, self.high, self.through)
        try:
            instants = [(channel, time / (k * self.width)) for channel, time in self.instants]
            w = clamped(*_two_levels(self.free[:: 2 * k, -inputs:], means, instants))
        except Runaway as runaway:
            raise Escape(self.width * k * (runaway.cell + 1)) from None
        return np.concatenate([w, w[-1:]]), clamped.clipped


def _two_levels(edges: Real, means: Real, instants: list[tuple[int, float]]) -> tuple[Real, Real]:
    """Each cell as the values at its two edges, in the shares that give its mean; else as its mean."""
    levels = np.stack([edges[:-1], edges[1:]])
    share = (means - levels[0]) / (levels[1] - levels[0])
    between = (share > 0) & (share < 1)
    levels, share = np.where(between, levels, means), np.where(between, share, 0.0)
    for channel, time in instants:  # a derivative's kick is far above both edges, but its start is known
        cell, after = int(time), 1 - time % 1
        if cell < len(means) and 1e-6 < after < 1 - 1e-6:
            before = edges[cell, channel]
            levels[:, cell, channel] = before, before + (means[cell, channel] - before) / after
            share[cell, channel] = after
    return levels, np.stack([1 - share, share])


def _jumps(edges: Real, means: Real) -> list[Event]:
    """The largest jumps of a signal, with their times in cells: where in its cell shows in the mean."""
    change = np.diff(edges, axis=0)
    size = np.abs(change)
    around = np.pad(size, [(1, 1), (0, 0)])
    size = size * (size > ABRUPT * np.minimum(around[2:], around[:-2])) / (np.abs(edges).max(axis=0) + 1e-300)
    found = []
    for index in np.argsort(-size, axis=None)[:MOST_JUMPS]:
        cell, channel = divmod(int(index), edges.shape[1])
        if size[cell, channel] > SMALLEST_JUMP:
            share = float(
                np.clip((means[cell, channel] - edges[cell, channel]) / change[cell, channel], 0, 1)
            )
            share = round(share) if min(share, 1 - share) < ON_EDGE else share
            found.append(Event(channel, cell + 1.0 - share, float(change[cell, channel])))
    return found


def _cell_means(steps: list[Event], shape: tuple[int, ...]) -> Real:
    means = np.zeros(shape)
    for step in steps:
        means[:, step.channel] += step.size * np.clip(np.arange(1, shape[0] + 1) - step.time, 0, 1)
    return means
