"""The limits on the three peaks, and the dense check that a controller keeps them."""

from dataclasses import dataclass

import numpy as np

from ...models import Real, TransferMatrix, longest_delay
from ...robustness import BAND, WEIGHT, Peaks, largest_gain, sensitivities
from .. import sampling

RIPPLE_POINTS, RIPPLE_STEP = 12_000, 0.25
LEAST_S = 1.1


@dataclass(frozen=True)
class Limits:
    """Peaks of the largest singular values of S, W T and C S over `BAND`.

    They are held outside the band too, as far as integral action allows: there S may reach `LEAST_S`,
    C S may reach a little over `steady`, its value at rest, and W T is free below the band.
    """

    S: float
    WT: float
    CS: float
    steady: float = 0.0

    def scales(self, omega: Real) -> Real:
        """What turns the sizes of S, T and C S at these frequencies into fractions of their limits."""
        below, outside = omega < BAND[0], (omega < BAND[0]) | (omega > BAND[1])
        return np.stack(
            [
                1 / np.where(outside, max(self.S, LEAST_S), self.S),
                np.where(below, 0.0, np.abs(WEIGHT(1j * omega)) / self.WT),
                1 / np.where(below, max(self.CS, 1.05 * self.steady), self.CS),
            ]
        )

    def allow(self, found: Peaks) -> bool:
        return found.S <= self.S and found.WT <= self.WT and found.CS <= self.CS

    def ratios(self, plant: TransferMatrix, controller: TransferMatrix, omega: Real) -> Real:
        found = sensitivities(plant, controller, omega)
        return np.stack([largest_gain(x) for x in (found.S, found.T, found.CS)]) * self.scales(omega)

    def breaches(self, plant: TransferMatrix, controller: TransferMatrix, coarse: Real) -> Real:
        """The frequencies of the local peaks that break a limit, the worst first; none if all are kept.

        The grid is several times as dense as `coarse`, follows every dead time, and closes in on each peak.
        """
        low, high = min(coarse[0], BAND[0]), max(coarse[-1], BAND[1])
        grids = [np.array(BAND), sampling.logarithmic(low, high, 150), coarse, (coarse[1:] + coarse[:-1]) / 2]
        if dead := longest_delay(plant.entries) + longest_delay(controller.entries):
            grids.append(np.arange(1, RIPPLE_POINTS // plant.shape[0]) * RIPPLE_STEP / dead)
        omega = np.unique(np.concatenate(grids))
        worst = self.ratios(plant, controller, omega)
        padded = np.pad(worst, ((0, 0), (1, 1)))
        kind, top = np.nonzero((worst >= padded[:, 2:]) & (worst >= padded[:, :-2]) & (worst > 0.97))
        highest = np.argsort(-worst[kind, top])[:150]
        kind, top = kind[highest], top[highest]
        if not top.size:
            return np.empty(0)
        place, height = omega[top], worst[kind, top]
        left, right = omega[np.maximum(top - 1, 0)], omega[np.minimum(top + 1, len(omega) - 1)]
        each = np.arange(len(top))
        for _ in range(2):
            closer = np.linspace(left, right, 11, axis=1)
            values = self.ratios(plant, controller, closer.ravel()).reshape(3, *closer.shape)[kind, each]
            best = values.argmax(axis=1)
            place = np.where(values[each, best] > height, closer[each, best], place)
            height = np.maximum(height, values[each, best])
            left, right = closer[each, np.maximum(best - 1, 0)], closer[each, np.minimum(best + 1, 10)]
        order = np.argsort(-height)
        return place[order][height[order] > 1 - 1e-6]
