"""Right-half-plane transmission zeros, and the bandwidth that they leave."""

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..models import Complex, TransferMatrix, at_zero
from ..models.expression import SAME_ORDER
from ..stability import integrating_order, poles, residues, zeros
from ..stability.roots import SAME, distinct
from .relative_gain import SINGULAR, square_parts

PEAK = 2.0  # the sensitivity peak that the bandwidth limit allows


@dataclass(frozen=True)
class Zero:
    """`point` stands for its conjugate too. `direction` is each output's share, None at a pole."""

    point: complex
    multiplicity: int
    direction: tuple[float, ...] | None

    @property
    def bandwidth(self) -> float:
        """The most ωB for which |S| can stay below 1 / |1/M + ωB/s|, with M = 2; z/2 for a real zero.

        At a zero z = x + jy the sensitivity is 1 in its direction, so |1/M + ωB/z| must be below 1.
        """
        x, y = self.point.real, self.point.imag
        return -x / PEAK + math.sqrt(x**2 + y**2 * (1 - PEAK**-2))


@dataclass(frozen=True)
class TransmissionZeros:
    """The zeros within `radius`, slowest first. `endless` means that an infinite chain is certain."""

    zeros: tuple[Zero, ...]
    at_origin: bool
    radius: float
    endless: bool

    @property
    def limiting(self) -> Zero | None:
        return min(self.zeros, key=lambda zero: zero.bandwidth, default=None)


def transmission_zeros(plant: TransferMatrix) -> TransmissionZeros:
    """Where the plant loses rank: the common zeros of its largest minors, times its pole polynomial.

    The second factor restores a zero that a pole in another direction cancels in the determinant.
    Raises `Undecided` if they cannot be counted.
    """
    minors = [plant.minor(*part).undelayed() for part in square_parts(plant)]
    if not minors:
        raise InputError(SINGULAR)
    minors.sort(key=lambda minor: (minor.spread, minor.size))
    found, unstable = zeros(minors[0]), poles(plant)
    radius = min(found.radius, unstable.radius)
    centres = distinct(np.concatenate([found.points, unstable.points]))
    centres = centres[np.abs(centres) < radius]
    centres = centres[np.argsort(np.abs(centres))]
    around = residues.circles(centres, max(minor.spread for minor in minors))
    orders = np.min([residues.orders(minor(around)) for minor in minors], axis=0)
    listed = []
    for point, order in zip(centres, orders, strict=True):
        degree = int((np.abs(unstable.points - point) <= SAME * abs(point)).sum())
        if order + degree > 0:
            listed.append(
                Zero(complex(point), int(order + degree), None if degree else _direction(plant, point))
            )
    at_origin = min(at_zero(minor).order for minor in minors) + integrating_order(plant) > SAME_ORDER
    return TransmissionZeros(tuple(listed), at_origin, radius, found.endless and len(minors) == 1)


def _direction(plant: TransferMatrix, point: complex) -> tuple[float, ...] | None:
    """The sizes in the unit vector y with y^H G(z) = 0. A tall plant has many such vectors."""
    values: Complex = plant([point])[0]
    if plant.shape[0] > plant.shape[1] or not np.isfinite(values).all():
        return None
    return tuple(np.round(np.abs(np.linalg.svd(values)[0][:, -1]), 6).tolist())
