"""Which input should drive which output.

A pairing lists, for each output, the input that drives it: None for an output that is left without a loop.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, permutations
from typing import Literal

import numpy as np

from ..errors import InputError
from ..models import Real, TransferMatrix, at_zero, corners, vanishes
from ..models.expression import SAME_ORDER
from ..stability import unstable_poles
from .relative_gain import Index, rga, square_parts, steady_rga

Pairing = tuple[int | None, ...]
Basis = Literal["steady", "dynamic", "gains"]

LEAST_POSITIVE = 1e-9  # a relative gain this small is a rounded zero, and does not count as positive


@dataclass(frozen=True)
class Rating:
    """A pairing at steady state.

    `gains` are its relative gains, and `number` its RGA number. `niederlinski` is None where a paired
    element is zero. `sound` means that both have the sign that lets every loop keep its integral action.
    """

    pairing: Pairing
    gains: tuple[float, ...]
    number: float
    niederlinski: float | None
    sound: bool


@dataclass(frozen=True)
class Advice:
    """The pairings of a plant, best first.

    `basis` is what ranked them: the steady-state relative gains; those at `frequency`, where the
    steady-state ones are infinite; or, for a singular plant, the size of the paired elements.
    """

    ratings: tuple[Rating, ...]
    basis: Basis
    frequency: float

    @property
    def best(self) -> Rating:
        return self.ratings[0]


def pairs(pairing: Pairing) -> tuple[Index, Index]:
    """The outputs that have a loop, and their inputs."""
    return tuple(i for i, j in enumerate(pairing) if j is not None), tuple(
        j for j in pairing if j is not None
    )


def diagonal_pairing(outputs: int, inputs: int) -> Pairing:
    return tuple(i if i < inputs else None for i in range(outputs))


def fits(pairing: Sequence[int | None], outputs: int, inputs: int) -> bool:
    used = [j for j in pairing if j is not None]
    valid = all(isinstance(j, int | np.integer) and 0 <= j < inputs for j in used)
    return valid and len(pairing) == outputs and len(set(used)) == len(used) == min(outputs, inputs)


def require_pairing(pairing: Sequence[int | None], outputs: int, inputs: int) -> Pairing:
    if not isinstance(pairing, Sequence | np.ndarray) or not fits(pairing, outputs, inputs):
        raise InputError(
            "A pairing lists a different input for each output, counted from 0, "
            f"such as {list(diagonal_pairing(outputs, inputs))}."
        )
    return tuple(None if j is None else int(j) for j in pairing)


def all_pairings(outputs: int, inputs: int) -> list[Pairing]:
    """Every pairing, the diagonal one first."""
    size = min(outputs, inputs)
    return [
        tuple(map(dict(zip(rows, columns, strict=True)).get, range(outputs)))
        for rows in combinations(range(outputs), size)
        for columns in permutations(range(inputs), size)
    ]


def pairing_text(pairing: Pairing) -> str:
    """Such as "y1–u2, y2–u1"."""
    return ", ".join(f"y{i + 1}–u{j + 1}" for i, j in zip(*pairs(pairing), strict=True))


def rga_numbers(array: np.ndarray, pairings: Sequence[Pairing]) -> Real:
    """The sum of |Λ - P| over all elements, where P has ones at the pairs: (frequencies, pairings)."""
    chosen = np.zeros((len(pairings), *array.shape[1:]))
    for k, pairing in enumerate(pairings):
        chosen[k][pairs(pairing)] = 1
    sizes = np.abs(array)
    extra = (np.abs(array - 1) - sizes).reshape(len(array), -1)
    result: Real = sizes.sum(axis=(1, 2))[:, None] + extra @ chosen.reshape(len(pairings), -1).T
    return result


def niederlinski(plant: TransferMatrix, pairing: Pairing) -> float | None:
    """det G(0) over the product of the paired gains, as a limit. None if a paired element is zero."""
    rows, columns = pairs(pairing)
    if any(vanishes(plant[i, j]) for i, j in zip(rows, columns, strict=True)):
        return None
    order, value = at_zero(plant.minor(rows, tuple(sorted(columns))))
    value *= (-1) ** sum(a > b for a, b in combinations(columns, 2))
    for i, j in zip(rows, columns, strict=True):
        own = at_zero(plant[i, j])
        order, value = order - own.order, value / own.coefficient
    return 0.0 if order > SAME_ORDER else value if order > -SAME_ORDER else math.copysign(math.inf, value)


def working_frequency(plant: TransferMatrix) -> float:
    """The geometric mean of the plant's corner frequencies, dead times aside."""
    return float(np.exp(np.mean(np.log(corners(entry.undelayed() for entry in plant.entries)))))


