"""The search for the best design, from a study's settings to what it stores."""

from ..methods.knob import robustness_knob
from ..models import TransferMatrix
from ..tuning.result import rounded
from ..tuning.search.explore import Progress, search
from ..tuning.search.starts import limits_for
from .control import ROBUSTNESS, Best, Control, SearchedNumber, StructureTried
from .design import fingerprint


def search_best(plant: TransferMatrix, robustness: float, progress: Progress | None = None) -> Best:
    """The best design for a robustness from 0 (fast) to 1, in the form that a study stores."""
    limits = limits_for(plant, float(robustness_knob("").checked(robustness)))
    found = search(plant, limits, progress=progress)
    entries = found.parameters.entries().items()
    return Best(
        robustness=robustness,
        plant=fingerprint(plant),
        shape=plant.shape,
        limits=(limits.S, limits.WT, limits.CS),
        structure=found.structure,
        parameters=tuple(SearchedNumber(key=key, loop=loop, value=value) for (key, loop), value in entries),
        trials=tuple(
            StructureTried(structure=name, iae=iae and rounded(iae, 4)) for name, iae in found.trials
        ),
    )


def robustness_of(control: Control) -> float:
    """Where the robustness knob stands."""
    stored = control.best.robustness if control.best else ROBUSTNESS
    value = next((s.value for s in control.settings if (s.method, s.key) == ("best", "robustness")), stored)
    return stored if isinstance(value, str) else value


def needs_search(plant: TransferMatrix, control: Control) -> bool:
    """Whether the best design is chosen, and nothing is stored for this size of plant and this robustness."""
    best = control.best
    stored = best is not None and best.shape == plant.shape and best.robustness == robustness_of(control)
    return control.method == "best" and not stored
