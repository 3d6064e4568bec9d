"""Starting points for one element, from a scan over time scale, order and every dead time.

On an even grid a dead time is a shift, so one cross-correlation scores all dead times at once.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import fft

from .element import DEAD_TIME, LOG_SCALE, ORDER, Form
from .held_input import spread
from .kernel import unit_step
from .problem import Problem

_ORDERS = (1.0, 0.6, 1.35, 1.75)


class Scanner:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        steps = max(len(drive.times) for drive in problem.drives.values())
        count = 256 if steps <= 24 else min(max(256, len(problem.t)), 8192)
        origin = min(
            [problem.t[0], *(drive.times[0] for drive in problem.drives.values() if len(drive.times))]
        )
        self.grid = np.linspace(origin, problem.t[-1], count)
        self.spacing = float(self.grid[1] - self.grid[0])
        self.size = fft.next_fast_len(2 * count, real=True)
        self._cache: dict[tuple[int, float, float], np.ndarray] = {}

    def stand_ins(self, j: int) -> list[np.ndarray]:
        """Responses that together can mimic input j before anything is known about its element."""
        scales = np.geomspace(2 * self.spacing, (self.grid[-1] - self.grid[0]) / 3, 4)
        return [self._response(j, math.log(scale), 1.0) for scale in scales]

    def on_grid(self, signal: np.ndarray) -> np.ndarray:
        return np.interp(self.grid, self.problem.t, signal)

    def starts(self, j: int, form: Form, others: Sequence[np.ndarray]) -> list[np.ndarray]:
        """The best start at each order and some at other dead times, best first, given `others`."""
        shapes = self._shapes(form)
        scores = self._scores(np.array([self._response(j, x[LOG_SCALE], x[ORDER]) for x in shapes]), others)
        lower, upper = (min(bound[DEAD_TIME] / self.spacing, len(self.grid) - 2) for bound in form.bounds)
        scores[:, : int(lower)] = scores[:, math.ceil(upper) + 1 :] = -1
        delays = np.arange(len(self.grid))

        def best(allowed: np.ndarray) -> tuple[int, int]:
            return divmod(int(np.where(allowed, scores, -2).argmax()), len(delays))

        picks = [best((shapes[:, ORDER] == order)[:, None]) for order in np.unique(shapes[:, ORDER])]
        shape, shift = max(picks, key=lambda pick: scores[pick])
        apart = max(3, min(0.5 * math.exp(shapes[shape, LOG_SCALE]) / self.spacing, 0.1 * len(delays)))
        rivals = [best(np.abs(delays - shift) > apart), best(delays == 0)]
        picks += [best(delays <= 0.1 * upper)] + [
            pick for pick in rivals if scores[pick] > 0.8 * scores[shape, shift]
        ]
        # A start half a cell short of the shift is clear of the corner that a sample on the delay makes.
        return [
            form.clip(np.array([shapes[row, LOG_SCALE], (column - 0.5) * self.spacing, shapes[row, ORDER]]))
            for row, column in sorted(set(picks), key=lambda pick: -scores[pick])
        ]

    def _shapes(self, form: Form) -> np.ndarray:
        span = self.grid[-1] - self.grid[0]
        scales = np.arange(math.log(self.spacing / 2), math.log(2 * span), 0.55)
        return np.unique(
            [form.clip(np.array([scale, 0, order])) for scale in scales for order in _ORDERS], axis=0
        )

    def _response(self, j: int, log_scale: float, order: float) -> np.ndarray:
        key = (j, log_scale, order)
        if key not in self._cache:
            drive, lags = self.problem.drives[j], self.grid - self.grid[0]
            steps = spread((drive.times - self.grid[0]) / self.spacing, drive.sizes, len(lags))
            spectra = fft.rfft([steps, unit_step(lags, [(math.exp(log_scale), order)])], self.size)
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
