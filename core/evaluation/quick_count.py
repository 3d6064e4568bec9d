"""The stability of many similar loops, on frequencies that they share.

It is the Nyquist count of `loop_stability`, for the common case that needs none of its care: no open-loop
pole near or right of the axis but at the origin, and no dead time inside a factor. A loop
that is not of that kind, or whose count is not plain from the samples, gets no answer here.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..models import Complex, Evaluator, Expr, Real, TransferMatrix, corners
from ..models.factors import Exp, walk
from ..robustness.loop_samples import inverted
from ..simulation import Loop
from ..stability import Stability, Undecided, with_reference
from ..stability.verdict import integrating_order
from ..stability.winding import atom_winding, denominators, well_damped

STEP = 0.06  # between two samples: in the logarithm of the frequency, and a third of the dead times' turn
RIPPLE_POINTS = 500  # that follow the dead times
BEYOND = 4  # decades past the outermost corners
DEEP = 24  # further decades towards 0, with one sample each: a low order nears its asymptote slowly
SETTLED = 0.005  # the relative change in the lowest decade, below which the asymptote is reached
SMALL = 0.9  # a loop gain below this cannot circle -1, with room for what happens between samples
FADED = 0.05  # the gain at the highest frequency; with more, the dead times may decide
JUMP = 1.2  # the most that log det(I + G C) may change between two samples; more marks a root close by
WHOLE = 0.1  # how near a whole number the count must come out


class QuickCount:
    """Keeps the values of every element that it has met, so it should last for one sweep."""

    def __init__(self) -> None:
        self._grid = lru_cache(maxsize=16)(_SharedGrid)
        self._marks = lru_cache(maxsize=256)(_tame_corners)
        self._integrators = lru_cache(maxsize=128)(integrating_order)

    def is_stable(self, loop: Loop) -> bool | None:
        """None means that the question must go to `loop.stability`."""
        plant, controller = loop.plant, loop.controller
        marks = [self._marks(entry) for entry in plant.entries + controller.entries]
        if not all(marks):
            return None
        slowest, fastest = min(map(min, marks)), max(map(max, marks))
        longest = sum(max(entry.delay for entry in row) for row in plant.rows)  # in any term of det(I + G C)
        longest += plant.shape[0] * max(entry.delay for entry in controller.entries)
        grid = self._grid(
            math.floor(math.log10(slowest)),
            math.ceil(math.log10(fastest)),
            2.0 ** math.ceil(math.log2(longest)) if longest else 0.0,
        )
        with np.errstate(all="ignore"):
            poles = grid.count(plant, controller, self._integrators(plant) + self._integrators(controller))
        if poles is None:
            return None
        if poles or loop.reference is None:
            return not poles
        return with_reference(Stability(True, ""), controller, loop.reference).stable


def _tame_corners(entry: Expr) -> list[float]:
    """Its corners; none unless it is a dead time times a ratio in powers of s, with well-damped poles."""
    atoms = list(walk([entry]))
    if entry.delay < 0 or entry.spread or any(isinstance(atom, Exp) for atom, _ in atoms):
        return []
    try:
        counts = [atom_winding(atom) for atom in denominators([entry])]
    except Undecided:
        return []
    branching = any(not power.is_integer() and not well_damped(atom) for atom, power in atoms)
    if branching or any(count.number or count.steep.size or count.radius < math.inf for count in counts):
        return []
    return corners([entry])


class _SharedGrid:
    """Frequencies for corners within these decades. The first `followed` resolve this much dead time."""

    def __init__(self, low: int, high: int, dead_time: float) -> None:
        start, end = 10.0 ** (low - BEYOND), 10.0 ** (high + BEYOND)
        even_from = min(3 / dead_time, end) if dead_time else end
        omega = np.concatenate([start / 10.0 ** np.arange(DEEP, 0, -1), _spaced(start, even_from, STEP)])
        if dead_time:
            omega = np.append(omega, omega[-1] + 3 * STEP / dead_time * np.arange(1, RIPPLE_POINTS))
        self.followed = len(omega)
        self.omega = np.append(omega, _spaced(omega[-1], max(end, 10 * omega[-1]), 2 * STEP)[1:])
        self._on_axis = lru_cache(maxsize=256)(Evaluator(1j * self.omega))
        corner = self.followed - 1
        arc = self.omega[corner] * np.exp(0.5j * np.pi * np.linspace(1, 0, 2 * RIPPLE_POINTS))
        self.contour = np.append(1j * self.omega[:corner], arc)
        self._on_contour = lru_cache(maxsize=256)(Evaluator(self.contour))

    def count(self, plant: TransferMatrix, controller: TransferMatrix, integrators: float) -> int | None:
        """The closed loop's unstable poles, from the turn of f = det(I + G C) along the axis.

        With k integrators f s^k is real at 0. Past the last frequency at which an eigenvalue λ of G C can be
        large, each 1 + λ returns to the phase 0. So the count is (k π/2 - turn of f + Σ arg(1 + λ)) / π.
        """
        g, c = (_values(model, self._on_axis) for model in (plant, controller))
        reach = _spectral_radius(_product(np.abs(g), np.abs(c)))
        last = max(int(np.flatnonzero(~(reach < SMALL)).max(initial=0)) + 1, DEEP)
        if last >= self.followed or not reach[-1] < FADED or reach[-1] > reach[-2]:
            return self._count_within(plant, controller, integrators) or None
        difference = np.eye(plant.shape[0]) + _product(g[..., : last + 1], c[..., : last + 1])
        turn = _turn(difference, self.omega[: last + 1], integrators)
        return _whole(turn - np.angle(np.linalg.eigvals(np.nan_to_num(difference[-1]))).sum())

    def _count_within(
        self, plant: TransferMatrix, controller: TransferMatrix, integrators: float
    ) -> int | None:
        """Those inside a large arc. It can show that a loop is unstable, but never that it is stable."""
        gain = _product(*(_values(model, self._on_contour) for model in (plant, controller)))
        return _whole(_turn(np.eye(plant.shape[0]) + gain, np.abs(self.contour), integrators))


def _values(model: TransferMatrix, element: Callable[[Expr], Complex]) -> Complex:
    """(rows, columns, points)"""
    return np.array([[element(entry) for entry in row] for row in model.rows])


def _turn(difference: Complex, radii: Real, integrators: float) -> float:
    """Of the determinant's phase, the small arc round the origin included. NaN if the samples are too few."""
    scaled = inverted(difference)[1] * radii**integrators
    steps = np.log(scaled[1:] / scaled[:-1])
    plain = abs(steps[0]) < SETTLED and np.abs(steps).max() < JUMP
    return float(steps.imag.sum() - integrators * np.pi / 2) if plain else math.nan


def _whole(turn: float) -> int | None:
    number = -turn / np.pi
    return round(number) if number > -WHOLE and abs(number - round(number)) < WHOLE else None


def _spaced(start: float, end: float, step: float) -> Real:
    return np.geomspace(start, end, math.ceil(math.log(end / start) / step) + 1)


def _product(a: NDArray[Any], b: NDArray[Any]) -> NDArray[Any]:
    """From two of (rows, columns, frequencies), to (frequencies, rows, columns)."""
    result: NDArray[Any] = (a[:, :, None] * b[None]).sum(axis=1).transpose(2, 0, 1)
    return result


def _spectral_radius(sizes: Real) -> Real:
    """Of each non-negative matrix. It bounds that of any matrix whose elements have these sizes."""
    if sizes.shape[1] == 1:
        return sizes[:, 0, 0]
    if sizes.shape[1] > 2:
        return np.asarray(
            np.abs(np.linalg.eigvals(np.nan_to_num(sizes, nan=1e100, posinf=1e100))).max(axis=1)
        )
    a, b, c, d = (sizes[:, i, j] for i in range(2) for j in range(2))
    return np.asarray((a + d) / 2 + np.sqrt(((a - d) / 2) ** 2 + b * c))
