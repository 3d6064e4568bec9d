"""The best design: the knobs that edit what the search found. The study keeps that, and passes it in."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..models import ONE
from ..tuning.result import LARGEST, rounded
from ..tuning.search.family import GAINS, MU, NAMES, RHO, SIGMA, TF, Parameters, key_of
from .knob import Knob, Values, goal_knob, robustness_knob, scale_knob
from .method import Block, Design, DesignTask, Method

SYMBOLS = ("ki", "kp", "kd", "Tf", "θ", "σ", "μ", "ke", "Te", "φ", "ρ", "L")
WORDS = (
    *("Integral gain", "Proportional gain", "Derivative gain", "Filter time", "Dead time"),
    *("Proportional order", "Derivative order", "Second path's gain", "Second path's lag"),
    *("Second path's dead time", "Predictor's strength", "Predictor's dead time"),
)
WHOLE = r"u_i = \sum_j N_{ij}(s)\,P_j(s)\,(r_j - y_j)"
ELEMENT = (
    r"N_{ij}(s) = \left(\frac{k_i}{s} + \frac{k_p}{s^{\sigma}} + k_d s^{\mu}\right)"
    r"\frac{e^{-\theta s}}{T_f s + 1} + \frac{k_e\,e^{-\varphi s}}{T_e s + 1}"
)
PREDICTOR = r"P_j(s) = \frac{(1 + \rho)\,L s}{L s + \rho\,(1 - e^{-L s})}"
GOAL = (
    r"\min \sum_{i,j} \int_0^\infty |e_{ij}(t)|\,dt \quad\text{with limits on}\quad "
    r"\|S\|_\infty,\ \|C S\|_\infty"
)


def _parameter_knob(name: int, row: int, loop: int, value: float) -> Knob:
    label = f"{WORDS[name]} {SYMBOLS[name]}" + ("" if name >= RHO else f" to u{row + 1}")
    reach = rounded(3 * value, 1)
    knob = Knob(key_of(name, row), loop, label, value, min(reach, 0.0), max(reach, 0.0))
    if name in GAINS:
        return replace(knob, least=-LARGEST)
    if name in (SIGMA, MU):
        return replace(knob, low=0.0, high=1.0, most=1.0)
    if name == TF:
        return replace(scale_knob(knob.key, loop, label, value), unit="time")
    return knob if name == RHO else replace(knob, unit="time")


def _knobs(task: DesignTask, start: Values) -> list[Knob]:
    outputs, inputs = task.plant.shape
    explained = "From fast (0) to robust (1). It limits the peaks in the Robustness tab."
    found = [goal_knob(start.text("goal")), robustness_knob(explained, start.number("robustness"))]
    places = [(k, i) for i in range(inputs) for k in range(RHO)] + [(k, 0) for k in range(RHO, len(NAMES))]
    for j in range(outputs):
        found += [
            _parameter_knob(k, i, j, start.number(key_of(k, i), j))
            for k, i in places
            if (key_of(k, i), j) in start
        ]
    return found


def _build(task: DesignTask, values: Values) -> Design:
    outputs, inputs = task.plant.shape
    if all(loop is None for _, loop in values):
        raise InputError("The best design has not been searched for yet. Start the search.")
    entries = {(key, loop): values.number(key, loop) for key, loop in values if loop is not None}
    parameters = Parameters.read(entries, inputs, outputs)

    def shown(names: range, i: int, j: int) -> tuple[tuple[str, float], ...]:
        return tuple((SYMBOLS[k], entries[key_of(k, i), j]) for k in names if (key_of(k, i), j) in entries)

    blocks = [
        Block(f"N{i + 1}{j + 1}, from the error of y{j + 1} to u{i + 1}", element, j, shown(range(RHO), i, j))
        for j, i in np.ndindex(outputs, inputs)
        if not (element := parameters.element(i, j)).is_zero
    ]
    predictors = [
        Block(f"Predictor P{j + 1}", predictor, j, shown(range(RHO, len(NAMES)), 0, j))
        for j in range(outputs)
        if (predictor := parameters.predictor(j)) != ONE
    ]
    return Design(
        parameters.controller(),
        (*blocks, *predictors),
        (WHOLE, ELEMENT, PREDICTOR) if predictors else (WHOLE.replace(r"P_j(s)\,", ""), ELEMENT),
    )


METHODS = (
    Method(
        "best",
        "Best design",
        "Start here",
        "The search minimises the integral of the absolute errors after unit steps in the loads, the "
        "set-points or both. The robustness limits the peak of the sensitivity $S$, also under errors in the "
        "input gains and dead times, and the gain $C S$ from noise to the inputs. It tries structures from "
        "one PID for each loop to a full matrix of fractional PIDs $N_{ij}$ with Smith predictors $P_j$, and "
        "keeps a richer one only where that pays. With actuator limits, your scenario ranks the finalists. "
        "The result is a local optimum, checked to be stable.",
        (GOAL, WHOLE, ELEMENT, PREDICTOR),
        lambda task: Values(),
        _knobs,
        _build,
        "whole",
    ),
)
