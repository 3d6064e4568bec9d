"""The rules that courses teach: SIMC, AMIGO, Ziegler-Nichols and Luyben's BLT."""

import math
from collections.abc import Callable
from dataclasses import astuple, replace

from ..errors import InputError
from ..models import Expr
from ..tuning import reduction, rules
from ..tuning.half_rule import LagModel, half_rule, step_model
from ..tuning.loops import USE_A_PID, Loops
from ..tuning.pid import Pid
from ..tuning.result import rounded
from ..tuning.sampling import response_time
from .by_hand import filter_knob, pid_design, weight_knobs
from .knob import DAMAGED, Knob, Values, choice_knob, scale_knob
from .method import Block, Design, DesignTask, Method
from .slowing import in_loop, slowed_until_robust

SIMC = r"K_c = \frac{T_1}{K(\tau_c + \theta)},\quad T_i = \min\{T_1,\ 4(\tau_c + \theta)\},\quad T_d = T_2"
AMIGO_PID = (
    r"\text{PID:}\quad K_p = \frac{0.2 + 0.45\,T/L}{K},\quad T_i = \frac{0.4L + 0.8T}{L + 0.1T}L,\quad "
    r"T_d = \frac{0.5LT}{0.3L + T}"
)
AMIGO_PI = (
    r"\text{PI:}\quad K_p = \frac{0.15}{K} + \left(0.35 - \frac{LT}{(L + T)^2}\right)\frac{T}{KL},\quad "
    r"T_i = 0.35L + \frac{13LT^2}{T^2 + 12LT + 7L^2}"
)
ZIEGLER_NICHOLS = (
    r"\text{PID:}\ \ K_p = 0.6K_u,\ T_i = P_u/2,\ T_d = P_u/8 \qquad "
    r"\text{PI:}\ \ K_p = K_u/2.2,\ T_i = P_u/1.2"
)
BLT = (
    r"K_p = \frac{K_u}{2.2F},\quad T_i = \frac{F P_u}{1.2},\quad "
    r"\max_\omega 20\log_{10}\left|\frac{W}{1 + W}\right| = 2n,\quad W = \det(I + GC) - 1"
)
ALONE = "The rule tunes each loop as if the others were open."
INTEGRATOR = -1.0  # stands for an infinite lag, which a study cannot store
PARTS = ("gain", "dead", "lag", "lag2")


def stored(name: str, loop: int, model: LagModel) -> Values:
    numbers = (INTEGRATOR if x == math.inf else rounded(x, 6) for x in astuple(model))
    return Values({(f"{name}_{part}", loop): x for part, x in zip(PARTS, numbers, strict=True)})


def restored(name: str, loop: int, values: Values) -> LagModel:
    gain, dead, *lags = (values.number(f"{name}_{part}", loop) for part in PARTS)
    if not gain or dead < 0 or not (dead or lags[0]):
        raise InputError(DAMAGED)
    return LagModel(gain, dead, *(math.inf if time < 0 else time for time in lags))


def reduced(loops: Loops, name: str, reduce: Callable[[Expr], LagModel]) -> Values:
    """Each loop's simple model, under this name."""
    loops.require_usable()
    found = Values()
    for i, seen in loops.elements.items():
        with in_loop(i):
            model = reduce(seen)
            if not (model.lag or model.dead_time):
                raise InputError(f"It sees a pure gain, for which the rule has no setting. {USE_A_PID}")
        found |= stored(name, i, model)
    return found


def first_speed(model: LagModel) -> float:
    """The dead time, which is the usual closed-loop time constant; without one, a moderate speed."""
    finite = [time for time in (model.second_lag, model.lag) if 0 < time < math.inf]
    return model.dead_time or (response_time(LagModel(1.0, 0.0, finite[0]).expr) if finite else 1.0)


def _terms_knob(value: str) -> Knob:
    return replace(choice_knob("terms", None, "Terms", value, {"pi": "PI", "pid": "PID"}), main=True)


