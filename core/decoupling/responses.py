"""Open-loop responses through a decoupler, on the model or on a plant that differs from it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..interaction import Mismatch, mismatched
from ..lazy import remembered
from ..models import ZERO, Real, TransferMatrix, at_infinity, corners, longest_delay
from ..simulation import horizon, round_up
from ..simulation.inversion import invert
from ..simulation.open_loop import require_resolved
from ..stability import growth, growth_rate
from .repairs import without_rounding
from .result import Decoupler

POINTS = 501
TOLERANCE = 1e-3  # of a curve's peak, less than a pixel: comparing needs many responses, quickly
EARLY = 8  # dead times for which the start gets samples of its own, where the horizon is far longer
E_FOLDS = 8.0  # how far the response of an unstable decoupler is followed
NO_ERROR = Mismatch()


@dataclass(frozen=True)
class Steps:
    """Responses to a unit step in each controller output: `values` is (times, signals, outputs)."""

    t: Real
    values: Real


@lru_cache(maxsize=32)
def end_time(plant: TransferMatrix) -> float:
    """Long enough for the plant to settle, and for dead time to pass through a decoupler as well."""
    return round_up(max(horizon(plant), 4 * longest_delay(plant.entries)))


def viewing_time(plant: TransferMatrix) -> float:
    """`end_time`, cut short where a low order creeps for so long that the dead times could not be seen."""
    end, dead_time = end_time(plant), longest_delay(plant.entries)
    slowest = 1 / min(corners(entry.undelayed() for entry in plant.entries))
    creeps = dead_time and end > 10 * slowest
    return min(end, round_up(max(40 * dead_time, slowest))) if creeps else end


def apparent_plant(plant: TransferMatrix, decoupler: Decoupler, error: Mismatch = NO_ERROR) -> TransferMatrix:
    """What the controllers see when the real plant differs from the model by `error`."""
    return (
        mismatched(plant, decoupler.pairing, error) @ decoupler.matrix if error.size else decoupler.apparent
    )


def output_steps(
    plant: TransferMatrix, decoupler: Decoupler, end: float, error: Mismatch = NO_ERROR
) -> Steps:
    end = _followed(decoupler, end) if error.size or not decoupler.exact else end
    return _steps(apparent_plant(plant, decoupler, error), end, longest_delay(plant.entries))


def input_steps(plant: TransferMatrix, decoupler: Decoupler, end: float) -> Steps:
    """The plant's inputs. In open loop they do not depend on the model's error."""
    return _steps(decoupler.matrix, _followed(decoupler, end), longest_delay(plant.entries))


def correction_steps(plant: TransferMatrix, decoupler: Decoupler, end: float) -> Steps:
    """What the cross elements add in each row of the decoupler, as in figure 6 of Li and Chen."""
    blocks, size = decoupler.blocks, len(decoupler.loops)
    if decoupler.kind == "inverted":
        undone = TransferMatrix.diagonal([blocks[k, k] ** -1 for k in range(size)])
        inner = undone @ decoupler.matrix.select(decoupler.drives, decoupler.loops)
        cross = without_rounding(inner, plant) - TransferMatrix.identity(size)
    else:
        cross = TransferMatrix([*row[:k], ZERO, *row[k + 1 :]] for k, row in enumerate(blocks.rows))
    spread = TransferMatrix([float(i == loop) for i in range(plant.shape[0])] for loop in decoupler.loops)
    return _steps(cross @ spread, _followed(decoupler, end), longest_delay(plant.entries))


def jumps(model: TransferMatrix) -> Real:
    """The first jump of each step response, which may fall between two samples."""
    leads = [at_infinity(entry) for entry in model.entries]
    return np.reshape([lead.coefficient if lead.order == 0 else 0.0 for lead in leads], model.shape)


def with_noise(steps: Steps, snr: float, power: Real, seed: int = 0) -> Steps:
    """Evenly spaced samples with white noise, `snr` decibels below the mean square `power` of each signal."""
    t = np.linspace(0, steps.t[-1], POINTS)
    clean = np.apply_along_axis(lambda values: np.interp(t, steps.t, values), 0, steps.values)
    sizes = np.sqrt(power * 10 ** (-snr / 10))
    return Steps(t, clean + sizes[:, None] * np.random.default_rng(seed).standard_normal(clean.shape))


def signal_power(steps: Steps, pairing: tuple[int | None, ...]) -> Real:
    """The mean square of each output in the step of its own loop; without a loop, in its largest step."""
    squares = steps.values**2
    means = np.tensordot(np.diff(steps.t), squares[1:] + squares[:-1], 1) / (2 * steps.t[-1])
    return np.array([row.max() if pairing[i] is None else row[i] for i, row in enumerate(means)])


def _followed(decoupler: Decoupler, end: float) -> float:
    if decoupler.stable:
        return end
    rate = growth_rate(decoupler.matrix)
    return (
        min(end, max(entry.delay for entry in decoupler.matrix.entries) + E_FOLDS / rate) if rate > 0 else end
    )


@remembered(64)
def _steps(model: TransferMatrix, end: float, dead_time: float) -> Steps:
    t = np.linspace(0, end, POINTS)
    values = _step(model, t)
    if 0 < 3 * EARLY * dead_time < end:
        early = np.linspace(0, EARLY * dead_time, POINTS // 2)
        later = t > early[-1]
        t, values = np.concatenate([early, t[later]]), np.concatenate([_step(model, early), values[later]])
    return Steps(t, values)


def _step(model: TransferMatrix, t: Real) -> Real:
    response = invert(lambda sample: sample(model), t, growth(model.entries, t[-1]), TOLERANCE, related=True)
    require_resolved(response.error)
    return response.y
