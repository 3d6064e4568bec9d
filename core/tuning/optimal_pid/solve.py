"""One design problem: several starts, and a check between the samples."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice, product

import numpy as np

from .demands import BINDING, Demands
from .descent import Rated, descended
from .forms import ControllerForm, LoopGains, N, extended, upper_bounds
from .samples import LoopSamples, ScaledLoops
from .starts import starts

UNSEEN = {True: 4e-4, False: 0.02}  # by how much a peak may pass between the samples, if binding or not
REFINEMENTS = 4
STARTS = {1: 4, 2: 2}  # by the number of loops; more loops get one
MOST_STARTS = 8  # while the given peaks are not kept


def best_of(options: Iterable[Rated]) -> Rated | None:
    """The first wins where they differ by no more than the descent resolves, so that no tie decides."""
    best = None
    for option in options:
        if option.usable and (best is None or option.merit < best.merit - 1e-3):
            best = option
    return best


def steps_for(loops: ScaledLoops) -> int:
    return 60 if loops.size <= 4 else 40


def from_scratch(loops: ScaledLoops, demands: Demands, form: ControllerForm) -> Rated | None:
    """The best PI or PID tuning that is found; None if none is stable."""
    usual, best = STARTS.get(loops.size, 1) - (form == "pi" and loops.size == 1), None
    for count, start in enumerate(islice(starts(loops.coarse, demands, form), MOST_STARTS), 1):
        best = best_of(filter(None, [best, descended(start, steps_for(loops))]))
        if count >= usual and best and best.keeps_given_peaks:
            break
    return best


def from_near(samples: LoopSamples, demands: Demands, gains: LoopGains) -> Rated:
    """Descend from these gains, detuned as far as it takes to make them stable."""
    upper = upper_bounds(samples.loops, demands.most_filter, demands.most_gain)
    gains = replace(gains, x=np.minimum(gains.x, upper))
    for factor in (1.0, 1.25, 1.6, 2.5, 5.0, 0.8):
        if (start := Rated(samples, demands, gains.detuned(factor))).usable:
            break
    return descended(start, steps_for(samples.loops))


def extensions(simpler: Rated, demands: Demands, form: ControllerForm) -> Iterator[Rated]:
    """Descents in a richer form from the best tuning of the form that it extends.

    A PID may lag to avoid a resonance where a richer form would lead through it, so one loop tries both.
    """
    samples, origins = simpler.samples, [simpler.gains]
    if samples.loops.size == 1 and form != "fopi" and simpler.gains.x[0, N] < 0:
        leading = (start for start in starts(samples, demands, "pid") if start.gains.x[0, N] > 0)
        origins += [descended(start).gains for start in islice(leading, 1)]
    for gains, strength in product(origins, (0.0, 1.0) if samples.loops.size <= 2 else (0.0,)):
        yield from_near(samples, demands, extended(gains, form, strength))


def refined(rated: Rated) -> Rated:
    """Add the frequencies at which a peak passes its limit between the samples, and descend again."""
    loops, demands = rated.samples.loops, rated.demands
    for _ in range(REFINEMENTS):
        closer = Rated(loops.fine, demands, rated.gains)
        missed = _missed(closer, rated)
        if not missed.size:
            break
        samples = LoopSamples(loops, _merged(rated.samples.omega, missed))
        if not (again := from_near(samples, demands, rated.gains)).usable:
            break
        rated = again
    return rated


def _missed(closer: Rated, rated: Rated) -> np.ndarray:
    found = [np.empty(0)]
    for sizes in closer.peaks:
        group = sizes.bound.group
        allowed = np.exp(rated.excess[group] + UNSEEN[rated.demands.prices[group] == BINDING])
        curve = np.pad(sizes.sizes.max(axis=1), 1)
        tops = np.flatnonzero((curve[1:-1] > allowed) & (curve[1:-1] >= np.maximum(curve[2:], curve[:-2])))
        tops = tops[np.argsort(-curve[1 + tops])[:4]]
        rows = np.clip(tops[:, None] + np.arange(-2, 3), 0, len(sizes.sizes) - 1).ravel()
        found.append(closer.samples.s[closer.samples.axis.start + rows].imag)
    return np.concatenate(found)


def _merged(omega: np.ndarray, more: np.ndarray) -> np.ndarray:
    every = np.sort(np.concatenate([omega, more]))
    return every[np.append(True, np.diff(np.log(every)) > 1e-9)]
