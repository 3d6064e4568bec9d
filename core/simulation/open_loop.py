"""Open-loop responses, and a horizon that shows them."""

import math
from contextlib import suppress
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..models import Complex, Expr, Real, TransferMatrix, at_zero, corners, delay, require_matrix
from ..stability import Growth, Undecided, growth, growth_rate, poles
from .inversion import Response, invert, time_grid

TOLERANCE = 3e-6  # of each element's peak
DEPARTED = 0.2  # a first-order lag is this far from its final value at ω = 1/(5 T)
RESONANT = 1.5  # times the final value: a higher gain marks a resonance
UNUSABLE = 1e-2  # an estimated error beyond this is refused
E_FOLDS = 4.0  # how far an unstable response is followed


def require_causal(model: TransferMatrix, role: str) -> None:
    lead = -min(entry.delay for entry in model.entries)
    if lead > 0:
        raise InputError(
            f"The {role} has a time lead of {lead:g}, so it is not causal. Add that much dead time."
        )


def require_resolved(error: float, roughest: float = UNUSABLE) -> None:
    if not error <= roughest:
        raise InputError(
            "The response has oscillations too fast, or growth too steep, to compute over this horizon. "
            "Filter any improper element, use a simpler model or controller, or choose an earlier end time."
        )


def step_response(model: TransferMatrix, t: ArrayLike) -> Response:
    """Unit step responses with their estimated error. At a jump a sample holds the value just after it."""
    model, times = require_matrix(model, "model"), time_grid(t)
    require_causal(model, "model")
    possible = growth(model.entries, times[-1])
    if not possible.points.size:
        response = invert(lambda sample: sample(model), times, possible, TOLERANCE)
    else:
        parts = [_growing(entry, times) for entry in model.entries]
        y = np.concatenate([part.y for part in parts], axis=2).reshape(-1, *model.shape)
        response = Response(y, max(part.error for part in parts))
    require_resolved(response.error)
    return response


def _growing(entry: Expr, t: Real) -> Response:
    """One element at its own growth rate, on a clock that starts with its dead time."""
    first = min(int(entry.delay / t[1]), len(t) - 2)
    model = TransferMatrix([[entry.undelayed() * delay(max(entry.delay - t[first], 0.0))]])
    possible = growth(model.entries, t[-1])
    with suppress(Undecided):
        possible = Growth(poles(model).points, possible.bound, possible.ringing)
    alone = Growth(bound=possible.rate, ringing=possible.ringing)
    part = invert(lambda sample: sample(model), t[: len(t) - first], alone, TOLERANCE)
    return Response(np.pad(part.y, [(first, 0), (0, 0), (0, 0)]), part.error)


def step(G: TransferMatrix, t: ArrayLike) -> Real:
    """The response of each output to a unit step in each input, with exact dead times and powers of s.

    Parameters
    ----------
    G : model
        Any causal model: it may integrate, or be unstable.
    t : array
        Times, evenly spaced from 0. The accuracy does not depend on their number.

    Returns
    -------
    array
        (times, outputs, inputs). A sample that falls on a jump holds the value just after it.

    Examples
    --------
    >>> core.step(core.parse("2*exp(-s)/(s+1)"), np.linspace(0, 3, 4))[:, 0, 0].round(3) + 0
    array([0.   , 0.   , 1.264, 1.729])
    """
    return step_response(G, t).y


def horizon(model: TransferMatrix) -> float:
    """A round end time by which the step responses have all but settled, or visibly grown."""
    rate = growth_rate(model)
    entries = [entry for entry in model.entries if not entry.is_zero]
    end = max(map(_settling, entries), default=0.0) or 10.0
    return round_up(while_growing(end, rate, [entry.delay for entry in entries]))


def while_growing(end: float, rate: float, delays: list[float]) -> float:
    """The horizon `end`, cut to where growth at this rate is plain but has not overflowed."""
    if rate * end <= E_FOLDS:
        return end
    return min(end, min(max(delays), min(delays) + 5 * E_FOLDS / rate) + E_FOLDS / rate)


@lru_cache(maxsize=64)  # a slider moves one element, and the others keep theirs
def _settling(expr: Expr) -> float:
    order = at_zero(expr).order
    core = expr.undelayed() * Expr(1.0, -order) if -math.inf < order < 0 else expr.undelayed()
    found = corners([core])
    omega = np.geomspace(min(found) / 1e3, max(found) * 10, 300)
    lag = 0.0 if core.is_constant else settling_time(omega, core(1j * omega), complex(core([0.0])[0]))
    return max(expr.delay + lag, 1.5 * expr.delay) if lag else 3 * expr.delay


def settling_time(omega: Real, values: Complex, final: complex) -> float:
    """About when a step response settles, from where its frequency response leaves its final value.

    That is five time constants for a first-order lag. A resonance is followed for a dozen periods at most.
    """
    with np.errstate(all="ignore"):
        values = np.nan_to_num(values, posinf=0.0, neginf=0.0)
        size = abs(final) if abs(final) > 0.1 * np.median(np.abs(values)) else np.abs(values).max()
        away = np.abs(values - final) > DEPARTED * size
        if not away.any():
            return 0.0
        first = int(away.argmax())
        memory = np.abs(np.diff(values) / np.diff(omega)) / np.maximum(np.abs(values[1:]), size)
        ringing = np.minimum(4 * memory, 80 / omega[1:])[np.abs(values[1:]) > RESONANT * size]
        return float(max(1 / omega[first], ringing.max(initial=0.0)))


def round_up(value: float) -> float:
    """The next of 1, 1.5, 2, 3, 4, 5, 6, 8 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(value))
    return float(
        f"{decade * next(m for m in (1, 1.5, 2, 3, 4, 5, 6, 8, 10) if m * decade >= value * 0.97):.2g}"
    )
