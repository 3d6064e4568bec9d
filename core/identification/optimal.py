"""The methods that minimise the output error."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from . import diagnosis
from .element import ORDER, ORDER2, Element, Form
from .experiment import Experiment
from .held_input import Drive
from .noise import Noise, with_intervals
from .problem import Problem, Solution, regress
from .result import OutputFit, Settings
from .samples import despiked, wild_samples
from .search import FINE, Search, with_second_term
from .selection import simplest
from .solvers import least_absolute, least_squares, srivc


def pose(test: Experiment, i: int, moving: list[int], settings: Settings) -> tuple[Problem, dict[int, Form]]:
    """The problem of output i, and the widest one-term form of each element that the record can show."""
    known = ~np.isnan(test.y[:, i])
    t = test.t[known]
    fixed = {j: settings.fixed_for(i, j) for j in moving}
    seen = [j for j in moving if test.t[test.moves(j)[0]] < t[-2] and fixed[j].get("gain") != 0]
    problem = Problem(t, test.y[known, i], {j: test.drive(j, t) for j in seen}, np.ones(len(t)))
    watched = {j: float(t[-1] - test.t[test.moves(j)[0]]) for j in seen}
    shortest = {j: min(problem.sample_time, watched[j]) / 100 for j in seen}
    return problem, {j: Form(fixed[j], (shortest[j], 300 * watched[j]), 0.97 * watched[j]) for j in seen}


def fit_output(
    test: Experiment, i: int, moving: list[int], method: str, settings: Settings, tick: Callable[[], None]
) -> OutputFit:
    problem, forms = pose(test, i, moving, settings)
    inputs = range(len(test.inputs))
    if not forms or np.ptp(problem.y) == 0:
        reason = "never changes" if forms else "has no element left to fit"
        warning = f"{test.outputs[i]} {reason}, so its model is zero."
        return OutputFit(tuple(Element() for _ in inputs), float(problem.y.mean()), [warning])

    measured, wild = problem.y, wild_samples(problem.y)
    if method == "least-absolute":  # the search is by least squares, which they would lead astray
        problem = replace(problem, y=np.where(wild, despiked(measured), measured))
    search = Search(problem, srivc if method == "srivc" else least_squares, tick)
    best = integer = search.best({j: form.first_order() for j, form in forms.items()})
    fractional = method not in ("first-order", "srivc")
    if fractional:
        best = search.best(forms, [integer.x])
    best = simplest(search, best)
    if method == "two-term" and best.forms:
        two = {j: replace(forms[j], two_term=True) for j in best.forms}
        best = _lower_order_first(
            problem, search.best(two, [{j: with_second_term(best.x[j])[0] for j in two}])
        )
    problem, best = _held_at_rest(problem, best)

    fitted, noise = best, Noise.of(problem, best)
    rival = None
    if fractional and any(index == ORDER for _, index in best.free):
        whole = _with_whole_orders(search, integer) if method == "two-term" else integer
        rival = least_squares(problem, problem.evaluate(whole.forms, whole.x), FINE)
    robust, errors = method == "least-absolute" and bool(best.forms), noise
    if robust:
        problem = replace(problem, y=measured)
        best = least_absolute(problem, problem.evaluate(best.forms, best.x, best), 1e-6)
        errors = Noise.of(problem, best, robust=True)
    elements = tuple(with_intervals(best, errors, j) for j in inputs)
    warnings, doubtful = diagnosis.about_error(test.outputs[i], problem.y, best, wild, robust), False
    for j in best.forms:
        unsettled = diagnosis.about_settling(test, i, j, elements[j])
        unsure = diagnosis.about_parameters(test, i, j, best, errors, elements[j])
        warnings += unsettled + unsure
        # An order near 0 or 2 never quite settles, yet a few time scales are enough to show it.
        brief = problem.t[-1] - test.t[test.moves(j)[0]] < 4 * elements[j].time_scale
        doubtful |= bool(unsure or (unsettled and brief))
    if rival is None:
        return OutputFit(elements, float(best.offset), warnings)
    earned, verdict = diagnosis.order_verdict(test.outputs[i], fitted, rival, noise, doubtful)
    return OutputFit(elements, float(best.offset), warnings, earned, verdict)


def _with_whole_orders(search: Search, first_order: Solution) -> Solution:
    """The best second-order model, which is what two fractional terms have to beat."""
    forms = {
        j: replace(form, fixed={**form.fixed, "order2": 2.0}, two_term=True)
        for j, form in first_order.forms.items()
    }
    return search.best(forms, [{j: with_second_term(x)[0] for j, x in first_order.x.items()}])


def _held_at_rest(problem: Problem, best: Solution) -> tuple[Problem, Solution]:
    """A curve with no noise that starts flat shows its level at rest. A free offset would bias the gain."""
    rises, roughness = np.abs(np.diff(problem.y)), np.abs(np.diff(problem.y, 4)).mean()
    if not best.forms or rises[0] > 0.1 * rises.max() or roughness**2 > 1e-5 * best.cost / len(problem.y):
        return problem, best
    held = replace(problem, offset=float(problem.y[0]))
    return held, least_squares(held, held.evaluate(best.forms, best.x, best), FINE)


def _lower_order_first(problem: Problem, best: Solution) -> Solution:
    swapped = {
        j: x[[3, 1, 4, 0, 2]]
        if x[ORDER] > x[ORDER2] and not set(best.forms[j].fixed) - {"gain", "dead_time"}
        else x
        for j, x in best.x.items()
    }
    return problem.evaluate(best.forms, swapped)


def level_before(test: Experiment, i: int, j: int, settings: Settings) -> float | None:
    """The level that the only input had before the record, if a step at the first row explains the output.

    That step is one more linear parameter, so it is found by Gauss-Newton steps around the ordinary fit.
    """
    level, first, best = float(test.u_before[j]), None, None
    for _ in range(8):
        problem, forms = pose(replace(test, u_before=np.full(len(test.inputs), level)), i, [j], settings)
        if not forms:
            return None
        problem = problem.coarse
        best = Search(problem, least_squares, lambda: None).best(forms)
        first = first or best
        opening = Drive(test.t[:1], np.array([-best.gains[j]]), problem.t)
        rows = np.vstack([problem.jacobian(best), opening.response(best.element(j).terms, best.x[j][1])])
        change = regress(rows * problem.weights, best.residual * problem.weights)[-1]
        level += float(change)
        if abs(change) < 2e-3 * np.ptp(test.u[:, j]):
            return level if best.cost < 0.4 * first.cost else None
    return None
