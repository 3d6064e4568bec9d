"""Does fractional pay? The least IAE against the peak of S for each form, at equal noise gain."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...models import Expr
from ..loops import Loops
from ..pid import Pid
from .answer import LABELS, answer
from .demands import Demands, PeakBound
from .descent import Rated
from .forms import EXTENDS, ControllerForm, extended
from .performance import Controllers, by_goal, performance
from .response import Goal
from .samples import ScaledLoops, scaled
from .slider import MIDDLE, NOISE_GAIN, PEAK_S, Request, tuned
from .solve import best_of, extensions, from_near, from_scratch, refined
from .tuning import GOALS, require_choice, require_peaks
from .weights import weighted

CONTAINS: dict[ControllerForm, ControllerForm] = {"pid": "pi", **EXTENDS}
PEAKS = (1.2, 1.3, 1.4, 1.5, 1.6, 1.8, 2.0)  # stretched where the plant's default tuning has a higher one
JUDGED_AT = 3  # the index of the peak at which the answer is given
WITHIN = 0.005  # how far a point may lie beyond the two peaks


@dataclass(frozen=True)
class Placing:
    """Where a controller lies. All three figures are infinite for an unstable loop.

    For one loop they are the peak of S, the goal's IAE and the peak of C S. For several they are the
    `scaled_` figures of `Performance`, so that no unit decides the answer.
    """

    peak_S: float
    iae: float
    noise_gain: float


@dataclass(frozen=True)
class FrontierPoint:
    """The best that was found with a peak of S of at most `limit`: a controller for each loop."""

    limit: float
    placing: Placing
    controllers: tuple[Pid | Expr, ...]


@dataclass(frozen=True)
class FrontierCurve:
    """It lacks the peaks that the form cannot reach."""

    form: ControllerForm
    label: str
    points: tuple[FrontierPoint, ...]


@dataclass(frozen=True)
class Frontier:
    """`answer` compares the forms at the peak `judged_at`. No point has more than `noise_gain`."""

    goal: Goal
    curves: tuple[FrontierCurve, ...]
    noise_gain: float
    judged_at: float
    pays: bool
    answer: str


def place(loops: Loops, controllers: Controllers, goal: Goal = "load") -> Placing:
    """Put a whole controller matrix, or one controller for each loop, on the axes of `frontier`."""
    require_choice("goal", goal, GOALS)
    found = performance(loops, controllers)
    if len(loops.outputs) == 1:
        return Placing(found.peak_S, by_goal(goal, found.setpoint_iae, found.load_iae), found.peak_CS)
    return Placing(found.scaled_peak_S, found.scaled_iae(goal), found.scaled_peak_CS)


def frontier(
    loops: Loops,
    goal: Goal = "load",
    *,
    noise_gain: float | None = None,
    progress: Callable[[float], None] = lambda share: None,
) -> Frontier:
    """Tune every form at each peak of S, and say whether the fractional ones beat the integer ones.

    `noise_gain` is counted as in `Placing`, and is by default that of the default tuning. `progress` is
    given the share of the work that is done.
    """
    require_choice("goal", goal, GOALS)
    require_peaks(None, noise_gain)
    own = scaled(loops)
    with np.errstate(all="ignore"):
        noise_gain = noise_gain or _default_noise_gain(own)
        effort = PeakBound("CS", noise_gain, plain=own.size == 1)
        peaks = _peaks(own, goal)
        problems = [Demands(goal, (PeakBound("S", peak), effort)) for peak in peaks]
        found: dict[ControllerForm, list[Rated | None]] = {}
        points: dict[ControllerForm, tuple[FrontierPoint, ...]] = {}
        for form in LABELS:
            found[form] = [None] * len(peaks)
            for step, _ in enumerate(_trace(own, form, problems, found), 1):
                progress((len(points) + step / (2 * len(peaks))) / len(LABELS))
            simpler = points[CONTAINS[form]] if form in CONTAINS else ()
            points[form] = tuple(_envelope([*simpler, *_points(own, found[form])], peaks))
    curves = tuple(FrontierCurve(form, label, points[form]) for form, label in LABELS.items())
    by_peak = {
        peak: {form: point.placing.iae for form in LABELS for point in points[form] if point.limit == peak}
        for peak in peaks
    }
    return Frontier(goal, curves, noise_gain, *answer(by_peak, peaks[JUDGED_AT], goal))


def _default_noise_gain(loops: ScaledLoops) -> float:
    if loops.size > 1:
        return NOISE_GAIN[MIDDLE]
    driven = np.abs(loops.coarse.d[0, :, 0]).argmax()
    return float(NOISE_GAIN[MIDDLE] * loops.needed_gains[0] * loops.scales.factors[0, driven])


def _peaks(loops: ScaledLoops, goal: Goal) -> list[float]:
    default = tuned(Request(loops, "pid", goal), 0.5)
    stretch = max(sizes.peak for sizes in default.peaks if sizes.bound.function == "S") / PEAK_S[MIDDLE]
    return [round(peak * round(stretch, 1), 2) if stretch > 1.05 else peak for peak in PEAKS]


def _trace(
    loops: ScaledLoops,
    form: ControllerForm,
    problems: list[Demands],
    found: dict[ControllerForm, list[Rated | None]],
) -> Iterator[None]:
    """Fill `found[form]`, and yield after each step. Every form gets the same treatment.

    At each peak it starts afresh, or from the form that it extends, and from its neighbour: first downwards
    from the highest peak, and then upwards. So a good minimum at one peak is tried at all the others.
    """
    best, count = found[form], len(problems)
    for k in reversed(range(count)):
        afresh = loops.size == 1 or k in (JUDGED_AT, count - 1)
        options = list(_fresh(loops, form, problems[k], found, k, afresh))
        if k + 1 < count and (neighbour := best[k + 1]):
            options.append(from_near(loops.coarse, problems[k], neighbour.gains))
        best[k] = best_of(options)
        yield
    for k in range(count):
        if k and (neighbour := best[k - 1]):
            best[k] = best_of(filter(None, [best[k], from_near(loops.coarse, problems[k], neighbour.gains)]))
        if rated := best[k]:
            best[k] = refined(rated)
        yield


def _fresh(
    loops: ScaledLoops,
    form: ControllerForm,
    demands: Demands,
    found: dict[ControllerForm, list[Rated | None]],
    k: int,
    widely: bool,
) -> Iterator[Rated]:
    if form not in EXTENDS and widely and (rated := from_scratch(loops, demands, form)):
        yield rated
    if form in CONTAINS and (simpler := found[CONTAINS[form]][k]):
        if form in EXTENDS and widely:
            yield from extensions(simpler, demands, form)
        else:
            yield from_near(simpler.samples, demands, extended(simpler.gains, form))


def _points(loops: ScaledLoops, found: list[Rated | None]) -> Iterator[FrontierPoint]:
    for rated in found:
        if rated and rated.excess.max() < WITHIN:
            controllers = rated.gains.controllers(loops)
            pids = [own for own in controllers if isinstance(own, Pid)]
            controllers = weighted(pids, rated) or controllers
            placing = place(loops.loops, controllers, rated.demands.goal)
            if math.isfinite(placing.iae):
                yield FrontierPoint(rated.demands.bounds[0].limit, placing, controllers)


def _envelope(points: list[FrontierPoint], peaks: list[float]) -> Iterator[FrontierPoint]:
    """For each peak the best of the points that keep it, by the figure that is plotted."""
    for peak in peaks:
        if within := [point for point in points if point.limit <= peak]:
            yield replace(min(within, key=lambda point: point.placing.iae), limit=peak)
