"""Stable controllers for the search to start from, and the limits that suit a plant."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...decoupling import Kind, decouple
from ...errors import InputError
from ...interaction.pairing import Pairing, fits, recommended_pairing
from ...models import Real, TransferMatrix, relative_order
from ...robustness import BAND, Peaks, largest_gain, peaks, sensitivities
from ...robustness.assessment import assess
from ...robustness.findings import peak_allowance
from ...stability import loop_stability, stability
from .. import sampling
from ..loops import SINGULAR, Loops, is_singular
from ..optimal_pid.slider import PEAK_S, POSITIONS
from ..optimal_pid.tuning import PidForm, tune_loops
from ..result import rounded
from .family import KD, KI, KP, TF, Parameters
from .peak_limits import PeakLimits

MODERATE = 0.5  # the robustness where none is asked for
OTHER_PAIRINGS = 6  # tried where neither the recommended one nor the static decoupler gives a stable loop
WITH_ERROR = 2.2  # the model errors may multiply what S has above 1 by this; SIMC's is multiplied by 1.85
ROOM = 1.03  # over a peak of the starting tuning, where that sets a limit
RECOVERABLE = 1.25  # a peak of S this far over its limit can be tuned away on a stable plant
FAR = 1.3  # times a limit: from further out a descent can stall before it gets there
SLOWINGS = tuple(  # that suit a plant with no, one and two integrators
    {KI: ki, KP: kp, KD: kd} for ki, kp, kd in ((0.4, 0.5, 0.5), (0.25, 0.5, 0.5), (0.125, 0.25, 0.5))
)
WEIGHT_AT_REST, HIGHEST_WEIGHT = 0.2, 0.5  # of W


@dataclass(frozen=True)
class Start:
    """A stable PI or PID matrix, in the plant's time unit, and about how long it takes to respond."""

    parameters: Parameters
    time: float
    decentralised: bool


def _start(
    plant: TransferMatrix,
    robustness: float,
    form: PidForm,
    kind: Kind = "none",
    pairing: Pairing | None = None,
) -> Start | None:
    try:
        decoupler = decouple(plant, kind, pairing=pairing or recommended_pairing(plant), unit_diagonal=True)
        pids = tune_loops(Loops(plant, decoupler), form, "balanced", robustness)
    except InputError:
        return None
    found = Parameters.neutral(*plant.shape[::-1])
    kp, ti, td, lag = np.array([(pid.kp, pid.ti, pid.td, pid.td / pid.n) for pid in pids]).T
    unfiltered = lag * [not pid.filters_all for pid in pids]  # the lag that the P and I terms must undo
    gains = decoupler.matrix.gain() * kp
    found.values[[KI, KP, KD]] = gains / ti, gains * (1 + unfiltered / ti), gains * (td + unfiltered)
    found.values[TF] = lag
    return _timed(plant, found, kind == "none")


def _timed(plant: TransferMatrix, parameters: Parameters, decentralised: bool) -> Start:
    omega = _frequencies(plant)
    loop_gain = plant(1j * omega) @ parameters.response(1j * omega)
    return Start(parameters, float((sampling.sensitivity(loop_gain) / omega).max()), decentralised)


def slowed(start: Start, plant: TransferMatrix, limits: PeakLimits) -> Start:
    """The start with lower gains, for as long as it is far over the limits and that brings it nearer."""
    omega, found = _frequencies(plant), start.parameters

    def ratio(parameters: Parameters) -> float:
        return float(limits.ratios(plant, parameters.controller(), omega).max())

    while (present := ratio(found)) > FAR:
        nearer = (p for p in sorted(map(found.scaled, SLOWINGS), key=ratio) if ratio(p) * ROOM < present)
        stable = next((p for p in nearer if loop_stability(plant, p.controller()).stable), None)
        if stable is None:
            break
        found = stable
    return start if found is start.parameters else _timed(plant, found, start.decentralised)


def _frequencies(plant: TransferMatrix) -> Real:
    low, high = sampling.band(plant)
    return sampling.logarithmic(low / 1.1e4, high * 1e3, 20)


def require_searchable(plant: TransferMatrix) -> None:
    outputs, inputs = plant.shape
    if outputs > inputs:
        raise InputError(f"{inputs} inputs cannot hold {outputs} set-points. Leave out an output.")
    if any(relative_order(entry) < 0 for entry in plant.entries):
        raise InputError("The plant is improper. Add the lag that limits its gain at high frequency.")
    if is_singular(plant):
        raise InputError(SINGULAR)


