"""The controllers that the search chooses among. From error j to input i:

    C_ij = (N_ij + E_ij) P_j
    N_ij = (ki / s + kp / s^sigma + kd s^mu) exp(-theta s) / (tf s + 1)      a fractional PID
    E_ij = ke exp(-phi s) / (te s + 1)                                       a second, delayed path
    P_j  = (1 + rho) / (1 + rho (1 - exp(-L s)) / (L s))                     a Smith predictor

P_j is what a Smith predictor with dead time L and closed-loop time constant L / rho does to its primary
controller, scaled to 1 at steady state. With tf > 0 and mu ≤ 1, C is causal and proper, and has no unstable
pole but its integrators. Simpler structures hold some of the parameters at neutral values.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...models import ONE, Complex, Expr, Real, S, TransferMatrix, delay, lag, polynomial

NEUTRAL = {
    **{"ki": 0.0, "kp": 0.0, "kd": 0.0, "tf": 0.0, "theta": 0.0, "sigma": 0.0, "mu": 1.0},
    **{"ke": 0.0, "te": 0.0, "phi": 0.0, "rho": 0.0, "dead": 0.0},
}
NAMES = tuple(NEUTRAL)
KI, KP, KD, TF, THETA, SIGMA, MU, KE, TE, PHI, RHO, DEAD = range(len(NAMES))
GAINS = [KI, KP, KD, KE]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Parameters:
    """One controller. `values[name, input, output]`; a predictor's parameters stand in input 0's place."""

    values: Real

    @classmethod
    def neutral(cls, inputs: int, outputs: int) -> "Parameters":
        return cls(np.tile(np.array(list(NEUTRAL.values()))[:, None, None], (1, inputs, outputs)))

    @classmethod
    def read(cls, entries: Mapping[tuple[str, int], float], inputs: int, outputs: int) -> "Parameters":
        """The inverse of `entries`. Keys that mean nothing are ignored."""
        found = cls.neutral(inputs, outputs)
        for k, i, j in np.ndindex(found.values.shape):
            found.values[k, i, j] = entries.get((key_of(k, i), j), found.values[k, i, j])
        return found

    def entries(self) -> dict[tuple[str, int], float]:
        """The parameters in use, by key and loop."""
        v, found = self.values, {}
        for j, i, k in np.ndindex(v.shape[::-1]):
            owners = {TF: [KI, KP, KD], THETA: [KI, KP, KD], SIGMA: [KP], MU: [KD], TE: [KE], PHI: [KE]}
            present = v[(owners | {DEAD: [RHO]}).get(k, [k]), i, j].any()
            if present and v[k, i, j] != NEUTRAL[NAMES[k]]:
                found[key_of(k, i), j] = float(v[k, i, j])
        return found

    def element(self, i: int, j: int) -> Expr:
        ki, kp, kd, tf, theta, sigma, mu, ke, te, phi = map(float, self.values[:RHO, i, j])
        pid = polynomial([(-1.0, ki), (0.0 - sigma, kp), (mu, kd)])
        return pid * lag(1.0, tf, 1.0, theta) + lag(ke, te, 1.0, phi)

    def predictor(self, j: int) -> Expr:
        rho, dead = map(float, self.values[RHO:, 0, j])
        return (1 + rho) * dead * S / (dead * S + rho - rho * delay(dead)) if rho and dead else ONE

    def controller(self) -> TransferMatrix:
        inputs, outputs = self.values.shape[1:]
        predictors = [self.predictor(j) for j in range(outputs)]
        return TransferMatrix(
            [self.element(i, j) * p for j, p in enumerate(predictors)] for i in range(inputs)
        )

    def in_units(self, time: float) -> "Parameters":
        """The same controller, for a time unit in which the present one lasts `time`."""
        v = self.values.copy()
        v[[TF, THETA, TE, PHI, DEAD]] *= time
        v[KI] /= time
        v[KP] *= time ** -v[SIGMA]
        v[KD] *= time ** v[MU]
        return Parameters(v)

    def scaled(self, factors: Mapping[int, float]) -> "Parameters":
        """With the parameters of some names multiplied."""
        values = self.values.copy()
        for name, factor in factors.items():
            values[name] *= factor
        return Parameters(values)

    def rounded(self, digits: int) -> "Parameters":
        return Parameters(np.vectorize(lambda value: float(f"{value:.{digits}g}"))(self.values))

    def response(self, s: Complex) -> Complex:
        """C at s: (points, inputs, outputs)."""
        return _Terms(self.values, s).whole

    def slopes(self, s: Complex, free: Mask) -> Complex:
        """How each free parameter moves its own column of C: (points, inputs, parameters)."""
        terms = _Terms(self.values, s)
        names, rows, columns = np.nonzero(free)
        found = np.zeros((len(s), self.values.shape[1], len(names)), dtype=complex)
        for name in np.unique(names):
            slope, own = terms.slope(name), np.flatnonzero(names == name)
            if name >= RHO:
                found[:, :, own] = slope[:, :, columns[own]]
            else:
                found[:, rows[own], own] = slope[:, rows[own], columns[own]]
        return found


class _Terms:
    """The parts of C = (N + E) P at some points, each (points, inputs, outputs)."""

    def __init__(self, values: Real, points: Complex) -> None:
        v, s = self.v, self.s = values, points[:, None, None]
        self.log = np.log(s)
        self.proportional = np.exp(-v[SIGMA] * self.log) if v[SIGMA].any() else np.ones_like(s)
        self.derivative = np.exp(v[MU] * self.log) if (v[MU] != 1).any() else s
        self.filter, self.second_lag = 1 / (v[TF] * s + 1), 1 / (v[TE] * s + 1)
        self.path = self.filter * np.exp(-v[THETA] * s)
        self.second_path = self.second_lag * np.exp(-v[PHI] * s)
        self.pid = (v[KI] / s + v[KP] * self.proportional + v[KD] * self.derivative) * self.path
        self.rho, self.turn = v[RHO, :1], np.maximum(v[DEAD, :1], 1e-12) * s
        self.lost = np.expm1(-self.turn)
        self.predictor = (1 + self.rho) / (1 - self.rho * self.lost / self.turn)
        self.whole: Complex = (self.pid + v[KE] * self.second_path) * self.predictor

    def slope(self, name: int) -> Complex:
        """The derivative of each element by its own parameter of this name."""
        v, s, rho, lost, turn = self.v, self.s, self.rho, self.lost, self.turn
        over_predictor = {
            KI: lambda: self.path / s,
            KP: lambda: self.path * self.proportional,
            KD: lambda: self.path * self.derivative,
            TF: lambda: -self.pid * self.filter * s,
            THETA: lambda: -self.pid * s,
            SIGMA: lambda: -self.path * self.proportional * self.log * v[KP],
            MU: lambda: self.path * self.derivative * self.log * v[KD],
            KE: lambda: self.second_path,
            TE: lambda: -self.second_path * self.second_lag * s * v[KE],
            PHI: lambda: -self.second_path * s * v[KE],
            RHO: lambda: self.whole * (1 + lost / turn) / (1 + rho) ** 2,
            DEAD: lambda: -self.whole * rho * s * ((1 + lost) / turn + lost / turn**2) / (1 + rho),
        }
        slope: Complex = over_predictor[name]() * self.predictor
        return slope


def key_of(name: int, row: int) -> str:
    """The key of a parameter in a study: its name, and the input that it drives, counted from 1."""
    return NAMES[name] if name >= RHO and row == 0 else f"{NAMES[name]}_{row + 1}"
