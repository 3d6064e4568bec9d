"""Every method that designs by itself, at its starting settings, put through the same test."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..methods import METHODS, Design
from ..models import TransferMatrix
from ..robustness.assessment import assess
from ..robustness.findings import Level
from ..simulation import Loop, horizon
from ..simulation.open_loop import require_resolved
from ..study.control import Control
from ..study.design import design
from ..study.plan import new_plan
from ..study.structure import Structure

NEED_A_USER = ("pid", "fopid", "typed", "typed-matrix", "best")  # set by hand, or a search of many seconds
STEPS = 8  # the test lasts this many times what the starting PIDs need, since other methods may be slower
POINTS = 4001


@dataclass(frozen=True)
class MethodFigures:
    """The IAEs are summed over the outputs, for a unit step in each set-point and in the load at each input.

    They are infinite if the loop is unstable. The other figures are those of `assess`.
    """

    setpoint_iae: float
    load_iae: float
    effort: float
    peak_S: float
    worst_peak_S: float
    level: Level


def compared_methods(
    model: TransferMatrix, structure: Structure, progress: Callable[[float, str], object]
) -> Iterator[tuple[str, MethodFigures | str]]:
    """Each method's key, with its figures or with the reason why it does not suit the plant."""
    keys = [key for key in METHODS if key not in NEED_A_USER]
    for k, key in enumerate(keys):
        progress(k / len(keys), METHODS[key].title)
        try:
            yield key, method_figures(model, design(model, structure, Control(method=key)))
        except InputError as refusal:
            yield key, str(refusal)


def method_figures(model: TransferMatrix, made: Design) -> MethodFigures:
    loop = made.loop(model)
    verdict = assess(model, made.controller, stability=loop.stability)
    end = max(STEPS * new_plan(model).time_per_step, 2 * horizon(model))  # a cancelled lag shows after a load
    iae = _step_errors(loop, end) if loop.stability.stable else (np.inf, np.inf)
    return MethodFigures(*iae, verdict.effort, verdict.peak_S, verdict.worst_peak_S, verdict.level)


def _step_errors(loop: Loop, end: float) -> tuple[float, float]:
    """The start is run again on a finer grid, where the loop is much faster than the test is long."""
    outputs, inputs = loop.plant.shape
    steps = TransferMatrix.identity(outputs + inputs)
    r, d = (
        steps.select(rows, range(outputs + inputs))
        for rows in (range(outputs), range(outputs, outputs + inputs))
    )
    split, total = min(end / STEPS, STEPS * new_plan(loop.plant).time_per_step), np.zeros(outputs + inputs)
    for start, stop in ((0.0, split), (split, end)):
        t = np.linspace(0, stop, POINTS)
        response = loop.outputs(t, r, d)
        require_resolved(response.error)
        errors = np.abs(np.eye(outputs, outputs + inputs) - response.y).sum(axis=1)
        total += np.trapezoid(errors[t >= start], t[t >= start], axis=0)
    return float(total[:outputs].sum()), float(total[outputs:].sum())
