"""A starting speed that holds on the whole plant, for methods with one knob for speed."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from ..errors import InputError
from ..interaction import recommended_pairing
from ..robustness.assessment import assess
from ..tuning import sampling
from ..tuning.loops import USE_A_PID
from ..tuning.result import rounded
from .knob import Values
from .method import DesignTask, Method

SLOWER = (1.0, 1.4, 2.0, 3.0, 5.0, 8.0, 14.0, 25.0, 50.0, 120.0)
PEAK = 1.8  # of the sensitivity: settings that stay below it are judged first, the fastest first
NEARLY_LEAST = 1.15  # where none stays below, those within this factor of the least peak are
MOST_JUDGED = 5  # a verdict on a large plant takes a good part of a second


@contextmanager
def in_loop(loop: int) -> Iterator[None]:
    """Say which loop a rule's refusal is about."""
    try:
        yield
    except InputError as error:
        raise InputError(f"Loop {loop + 1}. {error}") from None


def slowed_until_robust(
    method: Method, task: DesignTask, start: Values, *keys: str, power: int = 1
) -> Values:
    """`start` with these knobs of every loop slowed as little as gives a loop that passes `assess`.

    A rule tunes each loop alone and on a simplified model, so its own setting may not hold on the plant. If
    none passes, the first with the best verdict is taken. `power` is 1 for a time, and -1 for a frequency.
    """
    plant, (low, high) = task.plant, sampling.band(task.plant)
    s = 1j * sampling.resolved(plant, sampling.logarithmic(low / 1e3, high * 30, 30))
    response, candidates, refusal = plant(s), [], None
    for factor in SLOWER:
        values = Values(
            start | {at: rounded(start.number(*at) * factor**power) for at in start if at[0] in keys}
        )
        try:
            made = method.built_from(task, values)
        except InputError as error:
            refusal = refusal or error
            continue
        with np.errstate(all="ignore"):
            candidates.append(
                (float(sampling.sensitivity(response @ made.controller(s)).max()), values, made)
            )
    moderate = max(PEAK, NEARLY_LEAST * min((peak for peak, _, _ in candidates), default=0.0))
    stable = []
    for _, values, made in sorted(candidates, key=lambda found: max(found[0], moderate))[:MOST_JUDGED]:
        verdict = made.loop(plant).stability
        if verdict.stable is None:  # which lies in the structure, and takes long to find out each time
            refusal = InputError(f"Its loop cannot be shown stable here: {verdict.reason}. {USE_A_PID}")
            break
        if verdict.stable:
            stable.append((assess(plant, made.controller, stability=verdict).rank, values))
            if stable[-1][0] == 0:
                break
    if stable:
        return min(stable, key=lambda found: found[0])[1]
    remedy = USE_A_PID if task.pairing == recommended_pairing(plant) else "Use the recommended pairing."
    raise refusal or InputError(
        f"This method gives no stable loop here, however slowly it is tuned. {remedy}"
    )
