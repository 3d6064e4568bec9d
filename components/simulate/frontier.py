"""Does fractional pay? The least IAE against the peak of S, for integer and fractional controllers."""

import math
from contextlib import suppress
from typing import Annotated, Any

from pydantic import Field

from core import InputError
from core.models import TransferMatrix
from core.study import Study
from core.study.design import design, with_controllers
from core.study.structure import Structure
from core.tuning.optimal_pid import Goal
from core.tuning.optimal_pid.frontier import Frontier, FrontierCurve, frontier, place

from .. import widgets
from ..blocks import Block, Button, Explanation, Table, Verdict, format_number
from ..figures import Figure, colors
from ..server.jobs import Progress, job
from ..views import action, controls, field, panel, plot
from .search import searched

READS = ("plant", "-plant.name", "structure", "bench.goal")
GOALS = {"load": "Loads", "setpoint": "Set-points", "balanced": "Both"}
IAE = {"load": "Load IAE", "setpoint": "Set-point IAE", "balanced": "Geometric mean of both IAEs"}
SYMBOLS = ("circle", "square", "triangle-up", "diamond", "cross")

Index = Annotated[int, Field(ge=0)]


@job("Tuning each kind of controller")
def traced(model: TransferMatrix, structure: Structure, goal: Goal, progress: Progress) -> Frontier:
    return frontier(structure.task(model).loops(), goal, progress=progress)


def _frontier(study: Study) -> Frontier:
    return traced(study.plant.model, study.structure, study.bench.goal)


def _name(curve: FrontierCurve) -> str:
    return curve.label[0].upper() + curve.label[1:]


@action
def adopt_point(study: Study, value: tuple[Index, Index]) -> Study:
    """`value` counts the curve and its point."""
    try:
        point = _frontier(study).curves[value[0]].points[value[1]]
    except IndexError:
        raise InputError("That point is no longer on the plot.") from None
    control = with_controllers(study.plant.text, study.structure, study.control, point.controllers)
    return study.changed({"control": control})


@controls("frontier-controls", reads=("bench.goal",))
def goal(study: Study) -> list[Any]:
    return [widgets.segmented(field(study, "bench.goal"), "Judge by the error after", GOALS)]


@panel("frontier-verdict", reads=READS, on_request=True)
def verdict(study: Study) -> list[Block]:
    return [Verdict(_frontier(study).answer)]


@plot(
    "frontier",
    "The least IAE at each robustness. Click a point to use it",
    reads=(*READS, "control"),
    on_click=adopt_point.bind(),
    on_request=True,
    explanation=Explanation(
        "Each point is the best controller of its kind that was found within that peak of the sensitivity "
        "$S$. All have the same limit on the gain $C S$ from noise to the inputs, and all were tuned by the "
        "same search. Lower is better, and further left is more robust. A fractional PID has two more "
        "numbers than a PID, so its fair rival is the PID with a second derivative. Set-point weights are "
        "left out. For several loops the figures are scaled, so that no unit decides the answer.",
        r"c(s) = \frac{k_p + k_i/s^{\lambda} + k_d s^{\mu}}{T_f s^{\mu} + 1} \quad\text{against}\quad "
        r"c(s) = \frac{k_p + k_i/s + k_d s + k_{d2} s^2}{\text{a second-order filter}}",
    ),
)
def curves(study: Study) -> Figure:
    found, model = _frontier(study), study.plant.model
    scaled = " (scaled)" * (min(model.shape) > 1)
    figure = Figure(x=f"Peak of S{scaled}", y=IAE[found.goal] + scaled, height=440)
    figure.axes(y={"rangemode": "tozero"})
    for k, curve in enumerate(found.curves):
        looks = {"color": colors.series(k), "dash": "dash" if curve.form.startswith("fo") else "solid"}
        marker = {"symbol": SYMBOLS[k % len(SYMBOLS)], "size": 9}
        figure.trace(
            {"type": "scatter", "mode": "lines+markers", "name": _name(curve), "showlegend": True}
            | {"x": [p.limit for p in curve.points], "y": [p.placing.iae for p in curve.points]}
            | {"line": looks, "marker": marker, "customdata": [[k, n] for n in range(len(curve.points))]}
        )
    with suppress(InputError):  # the current method may not suit the plant
        controller = design(model, study.structure, searched(model, study.control)).controller
        own = place(study.structure.task(model).loops(), controller, found.goal)
        if math.isfinite(own.iae):
            noisier = own.noise_gain / found.noise_gain
            name = "Current design" + f", {noisier:.2g} times as noisy" * (noisier > 1.05)
            figure.points(own.peak_S, own.iae, name, symbol="star", size=15)
    return figure


@panel("frontier-table", reads=READS, on_request=True)
def table(study: Study) -> list[Block]:
    found = _frontier(study)
    rows = [
        [_name(curve), float(f"{point.placing.iae:.3g}"), Button("Use", adopt_point.bind((k, n)))]
        for k, curve in enumerate(found.curves)
        for n, point in enumerate(curve.points)
        if point.limit == found.judged_at
    ]
    caption = (
        f"At a peak of S of {found.judged_at:g}, and a noise gain of {format_number(found.noise_gain, 3)}."
    )
    return [Table(["Controller", IAE[found.goal], ""], rows, caption)]
