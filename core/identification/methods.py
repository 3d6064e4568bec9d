"""Every identification method behind one call."""

from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..models import FORMS
from ..words import listed
from . import diagnosis
from .assembly import assembled
from .closed_loop import about_feedback, inputs_under_feedback
from .element import check_fixed
from .experiment import MIN_ROWS, Experiment
from .initial_state import from_cold, level_before
from .optimal import AUTO, Procedure, fit_output
from .output_limit import without_limited_rows
from .reaction import TWO_POINT, read_output
from .result import Fit, Progress, Settings
from .solvers import srivc
from .typed_time import fit_typed

TYPED = "typed"
SRIVC_FORMS = {
    name: form.title
    for name, form in FORMS.items()
    if "time_constant" in form.parameters and "lags" not in form.parameters and not form.is_fractional
}

# Least squares in each form. That of the fractional lag goes by the name of the method.
_LEAST_SQUARES = {"least-squares" if name == "fractional" else name: name for name in FORMS}
FITTED = {
    AUTO: "Best form, chosen automatically",
    "least-squares": "Fractional, least squares",
    "least-absolute": "Fractional, least absolute error",
    "two-term": FORMS["two-term"].title,
    "first-order": "First order, least squares",
    "srivc": "SRIVC",
}
FITTED |= {key: FORMS[name].title for key, name in _LEAST_SQUARES.items() if key not in FITTED}
FITTED[TYPED] = "A model that you type"
FROM_CURVE = {
    "gude": "Gude: tail and two points",
    "integral": "Fractional, tail and integral",
    "three-point": "Fractional, three points",
    **{key: f"First order, {key.replace('-', '–')} %" for key in TWO_POINT},
}
METHODS = FITTED | FROM_CURVE

_STARTS_PER_INPUT, _STARTS_PER_INPUT_IN_AUTO = 12, 30  # about half of a search, by which progress is reckoned


def estimate(
    test: Experiment,
    method: str = "least-squares",
    settings: Settings | None = None,
    progress: Progress | None = None,
) -> Fit:
    """Identify a model from a test by one of `METHODS`."""
    settings = settings or Settings()
    names = method, title_of(method, settings)
    for fixed in (settings.fixed, *settings.fixed_in.values()) if method != TYPED else ():
        check_fixed(fixed)
    test = without_limited_rows(test) if method == AUTO else test
    rows = _rows_to_fit(test, settings.validation)
    part = test.head(rows)
    moving = _moving_inputs(part, method)
    part, warnings = _levels_before(part, moving, method, settings)
    test, under_feedback = replace(test, u_before=part.u_before), inputs_under_feedback(part)
    warnings = about_feedback(part, under_feedback) + warnings + diagnosis.about_inputs(part, moving)
    if method == TYPED:
        return fit_typed(test, names, rows, settings, warnings, bool(under_feedback), progress)
    found = []
    for i, name in enumerate(test.outputs):
        if method in FROM_CURVE:
            found.append(read_output(part, i, moving[0], method, settings))
            continue
        usual = len(moving) * (
            _STARTS_PER_INPUT_IN_AUTO * min(2, len(moving)) if method == AUTO else _STARTS_PER_INPUT
        )
        how = replace(_procedure(method, settings), closed_loop=bool(under_feedback))
        found.append(
            fit_output(part, i, moving, how, settings, _Ticker(progress, i, len(test.outputs), usual, name))
        )
    return assembled(test, names, rows, found, warnings, bool(under_feedback))


def title_of(method: str, settings: Settings) -> str:
    if method not in METHODS:
        raise InputError(f"There is no method called “{method}”. Choose from {', '.join(METHODS)}.")
    if method != "srivc":
        return METHODS[method]
    if settings.srivc_form not in SRIVC_FORMS:
        raise InputError(f"SRIVC cannot fit “{settings.srivc_form}”. Choose from {', '.join(SRIVC_FORMS)}.")
    return f"{SRIVC_FORMS[settings.srivc_form]}, SRIVC"


def form_of(method: str, settings: Settings) -> str | None:
    """The form of a method's elements, unless that is chosen or typed."""
    if method in (AUTO, TYPED):
        return None
    special = {"srivc": settings.srivc_form} | dict.fromkeys(TWO_POINT, "first-order")
    return (_LEAST_SQUARES | special).get(method, "fractional")


def _procedure(method: str, settings: Settings) -> Procedure:
    how = Procedure(form_of(method, settings) or AUTO, robust=method == "least-absolute")
    return replace(how, solver=srivc) if method == "srivc" else how


class _Ticker:
    """Reports progress through one output's search, whose length is known only roughly."""

    def __init__(self, progress: Progress | None, index: int, count: int, usual: int, name: str) -> None:
        self.progress, self.index, self.count, self.usual, self.name = progress, index, count, usual, name
        self.ticks = 0

    def __call__(self) -> None:
        self.ticks += 1
        if self.progress:
            self.progress((self.index + self.ticks / (self.ticks + self.usual)) / self.count, self.name)


def _rows_to_fit(test: Experiment, validation: float) -> int:
    if not 0 <= validation < 1:
        raise InputError("The share kept for validation must be at least 0 and below 1.")
    rows = len(test.t) - round(validation * len(test.t))
    for column in test.y[:rows].T:
        if len(np.unique(test.t[:rows][~np.isnan(column)])) < MIN_ROWS:
            raise InputError(f"Fewer than {MIN_ROWS} samples are left to fit. Keep less for validation.")
    return rows


def _moving_inputs(test: Experiment, method: str) -> list[int]:
    moving = [j for j in range(len(test.inputs)) if (test.t[test.moves(j)] < test.t[-2]).any()]
    if not moving:
        raise InputError(
            "No input changes in the part that is fitted. Include a step, "
            "or give the input's level before the record."
        )
    if method in FROM_CURVE and len(moving) > 1:
        raise InputError(
            "This method reads the response to one input. Crop to where only one moves, or use a fit."
        )
    return moving


def _levels_before(
    test: Experiment, moving: list[int], method: str, settings: Settings
) -> tuple[Experiment, list[str]]:
    """Deal with a record whose outputs move before its inputs do: it may start at a step."""
    plain = Settings() if method == TYPED else settings
    if settings.initial_state and method in FITTED:
        flat = all(diagnosis.starts_flat(test, i, moving) for i in range(len(test.outputs)))
        if flat or not (cold := from_cold(test, moving, plain)):
            return test, []
        names = listed([test.inputs[j] for j in np.flatnonzero(cold.u_before != test.u_before).tolist()])
        return cold, [
            f"The record does not start at rest. It fits a step in {names} from 0 at the first row, so "
            "that is assumed. Give the true level before the record if you know it."
        ]
    early = diagnosis.moves_before_the_input(test, moving)
    if not early:
        return test, []
    j, names = moving[0], listed([test.outputs[i] for i in early])
    level = level_before(test, early[0], j, plain) if len(moving) == 1 and test.assumed[j] else None
    if level is None:
        return test, [
            f"{names} already moves before any input does, so the plant was not at rest. Crop the start, or, "
            "if the record begins at a step, give the input's level before it."
        ]
    before = test.u_before.copy()
    before[j] = level
    return replace(test, u_before=before), [
        f"{names} already moves before {test.inputs[j]} does, so the record is taken to begin at a step from "
        f"about {level:.3g}. Give the true level if you know it."
    ]
