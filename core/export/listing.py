"""What the code in every language says about itself."""

import math

from .document import Labels, number, one_line
from .realtime import RealTimeController
from .statements import Routine

SECONDS = {"ms": 1e-3, "s": 1.0, "sec": 1.0, "min": 60.0, "h": 3600.0, "d": 86400.0}  # in each time unit


def cost(routine: Routine) -> str:
    multiplications, additions = routine.operations
    return (
        f"Its state takes {routine.memory:,} bytes, and a sample takes {multiplications:,} multiplications "
        f"and {additions:,} additions."
    )


def description(controller: RealTimeController, labels: Labels) -> list[str]:
    """`labels.inputs` name what is measured, and `labels.outputs` the plant's inputs."""
    discrete, unit = controller.discrete, one_line(labels.time_unit) or "time units"
    sentences = [
        f"Update it once every {number(discrete.sample_time)} {unit}, and apply the inputs at once. "
        "All values are absolute. A reading that is no number holds the last inputs.",
        *(f"Measured [{j}]: {name}." for j, name in enumerate(labels.inputs)),
    ]
    for i, (low, high, start) in enumerate(
        zip(controller.low, controller.high, controller.start, strict=True)
    ):
        ends = [
            f"{word} {end:.9g}" for word, end in (("at least", low), ("at most", high)) if math.isfinite(end)
        ]
        name = f"{labels.outputs[i]}, " if labels.outputs else ""
        sentences.append(f"Input [{i}]: {name}{' and '.join(ends) or 'no limits'}, starting at {start:.9g}.")
    return [*sentences, *discrete.notes, *warnings(controller)]


def warnings(controller: RealTimeController) -> list[str]:
    if controller.is_limited and controller.unwinding.missed:
        return [
            "No anti-windup could be built for this structure. Choose a simpler one, or keep off the limits."
        ]
    poles = (pole for link in controller.discrete.filters for pole in link.block.poles)
    if controller.is_limited and any(pole.real > 1e-9 * abs(pole) for pole in poles):
        return [
            "A block of this controller is unstable by itself, and may run away while an input is limited."
        ]
    return []
