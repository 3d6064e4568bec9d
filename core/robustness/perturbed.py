"""A stable loop under model errors, and with one loop opened: its stability and its sensitivity.

An error leaves the open loop's poles where they are. The perturbed loop is therefore stable exactly if
det(I + G' C) / det(I + G C) does not circle the origin. With loop i opened that ratio is S_ii. Where the
samples cannot tell, the question goes to `loop_stability`.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..models import Complex, Real, TransferMatrix
from ..stability import Undecided, loop_stability, poles
from .loop_samples import LoopSampler, axis_points, diagonals, inverted, subdivided
from .model_errors import ERROR, ModelError, error_cases
from .sensitivity import mu_upper_bound

STEP = 0.7  # the most that the logarithm of a ratio may change between two samples
REFINEMENTS = 8  # each cuts the rough intervals in four
MOST_ADDED = 600  # frequencies in one refinement
WHOLE = 0.3  # a count of half-turns must lie this close to a whole number
MOST_REFERRED = 8  # cases that go to `loop_stability`, which is slow for a large plant
LONGEST_REFERRED = 1000  # terms of a controller; with more, as in a 4×4 inverse, it takes seconds in vain
CANDIDATES = 200  # samples, the highest by a cheap measure, among which the worst peak is sought
CLOSER = 12  # pieces into which the intervals beside a peak are cut


class Responses(NamedTuple):
    """At each frequency: G and C, and for each case (the exact model first) S and det(I + G C)."""

    omega: Real
    g: Complex
    c: Complex
    s: Complex
    det: Complex

    def merged(self, other: "Responses") -> "Responses":
        order = np.argsort(np.concatenate([self.omega, other.omega]))
        return Responses._make(np.concatenate(pair)[order] for pair in zip(self, other, strict=True))

    @property
    def ratios(self) -> Complex:
        """Each case's characteristic function over the exact model's, and then that with each loop open."""
        return np.hstack([self.det / self.det[:, :1], diagonals(self.s[:, 0])])


def scaled_gain(matrices: Complex) -> Real:
    """The largest singular value under the best scaling of the outputs."""
    return np.abs(matrices[:, 0, 0]) if matrices.shape[1] == 1 else mu_upper_bound(matrices, "diagonal")


class PerturbedLoops:
    """A stable loop under each of `cases`. Of the samples `at`, the first `count` follow the delays."""

    def __init__(self, plant: TransferMatrix, controller: TransferMatrix) -> None:
        self.plant, self.controller = plant, controller
        self.sampler, self.cases = LoopSampler(plant, controller), error_cases(plant)
        exact = self.cases[0].gains
        self._stretched = {
            factor: ModelError(exact, factor).applied_to(plant)
            for factor in {c.dead_time for c in self.cases}
        }
        self.at = self._closer_at_peaks(self._refined(self._sample(self.sampler.omega)))
        self.count = self._followed(self.at)
        # Beyond, no eigenvalue of G C exceeds the spectral radius of the bound on its elements.
        beyond = self.at.omega[self.count - 1 :] if self.count < len(self.at.omega) else np.empty(0)
        self.tail: Real = np.abs(np.linalg.eigvals(self.sampler.magnitudes(beyond))).max(axis=1)

    def _followed(self, at: Responses) -> int:
        return int(np.searchsorted(at.omega, self.sampler.followed, side="right"))

    def _sample(self, omega: Real) -> Responses:
        points, size = axis_points(omega), self.plant.shape[0]
        c = self.sampler.controller_at(points)
        plants = {factor: self.sampler.plant_at(points, plant) for factor, plant in self._stretched.items()}
        loops = np.empty((len(omega), len(self.cases), size, size), dtype=complex)
        for factor, g in plants.items():
            own = [k for k, case in enumerate(self.cases) if case.dead_time == factor]
            through_inputs = g.swapaxes(1, 2)[..., None] * c[:, :, None, :]
            gains = np.array([self.cases[k].gains for k in own], dtype=complex)
            summed = gains @ through_inputs.reshape(len(omega), -1, size * size)
            loops[:, own] = summed.reshape(len(omega), -1, size, size)
        loops += self.sampler.identity
        return Responses(omega, plants[1.0], c, *inverted(loops))

    def _refined(self, at: Responses) -> Responses:
        for _ in range(REFINEMENTS):
            count = self._followed(at)
            ratios = at.ratios[:count]
            change = ratios[1:] / ratios[:-1]
            rough = (np.abs(change - 1) > STEP * np.sqrt(np.abs(change))).any(axis=1)
            added = subdivided(at.omega[:count], np.where(rough, 4, 1))[:MOST_ADDED]
            if not added.size:
                break
            at = at.merged(self._sample(added))
        return at

    def _closer_at_peaks(self, at: Responses) -> Responses:
        count = self._followed(at)
        pieces = np.ones(count - 1)
        for s in (at.s[:count, :1], at.s[:count]):
            place = _highest(s)[1]
            pieces[max(place - 1, 0) : place + 1] = CLOSER
        return at.merged(self._sample(subdivided(at.omega[:count], pieces)))

    def curves(self) -> tuple[Real, Real]:
        """The scaled gains of S and T for the exact model; their bounds where the delays are not followed."""
        s = self.at.s[:, 0]
        of_s, of_t = scaled_gain(np.concatenate([s, self.sampler.identity - s])).reshape(2, -1)
        if self.tail.size and self.tail.max() < 1:
            of_s[self.count :] = 1 / (1 - self.tail[1:])
            of_t[self.count :] = self.tail[1:] / (1 - self.tail[1:])
        return of_s, of_t

    def worst(self) -> tuple[float, ModelError]:
        """The highest peak of S among the cases, and its case."""
        peak, _, case = _highest(self.at.s[: self.count])
        reach = (1 + ERROR) * self.tail.max(initial=0.0)
        if reach < 1 and peak < 1 / (1 - reach) and self.tail.size:
            return 1 / (1 - reach), ModelError((1 + ERROR,) * self.plant.shape[1])
        return peak, self.cases[case]

    def _half_turns(self) -> Real:
        """The unstable poles that each of `ratios` shows: not a number where the samples cannot tell."""
        omega, ratios = self.at.omega[: self.count], self.at.ratios[: self.count]
        change = ratios[1:] / ratios[:-1]
        turns = np.angle(change)
        orders = np.log(np.abs(change[[0, -1]])) / np.diff(np.log(omega))[[0, -1], None]
        turned = turns.sum(axis=0) + orders[0] * np.pi / 2  # with the small arc round the origin
        if self.tail.size:
            turned -= self._phases_left()
        else:  # a ratio that grows or fades for good turns along the large arc too
            fading = np.abs(np.log(np.abs(ratios[-1]))) > math.log(10)
            turned -= np.where(fading, orders[1], 0) * np.pi / 2
        number = -turned / np.pi
        sure = (np.abs(turns).max(axis=0) < 1.5 * STEP) & (np.abs(number - np.round(number)) < WHOLE)
        return np.where(sure & (number > -WHOLE), np.round(number), np.nan)

    def _phases_left(self) -> Real:
        """The phase that each ratio has yet to lose, if no eigenvalue of G C can reach -1 any more."""
        s, reach = self.at.s[self.count - 1], self.tail.max()
        phases = -np.angle(np.linalg.eigvals(np.nan_to_num(s))).sum(axis=1)
        gains = np.array([max(case.gains) for case in self.cases] + [1.0] * len(s[0]))
        left = np.concatenate([phases - phases[0], np.angle(diagonals(s[0]))])
        return np.where(reach * np.maximum(gains, 1) < 1, left, np.nan)

    def stabilities(self) -> tuple[list[bool | None], list[bool | None]]:
        """Whether each case is stable, and whether the rest is with each loop open. None: cannot tell."""
        numbers = self._half_turns()
        if _has_unstable_poles(self.controller):  # those of the opened loop would be counted
            numbers[len(self.cases) :] = np.nan
        found = [None if math.isnan(number) else bool(number == 0) for number in numbers]
        cases, opened = [True, *found[1 : len(self.cases)]], found[len(self.cases) :]
        if sum(entry.size for entry in self.controller.entries) > LONGEST_REFERRED:
            return cases, opened
        for k in [k for k, stable in enumerate(cases) if stable is None][:MOST_REFERRED]:
            if False not in cases:
                cases[k] = loop_stability(self.cases[k].applied_to(self.plant), self.controller).stable
        if len(opened) == 1:
            return cases, []
        return cases, [self._rest_is_stable(i) if known is None else known for i, known in enumerate(opened)]

    def _rest_is_stable(self, loop: int) -> bool | None:
        """An integrator that is left without feedback drifts, as it must: that is not counted."""
        rest = [i for i in range(self.plant.shape[0]) if i != loop]
        inputs = range(self.plant.shape[1])
        verdict = loop_stability(self.plant.select(rest, inputs), self.controller.select(inputs, rest))
        return None if verdict.stable is None else not verdict.poles


def _has_unstable_poles(model: TransferMatrix) -> bool:
    try:
        return bool(poles(model).points.size)
    except Undecided:
        return True


def _highest(s: Complex) -> tuple[float, int, int]:
    """The highest scaled gain in (frequencies, cases, n, n), and where. Of equal cases, the first."""
    sizes = np.abs(s)
    rough = np.nan_to_num((sizes * sizes.swapaxes(2, 3)).sum(axis=3).max(axis=2)).ravel()
    chosen: NDArray[np.intp] = np.flatnonzero(rough >= np.sort(rough)[-CANDIDATES:][0] * (1 - 1e-9))
    places, cases = np.unravel_index(chosen, s.shape[:2])
    gains = scaled_gain(s[places, cases])
    ties = np.flatnonzero(~(gains < gains.max() * (1 - 1e-7)))
    first = ties[cases[ties].argmin()]
    return float(gains.max()), int(places[first]), int(cases[first])
