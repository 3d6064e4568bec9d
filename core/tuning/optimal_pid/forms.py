"""The controller forms, as one formula whose terms are switched on.

    c = sign (kp + ki / z^lam + kd z^mu + k2 z^2) / (1 + a z^mu + q a^2 z^2),   a = kd / (kp n)

z is s over the loop's crossover frequency. The search moves the orders, and the logarithms of the rest.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from ...models import Complex, Expr, Real, polynomial
from ..pid import Pid
from .samples import ScaledLoops

ControllerForm = Literal["pi", "pid", "pidd", "fopi", "fopid"]
KP, KI, KD, N, LAM, MU, K2, Q = range(8)
FREE: dict[ControllerForm, list[int]] = {
    "pi": [KP, KI],
    "pid": [KP, KI, KD, N],
    "pidd": [KP, KI, KD, N, K2, Q],
    "fopi": [KP, KI, LAM],
    "fopid": [KP, KI, KD, N, LAM, MU],
}
EXTENDS: dict[ControllerForm, ControllerForm] = {"fopi": "pi", "fopid": "pid", "pidd": "pid"}
LITTLE_LAG = 0.7  # the order at which a plant's gain falls off
OFF = -math.inf
# An integral order below 1 leaves an error that fades like t^-lam, whose integral is infinite.
# q at most 4 gives the second-order filter a damping ratio of at least 0.25.
LOWER = np.array([-8.0, -25.0, -10.0, math.log(0.1), 1.0, 0.3, -20.0, -12.0])
UPPER = np.array([20.0, 30.0, 20.0, math.log(1e4), 1.8, 1.9, 20.0, math.log(4)])


@dataclass(frozen=True, eq=False)
class LoopGains:
    """`x` has a row for each loop, and the columns KP to Q."""

    form: ControllerForm
    signs: Real
    x: Real

    @property
    def free(self) -> Real:
        return self.x[:, FREE[self.form]].ravel()

    def with_free(self, values: Real) -> "LoopGains":
        x = self.x.copy()
        x[:, FREE[self.form]] = values.reshape(len(x), -1)
        return replace(self, x=x)

    def detuned(self, gain: float, time: float = 1.0) -> "LoopGains":
        """All gains divided by `gain`, and the integral times `time` times as long."""
        x = self.x.copy()
        x[:, [KP, KI, KD, K2]] -= math.log(gain)
        x[:, KI] -= math.log(time)
        return replace(self, x=x)

    def response(self, log_z: Complex) -> Complex:
        """(points, loops)"""
        terms, lags = self._terms(log_z)
        return self.signs * sum(terms) / (1 + sum(lags))

    def log_slopes(self, log_z: Complex) -> Complex:
        """The derivatives of log c by the free numbers: (points, loops, numbers)."""
        terms, lags = self._terms(log_z)
        top, bottom = 1 / sum(terms), 1 / (1 + sum(lags))
        p, i, d, second = (term * top for term in terms)
        first_lag, second_lag = (lag * bottom for lag in lags)
        by_a = first_lag + 2 * second_lag
        slopes = (p + by_a, i, d - by_a, by_a, -i * log_z, (d - first_lag) * log_z, second, -second_lag)
        return np.stack([slopes[column] for column in FREE[self.form]], axis=-1)

    def shares(self, log_z: Complex) -> tuple[Complex, Complex]:
        """The proportional and the integral part of c, each over c."""
        terms = self._terms(log_z)[0]
        return terms[0] / sum(terms), terms[1] / sum(terms)

    def share_slopes(self, log_z: Complex) -> Real:
        """The derivatives of the logarithm of the integral's share in size, like `log_slopes`."""
        terms = self._terms(log_z)[0]
        p, i, d, second = (term / sum(terms) for term in terms)
        slopes = (-p, 1 - i, -d, 0 * p, (i - 1) * log_z, -d * log_z, -second, 0 * p)
        return np.stack([slopes[column].real for column in FREE[self.form]], axis=-1)

    def _terms(self, log_z: Complex) -> tuple[list[Complex], list[Complex]]:
        x, z = self.x.T, np.exp(log_z)
        kp, ki, kd, n, _, _, k2, q = np.exp(x)
        falling = np.exp(-x[LAM] * log_z) if LAM in FREE[self.form] else 1 / z
        rising = np.exp(x[MU] * log_z) if MU in FREE[self.form] else z
        a, square = kd / (kp * n), z * z
        return [kp, ki * falling, kd * rising, k2 * square], [a * rising, q * a**2 * square]

    def controllers(self, loops: ScaledLoops) -> tuple[Pid | Expr, ...]:
        """In the plant's units, and rounded."""
        rows = zip(self.x, self.signs * loops.units, loops.crossovers, strict=True)
        return tuple(map(_second_derivative if self.form == "pidd" else _pid, *zip(*rows, strict=True)))


