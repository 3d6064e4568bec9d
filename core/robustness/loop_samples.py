"""A loop's frequency response, on frequencies and in units that the loop itself decides.

Nothing here depends on the units of a signal or of time: the band comes from the loop's own dynamics, and
the outputs are rescaled so that the loops act on each other about equally.
"""

import math
from contextlib import suppress

import numpy as np

from ..models import Complex, Evaluator, Real, TransferMatrix, corners
from ..stability import Undecided
from ..stability.envelope import Envelope
from ..stability.winding import atom_winding, denominators

PER_DECADE = 16
BEYOND_CORNERS = 2  # decades; a lag is then within 1 % of its asymptote
PROBED_DECADES = 8  # how far from the corners a crossover is looked for
SETTLED = 0.005  # a sensitivity that moves less than this in a decade has reached its limit
RIPPLE = 0.3  # radians by which the dead times may turn det(I + G C) between two samples
MOST_PIECES = 64  # into which one interval is cut at a time
RIPPLE_POINTS = 1500  # the budget for following the dead times
OFF_AXIS = 1e-9  # the samples lie this far to the right of the axis, where a pole may be


def inverted(matrices: Complex) -> tuple[Complex, Complex]:
    """The inverse and the determinant of each matrix in (..., n, n)."""
    if matrices.shape[-1] == 1:
        return 1 / matrices, matrices[..., 0, 0]
    if matrices.shape[-1] == 2:
        a, b, c, d = (matrices[..., i, j] for i in range(2) for j in range(2))
        det = a * d - b * c
        return (np.stack([d, -b, -c, a], axis=-1) / det[..., None]).reshape(matrices.shape), det
    det = np.linalg.det(matrices)
    singular = (det == 0)[..., None, None]
    return np.asarray(np.linalg.inv(np.where(singular, np.nan, matrices)), dtype=complex), det


def diagonals(matrices: Complex) -> Complex:
    return np.diagonal(matrices, axis1=-2, axis2=-1)


def subdivided(omega: Real, pieces: Real) -> Real:
    """The new frequencies that cut each interval into so many equal pieces."""
    added = pieces.astype(int) - 1
    owner = np.repeat(np.arange(len(added)), added)
    rank = np.arange(len(owner)) - np.repeat(np.cumsum(added) - added, added) + 1
    result: Real = omega[owner] + np.diff(omega)[owner] * rank / pieces[owner]
    return result


def axis_points(omega: Real) -> Evaluator:
    return Evaluator((1j + OFF_AXIS) * omega)


