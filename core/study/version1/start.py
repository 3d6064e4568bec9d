"""Format 1: a stable, moderate PI or PID tuning for any plant that such loops can hold.

The loops are closed one at a time. Each takes, from a grid of crossovers, integral and derivative times
and both signs, the candidate that removes the most unstable poles and, among those, tracks fastest at a
moderate sensitivity peak. A second round retunes each loop with the others closed.
"""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from ...models import Complex, Real, TransferMatrix, longest_delay
from ...stability import loop_stability
from ...tuning import sampling
from ...tuning.loops import Loops
from ...tuning.pid import FILTER, Pid
from ...tuning.result import rounded

PEAK_S, PEAK_T, PEAK_ALL = 1.45, 1.08, 1.7  # aimed at in each loop, and for all loops together
MOST_GAIN = 6.0  # the controller's at crossover, times the plant's at rest; it bounds loops without dead time
INTEGRAL = (0.1, 0.2, 0.35, 0.55, 0.8, 1.2, 1.8, 2.7, 4.0, 6.5, 12.0)  # times 1 / crossover
DERIVATIVE = (0.2, 0.45, 1.0, 2.2)


def _shape(s: Complex, ti: Real | float, td: Real | float) -> Complex:
    return 1 + 1 / (ti * s) + td * s / (1 + td / FILTER * s)


class _Loops:
    def __init__(self, seen: TransferMatrix) -> None:
        self.low, self.high = sampling.band(seen)
        self.omega = sampling.resolved(seen, sampling.logarithmic(self.low / 1e4, self.high * 1e3, 20))
        self.s = sampling.path(self.omega, seen)
        self.values = np.nan_to_num(seen(self.s))
        self.steady = np.abs(np.diagonal(seen.gain()))
        self.dead = [max(entry.delay, 0.0) for entry in (seen[k, k] for k in range(seen.shape[0]))]
        self.blurred = 8 / (longest_delay(seen.entries) or 1e-300)  # beyond it the samples miss some ripple
        self.size = seen.shape[0]

    def gain(self, tuning: list[Pid | None]) -> Complex:
        columns = [pid.kp * _shape(self.s, pid.ti, pid.td) if pid else 0 * self.s for pid in tuning]
        return self.values * np.stack(columns, axis=1)[:, None, :]

    def effective(self, tuning: list[Pid | None], loop: int) -> Complex:
        """What a loop sees while the others are as `tuning` has them."""
        others = self.gain([None if k == loop else pid for k, pid in enumerate(tuning)])
        return np.linalg.solve(np.eye(self.size) + others, self.values[:, :, loop, None])[:, loop, 0]

    def best(self, plant: Complex, loop: int, derivative: bool) -> tuple[tuple[int, float], float, Pid]:
        """The best candidate's rank (lower is better), its sensitivity peak, and the candidate."""
        fastest = min(30 * self.high, 2.5 / self.dead[loop] if self.dead[loop] else np.inf)
        crossovers = sampling.logarithmic(self.low / 100, max(fastest, self.low / 10), 10)
        grid = itertools.product(crossovers, INTEGRAL[3::2] if derivative else INTEGRAL)
        shapes = itertools.product(grid, DERIVATIVE if derivative else (0.0,))
        w, ti, td = np.array([(w, i / w, d / w) for (w, i), d in shapes if i >= 2 * d]).T
        size = np.abs(plant[len(sampling.ARC) :])
        kp = 1 / np.abs(np.interp(w, self.omega, size) * _shape(1j * w, ti, td))
        gain = kp[:, None] * _shape(self.s, ti[:, None], td[:, None]) * plant

        settles = self.steady[loop] < np.inf
        push = self.steady[loop] / np.interp(w, self.omega, size) if settles else 0.0
        excess = np.maximum(push / MOST_GAIN, w / ((6 if settles else 2) * self.high))
        bias = np.maximum(excess, 1) ** 2 * (1 + 0.25 / (ti * w))  # against an integrator alone
        magnitude = np.abs(gain)
        unresolved = np.abs(self.s) > min(8 / self.dead[loop] if self.dead[loop] else np.inf, self.omega[-2])
        unresolved[1:] |= (np.abs(np.angle(plant[1:] / plant[:-1])) > 1.5) & (
            np.abs(self.s[1:]) > self.blurred
        )
        rolls_off, has_integral_action = magnitude[:, unresolved].max(axis=1) < 0.9, magnitude[:, 0] > 3
        usable = rolls_off & has_integral_action
        ranked, allowed = [], PEAK_T if settles else PEAK_T + 0.2
        for sign in (1.0, -1.0):
            difference = 1 + sign * gain
            sensitivity = 1 / np.abs(difference)
            peak, overshoot = sensitivity.max(axis=1), (sensitivity * magnitude).max(axis=1)
            cost = (sensitivity / np.abs(self.s)).max(axis=1) * bias
            cost *= np.maximum(peak / PEAK_S, 1) ** 8 * np.maximum(overshoot / allowed, 1) ** 6
            removed = np.where(
                usable & np.isfinite(cost), sampling.encirclements(difference), sampling.UNRESOLVED
            )
            k = np.lexsort((cost, -removed))[0]
            ranked.append(
                ((-int(removed[k]), float(cost[k])), float(peak[k]), Pid(sign * kp[k], ti[k], td[k]))
            )
        return min(ranked, key=lambda found: found[0])

    def retuned(self, tuning: list[Pid | None], loop: int, derivative: bool) -> Pid | None:
        plant = self.effective(tuning, loop)
        rank, peak, pid = self.best(plant, loop, False)
        if derivative or peak > 2 or rank[0] > 0:
            other, _, with_derivative = self.best(plant, loop, True)
            if (other[0], 2 * other[1]) < rank:
                rank, pid = other, with_derivative
        return pid if -rank[0] > sampling.UNRESOLVED and 1e-25 < abs(pid.kp) < 1e25 else None

    def rank(self, tuning: list[Pid | None]) -> tuple[int, float]:
        gain = self.gain(tuning)
        difference = np.eye(self.size) + gain
        sensitivity = sampling.sensitivity(gain)
        slowness = (sensitivity / np.abs(self.s)).max()
        cost = slowness * max(sensitivity.max() / PEAK_ALL, 1) ** 5
        return -int(sampling.encirclements(np.linalg.det(difference))), float(cost)

    def detuned(self, tuning: list[Pid | None]) -> list[Pid | None]:
        """All loops slowed alike, as far as their interaction asks for."""
        options = [
            [pid and replace(pid, kp=pid.kp / gain, ti=pid.ti * time) for pid in tuning]
            for gain in (1, 1.2, 1.5, 2, 3, 5, 10)
            for time in (1, 1.5, 2.5)
        ]
        return min(options, key=self.rank)


