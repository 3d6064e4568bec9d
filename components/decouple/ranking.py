"""Every kind of decoupler for a study, scored. Views share it, and it imports no widgets."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from core import InputError
from core.decoupling import KINDS, Decoupler, Kind
from core.decoupling.comparison import Counted, Score, degradation, score, usable
from core.interaction import Mismatch
from core.models import Real, TransferMatrix
from core.study import Study
from core.study.structure import Structure
from core.tuning.optimal_pid.scaling import plant_scales

from ..server.jobs import job


@dataclass(frozen=True)
class Ranking:
    """`scores` holds the usable decouplers; `problems` says why another has no design, or no score."""

    designs: dict[Kind, Decoupler]
    scores: dict[Kind, Score]
    problems: dict[Kind, str]


def ranking(study: Study) -> Ranking:
    return _ranked(study.plant.model, _options(study), counted(study))


def _options(study: Study) -> Structure:
    return study.structure.changed({"decoupler": "none"})


@lru_cache(maxsize=32)
def _ranked(model: TransferMatrix, structure: Structure, outputs: Counted) -> Ranking:
    designs, scores, problems = {}, {}, {}
    for kind in KINDS:
        try:
            designs[kind] = structure.design(model, kind)
            if usable(designs[kind]):
                scores[kind] = score(model, designs[kind], outputs)
        except InputError as error:
            problems[kind] = str(error)
    return Ranking(designs, scores, problems)


def counted(study: Study) -> Counted:
    """Which outputs' interaction counts, and in which scales."""
    scales = plant_scales(study.plant.model).outputs.tolist() if study.comparison.scaled else None
    return Counted(study.structure.shielded, scales and tuple(scales))


def rooms(study: Study) -> dict[int, float]:
    """How far each input that has a lower limit can fall from its operating point."""
    return {j: a.start - a.low for j, a in enumerate(study.scenario.actuators) if a.low is not None}


def mismatch(study: Study) -> Mismatch:
    return Mismatch(**{name: value / 100 for name, value in study.comparison.error})


@job("Trying model errors")
def _sweep(
    model: TransferMatrix,
    structure: Structure,
    outputs: Counted,
    error: Mismatch,
    progress: Callable[[float], None],
) -> dict[str, Real]:
    found = _ranked(model, structure, outputs)
    curves = {}
    for k, kind in enumerate(found.scores):
        progress(k / len(found.scores))
        curves[str(kind)] = degradation(model, found.designs[kind], error, outputs)
    return curves


def sweep(study: Study) -> dict[str, Real]:
    """The interaction of each usable kind as the model's error grows; a background job beyond two loops."""
    error = mismatch(study)
    error = error.times(1 / error.size) if error.size else Mismatch(gains=1.0, time_constants=1.0, delays=1.0)
    run = _sweep.inline if min(study.plant.shape) <= 2 else _sweep
    curves: dict[str, Real] = run(study.plant.model, _options(study), counted(study), error)
    return curves
