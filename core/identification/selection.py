"""Giving up a little error for a model that can be believed."""

import math
from dataclasses import replace

import numpy as np

from .noise import NoiseModel
from .problem import Solution
from .search import Search
from .space import ORDER

# χ² values that noise alone rarely exceeds. A search over shapes and delays finds more than four
# parameters' worth in pure noise, hence the high bar for an element.
ELEMENT_EVIDENCE, RUNAWAY_EVIDENCE = 30.0, 12.0

# Orders, and the longest time scale and dead time as multiples of the time that the input was watched.
SLOWEST_LAG = 1.5
_PHYSICAL = (((0.3, 1.5), SLOWEST_LAG, 0.5), ((0.15, 1.8), 5.0, 0.75))
_ALLOWANCE, _ALLOWANCE_WITH_SEVERAL = 0.03, 0.07  # rises of the RMSE that a plot does not show
_SLIGHT, _INVISIBLE = 0.02, 1e-4  # an element's effect, as a share of the output's deviation


def rise(better: Solution, worse: Solution) -> float:
    """By what fraction the RMSE is higher."""
    return math.sqrt((worse.cost + 1e-200) / (better.cost + 1e-200)) - 1


def effect(solution: Solution, j: int) -> float:
    """The deviation of the part of the output that input j makes."""
    return abs(solution.gains[j]) * float(solution.responses[j].std())


def simplest(search: Search, best: Solution, rein_in: bool = True) -> Solution:
    """`best` without elements that have no real effect, and with runaway ones reined in where that is cheap.

    A change is taken when noise could explain what it loses, and all changes together raise the RMSE by
    under 3 % (7 % with several inputs).
    """
    problem, noise = search.problem, NoiseModel.of(search.problem, best)
    allowance = _ALLOWANCE if len(best.spaces) == 1 else _ALLOWANCE_WITH_SEVERAL
    spread = float(problem.y.std())

    chosen = best
    for j in sorted(best.spaces, key=lambda j: effect(best, j)):
        others = {k: space for k, space in chosen.spaces.items() if k != j}
        slight = effect(chosen, j) <= _SLIGHT * spread
        trial = problem.evaluate(others, chosen.x, chosen)
        if "gain" in best.spaces[j].fixed or not (slight or rise(best, trial) < 0.5):
            continue
        trial = search.best(others, [chosen.x]) if others else trial
        unseen = effect(chosen, j) < _INVISIBLE * spread or noise.evidence(chosen, trial) < ELEMENT_EVIDENCE
        if unseen and (slight or rise(best, trial) < allowance):
            chosen = trial
    for j, space in list(chosen.spaces.items()) if rein_in else []:
        watched = problem.watched(j)
        ran_off = ORDER in space.free and chosen.x[j][ORDER] in space.orders
        for orders, scale, delay in _PHYSICAL:
            tight = replace(
                space, orders=orders, scales=(space.scales[0], scale * watched), longest_delay=delay * watched
            )
            if np.array_equal(tight.clip(chosen.x[j]), chosen.x[j]):
                break
            trial = search.best({**chosen.spaces, j: tight}, [chosen.x], [j])
            believable = ran_off or noise.evidence(chosen, trial) < RUNAWAY_EVIDENCE
            if believable and rise(best, trial) < allowance:
                chosen = trial
                break
    return chosen