def tunings(seen: TransferMatrix) -> Iterator[list[Pid]]:
    """Tunings for the diagonal of a square plant, the most promising first. None of them is verified."""
    loops = _Loops(seen)
    forward = list(range(loops.size))
    orders = [forward, forward[::-1]] if loops.size > 1 else [forward]
    for derivative, order in itertools.product((False, True), orders):
        tuning: list[Pid | None] = [None] * loops.size
        rounds = []
        try:
            with np.errstate(all="ignore"):
                for _ in range(min(loops.size, 2)):
                    for loop in order:
                        tuning[loop] = loops.retuned(tuning, loop, derivative)
                    rounds.append(loops.detuned(tuning) if loops.size > 1 else tuning)
                rounds.sort(key=loops.rank)
        except np.linalg.LinAlgError:
            rounds = [tuning]
        for found in rounds:
            pids = [pid or Pid(1.0, 1 / loops.low) for pid in found]
            yield [Pid(rounded(pid.kp), rounded(pid.ti), rounded(pid.td)) for pid in pids]


NOT_FOUND = (
    "No stable starting tuning was found for these loops. "
    "Try another pairing or decoupler, or the best design, which can use every input for every output."
)


@lru_cache(maxsize=32)
def starting_tuning(loops: Loops) -> tuple[tuple[Pid, ...], str]:
    """One PID for each loop, verified to be stable; else the first guess, with the reason."""
    tried: list[list[Pid]] = []
    for pids in tunings(loops.seen):
        if loops.obstacle:
            return tuple(pids), loops.obstacle
        if pids not in tried and loop_stability(loops.plant, loops.whole([p.expr for p in pids])).stable:
            return tuple(pids), ""
        tried.append(pids)
    return tuple(tried[0]), NOT_FOUND
