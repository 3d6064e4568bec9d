"""Step responses of a system of blocks: where to put the line of inversion, and how finely to sample it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..errors import InputError
from ..input_bounds import MAX_SAMPLES
from ..models import Real
from ..stability import Growth, residues
from . import quadrature
from .bromwich import DAMPING, NODES, BromwichLine
from .singular import FAR, unbounded, without_impulses
from .spectrum import NEGLIGIBLE, Sampler, Spectrum
from .terms import Gauge

System = Callable[[Sampler], Spectrum]

FIRST_BINS = 1024
MOST_VALUES = 8_000_000  # complex numbers held at once, which bounds the memory
UNBOUNDED_TOLERANCE = 1e-3  # for a response that is infinite at some instant
HIGHEST = 1e8  # frequency times horizon up to which the first grid notices a resonance
FADED = 10  # e-folds within one sample, after which a resonance cannot show
SAME_GROWTH = 2  # e-folds over the horizon: elements whose growth differs by less share a line
UNDERFLOW = 600  # e-folds of damping over a dead time, beyond which an element's values are lost
RESOLVED = 1e-5  # a panel whose last Legendre coefficient is relatively smaller holds no resonance


@dataclass(frozen=True)
class Response:
    """`y` is (times, rows, columns). `error` is the worst element's estimated error over its own peak.

    `bins` is how wide the low band had to be, which is where to start on the same loop and horizon again.
    """

    y: Real
    error: float
    bins: int = FIRST_BINS


def time_grid(t: object) -> Real:
    """Check that the times are evenly spaced from 0."""
    try:
        times = np.asarray(t, dtype=float)
    except (TypeError, ValueError):
        times = np.empty(0)
    if times.size > MAX_SAMPLES:
        raise InputError(f"A simulation has at most {MAX_SAMPLES:,} samples. Use fewer; accuracy stays.")
    if times.ndim == 1 and times.size > 1 and 1e-100 < times[-1] < 1e100:
        even = np.linspace(0, times[-1], times.size)
        if np.abs(times - even).max() <= 1e-4 * even[1]:
            return even
    raise InputError(
        "The times must be evenly spaced from 0, two or more. Use numpy.linspace(0, end, points)."
    )


def invert(
    system: System, t: Real, growth: Growth, tolerance: float, related: bool = False, bins: int = FIRST_BINS
) -> Response:
    """The step response of each element of `system`, refined until two grids agree to `tolerance`.

    With `related`, an element that is negligible beside the others is not refined on its own account.
    """
    unseen = (growth.ringing.imag * t[-1] > HIGHEST) & (growth.ringing.real * t[1] > -FADED)
    refined = partial(_refined, system, t, related, bins)
    with np.errstate(all="ignore"):
        if unseen.any():
            return Response(refined(growth.rate, math.inf, np.array(True)).y, math.inf)
        shifts = _shifts(system, growth, t[-1])
        if shifts is None:
            return refined(growth.bound, tolerance, np.array(True))
        parts = {s: refined(s, tolerance, shifts == s) for s in np.unique(shifts)}
        y = sum(np.where(shifts == shift, part.y, 0.0) for shift, part in parts.items())
    return Response(np.asarray(y), max(part.error for part in parts.values()))


def _shifts(system: System, growth: Growth, end: float) -> Real | None:
    """Each element's own growth rate. A line too far right would drown a bounded element in rounding."""
    if not growth.points.size:
        return None
    around = residues.circles(growth.points)
    spectrum = system(Sampler(around.ravel(), FAR + 0j, Gauge(1e-300, np.zeros(1), 0.0), 1.0))
    circled = np.moveaxis(spectrum.values.reshape(*spectrum.onset.shape, *around.shape), 3, 0)
    underflown = np.isfinite(spectrum.onset)[..., None] & (np.abs(circled).max(axis=0) < 1e-290)
    present = residues.has_pole(circled) | underflown
    rates = np.where(present, np.maximum(growth.points.real, growth.bound), 0.0).max(axis=2)
    result: Real = np.where(rates > rates.max() - SAME_GROWTH / end, rates.max(), rates)
    return result


