"""A local minimum of the IAE within the limits, by damped Gauss-Newton steps on an augmented Lagrangian.

The merit is the cost + penalty / 2 * sum of max(ratio + shift - 1, 0)^2. Each step minimises it
with the errors and ratios linearised. A step that changes the count of encirclements is refused, so a
stable start stays stable.
"""

from dataclasses import dataclass

import numpy as np

from ...models import Real
from ..sampling import UNRESOLVED
from .family import DEAD, GAINS, MU, NAMES, PHI, RHO, SIGMA, TE, TF, THETA, Mask, Parameters
from .local_model import LocalModel
from .slopes import linearised
from .surrogate import OF_T, SampledLoop, Surrogate

NEAR = 0.85  # ratios above this are linearised
STRAY = 0.04  # once this close to the limits a descent stays so, however much IAE it could gain outside
RELAPSE = 1.5  # a round after which a model error's peak is this far over its limit is taken again
MOST_WATCHED = 10  # model errors in one descent
CONVERGED = 3e-5  # a step that gains less ends its round
GROWTH, MOST_PENALTY = 3.0, 3e3
LEAST_DAMPING, MOST_DAMPING, RETRIES = 1e-6, 10.0, 8
RANGES = {
    TF: (2e-3, 1e3),
    TE: (0.03, 1e2),
    THETA: (0.0, 4.0),
    PHI: (0.0, 4.0),
    SIGMA: (0.0, 0.75),
    MU: (0.1, 1.0),
    RHO: (0.0, 10.0),
    DEAD: (1e-2, 4.0),
}
LOGARITHMIC = (TF, TE, DEAD)


class _Coordinates:
    """The free parameters as a vector in which a change of 1 is a large one."""

    def __init__(self, free: Mask, gains: Real) -> None:
        self.free = free
        names = np.nonzero(free)[0]
        scales = np.ones(free.shape)
        scales[GAINS] = gains
        self.scale, self.log = scales[free], np.isin(names, LOGARITHMIC)
        ranges = np.array([RANGES.get(k, (-np.inf, np.inf)) for k in range(len(NAMES))])[names]
        self.low, self.high = self._vector(ranges[:, 0]), self._vector(ranges[:, 1])

    def _vector(self, values: Real) -> Real:
        return np.where(self.log, np.log(np.where(self.log, values, 1.0)), values / self.scale)

    def of(self, parameters: Parameters) -> Real:
        return self._vector(parameters.values[self.free])

    def moved(self, parameters: Parameters, x: Real) -> Parameters:
        values = parameters.values.copy()
        values[self.free] = np.where(self.log, np.exp(x * self.log), x * self.scale)
        return Parameters(values)

    def slopes(self, parameters: Parameters) -> Real:
        return np.where(self.log, parameters.values[self.free], self.scale)


