"""The loop as samples of its frequency response: the IAE and the peaks, with their derivatives.

Time is counted in units of the starting loop's response time. The error after each set-point step follows
from Re S by `step_map`, and a change dC moves S by -S G dC S and C S by (I - C S G) dC S.

An integrating plant follows set-points best with no integral action at all. To keep some, the response to
a slow load, S G / s, is a fourth function, with a soft limit.
"""

from dataclasses import dataclass

import numpy as np

from ...models import Complex, Real, TransferMatrix, longest_delay
from ...robustness import BAND
from .. import sampling
from .family import Mask, Parameters
from .peak_limits import Limits

PER_DECADE = 22
RIPPLE_POINTS, RIPPLE_STEP = 170, 0.3  # the step is in radians of the longest dead time
HORIZON = 60.0
ROUNDING = 1e-3  # |e| is taken as sqrt(e^2 + this^2), which has a slope everywhere
LONGEST_INTEGRAL = 30.0  # about the longest integral time on an integrating plant
OF_S, OF_T, OF_CS, OF_LOAD = range(4)
AXIS = slice(len(sampling.ARC), None)


@dataclass(frozen=True)
class Sampled:
    """One controller on the samples. `ratios[kind, frequency]` holds singular values over their limit."""

    parameters: Parameters
    s: Complex
    cs: Complex
    errors: Real  # (times, outputs * steps)
    iae: float
    ratios: Real
    removed: int

    @property
    def excess(self) -> float:
        """By what fraction the worst of the three peaks is over its limit."""
        return float(self.ratios[:OF_LOAD].max()) - 1


@dataclass(frozen=True)
class Linearised:
    """The slopes of the errors, and of the ratios that are near their limit, which `where` indexes.

    `coupling` holds the slopes of the term that parts the two largest singular values of those in `paired`.
    """

    errors: Real
    ratios: Real
    where: tuple[np.ndarray, ...]
    coupling: Complex
    paired: tuple[np.ndarray, ...]


def singular_values(matrices: Complex) -> Real:
    if matrices.shape[-2:] == (2, 2):
        squares = (matrices.real**2 + matrices.imag**2).sum(axis=(-1, -2))
        det = 2 * np.abs(
            matrices[..., 0, 0] * matrices[..., 1, 1] - matrices[..., 0, 1] * matrices[..., 1, 0]
        )
        total, gap = np.sqrt(squares + det), np.sqrt(np.maximum(squares - det, 0))
        return np.stack([total + gap, total - gap], axis=-1) / 2
    tall = matrices if matrices.shape[-2] >= matrices.shape[-1] else matrices.swapaxes(-1, -2)
    squares = np.linalg.eigvalsh(tall.conj().swapaxes(-1, -2) @ tall)
    return np.sqrt(np.abs(squares[..., ::-1]))


def _frequencies(plant: TransferMatrix, time: float, extra: Real) -> tuple[Real, float]:
    """Logarithmic, but evenly spaced where that is needed to follow the dead times; and where that ends."""
    low, high = sampling.band(plant)
    slowest, fastest = min(1e-3 / time, low / 30), max(1e3 / time, high * 100)
    omega = sampling.logarithmic(slowest, fastest, PER_DECADE)
    step = RIPPLE_STEP / max(longest_delay(plant.entries), time / 2)
    first = step / (10 ** (1 / PER_DECADE) - 1)
    even = first + step * np.arange(RIPPLE_POINTS + 1)
    edges = [edge for edge in BAND if slowest < edge < fastest]
    creep = sampling.logarithmic(slowest / 1e3, slowest, 3)  # shows an integral gain of the wrong sign
    parts = [creep, omega[(omega < first) | (omega > even[-1])], even, edges, extra]
    return sampling.resolved(plant, np.unique(np.concatenate(parts))), float(even[-1])


