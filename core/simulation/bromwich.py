"""Step responses from values of a transfer function: the Bromwich integral, in two bands.

A smooth window splits the line Re s = gamma. The low band is one FFT. Alone, it would ring at every
jump and kink; the high band supplies exactly what is missing there, term by delayed term. No dead
time or power of s is approximated, and no time step is involved.
"""

import math

import numpy as np
from scipy import fft

from ..lazy import remembered
from ..models import Complex, Real
from . import quadrature
from .singular import FAR, bridge, improper, jumps
from .spectrum import Sampler, Spectrum
from .terms import Gauge, Terms

DAMPING = 18.0  # gamma times the period: later periods fold back weakened by exp(-18)
NODES = quadrature.nodes(quadrature.OCTAVES + 1, quadrature.START / 2)
WEIGHTS = (1 - quadrature.window(NODES)) * (NODES < 1e3)
TAPER = 300.0  # an improper term's integral converges only when faded out, this far above the low band
BLOCK = 200_000  # high-band samples worked on at once


@remembered(8)
def _window(bins: int) -> Real:
    return quadrature.window(np.arange(bins) / bins)


@remembered(4)
def _late_in_the_period(bins: int) -> Complex:
    """The weights that invert a low band at two times just before the end of its period."""
    share = np.arange(bins) / bins
    late = np.exp(-1j * quadrature.REACH * np.outer(share, [2.0, 2.7]))
    result: Complex = late * (_window(bins) * np.where(share > 0, 2, 1))[:, None]
    return result


class BromwichLine:
    """The points of one inversion, on Re s = shift + DAMPING / period."""

    def __init__(self, t: Real, shift: float, bins: int) -> None:
        self.t, self.shift, self.dt = t, shift, float(t[1])
        self.length = fft.next_fast_len(2 * (len(t) - 1), real=True)
        period = self.length * self.dt
        self.damping = DAMPING / period
        self.top = 2 * np.pi * bins / period
        self.low = shift + self.damping + 2j * np.pi / period * np.arange(bins)
        self.high = shift + self.damping + 1j * self.top * NODES
        self.points = np.concatenate([self.high, self.top * FAR])

    def sampler(self, tolerance: float) -> Sampler:
        gauge = Gauge(self.t[-1] + 2 * quadrature.REACH / self.top, WEIGHTS, self.shift)
        return Sampler(self.low, self.points, gauge, tolerance)

    def width(self, top: float) -> int:
        """How many samples each term's high band reaches."""
        return min(int(2 * quadrature.REACH / (top * self.dt)) + 1, len(self.t))

    def typical(self, spectrum: Spectrum) -> Real:
        """Each element's size soon after its onset, even if that is at the very end."""
        result: Real = np.abs(spectrum.values[..., :2]).min(axis=2) * np.exp(
            self.damping * np.minimum(spectrum.onset, self.t[-1])
        )
        return result

    def folded(self, spectrum: Spectrum) -> Real:
        """What each element has left at the end of the period, which folds back onto the start of the run.

        It is next to nothing unless the line has passed too close to a pole, or to the left of one.
        """
        weights = _late_in_the_period(len(self.low)) / self.low[:, None]
        result: Real = np.abs((spectrum.values @ weights).real).max(axis=2) / (self.length * self.dt)
        return result

    def invert(self, spectrum: Spectrum) -> tuple[Real, Real]:
        """The responses times exp(-shift t), from all the bins and from half of them."""
        transform = spectrum.values / self.low
        terms = spectrum.terms
        live = self.t >= spectrum.onset[..., None] - 1e-9 * self.dt
        results = []
        for halved in (0, 1):
            y = self._low_band(transform[..., : len(self.low) >> halved])
            top, first = self.top / 2**halved, quadrature.ORDER * (1 - halved)
            width = self.width(top)
            step = max(BLOCK // max(width, 500), 1)
            for start in range(0, len(terms), step):
                part = terms if len(terms) <= step else terms[np.arange(start, min(start + step, len(terms)))]
                y += self._high_band(
                    part, top, slice(first, first + quadrature.ORDER * quadrature.OCTAVES), width, y.shape
                )
            bridge(y, terms, self.dt)
            results.append(np.where(live, y, 0.0))
        return results[0], results[1]

    def _low_band(self, transform: Complex) -> Real:
        bins = transform.shape[2]
        weighted = transform * _window(bins)
        if bins <= self.length // 2:
            damped = fft.irfft(weighted, self.length)
        else:  # finer than the samples asked for: fold the bins instead of computing unwanted ones
            weighted[..., 0] /= 2
            padded = np.pad(weighted, [(0, 0), (0, 0), (0, -bins % self.length)])
            damped = 2 * fft.ifft(padded.reshape(*weighted.shape[:2], -1, self.length).sum(axis=2)).real
        result: Real = damped[..., : len(self.t)] * (np.exp(self.damping * self.t) / self.dt)
        return result

    def _high_band(self, terms: Terms, top: float, nodes: slice, width: int, shape: tuple[int, ...]) -> Real:
        count = len(self.t)
        first = np.ceil((terms.delays - quadrature.REACH / top) / self.dt)
        index = np.clip(first, 0, count - width).astype(int)[:, None] + np.arange(width)
        since = index * self.dt - terms.delays[:, None]
        on_it = np.abs(since) <= 1e-9 * self.dt + 1e-13 * terms.delays[:, None]
        since[on_it] = 0.0
        s = self.high[nodes]
        samples = terms.samples[:, nodes] * (1j * s.imag / s)
        samples[improper(terms)] *= np.exp(-((s.imag / (TAPER * top)) ** 2))
        g = quadrature.high_band(samples, since * top)
        g += on_it * jumps(terms)[:, None]
        g *= np.exp(self.damping * since - self.shift * terms.delays[:, None])
        g[np.abs(since) * top > quadrature.REACH] = 0.0
        index += ((terms.rows * shape[1] + terms.columns) * count)[:, None]
        return (
            np.bincount(index.ravel(), g.ravel(), math.prod(shape)).reshape(shape).astype(float, copy=False)
        )
