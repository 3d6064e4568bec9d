"""The global search for one output: scan, refine several starts on a short record, polish on the whole."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from .problem import OutputError, Point, Solution, Solver, Spaces
from .scan import Scanner
from .seeds import with_second_term
from .space import DEAD_TIME, LOG_SCALE, ORDER, SearchSpace

ROUGH, FINE = 1e-3, 1e-7  # tolerances on the cost
_NEAR = 0.3, 0.1  # in log τ and in α: a start this near the leader would only find it again
_STEEP = 0.03  # of a response within one sample, from which the dead time has a minimum in each sample


class Search:
    def __init__(self, problem: OutputError, solver: Solver, tick: Callable[[], None]) -> None:
        self.problem, self.solver, self.tick = problem, solver, tick
        self.coarse = problem.coarse
        self.scanner = Scanner(self.coarse)

    def best(
        self, spaces: Spaces, seeds: Sequence[Point] = (), vary: Iterable[int] | None = None
    ) -> Solution:
        """The lowest minimum found. Each input in `vary` (all by default) is scanned, given the others."""
        vary = list(spaces if vary is None else vary)
        if not seeds or (len(vary) > 1 and spaces[vary[0]].name != "two-term"):
            # With several inputs, a long delay can make one input's steps pass for another's.
            shares = (1.0, 0.1) if len(spaces) > 1 else (1.0,)
            seeds = [*seeds, *({j: self._first_guess(j, spaces, share) for j in spaces} for share in shares)]
        found = [self.refine(self.coarse.evaluate(spaces, seed)) for seed in seeds]
        stale = 0
        for j in vary * (3 if len(vary) > 1 else 1):
            leader = min(found, key=cost_of)
            if leader.cost <= self.coarse.exact:
                break
            for start in self._starts(j, leader):
                found.append(self.refine(self.coarse.evaluate(spaces, {**leader.x, j: start}, leader)))
            found = sorted(found, key=cost_of)[:6]
            stale = stale + 1 if found[0].cost > 0.99 * leader.cost else 1
            if stale >= len(vary):
                break
        found.sort(key=cost_of)
        finalists = [found[0], *[rival for rival in found[1:] if _is_rival(rival, found[0])][:1]]
        return min((self.polish(self.solver(self.coarse, rough, FINE)) for rough in finalists), key=cost_of)

    def polish(self, rough: Solution) -> Solution:
        best = self.solver(self.problem, self.problem.evaluate(rough.spaces, rough.x), FINE)
        for j in best.spaces:
            best = self.across_samples(best, j)
        return best

    def across_samples(self, best: Solution, j: int, tolerance: float = FINE) -> Solution:
        """A response that rises much within one sample has a local minimum in each sample of dead time."""
        spacing, space = self.problem.sample_time, best.spaces[j]
        dynamics = space.dynamics(best.x[j])
        tau, order = max(dynamics.terms, key=lambda term: term[1], default=(math.inf, 1))
        if DEAD_TIME not in space.free or not (dynamics.jumps or min(1, spacing / tau) ** order >= _STEEP):
            return best
        block = (self.problem.t[-1] - self.problem.t[0]) / len(self.coarse.t)
        if self.coarse is not self.problem and tau < block:  # the short record could not resolve it
            x = best.x[j].copy()
            x[[LOG_SCALE, DEAD_TIME, ORDER]] = math.log(block), x[DEAD_TIME] - block, 1.0
            again = self.problem.evaluate(best.spaces, {**best.x, j: x}, best)
            best = min(best, self.solver(self.problem, again, tolerance), key=cost_of)
        for _ in range(4):
            previous = best
            for shift in (-0.7, 0.7):
                x = previous.x[j].copy()
                x[DEAD_TIME] += shift * spacing
                rough = self.solver(
                    self.problem, self.problem.evaluate(best.spaces, {**best.x, j: x}, best), ROUGH
                )
                if rough.cost < 1.001 * best.cost:
                    best = min(best, self.solver(self.problem, rough, tolerance), key=cost_of)
            if best.cost > 0.995 * previous.cost:
                break
        return best

    def refine(self, start: Solution) -> Solution:
        self.tick()
        return self.solver(self.coarse, start, ROUGH)

    def _first_guess(self, j: int, spaces: Spaces, share: float) -> np.ndarray:
        others = [signal for k in spaces if k != j for signal in self.scanner.stand_ins(k)]
        space = replace(spaces[j], longest_delay=share * spaces[j].longest_delay)
        return self.scanner.starts(j, space, others + self.scanner.decays())[0]

    def _starts(self, j: int, leader: Solution) -> list[np.ndarray]:
        space, x = leader.spaces[j], leader.x[j]
        if space.name == "two-term":
            return with_second_term(x)
        near = np.full(len(x), _NEAR[0])
        near[[DEAD_TIME, ORDER]] = self.scanner.spacing, _NEAR[1]
        return [start for start in self.scan(j, space, leader) if (np.abs(start - x) > near).any()]

    def scan(self, j: int, space: SearchSpace, leader: Solution) -> list[np.ndarray]:
        """Starts for input j, given the other inputs' parts in `leader`, a solution on the short record."""
        others = [self.scanner.on_grid(response) for k, response in leader.responses.items() if k != j]
        return self.scanner.starts(j, space, others + self.scanner.decays())


def cost_of(solution: Solution) -> float:
    return solution.cost


def _is_rival(other: Solution, leader: Solution) -> bool:
    """Whether a minimum is close in cost but another in kind, so that the whole record should decide."""
    gap = max(np.abs(np.delete(other.x[j] - x, DEAD_TIME)).max() for j, x in leader.x.items())
    return other.cost < 1.1 * leader.cost and gap > 0.2
