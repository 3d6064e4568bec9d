"""The controller written out, and the reduced models that it rests on."""

from core.methods import METHODS, Design
from core.study import Study
from core.study.design import design

from ..blocks import Block, Explanation, Formula, Table, Text, format_number
from ..figures import Figure, colors
from ..views import panel, plot
from .search import searched

READS = ("plant", "-plant.name", "structure", "control")
MAX_TYPESET = 60  # terms; a longer block is only named


def _design(study: Study) -> Design:
    return design(study.plant.model, study.structure, searched(study.plant.model, study.control))


@panel("controller", "The controller", reads=READS)
def written_out(study: Study) -> list[Block]:
    made, method = _design(study), METHODS[study.control.method]
    rows = [
        [
            block.label,
            Formula(block.expr.latex()) if block.expr.size <= MAX_TYPESET else f"{block.expr.size:,} terms",
            ", ".join(f"{name} = {format_number(value)}" for name, value in block.parameters),
        ]
        for block in made.blocks
    ]
    blocks: list[Block] = [
        *map(Formula, made.form),
        Table(["Block", "Transfer function", "Parameters"], rows),
    ]
    blocks += map(Text, made.notes)
    best = study.control.best
    if method.key == "best" and best and best.trials:
        tried = [[one.structure, one.iae or "cannot meet the limits"] for one in best.trials]
        caption = "IAE of the scenario under the actuator limits, outputs scaled alike." * bool(
            best.ranked_under
        )
        blocks.append(Table(["Structure tried", "Least IAE"], tried, caption))
    return [*blocks, Explanation(method.explanation, *method.equations)]


@plot(
    "reduction",
    "What each loop sees, and the reduced model that it is tuned on",
    reads=READS,
    explanation=Explanation(
        "Behind the decoupler each loop sees a sum of differently delayed terms. The tuning rules need a "
        "simple model, which is fitted to its step response. What the fit misses is a model error that "
        "the Smith predictor has to live with.",
        r"\bar q(s) = \frac{K e^{-\theta s}}{\tau_2 s^{\alpha_2} + \tau_1 s^{\alpha_1} + 1}",
    ),
)
def reduction(study: Study) -> Figure | None:
    fits = _design(study).reductions
    if not fits:
        return None
    titles = [[f"{study.plant.outputs[fit.loop].label}: RMS error {fit.error:.1%}" for fit in fits]]
    figure = Figure(1, len(fits), study.plant.time_label, "Step response", titles, height=340)
    for k, fit in enumerate(fits):
        figure.line(fit.t, fit.seen_step, "Seen by the loop", (0, k), color=colors.MEASURED, width=4)
        figure.line(fit.t, fit.model_step, "Reduced model", (0, k), color=colors.MODEL)
    return figure
