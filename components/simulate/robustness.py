"""Sensitivity, and robust stability under multiplicative output uncertainty."""

from typing import Any

import numpy as np

from core.evaluation import Evaluation
from core.models import Real
from core.robustness import mu_curve, mu_upper_bound
from core.study import Study
from core.study.plant import parsed

from .. import widgets
from ..blocks import Block, Button, Explanation, Table, Verdict, format_number
from ..figures import Figure, colors
from ..views import controls, field, panel, plot
from .designs import COMPARED, CURRENT, compared, current
from .verdict import on_model, try_worst_case

UNCERTAINTY = ("bench.weight", "bench.uncertainty", "bench.scaled")
STRUCTURES = {"full": "Full: errors mix the outputs", "diagonal": "Diagonal: each output alone"}


@controls("uncertainty-controls", reads=UNCERTAINTY)
def uncertainty(study: Study) -> list[Any]:
    weight = widgets.text(
        field(study, "bench.weight"),
        "Relative error of the outputs, W(s)",
        placeholder=study.bench.chosen.weight if study.bench.chosen else "",
    )
    structure = widgets.select(field(study, "bench.uncertainty"), "Structure", STRUCTURES)
    return [widgets.row(weight, structure)]


@controls("sensitivity-controls", reads=("plant.text", "bench.scaled"))
def scaling(study: Study) -> list[Any]:
    switch = widgets.switch(field(study, "bench.scaled"), "Scale the outputs so that no unit sways S and T")
    return [switch] if study.plant.shape[0] > 1 else []


@panel("worst-case", reads=CURRENT)
def worst_case(study: Study) -> list[Block]:
    judged = on_model(study)
    if judged.worst_case is None:
        return []
    case = judged.worst_case.text([signal.name for signal in study.plant.inputs])
    effect = (
        f"the peak of S is {judged.worst_peak_S:.2f}"
        if judged.worst_peak_S < np.inf
        else "it may be unstable"
    )
    text = f"Of all errors of 20 % in the gains and dead times, the worst is {case}: {effect}."
    return [Verdict(text), Button("Use it as the true plant", try_worst_case.bind())]


def mu_curves(study: Study, evaluation: Evaluation) -> tuple[Real, Real, Real | None]:
    """Frequencies, mu of the true loop, and mu by Chuong's (40) if the design has reduced models."""
    omega, complementary = evaluation.complementary
    weight = parsed(study.bench.value("weight", study.plant.model))
    true, nominal = mu_curve(weight, omega, complementary, study.bench.uncertainty), evaluation.design.nominal
    return omega, true, None if nominal is None else mu_curve(weight, omega, nominal(1j * omega))


def _bound(study: Study) -> str:
    if study.bench.uncertainty == "full":
        return "one full complex block, exact"
    return f"diagonal complex errors, {'exact' if study.plant.shape[0] <= 2 else 'an upper bound'}"


@panel("robust-verdict", reads=(*CURRENT, *UNCERTAINTY))
def verdict(study: Study) -> list[Block]:
    evaluation = current(study)
    if not evaluation.loop.stability.stable:
        return [Verdict("These curves measure robustness only for a loop that is known to be stable.", "bad")]
    _, true, nominal = mu_curves(study, evaluation)
    peak = float(np.nanmax(true))
    figure = f"μΔ peaks at {format_number(peak, 3)} ({_bound(study)})"
    if nominal is not None:
        figure += (
            f"; Chuong's (40), which leaves out the reduction error, gives {format_number(nominal.max(), 3)}"
        )
    if peak < 1:
        return [Verdict(f"The loop stays stable under every error up to W: {figure}.", "good")]
    return [Verdict(f"An error smaller than W may make the loop unstable: {figure}.", "warn")]


@plot(
    "mu",
    "Structured singular value μΔ",
    reads=(*COMPARED, *UNCERTAINTY),
    explanation=Explanation(
        r"The true plant is taken to be $(I + W\Delta)\,G$ for any stable $\Delta$ of gain up to 1. A stable "
        r"loop stays stable for all of them exactly when the structured singular value $\mu_\Delta$ is below "
        r"1 at every frequency. It has nothing to do with the derivative order $\mu$. For a full $\Delta$ it "
        "is the largest singular value. For a diagonal one it is that value after scaling, which is "
        "exact for two outputs and an upper bound for more.\n\n"
        "Equation (40) of Chuong et al. uses the reduced models $Q$ and $Q_0$ in place of the plant.",
        r"\mu_\Delta\left[W\,GC\,(I + GC)^{-1}\right] < 1",
        r"(40)\colon\ \mu_\Delta\left[W\,Q\,G_c\,(I + Q_0 G_c)^{-1}\right] < 1",
    ),
)
def mu(study: Study) -> Figure:
    figure = Figure(x=study.plant.frequency_label, y=f"μΔ ({_bound(study)})", log_x=True)
    figure.hline(1, "limit of robust stability")
    top, drawn = 1.0, current(study).omega
    for k, shown in enumerate(compared(study, lambda evaluation: mu_curves(study, evaluation))):
        if shown.result:
            omega, true, nominal = shown.result
            top = max(top, float(np.nanmax(true)))
            figure.line(
                omega,
                true,
                shown.label if shown.color else "True loop",
                color=colors.series(k),
                dash=shown.dash,
            )
            if nominal is not None and k == 0:
                figure.line(omega, nominal, "Reduced models, by (40)", color=colors.REFERENCE, dash="dash")
    figure.axes(x={"range": np.log10(drawn[[0, -1]]).tolist()}, y={"range": [0, 1.12 * top]})
    return figure


@plot(
    "sensitivity",
    "Sensitivity",
    reads=(*COMPARED, "bench.scaled"),
    explanation=Explanation(
        "The largest singular values of three closed-loop matrices. $S$ carries disturbances to the outputs, "
        "$T$ carries set-points and noise to the outputs, and $CS$ carries them to the inputs. Unless you "
        "switch it off, $S$ and $T$ are taken under the best scaling of the outputs, so that their units do "
        "not matter.",
        r"S = (I + GC)^{-1}, \qquad T = I - S",
    ),
)
def sensitivity(study: Study) -> Figure:
    titles = [["S: disturbance to output", "T: set-point to output", "CS: set-point to input"]]
    figure = Figure(
        1, 3, study.plant.frequency_label, "Largest gain", titles, log_x=True, log_y=True, height=340
    )
    for k, shown in enumerate(compared(study, lambda evaluation: evaluation.sensitivities)):
        if found := shown.result:
            for column, values in enumerate((found.S, found.T, found.CS)):
                figure.line(
                    found.omega,
                    mu_upper_bound(values, "diagonal" if study.bench.scaled and column < 2 else "full"),
                    shown.label,
                    (0, column),
                    color=colors.series(k),
                    dash=shown.dash,
                )
    return figure


@panel("peaks", "Peaks", reads=(*COMPARED, *UNCERTAINTY))
def peaks(study: Study) -> list[Block]:
    def row(evaluation: Evaluation) -> list[Any]:
        if not evaluation.loop.stability.stable:
            return [None] * 4
        plain, judged = evaluation.peaks, evaluation.assessment
        of_s, of_t = (
            (judged.peak_S, judged.curves.T.max())
            if study.bench.scaled and judged.curves
            else (plain.S, plain.T)
        )
        return [of_s, of_t, plain.CS, np.nanmax(mu_curves(study, evaluation)[1])]

    rows = [[shown.label, *shown.result] for shown in compared(study, row) if shown.result]
    return [Table(["Design", "Peak of S", "Peak of T", "Peak of CS", "Peak of μΔ"], rows)]
