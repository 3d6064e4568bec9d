"""From one number, the robustness, to the peaks that are allowed and the tuning that keeps them.

Five positions are solved, each from its neighbour towards the middle, and tunings between two of them are
interpolated. So a tuning moves smoothly with the slider, and does not depend on what was asked before.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from ...errors import InputError
from ...robustness.model_errors import ModelError
from .demands import BINDING, MARGIN, ROBUSTNESS, Demands, PeakBound
from .descent import Rated
from .forms import EXTENDS, ControllerForm, LoopGains, extended
from .response import Goal, LoopResponse
from .samples import ARC, ScaledLoops
from .small_matrices import column_norms
from .solve import best_of, extensions, from_near, from_scratch, refined

POSITIONS = (0.0, 0.25, 0.5, 0.75, 1.0)
MIDDLE = 2
PEAK_S = (1.95, 1.76, 1.6, 1.42, 1.28)  # the textbooks' range
NOISE_GAIN = (16.0, 11.3, 8.0, 5.0, 3.0)  # the peak of C S, in multiples of the gain that the plant needs
PRICE = (8.0, 12.0, 20.0, 25.0, 30.0)  # per cent of IAE that make up for a peak 1 % over its default
LOW_PRICE = (2.0, 3.2, 5.0, 8.0, 14.0)  # the same, where the plant does not allow the default peak of S
COUPLED = 1.22  # several loops each keep that peak, and together may have this many times as much
WITH_ERROR = 1.9  # the peak of S with gains and dead times off may be this many times the limit without
MOST_ERRORS = 3  # that are added to the bounds at one position
WORTH_A_DERIVATIVE = 0.05  # the share of the IAE that it must save, unless the caller allots the noise gain
WORTH_AN_ORDER = 0.005  # and a fractional order: more than the IAE is uncertain on the samples
PEAK_T0, OVERSHOOT_PRICE = 1.01, 3.0  # without a resonance, set-point weights can hold the overshoot down
MOST_FILTER = 20.0  # the upper end of the usual range of N
STRAYED = 0.03  # an interpolated tuning that passes a default peak by more than this is mended
NO_STABLE = (
    "No stable {form} tuning was found{why}. "
    "Try {remedy}another pairing or decoupler, or the best design, which is not held to one PID a loop."
)


@dataclass(frozen=True)
class Request:
    """Everything that decides a tuning but the robustness."""

    loops: ScaledLoops
    form: ControllerForm
    goal: Goal
    peak_S: float | None = None
    peak_CS: float | None = None

    @property
    def worth_a_derivative(self) -> float:
        return WORTH_A_DERIVATIVE if self.peak_CS is None else WORTH_AN_ORDER


@dataclass(frozen=True)
class Position:
    """A solved position of the slider. `errors` are the model errors that came to bind."""

    gains: LoopGains
    errors: tuple[ModelError, ...]
    strained: bool
    excess: np.ndarray


def demands_at(
    request: Request, robustness: float, errors: tuple[ModelError, ...] = (), strained: bool = False
) -> Demands:
    def at(table: tuple[float, ...]) -> float:
        return math.exp(np.interp(robustness, POSITIONS, np.log(table)))

    if request.peak_S is None:
        bounds = [PeakBound("S", at(PEAK_S))]
        if request.loops.size > 1:
            bounds = [PeakBound("S", at(PEAK_S), each_loop=True), PeakBound("S", COUPLED * at(PEAK_S))]
        bounds += [PeakBound("S", WITH_ERROR * at(PEAK_S), error=error) for error in errors]
        price = at(LOW_PRICE if strained else PRICE)
    else:
        bounds, price = [PeakBound("S", request.peak_S * (1 - MARGIN), plain=True)], BINDING
    if request.peak_S is None and request.goal != "load":
        bounds.append(PeakBound("T0", PEAK_T0, each_loop=True))
    if request.peak_CS is None:
        bounds.append(PeakBound("CS", at(NOISE_GAIN)))
        return Demands(
            request.goal, tuple(bounds), (price, at(PRICE) / 4, OVERSHOOT_PRICE), MOST_FILTER, at(NOISE_GAIN)
        )
    bounds.append(PeakBound("CS", request.peak_CS * (1 - MARGIN), plain=True))
    needed = request.loops.needed_gains * request.loops.scales.factors.max(axis=1)
    most_gain = max(NOISE_GAIN[MIDDLE], request.peak_CS / float(needed.min()))
    return Demands(request.goal, tuple(bounds), (price, BINDING, OVERSHOOT_PRICE), most_gain=most_gain)


def tuned(request: Request, robustness: float) -> Rated:
    """A fractional form keeps the integer form's tuning unless it does better."""
    own = _interpolated(request, robustness)
    if request.form not in EXTENDS:
        return own
    integer = tuned(replace(request, form=EXTENDS[request.form]), robustness)
    if not integer.keeps_given_peaks:
        return own
    saving = integer.loop.cost(request.goal, False) - own.loop.cost(request.goal, False)
    gain = min(saving, integer.merit - own.merit + STRAYED)
    adds_derivative = (own.gains.form, integer.gains.form) == ("fopid", "pi")
    worth = WORTH_AN_ORDER + request.worth_a_derivative * adds_derivative
    return own if own.keeps_given_peaks and gain > worth else integer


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
    if request.form in EXTENDS:
        return _fractional(request, index)
    if index == MIDDLE:
        return _middle(request)
    inner = _solved(request, _inward(index))
    demands = demands_at(request, POSITIONS[index], inner.errors, inner.strained)
    return _finished(request, index, from_near(request.loops.coarse, demands, inner.gains), inner.strained)


