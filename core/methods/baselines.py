"""Garrido's centralised inverted decoupling, and the filtered Smith predictor."""

from dataclasses import replace

from ..errors import InputError
from ..tuning.baselines import filtered_smith_predictor, integrating_loop, pole_placing_pi, predictor_filter
from ..tuning.half_rule import LagModel, step_model
from ..tuning.imc import own_elements
from ..tuning.loops import USE_A_PID
from ..tuning.rules import LEAST_LAG
from .imc import kept, stable_inverted_loops
from .knob import Knob, Values, scale_knob, speed_knob
from .method import Block, Design, DesignTask, Method, behind_decoupler, structure_notes
from .slowing import slowed_until_robust
from .textbook import first_speed, reduced, restored

LOOP = r"c_i(s) = \frac{1}{q_i(s)}\,\frac{k_i\,e^{-\theta_i s}}{s},\quad k_i = \frac{\pi}{2 A_m \theta_i}"
PREDICTOR = r"u = (I + C S)^{-1} C\,(r - F_r\,y),\quad S = G_n - F_r P_n"
FILTER = r"F_r(s) = \frac{b s + 1}{(T_f s + 1)^2},\quad b = T\left(1 - (1 - T_f/T)^2 e^{-d/T}\right)"
PRIMARY = r"K_p = \frac{2T/\tau_c - 1}{K},\quad T_i = \tau_c\,(2 - \tau_c/T)"
GAIN_MARGIN = 3.0  # which gives a phase margin of 60 degrees


def _garrido_start(task: DesignTask) -> Values:
    elements = own_elements(stable_inverted_loops(task, "Centralised inverted decoupling"))
    for i, (_, target) in elements.items():
        if not (target.dead_time or target.zeros):
            raise InputError(
                f"Loop {i + 1} has no dead time, so no gain margin sets its speed. "
                "Use IMC with inverted decoupling instead."
            )
    start = Values({("margin", i): GAIN_MARGIN for i in elements})
    return slowed_until_robust(METHODS[0], task, start, "margin")


def _garrido_knobs(task: DesignTask, start: Values) -> list[Knob]:
    margins = {i: start.number("margin", i) for i in task.loops("inverted").outputs}
    return [
        Knob("margin", i, "Gain margin Am", value, 1.5, max(10, 2 * value), main=True, least=0.1)
        for i, value in margins.items()
    ]


def _garrido(task: DesignTask, values: Values) -> Design:
    loops, blocks, notes = task.loops("inverted"), [], []
    for i, (own, target) in own_elements(loops).items():
        blocks.append(
            Block(f"Controller {i + 1}", integrating_loop(target, values.number("margin", i)) / own, i)
        )
        notes += kept(target, i)
    controllers = [block.expr for block in blocks]
    return behind_decoupler(loops, controllers, blocks, (LOOP,), notes, warnings=loops.decoupler.hazards)


def _predictor_start(task: DesignTask) -> Values:
    loops = task.loops("none")
    if not any(entry.delay for entry in loops.seen.entries):
        raise InputError(f"The plant has no dead time to predict. {USE_A_PID}")
    start = reduced(loops, "step", step_model)
    for i in loops.outputs:
        start["tau_c", i] = start["filter", i] = first_speed(restored("step", i, start))
    return slowed_until_robust(METHODS[1], task, start, "tau_c", "filter")


def _predictor_knobs(task: DesignTask, start: Values) -> list[Knob]:
    found, explained = (
        [],
        "It trades the recovery from loads against robustness, and leaves set-points alone.",
    )
    for i in task.loops("none").outputs:
        time = scale_knob("filter", i, "Filter time Tf", start.number("filter", i))
        found += [
            speed_knob(i, start.number("tau_c", i)),
            replace(time, main=True, unit="time", help=explained),
        ]
    return found


def _predictor(task: DesignTask, values: Values) -> Design:
    loops, primaries, filters, blocks = task.loops("none"), [], [], []
    for i, seen in loops.elements.items():
        fit = restored("step", i, values)
        model = LagModel(fit.gain, seen.delay, max(fit.lag, LEAST_LAG * fit.dead_time))
        primaries.append(pid := pole_placing_pi(model, values.number("tau_c", i)))
        filters.append(predictor_filter(model, values.number("filter", i)))
        blocks += [
            Block(f"Primary controller {i + 1}", pid.expr, i, (("Kp", pid.kp), ("Ti", pid.ti), ("b", pid.b))),
            Block(f"Predictor's filter {i + 1}", filters[-1], i),
        ]
    feedback, reference = (
        loops.spread(part) for part in filtered_smith_predictor(loops.seen, primaries, filters)
    )
    return Design(feedback, tuple(blocks), (PREDICTOR, FILTER), structure_notes(loops), reference=reference)


METHODS = (
    Method(
        "garrido",
        "Centralised inverted decoupling (Garrido)",
        "From research papers",
        "After Garrido, Vázquez and Morilla (2013); rebuilt from its description, not from their paper. "
        "Behind the inverted decoupler each controller turns its own element $q_i$ into an integrator with "
        "the same dead time, whose gain follows from the gain margin $A_m$. It cancels the plant's lags, so "
        "a load dies out no faster than in open loop.",
        (LOOP,),
        _garrido_start,
        _garrido_knobs,
        _garrido,
        "inverted",
    ),
    Method(
        "filtered-smith",
        "Filtered Smith predictor",
        "From research papers",
        "The general form that Santos, Torrico and Normey-Rico (2016) use; the tuning is ours. $P_n$ is the "
        "model and $G_n$ the same without dead times. Each primary PI places a double pole for its own "
        "element, taken as a lag $T$ with the dead time $d$. The filter $F_r$ takes that lag out of the "
        "response to a load, which an ordinary Smith predictor cannot. It uses no decoupler.",
        (PREDICTOR, FILTER, PRIMARY),
        _predictor_start,
        _predictor_knobs,
        _predictor,
        "none",
    ),
)
