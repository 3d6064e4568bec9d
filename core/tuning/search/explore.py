"""The search over structures: each starts from the best of the simpler ones, and from seeded variations."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ...errors import InputError
from ...models import TransferMatrix
from ...robustness import Peaks, peaks
from ...stability import loop_stability
from .descent import Descent
from .family import DEAD, KD, KE, KI, KP, MU, PHI, RHO, SIGMA, TE, TF, THETA, Mask, Parameters
from .peak_limits import Limits
from .starts import Start, starts
from .surrogate import Sampled, Surrogate

Progress = Callable[[float, str], object]
FIRST_FILTER = 0.25
DIGITS = 5
NEARLY = 0.01  # a descent that is this close to the limits can be brought inside them
HOPELESS = 0.2  # an excess that the richest structures will not remove
WORTH = 0.01  # a richer structure must take this much off the IAE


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


@dataclass(frozen=True)
class Optimum:
    """`controller` is the whole matrix in u = C (r - y), of the named `structure`.

    `iae` is summed over all outputs and a unit step in each set-point. `trials` holds about the least IAE of
    every structure that was tried, None where it did not meet the limits.
    """

    controller: TransferMatrix
    structure: str
    iae: float
    peaks: Peaks
    parameters: Parameters
    trials: tuple[tuple[str, float | None], ...]


def _score(descent: Descent) -> float:
    """The IAE, with about what the remaining excess would cost to remove."""
    excess = max(descent.excess, 0.0)
    return math.log(descent.surrogate.iae(descent.at)) + 2 * excess + 100 * max(excess - NEARLY, 0.0)


def _filtered(surrogate: Surrogate, parameters: Parameters) -> Sampled | None:
    """The same controller with a filter on each PI, and a derivative that undoes it.

    A filter that starts slow leaves room for the derivative; from a fast one the descent rarely finds it.
    """
    values = parameters.values.copy()
    lag = np.where(values[TF] > 0, 0.0, FIRST_FILTER)
    values[KD] += lag * values[KP]
    values[KP] += lag * values[KI]
    values[TF] += lag
    return surrogate.sample(Parameters(values))


class _Search:
    def __init__(self, plant: TransferMatrix, limits: Limits, seed: int, progress: Progress) -> None:
        self.plant, self.limits, self.progress = plant, limits, progress
        self.random = np.random.default_rng(seed)
        self.starts = starts(plant)
        self.paired = next((s.parameters.values[KI] != 0 for s in self.starts if s.decentralised), None)
        elements = plant.shape[0] * plant.shape[1]
        self.effort = min(4 / elements, 1.0)
        self.steps = 22 if elements <= 9 else 12 if elements <= 16 else 6
        single = plant.shape == (1, 1)
        usable = [f for f in FAMILIES if f.full or self.paired is not None]
        self.families = [*FAMILIES[:2], FAMILIES[-1]] if single else usable[: None if elements <= 16 else -1]
        self.found: dict[Family, Descent] = {}
        self.trials: dict[str, float | None] = {}

    def mask(self, family: Family) -> Mask:
        free = np.zeros(Parameters.neutral(*self.plant.shape[::-1]).values.shape, dtype=bool)
        free[list(family.names)] = True if family.full else self.paired
        free[RHO:] = False
        free[RHO:, 0] = RHO in family.names
        return free

    def prepared(self, start: Start, family: Family) -> Descent | None:
        """A first descent, repeated in a time unit that suits the loop that the limits allow."""
        time, parameters, descent = start.time, start.parameters.in_units(1 / start.time), None
        values = parameters.values
        values[TE], values[PHI] = 1.0, 0.7
        dead = [min(e.delay for e in row if not e.is_zero) for row in self.plant.rows]
        for _ in range(5):
            parameters.values[DEAD] = np.clip(np.array(dead) / time, 0.1, 4)
            surrogate = Surrogate(self.plant, self.limits, time)
            at = _filtered(surrogate, parameters)
            if at is None or (descent and at.removed != descent.at.removed):
                break
            descent = Descent(surrogate, at, self.mask(family))
            descent.run(4, self.steps)
            suitable = surrogate.iae(descent.at) / self.plant.shape[0]
            if 0.4 < suitable / time < 2.5:
                break
            time, parameters = suitable, descent.at.parameters.in_units(time / suitable)
        return descent

    def varied(self, parent: Descent, family: Family) -> Parameters:
        """The parent with other orders, and other times in the parts that it does not use yet."""
        values = parent.at.parameters.values.copy()
        unused = (values[KE] == 0, values[KE] == 0, values[RHO] == 0)
        for name, idle, (low, high) in zip(
            (TE, PHI, DEAD), unused, ((0.1, 4), (0.1, 2), (0.1, 1.5)), strict=True
        ):
            drawn = np.exp(self.random.uniform(math.log(low), math.log(high), idle.shape))
            values[name] = np.where(idle, drawn, values[name])
        if SIGMA in family.names:
            for name, (low, high) in ((SIGMA, (0.0, 0.6)), (MU, (0.4, 1.0))):
                values[name] += 0.5 * (self.random.uniform(low, high, values[name].shape) - values[name])
        return Parameters(values)

    def descents(self, family: Family) -> Iterator[Descent | None]:
        if family.names == _PID:
            yield from (self.prepared(s, family) for s in self.starts if family.full or s.decentralised)
            return
        simpler = [
            d for f, d in self.found.items() if set(f.names) < set(family.names) and f.full <= family.full
        ]
        if not simpler:
            return
        parent = min(simpler, key=_score)
        for k in range(1 + int(family.variations * self.effort)):
            at = parent.surrogate.sample(self.varied(parent, family)) if k else parent.at
            if at and at.removed == parent.at.removed:
                descent = Descent(parent.surrogate, at, self.mask(family))
                descent.run(4, self.steps)
                yield descent

    def explore(self) -> None:
        work = [len(f.names) * (1 + f.full) * (1 + int(f.variations * self.effort)) for f in self.families]
        for k, family in enumerate(self.families):
            self.progress(0.8 * sum(work[:k]) / sum(work), family.title)
            tried = []
            for descent in filter(None, self.descents(family)):
                tried.append(descent)
                share = min(len(tried) / (1 + int(family.variations * self.effort)), 1)
                self.progress(0.8 * (sum(work[:k]) + share * work[k]) / sum(work), family.title)
            if tried:
                self.found[family] = best = min(tried, key=_score)
                if 0 < best.excess < 0.2:
                    best.run(2, self.steps)
            if THETA in family.names and min((d.excess for d in self.found.values()), default=1) > HOPELESS:
                break

    def finished(self, descent: Descent) -> Parameters | None:
        """The rounded controller, once it keeps the limits on a dense grid; None if it cannot be made to."""
        descent.margin = 2e-4
        for attempt in range(12):
            descent.run(2, self.steps)
            parameters = descent.at.parameters.in_units(descent.surrogate.time).rounded(DIGITS)
            breaches = self.limits.breaches(self.plant, parameters.controller(), descent.surrogate.omega)
            if not breaches.size:
                return parameters
            if descent.excess > (np.inf if attempt < 2 else NEARLY if attempt < 5 else 0.0):
                break
            descent.watch(breaches[:40])
            descent.margin *= 1.7
        return None

    def deepened(self, descent: Descent) -> Descent:
        """Further descents with a fresh, mild penalty, which let the parameters move along the limits."""
        for _ in range(3 if self.effort > 0.4 else 1):
            again = Descent(descent.surrogate, descent.at, descent.free)
            again.run(5, self.steps)
            gained = _score(descent) - _score(again)
            descent = again if gained > 0 else descent
            if gained < WORTH / 3:
                break
        return descent

    def candidates(self) -> Iterator[tuple[str, Parameters, float]]:
        """Controllers that keep the limits, with their structure and IAE, the most promising first."""
        simplicity = {family: WORTH * k / 2 for k, family in enumerate(self.found)}
        ranked = sorted(self.found, key=lambda f: _score(self.found[f]) + simplicity[f])
        for k, family in enumerate(f for f in ranked if self.found[f].excess < 5 * NEARLY):
            self.progress(1 - 0.2 / (k + 1), "Refining, and checking the limits and the stability")
            descent = self.found[family] if k else self.deepened(self.found[family])
            if (parameters := self.finished(descent)) is not None:
                yield family.title, parameters, descent.surrogate.iae(descent.at)
            self.trials[family.title] = None
        for start in self.starts:
            surrogate = Surrogate(self.plant, self.limits, start.time)
            at = surrogate.sample(start.parameters.in_units(1 / start.time))
            if (
                at
                and not self.limits.breaches(self.plant, start.parameters.controller(), surrogate.omega).size
            ):
                yield FAMILIES[0 if start.decentralised else 2].title, start.parameters, surrogate.iae(at)

    def optimum(self) -> Optimum:
        self.explore()
        for family, descent in self.found.items():
            self.trials[family.title] = descent.surrogate.iae(descent.at) if descent.excess < NEARLY else None
        for title, parameters, iae in self.candidates():
            controller = parameters.controller()
            reached = peaks(self.plant, controller)
            if self.limits.allow(reached) and loop_stability(self.plant, controller).stable:
                self.progress(1.0, "Done")
                return Optimum(
                    controller, title, iae, reached, parameters, tuple((self.trials | {title: iae}).items())
                )
        raise self.failure()

    def failure(self) -> InputError:
        wanted = f"{self.limits.S:.4g} for S, {self.limits.WT:.4g} for W T and {self.limits.CS:.4g} for C S"
        message = f"No stable controller was found within peaks of {wanted}."
        if self.found:
            closest = min(self.found.values(), key=lambda descent: descent.excess)
            near = peaks(self.plant, closest.at.parameters.in_units(closest.surrogate.time).controller())
            message += f" The closest had {near.S:.4g}, {near.WT:.4g} and {near.CS:.4g}."
        return InputError(f"{message} Raise the limits, or ask for less robustness.")


def search(plant: TransferMatrix, limits: Limits, seed: int = 0, progress: Progress | None = None) -> Optimum:
    """The same plant, limits and seed give the same result: the effort is counted in steps, not in time."""
    with np.errstate(all="ignore"):
        return _Search(plant, limits, seed, progress or (lambda fraction, text: None)).optimum()