def _refined(
    system: System, t: Real, related: bool, bins: int, shift: float, tolerance: float, wanted: Real
) -> Response:
    """Invert on the line Re s = `shift`, widening the low band until the `wanted` elements are accurate."""
    best = None
    while True:
        line = BromwichLine(t, shift, bins)
        sampler = line.sampler(tolerance / 2)
        spectrum = system(sampler)
        most = MOST_VALUES // (sampler.held + 6 * spectrum.onset.size + 4) & -2
        crowded = len(spectrum.terms) * (line.width(line.top) + 300) > 40 * bins * spectrum.onset.size
        if crowded and 4 * bins <= most:  # a wider low band leaves fewer terms, and costs less than these
            bins *= 4
            continue
        infinite = unbounded(spectrum)
        if infinite.any():
            spectrum = without_impulses(spectrum, line.low, line.points)
        fine, coarse = line.invert(spectrum)
        errors = _errors(line, spectrum, fine, coarse, related, wanted)
        error = float(errors.max())
        met = (errors <= np.maximum(tolerance, infinite * UNBOUNDED_TOLERANCE)).all()
        if best is None or error <= best[0] or met:
            best = error, fine
        more = min(bins * (2 if error < 4 * tolerance else 4), most)
        if met or more < 1.5 * bins:
            y = np.where(best[1] == 0, 0.0, best[1] * np.exp(shift * t)) if shift else best[1]
            return Response(np.moveaxis(y, 2, 0), best[0], bins)
        bins = more
        del sampler, spectrum


def _errors(
    line: BromwichLine, spectrum: Spectrum, fine: Real, coarse: Real, related: bool, wanted: Real
) -> Real:
    """Each element's error over its peak: the grids' difference, and two faults that they would share."""
    scale = np.maximum(np.abs(fine).max(axis=2), line.typical(spectrum)) + 1e-300
    scale = np.maximum(scale, NEGLIGIBLE * scale.max() * related)
    errors = np.maximum(np.abs(fine - coarse).max(axis=2), _roughness(spectrum)) / scale
    folded = line.folded(spectrum) / scale
    errors = np.maximum(errors, folded * np.clip(folded * math.exp(DAMPING), 1, math.exp(DAMPING / 2)))
    if line.shift:
        errors = np.maximum(errors, _errors_as_drawn(line, fine, coarse, related, wanted))
        errors[(spectrum.onset <= line.t[-1]) & (line.shift * spectrum.onset > UNDERFLOW)] = np.inf
    errors[spectrum.onset > line.t[-1]] = 0.0  # its dead time outlasts the run, so it is exactly zero
    result: Real = np.nan_to_num(np.where(wanted, errors, 0.0), nan=np.inf, posinf=np.inf)
    return result


def _errors_as_drawn(line: BromwichLine, fine: Real, coarse: Real, related: bool, wanted: Real) -> Real:
    """The grids' difference with the growth exp(shift t) put back, so that the last samples weigh most."""
    grown = np.exp(line.shift * (line.t - line.t[-1]))
    peak = np.abs(fine * grown).max(axis=2)
    floor = NEGLIGIBLE * related * np.where(wanted, peak, 0.0).max() + 1e-300
    result: Real = np.abs((fine - coarse) * grown).max(axis=2) / np.maximum(peak, floor)
    return result


def _roughness(spectrum: Spectrum) -> Real:
    """What each element's terms hold beyond the quadrature's polynomials: a resonance above the low band."""
    terms = spectrum.terms
    panels = terms.samples[:, quadrature.ORDER : len(NODES)].reshape(-1, quadrature.OCTAVES, quadrature.ORDER)
    tail = np.abs(panels @ quadrature.TO_LEGENDRE[-1])
    relative = tail / np.abs(panels).max(axis=2)
    size = np.where(relative > RESOLVED, tail, 0).max(axis=1, initial=0) * np.exp(
        -terms.gauge.shift * terms.delays
    )
    worst = np.zeros(spectrum.onset.shape)
    np.maximum.at(worst, (terms.rows, terms.columns), size)
    return worst
