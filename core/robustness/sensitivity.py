"""Sensitivity functions, their peaks, and the structured singular value."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..models import Complex, Evaluator, Expr, Real, S, TransferMatrix, singular_values
from ..stability import return_difference
from ..summary import Summarized
from .sweep import sweep

WEIGHT = (S + 0.2) / (2 * S + 1)  # 20 % model error when slow, 50 % when fast (Chuong et al., 2019)
BAND = (1e-3, 1e2)  # the frequencies over which peaks are taken, unless a caller gives its own
BALANCING_SWEEPS = 8  # beyond 2×2; any scaling gives an upper bound, so stopping early is safe

Uncertainty = Literal["full", "diagonal"]


def largest_gain(values: Complex) -> Real:
    """The largest singular value of each matrix in (points, rows, columns)."""
    return singular_values(np.nan_to_num(values, posinf=1e150, neginf=-1e150))[:, 0]


def mu_upper_bound(values: Complex, structure: Uncertainty) -> Real:
    """mu of each matrix, for one full complex block or for one complex scalar per row.

    The first is the largest singular value. The second is that of D M / D with Osborne's balancing D:
    exact up to 2×2, and an upper bound beyond.
    """
    bound = largest_gain(values)
    if structure == "full":
        return bound
    size = values.shape[1]
    balanced = values.copy()
    for _ in range(1 if size <= 2 else BALANCING_SWEEPS):
        for i in range(size):
            others = np.arange(size) != i
            floor = 1e-12 * bound + 1e-300
            row, column = (
                np.linalg.norm(v, axis=1) + floor for v in (balanced[:, i, others], balanced[:, others, i])
            )
            balanced[:, i, others] *= np.sqrt(column / row)[:, None]
            balanced[:, others, i] *= np.sqrt(row / column)[:, None]
    return np.minimum(bound, largest_gain(balanced))


def mu_curve(weight: Expr | TransferMatrix, omega: Real, T: Complex, structure: Uncertainty = "full") -> Real:
    """mu(W T) at each frequency, from one weight W and the values (frequencies, n, n) of T.

    A stable loop stays so for every plant (I + W Δ) G with |Δ| <= 1 if this stays below 1.
    """
    return mu_upper_bound(weight(1j * omega).reshape(-1, 1, 1) * T, structure)


@dataclass(frozen=True)
class Sensitivities:
    """S = (I + G C)^-1, T = I - S and C S at `omega`, each (frequencies, rows, columns)."""

    omega: Real
    S: Complex
    T: Complex
    CS: Complex


def sensitivities(plant: TransferMatrix, controller: TransferMatrix, omega: Real) -> Sensitivities:
    points = Evaluator((1j - 1e-12) * omega)  # a hair off the axis, where a pole may lie
    c = controller.values(points)
    loop = np.einsum("kij,kjl->kil", plant.values(points), c)
    difference = np.nan_to_num(np.eye(plant.shape[0]) + loop)
    try:
        s = np.linalg.inv(difference)
    except np.linalg.LinAlgError:
        s = np.linalg.pinv(difference)
    return Sensitivities(omega, s, np.einsum("kij,kjl->kil", loop, s), np.einsum("kij,kjl->kil", c, s))


def loop_sweep(plant: TransferMatrix, controller: TransferMatrix, band: tuple[float, float]) -> Real:
    """Frequencies in the band that resolve the closed loop's resonances and ripple."""
    characteristic = return_difference(plant, controller).det()
    closed = [] if characteristic.is_zero else [characteristic**-1]
    return sweep([*closed, *plant.entries, *controller.entries], *band)


@dataclass(frozen=True)
class Peaks(Summarized):
    """The peaks over frequency of the largest singular values of S, T, W T and C S."""

    S: float
    T: float
    WT: float
    CS: float


def peaks(
    plant: TransferMatrix, controller: TransferMatrix, weight: Expr = WEIGHT, band: tuple[float, float] = BAND
) -> Peaks:
    """The peaks over `band`. They measure robustness only if the loop is stable."""

    def gains(omega: Real) -> Real:
        found = sensitivities(plant, controller, omega)
        t = largest_gain(found.T)
        return np.stack([largest_gain(found.S), t, t * np.abs(weight(1j * omega)), largest_gain(found.CS)])

    omega = loop_sweep(plant, controller, band)
    values = gains(omega)
    best = values.max(axis=1)
    for _ in range(2):  # look closer around the highest points of each curve
        top = np.unique(np.argsort(-values, axis=1)[:, :4])
        omega = np.unique(
            np.linspace(omega[np.maximum(top - 1, 0)], omega[np.minimum(top + 1, len(omega) - 1)], 17)
        )
        values = gains(omega)
        best = np.maximum(best, values.max(axis=1))
    return Peaks(*map(float, best))
