"""Stable controllers for the search to start from, and the limits that suit a plant."""

import itertools
import math
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ...decoupling import Kind, decouple
from ...errors import InputError
from ...interaction.pairing import Pairing, fits, recommended_pairing
from ...models import Real, TransferMatrix, relative_order
from ...robustness import BAND, largest_gain, peaks, sensitivities
from ...stability import stability
from .. import sampling
from ..loops import SINGULAR, Loops, is_singular
from ..result import rounded
from ..start import starting_tuning
from .family import KD, KI, KP, TF, Parameters
from .peak_limits import Limits

OTHER_PAIRINGS = 6  # tried where neither the recommended one nor the static decoupler gives a stable loop


@dataclass(frozen=True)
class Start:
    """A stable PI or PID matrix, in the plant's time unit, and about how long it takes to respond."""

    parameters: Parameters
    time: float
    decentralised: bool


def _start(plant: TransferMatrix, kind: Kind, pairing: Pairing | None = None) -> Start | None:
    loops = Loops(
        plant, decouple(plant, kind, pairing=pairing or recommended_pairing(plant), unit_diagonal=True)
    )
    pids, failure = starting_tuning(loops)
    if failure:
        return None
    found = Parameters.neutral(*plant.shape[::-1])
    kp, ti, td, lag = np.array([(pid.kp, pid.ti, pid.td, pid.td / pid.n) for pid in pids]).T
    gains = loops.decoupler.matrix.gain() * kp
    found.values[[KI, KP, KD]] = gains / ti, gains * (1 + lag / ti), gains * (td + lag)
    found.values[TF] = lag
    omega = _frequencies(plant)
    loop_gain = plant(1j * omega) @ found.controller()(1j * omega)
    return Start(found, float((sampling.sensitivity(loop_gain) / omega).max()), kind == "none")


def _frequencies(plant: TransferMatrix) -> Real:
    low, high = sampling.band(plant)
    return sampling.logarithmic(low / 1.1e4, high * 1e3, 20)


@lru_cache(maxsize=8)
def starts(plant: TransferMatrix) -> tuple[Start, ...]:
    """The by-hand starting tunings, without a decoupler and behind the static one."""
    outputs, inputs = plant.shape
    if outputs > inputs:
        raise InputError(f"{inputs} inputs cannot hold {outputs} set-points. Leave out an output.")
    if any(relative_order(entry) < 0 for entry in plant.entries):
        raise InputError("The plant is improper. Add the lag that limits its gain at high frequency.")
    if is_singular(plant):
        raise InputError(SINGULAR)
    found = [_start(plant, "none")]
    if inputs > 1:
        with suppress(InputError):
            found.append(_start(plant, "static"))
    pairings = (p for p in itertools.permutations(range(inputs), outputs) if fits(p, outputs, inputs))
    for pairing in itertools.islice(pairings, OTHER_PAIRINGS):
        if not any(found):
            found.append(_start(plant, "none", pairing))
    if not any(found):
        raise InputError(
            "No PID that stabilises this plant was found, so the search has nowhere to start. "
            "Type a controller instead."
        )
    return tuple(start for start in found if start)


def _steady_effort(plant: TransferMatrix) -> float:
    """The size of C S at rest, which integral action fixes."""
    nearly = plant([sampling.band(plant)[0] * 1e-12])[0].real
    gains = plant.gain()
    return float(np.linalg.norm(np.linalg.pinv(gains if np.isfinite(gains).all() else nearly), 2))


def limits_for(plant: TransferMatrix, robustness: float) -> Limits:
    """Limits from fast (0) to robust (1), scaled by the peaks of the by-hand starting tuning.

    A stable plant can meet them all by slowing down. Any other meets those up to 0.5 with that tuning.
    """
    controller, omega = starts(plant)[0].parameters.controller(), _frequencies(plant)
    own = peaks(plant, controller, band=(min(omega[0], BAND[0]), max(omega[-1], BAND[1])))
    room, steady = 2 ** (1 - 2 * robustness), _steady_effort(plant)
    excess = 0.5 if stability(plant).stable else max(0.5, 1.05 * own.S - 1)
    found = (
        1 + excess * room**1.3,
        max(1.03 * own.WT * room**0.4, 0.2 * (1 + 0.08 * room)),
        max(1.5 * own.CS * room**1.5, steady * (1 + 0.5 * room)),
    )
    peak_s, peak_wt, peak_cs = (rounded(value) for value in found)
    return Limits(peak_s, peak_wt, peak_cs, steady)


def checked_limits(plant: TransferMatrix, peak_s: float, peak_wt: float, peak_cs: float) -> Limits:
    """Refuse at once what integral action rules out, in a loop that responds within the band."""
    steady = _steady_effort(plant)
    lowest = sensitivities(plant, starts(plant)[0].parameters.controller(), np.array(BAND[:1]))
    if largest_gain(lowest.S)[0] < 0.5:
        for name, limit, least in (("W T", peak_wt, 0.2), ("C S", peak_cs, steady)):
            if limit < 0.98 * least:
                raise InputError(
                    f"The limit of {limit:.4g} on the peak of {name} cannot be met: with integral action "
                    f"{name} is {least:.4g} at steady state. Raise the limit above that."
                )
    return Limits(peak_s, peak_wt, peak_cs, steady if math.isfinite(steady) else 0.0)
