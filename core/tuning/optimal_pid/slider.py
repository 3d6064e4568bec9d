"""From one number, the robustness, to the peaks that are allowed and the tuning that keeps them.

Five positions are solved, each from its neighbour towards the middle, and tunings between two of them are
interpolated. So a tuning moves smoothly with the slider, and does not depend on what was asked before.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...errors import InputError
from .demands import BINDING, ROBUSTNESS, Demands, PeakBound
from .descent import Rated
from .forms import EXTENDS, Form, LoopGains, extended
from .response import Goal, LoopResponse
from .samples import ARC, GainAndDelayError, ScaledLoops
from .small_matrices import column_norms
from .solve import best_of, extensions, from_near, from_scratch, refined

POSITIONS = (0.0, 0.25, 0.5, 0.75, 1.0)
MIDDLE = 2
PEAK_S = (2.0, 1.78, 1.6, 1.42, 1.28)  # the textbooks' range
NOISE_GAIN = (16.0, 11.3, 8.0, 5.0, 3.0)  # the peak of C S, in multiples of the gain that the plant needs
PRICE = (8.0, 12.0, 20.0, 25.0, 30.0)  # per cent of IAE that make up for a peak 1 % over its default
LOW_PRICE = (2.0, 3.2, 5.0, 8.0, 14.0)  # the same, where the plant does not allow the default peak of S
WITH_ERROR = 1.7  # the peak of S with gains and dead times off may be this many times the limit without
MOST_FILTER = 20.0  # the upper end of the usual range of N
MARGIN = 1.5e-3  # kept to a given peak, for the rounding of the numbers and what lies between samples
STRAYED = 0.03  # an interpolated tuning that passes a default peak by more than this is mended
NO_STABLE = (
    "No stable {form} tuning was found{why}. "
    "Try {remedy}another pairing or decoupler, or the best design, which is not held to one PID a loop."
)


@dataclass(frozen=True)
class Request:
    """Everything that decides a tuning but the robustness."""

    loops: ScaledLoops
    form: Form
    goal: Goal
    peak_S: float | None = None
    peak_CS: float | None = None


@dataclass(frozen=True)
class Position:
    """A solved position of the slider. `errors` are the model errors that came to bind."""

    gains: LoopGains
    errors: tuple[GainAndDelayError, ...]
    strained: bool
    excess: np.ndarray


def demands_at(
    request: Request, robustness: float, errors: tuple[GainAndDelayError, ...] = (), strained: bool = False
) -> Demands:
    def at(table: tuple[float, ...]) -> float:
        return math.exp(np.interp(robustness, POSITIONS, np.log(table)))

    if request.peak_S is None:
        bounds = [PeakBound("S", at(PEAK_S)), PeakBound("T", at(PEAK_S))]
        bounds += [PeakBound("S", WITH_ERROR * at(PEAK_S), error=error) for error in errors]
        price = at(LOW_PRICE if strained else PRICE)
    else:
        bounds, price = [PeakBound("S", request.peak_S * (1 - MARGIN), plain=True)], BINDING
    if request.peak_CS is None:
        bounds.append(PeakBound("CS", at(NOISE_GAIN)))
        return Demands(request.goal, tuple(bounds), (price, at(PRICE) / 4), MOST_FILTER)
    bounds.append(PeakBound("CS", request.peak_CS * (1 - MARGIN), plain=True))
    return Demands(request.goal, tuple(bounds), (price, BINDING))


def tuned(request: Request, robustness: float) -> Rated:
    """A fractional form keeps the integer form's tuning unless it does better."""
    own = _interpolated(request, robustness)
    if request.form not in EXTENDS:
        return own
    integer = tuned(replace(request, form=EXTENDS[request.form]), robustness)
    return own if own.cost < integer.cost - 2e-3 or own.merit < integer.merit - 0.1 else integer


def _interpolated(request: Request, robustness: float) -> Rated:
    if request.peak_S is not None and request.peak_CS is not None:
        robustness = POSITIONS[MIDDLE]
    place = robustness * (len(POSITIONS) - 1)
    below, above = _solved(request, math.floor(place)), _solved(request, math.ceil(place))
    share = place - math.floor(place)
    demands = demands_at(request, robustness, (), below.strained)
    gains = below.gains.with_free((1 - share) * below.gains.free + share * above.gains.free)
    rated = Rated(request.loops.coarse, demands, gains)
    if not share:
        return rated
    binding = BINDING in demands.prices
    if binding or not rated.usable or (rated.excess > np.maximum(below.excess, above.excess) + STRAYED).any():
        demands = demands_at(request, robustness, above.errors, below.strained)
        return refined(from_near(rated.samples, demands, gains if rated.usable else above.gains))
    return rated


@lru_cache(maxsize=256)
def _solved(request: Request, index: int) -> Position:
    samples, robustness = request.loops.coarse, POSITIONS[index]
    inner = None if index == MIDDLE else _solved(request, index + (1 if index < MIDDLE else -1))
    simpler = (
        _solved(replace(request, form=EXTENDS[request.form]), index) if request.form in EXTENDS else None
    )
    known = inner or simpler
    errors, strained = (known.errors, known.strained) if known else ((), False)
    demands = demands_at(request, robustness, errors, strained)
    if inner:
        options = [from_near(samples, demands, inner.gains)]
        if simpler and (same := Rated(samples, demands, extended(simpler.gains, request.form))).usable:
            options += [from_near(samples, demands, same.gains)] if same.merit < options[0].merit else []
        rated = best_of(options)
    elif simpler:
        rated = best_of(extensions(Rated(samples, demands, simpler.gains), demands, request.form))
    else:
        rated = from_scratch(request.loops, demands, request.form)
        if strained := bool(rated and request.peak_S is None and rated.excess[ROBUSTNESS] > STRAYED):
            assert rated
            rated = from_near(samples, demands_at(request, robustness, (), True), rated.gains)
    if rated is None:
        raise InputError(_no_stable(request))
    for _ in range(2 if request.peak_S is None else 0):
        if not (error := _worst_error(rated)) or error in errors:
            break
        again = from_near(samples, demands_at(request, robustness, (*errors, error), strained), rated.gains)
        if again.usable:
            rated, errors = again, (*errors, error)
    rated = refined(rated)
    return Position(rated.gains, errors, strained, rated.excess)


def _worst_error(rated: Rated) -> GainAndDelayError | None:
    """The model error under which the peak of S is furthest beyond what is allowed, if there is one."""
    samples = rated.samples
    c = rated.gains.response(samples.log_z)

    def peak(error: GainAndDelayError) -> float:
        loop = LoopResponse(samples, c, error)
        return round(math.log(column_norms(loop.s[ARC:]).max()), 6) if loop.seems_stable else math.inf

    peaks = {error: peak(error) for error in samples.loops.errors}
    worst = max(peaks, key=lambda error: peaks[error])
    allowed = math.log(WITH_ERROR * rated.demands.bounds[0].limit) + rated.excess[ROBUSTNESS]
    return worst if peaks[worst] > allowed + STRAYED else None


def _no_stable(request: Request) -> str:
    poles = request.loops.unstable_poles
    why = f": the plant has {poles} unstable pole{'s' * (poles > 1)}" if poles else ""
    remedy = "the PID form, whose derivative adds phase, " if request.form == "pi" else ""
    return NO_STABLE.format(form=request.form.upper(), why=why, remedy=remedy)
