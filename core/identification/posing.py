"""From a test to the fitting problem of one output."""

import numpy as np

from .experiment import Experiment
from .problem import OutputError
from .result import Settings
from .space import SearchSpace

# The widest search, in multiples of the sample time and of the time for which an input was watched. Beyond
# these a lag is the same as none or as an integrator, and a dead time leaves no response to fit.
_SAMPLES_PER_SHORTEST_LAG, _LONGEST_LAG, _LONGEST_DELAY = 100, 300, 0.97


def pose(
    test: Experiment, i: int, moving: list[int], settings: Settings
) -> tuple[OutputError, dict[int, SearchSpace]]:
    """The problem of output i, and for each input the widest fractional lag that the record can show."""
    known = ~np.isnan(test.y[:, i])
    t = test.t[known]
    fixed = {j: settings.fixed_for(i, j) for j in moving}
    seen = [j for j in moving if test.t[test.moves(j)[0]] < t[-2] and fixed[j].get("gain") != 0]
    problem = OutputError(t, test.y[known, i], {j: test.held_input(j, t) for j in seen}, np.ones(len(t)))
    spaces = {}
    for j in seen:
        watched = float(t[-1] - test.t[test.moves(j)[0]])
        scales = min(problem.sample_time, watched) / _SAMPLES_PER_SHORTEST_LAG, _LONGEST_LAG * watched
        spaces[j] = SearchSpace("fractional", fixed[j], scales, _LONGEST_DELAY * watched)
    return problem, spaces


def in_form(spaces: dict[int, SearchSpace], name: str) -> dict[int, SearchSpace]:
    return {j: space.in_form(name) for j, space in spaces.items()}
