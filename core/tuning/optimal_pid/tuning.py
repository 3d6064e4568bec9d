"""The calls that tune one PID for each loop."""

import math
import numbers
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, get_args

import numpy as np

from ...decoupling import decouple
from ...errors import InputError
from ...interaction import Pairing, pairs, recommended_pairing
from ...models import TransferMatrix, require_matrix
from ...summary import Summarized
from ..loops import Loops
from ..pid import Pid
from .demands import BINDING
from .descent import Rated
from .performance import measured, verdict, whole
from .response import Goal
from .samples import scaled
from .slider import Request, tuned
from .weights import weighted

PidForm = Literal["pi", "pid", "fopi", "fopid"]
PID_FORMS: tuple[PidForm, ...] = get_args(PidForm)
GOALS: tuple[Goal, ...] = get_args(Goal)


@dataclass(frozen=True, repr=False)
class PidTuning(Summarized):
    """One PID for each loop, in u = reference r - controller y. `tune` describes the fields."""

    controller: TransferMatrix
    reference: TransferMatrix
    pids: tuple[Pid, ...]
    pairing: Pairing
    peak_S: float
    peak_CS: float
    setpoint_iae: float
    load_iae: float

    def _headline(self) -> str:
        return "Tuning"

    def _rows(self) -> list[tuple[str, object]]:
        loops = [f"y{i + 1} with u{j + 1}" for i, j in zip(*pairs(self.pairing), strict=True)]
        figures = [(name, getattr(self, name)) for name in ("peak_S", "peak_CS", "setpoint_iae", "load_iae")]
        return [*zip(loops, map(_numbers, self.pids), strict=True), *figures]


def _numbers(pid: Pid) -> str:
    names = ["kp", "ti", *["td", "n"] * bool(pid.td), *["lam"] * (pid.lam != 1), *["mu"] * (pid.mu != 1), "b"]
    return ", ".join(f"{name} {getattr(pid, name):g}" for name in names)


def tune(
    G: TransferMatrix,
    form: PidForm = "pid",
    goal: Goal = "balanced",
    peak_S: float | None = None,
    peak_CS: float | None = None,
    *,
    robustness: float = 0.5,
) -> PidTuning:
    """Tune one PI or PID for each loop, for the least IAE within a robustness and a noise gain.

    Each loop gets (kp + ki/s^lam + kd s^mu) / (Tf s^mu + 1), on the recommended pairing. All loops are tuned
    together, and the result is verified stable. No default depends on the units of a signal or of time.

    Parameters
    ----------
    G : TransferMatrix
        The plant.
    form : {"pid", "pi", "fopid", "fopi"}
        The fractional forms also choose lam and mu, and leave them at 1 where that is as good.
    goal : {"balanced", "load", "setpoint"}
        Whose IAE counts: that after a step in the load at each input, that after a step in each set-point,
        or their product.
    peak_S, peak_CS : float, optional
        The most that the largest singular value of S = (I + G C)^-1, and of C S, may reach.
    robustness : float
        From 0 (fast) to 1 (robust). It sets the peaks that are not given: that of S from 1.95 through 1.6 to
        1.28, or higher where the plant allows no less.

    Returns
    -------
    PidTuning
        `controller` is the feedback part and `reference` the set-point part, in u = reference r -
        controller y. `pids` holds each loop's numbers and set-point weights, and `pairing` each output's
        input. `peak_S` and `peak_CS` are the peaks reached. `setpoint_iae` and `load_iae` are summed over
        the outputs and the unit steps, without set-point weights.

    Raises
    ------
    InputError
        If no stable tuning is found, or none within the given peaks.

    Examples
    --------
    >>> tuning = core.tune(core.parse("exp(-s)/(s+1)"), goal="load", peak_S=1.5, peak_CS=10)
    >>> round(tuning.pids[0].kp, 1), round(tuning.load_iae, 1), round(tuning.peak_S, 1)
    (0.8, 1.6, 1.5)
    """
    plant = require_matrix(G, "plant")
    loops = Loops(plant, decouple(plant, "none", pairing=recommended_pairing(plant)))
    pids = tune_loops(loops, form, goal, robustness, peak_S=peak_S, peak_CS=peak_CS)
    controller, reference = whole(loops, pids), loops.whole([pid.reference for pid in pids])
    found = measured(scaled(loops), controller)
    figures = found.peak_S, found.peak_CS, found.setpoint_iae, found.load_iae
    return PidTuning(controller, reference, pids, loops.decoupler.pairing, *figures)


def tune_loops(
    loops: Loops,
    form: PidForm = "pid",
    goal: Goal = "balanced",
    robustness: float = 0.5,
    *,
    peak_S: float | None = None,
    peak_CS: float | None = None,
) -> tuple[Pid, ...]:
    """As `tune`, behind any pairing and decoupler: one `Pid` for each of `loops.outputs`."""
    require_choice("form", form, PID_FORMS)
    require_choice("goal", goal, GOALS)
    if not (_is_number(robustness) and 0 <= robustness <= 1):
        raise InputError(f"The robustness must be a number from 0 (fast) to 1 (robust), not {robustness!r}.")
    require_peaks(peak_S, peak_CS)
    with np.errstate(all="ignore"):
        return _verified(Request(scaled(loops), form, goal, peak_S, peak_CS), float(robustness))


def require_choice(name: str, value: object, allowed: tuple[str, ...]) -> None:
    if not isinstance(value, str) or value not in allowed:
        raise InputError(f"The {name} must be one of {', '.join(allowed)}; not {value!r}.")


def require_peaks(peak_S: float | None, peak_CS: float | None) -> None:
    for name, value, least in (("S", peak_S, 1), ("CS", peak_CS, 0)):
        if value is not None and not (_is_number(value) and least < value < math.inf):
            raise InputError(
                f"The peak of {name} must be a finite number above {least}, not {value!r}. "
                "Leave it out to have one chosen."
            )


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


@lru_cache(maxsize=256)
def _verified(request: Request, robustness: float) -> tuple[Pid, ...]:
    rated, loops = tuned(request, robustness), request.loops.loops
    _require_within(rated)
    pids = tuple(pid for pid in rated.gains.controllers(request.loops) if isinstance(pid, Pid))
    found = verdict(loops, pids)
    if found.stable is None and any(pid.td for pid in pids):  # a PI rolls off sooner, and is easier to prove
        return _verified(replace(request, form="pi"), robustness)
    if not found.stable:
        raise InputError(
            f"The best tuning that was found is not known to be stable: {found.reason}. "
            "Try another form, pairing or decoupler."
        )
    return weighted(pids, rated)


def _require_within(rated: Rated) -> None:
    given = [sizes for sizes in rated.peaks if rated.demands.prices[sizes.bound.group] == BINDING]
    if not rated.keeps_given_peaks:
        reached = " and ".join(f"a peak of {sizes.bound.function} of {sizes.peak:.4g}" for sizes in given)
        raise InputError(
            f"No tuning of this form was found within the given peaks. The nearest has {reached}. "
            "Allow higher peaks, or leave them out."
        )
