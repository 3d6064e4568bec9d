"""Right-half-plane zeros and poles: counted by winding, then located by Newton's method."""

import math
from dataclasses import dataclass

import numpy as np

from ..lazy import read_only
from ..models import Complex, Evaluator, Expr, TransferMatrix, delay, longest_delay
from ..models.asymptotes import is_advanced
from ..models.expression import Atom, function_of
from . import residues
from .winding import (
    LEAN,
    THOROUGH,
    Undecided,
    Winding,
    atom_winding,
    clear_until,
    denominators,
    well_damped,
    winding,
)

MOST = 40  # roots located; of a longer chain, the slowest
SAME = 2e-4  # roots this close, relatively, are one multiple root
NONE = read_only(np.empty(0, dtype=complex))


@dataclass(frozen=True)
class Roots:
    """Roots with Re s >= 0 other than the origin: conjugates and multiples written out, slowest first.

    Every root within `radius` is listed. `endless` means that an infinite chain is certain.
    """

    points: Complex
    radius: float = math.inf
    endless: bool = False

    @property
    def complete(self) -> bool:
        return self.radius == math.inf

    def count_within(self, radius: float) -> int:
        return int((np.abs(self.points) < radius).sum())

    def distinct(self) -> Complex:
        """Each root once, from the upper half-plane."""
        return distinct(self.points)


def distinct(points: Complex) -> Complex:
    """Mirror into the upper half-plane, and merge points that are the same root."""
    left = points.real + 1j * np.where(np.abs(points.imag) < SAME * np.abs(points), 0, np.abs(points.imag))
    found = []
    while left.size:
        near = np.abs(left - left[0]) <= SAME * abs(left[0])
        found.append(np.median(left[near].real) + 1j * np.median(left[near].imag))
        left = left[~near]
    return np.array(found, dtype=complex)


def _roots(centres: Complex, counts: object, radius: float, endless: bool) -> Roots:
    upper = np.repeat(centres, np.maximum(np.asarray(counts, dtype=int), 0))
    points = np.concatenate([upper, upper[upper.imag > 0].conj()])
    points = points[np.abs(points) < radius]
    return Roots(points[np.lexsort((-points.imag, np.abs(points)))], radius, endless)


def candidates(exprs: list[Expr]) -> Roots:
    """Where these expressions may have right-half-plane poles: the zeros of all their denominators."""
    found = [_atom_zeros(atom) for atom in denominators(exprs)]
    radius = min((roots.radius for roots in found), default=math.inf)
    points = distinct(np.concatenate([NONE, *(roots.points for roots in found)]))
    return Roots(points, radius, any(roots.endless for roots in found))


def poles(model: TransferMatrix) -> Roots:
    """The right-half-plane poles of a minimal realisation. Raises `Undecided` if they cannot be counted."""
    possible = candidates(model.entries)
    if not possible.points.size:
        return possible
    around = residues.circles(possible.points, longest_delay(model.entries))
    degrees = [_degree(model, circle) for circle in around]
    return _roots(possible.points, degrees, possible.radius, possible.endless and any(degrees))


def _found_poles(model: TransferMatrix) -> Complex:
    try:
        return poles(model).points
    except Undecided:
        return NONE


def unstable_poles(model: TransferMatrix) -> int:
    """How many right-half-plane poles were found; 0 if they cannot be counted."""
    return len(_found_poles(model))


def growth_rate(model: TransferMatrix) -> float:
    """The real part of the fastest of them; 0 if none was found."""
    return float(_found_poles(model).real.max(initial=0.0))


def _degree(model: TransferMatrix, circle: Complex) -> int:
    """The numbers alone would miss a pole whose term a long dead time, or a tiny gain, all but hides."""
    points, longest = Evaluator(circle), 200 / max(circle.real.max(), 1e-300)
    shortened = model.map(lambda entry: entry.undelayed() * delay(min(entry.delay, longest)))
    known: dict[Atom, float] = {}

    def order(expr: Expr) -> float:
        return sum(power * atom_order(atom) for atom, power in expr.factors)

    def atom_order(atom: Atom) -> float:
        if atom not in known:
            first, second, *_ = [*sorted(map(order, atom.parts)), 0.0, 0.0]
            alone = first < min(second, 0)  # no other term could cancel this one's pole
            known[atom] = first if alone else int(residues.orders(points.atom(atom)[None])[0])
        return known[atom]

    return max(residues.degree(shortened.values(points)), -int(min(map(order, model.entries))))


