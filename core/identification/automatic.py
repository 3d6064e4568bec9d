"""Choosing a form for each element of one output."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from ..models import FORMS, ProcessModel
from .candidates import Candidates
from .element import FittedElement
from .noise import NoiseModel, doubtful_parameters
from .posing import in_form
from .problem import Solution
from .ranking import EXACT, LARGE, FormRanking
from .search import FINE, Search
from .selection import effect, simplest
from .space import SearchSpace
from .support import credible_delays, without_unsupported

_RUNAWAY = 0.7  # a lag, as a share of the time for which its input was watched, that has not shown its end
_WHOLE = 0.015  # an order this near a whole number shifts the phase by about a degree
_WANDERING = 0.3  # the correlation of neighbouring errors
_TOO_QUICK = 0.5  # a lag, in samples, below which it may be no lag at all


@dataclass(frozen=True)
class Outcome:
    """The fit of one output, and for each input how its forms ranked."""

    best: Solution
    rankings: Mapping[int, FormRanking] = field(default_factory=dict)


def choose_forms(search: Search, spaces: dict[int, SearchSpace], closed_loop: bool) -> Outcome:
    """Start from first-order lags, and give each element in turn its best form, the strongest first.

    With several inputs an element's form may make up for another's, so each is chosen a second time.
    """
    pilots = {j: space.in_form(allowed_forms(space)[0]) for j, space in spaces.items()}
    best = credible_delays(search, search.best(pilots), closed_loop)
    spaces, rankings = dict(best.spaces), {}
    fits: dict[int, dict[str, Solution]] = {}
    for again in (False, True)[: len(spaces)]:
        before = best
        for j in sorted(best.spaces, key=lambda j: -effect(before, j)):
            candidates = Candidates(search, best, j, spaces[j])
            rankings[j] = _rank(candidates, fits.get(j), closed_loop)
            fits[j], best = candidates.fits, candidates.fits[rankings[j].best()]
        if not again:
            best = simplest(search, best, rein_in=False)
        if all(space.name == before.spaces[j].name for j, space in best.spaces.items()):
            break
    best = without_unsupported(search, search.solver(search.problem, best, FINE), closed_loop)
    return Outcome(best, {j: rankings[j] for j in best.spaces})


def fit_form(search: Search, spaces: dict[int, SearchSpace], name: str) -> Solution:
    """Every element in one form, reached by way of the smaller forms that it extends."""
    best = search.best(in_form(spaces, "first-order"))
    for j in list(spaces) * min(2, len(spaces)):
        candidates = Candidates(search, best, j, spaces[j])
        candidates.add(_lineage(name))
        best = candidates.fits[name]
    return search.solver(search.problem, best, FINE)


def ordinary_rivals(search: Search, best: Solution, j: int) -> FormRanking:
    """A fractional element against the ordinary forms of its size, and those of one parameter more.

    The search ends at the first size that will do. If that is the larger one, it meets two fractional terms.
    """
    space = best.spaces[j]
    plain = replace(space, given={k: v for k, v in space.given.items() if k in ("gain", "dead_time")})
    candidates = Candidates(search, best, j, plain)
    for size in range(FORMS["first-order"].size, space.form.size + 2):
        candidates.add(n for n, form in FORMS.items() if form.size == size and _is_lag(n) and n != "lead-lag")
        ranking = _ranking(search, candidates.fits | {space.name: best}, j)
        if not ranking.needs_fraction(space.name):
            break
    if space.name == "fractional" and size > space.form.size and not ranking.needs_fraction(space.name):
        candidates.add(["two-term", "third-order-zero"])
        ranking = _ranking(search, candidates.fits | {space.name: best}, j)
    return ranking


def allowed_forms(space: SearchSpace) -> list[str]:
    """The forms that agree with the values that are fixed, the first-order lag first."""
    neutral = ProcessModel()
    needed = {name for name, value in space.given.items() if value != getattr(neutral, name)}
    names = [name for name, form in FORMS.items() if needed <= set(form.parameters)] or list(FORMS)
    if space.given.get("order") == 1 and "order2" not in needed:
        names = [name for name in names if not FORMS[name].is_fractional]
    return sorted(names, key=lambda name: (not _is_lag(name), FORMS[name].size))


def _is_lag(name: str) -> bool:
    form = FORMS[name]
    return "time_constant" in form.parameters and not form.integrators and not form.is_fractional


def _has_room_to_mimic(fit: Solution) -> bool:
    """Whether several initial states are free while the errors still wander, as a nonlinearity makes them."""
    error = fit.residual
    return len(fit.initial_state) > 1 and bool(error[1:] @ error[:-1] > _WANDERING * (error @ error))


def _is_whole(element: FittedElement) -> bool:
    """Whether a fractional form has only found an ordinary one."""
    orders = (element.order - 1, element.order2 - 2)
    return FORMS[element.form].is_fractional and max(map(abs, orders)) < _WHOLE


def _lineage(name: str) -> set[str]:
    return {name}.union(*map(_lineage, FORMS[name].extends))


def _rank(candidates: Candidates, earlier: dict[str, Solution] | None, closed_loop: bool) -> FormRanking:
    """Larger forms are tried only while the smaller ones leave something to gain."""
    names, search, j = allowed_forms(candidates.space), candidates.search, candidates.j
    smallest, problem = FORMS[names[0]].size, search.problem
    for size in range(smallest, max(FORMS[name].size for name in names) + 1):
        candidates.add((name for name in names if FORMS[name].size <= size), earlier)
        if size >= LARGE:
            candidates.revisit()
        exact = candidates.leader.cost < (EXACT * problem.y.std()) ** 2 * len(problem.y)
        if exact or size >= LARGE:
            ranking = _ranking(search, candidates.fits, j, closed_loop)
            if FORMS[ranking.best()].size <= size - (1 if exact else 2):
                return ranking
    return _ranking(search, candidates.fits, j, closed_loop)


def _ranking(search: Search, fits: dict[str, Solution], j: int, closed_loop: bool = False) -> FormRanking:
    problem = search.problem
    slowest = {name: fit.element(j).dynamics.memory for name, fit in fits.items()}
    if slowest.get("first-order", 0) > _TOO_QUICK * problem.sample_time:  # a lag, however weakly it shows
        fits = {name: fit for name, fit in fits.items() if name != "dead-time"}
    noise = cache(lambda name: NoiseModel.of(problem, fits[name]))
    leader = min(fits, key=lambda name: fits[name].cost)
    return FormRanking(
        {name: math.sqrt(fits[name].cost / len(problem.y)) for name in FORMS if name in fits},
        lambda better, worse: noise(leader).evidence(fits[better], fits[worse]),
        float(problem.y.std()),
        frozenset(name for name in fits if slowest[name] > _RUNAWAY * problem.watched(j)),
        cache(lambda name: any(doubtful_parameters(fits[name], noise(name), j, problem.watched(j)))),
        len(fits[leader].spaces),
        closed_loop or _has_room_to_mimic(fits[leader]),
        frozenset(name for name, fit in fits.items() if _is_whole(fit.element(j))),
    )