def _last_resorts(plant: TransferMatrix, robustness: float) -> Iterator[Start | None]:
    outputs, inputs = plant.shape
    if inputs > 1:
        yield _start(plant, robustness, "pid", "static")
        pairings = (p for p in itertools.permutations(range(inputs), outputs) if fits(p, outputs, inputs))
        for pairing in itertools.islice(pairings, OTHER_PAIRINGS):
            yield _start(plant, robustness, "pid", "none", pairing)


@lru_cache(maxsize=8)
def starts(plant: TransferMatrix, robustness: float) -> tuple[Start, ...]:
    """A tuned PID for each loop, a PI for each loop, and PIs behind the static decoupler."""
    require_searchable(plant)
    tried = [_start(plant, robustness, "pid"), _start(plant, robustness, "pi")]
    if plant.shape[1] > 1:
        tried.append(_start(plant, robustness, "pi", "static"))
    found = list(filter(None, tried)) or list(
        itertools.islice(filter(None, _last_resorts(plant, robustness)), 1)
    )
    if not found:
        raise InputError(
            "No PID that stabilises this plant was found, so the search has nowhere to start. "
            "Type a controller instead."
        )
    return tuple(found)


def _steady_effort(plant: TransferMatrix) -> float:
    """The size of C S at rest, which integral action fixes."""
    nearly = plant([sampling.band(plant)[0] * 1e-12])[0].real
    gains = plant.gain()
    found = float(np.linalg.norm(np.linalg.pinv(gains if np.isfinite(gains).all() else nearly), 2))
    return found if math.isfinite(found) else 0.0


def _own_peaks(plant: TransferMatrix, controller: TransferMatrix) -> Peaks:
    omega = _frequencies(plant)
    return peaks(plant, controller, band=(min(omega[0], BAND[0]), max(omega[-1], BAND[1])))


def limits_for(plant: TransferMatrix, robustness: float, peak_S: float | None = None) -> PeakLimits:
    """Limits from fast (0) to robust (1), which the PID that is tuned for this robustness about keeps.

    They are on the peak of S, on that under the model errors, and on the noise gain. W T is left free: its
    limit follows from that of S.
    """
    controller = starts(plant, robustness)[0].parameters.controller()
    own, steady = _own_peaks(plant, controller), _steady_effort(plant)
    usual = float(np.interp(robustness, POSITIONS, PEAK_S))
    can_slow_down = stability(plant).stable
    reachable = usual * (RECOVERABLE if can_slow_down else ROOM) > own.S
    peak_s = peak_S or rounded(usual if reachable else ROOM * own.S)
    worst = min(1 + WITH_ERROR * (max(peak_s, PEAK_S[-1]) - 1), peak_allowance(plant).worst / ROOM)
    if not can_slow_down:
        worst = max(worst, ROOM**2 * assess(plant, controller).worst_peak_S)
    peak_cs = rounded(max(ROOM * own.CS, steady * (2 - robustness)))
    free = rounded(HIGHEST_WEIGHT * (peak_s + 1) * ROOM)
    return PeakLimits(peak_s, free, peak_cs, steady, rounded(worst) if worst < math.inf else None)


def given_limits(
    plant: TransferMatrix, peak_S: float | None, peak_WT: float | None, peak_CS: float | None
) -> PeakLimits:
    """These limits, and moderate ones for the rest. With all three given, the model errors are not tried."""
    if peak_S and peak_WT and peak_CS:
        limits = PeakLimits(peak_S, peak_WT, peak_CS, _steady_effort(plant))
    else:
        usual = limits_for(plant, MODERATE, peak_S)
        limits = replace(usual, WT=peak_WT or usual.WT, CS=peak_CS or usual.CS)
    _require_reachable(plant, limits)
    return limits


def _require_reachable(plant: TransferMatrix, limits: PeakLimits) -> None:
    """Refuse at once what integral action rules out, in a loop that responds within the band."""
    lowest = sensitivities(plant, starts(plant, MODERATE)[0].parameters.controller(), np.array(BAND[:1]))
    if largest_gain(lowest.S)[0] < 0.5:
        for name, limit, least in (("W T", limits.WT, WEIGHT_AT_REST), ("C S", limits.CS, limits.steady)):
            if limit < 0.98 * least:
                raise InputError(
                    f"The limit of {limit:.4g} on the peak of {name} cannot be met: with integral action "
                    f"{name} is {least:.4g} at steady state. Raise the limit above that."
                )
