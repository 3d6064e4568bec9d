"""From a stable tuning to the nearest best one, by sequential quadratic programming."""

import math
from contextlib import suppress

import numpy as np
from scipy.optimize import minimize

from ... import cpu_budget
from ...lazy import lazy
from ...models import Real
from .demands import BINDING, MARGIN, Demands, PeakSizes
from .forms import FREE, KI, KP, LAM, LOWER, MU, LoopGains, upper_bounds
from .response import LoopResponse
from .samples import LoopSamples

STRIDE = 2.0  # how far a logarithm may move in one run; a run that gains is followed by another
ORDER_UNIT = 0.25  # a change of an order that counts like one of 1 in a logarithm
TOLERANCE = 5e-5  # of the cost, which is a logarithm
PATIENCE = 30  # trials in a row that may gain less
RUNS = 5
WORTH_A_RUN = 0.02
UNSTABLE = 1e4  # the cost that turns the line search back


class Rated:
    """A tuning with its cost and peaks. Its `merit` is infinite if it seems unstable."""

    def __init__(self, samples: LoopSamples, demands: Demands, gains: LoopGains) -> None:
        cpu_budget.check()
        self.samples, self.demands, self.gains = samples, demands, gains
        c = gains.response(samples.log_z)
        errors = dict.fromkeys([None, *(bound.error for bound in demands.bounds)])
        self._loops = {error: LoopResponse(samples, c, error) for error in errors}
        self.loop = self._loops[None]
        self.usable = all(loop.seems_stable for loop in self._loops.values()) and self.loop.settles

    @lazy
    def peaks(self) -> list[PeakSizes]:
        return [PeakSizes(bound, self._loops[bound.error], self.gains) for bound in self.demands.bounds]

    @lazy
    def excess(self) -> Real:
        """For each group of bounds, the logarithm of its worst peak over the limit, or 0."""
        excess = np.zeros(len(self.demands.prices))
        for sizes in self.peaks:
            excess[sizes.bound.group] = max(excess[sizes.bound.group], math.log(sizes.sizes.max()))
        return excess

    @property
    def keeps_given_peaks(self) -> bool:
        return bool((self.excess[np.array(self.demands.prices) == BINDING] <= MARGIN).all())

    @lazy
    def cost(self) -> float:
        """The IAE ends at the horizon. A term makes up for what a still longer integral time would hide."""
        return self.loop.cost(self.demands.goal) + float(np.log1p(self._overrun).mean()) / 2

    @lazy
    def _overrun(self) -> Real:
        """(ti / horizon)^2 for each loop."""
        loops, x = self.samples.loops, self.gains.x
        return (np.exp(x[:, KP] - x[:, KI]) / (loops.crossovers * loops.horizon)) ** 2

    @lazy
    def merit(self) -> float:
        return self.cost + float(self.excess @ self.demands.prices) if self.usable else math.inf

    @lazy
    def slopes(self) -> tuple[Real, Real]:
        """Of the cost, and of the peaks' log ratios. At the worst phase only the size of c counts."""
        log_slopes = self.gains.log_slopes(self.samples.log_z)
        again = log_slopes[self.samples.path.stop :]
        again.imag[self.samples.blurred] = 0
        cost = np.einsum(
            "wk,wkp->kp", self.loop.cost_slopes(self.demands.goal), log_slopes[self.samples.axis]
        )
        cost[:, [KP, KI]] += np.outer(self._overrun / (1 + self._overrun), [1, -1]) / self.loop.size
        return cost.real.ravel(), np.concatenate([sizes.slopes(log_slopes) for sizes in self.peaks])


def descended(start: Rated, steps: int = 60) -> Rated:
    """The best tuning that was met on the way, which is never worse than the start."""
    best = start
    for _ in range(RUNS if start.usable else 0):
        run = _Run(best)
        with suppress(_Stalled):
            run.go(steps)
        gained, best = best.merit - run.best.merit, run.best
        if run.converged or gained < WORTH_A_RUN:
            break
    return best


def coarsened(values: Real) -> Real:
    """Without their last digits, in which the same plant in other units differs.

    Along a flat valley the solver would magnify that difference, and end somewhere else.
    """
    return np.round(values, 6) + 0.0


class _Stalled(Exception):
    """The solver gains nothing any more, or has stepped onto an unstable tuning."""


class _Run:
    """min cost + prices . t over (numbers, t), with each log ratio at most its group's t, and t >= 0.

    So a start may lie beyond the bounds, and bounds that cannot be met are passed by as little as pays.
    """

    def __init__(self, start: Rated) -> None:
        self.start = self.best = self.latest = start
        self.converged, self.idle = False, 0
        columns = np.tile(FREE[start.gains.form], start.loop.size)
        self.units = np.where(np.isin(columns, (LAM, MU)), ORDER_UNIT, 1.0)
        upper = upper_bounds(start.samples.loops, start.demands.most_filter, start.demands.most_gain)
        upper = upper[:, FREE[start.gains.form]].ravel()
        self.origin = coarsened(start.gains.free)
        self.lower = np.clip((LOWER[columns] - self.origin) / self.units, -STRIDE, 0)
        self.upper = np.clip((coarsened(upper) - self.origin) / self.units, 0, STRIDE)
        self.prices = np.array(start.demands.prices)
        groups = np.concatenate([np.full(len(sizes.log_ratios), sizes.bound.group) for sizes in start.peaks])
        self.membership = np.eye(len(self.prices))[groups]
        self.count = len(columns)
        self.moved: Real = np.zeros(self.count)

    def go(self, steps: int) -> None:
        result = minimize(
            self.objective,
            np.append(self.moved, coarsened(self.start.excess)),
            jac=lambda y: np.append(coarsened(self.slopes(y)[0]) * self.units, self.prices),
            method="SLSQP",
            bounds=[*zip(self.lower, self.upper, strict=True), *[(0, None)] * len(self.prices)],
            constraints={
                "type": "ineq",
                "fun": self.margins,
                "jac": lambda y: np.hstack([-coarsened(self.slopes(y)[1]) * self.units, self.membership]),
            },
            options={"maxiter": steps, "ftol": TOLERANCE},
        )
        self.converged = result.success and np.abs(result.x[: self.count]).max() < 0.99 * STRIDE

    def at(self, y: Real) -> Rated:
        if not np.array_equal(y[: self.count], self.moved):
            self.moved = y[: self.count].copy()
            gains = self.start.gains.with_free(self.origin + self.moved * self.units)
            self.latest = Rated(self.start.samples, self.start.demands, gains)
            gain = self.best.merit - self.latest.merit
            self.best = self.latest if gain > 1e-7 else self.best
            self.idle = 0 if gain > TOLERANCE else self.idle + 1
            if self.idle > PATIENCE:
                raise _Stalled
        return self.latest

    def objective(self, y: Real) -> float:
        if not self.at(y).usable:
            return UNSTABLE
        return float(coarsened(np.array(self.at(y).cost)) + self.prices @ y[self.count :])

    def margins(self, y: Real) -> Real:
        if not self.at(y).usable:
            return np.zeros(len(self.membership))
        log_ratios = np.concatenate([sizes.log_ratios for sizes in self.at(y).peaks])
        return self.membership @ y[self.count :] - coarsened(log_ratios)

    def slopes(self, y: Real) -> tuple[Real, Real]:
        if not self.at(y).usable:
            raise _Stalled
        return self.at(y).slopes