def _inward(index: int) -> int:
    return index + (1 if index < MIDDLE else -1)


def _middle(request: Request) -> Position:
    """A PID does without its derivative where that gains next to nothing."""
    robustness, samples = POSITIONS[MIDDLE], request.loops.coarse
    demands = demands_at(request, robustness)
    rated = from_scratch(request.loops, demands, "pi")
    if request.form == "pid":
        options = [from_scratch(request.loops, demands, "pid")]
        if rated and not (options[0] and options[0].merit < rated.merit - request.worth_a_derivative):
            options.append(from_near(samples, demands, extended(rated.gains, "pid")))
        pid = best_of(filter(None, options))
        rated = pid if pid and (not rated or pid.merit < rated.merit - request.worth_a_derivative) else rated
    strained = bool(rated and request.peak_S is None and rated.excess[ROBUSTNESS] > STRAYED)
    if rated and strained:
        rated = from_near(samples, demands_at(request, robustness, (), strained), rated.gains)
    return _finished(request, MIDDLE, rated, strained)


def _fractional(request: Request, index: int) -> Position:
    """From the integer form's tuning, and from the neighbour's where that is ahead of it."""
    integer = _solved(replace(request, form=EXTENDS[request.form]), index)
    samples = request.loops.coarse
    demands = demands_at(request, POSITIONS[index], integer.errors, integer.strained)
    same = Rated(samples, demands, extended(integer.gains, request.form))
    if index == MIDDLE:
        rated = best_of(extensions(same, demands, request.form))
    else:
        rated = from_near(samples, demands, _solved(request, _inward(index)).gains)
        rated = rated if rated.merit < same.merit else from_near(samples, demands, same.gains)
    return _finished(request, index, rated, integer.strained)


def _finished(request: Request, index: int, rated: Rated | None, strained: bool) -> Position:
    """Bound S under the model errors that upset it, the worst first, and look between the samples."""
    if rated is None or not rated.usable:
        raise InputError(_no_stable(request))
    errors = tuple(bound.error for bound in rated.demands.bounds if bound.error)
    for _ in range(MOST_ERRORS if request.peak_S is None else 0):
        if not (error := _worst_error(rated)) or error in errors:
            break
        demands = demands_at(request, POSITIONS[index], (*errors, error), strained)
        if not (again := from_near(rated.samples, demands, rated.gains)).usable:
            break
        rated, errors = again, (*errors, error)
    rated = refined(rated)
    return Position(rated.gains, errors, strained, rated.excess)


def _worst_error(rated: Rated) -> ModelError | None:
    """The model error under which the peak of S is furthest beyond what is allowed, if there is one."""
    samples = rated.samples
    c = rated.gains.response(samples.log_z)

    def peak(error: ModelError) -> float:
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