def _fine_knobs(pids: dict[int, Pid]) -> list[Knob]:
    return [knob for i, pid in pids.items() for knob in (*weight_knobs(i, pid.b, pid.c), filter_knob(i))]


def _design(
    task: DesignTask, values: Values, pids: dict[int, Pid], equation: str, models: dict[int, LagModel]
) -> Design:
    """With the filter and the weights as they are set, and each model that the rule used."""
    loops = task.loops()
    set_up = [replace(pid, **{key: values.number(key, i) for key in "bcn"}) for i, pid in pids.items()]  # type: ignore[arg-type]
    fits = [reduction.compared(i, loops.elements[i], m.expr) for i, m in models.items() if not m.integrates]
    alone = () if loops.decoupler.exact or len(pids) == 1 or equation == BLT else (ALONE,)
    made = pid_design(
        loops, set_up, (equation,), notes=alone, warnings=reduction.poor_fits(fits), reductions=tuple(fits)
    )
    used = [Block(f"Simple model {i + 1}", model.expr, i) for i, model in models.items()]
    return replace(made, blocks=(*made.blocks, *used))


def _simc_start(task: DesignTask) -> Values:
    loops = task.loops()
    start = reduced(loops, "pid", lambda seen: half_rule(seen, 2))
    twice = any(restored("pid", i, start).second_lag == math.inf for i in loops.outputs)
    start |= reduced(loops, "pi", lambda seen: half_rule(seen, 2 if twice else 1))
    for i in loops.outputs:
        start |= {
            (f"{terms}_usual", i): rounded(first_speed(restored(terms, i, start)), 6)
            for terms in ("pi", "pid")
        }
        start["ratio", i] = 1.0
    return start if len(loops.outputs) == 1 else slowed_until_robust(METHODS[0], task, start, "ratio")


def _simc_knobs(task: DesignTask, start: Values) -> list[Knob]:
    outputs = task.loops().outputs
    speeds = [scale_knob("ratio", i, "Slowness τc/θ", start.number("ratio", i)) for i in outputs]
    fine = _fine_knobs(dict.fromkeys(outputs, Pid(1, 1, c=0.0)))
    return [_terms_knob("pi"), *(replace(knob, main=True) for knob in speeds), *fine]


def _simc(task: DesignTask, values: Values) -> Design:
    terms, models, pids, notes = values.text("terms"), {}, {}, []
    for i in task.loops().outputs:
        models[i], usual = restored(terms, i, values), values.number(f"{terms}_usual", i)
        tau_c = values.number("ratio", i) * usual
        pids[i] = rules.simc(models[i], tau_c)
        without = (
            "" if models[i].dead_time else f" It has no dead time, so {usual:.3g} stands in for θ in τc/θ."
        )
        notes.append(f"Loop {i + 1} has τc = {tau_c:.4g}.{without}")
    made = _design(task, values, pids, SIMC, models)
    return replace(made, notes=(*made.notes, *notes))


def _amigo_pids(task: DesignTask, values: Values, derivative: bool) -> dict[int, Pid]:
    found = {}
    for i in task.loops().outputs:
        with in_loop(i):
            found[i] = rules.amigo(restored("step", i, values), derivative)
    return found


def _amigo(task: DesignTask, values: Values) -> Design:
    derivative = values.text("terms") == "pid"
    models = {i: restored("step", i, values) for i in task.loops().outputs}
    return _design(
        task, values, _amigo_pids(task, values, derivative), AMIGO_PID if derivative else AMIGO_PI, models
    )


def _ultimate_points(task: DesignTask) -> Values:
    loops, found = task.loops(), Values()
    loops.require_usable()
    for i, seen in loops.elements.items():
        with in_loop(i):
            found["ku", i], found["pu", i] = (rounded(x, 6) for x in rules.ultimate_point(seen))
    return found


def _from_ultimate(task: DesignTask, values: Values, derivative: bool) -> dict[int, Pid]:
    points = {i: (values.number("ku", i), values.number("pu", i)) for i in task.loops().outputs}
    if any(period <= 0 for _, period in points.values()):
        raise InputError(DAMAGED)
    return {i: rules.ziegler_nichols(*point, derivative) for i, point in points.items()}


