"""Back-calculation for a sampled controller of any structure.

As in the simulation, A (u - v) is added to the demand v, with A = K diag(a_j(s)) K^+. Built as a filter of
its own, A would climb for ever against the controller's integrators. So its last integration is done by
those: a lasting error j makes every state of the controller drift along one direction, in which the
controller is at rest when that error is gone, and the states are moved back along it. That also reaches an
integrator that no block shows, such as the loop of a Smith predictor.
"""

import cmath
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from ..models import Complex, Expr, Real, TransferMatrix, at_zero, corners
from ..simulation.windup import RINGS
from .delta import DeltaSection, delta_sections
from .discrete import Discrete, Filter, tustin
from .oustaloup import S
from .rational import Rational, added

QUICKEST = 0.3  # of the excess taken back in one sample: more would ring, as it acts a sample late
LEVELLED = 0.1  # of the integrator's slope: a PI's gain has levelled off at 3/Ti
STILL_TO_FALL = 0.9  # from there to Kp, and a little more: the integral term then stays within the limits
BELOW_DYNAMICS, LEAST_ANGLE = 1e-4, 1e-11  # where the drift is read, short of what rounding would swamp
EASING = 0.1  # of the crossover: the least rate at which an error is let in after a takeover


@dataclass(frozen=True)
class Drift:
    """How far each signal, and the level of each section of each filter, moves along one direction."""

    signals: Real
    levels: tuple[Real, ...]


@dataclass(frozen=True)
class Unwinding:
    """Each sample, `trackers` turn `shares` @ (u - v) into a move along each of the `drifts`.

    `directions` is K, and `shares` its pseudo-inverse. `easing` is the share of a takeover's error that each
    loop lets in at each sample. `missed` are the errors that are integrated, but whose drift was not found.
    """

    drifts: dict[int, Drift]
    directions: Real
    shares: Real
    trackers: Discrete
    easing: Real
    missed: tuple[int, ...]


def unwinding(controller: TransferMatrix, discrete: Discrete, crossovers: Real | None = None) -> Unwinding:
    """The tracking time is the integral time at the crossover or, without one, where the gain levels off."""
    (inputs, errors), period = controller.shape, discrete.sample_time
    drifts, missed = _drifts(discrete), []
    directions, easing, laws = np.zeros((inputs, errors)), np.zeros(errors), {}
    for j in range(errors):
        column = controller.select(range(inputs), [j])
        leads = [at_zero(entry) for entry in column.entries]
        order = min(lead.order for lead in leads)
        omega = _levelling(column, order, period) if crossovers is None else crossovers[j]
        easing[j] = EASING * omega
        if order < 0 and j not in drifts:
            missed.append(j)
        elif order < 0:
            gain = math.hypot(*(lead.coefficient for lead in leads if lead.order == order))
            size = float(np.linalg.norm(column([1j * omega]))) * (STILL_TO_FALL if crossovers is None else 1)
            rate = min(gain / size, QUICKEST * period**order)
            laws[j], directions[:, j] = (rate, order), drifts[j].signals[-inputs:]
            easing[j] = max(easing[j], rate ** (-1 / order))
    shares = _inverse(directions)
    if not _pulls_back(directions, shares, laws):
        laws = dict.fromkeys(laws, min(laws.values(), key=lambda law: (law[1], law[0])))
    trackers = _trackers(discrete, laws)
    kept = {j: drifts[j] for j in laws}
    return Unwinding(kept, directions, shares, trackers, np.minimum(easing * period, QUICKEST), tuple(missed))


def _inverse(directions: Real) -> Real:
    """K^+. Independent columns of a square K may differ by any factor in their rows' units."""
    used = directions.any(axis=0)
    sizes = np.abs(directions).max(axis=1, keepdims=True)
    balanced = directions / np.where(sizes > 0, sizes, 1)
    if not np.linalg.matrix_rank(balanced, 1e-7) == used.sum() == np.count_nonzero(sizes):
        return np.linalg.pinv(directions, 1e-7)
    return np.asarray(np.linalg.pinv(balanced) / np.where(sizes > 0, sizes, 1).T, dtype=float)


def _levelling(column: TransferMatrix, order: float, period: float) -> float:
    """The lowest frequency at which the gain has all but stopped falling; for no integrator, its corner."""
    nyquist = math.pi / period
    slowest = min(*corners(column.entries), nyquist)
    if order >= 0:
        return slowest / EASING
    omega = np.geomspace(slowest / 100, nyquist, 200)
    slope = np.diff(np.log(np.linalg.norm(column(1j * omega), axis=(1, 2)))) / np.diff(np.log(omega))
    return float(omega[:-1][slope > LEVELLED * order].min(initial=nyquist))


