"""What a student should be told about a fit, in plain words."""

import numpy as np

from ..models import PARAMETERS
from ..words import listed
from .element import FittedElement
from .experiment import Experiment
from .held_input import sample_time
from .noise import NoiseModel, doubtful_parameters
from .problem import Solution
from .samples import despiked, scatter
from .scores import POOR_R2, percent, scores
from .space import LOG_SCALE, ORDER, ORDERS

UNSETTLED = 0.15  # of the final change, still to come when the record ends
_DEPENDENT = 0.05  # the least eigenvalue of the inputs' correlations; for two, a correlation of 0.95
_LEAD_IN = 6  # rows before the first move, from which a drift can be told from noise
_DRIFT, _MISSED = 0.1, 0.12  # shares of an output's range that stand out in a plot
_FLAT = 0.003  # of an output's range: a change that a plot does not show
_SWING = 0.02  # the same for a deviation that goes out and back, as an inverse response does
_BEYOND_NOISE = 5  # standard deviations
_UNSEEN_LAG = 0.3  # in samples: by the next one, 96 % of such a lag is over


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
    if values[0] < _DEPENDENT:
        names = [test.inputs[j] for j, share in zip(moving, vectors[:, 0], strict=True) if abs(share) > 0.2]
        warnings.append(
            f"{listed(names)} move together, so their effects cannot be told apart. "
            "Move them at different times."
        )
    return warnings


def moves_before_the_input(test: Experiment, moving: list[int]) -> list[int]:
    """The outputs that are already on their way when the first input changes."""
    return [i for i in range(len(test.outputs)) if _drifts_at_first(test, i, moving)]


def starts_flat(test: Experiment, i: int, moving: list[int]) -> bool:
    """Whether an output is seen at rest before the first input changes."""
    early = _lead_in(test, i, moving)
    if len(early) < _LEAD_IN:
        return False
    rows = np.linspace(-0.5, 0.5, len(early))
    change, error = rows @ early / (rows @ rows), scatter(early) / np.linalg.norm(rows)
    span = np.nanmax(test.y[:, i]) - np.nanmin(test.y[:, i])
    swings = early.std() > max(_SWING * span, 2 * scatter(early))
    return bool(abs(change) <= max(_FLAT * span, 3 * error) and not swings)


def _lead_in(test: Experiment, i: int, moving: list[int]) -> np.ndarray:
    early = test.y[: min(test.moves(j)[0] for j in moving), i]
    return early[~np.isnan(early)]


def _drifts_at_first(test: Experiment, i: int, moving: list[int]) -> bool:
    early, column = _lead_in(test, i, moving), test.y[:, i]
    if len(early) < _LEAD_IN:
        return False
    levels = [np.median(part) for part in np.array_split(early, min(6, len(early) // 3))]
    least = max(_DRIFT * (np.nanmax(column) - np.nanmin(column)), _BEYOND_NOISE * scatter(early))
    return bool(np.ptp(levels) > least)


def about_settling(test: Experiment, i: int, j: int, element: FittedElement) -> list[str]:
    if not element.gain or element.integrators:
        return []
    watched = test.t[~np.isnan(test.y[:, i])][-1] - test.t[test.moves(j)[0]] - element.dead_time
    to_come = np.abs(1 - element.dynamics(watched * np.geomspace(1, 4, 60))).max()
    if to_come < UNSETTLED:
        return []
    return [
        f"{label(test, i, j)} has not settled: "
        f"when the record ends the model is still {100 * to_come:.0f} % from its "
        "final value, so the gain is an extrapolation. Record for longer."
    ]


def about_parameters(
    test: Experiment, i: int, j: int, solution: Solution, noise: NoiseModel, element: FittedElement
) -> tuple[list[str], tuple[str, ...]]:
    """Warnings, and the parameters that they concern."""
    space, x, where = solution.spaces[j], solution.x[j], label(test, i, j)
    slowest = element.dynamics.slowest
    lag_is_sought = LOG_SCALE in space.free or element.form == "dead-time"
    if slowest < _UNSEEN_LAG * sample_time(test.t) and lag_is_sought and element.order > 0.6:
        if element.integrators:
            return [f"The lag of {where} is within one sample, so it cannot be seen."], ("time_constant",)
        text = f"{where} responds within one sample, so its lag cannot be seen. Sample faster."
        return [text], ("time_constant",)
    vague, pressed = doubtful_parameters(solution, noise, j, float(np.ptp(test.t)))
    warnings = []
    if vague:
        remedy = "Use the one-term form" if element.form == "two-term" else "Use larger or longer steps"
        warnings.append(
            f"The record does not determine the {_titles(vague)} of {where}. {remedy}, or fix a value."
        )
    if pressed:
        reason = (
            "An order so near 2 rings without end, which is seldom physical. Fix α at 1, "
            "or record for longer."
            if x[ORDER] >= ORDERS[1]
            else "The record cannot place it, or this form does not suit the plant."
            if space.orders == ORDERS
            else "Going beyond would lower the error a little, but the model would not be physical."
        )
        warnings.append(f"The fit of {where} is at a bound on its {_titles(pressed)}. {reason}")
    return warnings, tuple(dict.fromkeys(vague + pressed))


def _titles(parameters: list[str]) -> str:
    return listed([PARAMETERS[name].title for name in parameters])


def about_error(test: Experiment, i: int, solution: Solution, wild: np.ndarray, robust: bool) -> list[str]:
    name, y, residual = test.outputs[i], test.y[~np.isnan(test.y[:, i]), i], solution.residual
    if np.sum(residual[wild] ** 2) > 0.5 * np.sum(residual**2) > 1e-6 * y.var() and not robust:
        return [f"{name} has wild samples ({wild.sum()}) that pull on the fit. Try least absolute error."]
    if not solution.spaces:
        return [
            f"{name} does not respond to the input beyond its noise, so its model is zero. Check the columns."
        ]
    return about_misfit(name, y, residual)


def about_misfit(name: str, y: np.ndarray, residual: np.ndarray) -> list[str]:
    explained = float(scores(y[:, None], (y - residual)[:, None])[1][0])
    if explained < POOR_R2:
        return [
            f"The model explains only {percent(explained)} of the variation of {name} where it was fitted. "
            "The rest is noise, a disturbance, or behaviour that this form cannot follow."
        ]
    miss = np.abs(despiked(residual)).max()
    if miss > max(_MISSED * np.ptp(despiked(y)), _BEYOND_NOISE * scatter(residual)):
        return [
            f"In places the model misses {name} by {100 * miss / np.ptp(y):.0f} % of its range. "
            "See the residuals: the cause may be a disturbance, a limit, a plant that is not linear, "
            "or a form that cannot follow an inverse response."
        ]
    return []
