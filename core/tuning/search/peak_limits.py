"""The limits on a loop's peaks, and the dense check that a controller keeps them."""

from dataclasses import dataclass

import numpy as np

from ...models import Real, TransferMatrix, longest_delay
from ...robustness import BAND, WEIGHT, Peaks, largest_gain, sensitivities
from .. import sampling

RIPPLE_POINTS, RIPPLE_STEP = 12_000, 0.25  # the step is in radians of the longest dead time
PER_DECADE = 150
LEAST_S = 1.1  # S tends to 1 at high frequency, so no lower limit can hold outside the band
OVER_STEADY = 1.05  # room for C S over its value at rest, below the band
SUSPECT = 0.97  # a sample this near its limit may have a breach beside it
MOST_SUSPECTS = 150
CLOSER = 11  # samples between the neighbours of a peak


@dataclass(frozen=True)
class PeakLimits:
    """Limits on the largest singular values of S, W T and C S over `BAND`.

    They are held outside the band too, as far as integral action allows: there S may reach `LEAST_S`,
    C S may reach a little over `steady`, its value at rest, and W T is free below the band.
    `worst_S`, if given, limits the peak of S under the model errors of `assess`.
    """

    S: float
    WT: float
    CS: float
    steady: float = 0.0
    worst_S: float | None = None

    def scales(self, omega: Real) -> Real:
        """What turns the sizes of S, T and C S at these frequencies into fractions of their limits."""
        below, outside = omega < BAND[0], (omega < BAND[0]) | (omega > BAND[1])
        return np.stack(
            [
                1 / np.where(outside, max(self.S, LEAST_S), self.S),
                np.where(below, 0.0, np.abs(WEIGHT(1j * omega)) / self.WT),
                1 / np.where(below, max(self.CS, OVER_STEADY * self.steady), self.CS),
            ]
        )

    def allow(self, found: Peaks) -> bool:
        return found.S <= self.S and found.WT <= self.WT and found.CS <= self.CS

    def ratios(self, plant: TransferMatrix, controller: TransferMatrix, omega: Real) -> Real:
        found = sensitivities(plant, controller, omega)
        return np.stack([largest_gain(x) for x in (found.S, found.T, found.CS)]) * self.scales(omega)

    def breaches(self, plant: TransferMatrix, controller: TransferMatrix, coarse: Real) -> Real:
        """The frequencies of the local peaks that break a limit on the model, the worst first."""
        omega = _dense(plant, controller, coarse)
        ratios = self.ratios(plant, controller, omega)
        kind, top = _suspects(ratios)
        if not top.size:
            return np.empty(0)
        place, height, each = omega[top], ratios[kind, top], np.arange(len(top))
        left, right = omega[np.maximum(top - 1, 0)], omega[np.minimum(top + 1, len(omega) - 1)]
        for _ in range(2):
            closer = np.linspace(left, right, CLOSER, axis=1)
            values = self.ratios(plant, controller, closer.ravel()).reshape(-1, *closer.shape)[kind, each]
            best = values.argmax(axis=1)
            place = np.where(values[each, best] > height, closer[each, best], place)
            height = np.maximum(height, values[each, best])
            left, right = (closer[each, np.clip(best + side, 0, CLOSER - 1)] for side in (-1, 1))
        order = np.argsort(-height)
        return place[order][height[order] > 1 - 1e-6]


def _dense(plant: TransferMatrix, controller: TransferMatrix, coarse: Real) -> Real:
    """Frequencies several times as close as `coarse`, which follow every dead time."""
    low, high = min(coarse[0], BAND[0]), max(coarse[-1], BAND[1])
    grids = [
        np.array(BAND),
        sampling.logarithmic(low, high, PER_DECADE),
        coarse,
        (coarse[1:] + coarse[:-1]) / 2,
    ]
    if dead := longest_delay(plant.entries) + longest_delay(controller.entries):
        grids.append(np.arange(1, RIPPLE_POINTS // plant.shape[0]) * RIPPLE_STEP / dead)
    return np.unique(np.concatenate(grids))


def _suspects(ratios: Real) -> tuple[np.ndarray, np.ndarray]:
    """The rows and columns of the highest local peaks that are near their limit."""
    padded = np.pad(ratios, ((0, 0), (1, 1)))
    kind, top = np.nonzero((ratios >= padded[:, 2:]) & (ratios >= padded[:, :-2]) & (ratios > SUSPECT))
    highest = np.argsort(-ratios[kind, top])[:MOST_SUSPECTS]
    return kind[highest], top[highest]
