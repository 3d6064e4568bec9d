"""The closed-loop response: its verdict, its curves and its figures."""

from contextlib import suppress
from typing import Any

import numpy as np

from core import InputError
from core.evaluation import Evaluation
from core.models import Real
from core.simulation import Metrics
from core.simulation.metrics import BAND
from core.study import Study, with_unit
from core.study.design import is_outdated
from core.study.scenario import Actuator

from ..blocks import Block, Button, Explanation, Table, Text, Verdict, format_number
from ..figures import Figure, colors
from ..views import panel, plot
from .designs import COMPARED, CURRENT, compared, current
from .tuning import retune

FRAGILE = 2.0  # a peak sensitivity above this is the usual sign of too little robustness
ROUGH = 2e-3  # an estimated error above this is told
MOST_COLUMNS = 3


@panel("outdated-design", reads=("plant.text", "control"))
def outdated(study: Study) -> list[Block]:
    if not is_outdated(study.plant.model, study.control):
        return []
    said = Verdict("The controller was made for an earlier plant, and has been left as it was.")
    return [said, Button("Retune for this plant", retune.bind())]


@panel("loop-verdict", reads=CURRENT)
def verdict(study: Study) -> list[Block]:
    evaluation = current(study)
    found = evaluation.loop.stability
    on = "" if evaluation.loop.plant == study.plant.model else " on the true plant"
    if found.stable is None:
        return [Verdict(f"Cannot tell whether the loop is stable{on}: {found.reason}.", "warn")]
    if not found.stable:
        held = " A limit can bound the swings, but cannot settle them." if evaluation.limits else ""
        return [Verdict(f"Unstable{on}: {found.reason}.{held}", "bad"), *_warnings(evaluation)]
    try:
        iae, clipped = format_number(evaluation.metrics.iae.sum()), evaluation.time_on_limits
    except InputError:  # the plot says why
        return [Verdict(f"Stable{on}.", "good")]
    names = [signal.name for signal in study.plant.inputs]
    if stuck := " and ".join(names[j] for j in evaluation.pinned_inputs):
        sentence = (
            f"The run ends with {stuck} on a limit, out of control. Without limits the loop is stable{on}."
        )
        return [Verdict(sentence, "warn"), *_warnings(evaluation)]
    peak = evaluation.peaks.S
    sentence = (
        f"Stable{on}{', but fragile' * (peak > FRAGILE)}: IAE {iae} and a peak sensitivity of {peak:.2f}."
    )
    if clipped.any():
        sentence += f" {names[clipped.argmax()]} is on a limit for {max(clipped.max(), 0.01):.0%} of the run"
        sentence += ", which the search did not allow for." if evaluation.design.method == "best" else "."
    return [Verdict(sentence, "warn" if peak > FRAGILE else "good"), *_warnings(evaluation)]


def _warnings(evaluation: Evaluation) -> list[Block]:
    warnings = list(evaluation.design.warnings)
    with suppress(InputError):  # the plot says why there are no curves
        if evaluation.run.error > ROUGH:
            share = (
                f"{evaluation.run.error:.1%} of their peaks"
                if evaluation.run.error < 1
                else "their whole size"
            )
            warnings.append(f"The curves may be off by {share}. A shorter run is more exact.")
    return [Verdict(warning, "warn") for warning in warnings]


@plot(
    "closed-loop",
    "Closed-loop response",
    reads=COMPARED,
    explanation=Explanation(
        "The outputs are the true ones, without measurement noise, as changes from the operating point. "
        "The inputs are what the actuators deliver, before any load $d$ is added.\n\n"
        r"The verdict comes from how often $\det(I + GC)$ winds round the origin, with the unstable poles of "
        "plant and controller counted, and never from the curve. An unstable run is drawn until its growth "
        r"is plain. The peak sensitivity is the largest gain of $(I + GC)^{-1}$: up to about 2 is robust.",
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
        y=["Output", "Input"],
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
            if actuator is None:
                figure.line(
                    now.t,
                    now.r[:, k],
                    "Set-point",
                    at,
                    color=colors.REFERENCE,
                    dash="dot",
                    width=1.5,
                    legend=False,
                )
            for limit in _near_limits(actuator, now.u[:, k]) if actuator else ():
                figure.hline(limit, "limit", at, below=actuator is not None and limit == actuator.high)
            for shown in designs:
                if (run := shown.result) is not None:
                    values = run.u[:, k] + actuator.start if actuator else run.y[:, k]
                    t, values = (np.append(0, run.t), np.append(actuator.start if actuator else 0, values))
                    looks: dict[str, Any] = {"color": shown.color or color(k), "dash": shown.dash}
                    name = shown.label if shown.color else label
                    figure.line(t, values, name, at, legend=bool(shown.color) or not apart, **looks)
    if conditions := _conditions(study):
        corner = {"xref": "paper", "yref": "paper", "x": 1, "y": 1, "yshift": 18, "showarrow": False}
        figure.layout["annotations"].append(
            corner | {"text": conditions, "xanchor": "right", "yanchor": "bottom"}
        )
        figure.layout["margin"]["t"] = 44
    return figure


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
        "loads": evaluation.run.loads,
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
        "The integrals cover the whole run. Overshoot, rise time (10 to 90 %) and settling time (to within "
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
        rows.append(
            [signal.name, found.iae[i], found.itae[i], found.ise[i], *timing, evaluation.interaction[i]]
        )
    times = [with_unit(name, plant.time_unit) for name in ("Rise", "Settling")]
    sizes = np.stack([found.variation, np.abs(evaluation.run.u).max(axis=0)])
    moves = zip(plant.inputs, *np.where(sizes > 1e-6 * sizes[1].max(), sizes, 0.0), strict=True)
    error = evaluation.run.error
    accuracy = f"The simulation is accurate to about {format_number(max(error, 1e-6), 1)} of each peak."
    return [
        Table(["Output", "IAE", "ITAE", "ISE", "Overshoot (%)", *times, "Closed-loop interaction"], rows),
        Table(["Input", "Total variation", "Largest move"], [[s.label, tv, most] for s, tv, most in moves]),
        Text(accuracy),
    ]


def _summary(evaluation: Evaluation) -> list[Any]:
    found, stable = _figures(evaluation), evaluation.loop.stability.stable
    if found is None:
        return [Verdict("Unstable", "bad"), *[None] * 7]
    doubts = {
        "Cannot tell": not stable,
        "Ends on a limit": evaluation.pinned_inputs,
        "Fragile": evaluation.peaks.S > FRAGILE,
    }
    doubt = next((words for words, holds in doubts.items() if holds), "")
    steps = [step for step in found.steps if step]
    settling = [step.settling_time for step in steps if step.settling_time is not None]
    return [
        Verdict(doubt, "warn") if doubt else Verdict("Stable", "good"),
        found.iae.sum(),
        found.itae.sum(),
        found.variation.sum(),
        max((round(step.overshoot, 1) for step in steps), default=None),
        "has not settled" if len(settling) < len(steps) else max(settling, default=None),
        evaluation.peaks.S,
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
        "ITAE",
        "TV",
        "Overshoot (%)",
        settling,
        "Peak S",
        "Phase margin (°)",
    ]
    rows = [[shown.label, *shown.result] for shown in designs if shown.result]
    problems = [Verdict(f"{shown.label}: {shown.problem}", "warn") for shown in designs if shown.problem]
    return [
        Table(
            header,
            rows,
            "IAE, ITAE and TV are totals. Overshoot, settling and phase margin are the worst loop's.",
        ),
        *problems,
    ]
