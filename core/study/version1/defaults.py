"""The values that format 1 gave to knobs that were not moved, and to a run whose length was not set."""

from contextlib import suppress
from functools import partial

import numpy as np

from ...errors import InputError
from ...input_bounds import MAX_TEXT
from ...interaction import recommended_pairing
from ...methods import METHODS, DesignTask, Values
from ...methods.by_hand import values_of
from ...methods.imc import stable_inverted_loops
from ...methods.imc_pid import first_order_fits, stored_fit
from ...methods.smith import fitted_models
from ...models import TransferMatrix
from ...simulation import Loop, horizon, round_up
from ...stability import loop_stability
from ...tuning import reduction, sampling
from ...tuning.fopi import workable_specification
from ...tuning.imc import factorised, own_elements
from ...tuning.loops import USE_A_PID, Loops, require_settling
from ...tuning.result import rounded
from ..design import Starter
from ..plan import settles
from ..scenario import Plan
from ..structure import Structure
from .start import starting_tuning

SLOWER = (1.0, 1.4, 2.0, 3.0, 5.0, 8.0, 14.0, 25.0, 50.0, 120.0)
PEAK = 1.8


def _slowed(method: str, task: DesignTask, start: Values, key: str, speeds: dict[int, float]) -> Values:
    """The least slowing, to two digits, that gives a stable loop with a moderate sensitivity peak."""
    plant, (low, high) = task.plant, sampling.band(task.plant)
    s = 1j * sampling.resolved(plant, sampling.logarithmic(low / 1e3, high * 30, 30))
    peaked = []
    for factor in SLOWER:
        slowed = {i: speed / factor if key == "crossover" else factor * speed for i, speed in speeds.items()}
        values = Values(start | {(key, i): rounded(speed, 2) for i, speed in slowed.items()})
        with suppress(InputError), np.errstate(all="ignore"):
            controller = METHODS[method].built_from(task, values).controller
            peak = float(sampling.sensitivity(plant(s) @ controller(s)).max())
            if peak > PEAK:
                peaked.append((peak, values, controller))
            elif loop_stability(plant, controller).stable:
                return values
    least = min((peak for peak, _, _ in peaked), default=0.0)
    for _, values, controller in sorted(peaked, key=lambda found: max(found[0], 1.15 * least))[:5]:
        if loop_stability(plant, controller).stable:
            return values
    raise InputError(f"This method gave no stable loop here when the link was made. {USE_A_PID}")


def _usable(loops: Loops) -> Loops:
    loops.require_usable()
    return loops


def _by_hand(task: DesignTask) -> Values:
    pids, failure = starting_tuning(task.loops())
    return Values(
        values_of(dict(zip(task.loops().outputs, pids, strict=True))) | {("failure", None): failure}
    )


def _typed(task: DesignTask) -> Values:
    pids, failure = starting_tuning(task.loops())
    texts = Values(
        {("controller", i): pid.expr.text(4) for i, pid in zip(task.loops().outputs, pids, strict=True)}
    )
    return Values(texts | {("failure", None): failure})


def _started(loops: Loops) -> tuple[TransferMatrix, str]:
    pids, failure = starting_tuning(loops)
    return loops.whole([pid.expr for pid in pids]), failure


def _typed_matrix(task: DesignTask) -> Values:
    for kind in (None, "static"):
        with suppress(InputError):
            controller, failure = _started(task.loops(kind))
            if not failure and sum(entry.size for entry in controller.entries) < MAX_TEXT / 100:
                break
    else:
        controller, failure = _started(task.loops("none"))
    return Values({("controller", None): controller.text(6), ("failure", None): failure})


def _imc_pid(task: DesignTask) -> Values:
    require_settling(task.plant, "The IMC rule")
    fits = first_order_fits(_usable(task.loops()))
    models = {i: stored_fit(fits, i) for i in task.loops().outputs}
    return _slowed("imc-pid", task, fits, "beta", {i: max(m.tau1 / 4, m.theta) for i, m in models.items()})


def _fopi(task: DesignTask) -> Values:
    wanted = {i: workable_specification(seen) for i, seen in _usable(task.loops()).elements.items()}
    margins = Values({("margin", i): margin for i, (_, margin) in wanted.items()})
    return _slowed("fopi", task, margins, "crossover", {i: speed for i, (speed, _) in wanted.items()})


def _smith(fractional: bool, task: DesignTask) -> Values:
    require_settling(task.plant, "A Smith predictor")
    loops, times = _usable(task.loops("simplified")), {}
    for i, seen in loops.elements.items():
        model = reduction.fit(seen, reduction.better_form(seen, fractional), fractional)
        times[i] = sampling.response_time(model.expr) / (2 if model.form == "second" else 1)
    return _slowed("f-sdsp" if fractional else "sdsp", task, fitted_models(loops, fractional), "tau_c", times)


def _imc(task: DesignTask) -> Values:
    require_settling(task.plant, "Internal model control")
    main = tuple(map(int, np.abs(task.plant.gain()).argmax(axis=1)))
    inverse, targets, _ = factorised(task.plant, main)
    strongest = [max(column, key=lambda entry: abs(entry([0.0])[0])) for column in inverse.transpose().rows]
    times = {i: target.time(strongest[i]) for i, target in enumerate(targets)}
    return _slowed("imc", task, Values({("main", i): j for i, j in enumerate(main)}), "tau_c", times)


def _inverted_imc(task: DesignTask) -> Values:
    elements = own_elements(stable_inverted_loops(task, "Internal model control"))
    times = {i: target.time(own**-1) for i, (own, target) in elements.items()}
    return _slowed("inverted-imc", task, Values(), "tau_c", times)


STARTS: dict[str, Starter] = {
    "pid": _by_hand,
    "fopid": _by_hand,
    "typed": _typed,
    "typed-matrix": _typed_matrix,
    "imc-pid": _imc_pid,
    "fopi": _fopi,
    "f-sdsp": partial(_smith, True),
    "sdsp": partial(_smith, False),
    "imc": _imc,
    "inverted-imc": _inverted_imc,
    "best": lambda task: Values(),
}


def plan(model: TransferMatrix) -> Plan:
    """Each set-point step got the time that the starting PI loops need. There was no load."""
    each = horizon(model)
    with suppress(InputError):
        loop = Loop(model, _started(Structure().task(model).loops())[0])
        if loop.stability.stable:
            end = min(1.3 * loop.settling(), 5 * each)
            each = next(
                (t for t in map(round_up, (end, 2 * end, 4 * end)) if settles(loop, t)), round_up(end)
            )
    return Plan(pairing=recommended_pairing(model), time_per_step=each)
