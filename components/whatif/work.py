"""The sweeps as long jobs. A job's process imports this file, so it imports no page."""

from core.evaluation.sweep_axes import SweepAxis
from core.evaluation.sweeps import Member, SweepMap, family, sweep_map
from core.study import Study
from core.study.whatif import Measure

from ..server.jobs import Progress, job


@job("Filling the map")
def mapped(study: Study, x: SweepAxis, y: SweepAxis, measure: Measure, progress: Progress) -> SweepMap:
    return sweep_map(study, x, y, measure, progress)


@job("Drawing the family of curves")
def curves(study: Study, axis: SweepAxis, progress: Progress) -> tuple[Member, ...]:
    return family(study, axis, progress)
