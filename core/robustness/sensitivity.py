"""Sensitivity functions, their peaks, and the structured singular value."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..models import Complex, Evaluator, Expr, Real, S, TransferMatrix
from ..stability import return_difference
from .sweep import sweep

WEIGHT = (S + 0.2) / (2 * S + 1)  # 20 % model error when slow, 50 % when fast (Chuong et al., 2019)
BAND = (1e-3, 1e2)


def largest_gain(values: Complex) -> Real:
    """The largest singular value of each matrix in (points, rows, columns)."""
    values = np.nan_to_num(values, posinf=1e150, neginf=-1e150)
    if max(values.shape[1:]) > 2:
        return np.linalg.svd(values, compute_uv=False)[:, 0]
    squares = (np.abs(values) ** 2).sum(axis=(1, 2))
    if min(values.shape[1:]) == 1:
        return np.sqrt(squares)
    det = np.abs(values[:, 0, 0] * values[:, 1, 1] - values[:, 0, 1] * values[:, 1, 0])
    result: Real = (np.sqrt(squares + 2 * det) + np.sqrt(np.maximum(squares - 2 * det, 0))) / 2
    return result


def mu_upper_bound(values: Complex, structure: Literal["full", "diagonal"]) -> Real:
    """mu of each matrix, for one full complex block or for one complex scalar per row.

    The first is the largest singular value. The second is that of D M / D with Osborne's balancing D:
    exact up to 2×2, and an upper bound beyond.
    """
    bound = largest_gain(values)
    if structure == "full":
        return bound
    size = values.shape[1]
    balanced = values.copy()
    for _ in range(1 if size <= 2 else 8):
        for i in range(size):
            others = np.arange(size) != i
            floor = 1e-12 * bound + 1e-300
            row, column = (
                np.linalg.norm(v, axis=1) + floor for v in (balanced[:, i, others], balanced[:, others, i])
            )
            balanced[:, i, others] *= np.sqrt(column / row)[:, None]
            balanced[:, others, i] *= np.sqrt(row / column)[:, None]
    return np.minimum(bound, largest_gain(balanced))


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
class Peaks:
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
