"""A PID or a fractional PID for each loop, set by hand; and how any method's PIDs are shown and stored."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ..errors import InputError
from ..models import Expr, TransferMatrix, at_zero
from ..tuning import sampling
from ..tuning.loops import Loops
from ..tuning.optimal_pid import tune_loops
from ..tuning.pid import FILTER, Pid
from ..tuning.result import rounded
from .knob import Knob, Values, choice_knob, scale_knob
from .method import Block, Design, DesignTask, Method, behind_decoupler

PID = r"c_i(s) = K_p\left(1 + \frac{1}{T_i s} + \frac{T_d s}{1 + T_d s/N}\right)"
FOPID = (
    r"c_i(s) = K_p\left(1 + \frac{1}{(T_i s)^{\lambda}} + \frac{(T_d s)^{\mu}}{1 + (T_d s/N)^{\mu}}\right)"
)


def pid_equations(pids: Sequence[Pid], fractional: bool) -> list[str]:
    """The forms that these controllers have: the feedback part, and the set-point part where it differs."""
    integral = r"\frac{1}{(T_i s)^{\lambda}}" if fractional else r"\frac{1}{T_i s}"
    lead, lag = (r"(T_d s)^{\mu}", r"1 + (T_d s/N)^{\mu}") if fractional else ("T_d s", "1 + T_d s/N")

    def form(pid: Pid, name: str, b: str, c: str) -> str:
        if not any(other.td for other in pids):
            return rf"{name}(s) = K_p\left({b} + {integral}\right)"
        if pid.filters_all:
            return rf"{name}(s) = K_p\left({b} + {integral} + {c}{lead}\right)\frac{{1}}{{{lag}}}"
        return rf"{name}(s) = K_p\left({b} + {integral} + \frac{{{c}{lead}}}{{{lag}}}\right)"

    found = [form(pid, "c_i", "1", "") for pid in pids]
    found += [form(pid, "c_{ri}", "b", r"c\,") for pid in pids if pid.reference != pid.expr]
    return list(dict.fromkeys(found))


def pid_design(
    loops: Loops, pids: Sequence[Pid], equations: Sequence[str] = (), fractional: bool = False, **more: Any
) -> Design:
    """The design with one PID for each loop. `more` goes to `behind_decoupler`."""
    blocks = []
    for i, pid in zip(loops.outputs, pids, strict=True):
        shown = {"Kp": pid.kp, "Ti": pid.ti, "Td": pid.td, "Ki": pid.ki, "Kd": pid.kd}
        shown |= {"N": pid.n} if pid.td else {}
        shown |= {"λ": pid.lam, "μ": pid.mu} if fractional else {}
        shown |= {"b": pid.b} | ({"c": pid.c} if pid.td else {}) if pid.reference != pid.expr else {}
        blocks.append(Block(f"Controller {i + 1}", pid.expr, i, tuple(shown.items())))
    return behind_decoupler(
        loops,
        [pid.expr for pid in pids],
        blocks,
        (*pid_equations(pids, fractional), *equations),
        references=[pid.reference for pid in pids],
        pids=tuple(pids),
        **more,
    )


def values_of(pids: Mapping[int, Pid]) -> Values:
    """Each loop's PID as the knobs of this file hold it."""
    found = Values()
    for i, pid in pids.items():
        integrates = pid.ti < math.inf
        own: dict[str, float | str] = {
            **{"kp": abs(pid.kp), "ti": pid.ti if integrates else 1.0, "td": pid.td, "n": pid.n},
            **{"lam": pid.lam, "mu": pid.mu, "b": pid.b, "c": pid.c},
            "sign": "-" if pid.kp < 0 else "+",
            "integral": "on" if integrates else "off",
            "filter": "all" if pid.filters_all else "derivative",
        }
        found |= {(key, i): value if isinstance(value, str) else float(value) for key, value in own.items()}
    return found


def pid_of(values: Values, loop: int, fractional: bool = True) -> Pid:
    """The inverse of `values_of`."""
    return Pid(
        kp=values.number("kp", loop) * (1 if values.text("sign", loop) == "+" else -1),
        ti=values.number("ti", loop) if values.text("integral", loop) == "on" else math.inf,
        td=values.number("td", loop),
        lam=values.number("lam", loop) if fractional else 1.0,
        mu=values.number("mu", loop) if fractional else 1.0,
        n=values.number("n", loop),
        b=values.number("b", loop),
        c=values.number("c", loop),
        filters_all=values.text("filter", loop) == "all",
    )


def starting_pids(loops: Loops) -> tuple[dict[int, Pid], str]:
    """A stable PID for each loop; else a guess, with the reason."""
    try:
        return dict(zip(loops.outputs, tune_loops(loops), strict=True)), ""
    except InputError as refusal:
        return {i: _guess(seen) for i, seen in loops.elements.items()}, str(refusal)


