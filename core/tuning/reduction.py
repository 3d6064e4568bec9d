"""A simple model of what a loop sees, fitted to its step response by a seeded global search.

    first    K exp(-theta s) / (tau s^alpha + 1)                       0 < alpha <= 1         (14)
    second   K exp(-theta s) / (tau2 s^alpha2 + tau1 s^alpha1 + 1)     alpha1 <= 1 < alpha2   (13)

The forms are those of Chuong et al. (2019). Differential evolution takes the place of their particle
swarm, and least squares finishes from its best member. The gain is linear, and is solved for.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy.optimize import differential_evolution, least_squares

from ..errors import InputError
from ..models import FORMS, PARAMETERS, Expr, ProcessModel, Real, TransferMatrix, steady_gain
from ..models.expression import expanded
from ..simulation import horizon, step
from . import sampling
from .result import Reduction, rounded

ReducedForm = Literal["first", "second"]
SAMPLES = 601
REACH = 6  # horizons over which the step response is fitted
SEED = 2019
GAIN_RANGE = (0.5, 1.5)  # of the true steady-state gain
INVISIBLE_ERROR, POOR_ERROR = 1e-3, 0.05  # of the gain: thinner than a plotted line, and enough to mistune

_FORM_NAMES = {
    ("first", False): "first-order",
    ("first", True): "fractional",
    ("second", False): "second-order",
    ("second", True): "two-term",
}
# The tuning rules hold in only part of each form's range. These are in the coordinates of `_StepFit`.
_RANGES = {
    "time_constant": (-11.0, 1.0),
    "order": (PARAMETERS["order"].limits[0], 1.0),
    "time_constant2": (-6.0, 2.3),
    "order2": (1.001, 1.999),
}


@dataclass(frozen=True)
class Reduced:
    """A `ProcessModel` in the symbols of form (13); with tau2 = 0 it is form (14)."""

    gain: float
    theta: float
    tau1: float
    alpha1: float
    tau2: float = 0.0
    alpha2: float = 2.0

    @property
    def expr(self) -> Expr:
        return ProcessModel(self.gain, self.tau1, self.alpha1, self.theta, self.tau2, self.alpha2).model

    @property
    def form(self) -> ReducedForm:
        return "second" if self.tau2 else "first"

    @property
    def is_integer(self) -> bool:
        return self.alpha1 == 1 and self.alpha2 == 2


def as_reduced(model: Expr) -> Reduced | None:
    """The parameters of a model that has form (13) or (14) already."""
    terms = None if model.is_zero else expanded(model.undelayed() ** -1)
    if not terms or len(terms) > 3:
        return None
    if len(terms) == 1:
        return None if terms[0][0] else Reduced(1 / terms[0][1], model.delay, 0.0, 1.0)
    (lowest, unit), (alpha1, first), *rest = sorted(terms)
    alpha2, second = rest[0] if rest else (2.0, 0.0)
    if lowest != 0 or not alpha1 <= 1 < alpha2 <= 2 or first / unit <= 0 or second / unit < 0:
        return None
    return Reduced(1 / unit, model.delay, first / unit, alpha1, second / unit + 0.0, alpha2)


def _read_only(*arrays: Real) -> tuple[Real, ...]:
    for array in arrays:
        array.flags.writeable = False
    return arrays


@lru_cache(maxsize=64)
def _target(seen: Expr) -> tuple[Real, ...]:
    model = TransferMatrix([[seen]])
    t = np.linspace(0, horizon(model), SAMPLES)
    return _read_only(t, step(model, t)[:, 0, 0])


@lru_cache(maxsize=64)
def _samples(seen: Expr) -> tuple[Real, ...]:
    """What is fitted: close together early, where the loop works, and on past settling, to hold the gain."""
    t, shown = _target(seen)
    early, late = t / 10, t * REACH
    first, last = (step(TransferMatrix([[seen]]), times)[:, 0, 0] for times in (early, late))
    times = np.concatenate([early, t[t > early[-1]], late[late > t[-1]]])
    values = np.concatenate([first, shown[t > early[-1]], last[late > t[-1]]])
    chosen = np.unique(np.searchsorted(times, late[-1] * np.linspace(0, 1, 400)[1:] ** 2 * (1 - 1e-9)))
    return _read_only(times[chosen], values[chosen])


@lru_cache(maxsize=128)
def compared(loop: int, seen: Expr, model: Expr) -> Reduction:
    t, target = _target(seen)
    response = target if model == seen else step(TransferMatrix([[model]]), t)[:, 0, 0]
    error = float(np.sqrt(np.mean((response - target) ** 2)) / abs(steady_gain(seen)))
    return Reduction(loop, seen, model, t, target, _read_only(response)[0], error)


@lru_cache(maxsize=1)
def _unit_grid() -> tuple[Real, ...]:
    """Frequencies, times and the map between them, for a horizon of 1."""
    omega = np.unique(np.append(sampling.logarithmic(1e-3, 1e6, 14), sampling.logarithmic(0.5, 2000, 50)))
    t = np.linspace(0, 1, 241) ** 3
    weights = sampling.step_map(omega, t[1:])
    return _read_only(omega, t, np.vstack([np.zeros(len(omega)), weights]).T)


class _StepFit:
    """Time is in lengths of the fitted stretch, and the response in steady-state gains.

    With T = tau^(1/alpha), a member is theta, log T1, alpha1, log(T2/T1), alpha2, less what is fixed. Theta
    is at least the true dead time, and T2 at most ten times T1, since the rules divide by tau1.
    """

    def __init__(self, seen: Expr, form: ReducedForm, fractional: bool) -> None:
        t, target = _samples(seen)
        self.end, self.gain = float(t[-1]), steady_gain(seen)
        self.t, self.target = t / self.end, target / self.gain
        omega, self.times, self.weights = _unit_grid()
        self.log_omega = np.log(omega)
        parameters = FORMS[_FORM_NAMES[form, fractional]].parameters
        self.second = "time_constant2" in parameters
        self.free = np.isin(["dead_time", *_RANGES], parameters)
        risen = self.t[min(np.flatnonzero(self.target < 0.6).max(initial=0) + 1, len(t) - 1)]
        dead = max(seen.delay, 0.0) / self.end
        self.bounds = np.array([(dead, max(risen, dead + 1e-6)), *_RANGES.values()])[self.free]

    def whole(self, members: Real) -> Real:
        full = np.tile([[0.0], [0.0], [1.0], [0.0], [2.0]], members.shape[1])
        full[self.free] = members
        full[3] += full[1]
        return full

    def responses(self, members: Real) -> tuple[Real, Real]:
        """The best gain for each member (a column), and its error in time (a row)."""
        theta, log1, alpha1, log2, alpha2 = self.whole(members)[:, :, None]
        denominator = 1 + np.exp(alpha1 * (self.log_omega + log1)) * np.exp(0.5j * np.pi * alpha1)
        if self.second:
            denominator += np.exp(alpha2 * (self.log_omega + log2)) * np.exp(0.5j * np.pi * alpha2)
        undelayed = (1 / denominator).real @ self.weights
        place = np.cbrt(np.maximum(self.t - theta, 0)) * (len(self.times) - 1)
        left = np.minimum(place.astype(int), len(self.times) - 2)
        below, above = (np.take_along_axis(undelayed, left + k, axis=1) for k in (0, 1))
        shapes = below + (above - below) * (place - left)
        gains = np.clip(shapes @ self.target / ((shapes**2).sum(axis=1) + 1e-300), *GAIN_RANGE)
        return gains, gains[:, None] * shapes - self.target

    def solve(self) -> Reduced:
        found = differential_evolution(
            lambda members: np.log((self.responses(members)[1] ** 2).sum(axis=1) + 1e-12),
            self.bounds,
            strategy="randtobest1bin",
            recombination=0.9,
            popsize=10,
            maxiter=10 * len(self.bounds),
            tol=0,
            atol=1e-3,
            seed=SEED,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        low, high = self.bounds.T
        best = least_squares(
            lambda x: self.responses(x[:, None])[1][0],
            np.clip(found.x, low, high),
            bounds=(low, high),
            max_nfev=60,
        ).x[:, None]
        theta, log1, alpha1, log2, alpha2 = self.whole(best)[:, 0]
        alpha1, alpha2 = round(float(alpha1), 4), round(float(alpha2), 4)
        return Reduced(
            rounded(self.gain * self.responses(best)[0][0], 5),
            rounded(theta * self.end, 4) if theta > 1e-6 else 0.0,
            rounded((np.exp(log1) * self.end) ** alpha1, 5),
            alpha1,
            rounded((np.exp(log2) * self.end) ** alpha2, 5) if self.second else 0.0,
            alpha2,
        )


@lru_cache(maxsize=128)
def fit(seen: Expr, form: ReducedForm, fractional: bool) -> Reduced:
    """The model of that form whose step response is closest to that of a stable element, in least squares."""
    exact = as_reduced(seen)
    if exact and (fractional or exact.is_integer) and form in (exact.form, "second"):
        return exact
    if not 0 < abs(steady_gain(seen)) < np.inf:
        raise InputError("Only an element with a steady-state gain can be reduced to a lag.")
    return _StepFit(seen, form, fractional).solve()


def better_form(seen: Expr, fractional: bool) -> ReducedForm:
    """The simpler form, unless the other takes a tenth or more off an error that can be seen."""
    first = compared(0, seen, fit(seen, "first", fractional).expr).error
    if first < INVISIBLE_ERROR:
        return "first"
    return (
        "second" if compared(0, seen, fit(seen, "second", fractional).expr).error < 0.9 * first else "first"
    )


def poor_fits(reductions: list[Reduction]) -> tuple[str, ...]:
    return tuple(
        f"The model of loop {r.loop + 1} misses its step response by {r.error:.0%} of the gain on average, "
        "so the loop will not respond as the rule intends."
        for r in reductions
        if r.error > POOR_ERROR
    )
