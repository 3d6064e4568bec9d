"""The closed-loop response: its curves and its figures."""

from typing import Any

import numpy as np

from core.evaluation import Evaluation
from core.models import Real
from core.simulation import Metrics
from core.simulation.metrics import BAND
from core.study import Study, with_unit
from core.study.scenario import Actuator

from ..blocks import Block, Explanation, Table, Text, Verdict, format_number
from ..figures import Figure, colors
from ..views import panel, plot
from .designs import COMPARED, CURRENT, compared, current
from .verdict import WORDS

MOST_COLUMNS = 3


@plot(
    "closed-loop",
    "Closed-loop response",
    reads=COMPARED,
    explanation=Explanation(
        "The outputs are the true ones, without measurement noise, and start at the operating point. "
        "The inputs are what the actuators deliver, before any load $d$ is added.\n\n"
        r"The verdict comes from how often $\det(I + GC)$ winds round the origin, with the unstable poles of "
        "plant and controller counted, and never from the curve. An unstable run is drawn until its growth "
        r"is plain. The peak of the sensitivity $S = (I + GC)^{-1}$ tells how close the loop is to "
        "instability: up to about 2 is robust.",
        r"u = C\,(r - y), \qquad y = G\,(u + d)",
    ),
)
def curves(study: Study) -> Figure:
    plant, designs = study.plant, compared(study, lambda evaluation: evaluation.run)
    columns = max(plant.shape)
    apart = columns <= MOST_COLUMNS or len(designs) > 1
    names = [[signal.label for signal in signals] for signals in (plant.outputs, plant.inputs)]
    figure = Figure(
        2,
        columns if apart else 1,
        x=plant.time_label,
        y=["Output", "Input"] if study.scenario.absolute else ["Change of output", "Change of input"],
        titles=[row + [""] * (columns - len(row)) for row in names] if apart else None,
        height=500,
    )
    now = current(study).run
    for row, (labels, color) in enumerate(zip(names, (colors.output, colors.input), strict=True)):
        for k in range(len(labels), columns if apart else 0):
            figure.axes((row, k), y={"visible": False}, x={"showgrid": False})
        for k, label in enumerate(labels):
            at = (row, k if apart else 0)
            actuator = study.scenario.actuators[k] if row else None
            rest = _rest(study)[row][k]
            if actuator is None:
                figure.line(
                    now.t,
                    now.r[:, k] + rest,
                    "Set-point",
                    at,
                    color=colors.REFERENCE,
                    dash="dot",
                    width=1.5,
                    legend=False,
                )
            for limit in _near_limits(actuator, now.u[:, k]) if actuator else ():
                assert actuator is not None
                figure.hline(limit - actuator.start + rest, "limit", at, below=limit == actuator.high)
            for shown in designs:
                if (run := shown.result) is not None:
                    t, values = np.append(0, run.t), rest + np.append(0, (run.u if row else run.y)[:, k])
                    looks: dict[str, Any] = {"color": shown.color or color(k), "dash": shown.dash}
                    name = shown.label if shown.color else label
                    figure.line(t, values, name, at, legend=bool(shown.color) or not apart, **looks)
    for load in (load for load in now.loads if load.time < now.t[-1]):
        for column in range(min(plant.shape[0], figure.columns)):
            figure.vline(load.time, at=(0, column))
        at = (1, load.channel if apart else 0)
        figure.vline(load.time, "load", at)
    if conditions := _conditions(study):
        corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "yshift": 18, "showarrow": False}
        figure.layout["annotations"].append(
            corner | {"text": conditions, "xanchor": "right", "yanchor": "bottom"}
        )
        figure.layout["margin"]["t"] = 44
    return figure


def _rest(study: Study) -> tuple[list[float], list[float]]:
    """What is added to the changes of the outputs, and of the inputs, when they are shown."""
    absolute = study.scenario.absolute
    outputs, inputs = (
        [x.start * absolute for x in signals] for signals in (study.plant.outputs, study.scenario.actuators)
    )
    return outputs, inputs


def _near_limits(actuator: Actuator, moves: Real) -> list[float]:
    """A limit far from the curve is left out, as it would flatten the plot."""
    low, high = actuator.start + min(moves.min(), 0), actuator.start + max(moves.max(), 0)
    ends = [end for end in (actuator.low, actuator.high) if end is not None]
    return [end for end in ends if low - (high - low) <= end <= high + (high - low)]


def _conditions(study: Study) -> str:
    """What is set in the folds, for those who open a link or see the plot alone."""
    evaluation = current(study)
    present = {
        "limits": evaluation.limits,
        "noise": any(study.scenario.noise),
        "loads": evaluation.run.loads and study.scenario.changes,
        "model error": evaluation.loop.plant != study.plant.model,
    }
    named = ", ".join(name for name, setting in present.items() if setting)
    return named and f"With {named}"


