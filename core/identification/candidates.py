"""The best fit of each form to one element, while the other elements keep their forms."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from ..models import FORMS
from .problem import Solution
from .search import ROUGH, Search, cost_of
from .seeds import seeds_from
from .solvers import least_squares
from .space import DEAD_TIME, LAGS, SearchSpace

_SCANNED_STARTS, _GLANCED_ROWS = 3, 1_000
_GLANCE, _POLISH = 3, 30  # rounds. A form with a parameter to spare would creep along its valley for ever
_CLEAR_LEAD = 0.98
_IN_THE_RUNNING = 1.5  # times the lowest cost. A worse fit is not worth a search between samples


class Candidates:
    """`fits` holds the solution for each form that has been tried on input j."""

    def __init__(self, search: Search, current: Solution, j: int, space: SearchSpace) -> None:
        self.search, self.current, self.j, self.space = search, current, j, space
        self.fits: dict[str, Solution] = {}
        self._revisited = math.inf  # the leader's cost at that time
        self._frozen = {k: replace(space, frozen=True) for k, space in current.spaces.items()}
        self._rough = search.coarse.evaluate(self._frozen, current.x)
        # Starts are sorted out on the first part of a long record, if that part still shows every dead time.
        brief, delays = search.coarse.abridged(_GLANCED_ROWS), (x[DEAD_TIME] for x in current.x.values())
        self._brief = brief if 4 * max(delays) < min(map(brief.watched, current.x)) else search.coarse
        self._glanced = self._brief.evaluate(self._frozen, current.x)
        # A fiftieth of the noise's variance, which is far below anything that decides between forms.
        self._tolerance = min(5e-5, 0.02 / len(search.problem.t))

    @property
    def leader(self) -> Solution:
        return min([self.current, *self.fits.values()], key=cost_of)

    def add(self, names: Iterable[str], earlier: Mapping[str, Solution] | None = None) -> None:
        """Fit these forms, smallest first. Each starts from a scan, the forms it extends and the leader.

        A form that has an `earlier` fit, beside other forms of the other elements, starts from that instead.
        """
        for name in sorted(set(names) - set(self.fits), key=lambda name: (FORMS[name].size, name)):
            space = self.space.in_form(name)
            if earlier and name in earlier:
                self._try(
                    name, [earlier[name].x[self.j], *seeds_from(self.leader.element(self.j), space)[:1]]
                )
                continue
            parents = [self.fits[parent] for parent in FORMS[name].extends if parent in self.fits]
            sources = parents + [self.leader] * all(self.leader is not parent for parent in parents)
            starts = [x for source in sources for x in seeds_from(source.element(self.j), space)]
            self._try(name, starts + self.search.scan(self.j, space, self._rough)[:_SCANNED_STARTS])

    def revisit(self) -> None:
        """Start the smaller forms again from the leader, so that none loses by a poor minimum."""
        if self.leader.cost > _CLEAR_LEAD * self._revisited:
            return
        leader, self._revisited = self.leader.element(self.j), self.leader.cost
        for name, known in list(self.fits.items()):
            if FORMS[name].size < FORMS[leader.form].size and known.cost > 1.002 * self.leader.cost:
                self._try(name, seeds_from(leader, self.space.in_form(name))[:1])

    def _try(self, name: str, starts: list[np.ndarray]) -> None:
        search, j, coarse = self.search, self.j, self.search.coarse
        own = {j: self.space.in_form(name)}
        brief, spaces = self._brief, self._frozen | own
        trials = (brief.evaluate(spaces, {**self.current.x, j: x}, self._glanced) for x in starts)
        search.tick()
        glanced = sorted((least_squares(brief, trial, ROUGH, _GLANCE) for trial in trials), key=cost_of)
        close = [trial for trial in glanced[:2] if trial.cost <= _IN_THE_RUNNING * glanced[0].cost]
        trials = (coarse.evaluate(spaces, trial.x, self._rough) for trial in close)
        rough = min((least_squares(coarse, trial, ROUGH) for trial in trials), key=cost_of)
        found = search.problem.evaluate({**self.current.spaces, **own}, rough.x, self.current)
        if name in self.fits and found.cost > _IN_THE_RUNNING * self.fits[name].cost:
            return
        found = self._with_whole_lags(self._polished(found))
        if self._needs_sample_search(found):
            found = search.across_samples(found, j, self._tolerance)
        self.fits[name] = min(found, self.fits.get(name, found), key=cost_of)

    def _needs_sample_search(self, found: Solution) -> bool:
        """A response that starts with a jump or a corner makes the cost ripple with the dead time."""
        dynamics = found.element(self.j).dynamics
        if dynamics.jumps:
            return found.cost < _IN_THE_RUNNING**2 * self.leader.cost
        has_corner = found.spaces[self.j].name in ("first-order", "fractional")
        return found.cost < (_IN_THE_RUNNING if has_corner else _CLEAR_LEAD) * self.leader.cost

    def _polished(self, start: Solution) -> Solution:
        """Round by round, for as long as that pace could still change the ranking."""
        best = start
        for _ in range(_POLISH // _GLANCE):
            before, best = best, least_squares(self.search.problem, best, self._tolerance, _GLANCE)
            behind = best.cost - self.leader.cost
            if before.cost - best.cost < max(0.3 * behind, 25 * self._tolerance * best.cost):
                break
        return best

    def _with_whole_lags(self, found: Solution) -> Solution:
        """The number of repeated lags is searched as a real number, and then rounded the better way."""
        j, problem = self.j, self.search.problem
        if LAGS not in found.spaces[j].free:
            return found
        model, trials = found.element(j), []
        for lags in {math.floor(model.lags), math.ceil(model.lags)}:
            space = found.spaces[j].fixing(lags=float(lags))
            x = space.point(replace(model, time_constant=model.time_constant * model.lags / lags))
            start = problem.evaluate({**found.spaces, j: space}, {**found.x, j: x})
            trials.append(self._polished(start))
        return min(trials, key=cost_of)
