"""The discrete controller in a sampled loop with the exact plant, against the exact continuous loop."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..errors import InputError
from ..models import Real, TransferMatrix, corners
from ..simulation import Loop
from ..stability import Undecided, poles
from .discrete import Discrete
from .document import percent
from .stepping import Stepper, close_loop, pulse_response

MAX_STEPS = 6000
LONGEST_RUN = 20_000  # samples, where a shorter sample time needs more: about two seconds of work
ENOUGH = 0.025  # of the set-point step: a proposed sample time is shortened until the loop is this close
EXACT_POINTS = 600  # the exact loop is drawn at least this finely, whatever the sample time
CLOSE = 0.05  # of the set-point step
E_FOLDS = 7.0  # by which the contour damps the far end of the plant's pulse response
HORIZONS = 16  # the length of that pulse response


@dataclass(frozen=True)
class Check:
    """y and u are (times, signals, set-point stepped): the samples, and the exact loop's on a finer grid.

    `growing` counts the sampled loop's poles that grow by more than half over the horizon; it is None if
    they could not be counted. `deviation` is the largest difference in an output.
    """

    t: Real
    y: Real
    u: Real
    exact_t: Real
    exact_y: Real
    exact_u: Real
    deviation: float
    growing: int | None
    tone: Literal["good", "warn", "bad"]
    sentence: str


def default_sample_time(loop: Loop) -> float:
    """1, 2 or 5 times a power of ten, at which the hold costs about a degree of phase at the bandwidth."""
    found, end = corners(loop.plant.entries + loop.controller.entries), _settling(loop)
    omega = np.geomspace(min(found) / 1e3, max(found) * 100, 500)
    with np.errstate(all="ignore"):
        active = omega[np.linalg.norm(loop.gain(1j * omega), axis=(1, 2)) > 1]
    quickest = 1 / active.max(initial=1 / end)
    wanted = min(max(0.04 * quickest, 2.5 * end / MAX_STEPS), 0.2 * quickest, end / 100)
    return _round_down(wanted)


def proposal(loop: Loop, sample: Callable[[float], Discrete]) -> tuple[Discrete, Check]:
    """The controller as `sample` gives it, at the default sample time or, if it helps, a shorter one."""
    discrete = sample(default_sample_time(loop))
    found = check(loop, discrete, LONGEST_RUN)
    for _ in range(4):
        if loop.stability.stable is False or (found.deviation <= ENOUGH and not found.growing):
            break
        # The difference that sampling makes is about proportional to the sample time.
        shorter = sample(_round_down(discrete.sample_time * np.clip(ENOUGH / found.deviation, 0.2, 0.6)))
        again = check(loop, shorter, LONGEST_RUN)
        if not found.growing and (
            again.deviation > 0.9 * found.deviation or found.tone == "good" != again.tone
        ):
            break
        discrete, found = shorter, again
    return discrete, found


def _round_down(wanted: float) -> float:
    decade = 10.0 ** math.floor(math.log10(wanted) + 1e-9)
    return float(f"{decade * next(m for m in (5, 2, 1) if m * decade <= wanted * (1 + 1e-6)):.1g}")


def check(loop: Loop, discrete: Discrete, most: int = MAX_STEPS) -> Check:
    """A unit step in each set-point, one at a time, for at most `most` samples."""
    period, settling, rate = discrete.sample_time, _settling(loop), growth_rate(loop.plant)
    end = min(settling, E_FOLDS / rate) if rate else settling  # the convolution cancels terms that grow so
    count = min(max(math.ceil(end / period), 20 if not rate else 2), most)
    t = period * np.arange(count + 1)
    length = count if rate else min(HORIZONS * count, 5 * most)
    pulses, outputs = pulse_response(loop.plant, period, length), loop.plant.shape[0]
    unit_steps = np.broadcast_to(np.eye(outputs), (count + 1, outputs, outputs))
    y, u = close_loop(Stepper(discrete, count + 1, outputs), pulses, unit_steps)
    between = math.ceil(EXACT_POINTS / count)
    exact_t = np.linspace(0, t[-1], between * count + 1)
    exact = loop.respond(exact_t, TransferMatrix.identity(outputs)).y
    with np.errstate(invalid="ignore"):
        deviation = float(
            np.nan_to_num(np.abs(y - exact[::between, :outputs]), nan=np.inf, posinf=np.inf).max()
        )
    growing = None if rate else _growing(discrete, pulses)
    tone, sentence = _verdict(loop, deviation, growing, t[-1] / settling)
    if tone == "warn" and deviation > CLOSE and discrete.band.used & {"oustaloup", "fit"}:
        sentence = sentence.removesuffix(".") + ", or raise the order of the approximation."
    return Check(t, y, u, exact_t, exact[:, :outputs], exact[:, outputs:], deviation, growing, tone, sentence)


def _settling(loop: Loop) -> float:
    """Of the outputs that have a loop: the others never reach their set-points."""
    outputs, inputs = loop.plant.shape
    closed = [i for i in range(outputs) if any(not row[i].is_zero for row in loop.controller.rows)]
    if len(closed) in (0, outputs):
        return loop.settling()
    parts = (part.select(range(inputs), closed) for part in (loop.controller, loop.from_setpoints))
    return Loop(loop.plant.select(closed, range(inputs)), next(parts), next(parts)).settling()


def growth_rate(plant: TransferMatrix) -> float:
    try:
        return float(poles(plant).points.real.max(initial=0.0))
    except Undecided as cause:
        raise InputError(f"The sampled loop cannot be checked on this plant: {cause}.") from None


def _verdict(
    loop: Loop, deviation: float, growing: int | None, covered: float
) -> tuple[Literal["good", "warn", "bad"], str]:
    if loop.stability.stable is False:
        return "bad", "The exact loop is itself unstable. Tune it before you sample it."
    if growing:
        return "bad", "The sampled loop is unstable. Shorten the sample time, or choose a simpler structure."
    if deviation > CLOSE:
        by = f"up to {percent(deviation)} of the step" if deviation < 1 else "more than the step itself"
        return "warn", f"The sampled loop differs from the exact one by {by}. Shorten the sample time."
    follows = f"The sampled loop follows the exact one within {percent(deviation)} of the step"
    if covered < 0.99 or growing is None or loop.stability.stable is None:
        return "warn", f"{follows} over the time shown; its stability beyond that could not be checked."
    return "good", f"{follows}."


def _growing(discrete: Discrete, pulses: Real) -> int | None:
    """Poles outside a circle just beyond the unit one: the filters' own, less the determinant's winding."""
    (inputs, outputs), count = discrete.shape, len(pulses)
    rate, size = E_FOLDS / count, 2 ** math.ceil(math.log2(3 * count))
    z = np.exp(rate + 2j * np.pi * np.arange(size // 2 + 1) / size)
    plant = np.fft.rfft(pulses * np.exp(-rate * np.arange(count))[:, None, None], size, axis=0)
    phases = np.empty(len(z), dtype=complex)
    for start in range(0, len(z), 4096):
        part = slice(start, start + 4096)
        difference = discrete.difference(z[part])
        difference[:, :outputs, -inputs:] += plant[part]
        phases[part] = np.linalg.slogdet(difference).sign
    turns = np.angle(phases[1:] * phases[:-1].conj())
    if not np.abs(turns).max() < 2.8:
        return None
    own = [np.roots(section[3:]) for link in discrete.filters for section in link.sections]
    number = sum(int((np.abs(roots) > math.exp(rate)).sum()) for roots in own) - round(turns.sum() / np.pi)
    return number if number >= 0 else None
