"""The response to an input that is held between samples: a sum of step responses."""

from collections.abc import Callable

import numpy as np
from scipy import fft


class HeldInput:
    """Steps of `sizes` at `times`, watched at the rising times `t`.

    A few steps are summed directly. Many are convolved by FFT on an even grid, which is exact for evenly
    spaced samples, with or without gaps, and otherwise interpolates on a grid finer than the samples.
    """

    def __init__(self, times: np.ndarray, sizes: np.ndarray, t: np.ndarray) -> None:
        felt = times < t[-1]
        self.times, self.sizes, self.t = times[felt], sizes[felt], t
        self._spectrum: np.ndarray | None = None
        if len(self.times) > 4:
            origin = min(t[0], self.times[0])
            spacing = _spacing(np.concatenate([t, self.times]) - origin, t)
            count = int((t[-1] - origin) / spacing) + 3
            if len(self.times) * len(t) > 3 * count:
                self._lags = spacing * np.arange(count)
                self._position = (t - origin) / spacing
                self._size = fft.next_fast_len(2 * count, real=True)
                self._spectrum = fft.rfft(
                    spread((self.times - origin) / spacing, self.sizes, count), self._size
                )
                return
        self._lags = t - self.times[:, None]

    def response(self, unit_step: Callable[[np.ndarray], np.ndarray], dead_time: float) -> np.ndarray:
        steps = unit_step(self._lags - dead_time)
        if self._spectrum is None:
            return self.sizes @ steps
        on_grid = fft.irfft(fft.rfft(steps, self._size) * self._spectrum, self._size)[: len(steps)]
        return np.interp(self._position, np.arange(len(steps)), on_grid)


def spread(position: np.ndarray, sizes: np.ndarray, count: int) -> np.ndarray:
    """Share each step between the two points of a grid that it lies between."""
    position = np.clip(position, 0, count - 1)
    cell = position.astype(np.intp)
    late = (position - cell) * sizes
    return (np.bincount(cell, sizes - late, count + 1) + np.bincount(cell + 1, late, count + 1))[:count]


def sample_time(t: np.ndarray) -> float:
    gaps = np.diff(t)
    return float(np.median(gaps[gaps > 0]))


def _spacing(elapsed: np.ndarray, t: np.ndarray) -> float:
    span = float(elapsed.max())
    most = max(2 * len(t), min(8 * len(t), 2**14))
    cells = max(1, round(span / sample_time(t)))
    position = elapsed * (cells / span)
    if cells <= most and np.abs(position - position.round()).max() < 1e-3:
        return span / cells
    return span / min(4 * cells, most)
