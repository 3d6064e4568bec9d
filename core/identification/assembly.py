"""From what a method found for each output to the result."""

import numpy as np

from ..models import TransferMatrix
from ..words import listed
from .experiment import Experiment
from .result import Fit, OperatingPoint, OutputFit
from .scores import scores

# A validation error this many times the fit's, and this share of the output's deviation, is no accident.
_WORSE, _VISIBLE = 3, 0.05


def simulated(test: Experiment, found: list[OutputFit]) -> np.ndarray:
    """The outputs of the fitted elements at every row."""
    fitted = np.tile([output.offset for output in found], (len(test.t), 1))
    for j in range(len(test.inputs)):
        held = test.held_input(j, test.t)
        for i, output in enumerate(found):
            element = output.elements[j]
            if element.gain:
                fitted[:, i] += element.gain * held.response(element.dynamics, element.dead_time)
            if j in output.initial_state:
                free = element.dynamics.free_responses(test.t - test.t[0], element.dead_time)
                fitted[:, i] += output.initial_state[j] @ free
    return fitted


def assembled(
    test: Experiment,
    method: tuple[str, str],
    rows: int,
    found: list[OutputFit],
    warnings: list[str],
    closed_loop: bool,
    typed: tuple[TransferMatrix, np.ndarray] | None = None,
) -> Fit:
    """`method` is its key and its title. A typed model brings its plant and its outputs."""
    plant, fitted = typed or (
        TransferMatrix([element.model for element in output.elements] for output in found),
        simulated(test, found),
    )
    mse, r2 = scores(test.y[:rows], fitted[:rows])
    checked = (~np.isnan(test.y[rows:])).sum(axis=0).min() > 1
    later_mse, later_r2 = scores(test.y[rows:], fitted[rows:]) if checked else (None, None)
    offsets = np.array([output.offset for output in found])
    at_rest = tuple(not output.initial_state for output in found)
    warnings = [*test.notes, *warnings, *_about_state(test, at_rest)]
    warnings += [text for output in found for text in output.warnings]
    warnings += [] if later_mse is None else _about_validation(test, mse, later_mse)
    return Fit(
        *method,
        plant=plant,
        elements=() if typed else tuple(output.elements for output in found),
        offsets=offsets,
        u_before=test.u_before.copy(),
        operating_point=_operating_point(test, offsets if all(at_rest) else None),
        fitted=fitted,
        fit_rows=rows,
        mse=mse,
        r2=r2,
        validation_mse=later_mse,
        validation_r2=later_r2,
        warnings=tuple(dict.fromkeys(warnings)),
        closed_loop=closed_loop,
        at_rest=at_rest,
        judgements=tuple(output.judgement for output in found),
        constructions=tuple(output.construction for output in found),
        choices={
            (i, j): choice for i, output in enumerate(found) for j, choice in sorted(output.choices.items())
        },
    )


def _about_state(test: Experiment, at_rest: tuple[bool, ...]) -> list[str]:
    names = [name for name, rests in zip(test.outputs, at_rest, strict=True) if not rests]
    return [
        f"The record of {listed(names)} does not start at rest, so the initial state was estimated."
    ] * bool(names)


def _about_validation(test: Experiment, mse: np.ndarray, later_mse: np.ndarray) -> list[str]:
    return [
        f"The model predicts {name} poorly: the RMSE is {later**0.5:.3g} on the part kept for validation, "
        f"against {fitted**0.5:.3g} on the part that was fitted."
        for name, y, fitted, later in zip(test.outputs, test.y.T, mse, later_mse, strict=True)
        if later > max(_WORSE**2 * fitted, _VISIBLE**2 * np.nanvar(y))
    ]


def _operating_point(test: Experiment, offsets: np.ndarray | None) -> OperatingPoint:
    """The state of rest before the test or, if there was none, the mean of each signal."""
    u, y = (test.u.mean(axis=0), np.nanmean(test.y, axis=0)) if offsets is None else (test.u_before, offsets)

    def ranges(signals: np.ndarray) -> tuple[tuple[float, float], ...]:
        return tuple((float(np.nanmin(column)), float(np.nanmax(column))) for column in signals.T)

    return OperatingPoint(
        tuple(u.tolist()), tuple(y.tolist()), ranges(np.vstack([u, test.u])), ranges(test.y)
    )
