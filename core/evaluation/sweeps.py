"""Sweeps: a family of curves for one number, and a map for two.

Every point is judged on its own. None is inferred from its neighbours.
"""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ..cpu_budget import check, time_limit
from ..errors import InputError
from ..lazy import read_only
from ..models import Real
from ..robustness.perturbed import PerturbedLoops
from ..simulation import ClosedLoop, metrics
from ..simulation.open_loop import require_resolved, while_growing
from ..simulation.signals import as_blocks, sampled
from ..study import Study
from ..study.whatif import Measure
from .evaluation import POINTS, ROUGHEST, Evaluation
from .quick_count import QuickCount
from .sweep_axes import SweepAxis, is_plain
from .variants import Variants

Progress = Callable[[float], None]

POINT_SECONDS = 20  # of processor time for one loop, as for a page; beyond it the answer is "cannot tell"
TOLERANCE = 1e-3  # of a curve's peak between two grids: under a pixel, and the finer is far closer
FIRST_LOOKS = (3, 6, 10)  # points along each side


class Standing(IntEnum):
    """`REFUSED` marks values that give no model or no design, such as a negative dead time."""

    STABLE = 0
    UNSTABLE = 1
    UNKNOWN = 2
    REFUSED = 3


STANDINGS = {True: Standing.STABLE, False: Standing.UNSTABLE, None: Standing.UNKNOWN}


@dataclass(frozen=True)
class SweepMap:
    """`standing` and `figure` are (y, x). The figure is NaN unless the loop is stable and it was found."""

    x: Real
    y: Real
    standing: NDArray[np.int8]
    figure: Real


@dataclass(frozen=True)
class Member:
    """One curve of a family. `y` is (times, outputs), and stops early if the loop runs away.

    `problem` says why there is no curve, if there is none.
    """

    value: float
    standing: Standing
    t: Real | None = None
    y: Real | None = None
    iae: float = math.nan
    problem: str = ""


def _unheard(fraction: float) -> None:
    pass


def peak_of(evaluation: Evaluation) -> float:
    """The `peak_S` of `assess` for a stable loop, without the rest of its findings."""
    with np.errstate(all="ignore"):
        return float(PerturbedLoops(evaluation.loop.plant, evaluation.loop.controller).curves()[0].max())


def iae_of(evaluation: Evaluation) -> float:
    return float(metrics(outputs_of(evaluation)).iae.sum())


def outputs_of(evaluation: Evaluation) -> ClosedLoop:
    """The run, without its inputs where that saves time."""
    loop, planned = evaluation.loop, evaluation.schedule
    starts = {change.time for change in planned.changes}
    if not is_plain(evaluation.scenario) or not starts:
        return evaluation.run
    end, (outputs, inputs) = planned.end, loop.plant.shape
    setpoints, loads = planned.events("setpoint"), planned.events("load")
    if not loop.stability.stable:
        shown = while_growing(end, loop.growth(end).rate, [entry.delay for entry in loop.plant.entries])
        end = min(end, min(starts) + shown)
    t = np.linspace(0, end, POINTS)
    response = loop.outputs(t, as_blocks([setpoints], outputs), as_blocks([loads], inputs), TOLERANCE)
    require_resolved(response.error, ROUGHEST)
    r, u = sampled(setpoints, outputs, t), np.empty((len(t), 0))
    return ClosedLoop(
        t, r, response.y[:, :, 0], u, response.error, loop.stability, tuple(setpoints), tuple(loads)
    )


FIGURES: dict[Measure, Callable[[Evaluation], float]] = {"peak": peak_of, "iae": iae_of}


def sweep_map(
    study: Study, x: SweepAxis, y: SweepAxis, measure: Measure = "stability", progress: Progress = _unheard
) -> SweepMap:
    """The loop's stability at each pair of values, and where it is stable its peak of S or its IAE."""
    variants, across, up = Variants(study, (x.key, y.key)), x.values, y.values
    quick = QuickCount()
    standing, figure = np.zeros((y.count, x.count), np.int8), np.full((y.count, x.count), np.nan)
    for done, (column, row) in enumerate(np.ndindex(x.count, y.count)):
        standing[row, column], figure[row, column] = _judged(
            variants, quick, float(across[column]), float(up[row]), measure
        )
        check()  # the caller's time running out must not pass for a point that cannot be told
        progress(done / standing.size)
    return SweepMap(*map(read_only, (across, up, standing, figure)))


def _judged(
    variants: Variants, quick: QuickCount, x: float, y: float, measure: Measure
) -> tuple[Standing, float]:
    standing = Standing.REFUSED
    with suppress(InputError), time_limit(POINT_SECONDS):
        evaluation = variants.at(x, y)
        standing = Standing.UNKNOWN
        stable = quick.is_stable(evaluation.loop)
        standing = STANDINGS[evaluation.loop.stability.stable if stable is None else stable]
        if standing == Standing.STABLE and measure in FIGURES:
            return standing, FIGURES[measure](evaluation)
    return standing, math.nan


def first_look(study: Study, x: SweepAxis, y: SweepAxis, measure: Measure, seconds: float) -> SweepMap | None:
    """The finest of a few coarse maps that so much processor time pays for, if it pays for any."""
    found, start = None, time.thread_time()
    for count in FIRST_LOOKS:
        spent = time.thread_time() - start
        if found is not None and spent * (1 + count**2 / found.standing.size) > seconds:
            break
        with suppress(InputError), time_limit(seconds - spent):
            found = sweep_map(study, replace(x, count=count), replace(y, count=count), measure)
    return found


def family(study: Study, axis: SweepAxis, progress: Progress = _unheard) -> tuple[Member, ...]:
    """The outputs under the study's scenario, at each value of one number."""
    variants, members = Variants(study, (axis.key,)), []
    for done, value in enumerate(map(float, axis.values)):
        progress(done / axis.count)
        members.append(_member(variants, value))
    return tuple(members)


def _member(variants: Variants, value: float) -> Member:
    standing = Standing.REFUSED
    try:
        evaluation = variants.at(value)
        standing = Standing.UNKNOWN
        standing = STANDINGS[evaluation.loop.stability.stable]
        run = outputs_of(evaluation)
    except InputError as problem:
        return Member(value, standing, problem=str(problem))
    iae = float(metrics(run).iae.sum()) if standing == Standing.STABLE else math.nan
    return Member(value, standing, read_only(run.t), read_only(run.y), iae)
