"""What a student should be told about a fit, in plain words."""

import math

import numpy as np

from ..words import listed
from .element import DEAD_TIME, LOG_SCALE, ORDER, ORDERS, Element
from .experiment import Experiment
from .held_input import sample_time
from .kernel import unit_step
from .noise import Z95, Noise, standard_errors
from .problem import Solution
from .samples import despiked, scatter
from .selection import ORDER_EVIDENCE, rise

UNSETTLED = 0.15  # of the final change, still to come when the record ends


def label(test: Experiment, i: int, j: int) -> str:
    return f"{test.outputs[i]} from {test.inputs[j]}" if len(test.inputs) > 1 else test.outputs[i]


def about_inputs(test: Experiment, moving: list[int]) -> list[str]:
    warnings = [
        f"{name} never changes, so its effect cannot be seen and is set to zero."
        for j, name in enumerate(test.inputs)
        if j not in moving
    ]
    changes = (test.u - test.u_before)[:, moving]
    changes = np.vstack(
        [np.zeros((len(changes) // 50 + 1, len(moving))), changes]
    )  # the rest before the test
    changes -= changes.mean(axis=0)
    changes /= np.linalg.norm(changes, axis=0)
    values, vectors = np.linalg.eigh(changes.T @ changes)
    if values[0] < 0.05:
        names = [test.inputs[j] for j, share in zip(moving, vectors[:, 0], strict=True) if abs(share) > 0.2]
        warnings.append(
            f"{listed(names)} move together, so their effects cannot be told apart. "
            "Move them at different times."
        )
    return warnings


def moves_before_the_input(test: Experiment, moving: list[int]) -> list[int]:
    """The outputs that are already on their way when the first input changes."""
    first = min(test.moves(j)[0] for j in moving)
    found = []
    for i, column in enumerate(test.y.T):
        early = column[:first][~np.isnan(column[:first])]
        if len(early) >= 6:
            levels = [np.median(part) for part in np.array_split(early, min(6, len(early) // 3))]
            if np.ptp(levels) > max(0.1 * (np.nanmax(column) - np.nanmin(column)), 5 * scatter(early)):
                found.append(i)
    return found


def about_settling(test: Experiment, i: int, j: int, element: Element) -> list[str]:
    if not element.gain:
        return []
    watched = test.t[~np.isnan(test.y[:, i])][-1] - test.t[test.moves(j)[0]] - element.dead_time
    to_come = np.abs(1 - unit_step(watched * np.geomspace(1, 4, 60), element.terms)).max()
    if to_come < UNSETTLED:
        return []
    return [
        f"{label(test, i, j)} has not settled: "
        f"when the record ends the model is still {100 * to_come:.0f} % from its "
        "final value, so the gain is an extrapolation. Record for longer."
    ]


def about_parameters(
    test: Experiment, i: int, j: int, solution: Solution, noise: Noise, element: Element
) -> list[str]:
    if j not in solution.forms:
        return []
    form, x, errors = solution.forms[j], solution.x[j], standard_errors(solution, noise)
    names = {LOG_SCALE: "time constant", DEAD_TIME: "dead time", ORDER: "order"}
    slowest = max(tau for tau, _ in element.terms)
    if slowest < 0.3 * sample_time(test.t) and LOG_SCALE in form.free and element.order > 0.6:
        return [f"{label(test, i, j)} responds within one sample, so its lag cannot be seen. Sample faster."]
    wide = {LOG_SCALE: math.log(2), DEAD_TIME: 0.5 * (slowest + element.dead_time), ORDER: 0.35}
    vague = [name for index, name in names.items() if Z95 * errors.get((j, index), 0) > wide[index]]
    low, high = element.intervals.get("gain", (0, 0))
    vague = ["gain"] * (high - low > abs(element.gain)) + vague
    lower, upper = form.bounds
    pressed = [
        name
        for index, name in names.items()
        if index in form.free
        and (x[index] >= upper[index] or (x[index] <= lower[index] and index != DEAD_TIME))
    ]
    warnings, where = [], label(test, i, j)
    if vague:
        remedy = "Use the one-term form" if form.two_term else "Use larger or longer steps"
        warnings.append(
            f"The record does not determine the {listed(vague)} of {where}. {remedy}, or fix a value."
        )
    if pressed:
        reason = (
            "An order so near 2 rings without end, which is seldom physical. Fix α at 1, "
            "or record for longer."
            if x[ORDER] >= ORDERS[1]
            else "The record cannot place it, or this form does not suit the plant."
            if form.orders == ORDERS
            else "Going beyond would lower the error a little, but the model would not be physical."
        )
        warnings.append(f"The fit of {where} is at a bound on its {listed(pressed)}. {reason}")
    return warnings


def about_error(name: str, y: np.ndarray, solution: Solution, wild: np.ndarray, robust: bool) -> list[str]:
    residual = solution.residual
    if np.sum(residual[wild] ** 2) > 0.5 * np.sum(residual**2) > 1e-6 * y.var() and not robust:
        return [f"{name} has wild samples ({wild.sum()}) that pull on the fit. Try least absolute error."]
    if not solution.forms:
        return [
            f"{name} does not respond to the input beyond its noise, so its model is zero. Check the columns."
        ]
    explained = 1 - residual[~wild].var() / (y[~wild].var() + 1e-200)
    if explained < 0.8:
        return [
            f"The model explains only {100 * max(explained, 0):.0f} % of the variation of {name}. "
            "The rest is noise, "
            "a disturbance, or behaviour that this form cannot follow."
        ]
    miss = np.abs(despiked(residual)).max()
    if miss > max(0.12 * np.ptp(despiked(y)), 5 * scatter(residual)):
        return [
            f"In places the model misses {name} by {100 * miss / np.ptp(y):.0f} % of its range. "
            "See the residuals: "
            "this form cannot follow an inverse response, a disturbance or a plant that is not linear."
        ]
    return []


def order_verdict(
    name: str, fractional: Solution, whole: Solution, noise: Noise, doubtful: bool
) -> tuple[bool, str]:
    """Whether free orders fit clearly better than whole ones. A `doubtful` fit proves nothing."""
    saved = max(0.0, 1 - 1 / (1 + rise(fractional, whole)))
    evidence, orders = noise.evidence(fractional, whole), sum(index >= ORDER for _, index in fractional.free)
    rival = "orders of 1 and 2" if any(form.two_term for form in whole.forms.values()) else "α = 1"
    if saved < 0.05 or evidence < 0.01:
        return (
            False,
            f"The fractional order does not earn its place for {name}: "
            f"the fit is about as good with {rival}.",
        )
    gain = f"the RMSE is {100 * saved:.0f} % lower than with {rival}"
    if doubtful:
        reason = "the record does not pin the model down"
    elif evidence < ORDER_EVIDENCE + 2.5 * (orders - 1):
        reason = "that could be chance, given how slowly the errors wander"
    else:
        return True, f"The fractional order earns its place for {name}: {gain}."
    return False, f"The fractional order is not proven for {name}: {gain}, but {reason}."