def _rounded(value: float) -> float:
    """To four digits, or five where the first is a 1: so by at most 0.025 %."""
    return float(f"{value:.{5 if f'{abs(value):e}'[0] == '1' else 4}g}")


def _pid(x: Real, unit: float, crossover: float) -> Pid:
    lam, mu = round(float(x[LAM]), 4), round(float(x[MU]), 4)
    kp, ti = _rounded(unit * math.exp(x[KP])), _rounded(math.exp((x[KP] - x[KI]) / lam) / crossover)
    if x[KD] == OFF:
        return Pid(kp, ti, lam=lam, filters_all=True)
    td, n = _rounded(math.exp((x[KD] - x[KP]) / mu) / crossover), _rounded(math.exp(x[N] / mu))
    return Pid(kp, ti, td, lam, mu, n, filters_all=True)


def _second_derivative(x: Real, unit: float, crossover: float) -> Expr:
    def in_s(*terms: tuple[float, float]) -> Expr:
        return polynomial([(order, _rounded(value / crossover**order)) for order, value in terms])

    kp, ki, kd, n, _, _, k2, q = np.exp(x)
    a = kd / (kp * n)
    top = in_s((2.0, unit * k2), (1.0, unit * kd), (0.0, unit * kp), (-1.0, unit * ki))
    return top / in_s((2.0, q * a**2), (1.0, a), (0.0, 1.0))


def upper_bounds(loops: ScaledLoops, most_filter: float, most_gain: float) -> Real:
    """Of `x`. A loop with hardly any lag could be made ever faster within any peaks, so its gains are held.

    kp and kd may be `most_gain` times what the loop needs, and so may ki where there is no lag.
    Its limit rises with the order, and at LITTLE_LAG suits the crossover that such a kp gives.
    """
    upper = np.tile(UPPER, (loops.size, 1))
    upper[:, N] = min(UPPER[N], math.log(most_filter))
    needed = np.maximum(loops.needed_gains / np.linalg.norm(loops.coarse.d[0], axis=0), 1)
    for k in np.flatnonzero((loops.lag_orders < LITTLE_LAG) & (loops.dead_times == 0)):
        upper[k, [KP, KI, KD]] = math.log(most_gain * needed[k])
        upper[k, KI] += loops.lag_orders[k] / LITTLE_LAG**2 * math.log(most_gain)
    return upper


def extended(gains: LoopGains, form: ControllerForm, strength: float = 0.0) -> LoopGains:
    """The same controller in a richer form. Each `strength` up to 1 gives another start for the new terms."""
    x = gains.x.copy()
    if KD in FREE[form] and KD not in FREE[gains.form]:
        x[:, KD], x[:, N] = x[:, KP] - 2, 0.0  # the filter cancels the derivative but for the integral's lag
        x[:, KD] = np.minimum(x[:, KD], 2 * x[:, KP] - x[:, KI] - 3)
    if form == "pidd":
        x[:, [KP, KD, N, K2, Q]] = _with_cancelling_pair(x, strength)
    elif form == "fopid":
        x[:, MU] += 0.35 * strength
    elif form == "fopi":
        x[:, LAM] += 0.2 * strength
    return LoopGains(form, gains.signs, x)


def _with_cancelling_pair(x: Real, strength: float) -> Real:
    """A PID times (1 + tau z) / (1 + tau z), with tau from the filter's time to the derivative's.

    Merely small new terms would have no slope in their logarithms, and the search would leave them unused.
    """
    kp, ki, kd, n = np.exp(x[:, [KP, KI, KD, N]].T)
    a = kd / (kp * n)
    tau = a * n**strength
    new_kp, new_kd = kp + ki * tau, kd + kp * tau
    return np.log([new_kp, new_kd, new_kd / (new_kp * (a + tau)), kd * tau, a * tau / (a + tau) ** 2]).T
