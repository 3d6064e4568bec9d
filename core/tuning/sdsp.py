"""The simplified-decoupling Smith predictor of Chuong et al. (2019), with fractional or integer models."""

from dataclasses import replace
from functools import partial

from ..errors import InputError
from ..models import Expr, S, polynomial
from . import reduction
from .defaults import slowed_until_robust
from .loops import Problem, require_settling
from .predictor import SMITH, nominal_loop, with_predictor
from .reduction import Reduced
from .result import Block, Design, Knob, Method, Values, choice_knob, rounded, scale_knob
from .sampling import response_time

PRIMARY = (
    r"g_{ci}(s) = \frac{K_c}{s^{\sigma}}\left(1 + \frac{1}{\tau_I s^{\lambda}} + \tau_D s^{\mu}\right)"
    r"\frac{1}{\tau_F s + 1}"
)
INTEGER_PRIMARY = r"g_{ci}(s) = K_c\left(1 + \frac{1}{\tau_I s} + \tau_D s\right)\frac{1}{\tau_F s + 1}"
MODEL = r"\bar q_{io}(s) = \frac{K}{\tau_2 s^{\alpha_2} + \tau_1 s^{\alpha_1} + 1}"
INTEGER_MODEL = r"\bar q_{io}(s) = \frac{K}{\tau_2 s^2 + \tau_1 s + 1}"
RULES = (
    r"\tau_I = \tau_1,\quad \lambda = \alpha_1,\quad \sigma = 1 - \alpha_1",
    r"\tau_2 = 0:\quad K_c = \frac{\tau_1}{K \tau_c},\quad \tau_D = \tau_F = 0",
    r"\tau_2 > 0:\quad K_c = \frac{\tau_1}{2 K \tau_c},\quad \tau_D = \frac{\tau_2}{\tau_1},\quad "
    r"\mu = \alpha_2 - \alpha_1,\quad \tau_F = \frac{\tau_c}{2}",
)


def fsdsp_controller(model: Reduced, tau_c: float) -> tuple[Expr, dict[str, float]]:
    """The primary controller for the closed loop 1/(tau_c s + 1), squared for form (13); its settings."""
    second = model.form == "second"
    settings = {"Kc": model.tau1 / (model.gain * tau_c * (2 if second else 1)), "τI": model.tau1}
    settings |= {"λ": model.alpha1, "σ": 1 - model.alpha1}
    controller = model.expr.undelayed() ** -1 / (tau_c * S)
    if second:
        settings |= {"τD": model.tau2 / model.tau1, "μ": model.alpha2 - model.alpha1, "τF": tau_c / 2}
        controller /= 2 * polynomial([(1.0, tau_c / 2), (0.0, 1.0)])
    return controller, settings


def speed_knob(loop: int, value: float) -> Knob:
    knob = scale_knob("tau_c", loop, "Closed-loop time constant τc", rounded(value, 2))
    return replace(knob, main=True, unit="time", help="Smaller is faster; larger is more robust.")


def _defaults(fractional: bool, problem: Problem) -> list[Knob]:
    require_settling(problem.plant, "A Smith predictor")
    loops = problem.loops("simplified")
    loops.require_usable()
    forms = {i: reduction.better_form(seen, fractional) for i, seen in loops.elements.items()}
    models = {i: reduction.fit(loops.elements[i], form, fractional) for i, form in forms.items()}
    times = {i: response_time(m.expr) / (2 if m.form == "second" else 1) for i, m in models.items()}
    options = {"first": "One lag term", "second": "Two lag terms"}
    typed = "A model of either form to use in place of the fit. Leave it empty for the fit."

    def knobs_at(slower: float) -> list[Knob]:
        return [
            knob
            for i in loops.outputs
            for knob in (
                speed_knob(i, slower * times[i]),
                choice_knob("form", i, "Form of the reduced model", forms[i], options),
                Knob("model", i, "Reduced model", "", kind="text", help=typed),
            )
        ]

    return slowed_until_robust(problem, knobs_at, partial(_build, fractional))


def _model(seen: Expr, fractional: bool, values: Values, loop: int) -> Reduced:
    typed = values.element("model", loop)
    if typed is None:
        return reduction.fit(seen, "first" if values.text("form", loop) == "first" else "second", fractional)
    model = reduction.as_reduced(typed)
    if model is None or not (fractional or model.is_integer):
        form = "T2*s^a2 + T1*s^a1 + 1), with a1 ≤ 1 < a2 ≤ 2" if fractional else "T2*s^2 + T1*s + 1)"
        raise InputError(
            f"The reduced model of loop {loop + 1} must have the form K*exp(-L*s)/({form}, where T1 is "
            "positive and the T2 term may be left out. Leave it empty to use the fit."
        )
    return model


def _build(fractional: bool, problem: Problem, values: Values) -> Design:
    loops = problem.loops("simplified")
    blocks, primaries, fits = [], [], []
    for i, seen in loops.elements.items():
        model = _model(seen, fractional, values, i)
        primary, settings = fsdsp_controller(model, values.number("tau_c", i))
        shown = tuple(item for item in settings.items() if fractional or item[0] not in ("λ", "σ", "μ"))
        blocks += [
            Block(f"Primary controller {i + 1}", primary, i, shown),
            Block(f"Predictor's model {i + 1}", model.expr, i),
        ]
        primaries.append(primary)
        fits.append(reduction.compared(i, seen, model.expr))
    models = [found.model for found in fits]
    return Design(
        loops.whole([with_predictor(c, q) for c, q in zip(primaries, models, strict=True)]),
        (*blocks, *loops.blocks),
        (loops.form, SMITH, PRIMARY if fractional else INTEGER_PRIMARY),
        loops.notes,
        reduction.poor_fits(fits),
        tuple(fits),
        nominal_loop(primaries, models) if len(models) == problem.plant.shape[0] else None,
    )


METHODS = (
    Method(
        "f-sdsp",
        "Fractional Smith predictor (Chuong)",
        "Simplified decoupler, fractional reduced models and a Smith predictor for each loop.",
        "Behind the simplified decoupler each loop's element is reduced to a fractional lag with dead time, "
        "by fitting its step response. A Smith predictor takes the dead time out of the loop, and the "
        r"primary controller inverts the rest, so that the closed loop is a lag of time constant $\tau_c$ "
        "(twice over for two lag terms). The error of the reduction stays in the true loop.",
        (MODEL, PRIMARY, *RULES, SMITH),
        partial(_defaults, True),
        partial(_build, True),
        "simplified",
    ),
    Method(
        "sdsp",
        "Integer Smith predictor",
        "The fractional Smith predictor's structure, with first- and second-order models.",
        "The baseline for the fractional Smith predictor: the same decoupler, predictors and rules, with "
        "the orders held at 1 and 2, so that the primary controllers are an ordinary PI or PID.",
        (INTEGER_MODEL, INTEGER_PRIMARY, SMITH),
        partial(_defaults, False),
        partial(_build, False),
        "simplified",
    ),
)