def _pulls_back(directions: Real, shares: Real, laws: dict[int, tuple[float, float]]) -> bool:
    """Whether I + A(s) keeps a positive determinant for real s, whichever inputs are on their limits.

    With a large relative gain, loops that unwind at different rates would push an input further out.
    """
    if len(set(laws.values())) < 2:
        return True
    rates, orders = np.array(list(laws.values())).T
    speeds = rates ** (-1 / orders)
    s = np.geomspace(speeds.min() / 1e3, speeds.max() * 10, 30)[:, None, None]
    inputs, loops = len(directions), list(laws)
    difference = np.eye(inputs) + directions[:, loops] * rates * s**orders @ shares[loops]
    held = (list(some) for count in range(inputs) for some in combinations(range(inputs), count + 1))
    return all((np.linalg.det(difference[:, some][:, :, some]) > 0).all() for some in held)


def _trackers(discrete: Discrete, laws: dict[int, tuple[float, float]]) -> Discrete:
    """T s a_j(s) for each loop: what is left of a_j once the controller's own states do the last sum."""
    period, errors = discrete.sample_time, discrete.shape[1]
    band, filters = replace(discrete.band, used=set()), []
    for j, (rate, order) in laws.items():
        terms = [Expr(rate, order), *[Expr(2 * rate**0.5, order / 2)] * (order < -RINGS)]
        block = added([band(term) * S * Rational(period) for term in terms])
        filters.append(Filter(f"e{j + 1}", f"u{j + 1}", 0, np.array(tustin(block, period)), block))
    signals = tuple(f"{letter}{j + 1}" for letter in "eu" for j in range(errors))
    return Discrete(period, (errors, errors), signals, tuple(filters), (), band)


def _drifts(discrete: Discrete) -> dict[int, Drift]:
    """The leading term of each state's response to each error, as z nears 1; scaled so that |K_j| = 1.

    A state takes part if its response doubles as often as any when the frequency is halved.
    """
    period, (inputs, errors) = discrete.sample_time, discrete.shape
    chains = [delta_sections(link.block, period) for link in discrete.filters]
    speeds = [abs(r) * period for f in discrete.filters for r in (*f.block.zeros, *f.block.poles) if r]
    speeds += [1 / (link.delay + 1) for link in discrete.filters]
    angle = max(BELOW_DYNAMICS * min(speeds, default=1.0), LEAST_ANGLE)
    slow, quick = (_responses(discrete, chains, own) for own in (angle, 2 * angle))
    with np.errstate(all="ignore"):
        integrations = np.nan_to_num(np.round(np.log2(np.abs(slow / quick))), posinf=0, neginf=0)
    ends = np.cumsum([len(discrete.signals), *(len(sections) for _, sections in chains)])
    found = {}
    for j in range(errors):
        most = integrations[:, j].max()
        moves = np.where(integrations[:, j] == most, (slow[:, j] * 1j**most).real, 0.0)
        size = np.linalg.norm(moves[ends[0] - inputs : ends[0]])
        if most > 0 and size:
            signals, *levels = np.split(moves / size, ends[:-1])
            found[j] = Drift(signals, tuple(levels))
    return found


def _responses(
    discrete: Discrete, chains: Sequence[tuple[float, list[DeltaSection]]], angle: float
) -> Complex:
    """From each error to every signal, and below those to every section's level, at z = exp(j angle)."""
    delta = 2j * math.sin(angle / 2) * cmath.exp(0.5j * angle)
    difference, levels = np.eye(len(discrete.signals), dtype=complex), []
    for link, (gain, sections) in zip(discrete.filters, chains, strict=True):
        target, source = discrete.ends(link)
        value = gain * cmath.exp(-1j * angle * (link.delay + link.fraction))
        for section in sections:
            level, output = section.response(delta)
            levels.append((source, value * level))
            value *= output
        difference[target, source] -= value
    signals = np.linalg.inv(difference)[:, : discrete.shape[1]] * _reached(difference)[:, : discrete.shape[1]]
    return np.vstack([signals, *(signals[source] * share for source, share in levels)])


def _reached(links: Complex) -> Real:
    """1 where a path leads from the column's signal to the row's. Elsewhere an inverse is rounding."""
    return np.asarray(np.linalg.matrix_power((links != 0) + np.eye(len(links)), len(links)) > 0, dtype=float)
