"""Two runs of the study's scenario on one plot, with a panel for each signal."""

import numpy as np

from core.export.scenario_run import SampledRun
from core.models import Real
from core.simulation import ClosedLoop
from core.study import Study

from ..figures import Figure, colors

RUNAWAY = 20  # times the exact loop's peak: beyond it a curve would flatten the rest


def until_runaway(curve: Real, exact: Real) -> Real:
    limit = RUNAWAY * max(np.abs(np.nan_to_num(exact, posinf=0, neginf=0)).max(), 1e-12)
    return np.where(np.logical_or.accumulate(~(np.abs(curve) <= limit)), np.nan, curve)


def overlay(
    study: Study, run: SampledRun | ClosedLoop, exact: ClosedLoop, names: tuple[str, str], held: bool
) -> Figure:
    """With `held`, the first run is drawn as steps."""
    plant, absolute, columns = study.plant, study.scenario.absolute, max(study.plant.shape)
    titles = [[signal.label for signal in signals] for signals in (plant.outputs, plant.inputs)]
    axes = ["Output", "Input"] if absolute else ["Change of output", "Change of input"]
    figure = Figure(2, columns, plant.time_label, axes, [row + [""] * (columns - len(row)) for row in titles])
    rows = (
        ([output.start for output in plant.outputs], run.y, exact.y, colors.output),
        ([actuator.start for actuator in study.scenario.actuators], run.u, exact.u, colors.input),
    )
    for row, (starts, values, others, color) in enumerate(rows):
        for k, start in enumerate(starts):
            at, rest = (row, k), start * absolute
            curve = rest + until_runaway(values[:, k], others)
            figure.line(run.t, curve, names[0], at, color=color(k), steps=held)
            figure.line(exact.t, rest + others[:, k], names[1], at, dash="dash", width=1.2)
            if not row:
                looks = {"color": colors.REFERENCE, "dash": "dot", "width": 1.5, "legend": False}
                figure.line(exact.t, rest + exact.r[:, k], "Set-point", at, **looks)  # type: ignore[arg-type]
        for k in range(len(starts), columns):
            figure.axes((row, k), y={"visible": False}, x={"showgrid": False})
    return figure
