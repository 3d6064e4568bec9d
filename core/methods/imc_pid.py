"""The IMC rules for a PI or PID controller, as Ramzi, Youlal and Haloua use them (their equation 17)."""

from dataclasses import replace

from ..errors import InputError
from ..tuning import reduction
from ..tuning.loops import USE_A_PID, Loops, require_settling
from ..tuning.reduction import Reduced
from ..tuning.rules import imc_pid
from .by_hand import filter_knob, pid_design, weight_knobs
from .knob import DAMAGED, Knob, Values, choice_knob, scale_knob
from .method import Design, DesignTask, Method
from .slowing import slowed_until_robust

RULES = (
    r"K_p = \frac{2T + D}{2K(D + \beta)},\quad K_i = \frac{1}{K(D + \beta)},\quad "
    r"K_d = \frac{T D}{2K(D + \beta)}"
)


def first_order_fits(loops: Loops) -> Values:
    """What each loop sees as a lag with dead time, in text."""
    found = Values()
    for i, seen in loops.elements.items():
        model = reduction.fit(seen, "first", False)
        if not model.tau1 + model.theta:
            raise InputError(f"Loop {i + 1} sees a pure gain, for which the rule has no PID. {USE_A_PID}")
        found["first", i] = model.expr.text()
    return found


def stored_fit(values: Values, loop: int) -> Reduced:
    element = values.element("first", loop)
    model = None if element is None else reduction.as_reduced(element)
    if model is None or not model.tau1 + model.theta:
        raise InputError(DAMAGED)
    return model


def _start(task: DesignTask) -> Values:
    require_settling(task.plant, "The IMC rule")
    loops = task.loops()
    loops.require_usable()
    start = first_order_fits(loops)
    for i in loops.outputs:
        model = stored_fit(start, i)
        start["beta", i] = max(model.tau1 / 4, model.theta)
    return slowed_until_robust(METHODS[0], task, start, "beta")


def _knobs(task: DesignTask, start: Values) -> list[Knob]:
    found, explained = [], "The time constant of the IMC filter. Smaller is faster; larger is more robust."
    for i in task.loops().outputs:
        beta = scale_knob("beta", i, "Filter time β", start.number("beta", i))
        found += [
            replace(beta, main=True, unit="time", help=explained),
            choice_knob("terms", i, "Terms", "pid", {"pid": "PID", "pi": "PI"}),
            *weight_knobs(i),
            filter_knob(i),
        ]
    return found


def _build(task: DesignTask, values: Values) -> Design:
    loops = task.loops()
    pids, fits, hasty = [], [], []
    for i, seen in loops.elements.items():
        model, beta = stored_fit(values, i), values.number("beta", i)
        pid = imc_pid(model, beta)
        pid = replace(pid, n=values.number("n", i), b=values.number("b", i), c=values.number("c", i))
        pids.append(pid if values.text("terms", i) == "pid" else replace(pid, td=0.0))
        fits.append(reduction.compared(i, seen, model.expr))
        if beta < (least := max(0.2 * model.tau1, 0.25 * model.theta)):
            hasty.append(
                f"In loop {i + 1}, β is below the {least:.3g} that the rule asks for: 0.2 T and 0.25 D."
            )
    warnings = (*hasty, *reduction.poor_fits(fits))
    return pid_design(loops, pids, (RULES,), warnings=warnings, reductions=tuple(fits))


METHODS = (
    Method(
        "imc-pid",
        "IMC rules for PI and PID (Ramzi)",
        "Rules from the textbooks",
        r"What each loop sees is fitted by $K e^{-Ds}/(Ts + 1)$, unless it has that form already. The rules "
        r"follow from internal model control with a first-order approximation of the dead time; $\beta$ "
        r"should exceed $0.2\,T$ and $0.25\,D$. The PI controller has the same $K_p$ and $K_i$, without the "
        "derivative. The loop itself is simulated on the exact plant.",
        (RULES,),
        _start,
        _knobs,
        _build,
    ),
)
