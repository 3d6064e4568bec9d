"""Internal model control: the multivariable inverse, and its form with an inverted decoupler."""

from contextlib import suppress

from ..errors import InputError
from ..interaction import recommended_pairing
from ..models import ONE, TransferMatrix, vanishes
from ..simulation.loop import Cancelled
from ..tuning.imc import Target, factorised, imc_controller, multivariable_imc, own_elements
from ..tuning.loops import Loops, require_settling
from .knob import Knob, Values, speed_knob
from .method import Block, Design, DesignTask, Method, behind_decoupler
from .slowing import slowed_until_robust

TARGET = r"t_i(s) = \frac{e^{-\theta_i s}}{(\tau_c s + 1)^{r_i}} \prod_k \frac{z_k - s}{\bar z_k + s}"
INVERSE = r"Q(s) = G^{-1}(s)\,\mathrm{diag}\big(t_i(s)\big),\quad u = Q\,(r - y + G u)"
EQUIVALENT = r"C(s) = G^{-1}(s)\,\mathrm{diag}\left(\frac{t_i(s)}{1 - t_i(s)}\right)"
INVERTED = r"c_i(s) = \frac{t_i(s)}{q_i(s)\,\big(1 - t_i(s)\big)}"
SIMPLEST = 2  # of the models that `factorised` may invert
APPROXIMATE = (
    "The loops are only approximately decoupled. This plant has no inverse of finite order that is known to "
    "be stable, so a simpler model is inverted, in which each output has the {} of its main input."
)


def kept(target: Target, loop: int) -> list[str]:
    """Notes on what a loop's response must keep."""
    zeros = [f"{z.real:.3g} ± {z.imag:.3g}j" if z.imag else f"{z.real:.3g}" for z in target.zeros]
    parts = [f"a dead time of {target.dead_time:.4g}"] if target.dead_time else []
    parts += [f"the right-half-plane zero{'s' * (len(zeros) > 1)} at {', '.join(zeros)}"] if zeros else []
    return [f"Loop {loop + 1} keeps {' and '.join(parts)}, which cannot be inverted."] if parts else []


def stable_inverted_loops(task: DesignTask, method: str) -> Loops:
    require_settling(task.plant, method)
    if (loops := task.loops("inverted")).decoupler.stable is False:
        raise InputError(
            "The inverted decoupler is unstable on this plant: it would cancel a right-half-plane zero. "
            "Use multivariable IMC, which keeps such zeros in the response."
        )
    return loops


def _knobs(task: DesignTask, start: Values) -> list[Knob]:
    return [speed_knob(i, start.number("tau_c", i)) for i, j in enumerate(task.pairing) if j is not None]


def _inverse_start(task: DesignTask) -> Values:
    require_settling(task.plant, "Internal model control")
    with suppress(InputError):
        return _start_on(task, 0)
    return _start_on(task, SIMPLEST)  # its inverse holds no dead time, so its stability can always be told


def _start_on(task: DesignTask, simplified: int) -> Values:
    main = tuple(j or 0 for j in recommended_pairing(task.plant))
    inverse, targets, _ = factorised(task.plant, main, simplified)
    start = Values()
    for i, (target, j) in enumerate(zip(targets, main, strict=True)):
        column = [row[i] for row in inverse.rows]
        start["main", i] = j
        start["tau_c", i] = target.time(next(entry for entry in (column[j], *column) if not vanishes(entry)))
    start["simplified", None] = simplified
    return slowed_until_robust(MULTIVARIABLE, task, start, "tau_c")


def _inverse(task: DesignTask, values: Values) -> Design:
    simplified = SIMPLEST if values.get(("simplified", None)) else 0
    outputs, inputs = task.plant.shape
    main = tuple(int(values.number("main", i)) % inputs for i in range(outputs))
    _, targets, given_up = factorised(task.plant, main, simplified)
    times = [values.number("tau_c", i) for i in range(len(targets))]
    wanted = [target.response(time) for target, time in zip(targets, times, strict=True)]
    gain = TransferMatrix.diagonal([t / (ONE - t) for t in wanted])
    return Design(
        multivariable_imc(task.plant, times, main, simplified),
        tuple(Block(f"Target response {i + 1}", t, i) for i, t in enumerate(wanted)),
        (EQUIVALENT, TARGET),
        tuple(note for i, target in enumerate(targets) for note in kept(target, i)),
        (APPROXIMATE.format(given_up),) if given_up else (),
        cancelled=None if given_up else Cancelled(task.plant, gain, gain),
    )


def _inverted_start(task: DesignTask) -> Values:
    elements = own_elements(stable_inverted_loops(task, "Internal model control"))
    start = Values({("tau_c", i): target.time(own**-1) for i, (own, target) in elements.items()})
    return slowed_until_robust(WITH_INVERTED, task, start, "tau_c")


def _inverted(task: DesignTask, values: Values) -> Design:
    loops = task.loops("inverted")
    blocks, controllers, notes = [], [], []
    for i, (own, target) in own_elements(loops).items():
        wanted = target.response(values.number("tau_c", i))
        controllers.append(imc_controller(own, wanted))
        blocks += [
            Block(f"Target response {i + 1}", wanted, i),
            Block(f"Controller {i + 1}", controllers[-1], i),
        ]
        notes += kept(target, i)
    hazards = loops.decoupler.hazards
    return behind_decoupler(loops, controllers, blocks, (INVERTED, TARGET), notes, warnings=hazards)


MULTIVARIABLE = Method(
    "imc",
    "Multivariable IMC",
    "Advanced",
    "Each output is given a target response $t_i$ with no interaction. It holds the least dead time "
    r"$\theta_i$, the right-half-plane zeros $z_k$ and the filter order $r_i$ that make that column of "
    "the inverse causal, stable and proper. The pairing and the decoupler play no part.",
    (INVERSE, TARGET, EQUIVALENT),
    _inverse_start,
    _knobs,
    _inverse,
    "whole",
)
WITH_INVERTED = Method(
    "inverted-imc",
    "IMC with inverted decoupling",
    "From research papers",
    "Behind the inverted decoupler each loop sees its own element $q_i$ alone, so every block stays as "
    "simple as the plant's elements. Each controller inverts $q_i$, except for its dead time and "
    "right-half-plane zeros. The decoupler's inner loop must be stable.",
    (INVERTED, TARGET),
    _inverted_start,
    _knobs,
    _inverted,
    "inverted",
)
METHODS = (MULTIVARIABLE, WITH_INVERTED)