def _figures(evaluation: Evaluation) -> Metrics | None:
    return None if evaluation.loop.stability.stable is False else evaluation.metrics


@panel(
    "performance",
    "Performance",
    reads=CURRENT,
    explanation=Explanation(
        "The integrals cover the whole run. The IAE is split into what follows a change of set-point and "
        "what follows a load. Overshoot, rise time (10 to 90 %) and settling time (to within "
        f"{BAND:.0%}) are those of each output's first set-point step, up to the next change. Interaction is "
        "how far the other loops' set-points move an output, in its own unit. Total variation counts "
        "every move of an input, the first jump included.",
        r"\mathrm{IAE} = \int |e|\,dt, \quad \mathrm{ITAE} = \int t\,|e|\,dt, \quad "
        r"\mathrm{ISE} = \int e^2\,dt, \quad \mathrm{TV} = \sum_k |u_{k+1} - u_k|",
    ),
)
def performance(study: Study) -> list[Block]:
    plant, evaluation = study.plant, current(study)
    found = _figures(evaluation)
    if found is None:
        return [
            Text("An unstable loop has no figures of merit: they would only measure the length of the run.")
        ]
    rows = []
    for i, (signal, step) in enumerate(zip(plant.outputs, found.steps, strict=True)):
        timing: list[Any] = [None] * 3
        if step:
            rise = "not reached" if step.rise_time is None else step.rise_time
            settling = "has not settled" if step.settling_time is None else step.settling_time
            timing = [round(step.overshoot, 1), rise, settling]
        apart = [part[i] for part in evaluation.iae_by_cause or ()]
        rows.append(
            [
                signal.label,
                found.iae[i],
                *apart,
                found.itae[i],
                found.ise[i],
                *timing,
                evaluation.interaction[i],
            ]
        )
    times = [with_unit(name, plant.time_unit) for name in ("Rise", "Settling")]
    run = evaluation.run
    sizes = np.stack([found.variation, np.abs(run.u).max(axis=0)])
    sizes = np.vstack([sizes, np.minimum(run.u.min(axis=0), 0), np.maximum(run.u.max(axis=0), 0)])
    sizes = np.where(np.abs(sizes) > 1e-6 * sizes[1].max(), sizes, 0.0)  # below that it is rounding
    sizes[2:] += _rest(study)[1]
    moves = [[signal.label, *own] for signal, own in zip(plant.inputs, sizes.T, strict=True)]
    error, causes = evaluation.run.error, ["Set-point IAE", "Load IAE"] * bool(evaluation.iae_by_cause)
    accuracy = f"The simulation is accurate to about {format_number(max(error, 1e-6), 1)} of each peak."
    return [
        Table(
            ["Output", "IAE", *causes, "ITAE", "ISE", "Overshoot (%)", *times, "Closed-loop interaction"],
            rows,
        ),
        Table(["Input", "Total variation", "Largest move", "Lowest", "Highest"], moves),
        Text(accuracy),
    ]


def _summary(evaluation: Evaluation) -> list[Any]:
    found = _figures(evaluation)
    if found is None:
        return [Verdict("Unstable", "bad"), *[None] * 9]
    steps = [step for step in found.steps if step]
    settling = [step.settling_time for step in steps if step.settling_time is not None]
    return [
        Verdict("Ends on a limit", "warn")
        if evaluation.pinned_inputs
        else Verdict(*WORDS[evaluation.assessment.level]),
        found.iae.sum(),
        *([part.sum() for part in evaluation.iae_by_cause] if evaluation.iae_by_cause else [None, None]),
        found.itae.sum(),
        found.variation.sum(),
        max((round(step.overshoot, 1) for step in steps), default=None),
        "has not settled" if len(settling) < len(steps) else max(settling, default=None),
        evaluation.assessment.peak_S,
        round(min(margin.phase_margin for margin in evaluation.margins), 1),
    ]


@panel("pinned-designs", "Designs compared", reads=COMPARED)
def comparison(study: Study) -> list[Block]:
    if not study.bench.pins:
        return []
    designs = compared(study, _summary)
    settling = with_unit("Settling", study.plant.time_unit)
    header = [
        "Design",
        "Verdict",
        "IAE",
        "Set-point IAE",
        "Load IAE",
        "ITAE",
        "TV",
        "Overshoot (%)",
        settling,
        "Peak of S",
        "Phase margin (°)",
    ]
    rows = [[shown.label, *shown.result] for shown in designs if shown.result]
    if not current(study).schedule.is_separable:
        header, *rows = (row[:3] + row[5:] for row in (header, *rows))
    problems = [Verdict(f"{shown.label}: {shown.problem}", "warn") for shown in designs if shown.problem]
    return [
        Table(
            header,
            rows,
            "IAE, ITAE and TV are totals. Overshoot, settling and phase margin are the worst loop's.",
        ),
        *problems,
    ]
