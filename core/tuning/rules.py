"""The PID rules that courses teach, each a function from a model and numbers to a controller."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

from ..errors import InputError
from ..models import Expr, TransferMatrix, at_zero
from ..robustness import margins
from ..stability import loop_stability, unstable_poles
from . import sampling
from .half_rule import LagModel
from .loops import USE_A_PID
from .pid import Pid
from .reduction import Reduced

LEAST_LAG = 1e-3  # of the dead time. With none, SIMC is an integrator alone: a PI with so short a Ti is one
MOST_DETUNING = 100.0  # of BLT; Luyben's columns need 2 to 5


def imc_pid(model: Reduced, beta: float) -> Pid:
    """The IMC rule for K exp(-D s) / (T s + 1), as Ramzi, Youlal and Haloua use it (their equation 17).

    Kp = (2 T + D) / (2 K (D + beta)),  Ti = T + D / 2,  Td = T D / (2 T + D)
    """
    ti = model.tau1 + model.theta / 2
    return Pid(ti / (model.gain * (model.theta + beta)), ti, model.tau1 * model.theta / (2 * ti))


def simc(model: LagModel, tau_c: float) -> Pid:
    """Skogestad's (2003) SIMC rule. With t = tau_c + theta, in series form:

    Kc = T1 / (K t),  Ti = min(T1, 4 t),  Td = T2

    An integrator takes Kc = 1 / (K t), and a double one Kc = 1 / (4 K t^2) with Td = 4 t. The derivative acts
    on the measurement.
    """
    time, first = tau_c + model.dead_time, max(model.lag, LEAST_LAG * model.dead_time)
    gain, ti, td = (
        (1 if model.integrates else first) / (model.gain * time),
        min(first, 4 * time),
        model.second_lag,
    )
    if td == math.inf:
        gain, td = gain / (4 * time), 4 * time
    series = 1 + td / ti
    return Pid(gain * series, ti * series, td / series, c=0.0)


def amigo(model: LagModel, derivative: bool = True) -> Pid:
    """The AMIGO rules of Åström and Hägglund (2004, 2006) for K exp(-L s) / (T s + 1).

    PID:  Kp = (0.2 + 0.45 T/L) / K,  Ti = L (0.4 L + 0.8 T) / (L + 0.1 T),  Td = 0.5 L T / (0.3 L + T)
    PI:   Kp = (0.15 + (0.35 - L T / (L + T)^2) T/L) / K,  Ti = 0.35 L + 13 L T^2 / (T^2 + 12 L T + 7 L^2)

    They are written here in the share T / (L + T), which is 1 for an integrator. The set-point weight b is 0
    where the lag dominates.
    """
    dead = model.dead_time
    if not dead > 0:
        raise InputError(f"AMIGO divides by the dead time, and this plant shows none. {USE_A_PID}")
    slow = 1.0 if model.integrates else model.lag / (dead + model.lag)
    quick = 1 - slow
    static, speed = (0.0, 1 / dead) if model.integrates else (1.0, model.lag / dead)
    b = 0.0 if slow >= 0.5 else 1.0
    if derivative:
        ti, td = (
            dead * (0.4 * quick + 0.8 * slow) / (quick + 0.1 * slow),
            0.5 * dead * slow / (0.3 * quick + slow),
        )
        return Pid((0.2 * static + 0.45 * speed) / model.gain, ti, td, b=b, c=0.0)
    ti = dead * (0.35 + 13 * slow**2 / (slow**2 + 12 * quick * slow + 7 * quick**2))
    return Pid((0.15 * static + (0.35 - quick * slow) * speed) / model.gain, ti, b=b)


def ultimate_point(element: Expr) -> tuple[float, float]:
    """The gain Ku, with its sign, at which proportional control starts to oscillate, and that period Pu."""
    model = TransferMatrix([[element]])
    if unstable_poles(model):
        raise InputError(f"The rule raises the gain from zero, which an unstable plant forbids. {USE_A_PID}")
    low, high = sampling.band(model)
    largest = np.nanmax(
        np.abs(element(1j * sampling.resolved(model, sampling.logarithmic(low / 10, high, 20))))
    )
    small = math.copysign(0.01 / largest, at_zero(element).coefficient)
    found = margins(model * small)
    if not (
        found.stable and 1 < found.gain_margin < math.inf and 0 < (found.phase_crossover or 0) < math.inf
    ):
        cause = "oscillates at no gain" if found.stable else "is not stable even at a small gain"
        raise InputError(
            f"Under proportional control this plant {cause}, so it has no ultimate gain. {USE_A_PID}"
        )
    return small * found.gain_margin, 2 * math.pi / (found.phase_crossover or math.nan)


def ziegler_nichols(gain: float, period: float, derivative: bool = True) -> Pid:
    """From the ultimate gain and period (1942). PID: 0.6 Ku, Pu/2, Pu/8. PI: Ku/2.2, Pu/1.2."""
    return Pid(0.6 * gain, period / 2, period / 8) if derivative else Pid(gain / 2.2, period / 1.2)


def detuned(pid: Pid, factor: float) -> Pid:
    """Luyben's detuning: Kp / F and Ti F."""
    return Pid(pid.kp / factor, pid.ti * factor)


def blt_factor(plant: TransferMatrix, pids: Sequence[Pid]) -> float:
    """Luyben's (1986) biggest log modulus: the F that gives these n PI loops a peak of 2 n dB in

    Lc = 20 log10 |W / (1 + W)|,  W = det(I + G C) - 1

    It is the least such F at which the loop is stable, and at least 1.
    """
    low, high = sampling.band(plant)
    s = 1j * sampling.resolved(plant, sampling.logarithmic(low / 1e3, high * 10, 150))
    response = plant(s)

    def excess(factor: float) -> float:
        gains = np.stack([detuned(pid, factor).expr(s) for pid in pids], axis=1)
        characteristic = np.linalg.det(np.eye(len(pids)) + response * gains[:, None, :])
        return 20 * math.log10(np.abs(1 - 1 / characteristic).max()) - 2 * len(pids)

    before, was_over = 1.0, False
    for factor in map(float, np.geomspace(1, MOST_DETUNING, 49)):
        over = excess(factor) > 0
        if not over and (was_over or factor == 1):
            found = float(brentq(excess, before, factor, xtol=1e-6)) if was_over else 1.0
            controller = TransferMatrix.diagonal([detuned(pid, found).expr for pid in pids])
            if loop_stability(plant, controller).stable:
                return found
        before, was_over = factor, over
    raise InputError(
        f"No detuning up to {MOST_DETUNING:g} times gives these loops a stable log modulus of "
        f"{2 * len(pids)} dB. Check the pairing. {USE_A_PID}"
    )
