"""The search for the best design, from a study's settings to what it stores."""

import hashlib
import math

from ..errors import InputError
from ..methods import Design
from ..models import TransferMatrix
from ..simulation import Loop
from ..study.control import ROBUSTNESS, Best, Control, SearchedNumber, StructureTried
from ..study.design import fingerprint
from ..study.scenario import Scenario
from ..tuning.optimal_pid import GOALS, Goal
from ..tuning.optimal_pid.scaling import plant_scales
from ..tuning.result import rounded
from ..tuning.search.optimize import best_design
from ..tuning.search.structures import Progress
from .evaluation import Evaluation
from .schedule import schedule


def limits_digest(scenario: Scenario) -> str:
    """Tells one set of actuator limits from another; empty for none."""
    ends = [(a.start, a.low, a.high) for a in scenario.actuators]
    limited = any(actuator.is_limited for actuator in scenario.actuators)
    return hashlib.sha256(repr(ends).encode()).hexdigest()[:16] if limited else ""


def search_best(
    plant: TransferMatrix,
    robustness: float,
    goal: Goal = "balanced",
    scenario: Scenario | None = None,
    progress: Progress | None = None,
) -> Best:
    """The best design, as a study stores it. A scenario with limits ranks the finalists by its IAE."""
    limits = limits_digest(scenario) if scenario else ""

    def judge(controller: TransferMatrix) -> float:
        assert scenario is not None
        run = Evaluation(
            Design(controller, (), ()), Loop(plant, controller), scenario, schedule(plant, scenario)
        )
        if run.run.t[-1] < run.schedule.end:
            raise InputError("The plant escapes from its limits.")
        return float((run.metrics.iae / scales).sum())

    scales = plant_scales(plant).outputs / plant_scales(plant).outputs[0]
    found = best_design(plant, robustness, goal, judge if limits else None, progress)
    entries = found.parameters.entries().items()
    return Best(
        robustness=robustness,
        plant=fingerprint(plant),
        shape=plant.shape,
        goal=goal,
        ranked_under=limits,
        limits=(found.limits.S, found.limits.worst_S or found.limits.S, found.limits.CS),
        structure=found.structure,
        parameters=tuple(SearchedNumber(key=key, loop=loop, value=value) for (key, loop), value in entries),
        trials=tuple(
            StructureTried(structure=name, iae=rounded(iae, 4) if iae and iae < math.inf else None)
            for name, iae in found.trials
        ),
    )


def request_of(control: Control) -> tuple[float, Goal]:
    """Where the knobs for the robustness and the goal stand."""
    wanted = {key: value for key, _, value in control.searched()[:2]}
    wanted |= {s.key: s.value for s in control.settings if s.method == "best" and s.loop is None}
    robustness = wanted["robustness"]
    goal = next((goal for goal in GOALS if goal == wanted["goal"]), GOALS[0])
    return ROBUSTNESS if isinstance(robustness, str) else robustness, goal


def needs_search(plant: TransferMatrix, control: Control) -> bool:
    """Whether the best design is chosen, and nothing is stored for this size of plant and these knobs."""
    best = control.best
    stored = (
        best
        and best.shape == plant.shape
        and (best.robustness, best.goal or "setpoint") == request_of(control)
    )
    return control.method == "best" and not stored
