"""Decouplers side by side: what each leaves of the interaction in open loop, and what it asks for."""

import math
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..interaction import ILL_CONDITIONED, Mismatch, advise, frequencies, mismatched, steady_rga
from ..models import Real, TransferMatrix, at_zero, relative_order
from .responses import NO_ERROR, end_time, input_steps, jumps, output_steps
from .result import Decoupler

ERROR_SIZES = (0.0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5)


@dataclass(frozen=True)
class Counted:
    """The outputs whose interaction counts, and the size that counts as 1 in each. None: all, as they are."""

    shielded: tuple[int, ...] | None = None
    scales: tuple[float, ...] | None = None


AS_THEY_ARE = Counted()


@dataclass(frozen=True)
class Score:
    """`interaction` and `effort` are those of the functions of the same name. `lowest` holds the least value
    of each input in the step of each loop: (inputs, outputs)."""

    interaction: float
    effort: float
    lowest: Real


def usable(decoupler: Decoupler) -> bool:
    return bool(decoupler.stable) and not decoupler.hazards


def _worst_ratio(sizes: Real, decoupler: Decoupler, counted: Counted) -> Real:
    """Over the loops j, the most of max |q_ij| / |q_jj|, where i runs over the other shielded outputs."""
    worst = np.zeros(sizes.shape[:-2])
    sizes = sizes if counted.scales is None else sizes / np.array(counted.scales)[:, None]
    for j in decoupler.loops:
        others = [
            i for i in decoupler.loops if i != j and (counted.shielded is None or i in counted.shielded)
        ]
        leak = sizes[..., others, j].max(axis=-1, initial=0.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            worst = np.fmax(worst, leak / sizes[..., j, j])
    return worst


def interaction(
    plant: TransferMatrix, decoupler: Decoupler, error: Mismatch = NO_ERROR, counted: Counted = AS_THEY_ARE
) -> float:
    """How far a step in one loop moves another output, over how far it moves its own; the worst case."""
    if len(decoupler.loops) == 1 or (decoupler.exact and not error.size):
        return 0.0
    if any(relative_order(entry) < 0 for entry in plant.entries):
        raise InputError("An improper plant answers a step with an impulse, which has no peak. Add its lags.")
    peaks = np.abs(output_steps(plant, decoupler, end_time(plant), error).values).max(axis=0)
    return float(_worst_ratio(peaks, decoupler, counted))


def interaction_spectrum(
    plant: TransferMatrix,
    decoupler: Decoupler,
    omega: Real,
    error: Mismatch = NO_ERROR,
    counted: Counted = AS_THEY_ARE,
) -> Real:
    """The same ratio at each frequency, from the product of the two responses and not from the design."""
    s = 1j * omega
    with np.errstate(all="ignore"):
        product = mismatched(plant, decoupler.pairing, error)(s) @ decoupler.matrix(s)
    return _worst_ratio(np.abs(product), decoupler, counted)


def effort(plant: TransferMatrix, decoupler: Decoupler, peaks: Real) -> float:
    """The largest move of an input, for the steady change that a unit step gives without a decoupler."""
    worst = 0.0
    for i, j in enumerate(decoupler.pairing):
        if j is None or decoupler.apparent[i, i].is_zero:
            continue
        ratio = plant[i, j] / decoupler.apparent[i, i]
        order, scale = at_zero(ratio)
        size = abs(scale) if order == 0 else abs(ratio([1j * frequencies(plant, 2)[0]])[0])
        worst = max(worst, float(size * peaks[:, i].max()))
    return worst


def score(plant: TransferMatrix, decoupler: Decoupler, counted: Counted = AS_THEY_ARE) -> Score:
    """Raises `InputError` where there is no time response to score."""
    moves = input_steps(plant, decoupler, end_time(plant)).values
    moves = np.concatenate([moves, jumps(decoupler.matrix)[None]])
    peaks, lowest = np.abs(moves).max(axis=0), moves.min(axis=0)
    return Score(
        interaction(plant, decoupler, counted=counted),
        effort(plant, decoupler, peaks),
        np.where(lowest < -1e-4 * peaks.max(axis=0), lowest, 0.0),
    )


def too_sensitive(plant: TransferMatrix) -> bool:
    """Whether the plant is ill-conditioned in any units: the sum of |λij| then passes the rule of thumb.

    That sum is close to the least condition number that scaling the inputs and outputs can give.
    """
    return advise(plant).basis == "steady" and bool(np.abs(steady_rga(plant)).sum() >= ILL_CONDITIONED)


def degradation(
    plant: TransferMatrix, decoupler: Decoupler, error: Mismatch, counted: Counted = AS_THEY_ARE
) -> Real:
    """The interaction as the error grows through `ERROR_SIZES` in its given proportions; NaN if unknown."""
    result = np.full(len(ERROR_SIZES), np.nan)
    for k, size in enumerate(ERROR_SIZES):
        try:
            result[k] = interaction(plant, decoupler, error.times(size / error.size), counted)
        except InputError:
            break
    return result


def tolerated_error(curve: Real, limit: float) -> float:
    """The size of error at which a curve from `degradation` first passes the limit; infinite if never."""
    over = np.flatnonzero(~(curve <= limit))
    if not over.size:
        return math.inf
    k = int(over[0])
    if k == 0 or not np.isfinite(curve[k]):
        return ERROR_SIZES[max(k - 1, 0)]
    return float(np.interp(limit, curve[k - 1 : k + 1], ERROR_SIZES[k - 1 : k + 1]))