@dataclass
class Descent:
    """One controller on its way down. `shifts` are the multipliers over the penalty."""

    surrogate: Surrogate
    at: SampledLoop
    free: Mask
    margin: float = 0.0
    penalty: float = 3.0
    damping: float = 0.1

    def __post_init__(self) -> None:
        self.shifts = np.zeros((*self.at.ratios.shape[:2], 1))
        self.coordinates = _Coordinates(self.free, self.surrogate.typical_gains)
        self.weights = np.ones(self.shifts.shape)
        self.unwatched = 0.0  # the highest ratio under a model error that is not watched

    @property
    def excess(self) -> float:
        return max(self.at.excess, self.unwatched - 1)

    def watch(self, omega: Real) -> None:
        """Hold the limits at these frequencies too."""
        wider = self.surrogate.with_frequencies(omega)
        if (at := wider.sample(self.at.parameters)) is None:
            return
        old = np.searchsorted(self.surrogate.omega, wider.omega).clip(0, len(self.surrogate.omega) - 1)
        self.shifts = self.shifts[:, old] * (self.surrogate.omega[old] == wider.omega)[:, None]
        self.weights, self.surrogate, self.at = self.weights[:, old], wider, at

    def _over(self, at: SampledLoop) -> Real:
        return (at.ratios - 1) * self.weights + self.margin + self.shifts

    def _merit(self, at: SampledLoop) -> float:
        return float(at.cost + self.penalty / 2 * (np.maximum(self._over(at), 0) ** 2).sum())

    def run(self, rounds: int, steps: int) -> None:
        """Rounds of steps, with the multipliers updated and the penalty raised between them."""
        for _ in range(rounds):
            self._weigh_complementary()
            before, relapsed = self.at, True
            while relapsed:
                for _ in range(steps):
                    if self._step() < CONVERGED:
                        break
                relapsed = self._watch_worst_error(before)
            growth = GROWTH if self.penalty < MOST_PENALTY else 1.0
            self.shifts = np.maximum(self._over(self.at)[:, :, :1], 0) / growth
            self.penalty *= growth

    def _weigh_complementary(self) -> None:
        """Where S is small, T is near the identity and moves little, so its limit needs more weight."""
        small = np.abs(self.at.s).max(axis=(1, 2))
        weights = np.clip(0.5 / (small + 1e-9), 1, 20) ** 1.5
        self.shifts[OF_T, :, 0] *= self.weights[OF_T, :, 0] / weights
        self.weights[OF_T, :, 0] = weights

    def _watch_worst_error(self, before: SampledLoop) -> bool:
        """Hold the limit under the worst model error too, if it is broken. True if that meant going back."""
        self.unwatched, error = self.surrogate.worst_unwatched(self.at)
        if error is None or self.unwatched <= 1 or len(self.surrogate.watched) >= MOST_WATCHED:
            return False
        relapsed, wider = self.unwatched > RELAPSE, self.surrogate.watching(error)
        at = wider.sample((before if relapsed else self.at).parameters)
        if at is None or len(set(at.removed)) > 1:  # the peak of an unstable loop is no guide
            return False
        self.surrogate, self.at = wider, at
        self.shifts = np.concatenate([self.shifts, np.zeros_like(self.shifts[:1])])
        self.weights = np.concatenate([self.weights, np.ones_like(self.weights[:1])])
        return relapsed

    def _allowed(self, trial: SampledLoop) -> bool:
        stays_stable = trial.removed == self.at.removed and UNRESOLVED not in trial.removed
        return stays_stable and (trial.excess < STRAY or self.at.excess >= STRAY)

    def _local_model(self) -> LocalModel:
        over = self._over(self.at)
        slopes = linearised(self.surrogate, self.at, self.free, (self.at.ratios > NEAR) | (over > 0))
        model = LocalModel(self.coordinates.slopes(self.at.parameters))
        model.add_errors(
            self.at.errors, slopes.errors, self.surrogate.widths[:, None, None] * self.at.weights
        )
        model.add_limits(slopes, over, np.broadcast_to(self.weights, over.shape), self.penalty)
        return model

    def _step(self) -> float:
        """Take one step, and return what it gained."""
        model, merit = self._local_model(), self._merit(self.at)
        x = self.coordinates.of(self.at.parameters)
        low, high = np.minimum(self.coordinates.low - x, 0), np.maximum(self.coordinates.high - x, 0)
        self.damping = min(self.damping, MOST_DAMPING)
        for _ in range(RETRIES):
            change, promised = model.solve(self.damping, low, high)
            trial = self.surrogate.sample(self.coordinates.moved(self.at.parameters, x + change))
            gained = merit - self._merit(trial) if trial and self._allowed(trial) else -np.inf
            if trial and gained > 0:
                self.damping *= 0.4 if gained > 0.6 * promised else 1.0 if gained > 0.25 * promised else 2.0
                self.damping, self.at = max(self.damping, LEAST_DAMPING), trial
                return gained
            self.damping *= 4
        return 0.0
