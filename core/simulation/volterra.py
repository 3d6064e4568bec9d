"""Causal convolution equations with a clamp in them."""

import numpy as np
from scipy import fft
from scipy.linalg import lapack

from ..errors import InputError
from ..models import Real

UNKNOWNS = 96  # solved for at once
RUNAWAY = 1e10  # growth beyond this would drown the start of the run in rounding


def convolve(kernel: Real, signal: Real) -> Real:
    """Sum over j of kernel[k - j] @ signal[j], for each k of the kernel (times, rows, columns)."""
    length = fft.next_fast_len(len(kernel) + len(signal), real=True)
    product = np.einsum("kij,kj->ki", fft.rfft(kernel, length, axis=0), fft.rfft(signal, length, axis=0))
    result: Real = fft.irfft(product, length, axis=0)[: len(kernel)]
    return result


class Runaway(Exception):
    """The solution has left every useful bound. `cell` is where that became plain."""

    def __init__(self, cell: int) -> None:
        self.cell = cell


class Clamped:
    """Solves v = free + kernel * w with w = clip(v) - through * v, for the mean of w over each cell.

    Within a cell the free part takes two levels, each for its share of the time, so a jump may fall
    anywhere. Halves are solved in turn and joined by FFT, which takes N log^2 N. Within a short stretch
    the set of clipped levels is guessed, solved for and corrected until it holds.
    """

    def __init__(self, kernel: Real, low: Real, high: Real, through: float) -> None:
        self.kernel, self.through, size = kernel, through, kernel.shape[1]
        self.stretch = min(UNKNOWNS // size, len(kernel))
        self.matrix = self._toeplitz(self.stretch, 0)
        self.low, self.high = np.tile(low, self.stretch), np.tile(high, self.stretch)
        self.clipped = False  # whether any limit has acted so far
        self._carriers: dict[int, Real] = {}  # by length: a matrix, or the kernel's transform
        self._factored: tuple[bytes, tuple[Real, ...]] = b"", ()
        self._latest = np.zeros(size, dtype=int)  # each input's limit, -1, 0 or 1, after the last stretch

    def __call__(self, levels: Real, shares: Real) -> Real:
        """Both are (2, cells, inputs)."""
        v, w = levels.copy(), np.zeros(levels.shape[1:])
        scale = np.abs(levels).max()
        for count, start in enumerate(range(0, len(w), self.stretch), 1):
            stop = start + self.stretch
            solved = self._within(v[:, start:stop].reshape(2, -1), shares[:, start:stop].reshape(2, -1))
            w[start:stop] = solved.reshape(-1, levels.shape[2])
            if not np.abs(solved).max() <= RUNAWAY * scale:
                raise Runaway(int((~(np.abs(w).max(axis=1) <= 30 * scale)).argmax()))
            span = self.stretch * (count & -count)  # the finished half acts on the next one
            if stop < len(w) and w[stop - span : stop].any():
                ahead = v[:, stop : stop + span]
                ahead += self._carried(w[stop - span : stop])[: ahead.shape[1]]
        return w

    def _toeplitz(self, cells: int, later: int) -> Real:
        """The matrix from w in so many cells to v in as many, which start `later` cells on."""
        size = self.kernel.shape[1]
        padded = np.zeros((3 * cells, size, size))
        padded[cells : cells + min(2 * cells, len(self.kernel))] = self.kernel[: 2 * cells]
        blocks = padded[np.subtract.outer(np.arange(cells), np.arange(cells)) + cells + later]
        return blocks.transpose(0, 2, 1, 3).reshape(cells * size, -1)

    def _carried(self, w: Real) -> Real:
        """What w adds to v over as many cells right after it."""
        cells, direct = len(w), w.size <= 2 * UNKNOWNS
        if cells not in self._carriers:
            self._carriers[cells] = (
                self._toeplitz(cells, cells)
                if direct
                else fft.rfft(self.kernel[: 2 * cells], 2 * cells, axis=0)
            )
        if direct:
            return (self._carriers[cells] @ w.ravel()).reshape(w.shape)
        product = np.einsum("kij,kj->ki", self._carriers[cells], fft.rfft(w, 2 * cells, axis=0))
        result: Real = fft.irfft(product, 2 * cells, axis=0)[cells:]
        return result

    def _within(self, free: Real, shares: Real) -> Real:
        size = free.shape[1]
        matrix, low, high = self.matrix[:size, :size], self.low[:size], self.high[:size]
        if self.through and ((free >= low) & (free <= high)).all():
            self._latest[:] = 0
            return np.zeros(size)
        state = np.empty((2, size), dtype=int)
        state.reshape(-1, len(self._latest))[:] = self._latest
        for _ in range(3 * size):
            slopes = shares * ((state == 0) - self.through)  # w = the sum of slope * v + bound
            bounds = shares * np.where(state > 0, high, np.where(state < 0, low, 0.0))
            w = self._solved(slopes.sum(axis=0).round(12), (slopes * free + bounds).sum(axis=0))
            v = free + matrix @ w
            held = np.minimum(np.maximum(v, low), high)
            miss = (shares * (held - self.through * v)).sum(axis=0) - w
            if not np.abs(miss).max() > 1e-10 * np.abs(v).max():
                self.clipped = self.clipped or bool(((v < low) | (v > high)).any())
                self._latest = state[1, -len(self._latest) :]
                return w
            guess = (v > high).astype(int) - (v < low)
            state = np.where(guess * state < 0, 0, guess)  # from limit to limit, guesses could swing for ever
        raise InputError(
            "The limited loop has no single solution on this time grid. Shorten the run, or lower the gain."
        )

    def _solved(self, slope: Real, known: Real) -> Real:
        """w = slope * (matrix @ w) + known. A long stay on a limit meets the same equations again."""
        if not slope.any():
            return known
        if (key := slope.tobytes()) != self._factored[0]:
            system = np.eye(len(slope)) - slope[:, None] * self.matrix[: len(slope), : len(slope)]
            self._factored = key, lapack.dgetrf(system)[:2]
        result: Real = lapack.dgetrs(*self._factored[1], known)[0]
        return result
