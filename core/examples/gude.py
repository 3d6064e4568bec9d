"""Gude, Di Teodoro, Camacho and García Bringas's two reaction curves."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..identification import Experiment, Settings, estimate, lag_through, paper_test
from ..models import TransferMatrix, lag
from ..models.catalogue import GUDE
from ..simulation import step
from .example import Changes, Example, Published, Stop

LEVELS = (0.1, 0.9)
SIMULATION = "The paper's curves come from a Grünwald-Letnikov simulation; these are exact."
FORMULAS = "The paper uses fitted formulas for the two points; here their equations are solved."
INTEGRAL = "Tavakoli-Kakhki's equations were not available: this is an integral fit in that manner."


@dataclass(frozen=True)
class PrintedTables:
    """The paper's tables for one process. `middle` is the asymmetrical three-point method's, in per cent."""

    name: str
    gain: float
    order: float
    times: tuple[float, float]
    lag: tuple[float, float]
    mse: str
    middle: int
    orders: str
    rivals: tuple[tuple[str, float, float, float, str], ...]  # the method, its T, L and α, and its MSE


_RIVALS_P1 = (("Tavakoli-Kakhki's", 6.30, 1.00, 0.92, "1.36e−3"), ("Guevara's", 5.63, 1.88, 0.926, "1.14e−3"))
_RIVALS_P2 = (
    ("Tavakoli-Kakhki's first", 5.00, 1.50, 0.85, "1.10e−3"),
    ("Tavakoli-Kakhki's second", 5.00, 0.69, 0.85, "1.90e−3"),
    ("Tavakoli-Kakhki's third", 4.48, 1.50, 0.85, "6.56e−4"),
)
P1 = PrintedTables("P1", 3, 0.92, (2.029, 20.803), (5.81, 1.51), "8.14e−4", 55, "0.947, 0.939", _RIVALS_P1)
P2 = PrintedTables("P2", 2, 0.884, (2.345, 19.205), (4.44, 2.0), "2.91e−4", 65, "0.912, 0.879", _RIVALS_P2)


def _figures(paper: PrintedTables) -> Iterator[Published]:
    test, known = paper_test(paper.name), {"gain": paper.gain}

    def mse(time_constant: float, dead_time: float, order: float) -> float:
        model = TransferMatrix([[lag(paper.gain, time_constant, order, dead_time)]])
        return float(np.mean((step(model, test.t)[:, 0, 0] - test.y[:, 0]) ** 2))

    def order(middle: int) -> float:
        settings = Settings(fixed=known, levels=(0.1, middle / 100, 0.9))
        return estimate(test, "three-point", settings).elements[0][0].order

    times = tuple(np.interp(np.multiply(LEVELS, paper.gain), test.y[:, 0], test.t))
    yield Published("Times to 10 and 90 %", "{}, {}".format(*paper.times), times, SIMULATION)
    last, gap = test.t >= 0.8 * test.t[-1], paper.gain - test.y[:, 0]
    yield Published(
        "α from the tail, over the last 20 %",
        f"{paper.order}",
        -np.polyfit(np.log(test.t[last]), np.log(gap[last]), 1)[0],
        "The slope depends on its window, which the paper does not give.",
    )
    through = lag_through(paper.times, LEVELS, paper.order)
    yield Published(
        "T, L from the paper's α and times", "{:.2f}, {:.2f}".format(*paper.lag), through, FORMULAS
    )
    yield Published("MSE of the paper's model", paper.mse, mse(*paper.lag, paper.order), SIMULATION)
    yield Published(
        f"α from 10-50-90 % and 10-{paper.middle}-90 %", paper.orders, (order(50), order(paper.middle))
    )
    for title, time_constant, dead_time, alpha, printed in paper.rivals:
        yield Published(f"MSE of {title} model", printed, mse(time_constant, dead_time, alpha), SIMULATION)
    yield from _rival_methods(paper, test)
    best = estimate(test)
    found = best.elements[0][0]
    optimum = found.gain, found.time_constant, found.dead_time, found.order
    yield Published("Least squares, with a free offset: K, T, L, α", None, optimum)
    yield Published("Least squares: MSE", None, float(best.mse[0]))
    if paper is P1:
        yield Published(
            "MSE of the paper's optimal first-order model",
            "2.80e−3",
            mse(8.74, 0, 1),
            "The printed T = 8.74 and L = 0 do not give the printed error, and are not the optimum.",
        )


def _rival_methods(paper: PrintedTables, test: Experiment) -> Iterator[Published]:
    """The two methods that the paper compares with, given the true gain as they were."""
    _, time_constant, dead_time, order, _ = paper.rivals[0]
    integral = estimate(test, "integral", Settings(fixed={"gain": paper.gain, "order": order}))
    found = integral.elements[0][0]
    yield Published(
        f"Integral fit with α = {order}: T, L",
        f"{time_constant:.2f}, {dead_time:.2f}",
        (found.time_constant, found.dead_time),
        INTEGRAL,
    )
    yield Published("Integral fit: MSE", None, float(integral.mse[0]))
    absolute = estimate(test, "least-absolute", Settings(fixed={"gain": paper.gain}))
    found, printed = absolute.elements[0][0], [row for row in paper.rivals if row[0] == "Guevara's"]
    yield Published(
        "Least absolute error, Guevara's criterion: T, L, α",
        "{:.2f}, {:.2f}, {}".format(*printed[0][1:4]) if printed else None,
        (found.time_constant, found.dead_time, found.order),
        "The printed model is not the minimum of that criterion on this curve." * bool(printed),
    )
    yield Published("Least absolute error: MSE", None, float(absolute.mse[0]))


def _fixed(**values: float) -> Changes:
    return {"identification.fitting.fixed": [{"parameter": key, "value": v} for key, v in values.items()]}


def _test(paper: PrintedTables) -> Changes:
    return {"identification.test": {"plant": paper.name, "noise": 0}, "identification.method": "gude"}


REACTION_P1 = Example(
    "p1",
    "Can two points and a tail give a fractional model?",
    "The reaction curve of process P1. Gude and others.",
    f"{GUDE}, IEEE Access (2023), example 1.",
    "p1",
    (
        Stop(
            "/model",
            "The process",
            "Three lags of order 0.88 in series. The response creeps: at 150 s it is still 1 % short of its "
            "gain of 3, so the last sample is not the final value.",
            sight="step",
        ),
        Stop(
            "/identify",
            "The tail",
            "The gap to the final value falls as t^(−α), so α is a slope in this log-log plot. Drag across "
            "it to move the window, or type its start, and see how much α depends on it.",
            _fixed(gain=P1.gain),
            control="Tail from",
            sight="identify-tail",
        ),
        Stop(
            "/identify",
            "Two points",
            "With α fixed at the paper's 0.92, the times to 10 and 90 % give T and L.",
            _fixed(gain=P1.gain, order=P1.order),
            control="Low (%)",
        ),
        Stop(
            "/identify",
            "Against a fit",
            "Least squares uses every sample, and has less than half the MSE of the paper's model. The plot "
            "is what each model misses: the best first-order fit has over twice the MSE of the fractional "
            "one.",
            {"identification.method": "least-squares", "identification.compare": ("gude", "first-order")},
            tab="Residuals",
            control="Method",
        ),
        Stop(
            "/identify",
            "Against the paper's rivals",
            "Guevara's method is the least absolute error. Tavakoli-Kakhki's takes α from the tail as "
            "Gude's does, and T and L from a fractional integral of the curve. The plot is what each "
            "misses, and the table under it has their figures.",
            {"identification.method": "gude", "identification.compare": ("least-absolute", "integral")},
            tab="Residuals",
            control="Method",
        ),
    ),
    (
        "Add 1 % of noise to the simulated test. Which method suffers most?",
        "Crop the record at 60 s, before the tail has formed.",
        "Move the two points to 20 and 80 %.",
    ),
    partial(_figures, P1),
    {**_test(P1), "display.end_time": 150},
    picture=(3, "identify-residuals", 0),
)

REACTION_P2 = Example(
    "p2",
    "Can one fractional lag stand in for five?",
    "The reaction curve of process P2. Gude and others.",
    f"{GUDE}, IEEE Access (2023), example 2.",
    "p2",
    (
        Stop(
            "/model",
            "The process",
            "Five equal lags of order 0.85 make an S-shaped start and a long tail. A reduced model needs a "
            "dead time for the first, and a fractional order for the second.",
            sight="step",
        ),
        Stop(
            "/identify",
            "Gude's method",
            "Gude reads α from how the gap to the final value closes: it is the slope in this log-log plot. "
            "The last 20 % of the 250 s test give nearly the paper's α of 0.884. Two points of the curve "
            "then give T and L, as in the plot above.",
            {**_fixed(gain=P2.gain), "identification.construction.tail": (200, 250)},
            control="Tail from",
            sight="identify-tail",
        ),
        Stop(
            "/identify",
            "Three points",
            "Three points give α without the tail. With the middle one at 65 %, the model is as good as "
            "Gude's.",
            {
                **_fixed(gain=P2.gain),
                "identification.method": "three-point",
                "identification.construction.middle": P2.middle,
                "identification.compare": ("gude",),
            },
            control="Middle (%)",
        ),
        Stop(
            "/identify",
            "Against α = 1",
            "The plot is what each model misses. An ordinary lag cannot follow the tail, whether it is read "
            "off the curve or fitted. With one more parameter, the fractional fit has less than a quarter "
            "of their MSE.",
            {
                "identification.method": "least-squares",
                "identification.compare": ("28.3-63.2", "first-order"),
            },
            tab="Residuals",
            control="Method",
        ),
    ),
    (
        "In step 3, move the middle point back to 50 %.",
        "Compare the method with two fractional terms. Does it still need a dead time?",
        "Use the fitted model, and tune a controller for it on the Simulate page.",
    ),
    partial(_figures, P2),
    {**_test(P2), "display.end_time": 100},
    picture=(3, "identify-fit", 0),
)
