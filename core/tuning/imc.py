"""Internal model control: the multivariable inverse, and its form with an inverted decoupler.

Both aim at a diagonal closed loop whose elements keep what cannot be inverted,

    t_i = exp(-theta_i s) * product of (z - s) / (conj(z) + s) / (tau_c s + 1)^r_i,

and both amount to the feedback controller C = G^-1 diag(t_i / (1 - t_i)).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

import numpy as np

from ..errors import InputError
from ..models import ONE, Expr, TransferMatrix, at_zero, delay, polynomial, relative_order, vanishes
from ..stability import Undecided, poles
from .loops import SINGULAR, USE_A_PID, Loops, is_singular
from .sampling import band, response_time

MOST_ZEROS = 8  # a longer all-pass factor is no longer a practical controller


@dataclass(frozen=True)
class Target:
    """What one output's response must keep, so that the controller is causal, proper and stable."""

    dead_time: float
    zeros: tuple[complex, ...]  # from the upper half-plane
    order: int

    @property
    def unavoidable(self) -> Expr:
        result = delay(self.dead_time)
        for z in self.zeros:
            top = (
                [(2.0, 1 / abs(z) ** 2), (1.0, -2 * z.real / abs(z) ** 2)] if z.imag else [(1.0, -1 / z.real)]
            )
            result *= polynomial([*top, (0.0, 1.0)]) / polynomial(
                [*((a, abs(c)) for a, c in top), (0.0, 1.0)]
            )
        return result

    def response(self, tau_c: float) -> Expr:
        return self.unavoidable / polynomial([(1.0, tau_c), (0.0, 1.0)]) ** self.order

    def time(self, inverse: Expr) -> float:
        """A moderate tau_c, given the element of the inverse from this loop to its main input."""
        lag = response_time((inverse**-1).undelayed())
        return max(lag, self.dead_time, *(0.5 / abs(z) for z in self.zeros)) / self.order


@lru_cache(maxsize=64)
def _target(column: tuple[Expr, ...]) -> Target | None:
    """For one column of an inverse; None if its unstable poles cannot all be cancelled."""
    present = [entry for entry in column if not vanishes(entry)]
    try:
        found = poles(TransferMatrix([[entry.undelayed()] for entry in present]))
    except Undecided:
        return None
    if not found.complete or found.endless or len(found.points) > MOST_ZEROS:
        return None
    sizes = np.abs(found.points)
    if ((found.points.real < 1e-6 * sizes) | (sizes > 1e6 * band(TransferMatrix([present]))[1])).any():
        return None  # on the axis, or so far out that rounding would spoil the cancellation
    order = max(math.ceil(-min(map(relative_order, present)) - 1e-9), 1) if _finite(present) else 0
    zeros = tuple(complex(z) for z in found.points if z.imag >= 0)
    return Target(max(-min(entry.delay for entry in present), 0.0), zeros, order) if order else None


def _finite(entries: list[Expr]) -> bool:
    return all(math.isfinite(relative_order(entry)) for entry in entries)


def _models(plant: TransferMatrix, main: Sequence[int]) -> Iterator[tuple[TransferMatrix, str]]:
    """The plant, then ever simpler models of it that keep its gains, each with what it gives up."""
    yield plant, ""
    gains = plant.gain()
    rows = list(zip(plant.rows, gains, main, strict=True))
    delayed = TransferMatrix([e.undelayed() * delay(row[k].delay) for e in row] for row, _, k in rows)
    yield delayed, "dead time"
    alike = TransferMatrix([row[k] * (gain / own[k]) for gain in own] for row, own, k in rows)
    yield alike, "dead time and lag"


@lru_cache(maxsize=16)
def factorised(
    plant: TransferMatrix, main: tuple[int, ...], simplified: int = 0
) -> tuple[TransferMatrix, list[Target], str]:
    """The inverse of the model, each output's target, and what a simpler model gave up, if one is used.

    `main` is each output's main input, whose dynamics a simpler model keeps. `simplified`, from 0 to 2, is
    how many of the closer models are passed over.
    """
    if plant.shape[0] != plant.shape[1]:
        raise InputError(f"Multivariable IMC inverts the plant, so it needs a square one. {USE_A_PID}")
    if is_singular(plant):
        raise InputError(SINGULAR)
    for model, given_up in islice(_models(plant, main), simplified, None):
        if vanishes(model.det()):
            continue
        inverse = model.inverse()
        targets = [target for column in inverse.transpose().rows if (target := _target(column))]
        if len(targets) == plant.shape[0]:
            return inverse, targets, given_up
    raise InputError(
        "The plant has no stable inverse of finite order: it has zeros on the imaginary axis, too many to "
        f"the right of it, or a gain that falls faster than any lag. {USE_A_PID}"
    )


def multivariable_imc(
    plant: TransferMatrix, tau_c: Sequence[float], main: tuple[int, ...], simplified: int = 0
) -> TransferMatrix:
    """C = G^-1 diag(t_i / (1 - t_i)), given each output's closed-loop time constant."""
    inverse, targets, _ = factorised(plant, main, simplified)
    wanted = [target.response(time) for target, time in zip(targets, tau_c, strict=True)]
    loops = [t / (ONE - t) for t in wanted]
    return TransferMatrix([a * b for a, b in zip(row, loops, strict=True)] for row in inverse.rows)


def imc_controller(element: Expr, wanted: Expr) -> Expr:
    """c = t / (q (1 - t)), which gives the element q the closed loop t."""
    return wanted / (element * (ONE - wanted))


def own_elements(loops: Loops) -> dict[int, tuple[Expr, Target]]:
    """Behind an inverted decoupler: each loop's own element, with what the repairs add, and its target."""
    found = {}
    for k, i in enumerate(loops.outputs):
        own = loops.plant[i, loops.decoupler.drives[k]] * loops.decoupler.blocks[k, k]
        target = None if vanishes(own) or at_zero(own).order > 0 else _target((own**-1,))
        if target is None:
            raise InputError(
                f"The element that loop {i + 1} sees has no stable inverse of finite order. {USE_A_PID}"
            )
        found[i] = own, target
    return found
