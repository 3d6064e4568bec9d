"""Keeping out of a model the dead times and the slow lags that the record cannot support."""

import math
from dataclasses import replace

from .noise import NoiseModel, doubtful_parameters
from .problem import OutputError, Solution
from .search import FINE, Search
from .selection import ELEMENT_EVIDENCE, RUNAWAY_EVIDENCE, SLOWEST_LAG, rise
from .space import DEAD_TIME

# Dead times as shares of the time for which the input was watched. A long one can line a step up with any
# later disturbance, and under feedback with the controller's own reply, so it has to earn its place.
_USUAL_DELAY, _USUAL_DELAY_IN_CLOSED_LOOP = 0.3, 0.05
_PLAIN_RISE, _PLAIN_RISE_IN_CLOSED_LOOP = 0.25, 1.0  # of the RMSE without it, which settles the matter
_DELAY_EVIDENCE = 4.0  # χ², below which the 95 % interval of a dead time holds zero
_SLIGHT_DELAY = 0.03  # of the slowest lag: under 2° of phase at its corner
_ALLOWANCE = 0.03  # the rise of the RMSE that each simplification may cost


def credible_delays(search: Search, pilot: Solution, closed_loop: bool) -> Solution:
    """`pilot` with each element's dead time bounded to the usual, unless a longer one is plainly needed."""
    share = _USUAL_DELAY_IN_CLOSED_LOOP if closed_loop else _USUAL_DELAY
    for j, space in pilot.spaces.items():
        usual = share * search.problem.watched(j)
        if DEAD_TIME not in space.free or usual >= space.longest_delay:
            continue
        if pilot.x[j][DEAD_TIME] > 0.7 * usual:
            tight = replace(space, longest_delay=0.5 * usual)
            short = search.best({**pilot.spaces, j: tight}, [pilot.x], [j])
            if rise(pilot, short) > (_PLAIN_RISE_IN_CLOSED_LOOP if closed_loop else _PLAIN_RISE):
                continue
            if (
                not closed_loop
                and NoiseModel.of(search.problem, pilot).evidence(pilot, short) > ELEMENT_EVIDENCE
            ):
                continue
            pilot = short
        pilot = replace(pilot, spaces={**pilot.spaces, j: replace(space, longest_delay=usual)})
    return pilot


def without_unsupported(search: Search, best: Solution, closed_loop: bool) -> Solution:
    """`best` without dead times that could be zero, and without ramps that could be a side effect's lag."""
    problem, noise = search.problem, NoiseModel.of(search.problem, best)
    for j in best.spaces:
        space, element, watched = best.spaces[j], best.element(j), problem.watched(j)
        endless = element.integrators or element.dynamics.slowest > SLOWEST_LAG * watched
        if endless and len(best.spaces) > 1 and not space.fixed:
            lag = replace(space, name="first-order", scales=(space.scales[0], SLOWEST_LAG * watched))
            trial = search.best({**best.spaces, j: lag}, [{**best.x, j: lag.point(element)}], [j])
            if noise.evidence(best, trial) < RUNAWAY_EVIDENCE and rise(best, trial) < _ALLOWANCE:
                best, space = trial, lag
        if DEAD_TIME in space.free and _may_be_dropped(problem, best, j, closed_loop):
            start = problem.evaluate({**best.spaces, j: space.fixing(dead_time=0.0)}, best.x, best)
            trial = search.solver(problem, start, FINE)
            bar = RUNAWAY_EVIDENCE if closed_loop else _DELAY_EVIDENCE
            if noise.evidence(best, trial) < bar and (closed_loop or rise(best, trial) < _ALLOWANCE):
                best = replace(trial, spaces={**trial.spaces, j: space})  # its interval still tells the doubt
        if DEAD_TIME in space.free and best.element(j).dynamics.jumps:
            best = _at_the_next_sample(search, best, j)
    return best


def _may_be_dropped(problem: OutputError, best: Solution, j: int, closed_loop: bool) -> bool:
    """Dropping a dead time flatters the plant, so one that matters stays unless its value says nothing."""
    element = best.element(j)
    if not element.dead_time:
        return False
    if closed_loop or element.dead_time < max(problem.sample_time, _SLIGHT_DELAY * element.dynamics.slowest):
        return True
    return "dead_time" in doubtful_parameters(best, NoiseModel.of(problem, best), j, problem.watched(j))[0]


def _at_the_next_sample(search: Search, best: Solution, j: int) -> Solution:
    """A jump may lie anywhere between two samples. It is put at the one that shows it."""
    problem, space = search.problem, best.spaces[j]
    whole = problem.sample_time * math.ceil(best.x[j][DEAD_TIME] / problem.sample_time - 1e-9)
    start = problem.evaluate({**best.spaces, j: space.fixing(dead_time=whole)}, best.x, best)
    trial = search.solver(problem, start, FINE)
    same = trial.cost <= (1 + 1 / len(problem.t)) * best.cost + problem.exact
    return replace(trial, spaces={**trial.spaces, j: space}) if same else best
