"""What the residuals say about the noise, and so about how well the parameters are known.

Residuals of a real test are white noise plus a slow drift, and the fit has absorbed part of that drift.
Treating them as independent makes intervals several times too narrow. Here the noise has the spectrum

    S(ν) = σ² (1 + height / (1 + (ν / corner)²)^power),   ν = 2 sin(ω / 2),

which is averaged over a grid of shapes by restricted likelihood, the likelihood that allows for what the
fit absorbed. A cosine transform makes the noise nearly uncorrelated, so each shape costs a few sums.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import fft

from .element import FittedElement
from .problem import OutputError, Solution, square
from .space import DEAD_TIME, LAGS, LOG_SCALES, ORDER, ORDER2, SEARCHED, ZERO

Z95 = 1.96
# Half-widths of a 95 % interval at which a value says nothing: a factor of 2, or another kind of curve.
_WIDE = dict.fromkeys(LOG_SCALES, math.log(2)) | {ORDER: 0.35, ZERO: 0.7, LAGS: 2.0}


class NoiseModel:
    """`covariance` is that of the parameters, in the order of the Jacobian's rows."""

    def __init__(self, jacobian: np.ndarray, residual: np.ndarray, floor: float) -> None:
        count = len(residual)
        self.edges = np.unique(np.append(np.geomspace(1, count, 60).round(), 0).astype(np.intp))
        norms = np.linalg.norm(jacobian, axis=1) + 1e-100
        values, vectors = np.linalg.eigh(jacobian @ jacobian.T / np.outer(norms, norms))
        whiten = (vectors / np.sqrt(np.maximum(values, 1e-13))).T / norms
        scale = max(math.sqrt(square(residual) / count), floor)
        rows = fft.dct(np.vstack([whiten @ jacobian, residual / scale]), norm="ortho", overwrite_x=True)
        grams = np.array([part @ part.T for part in np.split(rows, self.edges[1:-1], axis=1)])
        # Directions that the record cannot see get no power from the transform: give them an even share.
        share = np.diff(self.edges) / count
        missing = np.maximum(np.append(np.ones(len(values)), count) - np.diag(grams.sum(0)), 1e-9)
        grams += share[:, None, None] * np.diag(missing)
        self.spectrum = scale**2 * self._average_spectrum(grams, count)
        self.covariance = whiten.T @ np.tensordot(self.spectrum, grams[:, :-1, :-1], 1) @ whiten

    @classmethod
    def of(cls, problem: OutputError, solution: Solution, robust: bool = False) -> "NoiseModel":
        """With `robust`, for least absolute error: sign(e) / (2 f(0)) takes the place of the residual e."""
        residual = solution.residual
        if robust:
            band = min(0.25, len(residual) ** (-1 / 3))
            residual = (
                np.sign(residual) * np.ptp(np.quantile(residual, [0.5 - band, 0.5 + band])) / (4 * band)
            )
        return cls(problem.jacobian(solution, 0.5), residual, 1e-5 * float(problem.y.std()) + 1e-100)

    def evidence(self, better: Solution, worse: Solution) -> float:
        """The fall in the sum of squares, in units of the noise's power along the change: a χ² statistic."""
        power = np.add.reduceat(fft.dct(worse.residual - better.residual, norm="ortho") ** 2, self.edges[:-1])
        if not power.any():
            return 0.0
        return float(
            (square(worse.residual) - square(better.residual)) * power.sum() / (power @ self.spectrum)
        )

    def _average_spectrum(self, grams: np.ndarray, count: int) -> np.ndarray:
        sizes = np.diff(self.edges)
        frequency = 2 * np.sin(np.pi * (self.edges[:-1] + self.edges[1:] - 1) / (4 * count))
        corners = np.geomspace(min(4 * np.pi / count, 1.0), 2, 16)[:, None, None]
        heights = np.geomspace(0.3, 1e8, 36)[:, None]
        slow = [heights / (1 + (frequency / corners) ** 2) ** power for power in (1, 2)]
        shapes = np.vstack([np.ones(len(sizes)), 1 + np.reshape(slow, (-1, len(sizes)))])
        pivots = np.diagonal(np.linalg.cholesky(_steadied(np.tensordot(1 / shapes, grams, 1))), 0, 1, 2)
        freedom = max(3, count - (grams.shape[1] - 1))
        variance = pivots[:, -1] ** 2 / (freedom - 2)
        log_weight = (
            -np.log(shapes) @ sizes / 2 - np.log(pivots[:, :-1]).sum(1) - freedom * np.log(pivots[:, -1])
        )
        log_weight[0] += math.log(len(shapes))  # white noise is as likely beforehand as all the rest
        # Model error leaves very smooth residuals, which would pass for a glimpse of an enormous drift.
        # A fit rarely absorbs more than two thirds of the noise.
        implied = variance * (shapes @ sizes)
        log_weight[implied > 3 * implied[0]] = -np.inf
        weight = np.exp(log_weight - log_weight.max())
        return (weight * variance) @ shapes / weight.sum()


