"""From the descents to controllers that are checked to be stable and to keep the limits."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...models import Real, TransferMatrix
from ...robustness import peaks
from ...robustness.assessment import Assessment, assess
from .descent import Descent
from .family import GAINS, KI, Parameters
from .peak_limits import PeakLimits
from .structures import EXPLORING, FAMILIES, NEARLY, WORTH, Exploration, Family, score
from .surrogate import WORST_AIM, Surrogate

DIGITS = 5
ATTEMPTS, MOST_BREACHES = 12, 40
FIRST_MARGIN, WIDENING = 2e-4, 1.7  # kept to the limits, and its growth with each attempt
REACHABLE = 5 * NEARLY  # a structure further than this from the limits is no finalist


@dataclass(frozen=True)
class Finalist:
    """A checked controller, in the units of the search. `iaes` and `goal_iae` are as in `Surrogate`."""

    family: Family
    parameters: Parameters
    surrogate: Surrogate
    iaes: Real
    goal_iae: float
    assessment: Assessment

    def detuned(self, gain: float, integral: float) -> "Finalist | None":
        """With all its gains times `gain`, and its integral gains times `integral` as well."""
        slower = self.parameters.scaled(dict.fromkeys(GAINS, gain) | {KI: gain * integral})
        return _checked(self.family, slower, self.surrogate)


def handicap(family: Family) -> float:
    """The share of the IAE that a structure must save to be preferred to the simplest."""
    return WORTH * FAMILIES.index(family) / 2


def _checked(family: Family, parameters: Parameters, surrogate: Surrogate) -> Finalist | None:
    plant, limits, controller = surrogate.task.plant, surrogate.task.limits, parameters.controller()
    at = surrogate.sample(parameters.in_units(1 / surrogate.time))
    if at is None or limits.breaches(plant, controller, surrogate.omega).size:
        return None
    verdict = assess(plant, controller)
    if verdict.curves is None or not limits.allow(peaks(plant, controller)):
        return None
    if verdict.worst_peak_S > (limits.worst_S or np.inf):
        return None
    return Finalist(family, parameters, surrogate, surrogate.iaes(at), surrogate.goal_iae(at), verdict)


def _breaches_under_errors(surrogate: Surrogate, controller: TransferMatrix) -> Real:
    """The frequencies at which the worst model error lifts S over its limit between the samples."""
    plant, limit = surrogate.task.plant, surrogate.task.limits.worst_S
    if limit is None:
        return np.empty(0)
    verdict = assess(plant, controller)
    if verdict.worst_case is None or verdict.worst_peak_S <= limit:
        return np.empty(0)
    only_s = PeakLimits(WORST_AIM * limit, np.inf, np.inf)
    return only_s.breaches(verdict.worst_case.applied_to(plant), controller, surrogate.omega)


def finished(family: Family, descent: Descent, steps: int) -> Finalist | None:
    """The rounded controller, once it keeps the limits on a dense grid; None if it cannot be made to."""
    task, descent.margin = descent.surrogate.task, FIRST_MARGIN
    for attempt in range(ATTEMPTS):
        descent.run(2, steps)
        parameters = descent.at.parameters.in_units(descent.surrogate.time).rounded(DIGITS)
        controller = parameters.controller()
        on_model = task.limits.breaches(task.plant, controller, descent.surrogate.omega)
        breaches = np.append(on_model, _breaches_under_errors(descent.surrogate, controller))
        if not breaches.size:
            return _checked(family, parameters, descent.surrogate)
        if descent.excess > (np.inf if attempt < 2 else NEARLY if attempt < 5 else 0.0):
            break
        descent.watch(breaches[:MOST_BREACHES])
        descent.margin *= WIDENING
    return None


def finalists(explored: Exploration) -> Iterator[tuple[Family, Finalist | None]]:
    """Each structure with its controller, or None, the most promising first. Each is worked out on demand."""
    found = {family: descent for family, descent in explored.found.items() if descent.excess < REACHABLE}
    for k, family in enumerate(sorted(found, key=lambda family: score(found[family]) + handicap(family))):
        explored.progress(
            1 - (1 - EXPLORING) / (k + 1), "Refining, and checking the limits and the stability"
        )
        yield (
            family,
            finished(family, found[family] if k else explored.deepened(found[family]), explored.steps),
        )


def unchanged_starts(explored: Exploration) -> Iterator[Finalist]:
    """The starting tunings that keep the limits as they are."""
    for start in explored.starts:
        family = FAMILIES[0 if start.decentralised else 2]
        if found := _checked(family, start.parameters, Surrogate(explored.task, start.time)):
            yield found


def failure(explored: Exploration) -> str:
    """Why there is no finalist. The peaks that were reached are told where the caller set the limits."""
    plant, limits = explored.task.plant, explored.task.limits
    errors = f", and {limits.worst_S:.3g} for S with the gains and dead times off" if limits.worst_S else ""
    if explored.task.must_be_good:
        return (
            f"No stable controller was found within peaks of {limits.S:.3g} for S{errors}. "
            "Ask for less robustness, or give the peaks yourself."
        )
    wanted = f"{limits.S:.4g} for S, {limits.WT:.4g} for W T and {limits.CS:.4g} for C S{errors}"
    message = f"No stable controller was found within peaks of {wanted}."
    if explored.found:
        closest = min(explored.found.values(), key=lambda descent: descent.excess)
        near = peaks(plant, closest.at.parameters.in_units(closest.surrogate.time).controller())
        message += f" The closest had {near.S:.4g}, {near.WT:.4g} and {near.CS:.4g}."
    return f"{message} Raise the limits."
