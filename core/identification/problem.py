"""Output-error fitting of one output: y = offset + Σ_j K_j (g_j * u_j).

A record that does not start at rest adds each element's free responses. The offset, the gains and the sizes
of those enter linearly, so they are solved for at every trial of the other parameters (variable projection).
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..lazy import lazy
from .element import FittedElement
from .held_input import HeldInput, sample_time
from .space import DEAD_TIME, LOG_SCALE, SearchSpace

Spaces = Mapping[int, SearchSpace]  # by input; an input that is left out has no effect
Point = Mapping[int, np.ndarray]

FEW_STEPS = 24  # up to which a record is a step test, whose information lies just after each step
_BLOCKS_FEW, _BLOCKS_MANY = 200, 1500
_RIDGE, _FREE_RIDGE = 1e-13, 1e-10  # free responses are often nearly dependent, and need more


@dataclass(frozen=True)
class Solution:
    spaces: Spaces
    x: Point
    responses: Mapping[int, np.ndarray]  # to each input, at unit gain
    gains: Mapping[int, float]
    offset: float
    residual: np.ndarray
    cost: float  # the weighted sum of squares
    free_responses: Mapping[int, np.ndarray] = field(default_factory=dict)
    initial_state: Mapping[int, np.ndarray] = field(default_factory=dict)  # the size of each of those

    def element(self, j: int) -> FittedElement:
        return self.spaces[j].element(self.x[j], self.gains[j]) if j in self.spaces else FittedElement()

    @property
    def free(self) -> list[tuple[int, int]]:
        """(input, index) of each searched parameter."""
        return [(j, index) for j, space in self.spaces.items() for index in space.free]


@dataclass(frozen=True)
class OutputError:
    t: np.ndarray
    y: np.ndarray
    inputs: Mapping[int, HeldInput]
    weights: np.ndarray  # of the residuals, before squaring
    offset: float | None = None  # a known level at rest
    unsettled_at: float | None = None  # the time of the first row, if the plant was not at rest then

    @lazy
    def sample_time(self) -> float:
        return sample_time(self.t)

    @lazy
    def exact(self) -> float:
        """A cost below which the error is that of the arithmetic."""
        return 1e-12 * square((self.y - self.y.mean()) * self.weights)

    def watched(self, j: int) -> float:
        """For how long the record follows input j."""
        return float(self.t[-1] - self.inputs[j].times[0])

    def response(self, j: int, space: SearchSpace, x: np.ndarray) -> np.ndarray:
        return self.inputs[j].response(space.dynamics(x), x[DEAD_TIME])

    def free_responses(self, space: SearchSpace, x: np.ndarray) -> np.ndarray:
        return space.dynamics(x).free_responses(self.t - (self.unsettled_at or 0.0), x[DEAD_TIME])

    def evaluate(self, spaces: Spaces, x: Point, known: Solution | None = None) -> Solution:
        """The best gains and offset at `x`. Responses of `known`, on the same times, are reused."""
        x = {j: space.clip(x[j]) for j, space in spaces.items()}
        responses, free = {}, {}
        for j, space in spaces.items():
            same = known and j in known.x and known.spaces[j].name == space.name
            old = known if same and known and np.array_equal(known.x[j], x[j]) else None
            responses[j] = old.responses[j] if old else self.response(j, space, x[j])
            if self.unsettled_at is not None:
                free[j] = old.free_responses[j] if old else self.free_responses(space, x[j])
        gains = {j: space.fixed["gain"] for j, space in spaces.items() if "gain" in space.fixed}
        level = float(self.y[0]) if self.offset is None else self.offset
        target = self.y - level - sum(gain * responses[j] for j, gain in gains.items())
        basis = self._linear_basis(spaces, responses, free)
        solved = regress(basis * self.weights, target * self.weights, self.ridge)
        residual = target - solved @ basis
        sizes = iter(solved)
        gains |= {j: float(next(sizes)) for j in spaces if j not in gains}
        state = {j: np.array([next(sizes) for _ in rows]) for j, rows in free.items()}
        level += next(sizes, 0.0)
        cost = square(residual * self.weights)
        return Solution(spaces, x, responses, gains, level, residual, cost, free, state)

    @property
    def ridge(self) -> float:
        return _RIDGE if self.unsettled_at is None else _FREE_RIDGE

    def basis_at(self, at: Solution) -> np.ndarray:
        """Rows: the derivatives of the model by each free gain, by the initial state and by a free offset."""
        return self._linear_basis(at.spaces, at.responses, at.free_responses)

    def _linear_basis(self, spaces: Spaces, responses: Point, free: Point) -> np.ndarray:
        rows = [responses[j] for j, space in spaces.items() if "gain" not in space.fixed]
        rows += [row for block in free.values() for row in block]
        rows += [np.ones(len(self.t))] if self.offset is None else []
        return np.reshape(rows, (len(rows), len(self.t)))

    def slopes(self, at: Solution, reach: float = 0.0) -> np.ndarray:
        """Rows: the derivatives of the model by each of `at.free`.

        The response has a corner where the dead time ends. With `reach`, the derivative by the dead time is
        taken over that many samples either side, not at a point.
        """
        rows = np.empty((len(at.free), len(self.t)))
        for row, (j, index) in zip(rows, at.free, strict=True):
            space, shift = at.spaces[j], np.zeros(len(at.x[j]))
            step = -1e-6  # downwards, since no order may pass 2
            behind = at.responses[j]
            if index == DEAD_TIME:
                scale = max(self.sample_time, min(math.exp(at.x[j][LOG_SCALE]), self.t[-1] - self.t[0]))
                step = reach * self.sample_time or 1e-6 * scale
            shift[index] = step
            if index == DEAD_TIME and reach:
                behind, step = self.response(j, space, at.x[j] - shift), 2 * step
            row[:] = (self.response(j, space, at.x[j] + shift) - behind) * (at.gains[j] / step)
            if j in at.initial_state:
                change = self.free_responses(space, at.x[j] + shift) - at.free_responses[j]
                row += at.initial_state[j] @ change / shift[index]
        return rows

    def jacobian(self, at: Solution, reach: float = 0.0) -> np.ndarray:
        return np.vstack([self.slopes(at, reach), self.basis_at(at)])

    @lazy
    def coarse(self) -> "OutputError":
        """A short stand-in for the global search, made of block averages."""
        few = sum(len(held.times) for held in self.inputs.values()) <= FEW_STEPS
        if len(self.t) <= 2 * (_BLOCKS_FEW if few else _BLOCKS_MANY):
            return self
        edges = self._edges_after_steps() if few else self._even_edges()
        counts = np.diff(edges)
        t, y = (np.add.reduceat(signal[: edges[-1]], edges[:-1]) / counts for signal in (self.t, self.y))
        inputs = {j: HeldInput(held.times, held.sizes, t) for j, held in self.inputs.items()}
        return replace(self, t=t, y=y, inputs=inputs, weights=np.sqrt(counts))

    def abridged(self, most: int) -> "OutputError":
        """At `most` so many samples: every few rows, as far as that still follows the inputs."""
        rows = len(self.t)
        if rows <= most:
            return self
        stride = math.ceil(rows / most)
        holds = min(rows // len(held.times) for held in self.inputs.values())
        latest = max(int(np.searchsorted(self.t, held.times[0])) for held in self.inputs.values())
        stride = max(min(stride, holds // 4), math.ceil(2 * latest / most), 1) if holds > 1 else stride
        kept = slice(0, stride * most, stride)
        t = self.t[kept]
        if latest >= stride * (len(t) - 2):
            return self
        inputs = {j: HeldInput(held.times, held.sizes, t) for j, held in self.inputs.items()}
        return replace(self, t=t, y=self.y[kept], inputs=inputs, weights=self.weights[kept])

    def _edges_after_steps(self) -> np.ndarray:
        """Blocks that are short just after each step, where the output changes quickly."""
        rows = len(self.t)
        starts = np.searchsorted(self.t, np.concatenate([held.times for held in self.inputs.values()]))
        growing = np.append(0, np.geomspace(1, 5 * rows / _BLOCKS_FEW, max(8, 60 // max(1, len(starts)))))
        edges = np.append(np.linspace(0, rows, _BLOCKS_FEW + 1), starts[:, None] + growing)
        return np.unique(np.minimum(edges.round(), rows).astype(np.intp))

    def _even_edges(self) -> np.ndarray:
        """Blocks that keep most of each input's variation; if that takes many, the first of them only."""
        rows = len(self.t)
        size = rows // _BLOCKS_MANY
        for held in self.inputs.values():
            level = np.append(0, np.cumsum(held.sizes))[np.searchsorted(held.times, self.t, side="right")]
            while (
                size > 1 and level[: rows // size * size].reshape(-1, size).mean(1).var() < 0.9 * level.var()
            ):
                size //= 2
        latest = max(int(np.searchsorted(self.t, held.times[0])) for held in self.inputs.values())
        return np.arange(0, min(rows, latest + 2 * _BLOCKS_MANY * size) + 1, size)


Solver = Callable[
    [OutputError, Solution, float], Solution
]  # from a start, to a relative tolerance on the cost


def square(vector: np.ndarray) -> float:
    return float(vector @ vector)


def regress(rows: np.ndarray, target: np.ndarray, ridge: float = _RIDGE) -> np.ndarray:
    """Least-squares coefficients of `rows`, finite even when they are dependent or zero."""
    gram = rows @ rows.T
    gram[np.diag_indices_from(gram)] = np.diag(gram) * (1 + ridge) + 1e-200
    return np.linalg.solve(gram, rows @ target)
