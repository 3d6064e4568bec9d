"""The figures of any controller on a plant, in its own units and free of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...models import Expr, TransferMatrix
from ...stability import Stability, loop_stability
from ..loops import Loops
from ..pid import Pid
from .demands import PeakBound, PeakSizes
from .response import Goal, LoopResponse
from .samples import LoopSamples, ScaledLoops, scaled

LEVEL = 0.9  # an error that keeps this share of its size over the lowest octave has levelled off
NEGLIGIBLE = 1e-6  # of the largest error after the same step

Controllers = TransferMatrix | Sequence[Pid | Expr]


@dataclass(frozen=True)
class Performance:
    """For a unit step in each set-point, without weights, and in the load at each input.

    `setpoint_iae` and `load_iae` are summed over the steps and the controlled outputs, and `peak_S` and
    `peak_CS` are largest singular values, all in the signals' own units.

    The `scaled_` figures are the same in any units. Their scales come from the plant alone, so they compare
    controllers of one plant, behind any decoupler. The IAEs are the means over the outputs that
    the tuner minimises. Every figure of an unstable loop is infinite, as is the IAE of a lasting error.
    """

    setpoint_iae: float
    load_iae: float
    peak_S: float
    peak_CS: float
    scaled_setpoint_iae: float
    scaled_load_iae: float
    scaled_peak_S: float
    scaled_peak_CS: float

    def scaled_iae(self, goal: Goal = "balanced") -> float:
        """One figure to rank by: either IAE, or their geometric mean."""
        return by_goal(goal, self.scaled_setpoint_iae, self.scaled_load_iae)


def by_goal(goal: Goal, setpoint: float, load: float) -> float:
    return {"setpoint": setpoint, "load": load, "balanced": math.sqrt(setpoint * load)}[goal]


def whole(loops: Loops, controllers: Controllers) -> TransferMatrix:
    if isinstance(controllers, TransferMatrix):
        return controllers
    return loops.whole(_feedback_parts(controllers))


def _feedback_parts(controllers: Sequence[Pid | Expr]) -> list[Expr]:
    return [own.expr if isinstance(own, Pid) else own for own in controllers]


def verdict(loops: Loops, controllers: Controllers) -> Stability:
    """Elements that the decoupler cancels are left out of I + G C, which makes it easier to tell."""
    controller = whole(loops, controllers)
    if isinstance(controllers, TransferMatrix):
        return loop_stability(loops.plant, controller)
    gain = loops.gain(_feedback_parts(controllers))
    return loop_stability(loops.plant, controller, TransferMatrix.identity(gain.shape[0]) + gain)


def performance(loops: Loops, controllers: Controllers) -> Performance:
    """Of one controller for each loop behind the decoupler, or of a whole matrix in u = C (r - y)."""
    if verdict(loops, controllers).stable is False:
        return Performance(*[math.inf] * 8)
    return measured(scaled(loops), whole(loops, controllers))


@np.errstate(all="ignore")
def measured(loops: ScaledLoops, controller: TransferMatrix) -> Performance:
    """`performance` of a loop that is known to be stable."""
    used = controller.select(range(controller.shape[0]), loops.loops.outputs)
    samples = LoopSamples(loops, loops.fine.omega, used)
    samples.to_time = loops.fine.to_time
    loop = LoopResponse(samples, np.ones((len(samples.s), loops.size), dtype=complex))
    sizes, scales = np.abs(loop.to_errors), loops.scales
    fades = sizes[0] < LEVEL * sizes[np.searchsorted(samples.omega, 2 * samples.omega[0])]
    lasting = ~fades & (sizes[0] > NEGLIGIBLE * sizes.max(axis=(0, 1)))
    iae = np.where(lasting, np.inf, loop.iae)
    plain = loop.by_output(iae * scales.outputs[:, None] / np.append(scales.outputs, scales.inputs)).sum(
        axis=1
    )
    unit_free = np.exp(loop.log_iae(loop.by_output(iae)))

    def peaks(own_units: bool) -> list[float]:
        bounds = PeakBound("S", 1.0, own_units), PeakBound("CS", 1.0, own_units)
        return [PeakSizes(bound, loop).peak for bound in bounds]

    return Performance(*map(float, [*plain, *peaks(True), *unit_free, *peaks(False)]))
