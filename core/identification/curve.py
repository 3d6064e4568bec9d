"""The reaction curve of one output: its two ends, when it passes a level, and its tail."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.optimize import isotonic_regression

from ..errors import InputError
from .experiment import MIN_ROWS, Experiment
from .held_input import HeldInput
from .noise import NoiseModel
from .posing import pose
from .problem import OutputError, Solution
from .result import Settings, Tail
from .samples import scatter
from .search import FINE, Search
from .selection import ELEMENT_EVIDENCE, simplest
from .solvers import least_squares


@dataclass(frozen=True)
class ReactionCurve:
    """`share` is the part of the whole `change` that the output has made at `t`, the time since the step."""

    name: str
    rows: int  # of the experiment, up to its second step
    step_time: float
    step_size: float
    initial: float
    change: float
    t: np.ndarray
    share: np.ndarray
    noise: float  # of `share`
    warnings: tuple[str, ...]

    @classmethod
    def of(cls, whole: Experiment, i: int, j: int, gain: float | None) -> "ReactionCurve":
        moves, name = whole.moves(j), whole.outputs[i]
        rows = int(moves[1]) if len(moves) > 1 else len(whole.t)
        if len(np.unique(whole.t[moves[0] : rows][~np.isnan(whole.y[moves[0] : rows, i])])) < MIN_ROWS:
            raise InputError(
                "This method needs one step that is then held. Crop to one, or use least squares."
            )
        test = whole.head(rows)
        step_time = float(test.t[moves[0]])
        step_size = float(np.median(test.u[moves[0] :, j]) - test.u_before[j])
        problem, spaces = pose(test, i, [j], Settings())
        search = Search(problem, least_squares, lambda: None)
        rough = simplest(search, search.best(spaces)) if np.ptp(problem.y) else None
        if rough is None or not rough.spaces or gain == 0 or step_size == 0:
            raise InputError(f"{name} does not respond to the step, so it has no reaction curve.")

        t, y, noise = problem.t - step_time, problem.y, scatter(problem.y)
        # Part of the dead time is at rest too, as far as the curve has not risen above its noise.
        quiet = min(0.5, 20 * noise / np.ptp(y)) * rough.element(j).dead_time
        initial = float(y[t <= max(quiet, t[0])].mean())
        if gain is None:
            change = _final_value(replace(problem, offset=initial), rough, j, step_size) - initial
        else:
            change = gain * step_size
        share = (y[t >= 0] - initial) / change
        noise /= abs(change)
        warnings = [f"Only the first step, up to time {whole.t[rows]:g}, is read."] if len(moves) > 1 else []
        width = 1 + min(int((noise / 0.003) ** 2), len(share) // 20)
        overshoot = uniform_filter1d(share, width).max() - 1
        if overshoot > 0.02 + 4 * noise / math.sqrt(width):
            warnings.append(
                f"{name} overshoots by {100 * overshoot:.0f} %, "
                "and this method assumes a curve that only rises. "
                "Use least squares, which allows an order above 1."
            )
        return cls(
            name, rows, step_time, step_size, initial, change, t[t >= 0], share, noise, tuple(warnings)
        )

    @property
    def reached(self) -> float:
        """The highest share that the curve holds, noise apart."""
        return float(uniform_filter1d(self.share, 1 + len(self.share) // 50).max())

    def times(self, levels: Sequence[float]) -> tuple[float, ...]:
        """When the curve passes each level, read from the rising curve that is closest to the samples."""
        beyond = np.flatnonzero(self.share > 1 + 4 * self.noise)
        stop = max(2, beyond[0] + 1) if len(beyond) else len(self.share)
        rising = isotonic_regression(self.share[:stop])
        starts = rising.blocks[:-1]
        t, share = np.add.reduceat(self.t[:stop], starts) / np.diff(rising.blocks), rising.x[starts]
        if share[-1] < levels[-1]:
            raise InputError(
                f"{self.name} has not settled: it reaches only {100 * share[-1]:.0f} % of its estimated "
                "final value, "
                f"short of the point at {100 * levels[-1]:g} %. Choose a lower point, record for longer, "
                "or fix K."
            )
        if share[0] < levels[0]:
            t[0] = self.t[rising.blocks[1] - 1]  # a flat start ends at its last sample
        times = np.interp(levels, share, t)
        if not (np.diff(times) > 0).all():
            raise InputError(
                f"{self.name} passes the points within one sample. Sample faster, or use least squares."
            )
        return tuple(map(float, times))

    def tail(self, window: tuple[float, float] | None) -> Tail:
        """The slope of log(K − y) against log t (equation 20), by default over the last fifth of the curve.

        On a noisy curve, samples are averaged until the gap stands clear of the noise, and the default
        window is widened until the slope is known to 0.05. The slope is NaN if it cannot be read.
        """
        end = float(self.t[-1])
        for low, high in (
            [window] if window else [(share * end, end) for share in (0.8, 0.6, 0.4, 0.25, 0.15)]
        ):
            inside = (self.t >= low) & (self.t <= high) & (self.t > 0)
            if window and len(np.unique(self.t[inside])) < 3:
                raise InputError("The tail window holds fewer than three samples. Widen it.")
            slope, height, error = self._line(self.t[inside], 1 - self.share[inside])
            if error < 0.05:
                break
        if error > 0.15:
            slope = height = math.nan
        edges = np.unique(np.geomspace(1, len(self.t), 400 if self.noise < 1e-3 else 90).astype(np.intp))
        t, gap = (np.add.reduceat(signal, edges[:-1]) / np.diff(edges) for signal in (self.t, 1 - self.share))
        shown = (t > 0) & (gap > 0) & ((gap < 0.9) | (t >= low))
        return Tail(t[shown], abs(self.change) * gap[shown], (low, high), slope, abs(self.change) * height)

    def _line(self, t: np.ndarray, gap: np.ndarray) -> tuple[float, float, float]:
        """Slope, height and the slope's standard error."""
        last = gap[-len(gap) // 4 :].mean() if len(gap) > 2 else 0.0
        if last <= 1e-7:
            return math.nan, math.nan, math.inf
        size = min(1 + int((5 * self.noise / last) ** 2), len(t) // 3)
        t, gap = (signal[: len(signal) // size * size].reshape(-1, size).mean(axis=1) for signal in (t, gap))
        if gap.min() <= 0 or t[0] == t[-1]:
            return math.nan, math.nan, math.inf
        centred = np.log(t) - np.log(t).mean()
        influence = centred / (centred @ centred)
        slope = -float(influence @ np.log(gap))
        error = self.noise / math.sqrt(size) * float(np.linalg.norm(influence / gap))
        return slope, math.exp(min(300.0, np.log(gap).mean() + slope * np.log(t).mean())), error


def _final_value(problem: OutputError, rough: Solution, j: int, step_size: float) -> float:
    """Where the curve is heading. A fractional response creeps, so its last sample falls short of that.

    The model is fitted again to ever later parts of the curve, where the power law holds best. Each new
    limit is taken if it explains that part clearly better than the fit before it does, and is near.
    """
    best, held = rough, problem.inputs[j]
    made = rough.responses[j] / rough.responses[j][-1]
    for level in (0.9, 0.97, 0.99):
        first = int(np.argmax(made > level))
        if len(made) - first < 30 or rough.element(j).order > 1.02:
            break
        t, y = problem.t[first:], problem.y[first:]
        late = OutputError(t, y, {j: HeldInput(held.times, held.sizes, t)}, np.ones(len(t)), problem.offset)
        refit = least_squares(late, late.evaluate(best.spaces, best.x), FINE)
        before = replace(refit, residual=best.residual[-len(t) :])
        strayed = abs(refit.gains[j] / rough.gains[j] - 1) > 0.08 or refit.element(j).order > 1.02
        if strayed or NoiseModel.of(late, refit).evidence(refit, before) < ELEMENT_EVIDENCE:
            break
        best = refit
    return best.offset + best.gains[j] * step_size
