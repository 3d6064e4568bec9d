"""The search over structures: each starts from the best of the simpler ones, and from seeded variations."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from .descent import Descent
from .family import DEAD, KD, KE, KI, KP, MU, PHI, RHO, SIGMA, TE, TF, THETA, Mask, Parameters
from .starts import Start
from .surrogate import SampledLoop, SearchTask, Surrogate

Progress = Callable[[float, str], object]
EXPLORING = 0.8  # the share of the work that is done before the finalists are checked
FIRST_FILTER = 0.25  # response times
ROUNDS = 4
RETIMINGS, SUITS = 5, 2.5  # a unit of time suits a loop whose response time is within this factor of it
NEARLY = 0.01  # a descent that is this close to the limits can be brought inside them
HOPELESS = 0.2  # an excess that the richest structures will not remove
WORTH = 0.01  # a richer structure must take this much off the IAE
MOST_ELEMENTS = 16  # a larger plant goes without the richest structure
VARIED_TIMES = {TE: (0.1, 4.0), PHI: (0.1, 2.0), DEAD: (0.1, 1.5)}
VARIED_ORDERS = {SIGMA: (0.0, 0.6), MU: (0.4, 1.0)}


@dataclass(frozen=True)
class Family:
    """A controller structure. `variations` is the number of extra, random starts on a 2×2 plant."""

    title: str
    names: tuple[int, ...]
    full: bool
    variations: int = 0


_PID = (KI, KP, KD, TF)
_DELAYED = (*_PID, THETA, RHO, DEAD)
FAMILIES = (
    Family("A PID for each loop", _PID, False),
    Family("A fractional PID and a Smith predictor for each loop", (*_PID, SIGMA, MU, RHO, DEAD), False),
    Family("A matrix of PIDs", _PID, True),
    Family("A matrix of PIDs with dead times and Smith predictors", _DELAYED, True, 1),
    Family(
        "A matrix of fractional PIDs with dead times and Smith predictors", (*_DELAYED, SIGMA, MU), True, 2
    ),
    Family(
        "Fractional PIDs with dead times, Smith predictors and second, delayed paths",
        (*_DELAYED, SIGMA, MU, KE, TE, PHI),
        True,
        5,
    ),
)


def score(descent: Descent) -> float:
    """The logarithm of the IAE, with about what the remaining excess would cost to remove."""
    excess = min(max(descent.excess, 0.0), 1e3)
    return math.log(descent.surrogate.goal_iae(descent.at)) + 2 * excess + 100 * max(excess - NEARLY, 0.0)


def _filtered(surrogate: Surrogate, parameters: Parameters) -> SampledLoop | None:
    """The same controller with a filter on each PI, and a derivative that undoes it.

    A filter that starts slow leaves room for the derivative; from a fast one the descent rarely finds it.
    """
    values = parameters.values.copy()
    lag = np.where(values[TF] > 0, 0.0, FIRST_FILTER)
    values[KD] += lag * values[KP]
    values[KP] += lag * values[KI]
    values[TF] += lag
    return surrogate.sample(Parameters(values))


class Exploration:
    """`found` holds the best descent of each structure. The effort is counted in steps, never in time."""

    def __init__(self, task: SearchTask, starts: tuple[Start, ...], seed: int, progress: Progress) -> None:
        self.task, self.starts, self.progress = task, starts, progress
        self.random = np.random.default_rng(seed)
        self.paired = next((s.parameters.values[KI] != 0 for s in starts if s.decentralised), None)
        elements = math.prod(task.plant.shape)
        self.effort = min(4 / elements, 1.0)
        self.steps = 22 if elements <= 9 else 12 if elements <= MOST_ELEMENTS else 6
        usable = [f for f in FAMILIES if f.full or self.paired is not None]
        if elements == 1:
            usable = [*FAMILIES[:2], FAMILIES[-1]]
        self.families = usable if elements <= MOST_ELEMENTS else usable[:-1]
        self.found: dict[Family, Descent] = {}

    def run(self) -> None:
        work = [len(family.names) * (1 + family.full) * self._tries(family) for family in self.families]
        for k, family in enumerate(self.families):
            self.progress(EXPLORING * sum(work[:k]) / sum(work), family.title)
            tried = []
            for descent in filter(None, self._descents(family)):
                tried.append(descent)
                share = min(len(tried) / self._tries(family), 1)
                self.progress(EXPLORING * (sum(work[:k]) + share * work[k]) / sum(work), family.title)
            if tried:
                self.found[family] = best = min(tried, key=score)
                if 0 < best.excess < HOPELESS:
                    best.run(2, self.steps)
            if THETA in family.names and min((d.excess for d in self.found.values()), default=1) > HOPELESS:
                break

    def deepened(self, descent: Descent) -> Descent:
        """Further descents with a fresh, mild penalty, which let the parameters move along the limits."""
        for _ in range(3 if self.effort > 0.4 else 1):
            again = Descent(descent.surrogate, descent.at, descent.free)
            again.run(ROUNDS + 1, self.steps)
            gained = score(descent) - score(again)
            descent = again if gained > 0 else descent
            if gained < WORTH / 3:
                break
        return descent

    def _tries(self, family: Family) -> int:
        return 1 + int(family.variations * self.effort)

    def _descents(self, family: Family) -> Iterator[Descent | None]:
        if family.names == _PID:
            yield from (self._from_start(s, family) for s in self.starts if s.decentralised != family.full)
        simpler = [
            d for f, d in self.found.items() if set(f.names) <= set(family.names) and f.full <= family.full
        ]
        if not simpler:
            return
        parent = min(simpler, key=score)
        for k in range(self._tries(family)):
            at = parent.surrogate.sample(self._varied(parent, family)) if k else parent.at
            if at and at.removed == parent.at.removed:
                yield self._descended(parent.surrogate, at, family)

    def _descended(self, surrogate: Surrogate, at: SampledLoop, family: Family) -> Descent:
        descent = Descent(surrogate, at, self._free(family))
        descent.run(ROUNDS, self.steps)
        return descent

    def _free(self, family: Family) -> Mask:
        free = np.zeros(self.starts[0].parameters.values.shape, dtype=bool)
        free[list(family.names)] = True if family.full else self.paired
        free[RHO:] = False
        free[RHO:, 0] = RHO in family.names
        return free

    def _from_start(self, start: Start, family: Family) -> Descent | None:
        """A first descent, repeated in a time unit that suits the loop that the limits allow."""
        time, parameters, descent = start.time, start.parameters.in_units(1 / start.time), None
        parameters.values[TE], parameters.values[PHI] = 1.0, 0.7
        dead = np.array([min(e.delay for e in row if not e.is_zero) for row in self.task.plant.rows])
        for _ in range(RETIMINGS):
            parameters.values[DEAD] = np.clip(dead / time, 0.1, 4)
            surrogate = Surrogate(self.task, time).watching(*descent.surrogate.watched if descent else ())
            at = _filtered(surrogate, parameters)
            if at is None or (descent and at.removed != descent.at.removed):
                break
            descent = self._descended(surrogate, at, family)
            suitable = float(descent.surrogate.iaes(descent.at)[:, : len(dead)].sum()) / len(dead)
            if 1 / SUITS < suitable / time < SUITS:
                break
            time, parameters = suitable, descent.at.parameters.in_units(time / suitable)
        return descent

    def _varied(self, parent: Descent, family: Family) -> Parameters:
        """The parent with other orders, and other times in the parts that it does not use yet."""
        values = parent.at.parameters.values.copy()
        for name, (low, high) in VARIED_TIMES.items():
            idle = values[RHO if name == DEAD else KE] == 0
            drawn = np.exp(self.random.uniform(math.log(low), math.log(high), idle.shape))
            values[name] = np.where(idle, drawn, values[name])
        if SIGMA in family.names:
            for name, (low, high) in VARIED_ORDERS.items():
                values[name] += 0.5 * (self.random.uniform(low, high, values[name].shape) - values[name])
        return Parameters(values)