def _with_ultimate(made: Design, values: Values) -> Design:
    points = [
        f"Loop {i + 1} alone oscillates at the gain Ku = {gain:.4g}, with the period Pu = "
        f"{values['pu', i]:.4g}."
        for (key, i), gain in values.items()
        if key == "ku" and i is not None
    ]
    return replace(made, notes=(*made.notes, *points))


def _ziegler_nichols(task: DesignTask, values: Values) -> Design:
    pids = _from_ultimate(task, values, values.text("terms") == "pid")
    return _with_ultimate(_design(task, values, pids, ZIEGLER_NICHOLS, {}), values)


def _blt_start(task: DesignTask) -> Values:
    start = _ultimate_points(task)
    pids = list(_from_ultimate(task, start, False).values())
    return Values(start | {("factor", None): rounded(rules.blt_factor(task.loops().seen, pids), 4)})


def _blt_knobs(task: DesignTask, start: Values) -> list[Knob]:
    factor, explained = start.number("factor"), "It starts where the log modulus is met. Larger is slower."
    detuning = Knob("factor", None, "Detuning F", factor, 1, rounded(3 * factor, 1), main=True, least=0.1)
    return [replace(detuning, help=explained), *_fine_knobs(_from_ultimate(task, start, False))]


def _blt(task: DesignTask, values: Values) -> Design:
    factor = values.number("factor")
    pids = {i: rules.detuned(pid, factor) for i, pid in _from_ultimate(task, values, False).items()}
    return _with_ultimate(_design(task, values, pids, BLT, {}), values)


METHODS = (
    Method(
        "simc",
        "SIMC (Skogestad)",
        "Rules from the textbooks",
        r"Skogestad (2003). Each loop is reduced by the half rule to $K e^{-\theta s}/(T_1 s + 1)$, with a "
        r"second lag $T_2$ for a PID. One loop starts at his $\tau_c = \theta$, and several are slowed "
        "together as far as their interaction asks for. The cap on $T_i$ keeps a slow lag from delaying the "
        "recovery from a load. The rule gives the series form, which is converted to the ideal one.",
        (SIMC,),
        _simc_start,
        _simc_knobs,
        _simc,
    ),
    Method(
        "amigo",
        "AMIGO (Åström and Hägglund)",
        "Rules from the textbooks",
        "Åström and Hägglund (2004, 2006). The rules were fitted to the controllers that reject loads best "
        "at a peak sensitivity of about 1.4. They use the model $K e^{-Ls}/(Ts + 1)$, here fitted to each "
        "loop's step response. Where the lag dominates, the set-point weight $b$ is 0.",
        (AMIGO_PID, AMIGO_PI),
        lambda task: reduced(task.loops(), "step", step_model),
        lambda task, start: [_terms_knob("pid"), *_fine_knobs(_amigo_pids(task, start, True))],
        _amigo,
    ),
    Method(
        "ziegler-nichols",
        "Ziegler-Nichols",
        "Rules from the textbooks",
        "Ziegler and Nichols (1942). Under proportional control each loop oscillates at the ultimate gain "
        "$K_u$, with the period $P_u$; both are computed on the exact plant. The rule aims at a decay of a "
        "quarter per cycle, which rings more than is usually accepted today.",
        (ZIEGLER_NICHOLS,),
        _ultimate_points,
        lambda task, start: [_terms_knob("pid"), *_fine_knobs(_from_ultimate(task, start, True))],
        _ziegler_nichols,
    ),
    Method(
        "blt",
        "BLT, for several loops (Luyben)",
        "Rules from the textbooks",
        "Luyben (1986), the biggest log modulus tuning. Each of the $n$ loops gets its Ziegler-Nichols PI, "
        "and all are detuned by one factor $F$ until the closed-loop log modulus peaks at $2n$ dB.",
        (BLT,),
        _blt_start,
        _blt_knobs,
        _blt,
    ),
)
