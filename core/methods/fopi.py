"""The fractional PI with a flat phase, for each loop."""

from dataclasses import replace

from ..tuning.fopi import flat_phase_pi, workable_specification
from .knob import Knob, Values, scale_knob
from .method import Block, Design, DesignTask, Method, behind_decoupler
from .slowing import in_loop, slowed_until_robust

FORM = r"c_i(s) = k_p\left(1 + \frac{k_i}{s^{\lambda}}\right)"
CONDITIONS = (
    r"|L(j\omega_c)| = 1,\quad \arg L(j\omega_c) = \varphi_m - 180^\circ,\quad "
    r"\left.\frac{d \arg L(j\omega)}{d\omega}\right|_{\omega_c} = 0"
)
ALONE = "Each loop meets the conditions by itself; interaction moves its margin once the others are closed."


def _start(task: DesignTask) -> Values:
    loops, start = task.loops(), Values()
    loops.require_usable()
    for i, seen in loops.elements.items():
        with in_loop(i):
            start["crossover", i], start["margin", i] = workable_specification(seen)
    return slowed_until_robust(METHOD, task, start, "crossover", power=-1)


def _knobs(task: DesignTask, start: Values) -> list[Knob]:
    found, explained = [], "Where the loop's gain is 1. Higher is faster."
    for i in task.loops().outputs:
        crossover = scale_knob("crossover", i, "Crossover", start.number("crossover", i), 5.0)
        margin = Knob("margin", i, "Phase margin", start.number("margin", i), 20, 100, least=1, most=179)
        found += [
            replace(crossover, main=True, unit="frequency", help=explained),
            replace(margin, main=True, unit="degrees"),
        ]
    return found


def _build(task: DesignTask, values: Values) -> Design:
    loops, blocks = task.loops(), []
    for i, seen in loops.elements.items():
        with in_loop(i):
            found = flat_phase_pi(seen, values.number("crossover", i), values.number("margin", i))
        settings = (("kp", found.kp), ("ki", found.ki), ("λ", found.order))
        blocks.append(Block(f"Controller {i + 1}", found.expr, i, settings))
    notes = () if loops.decoupler.exact or len(blocks) == 1 else (ALONE,)
    return behind_decoupler(loops, [block.expr for block in blocks], blocks, (FORM,), notes)


METHOD = Method(
    "fopi",
    "Fractional PI with a flat phase (Muresan)",
    "From research papers",
    "Three conditions fix the three parameters. The loop $L$, which is the controller times what it sees "
    r"behind the pairing and decoupler, crosses over at $\omega_c$ with the margin $\varphi_m$, and its "
    "phase is flat there, so that a change in the plant's gain leaves the margin almost as it was.",
    (FORM, CONDITIONS),
    _start,
    _knobs,
    _build,
)
METHODS = (METHOD,)
