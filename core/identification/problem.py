"""Output-error fitting of one output: y = offset + Σ_j K_j (g_j * u_j).

The offset and the gains enter linearly, so they are solved for at every trial of the other parameters
(variable projection).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from ..lazy import lazy
from .element import DEAD_TIME, Element, Form
from .held_input import Drive, sample_time

Forms = Mapping[int, Form]  # by input; an input that is left out has no effect
Point = Mapping[int, np.ndarray]

_FEW_STEPS = 24
_BLOCKS_FEW, _BLOCKS_MANY = 200, 1500


@dataclass(frozen=True)
class Solution:
    forms: Forms
    x: Point
    responses: Mapping[int, np.ndarray]  # to each input, at unit gain
    gains: Mapping[int, float]
    offset: float
    residual: np.ndarray
    cost: float  # the weighted sum of squares

    def element(self, j: int) -> Element:
        return self.forms[j].element(self.x[j], self.gains[j]) if j in self.forms else Element()

    @property
    def free(self) -> list[tuple[int, int]]:
        """(input, index) of each searched parameter."""
        return [(j, index) for j, form in self.forms.items() for index in form.free]


@dataclass(frozen=True)
class Problem:
    t: np.ndarray
    y: np.ndarray
    drives: Mapping[int, Drive]
    weights: np.ndarray  # of the residuals, before squaring
    offset: float | None = None  # a known level at rest

    @lazy
    def sample_time(self) -> float:
        return sample_time(self.t)

    @lazy
    def exact(self) -> float:
        """A cost below which the error is that of the arithmetic."""
        return 1e-12 * square((self.y - self.y.mean()) * self.weights)

    def response(self, j: int, form: Form, x: np.ndarray) -> np.ndarray:
        return self.drives[j].response(form.terms(x), x[DEAD_TIME])

    def evaluate(self, forms: Forms, x: Point, known: Solution | None = None) -> Solution:
        """The best gains and offset at `x`. Responses of `known`, on the same times, are reused."""
        x = {j: form.clip(x[j]) for j, form in forms.items()}
        responses = {
            j: known.responses[j]
            if known and np.array_equal(known.x.get(j, ()), x[j])
            else self.response(j, form, x[j])
            for j, form in forms.items()
        }
        gains = {j: form.fixed["gain"] for j, form in forms.items() if "gain" in form.fixed}
        level = float(self.y[0]) if self.offset is None else self.offset
        target = self.y - level - sum(gain * responses[j] for j, gain in gains.items())
        basis = self.linear_basis(forms, responses)
        solved = regress(basis * self.weights, target * self.weights)
        residual = target - solved @ basis
        gains |= dict(zip([j for j in forms if j not in gains], map(float, solved), strict=False))
        level += solved[-1] if self.offset is None else 0.0
        return Solution(forms, x, responses, gains, level, residual, square(residual * self.weights))

    def linear_basis(self, forms: Forms, responses: Mapping[int, np.ndarray]) -> np.ndarray:
        """Rows: the derivatives of the model by each free gain and, last, by a free offset."""
        rows = [responses[j] for j, form in forms.items() if "gain" not in form.fixed]
        rows += [np.ones(len(self.t))] if self.offset is None else []
        return np.reshape(rows, (len(rows), len(self.t)))

    def slopes(self, at: Solution, reach: float = 0.0) -> np.ndarray:
        """Rows: the derivatives of the model by each of `at.free`.

        The response has a corner where the dead time ends. With `reach`, the derivative by the dead time is
        taken over that many samples either side, not at a point.
        """
        rows = np.empty((len(at.free), len(self.t)))
        for row, (j, index) in zip(rows, at.free, strict=True):
            form, shift = at.forms[j], np.zeros(len(at.x[j]))
            step = -1e-6  # downwards, since no order may pass 2
            behind = at.responses[j]
            if index == DEAD_TIME:
                scale = max(self.sample_time, min(math.exp(at.x[j][0]), self.t[-1] - self.t[0]))
                step = reach * self.sample_time or 1e-6 * scale
            shift[index] = step
            if index == DEAD_TIME and reach:
                behind, step = self.response(j, form, at.x[j] - shift), 2 * step
            row[:] = (self.response(j, form, at.x[j] + shift) - behind) * (at.gains[j] / step)
        return rows

    def jacobian(self, at: Solution, reach: float = 0.0) -> np.ndarray:
        return np.vstack([self.slopes(at, reach), self.linear_basis(at.forms, at.responses)])

    @lazy
    def coarse(self) -> "Problem":
        """A short stand-in for the global search, made of block averages."""
        few = sum(len(drive.times) for drive in self.drives.values()) <= _FEW_STEPS
        if len(self.t) <= 2 * (_BLOCKS_FEW if few else _BLOCKS_MANY):
            return self
        edges = self._edges_after_steps() if few else self._even_edges()
        counts = np.diff(edges)
        t, y = (np.add.reduceat(signal[: edges[-1]], edges[:-1]) / counts for signal in (self.t, self.y))
        drives = {j: Drive(drive.times, drive.sizes, t) for j, drive in self.drives.items()}
        return Problem(t, y, drives, np.sqrt(counts), self.offset)

    def _edges_after_steps(self) -> np.ndarray:
        """Blocks that are short just after each step, where the output changes quickly."""
        rows = len(self.t)
        starts = np.searchsorted(self.t, np.concatenate([drive.times for drive in self.drives.values()]))
        growing = np.append(0, np.geomspace(1, 5 * rows / _BLOCKS_FEW, max(8, 60 // max(1, len(starts)))))
        edges = np.append(np.linspace(0, rows, _BLOCKS_FEW + 1), starts[:, None] + growing)
        return np.unique(np.minimum(edges.round(), rows).astype(np.intp))

    def _even_edges(self) -> np.ndarray:
        """Blocks that keep most of each input's variation; if that takes many, the first of them only."""
        rows = len(self.t)
        size = rows // _BLOCKS_MANY
        for drive in self.drives.values():
            level = np.append(0, np.cumsum(drive.sizes))[np.searchsorted(drive.times, self.t, side="right")]
            while (
                size > 1 and level[: rows // size * size].reshape(-1, size).mean(1).var() < 0.9 * level.var()
            ):
                size //= 2
        latest = max(int(np.searchsorted(self.t, drive.times[0])) for drive in self.drives.values())
        return np.arange(0, min(rows, latest + 2 * _BLOCKS_MANY * size) + 1, size)


Solver = Callable[[Problem, Solution, float], Solution]  # from a start, to a relative tolerance on the cost


def square(vector: np.ndarray) -> float:
    return float(vector @ vector)


def regress(rows: np.ndarray, target: np.ndarray) -> np.ndarray:
    """Least-squares coefficients of `rows`, finite even when they are dependent or zero."""
    gram = rows @ rows.T
    gram[np.diag_indices_from(gram)] = np.diag(gram) * (1 + 1e-13) + 1e-200
    return np.linalg.solve(gram, rows @ target)
