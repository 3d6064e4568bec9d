"""The first example: one fractional lag."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import erfcx

from ..models import parse
from ..robustness import margins
from ..simulation import step
from ..study import Plant
from .example import Changes, Example, Published, Stop, asked, pinned, tuned, unit_steps


def _lag(order: float) -> str:
    return f"exp(-s)/(10*s^{order}+1)"


def _with(order: float) -> Changes:
    return {"plant.text": _lag(order)}


PI: Changes = {"control": tuned("pid", kp=[3], ti=[3], td=[0], b=[1])}


def _figures() -> Iterator[Published]:
    t = np.linspace(0, 101, 102)
    half, whole = (step(parse(_lag(order)), t)[:, 0, 0] for order in (0.5, 1))
    for time in (1, 10, 100):
        exact = 1 - erfcx(math.sqrt(time) / 10)
        yield Published(f"α = 0.5: output {time} s after the dead time", f"{exact:#.4g}", half[time + 1])
    yield Published("α = 1: output 10 s after the dead time", f"{1 - math.exp(-1):.4f}", whole[11])
    for order in (0.5, 1.5):
        margin = margins(parse(f"1/s^{order}")).phase_margin
        yield Published(f"Phase margin of the loop 1/s^{order}, in degrees", f"{180 - 90 * order:g}", margin)


ORDER = Example(
    "order",
    "What does the order α do?",
    "One lag with dead time, from α = 0.5 to 1.5, and a first loop.",
    "The closed forms 1 − exp(−t/T) for α = 1, and 1 − exp(t/T²) erfc(√t/T) for α = 0.5.",
    Plant(name="One fractional lag", text=_lag(1)),
    (
        Stop(
            "/model",
            "α = 1",
            "The plot shows the output after a step in the input. With the order α = 1 the plant is an "
            "ordinary lag: after a dead time of 1 s it covers 63 % of the way in T = 10 s. Drag the marked "
            "slider to see what α does, and then click Next.",
            control="Order α",
            sight="step",
        ),
        Stop(
            "/model",
            "Below 1",
            "At α = 0.5 the output leaps at first and then creeps: after 100 s it has covered only 57 % of "
            "the way. Heat that soaks into a solid behaves like this.",
            _with(0.5),
            control="Order α",
            sight="step",
            ask=asked(
                "With α = 1 the output had long settled after 100 s. Where is it by then with α = 0.5?",
                "Settled as well",
                "Little more than half way",
                "Swinging about its final value",
                answer=1,
            ),
        ),
        Stop(
            "/model",
            "Above 1",
            "At α = 1.5 a single term overshoots, by 30 %, and rings. At α = 2 it would oscillate for ever.",
            _with(1.5),
            control="Order α",
            sight="step",
        ),
        Stop(
            "/simulate",
            "Close the loop",
            "A PI now moves the input (below) until the output (above) meets its set-point. It overshoots by "
            "30 %. Lengthen the integral time Ti, and adjust the gain, until the goal is met.",
            PI,
            control="Integral time Ti",
            goal={"overshoot": 10, "settling": 10, "peak_S": 1.6},
        ),
        Stop(
            "/simulate",
            "A fractional integral",
            "A controller's integral has an order too, called λ. With λ = 0.7 the first PI's settings "
            "overshoot by 18 % instead of 30 %. The price is the same creep as in step 2: after 60 s an "
            "error of 1 % is still left. Drag λ back to 1 to see it go.",
            {
                "control": tuned("fopid", kp=[3], ti=[3], td=[0], lam=[0.7], b=[1]),
                "bench.pins": [pinned("PI", PI)],
            },
            control="Integral order λ",
        ),
    ),
    (
        "Change T at α = 0.5. The time scale is T^(1/α), so doubling T makes the response four times slower.",
        "Find the order at which the step response first overshoots.",
        "In step 5, raise the integral order λ above 1 and watch the phase margin in the Margins tab.",
    ),
    _figures,
    {"display.end_time": 100, **unit_steps(60, 0)},
    "Closed form",
    picture=(2, "step", 0),
)
