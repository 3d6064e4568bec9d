"""A fractional PID against its fair rival, on a plant that favours it."""

from collections.abc import Iterator

from ..study import Plant
from .example import Changes, Example, Published, Stop, asked, pinned, trial_of, tuned, unit_load

PLANT = Plant(name="A lag and a resonance", text="9/((s+1)*(s^2+2*s+9))")
LOAD = unit_load(12)

# The points of `frontier` for loads at a peak of S of 1.5, which all have the same noise gain.
PID: Changes = {"control": tuned("pid", kp=[0.9405], ti=[0.4552], td=[0.4586], n=[14.914], filter=["all"])}
FRACTIONAL: Changes = {
    "control": tuned(
        "fopid", kp=[2.485], ti=[0.8961], td=[0.3287], lam=[1], mu=[1.42], n=[2.953], filter=["all"]
    )
}
SECOND_DERIVATIVE: Changes = {
    "control": tuned("typed", controller=["(0.2006*s^2+0.802*s+2.538+2.878/s)/(0.015457*s^2+0.14334*s+1)"])
}
DESIGNS = {"PID": PID, "Fractional PID": FRACTIONAL, "PID with a second derivative": SECOND_DERIVATIVE}


def _figures() -> Iterator[Published]:
    for name, design in DESIGNS.items():
        made = trial_of(PLANT, LOAD, design)
        found = float(made.metrics.iae.sum()), made.peaks.S, made.peaks.CS
        yield Published(f"{name}: load IAE, peak of S, peak of CS", None, found)


_PINS = [pinned(name, design) for name, design in DESIGNS.items()]

FRACTIONAL_PAY = Example(
    "fractional-pay",
    "Does a fractional controller pay?",
    "A fractional PID against rivals that are tuned as well.",
    "Made for teaching. The controllers are points of the plot in step 4.",
    PLANT,
    (
        Stop(
            "/simulate",
            "The best PID",
            "A load steps onto the input, and the controller must bring the output back. This is the best "
            "PID found at a peak of S of 1.5: its IAE is 0.70. More gain lowers the IAE, but raises the "
            "peak of S, so a fair comparison holds that peak still.",
            PID,
            control="Gain |Kp|",
        ),
        Stop(
            "/simulate",
            "Fractional PID",
            "At the same peak of S and the same gain on noise, the IAE falls from 0.70 to 0.40. It all "
            "comes from the derivative order μ = 1.42, which gives more phase lead than a PID can.",
            {**FRACTIONAL, "bench.pins": _PINS[:1]},
            folds=("More settings",),
            control="Derivative order μ",
        ),
        Stop(
            "/simulate",
            "A fair rival",
            "The IAE is 0.38, again at the same peak and noise gain. The plant needed more phase lead, and "
            "whole orders give it just as well, with a controller that is simpler to build.",
            {**SECOND_DERIVATIVE, "bench.pins": _PINS[:2]},
            ask=asked(
                "A fractional PID has more numbers to tune than a PID. So has a PID with an ordinary second "
                "derivative. How does that one do against the fractional PID?",
                "Much worse",
                "About as well",
                "Twice as well",
                answer=1,
            ),
        ),
        Stop(
            "/simulate",
            "At any robustness",
            "Each curve is one kind of controller, tuned anew for each peak of S, which takes a little "
            "while. The second derivative stays just below the fractional PID all the way, and a fractional "
            "PI gains nothing on a PI. This tab answers the same question for any plant.",
            FRACTIONAL,
            tab="Does fractional pay?",
            sight="frontier",
        ),
    ),
    (
        "In step 4, judge by set-points instead of loads.",
        "Choose a fractional plant from the catalogue on the Model page, and open that tab again.",
        "In step 2, move the integral order λ away from 1. Does either way help?",
    ),
    _figures,
    {**LOAD, "bench.goal": "load"},
    "Reference",
    picture=(2, "closed-loop", 0),
)