class Surrogate:
    def __init__(self, plant: TransferMatrix, limits: Limits, time: float, extra: Real | None = None) -> None:
        self.plant, self.limits, self.time = plant, limits, time
        self.extra = np.empty(0) if extra is None else extra
        self.omega, followed = _frequencies(plant, time, self.extra)
        dead = longest_delay(plant.entries)
        self.blurred = (self.omega > followed) & (dead > 0)

        # Off the axis only where a pole is on it: the peaks must be those on the axis.
        points, on_axis = sampling.path(self.omega, plant), 1j * self.omega
        if np.allclose(plant(on_axis), plant(points[AXIS]), rtol=1e-2, atol=0):
            points[AXIS] = on_axis
        self.points, self.g = points * time, np.nan_to_num(plant(points))

        at_crossover = np.nan_to_num(plant([(0.2 + 1j) / time])[0])
        inverse = np.abs(np.linalg.pinv(at_crossover))
        spread = np.outer(np.linalg.norm(inverse, axis=1), np.linalg.norm(inverse, axis=0))
        self.typical_gains = np.clip(spread / np.linalg.norm(inverse), 1e-6 * inverse.max(), limits.CS)

        self.scales = limits.scales(self.omega)
        self.integrates = not np.isfinite(plant.gain()).all()
        if self.integrates:
            load = LONGEST_INTEGRAL * np.linalg.norm(at_crossover, 2)
            self.scales = np.vstack([self.scales, (self.omega * time < 0.1) / (self.omega * time * load)])

        end = max(HORIZON, 6 * dead / time)
        edges = 0.15 * np.expm1(np.linspace(0, np.log1p(end / 0.15), 161))
        self.t, self.widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        self.to_time = sampling.step_map(self.omega * time, self.t)

    def with_frequencies(self, omega: Real) -> "Surrogate":
        return Surrogate(self.plant, self.limits, self.time, np.append(self.extra, omega))

    def iae(self, at: Sampled) -> float:
        """In the plant's own time unit, and without the rounding of |e|."""
        return float(self.widths @ np.abs(at.errors).sum(axis=1)) * self.time

    def _matrices(self, s: Complex, cs: Complex) -> list[Complex]:
        return [s, np.eye(s.shape[1]) - s, cs, *([s @ self.g[AXIS]] if self.integrates else [])]

    def _enveloped(self, matrices: Complex, blurred: Mask) -> Complex:
        """Where dead times turn too fast to sample, every phase occurs: only the magnitudes count."""
        return np.where(blurred[:, None, None], np.abs(matrices), matrices)

    def sample(self, parameters: Parameters) -> Sampled | None:
        c = parameters.response(self.points)[0]
        difference = np.eye(self.g.shape[1]) + self.g @ c
        characteristic = np.linalg.det(difference)
        if not (np.isfinite(characteristic).all() and characteristic.all()):
            return None
        s = np.linalg.inv(difference[AXIS])
        if np.abs(np.diagonal(s[0])).max() > 0.02:  # the integral action is fading out of sight
            return None
        cs = c[AXIS] @ s
        errors = self.to_time @ s.real.reshape(len(s), -1)
        iae = float(self.widths @ (np.hypot(errors, ROUNDING) - ROUNDING).sum(axis=1))
        gains = np.stack([singular_values(self._enveloped(x, self.blurred)) for x in self._matrices(s, cs)])
        removed = int(sampling.encirclements(characteristic))
        return Sampled(parameters, s, cs, errors, iae, gains * self.scales[:, :, None], removed)

    def linearise(self, at: Sampled, free: Mask, near: Mask) -> Linearised:
        """`near` marks the ratios to linearise, like `at.ratios`."""
        slopes = at.parameters.response(self.points[AXIS], free)[1]
        g, after = self.g[AXIS], at.s[:, np.nonzero(free)[2], :].swapaxes(1, 2)
        before = at.s @ g @ slopes
        moved = -(before[:, :, None, :] * after[:, None, :, :]).real
        errors = (self.to_time @ moved.reshape(len(g), -1)).reshape(-1, slopes.shape[2])

        ratios, coupling, where, paired = [], [], [], []
        for kind, matrices in enumerate(self._matrices(at.s, at.cs)):
            rows = np.flatnonzero(near[kind, :, 0])
            x, blurred = matrices[rows], self.blurred[rows]
            left = before[rows] * (1 if kind == OF_T else -1)
            if kind == OF_CS:
                left = slopes[rows] - at.cs[rows] @ g[rows] @ slopes[rows]
            right = g[rows].swapaxes(1, 2) @ after[rows] if kind == OF_LOAD else after[rows]
            change = left[:, :, None, :] * right[:, None, :, :]
            change[blurred] = (np.exp(-1j * np.angle(x[blurred]))[..., None] * change[blurred]).real
            u, _, vh = np.linalg.svd(self._enveloped(x, blurred), full_matrices=False)
            turned = (
                u.conj().swapaxes(1, 2)[:, None]
                @ change.transpose(0, 3, 1, 2)
                @ vh.conj().swapaxes(1, 2)[:, None]
            )
            turned *= self.scales[kind, rows, None, None, None]
            row, k = np.nonzero(near[kind, rows])
            ratios.append(turned[row, :, k, k].real)
            where.append(np.stack([np.full(len(row), kind), rows[row], k]))
            if min(x.shape[1:]) > 1:
                coupling.append((turned[:, :, 0, 1] + turned[:, :, 1, 0].conj()) / 2)
                paired.append(np.stack([np.full(len(rows), kind), rows]))
        return Linearised(
            errors,
            np.concatenate(ratios),
            tuple(np.concatenate(where, axis=1)),
            np.concatenate(coupling or [np.empty((0, slopes.shape[2]))]),
            tuple(np.concatenate(paired or [np.empty((2, 0), dtype=int)], axis=1)),
        )
