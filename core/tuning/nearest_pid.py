"""The plain PIDs, one for each loop and with no decoupler, whose closed loop is nearest to a given one.

Nearness is that of the responses to steps in the set-points and the loads. By Parseval's theorem their
squared difference is the integral of |ΔS/jω|² and |Δ(S G)/jω|², each taken relative to the given loop's own.
Matching the controllers themselves would spend the three terms on frequencies at which the loop does not
work.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from ..errors import InputError
from ..models import Complex, Real, TransferMatrix, at_zero, corners
from ..simulation import Loop
from .loops import Loops
from .optimal_pid.performance import verdict
from .optimal_pid.samples import scaled
from .pid import FILTER, Pid

POINTS = 240
LEAST_PEAK = 1.6  # of S: up to here, or to the given loop's own peak, nearness is not paid for in robustness
PEAK_PRICE = 3.0
WORTH_A_DERIVATIVE = 0.01  # of the given loop's squared errors: a PID must come that much nearer than a PI
DETUNINGS = (1.0, 0.5, 0.25, 0.1, 0.03)
NONE_STABLE = (
    "No stable set of plain PIDs was found near this design. Tune the optimised PID, with no decoupler, on "
    "the Simulate page."
)


def nearest_pids(loops: Loops, given: Loop) -> tuple[Pid, ...]:
    """`loops` are the plant's, paired and with no decoupler. The result is checked for stability."""
    if given.stability.stable is False:
        raise InputError("The design is unstable, so no PID is offered in its place. Tune it first.")
    match = _Match(loops, given)
    found = [pids for derivative in (False, True) if (pids := match.fitted(derivative))]
    if not found:
        raise InputError(NONE_STABLE)
    best = min(found, key=lambda pids: match.distance(pids) + WORTH_A_DERIVATIVE * bool(pids[0].td))
    return tuple(map(_rounded, match.weighted(best)))


def _rounded(pid: Pid) -> Pid:
    """What is shown is what is judged."""
    kp, ti, td = (float(f"{value:.4g}") for value in (pid.kp, pid.ti, pid.td))
    return replace(pid, kp=kp, ti=ti, td=td, b=round(pid.b, 2))


