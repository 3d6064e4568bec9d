"""Records that do not start at rest."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from .automatic import Outcome
from .experiment import Experiment
from .held_input import HeldInput
from .noise import NoiseModel
from .posing import in_form, pose
from .problem import FEW_STEPS, OutputError, Solution, regress
from .result import Settings
from .search import FINE, ROUGH, Search
from .selection import effect, rise
from .solvers import least_squares
from .space import DEAD_TIME, SearchSpace

_STATE_EVIDENCE = 20.0  # χ², for the few numbers of an initial state
# The rise of the RMSE from assuming rest that is worth having, and that needs no further proof. A record that
# is seen to start flat needs the second: there a free response would only hide a fault of the form.
_USEFUL_RISE, _PLAIN_RISE = 0.01, 0.3
_VISIBLE = 0.04  # of the output's range, that the free response must reach
_SEPARABLE = 1e-3  # of the output's variance, that the input makes and no free response can mimic
# A start from cold must halve the sum of squares of rest, and come near that of a free initial state.
_COLD_START_SAVING, _COLD_START_LOSS = 0.5, 1.5


def fit_with_initial_state(
    problem: OutputError,
    spaces: dict[int, SearchSpace],
    origin: float,
    starts_flat: bool,
    fit: Callable[[OutputError], Outcome],
) -> tuple[OutputError, Outcome]:
    """`fit` from rest or from an estimated state, whichever the record calls for.

    First-order lags make the guess. If the final forms overturn it, the fit is made again the other way.
    """
    if all(held.times[-1] <= problem.t[1] for held in problem.inputs.values()):
        return problem, fit(problem)
    problems = problem, replace(problem, unsettled_at=origin)

    def is_needed(at_rest: Solution, free: Solution) -> bool:
        return _needs_state(problems[1], at_rest, free, starts_flat)

    guess = busy = False
    if not starts_flat:
        pilot = _pilot(problems[1], spaces)
        # Among many steps an initial state does no harm to the choice of forms, even where none is needed.
        busy = all(len(held.times) > FEW_STEPS for held in problem.inputs.values())
        guess = _is_separable(problems[1], pilot) if busy else is_needed(_pilot(problem, spaces), pilot)
    first, other = fit(problems[guess]), problems[not guess]
    check = least_squares(other, other.evaluate(first.best.spaces, first.best.x), ROUGH / 100)
    if guess == (is_needed(check, first.best) if guess else is_needed(first.best, check)):
        return problems[guess], first
    if guess and busy and rise(first.best, check) < _USEFUL_RISE:
        return problem, replace(first, best=least_squares(problem, check, FINE))
    outcomes = (fit(other), first) if guess else (first, fit(other))
    needed = is_needed(outcomes[0].best, outcomes[1].best)
    return problems[needed], outcomes[needed]


def _pilot(problem: OutputError, spaces: dict[int, SearchSpace]) -> Solution:
    rough = Search(problem.coarse, least_squares, lambda: None).best(in_form(spaces, "first-order"))
    return least_squares(problem, problem.evaluate(rough.spaces, rough.x), ROUGH)


def _needs_state(problem: OutputError, at_rest: Solution, free: Solution, starts_flat: bool) -> bool:
    if not free.spaces or rise(free, at_rest) < (_PLAIN_RISE if starts_flat else _USEFUL_RISE):
        return False
    transient = sum(sizes @ free.free_responses[j] for j, sizes in free.initial_state.items())
    if np.ptp(transient) < _VISIBLE * np.ptp(problem.y) or at_rest.cost <= 1e4 * problem.exact:
        return False
    if not _is_separable(problem, free):
        return False
    plain = rise(free, at_rest) > _PLAIN_RISE and not starts_flat
    return plain or NoiseModel.of(problem, free).evidence(free, at_rest) > _STATE_EVIDENCE


def _is_separable(problem: OutputError, free: Solution) -> bool:
    strongest = max(free.spaces, key=lambda j: effect(free, j))
    response = free.gains[strongest] * free.responses[strongest]
    mimics = np.vstack([*free.free_responses.values(), np.ones(len(response))])
    own = response - regress(mimics, response, problem.ridge) @ mimics
    return bool(own.var() > _SEPARABLE * problem.y.var())


def from_cold(test: Experiment, moving: list[int], settings: Settings) -> Experiment | None:
    """The test as one whose inputs were switched on at the first row, if the outputs bear that out."""
    unknown = [j for j in moving if test.assumed[j] and test.u_before[j]]
    if not unknown:
        return None
    cold = replace(test, u_before=np.where(np.isin(np.arange(len(test.inputs)), unknown), 0.0, test.u_before))
    ratios = []
    for i in range(len(test.outputs)):
        (problem, spaces), (other, wider) = pose(test, i, moving, settings), pose(cold, i, moving, settings)
        if spaces and np.ptp(problem.y):
            free = replace(problem, unsettled_at=float(test.t[0]))
            cost = _pilot(other, wider).cost + problem.exact
            if cost > _COLD_START_SAVING * (_pilot(problem, spaces).cost + problem.exact):
                return None
            ratios.append(cost / (_pilot(free, spaces).cost + problem.exact))
    return cold if ratios and max(ratios) < _COLD_START_LOSS else None


def level_before(test: Experiment, i: int, j: int, settings: Settings) -> float | None:
    """The level that the only input had before the record, if a step at the first row explains the output.

    That step is one more linear parameter, so it is found by Gauss-Newton steps around the ordinary fit.
    """
    level, first, best = float(test.u_before[j]), None, None
    for _ in range(8):
        problem, spaces = pose(replace(test, u_before=np.full(len(test.inputs), level)), i, [j], settings)
        if not spaces:
            return None
        problem = problem.coarse
        best = Search(problem, least_squares, lambda: None).best(spaces)
        first = first or best
        opening = HeldInput(test.t[:1], np.array([-best.gains[j]]), problem.t)
        by_level = opening.response(best.element(j).dynamics, best.x[j][DEAD_TIME])
        rows = np.vstack([problem.jacobian(best), by_level])
        change = regress(rows * problem.weights, best.residual * problem.weights)[-1]
        level += float(change)
        if abs(change) < 2e-3 * np.ptp(test.u[:, j]):
            return level if best.cost < 0.4 * first.cost else None
    return None