@lru_cache(maxsize=64)
def advise(plant: TransferMatrix) -> Advice:
    """Rank the pairings: sound ones first, then by RGA number, with ties settled at the working frequency.

    A non-square plant keeps the inputs, or outputs, whose square part has the largest determinant.
    """
    frequency = working_frequency(plant) * 0.99  # a lone resonance lies exactly at the mean
    if not square_parts(plant):
        return _by_gains(plant, frequency)
    rows, columns = _strongest_part(plant)
    square = plant if plant.shape[0] == plant.shape[1] else plant.select(rows, columns)
    own = all_pairings(*square.shape)
    dynamic = rga(square, [frequency])
    steady = steady_rga(square)
    finite = bool(np.isfinite(steady).all())
    later = rga_numbers(dynamic, own)[0]
    numbers = rga_numbers(steady[None], own)[0] if finite else later
    signs = _Signs(square)
    ranked = []
    for local, number, tie in zip(own, numbers, later, strict=True):
        gains = (steady if finite else dynamic[0].real)[pairs(local)]
        index = niederlinski(square, local)
        sound = finite and index is not None and signs.allow(local, gains, index)
        chosen = {rows[i]: columns[j] for i, j in zip(*pairs(local), strict=True)}
        pairing = tuple(map(chosen.get, range(plant.shape[0])))
        rating = Rating(pairing, tuple(map(float, gains)), float(number), index, sound)
        ranked.append(((not sound, index is None, round(number, 6), round(tie, 6)), rating))
    ranked.sort(key=lambda item: item[0])
    return Advice(tuple(rating for _, rating in ranked), "steady" if finite else "dynamic", frequency)


def _by_gains(plant: TransferMatrix, frequency: float) -> Advice:
    """A singular plant has no relative gains: rank by the product of the paired |gij(jω)|."""
    sizes = np.log(np.abs(plant([1j * frequency])[0]) + 1e-300)
    ranked = sorted(all_pairings(*plant.shape), key=lambda pairing: -round(sizes[pairs(pairing)].sum(), 9))
    return Advice(tuple(Rating(p, (), math.inf, None, False) for p in ranked), "gains", frequency)


def _strongest_part(plant: TransferMatrix) -> tuple[Index, Index]:
    """The rows and columns whose determinant is the largest as s goes to 0."""

    def strength(part: tuple[Index, Index]) -> tuple[float, float]:
        order, coefficient = at_zero(plant.minor(*part))
        return -order, abs(coefficient)

    return max(square_parts(plant), key=strength)


def recommended_pairing(plant: TransferMatrix) -> Pairing:
    return advise(plant).best.pairing


class _Signs:
    """The sign rules of pairing.

    For a stable plant the paired relative gains and the Niederlinski index must be positive. The rules
    compare the plant with its parts, so the sign turns with each unstable pole that the parts count twice.
    """

    def __init__(self, plant: TransferMatrix) -> None:
        size = plant.shape[0]
        self.whole = unstable_poles(plant)
        self.elements, self.rests = np.zeros((2, size, size), dtype=int)
        if self.whole:
            for i, j in np.ndindex(size, size):
                self.elements[i, j] = unstable_poles(plant.select([i], [j]))
                rows, columns = ([k for k in range(size) if k != out] for out in (i, j))
                self.rests[i, j] = unstable_poles(plant.select(rows, columns)) if rows else 0

    def allow(self, pairing: Pairing, gains: Real, index: float) -> bool:
        at = pairs(pairing)
        turned = (self.elements[at] + self.rests[at] - self.whole) % 2
        index *= -1 if (self.elements[at].sum() - self.whole) % 2 else 1
        return index > 0 and bool((np.where(turned, -gains, gains) > LEAST_POSITIVE).all())