def zeros(expr: Expr) -> Roots:
    """The right-half-plane zeros of a function. Raises `Undecided` if they cannot be counted."""
    found = [_atom_zeros(atom) for atom, power in expr.factors if power > 0 and not well_damped(atom)]
    divisors = [atom for atom, power in expr.factors if power < 0 and atom.parts]
    found.append(candidates([function_of(atom) for atom in divisors]))
    radius = min(roots.radius for roots in found)
    centres = distinct(np.concatenate([roots.points for roots in found]))
    counts = residues.orders(expr.undelayed()(residues.circles(centres, expr.spread)))
    return _roots(centres, counts, radius, any(roots.endless for roots in found))


def _atom_zeros(atom: Atom) -> Roots:
    if "zeros" not in atom.facts:
        atom.facts["zeros"] = read_only(_search(atom))
    result: Roots = atom.facts["zeros"]
    return result


def _search(atom: Atom) -> Roots:
    """Count the atom's zeros, Z = winding + P, within a radius that holds few enough; then locate them."""
    function = function_of(atom)
    possible = candidates([function])
    # Tight circles, as a weak loop leaves a zero of the function just beside each pole.
    pole_orders = -residues.orders(function(residues.circles(possible.points, atom.spread, SAME)))
    own = _roots(possible.points, pole_orders, possible.radius, False).points

    def number(count: Winding) -> int:
        return count.number + int((np.abs(own) < count.radius).sum())

    count = atom_winding(atom) if possible.complete else winding(function, possible.radius)
    if count.radius < possible.radius and not number(count) and not is_advanced(atom):
        count = winding(function, possible.radius, THOROUGH)
    while number(count) > MOST:
        reach = min(count.radius, np.abs(count.path).max())
        count = winding(function, reach * max(0.8 * MOST / number(count), 0.3), THOROUGH)
    if number(count) < 0:
        raise Undecided("its poles and zeros lie too close together to count")
    if is_advanced(atom) and count.radius == math.inf:  # its chain starts beyond all that was looked at
        count = count._replace(radius=clear_until(function, float(np.abs(count.path).max())))
    return _located(function, own, count, number(count), is_advanced(atom))


def _located(function: Expr, own_poles: Complex, count: Winding, number: int, endless: bool) -> Roots:
    roots = Roots(NONE, count.radius, endless)
    centres = NONE
    for density in (1, 4, 16):
        if len(roots.points) >= number:
            break
        found = _newton(function, _seeds(function, count, density), roots.points, own_poles)
        found = found[(found.real >= -LEAN * np.abs(found)) & (np.abs(found) < 1.1 * count.radius)]
        centres = distinct(np.concatenate([centres, found]))
        beside = distinct(np.concatenate([centres, own_poles]))
        counts = residues.orders(function(residues.circles(beside, function.spread, SAME)))
        roots = _roots(beside, counts, count.radius, endless)
    if len(roots.points) != number:
        raise Undecided(f"its {number} right-half-plane roots could not be located")
    return roots


def _seeds(function: Expr, count: Winding, density: int) -> Complex:
    """Starts for Newton's method: a fan over the quadrant, the resonances, and the axis, where chains lie."""
    sizes = np.abs(count.path)
    radii = np.geomspace(sizes.min(), sizes.max(), 40 * density)
    fan = radii[:, None] * np.exp(0.5j * np.pi * np.array([0, 0.4, 0.8, 0.97]))
    steep = count.steep[:: max(len(count.steep) // (50 * density), 1)]
    chain = np.linspace(0, min(count.radius, 8 * MOST / (function.spread or 1)), 100 * density)[1:]
    return np.concatenate([fan.ravel(), 1j * steep, 1j * chain if function.spread else NONE])


def _newton(function: Expr, s: Complex, known: Complex, own_poles: Complex) -> Complex:
    """Where Newton's method ends from each seed, with known roots z and the poles p divided out.

    The step is -1 / (f'/f + Σ 1/(s - p) - Σ 1/(s - z)).
    """
    done = []
    reach = 2 / function.spread if function.spread else math.inf
    with np.errstate(all="ignore"):
        for _ in range(100):
            h = 1e-7 * np.minimum(np.abs(s), 10 * reach)
            here, above, below = function(np.stack([s, s + h, s - h]))
            slope = (above - below) / (2 * h * here)
            slope += (1 / (s[:, None] - own_poles)).sum(axis=1) - (1 / (s[:, None] - known)).sum(axis=1)
            step = np.where(here == 0, 0, -1 / slope)
            s = s + step * np.minimum(1, np.nan_to_num(0.6 * np.abs(s) / np.abs(step), posinf=1))
            arrived = np.abs(step) < 1e-11 * np.abs(s)
            done.append(s[arrived])
            alive = ~arrived & np.isfinite(s) & (s.real > -0.5 * np.abs(s))
            s, step = s[alive], step[alive]
            if not s.size:
                break
    return np.concatenate([*done, s[np.abs(step) < SAME / 10 * np.abs(s)]])  # a multiple root is never sharp
