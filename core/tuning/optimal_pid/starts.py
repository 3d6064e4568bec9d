"""Stable tunings to descend from, by closing the loops one at a time.

Each loop takes, from a grid of crossovers, integral and derivative times and both signs, a candidate that
removes the most unstable poles and has small errors at a moderate peak of S.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from ... import cpu_budget
from ...models import Complex, Real
from .demands import Demands
from .descent import Rated
from .forms import KD, KI, KP, OFF, ControllerForm, LoopGains, N, upper_bounds
from .response import FADED, LOAD_SHARE, removed_poles
from .samples import FOLLOWED, LoopSamples

CROSSOVERS = 10.0 ** (np.arange(-12, 7) / 5)  # times the loop's own
INTEGRAL_TIMES = (0.1, 0.5, 1.5, 4.0, 15.0)  # times 1 / crossover, as are the derivative times
# Each derivative time with its n. Below 1 that makes a lag, which keeps the loop clear of a resonance.
DERIVATIVES = ((0.05, 8.0), (0.4, 8.0), (1.0, 8.0), (3.0, 8.0), (0.04, 0.11), (0.15, 0.11))
DETUNINGS = tuple(itertools.product((1.0, 1.5, 2.5, 5.0), (1.0, 2.5)))
APART = 1.5  # the distance, in logarithms of the gains, at which another start may lead elsewhere


def starts(samples: LoopSamples, demands: Demands, form: ControllerForm) -> Iterator[Rated]:
    """Different ones for "pi" or "pid", the most promising first."""
    if samples.loops.size > 1:
        return iter(_for_several(samples, demands, form))
    signs, x = _ranked(samples, demands, form, samples.p[samples.path, 0, 0], 0)
    options = (Rated(samples, demands, LoopGains(form, signs[[k]], x[[k]])) for k in _apart(x))
    return (rated for rated in options if rated.usable)


def _for_several(samples: LoopSamples, demands: Demands, form: ControllerForm) -> list[Rated]:
    loops = samples.loops
    fastest_first = list(
        np.argsort(-np.round(np.log(loops.crossovers / loops.crossovers[0]), 6), stable=True)
    )
    found = []
    for order in (fastest_first, fastest_first[::-1]):
        if gains := _in_turn(samples, demands, form, order):
            options = (Rated(samples, demands, gains.detuned(*by)) for by in DETUNINGS)
            found.append(min(options, key=_rank))
    return sorted((rated for rated in found if rated.usable), key=_rank)


def _rank(rated: Rated) -> float:
    """Rounded, or the last digit would choose between the mirror images that a symmetric plant has."""
    return round(rated.merit, 8)


def _in_turn(
    samples: LoopSamples, demands: Demands, form: ControllerForm, order: list[int]
) -> LoopGains | None:
    p, chosen = samples.p[samples.path], {}
    for loop in order:
        signs, x = _ranked(samples, demands, form, p[:, loop, loop], loop)
        if not len(x):
            return None
        chosen[loop] = signs[0], x[0]
        c = LoopGains(form, signs[:1], x[:1]).response(samples.log_z[samples.path, loop, None])[:, 0]
        closing = c / (1 + p[:, loop, loop] * c)
        p = p - p[:, :, loop, None] * closing[:, None, None] * p[:, None, loop, :]
    signs, x = map(np.array, zip(*(chosen[loop] for loop in sorted(chosen)), strict=True))
    return LoopGains(form, signs, x)


def _ranked(
    samples: LoopSamples, demands: Demands, form: ControllerForm, plant: Complex, loop: int
) -> tuple[Real, Real]:
    """The signs and numbers of the candidates for a loop that sees `plant`, the best first."""
    cpu_budget.check()
    z = np.exp(samples.log_z[samples.path, loop])
    x, c = _candidates(form, z, np.abs(plant[samples.axis]), np.abs(z[samples.axis]))
    blurred = np.abs(samples.s[samples.path]) * samples.loops.dead_times[loop] > FOLLOWED
    gain = c * plant
    kept = (np.abs(gain[:, blurred]).max(axis=1, initial=0) < 0.9) & (np.abs(gain[:, 0]) > 2 / FADED)
    kept &= (x <= upper_bounds(samples.loops, demands.most_filter, demands.most_gain)[loop]).all(axis=1)
    signs = np.repeat([1.0, -1.0], kept.sum())
    x, effort = np.tile(x[kept], (2, 1)), np.tile(np.abs(c[kept]), (2, 1))
    difference = np.concatenate([1 + gain[kept], 1 - gain[kept]])
    removed = removed_poles(difference)
    best = (removed == removed.max(initial=0)) & (removed >= 0)

    sensitivity, share = 1 / np.abs(difference[best]), LOAD_SHARE[demands.goal]
    slowness = sensitivity / np.abs(z)  # its peak is a lower bound of the IAE
    cost = (1 - share) * np.log(slowness.max(axis=1)) + share * np.log((slowness * np.abs(plant)).max(axis=1))
    peak_s, peak_c = _limits(samples, demands, loop)
    cost += 6 * np.log(np.maximum(sensitivity.max(axis=1) / peak_s, 1))
    cost += 2 * np.log(np.maximum((effort[best] * sensitivity / peak_c).max(axis=1), 1))
    order = np.argsort(np.round(cost, 8), stable=True)
    return signs[best][order], x[best][order]


def _candidates(form: ControllerForm, z: Complex, sizes: Real, frequencies: Real) -> tuple[Real, Complex]:
    """The numbers and the responses of controllers that give the loop a gain of 1 at each crossover."""
    shapes = itertools.product(CROSSOVERS, INTEGRAL_TIMES, DERIVATIVES if form == "pid" else [(0.0, 1.0)])
    w, ti, td, n = np.array([(w, i / w, d / w, n) for w, i, (d, n) in shapes if i >= d]).T[:, :, None]

    def shape(at: Complex) -> Complex:
        return (1 + (1 / ti) * (1 / at) + td * at) / (1 + td / n * at)

    kp = 1 / np.abs(np.interp(w, frequencies, sizes) * shape(1j * w))
    x = np.tile([0.0, 0.0, 0.0, 0.0, 1.0, 1.0, OFF, OFF], (len(kp), 1))
    x[:, [KP, KI, KD, N]] = np.log(np.hstack([kp, kp / ti, kp * td, n]))
    return x, kp * shape(z)


def _limits(samples: LoopSamples, demands: Demands, loop: int) -> tuple[float, Real]:
    """What the demands leave to one loop: the peak of its S, and that of its c S at each frequency."""
    loops, column = samples.loops, samples.d[samples.path, :, loop]
    peak_s = min(bound.limit for bound in demands.bounds if bound.function == "S")
    effort = next(bound for bound in demands.bounds if bound.function == "CS")
    per_unit = (
        loops.scales.inputs / loops.scales.outputs[loop] if effort.plain else 1 / loops.needed_gains[loop]
    )
    return peak_s, effort.limit / np.linalg.norm(column * per_unit, axis=1)


def _apart(x: Real) -> Iterator[int]:
    """The best candidate, the best that leads where it lags or the reverse, then ever less similar ones."""
    gains, left = np.nan_to_num(x[:, [KP, KI, KD]], neginf=0.0), np.arange(len(x))
    for count in itertools.count():
        if not left.size:
            return
        yield (best := left[0])
        left = left[np.linalg.norm(gains[left] - gains[best], axis=1) > APART * (1 + count / 2)]
        if not count:
            yield from np.flatnonzero(x[:, N] != x[best, N])[:1]