class LoopSampler:
    """Samples G and C with the outputs rescaled. `omega` follows the dead times up to `followed`."""

    def __init__(self, plant: TransferMatrix, controller: TransferMatrix) -> None:
        self.plant, self.controller = plant, controller
        self.identity = np.eye(plant.shape[0])
        marks = corners(plant.entries + controller.entries)
        self.scales = self._even_scales(np.geomspace(min(marks), max(marks), 5) * 1.1)
        self.omega, self.followed = self._following_dead_times(self._grid(min(marks), max(marks)))

    def plant_at(self, points: Evaluator, plant: TransferMatrix | None = None) -> Complex:
        return (plant or self.plant).values(points) * self.scales[:, None]

    def controller_at(self, points: Evaluator) -> Complex:
        return self.controller.values(points) / self.scales

    def magnitudes(self, omega: Real) -> Real:
        """A bound on the size of each element of G C, whatever the phases of the dead times."""
        envelope = Envelope(axis_points(omega))

        def bound(model: TransferMatrix) -> Real:
            sizes = [np.abs(centre) + radius for centre, radius in map(envelope, model.entries)]
            return np.stack(sizes, axis=1).reshape(-1, *model.shape)

        return np.nan_to_num(bound(self.plant) @ bound(self.controller), nan=1e100, posinf=1e100)

    def _even_scales(self, omega: Real) -> Real:
        """The d that minimises the sum of log(d_i |L_ij| / d_j)^2 over the elements that are not zero."""
        if len(self.identity) == 1:
            return np.ones(1)
        logs = np.log(np.median(np.abs(self.plant(1j * omega)) @ np.abs(self.controller(1j * omega)), axis=0))
        rows, columns = np.nonzero(np.isfinite(logs))
        differences = self.identity[rows] - self.identity[columns]
        scales: Real = np.exp(np.linalg.lstsq(differences, -logs[rows, columns], rcond=None)[0])
        return scales

    def _grid(self, slowest: float, fastest: float) -> Real:
        """Logarithmic over all that the loop does, and crowded at the open loop's resonances."""
        decades = 10.0 ** np.arange(PROBED_DECADES + 1)
        points = axis_points(slowest / decades)
        below = diagonals(inverted(self.identity + self.plant_at(points) @ self.controller_at(points))[0])
        above = 1 / (1 + np.diagonal(self.magnitudes(fastest * decades), axis1=1, axis2=2))
        low, high = slowest / 10 ** _decades_moving(below), fastest * 10 ** _decades_moving(above)
        grids = [np.geomspace(low, high, round(PER_DECADE * math.log10(high / low)) + 1)]
        for atom in denominators(self.plant.entries + self.controller.entries):
            with suppress(Undecided):
                grids.append(atom_winding(atom).steep[:RIPPLE_POINTS])
        omega = np.unique(np.concatenate(grids))
        return omega[(omega >= low) & (omega <= high)]

    def _following_dead_times(self, omega: Real) -> tuple[Real, float]:
        """More frequencies wherever a dead time matters, and the one at which the budget ran out."""
        followed, budget = math.inf, RIPPLE_POINTS
        while True:
            pieces = np.where(omega[1:] <= followed, self._pieces(omega), 1)
            affordable = np.cumsum(pieces - 1) <= budget
            if not affordable.all():
                followed, pieces = float(omega[affordable.argmin()]), np.where(affordable, pieces, 1)
            added = subdivided(omega, pieces)
            omega, budget = np.sort(np.concatenate([omega, added])), budget - len(added)
            if pieces.max() < MOST_PIECES:
                return omega, followed

    def _pieces(self, omega: Real) -> Real:
        """Into how many pieces each interval must be cut.

        A relative change in G_ij moves log det(I + G C) by G_ij (C S)_ji times as much, and one in C_ji by
        C_ji (S G)_ij. A dead time is followed as closely as that influence of its element asks for.
        """
        entries = self.plant.entries + self.controller.entries
        dead_times = np.array([entry.delay + entry.spread for entry in entries])
        if not dead_times.any():
            return np.ones(len(omega) - 1)
        points = axis_points(omega)
        g, c = self.plant_at(points), self.controller_at(points)
        s = inverted(self.identity + g @ c)[0]
        parts = (g * (c @ s).swapaxes(1, 2), c * (s @ g).swapaxes(1, 2))
        influence = np.abs(np.hstack([part.reshape(len(omega), -1) for part in parts]))[:, dead_times > 0]
        influence = np.fmin(np.maximum(influence[1:], influence[:-1]), 1.0)
        turns = np.diff(omega)[:, None] * dead_times[dead_times > 0]
        pieces = np.ones(len(turns))
        while True:
            moved = (influence * np.minimum(turns / pieces[:, None], 2.0)).sum(axis=1)
            coarse = (moved > RIPPLE) & (pieces < MOST_PIECES)
            if not coarse.any():
                return pieces
            pieces[coarse] *= 2


def _decades_moving(sensitivities: Complex | Real) -> int:
    """After how many decades, each a row, the values have settled."""
    moving = np.flatnonzero((np.abs(np.diff(sensitivities, axis=0)) > SETTLED).any(axis=1))
    return max(int(moving.max(initial=0)) + 1, BEYOND_CORNERS)
