"""Figures of merit of a closed-loop response, computed from all its samples."""

import math
from dataclasses import dataclass

import numpy as np

from ..models import Real
from ..summary import Summarized
from .closed import ClosedLoop
from .signals import Event, sampled

BAND = 0.05  # a response has settled once it stays this close to its set-point, relative to the step
RISE = (0.1, 0.9)  # the shares of the step between which the rise is timed
WATCHED = 0.9  # of the window: a curve that comes inside the band later may only be passing through
ASTRAY = 0.5  # of the step: an output this far from its old set-point has no step to describe


@dataclass(frozen=True)
class StepFigures(Summarized):
    """One set-point step, followed until the next event. A time is None if it was not reached."""

    overshoot: float  # percent of the step
    rise_time: float | None  # from 10 to 90 % of the step
    settling_time: float | None


@dataclass(frozen=True)
class Metrics(Summarized):
    """One value for each output; `variation` has one for each input, counted from rest.

    `steps` describes each output's first set-point step. `interaction` is its largest error while
    only other outputs' set-points have just changed. Either is None where the scenario has no such part.
    """

    iae: Real
    itae: Real
    ise: Real
    variation: Real
    steps: tuple[StepFigures | None, ...]
    interaction: tuple[float | None, ...]


def _end_errors(run: ClosedLoop) -> tuple[Real, Real]:
    """|r - y| at the start and the end of each interval: a set-point may jump on the sample between two."""
    before = sampled(list(run.setpoints), run.y.shape[1], run.t - 1e-6 * run.t[1])
    return np.abs(run.r - run.y)[:-1], np.abs(before - run.y)[1:]


def interval_errors(run: ClosedLoop) -> Real:
    """The IAE of each interval between two samples, for each output."""
    result: Real = run.t[1] / 2 * np.add(*_end_errors(run))
    return result


def metrics(run: ClosedLoop) -> Metrics:
    t, outputs = run.t, run.y.shape[1]
    with np.errstate(all="ignore"):
        after, before = _end_errors(run)
        half = t[1] / 2
        return Metrics(
            iae=half * (after + before).sum(axis=0),
            itae=half * (t[:-1] @ after + t[1:] @ before),
            ise=half * (after**2 + before**2).sum(axis=0),
            variation=np.abs(np.diff(run.u, axis=0, prepend=0)).sum(axis=0),
            steps=tuple(_first_step(run, i) for i in range(outputs)),
            interaction=tuple(_interaction(run, i) for i in range(outputs)),
        )


def _window(run: ClosedLoop, event: Event) -> slice:
    """The samples from an event to just before the next one."""
    later = min((e.time for e in run.setpoints + run.loads if e.time > event.time), default=math.inf)
    return slice(*np.searchsorted(run.t, np.array([event.time, later]) - 1e-6 * run.t[1]))


def _first_step(run: ClosedLoop, output: int) -> StepFigures | None:
    own = [e for e in run.setpoints if e.channel == output and e.shape == "step" and e.size]
    if not own:
        return None
    event = min(own, key=lambda e: e.time)
    window = _window(run, event)
    t, progress = run.t[window] - event.time, 1 + (run.y - run.r)[window, output] / event.size
    before = (run.y - run.r)[window.start - 1, output] / event.size if window.start and len(t) else 0.0
    if len(t) < 2 or not abs(before) < ASTRAY:
        return None

    def time_at(level: float, k: int) -> float:
        """When the level is passed between samples k - 1 and k."""
        return float(t[k] - run.t[1] * (progress[k] - level) / (progress[k] - progress[k - 1])) if k else 0.0

    risen = (progress >= RISE[1]).any()
    first, last = (time_at(level, int((progress >= level).argmax())) for level in RISE)
    outside = np.flatnonzero(~(np.abs(progress - 1) <= BAND))
    settling: float | None = 0.0
    if outside.size:
        k = outside[-1]
        stays = k < WATCHED * (len(t) - 1)
        settling = time_at(1 + math.copysign(BAND, progress[k] - 1), k + 1) if stays else None
    overshoot = max(100 * (float(progress.max()) - 1), 0.0)
    return StepFigures(
        overshoot, last - first if risen else None, settling if run.stable is not False else None
    )


def _interaction(run: ClosedLoop, output: int) -> float | None:
    own = {e.time for e in run.setpoints if e.channel == output} | {e.time for e in run.loads}
    windows = [_window(run, e) for e in run.setpoints if e.time not in own]
    errors = [np.abs(run.y[w, output] - run.r[w, output]) for w in windows if w.stop > w.start]
    return max((float(error.max()) for error in errors), default=None)
