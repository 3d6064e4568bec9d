"""Which decoupler to use, judged by the closed loop that it gives when every candidate is tuned alike."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..decoupling import Kind
from ..robustness.assessment import assess
from ..robustness.findings import LEVELS, Level
from .loops import Loops
from .optimal_pid import tune_loops, verdict
from .optimal_pid.performance import measured
from .optimal_pid.samples import scaled

SIMPLEST_FIRST: tuple[Kind, ...] = ("none", "static", "simplified", "inverted", "ideal")
WORTHWHILE = 0.1  # the share of the IAE that more elements must save, to be worth building and maintaining


@dataclass(frozen=True)
class TunedLoop:
    """A decoupler under its optimised PIDs.

    The two IAEs are in the signals' own units, summed over a unit step in each set-point and each load. `iae`
    weighs both, and is free of units. `level` and `finding` are those of `assess`.
    """

    setpoint_iae: float
    load_iae: float
    iae: float
    level: Level
    finding: str


def tuned_alike(loops: Loops) -> TunedLoop:
    """At the default goal and robustness of `tune`. Raises `InputError` if no tuning is stable."""
    pids = tune_loops(loops)
    controller = loops.whole([pid.expr for pid in pids])
    judged = assess(loops.plant, controller, stability=verdict(loops, pids))
    found = measured(scaled(loops), controller)
    return TunedLoop(found.setpoint_iae, found.load_iae, found.scaled_iae(), judged.level, judged.findings[0])


def recommend(candidates: Mapping[Kind, TunedLoop]) -> Kind:
    """Among those with the best verdict, the simplest whose IAE no other undercuts by `WORTHWHILE`."""
    if not candidates:
        return "none"
    best = min((found.level for found in candidates.values()), key=LEVELS.index)
    sound = {kind: found.iae for kind, found in candidates.items() if found.level == best}
    least = min(sound.values())
    return next(kind for kind in SIMPLEST_FIRST if kind in sound and (1 - WORTHWHILE) * sound[kind] <= least)
