"""T and L from a fractional integral of the reaction curve, in the manner of Tavakoli-Kakhki."""

import math

import numpy as np
from scipy import fft
from scipy.optimize import minimize_scalar

from .curve import ReactionCurve

_POINTS = 2_000


def lag_by_integral(
    curve: ReactionCurve, order: float, window: tuple[float, float], fixed: dict[str, float]
) -> tuple[float, float]:
    """T and L that best satisfy the model's own equation for the curve's share x, within the window:

        T x(t) + I^α x(t) = (t − L)^α / Γ(1 + α),   t > L.

    No derivative of the data is needed, and T enters linearly.
    """
    t = np.linspace(0, window[1], _POINTS + 1)
    share = np.interp(t, curve.t, curve.share)
    inside = t >= window[0]
    t, share, integral = t[inside], share[inside], fractional_integral(share, t[1], order)[inside]

    def solve(dead_time: float) -> tuple[float, float]:
        rest = np.maximum(t - dead_time, 0) ** order / math.gamma(1 + order) - integral
        time_constant = fixed.get("time_constant", float(share @ rest / (share @ share)))
        return time_constant, float(np.sum((rest - time_constant * share) ** 2))

    dead_time = fixed.get("dead_time")
    if dead_time is None:
        options = {"xatol": 1e-6 * window[1]}
        dead_time = float(minimize_scalar(lambda L: solve(L)[1], bounds=(0, window[0]), options=options).x)
    return max(solve(dead_time)[0], (1e-3 * window[1]) ** order), dead_time


def fractional_integral(x: np.ndarray, spacing: float, order: float) -> np.ndarray:
    """The Riemann-Liouville integral I^α, exact for a signal that is straight between its even samples."""
    t, size = spacing * np.arange(len(x)), fft.next_fast_len(2 * len(x), real=True)
    bends = np.diff(np.diff(x, append=x[-1]) / spacing, prepend=0.0)
    ramps = fft.irfft(fft.rfft(bends, size) * fft.rfft(t ** (1 + order), size), size)[: len(x)]
    return x[0] * t**order / math.gamma(1 + order) + ramps / math.gamma(2 + order)
