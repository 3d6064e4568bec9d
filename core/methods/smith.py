"""The simplified-decoupling Smith predictor of Chuong et al. (2019), with fractional or integer models."""

from functools import partial

from ..errors import InputError
from ..tuning import reduction
from ..tuning.loops import Loops, require_settling
from ..tuning.predictor import fsdsp_controller, nominal_loop, with_predictor
from ..tuning.reduction import Reduced
from ..tuning.sampling import response_time
from .knob import Knob, Values, choice_knob, speed_knob
from .method import Block, Design, DesignTask, Method, behind_decoupler
from .slowing import slowed_until_robust

SMITH = r"c_i(s) = \frac{g_{ci}(s)}{1 + g_{ci}(s)\,\bar q_{io}(s)\,(1 - e^{-\theta_i s})}"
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


def fitted_models(loops: Loops, fractional: bool) -> Values:
    """For each loop the fit of either form, as text, and the form to start with."""
    found = Values()
    for i, seen in loops.elements.items():
        found["form", i] = reduction.better_form(seen, fractional)
        found["first", i] = reduction.fit(seen, "first", fractional).expr.text()
        found["second", i] = reduction.fit(seen, "second", fractional).expr.text()
    return found


def _start(fractional: bool, task: DesignTask) -> Values:
    require_settling(task.plant, "A Smith predictor")
    loops = task.loops("simplified")
    loops.require_usable()
    start = fitted_models(loops, fractional)
    for (
        i,
        seen,
    ) in loops.elements.items():  # the same speed for both kinds of model, so that they compare fairly
        start["tau_c", i] = response_time(seen) / (2 if start["form", i] == "second" else 1)
    return slowed_until_robust(METHODS[0 if fractional else 1], task, start, "tau_c")


def _knobs(task: DesignTask, start: Values) -> list[Knob]:
    options = {"first": "One lag term", "second": "Two lag terms"}
    typed = "A model of either form to use in place of the fit. Leave it empty for the fit."
    return [
        knob
        for i in task.loops("simplified").outputs
        for knob in (
            speed_knob(i, start.number("tau_c", i)),
            choice_knob("form", i, "Form of the reduced model", start.text("form", i), options),
            Knob("model", i, "Reduced model", "", kind="text", help=typed),
        )
    ]


def _model(fractional: bool, values: Values, loop: int) -> Reduced:
    given = values.element("model", loop) or values.element(values.text("form", loop), loop)
    model = None if given is None else reduction.as_reduced(given)
    if model is None or not (fractional or model.is_integer):
        form = "T2*s^a2 + T1*s^a1 + 1), with a1 ≤ 1 < a2 ≤ 2" if fractional else "T2*s^2 + T1*s + 1)"
        raise InputError(
            f"The reduced model of loop {loop + 1} must have the form K*exp(-L*s)/({form}, where T1 is "
            "positive and the T2 term may be left out. Leave it empty to use the fit."
        )
    return model


def _settings(model: Reduced, tau_c: float, fractional: bool) -> tuple[tuple[str, float], ...]:
    """The primary controller in the paper's notation."""
    second = model.form == "second"
    found = {"Kc": model.tau1 / (model.gain * tau_c * (2 if second else 1)), "τI": model.tau1}
    found |= {"λ": model.alpha1, "σ": 1 - model.alpha1}
    if second:
        found |= {"τD": model.tau2 / model.tau1, "μ": model.alpha2 - model.alpha1, "τF": tau_c / 2}
    return tuple(item for item in found.items() if fractional or item[0] not in ("λ", "σ", "μ"))


def _build(fractional: bool, task: DesignTask, values: Values) -> Design:
    loops = task.loops("simplified")
    blocks, primaries, fits = [], [], []
    for i, seen in loops.elements.items():
        model, tau_c = _model(fractional, values, i), values.number("tau_c", i)
        primary = fsdsp_controller(model, tau_c)
        blocks += [
            Block(f"Primary controller {i + 1}", primary, i, _settings(model, tau_c, fractional)),
            Block(f"Predictor's model {i + 1}", model.expr, i),
        ]
        primaries.append(primary)
        fits.append(reduction.compared(i, seen, model.expr))
    models = [found.model for found in fits]
    return behind_decoupler(
        loops,
        [with_predictor(c, q) for c, q in zip(primaries, models, strict=True)],
        blocks,
        (SMITH, PRIMARY if fractional else INTEGER_PRIMARY),
        warnings=reduction.poor_fits(fits),
        reductions=tuple(fits),
        nominal=nominal_loop(primaries, models) if len(models) == task.plant.shape[0] else None,
    )


METHODS = (
    Method(
        "f-sdsp",
        "Fractional Smith predictor (Chuong)",
        "From research papers",
        "Behind the simplified decoupler each loop's element is reduced to a fractional lag with dead time, "
        "by fitting its step response. A Smith predictor takes the dead time out of the loop, and the "
        r"primary controller inverts the rest, so that the closed loop is a lag of time constant $\tau_c$ "
        "(twice over for two lag terms). The error of the reduction stays in the true loop.",
        (MODEL, PRIMARY, *RULES, SMITH),
        partial(_start, True),
        _knobs,
        partial(_build, True),
        "simplified",
    ),
    Method(
        "sdsp",
        "Integer Smith predictor",
        "From research papers",
        "The baseline for the fractional Smith predictor: the same decoupler, predictors and rules, with "
        "the orders held at 1 and 2, so that the primary controllers are an ordinary PI or PID.",
        (INTEGER_MODEL, INTEGER_PRIMARY, SMITH),
        partial(_start, False),
        _knobs,
        partial(_build, False),
        "simplified",
    ),
)
