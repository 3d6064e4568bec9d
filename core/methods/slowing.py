"""A starting speed that holds on the whole plant, for methods with one knob for speed."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..errors import InputError
from ..interaction import recommended_pairing
from ..stability import loop_stability
from ..tuning import sampling
from ..tuning.loops import USE_A_PID
from ..tuning.result import rounded
from .knob import Values
from .method import DesignTask, Method

SLOWER = (1.0, 1.4, 2.0, 3.0, 5.0, 8.0, 14.0, 25.0, 50.0, 120.0)
PEAK = 1.8  # of the sensitivity: the first setting that stays below it is taken


@contextmanager
def in_loop(loop: int) -> Iterator[None]:
    """Say which loop a rule's refusal is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Loop {loop + 1}. {error}") from None


def slowed_until_robust(method: Method, task: DesignTask, start: Values, key: str, power: int = 1) -> Values:
    """`start` with the knob `key` of every loop slowed as little as gives a stable, robust loop.

    A rule tunes each loop alone and on a simplified model, so its own setting may not hold on the plant.
    `power` is 1 for a time, and -1 for a frequency.
    """
    plant = task.plant
    low, high = sampling.band(plant)
    s = 1j * sampling.resolved(plant, sampling.logarithmic(low / 1e3, high * 30, 30))
    response, peaked, refusal = plant(s), [], None
    for factor in SLOWER:
        values = Values(
            start | {at: rounded(start.number(*at) * factor**power) for at in start if at[0] == key}
        )
        try:
            controller = method.built_from(task, values).controller
        except InputError as error:
            refusal = refusal or error
            continue
        with np.errstate(all="ignore"):
            peak = float(sampling.sensitivity(response @ controller(s)).max())
        if peak > PEAK:
            peaked.append((peak, values, controller))
        elif loop_stability(plant, controller).stable:
            return values
    least = min((peak for peak, _, _ in peaked), default=0.0)
    for _, values, controller in sorted(peaked, key=lambda found: max(found[0], 1.15 * least))[:5]:
        if loop_stability(plant, controller).stable:
            return values
    if refusal:
        raise refusal
    remedy = USE_A_PID if task.pairing == recommended_pairing(plant) else "Use the recommended pairing."
    raise InputError(
        f"This method gives no loop that can be shown stable here, however slowly it is tuned. {remedy}"
    )
