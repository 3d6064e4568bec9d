"""Zeros less poles in the right half-plane, by the argument principle.

The contour is the upper half of a D: a small arc, the imaginary axis, a large arc. It leans a hair to
the left, so a root on the axis counts as a right-half-plane one. The origin is left out.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..lazy import read_only
from ..models import Complex, Evaluator, Expr, Real, at_infinity, at_zero, corners
from ..models.expression import Atom, Exp, Poly, function_of, walk
from .envelope import Envelope

Mask = NDArray[np.bool_]

LEAN = 1e-7  # a damping ratio below this counts as none
TURN = 0.6  # radians that the function, or its longest dead time, may turn between two points
PER_DECADE = 10
DAMPED_SPAN = 1.6  # terms of one sign whose orders span less keep their zeros over 20 degrees from the axis
WHOLE = 0.01  # how near a whole number the count must come out, or values have overflowed
ON_ASYMPTOTE = 0.5  # relatively this close to its asymptote, a function cannot circle the origin
STEEP = 3  # radians per unit of log frequency: a faster turn marks a root close to the axis
FINEST = 1e-13  # relative spacing of points, below which rounding decides the turn
QUICK, THOROUGH = 2_000, 150_000  # budgets of points for following dead times along the axis
MOST_VALUES = 2_000_000  # points times factors, which bounds the memory
PROBES = 10.0 ** np.arange(0, 31, 2)


class Undecided(Exception):
    """The count cannot be made reliably. The message says why."""


class Winding(NamedTuple):
    """`number` is zeros less poles within `radius`, which is infinite when nothing lies beyond."""

    number: int
    radius: float
    path: Complex
    steep: Real  # frequencies at which a root is close to the axis


def denominators(exprs: list[Expr]) -> list[Atom]:
    """The atoms, at any depth, whose zeros may be poles near or right of the axis; inner ones first."""
    return list(dict.fromkeys(atom for atom, power in walk(exprs) if power < 0 and not well_damped(atom)))


def well_damped(atom: Atom) -> bool:
    """Terms of one sign whose orders are close enough cannot cancel in or near the right half-plane."""
    if not isinstance(atom, Poly):
        return isinstance(atom, Exp)
    return atom.terms[0][0] - atom.terms[-1][0] < DAMPED_SPAN and len({c > 0 for _, c in atom.terms}) == 1


def atom_winding(atom: Atom, shift: float = 0.0) -> Winding:
    return winding(function_of(atom), shift=shift)


def winding(expr: Expr, radius: float = math.inf, budget: int = QUICK, shift: float = 0.0) -> Winding:
    """Count to the right of Re s = `shift`, as far out as `radius` and the budget of points allow."""
    lone_atom = len(expr.factors) == 1 and expr.factors[0][1] == 1 and not expr.order
    memory = expr.factors[0][0].facts if lone_atom and (radius, budget) == (math.inf, QUICK) else {}
    key = "shifted winding" if shift else "winding"  # of the shifted ones, only the latest is kept
    remembered: tuple[float, Winding | str] | None = memory.get(key)
    if remembered is None or remembered[0] != shift:
        try:
            remembered = shift, read_only(_count(expr, radius, budget, shift))
        except Undecided as cause:
            remembered = shift, str(cause)
        memory[key] = remembered
    if isinstance(remembered[1], str):
        raise Undecided(remembered[1])
    return remembered[1]


def _count(expr: Expr, radius: float, budget: int, shift: float) -> Winding:
    """Zeros less poles = -(the turn of the phase along the upper half of the contour) / π."""
    function = _OnContour(expr.undelayed(), shift)
    budget = min(budget, max(MOST_VALUES // (10 + sum(1 for _ in walk([expr]))), QUICK))
    steep = [atom_winding(atom, shift).steep for atom in denominators([expr])]
    with np.errstate(all="ignore"):
        low, high, complete = function.extent(np.concatenate([corners([expr]), *steep]))
        if radius < math.inf:
            low, high, complete = min(low, radius / 10), radius, False
        omega = np.geomspace(low, high, max(int(PER_DECADE * math.log10(high / low)), 8))
        omega = np.unique(np.concatenate([omega, *steep]))
        omega = omega[(omega >= low) & (omega <= high)]
        samples = function.sample(function.contour(omega))
        affordable = function.affordable(omega, samples, budget)
        if affordable < omega[-1]:
            omega, complete = np.append(omega[omega < affordable], affordable), False
            samples = function.sample(function.contour(omega))
        samples, turns = function.refined(samples, 4 * budget + 20_000)
    total = turns.sum() / np.pi
    if not abs(total - np.round(total)) < WHOLE:
        raise Undecided("its frequency response overflows")
    step = np.abs(np.log(samples.s[1:] / samples.s[:-1]))
    sharp = (np.abs(turns) > STEEP * step) & (samples.s[1:].real < 0)
    return Winding(
        -round(total), math.inf if complete else omega[-1], samples.s, np.abs(samples.s[1:][sharp])
    )


def clear_until(expr: Expr, radius: float) -> float:
    """How far beyond the radius of a complete count its envelope was seen to stay closed."""
    with np.errstate(all="ignore"):
        closed = _OnContour(expr, 0.0).sample(1j * radius * PROBES).ratio < 1
    return radius * float(PROBES[max(int(np.cumprod(closed).sum()) - 1, 0)])


class _Samples(NamedTuple):
    s: Complex
    value: Complex
    centre: Complex
    ratio: Real  # the envelope's radius over its centre: below 1 the function cannot circle the origin


ARC = np.linspace(0, 1, 9)[:-1]


class _OnContour:
    def __init__(self, expr: Expr, shift: float) -> None:
        self.expr, self.shift, self.spread = expr, shift, expr.spread

    def sample(self, s: Complex) -> _Samples:
        points = Evaluator(s + self.shift)
        value = points(self.expr)
        if not self.spread:
            return _Samples(s, value, value, np.zeros(s.shape))
        centre, radius = Envelope(points)(self.expr)
        return _Samples(s, value, centre, np.fmin(radius / np.abs(centre), np.inf))

    def axis(self, omega: Real) -> Complex:
        return 1j * omega - np.minimum(LEAN * omega, 1e-4 / self.spread if self.spread else np.inf)

    def contour(self, omega: Real) -> Complex:
        quarter = np.exp(0.5j * np.pi * ARC)
        return np.concatenate([omega[0] * quarter, self.axis(omega), omega[-1] * quarter[::-1]])

    def extent(self, marks: Real) -> tuple[float, float, bool]:
        """Radii beyond which the function follows its asymptotes, and whether the outer one was found."""
        marks = np.append(marks, self.shift) if self.shift else marks
        lows, highs = marks.min() / 100 / PROBES, marks.max() * 100 * PROBES
        s = 1j * np.concatenate([lows, highs])
        _, value, centre, ratio = self.sample(s)
        split = len(PROBES)
        first, last = at_zero(self.expr), at_infinity(self.expr)
        inner = np.abs(value[:split] / (first.coefficient * s[:split] ** first.order) - 1) < ON_ASYMPTOTE
        outer = np.abs(centre[split:] / (last.coefficient * s[split:] ** -last.order) - 1) < ON_ASYMPTOTE

        low = lows[0] if self.shift else lows[inner.argmax()] if inner.any() else lows[3]
        if not (self.shift or inner.any()):
            self.check_sign(low, first.coefficient)
        finite = np.isfinite(centre[split:]) & (centre[split:] != 0)
        if not finite[0]:
            raise Undecided("its frequency response overflows")
        usable = int(np.cumprod(finite).sum())
        closed = ratio[split : split + usable] < 1
        stays_closed = np.flip(np.cumprod(np.flip(closed))).astype(bool)
        settled = stays_closed & outer[:usable]
        high = highs[settled.argmax() if settled.any() else usable - 1]
        if closed[-1] and not settled.any():
            self.check_sign(high, last.coefficient)
        return low, high, bool(closed[-1])

    def check_sign(self, radius: float, coefficient: float) -> None:
        """Where an asymptote is approached too slowly to follow, a real root beyond shows in the sign."""
        if self.sample(np.array([radius + 0j])).value[0].real * coefficient <= 0:
            raise Undecided("it has a root at an extremely low or high frequency")

    def affordable(self, omega: Real, samples: _Samples, budget: int) -> float:
        """The frequency up to which the budget pays for following the dead times."""
        ratio = samples.ratio[len(ARC) : -len(ARC)]
        cost = np.cumsum(np.diff(omega) * (np.maximum(ratio[1:], ratio[:-1]) >= 1)) * self.spread / TURN
        return math.inf if cost[-1] <= budget else max(float(np.interp(budget, cost, omega[1:])), omega[1])

    def refined(self, samples: _Samples, most: int) -> tuple[_Samples, Real]:
        """Add points until the turn between each two is certain, and return those turns."""
        while True:
            closed, change = _changes(samples)
            step = np.log(samples.s[1:] / samples.s[:-1])
            pieces = self.pieces(samples.s, step, closed, change)
            if not np.isfinite(change).all():
                raise Undecided("its frequency response overflows")
            if (pieces == 1).all():
                offset = np.angle(samples.value / samples.centre)
                return samples, change.imag + np.where(closed, np.diff(offset), 0)
            if np.abs(step)[pieces > 1].min() < FINEST or pieces.sum() > most:
                raise Undecided("a root or a branch point lies too close to the imaginary axis")
            samples = self.divided(samples, step, pieces)

    def pieces(self, s: Complex, step: Complex, closed: Mask, change: Complex) -> NDArray[np.int64]:
        """Into how many parts to cut each interval, so that neither f nor a dead time turns far in one."""
        width = np.abs(step)
        # A double root beside the axis turns a whole circle, unseen; the bend in the magnitude shows it.
        bend = np.abs(np.diff(change / step)) * np.minimum(width[1:], width[:-1])
        bent = (bend > 1.5 * TURN) & (closed[1:] == closed[:-1])
        rough = (np.abs(change.imag) > TURN) | np.append(bent, False) | np.append(False, bent)
        needed = np.where(closed, 0, np.abs(np.diff(s)) * self.spread / TURN)
        result: NDArray[np.int64] = np.clip(np.maximum(np.ceil(needed), 4 * rough), 1, 16).astype(int)
        return result

    def divided(self, samples: _Samples, step: Complex, pieces: NDArray[np.int64]) -> _Samples:
        """With each interval cut evenly in log s. A point between two on the axis stays on it."""
        s = samples.s
        owner = np.repeat(np.arange(len(pieces)), pieces - 1)
        rank = np.arange(len(owner)) - np.repeat(np.cumsum(pieces - 1) - pieces, pieces - 1)
        added = s[owner] * np.exp(step[owner] * rank / pieces[owner])
        added = np.where((s[owner].real < 0) & (s[owner + 1].real < 0), self.axis(added.imag), added)
        pairs = zip(samples, self.sample(added), strict=True)
        return _Samples(*(np.insert(old, owner + 1, new) for old, new in pairs))


def _changes(samples: _Samples) -> tuple[Mask, Complex]:
    """Where the envelope stays closed, and log f(s_k+1)/f(s_k); there, f is the envelope's centre."""
    _, value, centre, ratio = samples
    closed = np.maximum(ratio[1:], ratio[:-1]) + _widened(np.abs(np.diff(ratio))) < 1
    return closed, np.log(np.where(closed, centre[1:] / centre[:-1], value[1:] / value[:-1]))


def _widened(values: Real) -> Real:
    """Each value, or a neighbour's if that is larger."""
    padded = np.concatenate([values[:1], values, values[-1:]])
    result: Real = np.maximum(values, np.maximum(padded[2:], padded[:-2]))
    return result