class _Match:
    """Responses are (frequencies, loops, loops), with each output divided by its scale."""

    def __init__(self, loops: Loops, given: Loop) -> None:
        outputs, inputs = loops.outputs, range(loops.plant.shape[1])
        used = [part.select(inputs, outputs) for part in (given.controller, given.from_setpoints)]
        plant, scales = loops.plant.select(outputs, inputs), scaled(loops).scales
        self.loops, self.identity = loops, np.eye(len(outputs))
        self.integrates = [any(at_zero(e).order < 0 for e in row) for row in used[0].transpose().rows]
        omega = _frequencies(plant, used[0])
        self.s, self.weight = 1j * omega, omega[:, None, None] ** -0.5  # dω/ω² on a logarithmic grid
        sizes = scales.outputs[:, None]
        self.seen = loops.seen(self.s) * sizes.T / sizes
        self.loads = plant(self.s) * scales.inputs / sizes
        feedback, forward = ((plant(self.s) @ part(self.s)) * sizes.T / sizes for part in used)
        self.sensitivity = np.linalg.inv(self.identity + feedback)
        self.tracking = self.sensitivity @ forward
        self.peak = max(LEAST_PEAK, float(np.linalg.norm(self.sensitivity, 2, axis=(1, 2)).max()))
        own = (self.sensitivity, self.sensitivity @ self.loads)
        self.norms = [np.linalg.norm(self.weight * part) for part in own]

    def fitted(self, derivative: bool) -> list[Pid] | None:
        first = [self._first(k, derivative) for k in range(len(self.identity))]
        for share in DETUNINGS:
            start = [replace(pid, kp=share * pid.kp) for pid in first]
            if not self._is_stable(start):
                continue

            def moved(logs: Real, start: list[Pid] = start) -> list[Pid]:
                factors = np.exp(logs).reshape(-1, 3).tolist()
                return [
                    replace(pid, kp=pid.kp * p, ti=pid.ti * i, td=pid.td * d)
                    for pid, (p, i, d) in zip(start, factors, strict=True)
                ]

            logs = least_squares(
                lambda logs: self._residuals(moved(logs)),
                np.zeros(3 * len(start)),
                bounds=(-5, 5),
                max_nfev=40,
            ).x
            return moved(logs) if self._is_stable(moved(logs)) else start
        return None

    def distance(self, pids: Sequence[Pid]) -> float:
        return float((self._residuals(pids) ** 2).sum())

    def weighted(self, pids: Sequence[Pid]) -> list[Pid]:
        """With the weights b, from 0 to 1, that bring the set-point responses (linear in b) nearest."""
        through = self.weight * (self._sensitivity(pids) @ self.seen)
        found = []
        for k, pid in enumerate(pids):
            slope = through[:, :, k] * pid.kp
            rest = (self.weight * self.tracking)[:, :, k] - through[:, :, k] * (pid.ki / self.s)[:, None]
            b = np.vdot(slope, rest).real / np.vdot(slope, slope).real
            found.append(replace(pid, b=float(np.clip(b, 0, 1)), c=0.0))
        return found

    def _first(self, k: int, derivative: bool) -> Pid:
        """Linear least squares on the loop alone, where a small change dc changes S by -g S² dc."""
        s, gain, own = self.s, self.seen[:, k, k], self.sensitivity[:, k, k]
        weight = self.weight[:, 0, 0] * own**2
        basis = np.stack([weight * gain * term for term in (1, 1 / s, s)], axis=1)
        rows, wanted, sizes = _real(basis), _real(weight * (1 / own - 1)), np.linalg.norm(basis, axis=0)
        fits = {sign: lsq_linear(sign * rows / sizes, wanted, (0, np.inf)) for sign in (1, -1)}
        sign = min(fits, key=lambda sign: fits[sign].cost)
        kp, ki, kd = (np.maximum(fits[sign].x, 0.03 * fits[sign].x.max() + 1e-12) / sizes).tolist()
        return Pid(sign * kp, kp / ki if self.integrates[k] else math.inf, kd / kp * derivative)

    def _is_stable(self, pids: Sequence[Pid]) -> bool:
        return bool(verdict(self.loops, pids).stable)

    def _sensitivity(self, pids: Sequence[Pid]) -> Complex:
        s = self.s
        gains = [pid.kp + pid.ki / s + pid.kd * s / (1 + pid.td * s / FILTER) for pid in pids]
        return np.asarray(np.linalg.inv(self.identity + self.seen * np.array(gains).T[:, None]), complex)

    def _residuals(self, pids: Sequence[Pid]) -> Real:
        own = self._sensitivity(pids)
        apart = self.weight * (own - self.sensitivity)
        excess = np.maximum(np.linalg.norm(own, 2, axis=(1, 2)) / self.peak - 1, 0)
        parts = (apart / self.norms[0], apart @ self.loads / self.norms[1])
        return np.concatenate([*(_real(part).ravel() for part in parts), PEAK_PRICE * excess])


def _real(values: Complex) -> Real:
    return np.concatenate([values.real, values.imag])


def _frequencies(plant: TransferMatrix, controller: TransferMatrix) -> Real:
    """From well below the slowest loop's crossover to well above the fastest's."""
    found = corners(plant.entries + controller.entries)
    omega = np.geomspace(min(found) / 1e4, max(found) * 1e3, 2 * POINTS)
    gains = np.abs(np.linalg.eigvals(plant(1j * omega) @ controller(1j * omega)))
    slowest = omega[gains.min(axis=1) < 1].min(initial=omega[-1])
    fastest = omega[gains.max(axis=1) > 1].max(initial=max(slowest, min(found)))
    return np.geomspace(max(min(slowest, fastest) / 100, min(found) / 1e4), 30 * fastest, POINTS)