def _steadied(matrices: np.ndarray) -> np.ndarray:
    return matrices * (1 + 1e-9 * np.eye(matrices.shape[-1]))


def doubtful_parameters(
    solution: Solution, noise: NoiseModel, j: int, span: float
) -> tuple[list[str], list[str]]:
    """The parameters of element j whose intervals are too wide to mean anything, and those at a bound."""
    space, x, element = solution.spaces[j], solution.x[j], with_intervals(solution, noise, j)
    errors = dict(zip(solution.free, np.sqrt(np.abs(np.diag(noise.covariance))), strict=False))
    # Either of two fractional terms can stand in for the other, so the first speaks for both.
    judged = space.free if space.name != "two-term" else [k for k in space.free if k <= ORDER]
    wide = _WIDE | {DEAD_TIME: 0.5 * ((element.dynamics.slowest or 0.1 * span) + element.dead_time)}
    low, high = element.intervals.get("gain", (0, 0))
    vague = ["gain"] * bool(high - low > abs(element.gain))
    vague += [SEARCHED[k] for k in judged if Z95 * errors[j, k] > wide[k]]
    lower, upper = space.bounds
    return vague, [SEARCHED[k] for k in judged if x[k] >= upper[k] or (x[k] <= lower[k] and k != DEAD_TIME)]


def with_intervals(solution: Solution, noise: NoiseModel, j: int) -> FittedElement:
    """Element j with 95 % intervals, by the delta method; those of T are taken on its logarithm."""
    element = solution.element(j)
    if j not in solution.spaces:
        return element
    space, x, free = solution.spaces[j], solution.x[j], solution.free

    nudged = {index: space.element(x + 1e-7 * np.eye(len(x))[index], element.gain) for index in space.free}

    def margin(name: str) -> float:
        vector = np.zeros(len(noise.covariance))
        for index, other in nudged.items():
            vector[free.index((j, index))] = (getattr(other, name) - getattr(element, name)) / 1e-7
        return Z95 * math.sqrt(abs(vector @ noise.covariance @ vector))

    intervals = {}
    if "gain" not in space.fixed:
        row = len(free) + [k for k, other in solution.spaces.items() if "gain" not in other.fixed].index(j)
        half = Z95 * math.sqrt(abs(noise.covariance[row, row]))
        intervals["gain"] = (element.gain - half, element.gain + half)
    for index in space.free:
        name = SEARCHED[index]
        value = getattr(element, name)
        half = margin(name)
        if index in LOG_SCALES:
            factor = math.exp(min(100.0, half / value))
            intervals[name] = (value / factor, value * factor)
        else:
            intervals[name] = (
                max(-math.inf if index == ZERO else 0.0, value - half),
                min(2.0 if index in (ORDER, ORDER2) else math.inf, value + half),
            )
    return replace(element, intervals=intervals)