def _guess(element: Expr) -> Pid:
    """A PI of about the right size, for the sliders to start from."""
    slowest = sampling.band(TransferMatrix([[element]]))[0]
    gain = complex(element([(1 + 2j) * slowest])[0])
    size = 1 / abs(gain) if 1e-20 < abs(gain) < 1e20 else 1.0
    return Pid(rounded(math.copysign(size, at_zero(element).coefficient)), rounded(1 / slowest))


def failure_warnings(values: Values) -> tuple[str, ...]:
    """Why the start is no stable tuning, if it is none."""
    return (str(failure),) if (failure := values.get(("failure", None))) else ()


def filter_knob(loop: int, value: float = FILTER) -> Knob:
    explained = "The derivative's gain at high frequency is about N times the proportional gain."
    low, high = min(1, rounded(value / 2, 1)), max(100, rounded(2 * value, 1))
    return Knob(
        "n", loop, "Derivative filter N", value, low, high, True, help=explained, least=0.01, most=1e6
    )


def weight_knobs(loop: int, b: float = 1.0, c: float = 1.0) -> list[Knob]:
    softer = "Below 1 a set-point step is followed more gently. Loads and robustness do not change."
    measured = "At 0 the derivative acts on the measurement, and a set-point step gives no kick."
    return [
        Knob("b", loop, "Set-point weight b", b, 0, max(b, 1), help=softer, most=10),
        Knob("c", loop, "Derivative's set-point weight c", c, 0, max(c, 1), help=measured, most=10),
    ]


def _start(task: DesignTask) -> Values:
    pids, failure = starting_pids(task.loops())
    return Values(values_of(pids) | {("failure", None): failure})


def _loop_knobs(i: int, start: Values, fractional: bool) -> list[Knob]:
    def order(key: str, label: str, main: bool) -> list[Knob]:
        return [
            Knob(key, i, label, start.number(key, i), 0.1, 1.9, main=main, least=0.01, most=1.99)
        ] * fractional

    def choice(key: str, label: str, options: dict[str, str]) -> Knob:
        return choice_knob(key, i, label, start.text(key, i), options)

    pid, ti = pid_of(start, i), start.number("ti", i)
    size, longest = "The size of the gain. Its sign is a setting of its own.", max(ti / 2, 3 * pid.td)
    return [
        replace(scale_knob("kp", i, "Gain |Kp|", abs(pid.kp)), main=True, help=size, least=0.0),
        replace(scale_knob("ti", i, "Integral time Ti", ti), main=True, unit="time"),
        *order("lam", "Integral order λ", True),
        Knob("td", i, "Derivative time Td", pid.td, 0, rounded(longest, 1), main=not fractional, unit="time"),
        *order("mu", "Derivative order μ", False),
        *weight_knobs(i, pid.b, pid.c),
        filter_knob(i, pid.n),
        choice("filter", "The filter acts on", {"derivative": "The derivative", "all": "All terms"}),
        choice("sign", "Sign of Kp", {"+": "Positive", "-": "Negative"}),
        choice("integral", "Integral action", {"on": "On", "off": "Off"}),
    ]


def _knobs(fractional: bool, task: DesignTask, start: Values) -> list[Knob]:
    return [knob for i in task.loops().outputs for knob in _loop_knobs(i, start, fractional)]


def _build(fractional: bool, task: DesignTask, values: Values) -> Design:
    loops = task.loops()
    pids = [pid_of(values, i, fractional) for i in loops.outputs]
    return pid_design(loops, pids, fractional=fractional, warnings=failure_warnings(values))


_START = "It starts from the PID of the method before, or else from the optimised one."
METHODS = (
    Method(
        "pid",
        "PID, by hand",
        "Start here",
        "The derivative acts through a filter that limits its gain to $N K_p$. In parallel form "
        "$K_i = K_p / T_i$ and $K_d = K_p T_d$. " + _START,
        (PID,),
        _start,
        partial(_knobs, False),
        partial(_build, False),
    ),
    Method(
        "fopid",
        "Fractional PID, by hand",
        "Start here",
        r"The orders $\lambda$ and $\mu$ set the slopes of the integral and derivative terms. With "
        r"$\lambda < 1$ there is less phase lag, but the error creeps to zero; with $\lambda > 1$ the "
        r"response overshoots. $T_i$ and $T_d$ are times at every order: in parallel form "
        r"$K_i = K_p / T_i^{\lambda}$ and $K_d = K_p T_d^{\mu}$. " + _START,
        (FOPID,),
        _start,
        partial(_knobs, True),
        partial(_build, True),
    ),
)
BY_HAND = tuple(method.key for method in METHODS)
