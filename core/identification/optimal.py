"""The methods that minimise the output error."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from . import diagnosis
from .automatic import Outcome, choose_forms, fit_form
from .element import FittedElement
from .experiment import Experiment
from .initial_state import fit_with_initial_state
from .noise import NoiseModel, with_intervals
from .posing import in_form, pose
from .problem import OutputError, Solution, Solver
from .result import FormChoice, OutputFit, Settings
from .samples import despiked, wild_samples
from .search import FINE, Search
from .seeds import with_second_term
from .selection import simplest
from .solvers import least_absolute, least_squares
from .space import ORDER, ORDER2, SearchSpace
from .verdict import UNPINNED, OrderQuestion

AUTO = "auto"
_TIME_SCALES_TO_SHOW = (
    4  # an order near 0 or 2 never quite settles, yet a few time scales are enough to show it
)
_ROWS_TO_CHOOSE_ON = 20_000  # more rows would seldom change the outcome
_SWAPPED_TERMS = [3, 1, 4, 0, 2]


@dataclass(frozen=True)
class Procedure:
    """A form or `AUTO`, how it is solved, and whether the absolute error is minimised at the end."""

    form: str
    solver: Solver = least_squares
    robust: bool = False
    closed_loop: bool = False


def fit_output(
    test: Experiment, i: int, moving: list[int], how: Procedure, settings: Settings, tick: Callable[[], None]
) -> OutputFit:
    problem, spaces = pose(test, i, moving, settings)
    if not spaces or np.ptp(problem.y) == 0:
        reason = "never changes" if spaces else "has no element left to fit"
        warning = f"{test.outputs[i]} {reason}, so its model is zero."
        return OutputFit(tuple(FittedElement() for _ in test.inputs), float(problem.y.mean()), [warning])

    measured, wild = problem.y, wild_samples(problem.y)
    if how.robust:  # the search is by least squares, which they would lead astray
        problem = replace(problem, y=np.where(wild, despiked(measured), measured))

    def fit(posed: OutputError) -> Outcome:
        return _search(posed, spaces, how, tick)

    if settings.initial_state:
        flat = diagnosis.starts_flat(test, i, moving)
        problem, outcome = fit_with_initial_state(problem, spaces, float(test.t[0]), flat, fit)
    else:
        outcome = fit(problem)
    searched = problem
    problem, best = _held_at_rest(problem, outcome.best)
    robust = how.robust and bool(best.spaces)
    if robust:
        problem = replace(problem, y=measured)
        best = least_absolute(problem, problem.evaluate(best.spaces, best.x, best), 1e-6)
    found, question = _described(test, i, problem, best, replace(how, robust=robust))
    found = replace(found, warnings=diagnosis.about_error(test, i, best, wild, robust) + found.warnings)
    if how.form != AUTO:
        judge = partial(question.against_rivals, searched, outcome.best)
        return replace(found, judgement=judge if settings.defer_verdicts else judge())
    choices = {
        j: FormChoice(dict(ranking.errors), name, ranking.reason(name))
        for j, ranking in outcome.rankings.items()
        if (name := best.spaces[j].name) in ranking.errors
    }
    return replace(found, judgement=question.after_choice(outcome.rankings, best), choices=choices)


def _search(
    problem: OutputError, spaces: dict[int, SearchSpace], how: Procedure, tick: Callable[[], None]
) -> Outcome:
    if how.form == AUTO:
        short = problem.abridged(_ROWS_TO_CHOOSE_ON)
        outcome = choose_forms(Search(short, how.solver, tick), spaces, how.closed_loop)
        whole = problem.evaluate(outcome.best.spaces, outcome.best.x)
        return outcome if short is problem else replace(outcome, best=how.solver(problem, whole, FINE))
    search = Search(problem, how.solver, tick)
    if how.form not in ("first-order", "fractional", "two-term"):
        return Outcome(simplest(search, fit_form(search, spaces, how.form)))
    best = search.best(in_form(spaces, "first-order"))
    if how.form != "first-order":
        best = search.best(spaces, [best.x])
    best = simplest(search, best)
    if how.form == "two-term" and best.spaces:
        two = {j: spaces[j].in_form("two-term") for j in best.spaces}
        best = search.best(two, [{j: with_second_term(best.x[j])[0] for j in two}])
        best = problem.evaluate(two, {j: _lower_order_first(two[j], x) for j, x in best.x.items()})
    return Outcome(best)


def _described(
    test: Experiment, i: int, problem: OutputError, best: Solution, how: Procedure
) -> tuple[OutputFit, OrderQuestion]:
    """The solution with its intervals and its warnings, and what those mean for the verdict."""
    noise = NoiseModel.of(problem, best, how.robust)
    elements = [with_intervals(best, noise, j) for j in range(len(test.inputs))]
    warnings, doubt = [], "the test was made in closed loop" * how.closed_loop
    for j in best.spaces:
        unsettled = diagnosis.about_settling(test, i, j, elements[j])
        unsure, undetermined = diagnosis.about_parameters(test, i, j, best, noise, elements[j])
        elements[j] = replace(elements[j], undetermined=undetermined)
        warnings += unsettled + unsure
        if unsure or (unsettled and problem.watched(j) < _TIME_SCALES_TO_SHOW * elements[j].time_scale):
            doubt = doubt or UNPINNED
    labels = {j: diagnosis.label(test, i, j) for j in best.spaces}
    found = OutputFit(tuple(elements), float(best.offset), warnings, initial_state=dict(best.initial_state))
    return found, OrderQuestion(test.outputs[i], labels, doubt)


def _held_at_rest(problem: OutputError, best: Solution) -> tuple[OutputError, Solution]:
    """A curve with no noise that starts flat shows its level at rest. A free offset would bias the gain."""
    rises, roughness = np.abs(np.diff(problem.y)), np.abs(np.diff(problem.y, 4)).mean()
    noisy = roughness**2 > 1e-5 * best.cost / len(problem.y)
    if not best.spaces or best.initial_state or rises[0] > 0.1 * rises.max() or noisy:
        return problem, best
    held = replace(problem, offset=float(problem.y[0]))
    return held, least_squares(held, held.evaluate(best.spaces, best.x, best), FINE)


def _lower_order_first(space: SearchSpace, x: np.ndarray) -> np.ndarray:
    if x[ORDER] <= x[ORDER2] or set(space.fixed) - {"gain", "dead_time"}:
        return x
    return np.append(x[_SWAPPED_TERMS], x[ORDER2 + 1 :])
