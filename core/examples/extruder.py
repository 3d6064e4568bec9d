"""Gude, Di Teodoro, Camacho and García Bringas's extruder, from the points that they print."""

from collections.abc import Iterator

from ..identification import lag_through
from ..models.catalogue import CATALOGUE, GUDE
from ..study import Plant
from .example import Changes, Example, Published, Stop, asked, tuned, unit_steps

HEATER_STEP, RISE = 30, 42  # per cent, and °C
TIMES, LEVELS = (16.8, 174.5), (0.1, 0.9)
ORDER = 0.939  # which the paper takes from the tail of its record


def _through_the_points(order: float) -> str:
    time_constant, dead_time = lag_through(TIMES, LEVELS, order)
    return f"{RISE / HEATER_STEP:g}*exp(-{dead_time:.4g}*s)/({time_constant:.4g}*s^{order:g}+1)"


def _read_off(order: float) -> Changes:
    fixed = {"gain": RISE / HEATER_STEP, "order": order}
    return {"identification.fitting.fixed": [{"parameter": key, "value": v} for key, v in fixed.items()]}


def _figures() -> Iterator[Published]:
    yield Published("Gain K", "1.40", RISE / HEATER_STEP)
    yield Published(
        "T, L from the printed α and times",
        "47.17, 11.42",
        lag_through(TIMES, LEVELS, ORDER),
        "The paper uses fitted formulas for the two points; here their equations are solved.",
    )
    yield Published("T, L from the same times with α = 1", None, lag_through(TIMES, LEVELS, 1))


_FRACTIONAL, _ORDINARY = _through_the_points(ORDER), _through_the_points(1)
_ON_ORDINARY: Changes = {"plant.text": _ORDINARY, "scenario.true_plant": _FRACTIONAL}

EXTRUDER = Example(
    "extruder",
    "How do you get a model from two points of a step test?",
    "A 3D printer's extruder, from a step test to a PI. Gude and others.",
    f"{GUDE}, IEEE Access (2023), tables 11 and 12.",
    Plant.of(CATALOGUE["extruder"]).changed({"text": _FRACTIONAL}),
    (
        Stop(
            "/model",
            "The test",
            "A step of 30 % in the heater warmed the extruder by 42 °C, so the gain K is 1.4. It passed 10 "
            "% of that rise at 16.8 s and 90 % at 174.5 s, and its tail gave the order α = 0.939. The "
            "record is not published: this is the model through those two points.",
            control="Order α",
            sight="step",
        ),
        Stop(
            "/identify",
            "Two points",
            "The same reading, on a simulated test of that model. With K and α fixed, the two marked points "
            "give the lag T = 47.2 and the dead time L = 11.4 s. Move the low and the high point: on the "
            "right form of model, any two give the same answer.",
            _read_off(ORDER),
            control="Low (%)",
        ),
        Stop(
            "/identify",
            "With α = 1",
            "An ordinary lag through the same two points has T = 71.8 s and L = 9.2 s. Between them it is "
            "too slow, by up to 5 % of the rise, and after them it settles too soon.",
            _read_off(1),
            folds=("Fix parameters",),
            control="α",
            ask=asked(
                "An ordinary lag, with α = 1, goes through the same two points. Between them, where is it?",
                "Above the test",
                "On the test",
                "Below the test",
                answer=2,
            ),
        ),
        Stop(
            "/simulate",
            "Does it matter?",
            "The SIMC rule tunes a PI on that ordinary lag, and promises 4 % of overshoot. On the fractional "
            "plant, which starts later and faster, it gives 17 %. Slow it down to meet the goal.",
            {**_ON_ORDINARY, "control": tuned("simc", ratio=[1])},
            control="Slowness τc/θ",
            goal={"overshoot": 10, "peak_S": 1.7, "iae": 30},
        ),
    ),
    (
        "In step 2, add 1 % of noise to the simulated test. Which of T and L suffers more?",
        "In step 3, choose least squares as the method. Can an ordinary lag do better with every sample?",
        "In step 4, under Limits and noise, give the heater a high limit of 1.5.",
    ),
    _figures,
    {
        "display.end_time": 400,
        "identification.test": {"noise": 0},
        "identification.method": "gude",
        **unit_steps(300, 0),
    },
    picture=(2, "identify-fit", 0),
)
