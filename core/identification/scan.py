"""Starting points for one element, from a scan over time scale, shape and every dead time.

On an even grid a dead time is a shift, so one cross-correlation scores all dead times at once.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from .dynamics import Dynamics
from .held_input import spread
from .problem import FEW_STEPS, OutputError
from .space import DEAD_TIME, LOG_SCALE, SearchSpace


class Scanner:
    def __init__(self, problem: OutputError) -> None:
        self.problem = problem
        steps = max(len(held.times) for held in problem.inputs.values())
        count = 256 if steps <= FEW_STEPS else min(max(256, len(problem.t)), 8192)
        origin = min([problem.t[0], *(held.times[0] for held in problem.inputs.values() if len(held.times))])
        self.grid = np.linspace(origin, problem.t[-1], count)
        self.spacing = float(self.grid[1] - self.grid[0])
        self.size = fft.next_fast_len(2 * count, real=True)
        self._cache: dict[tuple[int, str], np.ndarray] = {}

    def stand_ins(self, j: int) -> list[np.ndarray]:
        """Responses that together can mimic input j before anything is known about its element."""
        return [self._response(j, Dynamics([(math.exp(log), 1.0)])) for log in self._rough_log_scales()]

    def decays(self) -> list[np.ndarray]:
        """The same for the initial state, if the plant was not at rest."""
        unsettled = self.problem.unsettled_at is not None
        return [np.exp((self.grid[0] - self.grid) / math.exp(log)) for log in self._rough_log_scales()][
            : 3 * unsettled
        ]

    def _rough_log_scales(self) -> list[float]:
        return [math.log(tau) for tau in np.geomspace(2 * self.spacing, np.ptp(self.grid) / 3, 4)]

    def on_grid(self, signal: np.ndarray) -> np.ndarray:
        return np.interp(self.grid, self.problem.t, signal)

    def starts(self, j: int, space: SearchSpace, others: Sequence[np.ndarray]) -> list[np.ndarray]:
        """The best start with each shape and some at other dead times, best first, given `others`."""
        shapes, kinds = self._shapes(space)
        scores = self._scores(np.array([self._response(j, space.dynamics(x)) for x in shapes]), others)
        lower, upper = (min(bound[DEAD_TIME] / self.spacing, len(self.grid) - 2) for bound in space.bounds)
        scores[:, : int(lower)] = scores[:, math.ceil(upper) + 1 :] = -1
        delays = np.arange(len(self.grid))

        def best(allowed: np.ndarray) -> tuple[int, int]:
            return divmod(int(np.where(allowed, scores, -2).argmax()), len(delays))

        picks = [best((kinds == kind)[:, None]) for kind in np.unique(kinds)]
        shape, shift = max(picks, key=lambda pick: scores[pick])
        apart = max(3, min(0.5 * math.exp(shapes[shape, LOG_SCALE]) / self.spacing, 0.1 * len(delays)))
        rivals = [best(np.abs(delays - shift) > apart), best(delays == 0)]
        picks += [best(delays <= 0.1 * upper)] + [
            pick for pick in rivals if scores[pick] > 0.8 * scores[shape, shift]
        ]
        # A start half a cell short of the shift is clear of the corner that a sample on the delay makes.
        rows, shifts = np.array(sorted(set(picks), key=lambda pick: -scores[pick])).T
        starts = shapes[rows]
        starts[:, DEAD_TIME] = (shifts - 0.5) * self.spacing
        return [space.clip(start) for start in starts]

    def _shapes(self, space: SearchSpace) -> tuple[np.ndarray, np.ndarray]:
        """Distinct points, and which of the form's starts each comes from."""
        span = self.grid[-1] - self.grid[0]
        scales = np.arange(math.log(self.spacing / 2), math.log(2 * span), 0.55)
        points = [space.start(shape, scale) for shape in space.form.starts for scale in scales]
        shapes, first = np.unique(points, axis=0, return_index=True)
        return shapes, first // len(scales)

    def _response(self, j: int, dynamics: Dynamics) -> np.ndarray:
        key = j, repr(dynamics)
        if key not in self._cache:
            held, lags = self.problem.inputs[j], self.grid - self.grid[0]
            steps = spread((held.times - self.grid[0]) / self.spacing, held.sizes, len(lags))
            spectra = fft.rfft([steps, dynamics(lags)], self.size)
            self._cache[key] = fft.irfft(spectra[0] * spectra[1], self.size)[: len(lags)]
        return self._cache[key]

    def _scores(self, responses: np.ndarray, others: Sequence[np.ndarray]) -> np.ndarray:
        """The sum of squares that each response explains at each shift, beyond an offset and `others`."""
        count = len(self.grid)
        known = np.array([np.ones(count), *others])
        _, sizes, basis = np.linalg.svd(known / (np.linalg.norm(known, axis=1)[:, None] + 1e-200), False)
        basis = basis[sizes > 1e-6]
        target = self.on_grid(self.problem.y - self.problem.y[0])
        target -= (basis @ target) @ basis
        spectra = fft.rfft(responses, self.size).conj()

        def correlate(signal: np.ndarray) -> np.ndarray:
            return fft.irfft(spectra * fft.rfft(signal, self.size), self.size)[:, :count]

        energy = np.cumsum(responses**2, axis=1)[:, ::-1]
        fresh = energy - sum(correlate(row) ** 2 for row in basis)
        return correlate(target) ** 2 / (np.maximum(fresh, 0) + 1e-9 * energy[:, :1] + 1e-200)
