"""Fitting model text to a test in time. The simulation engine gives each trial's step responses."""

from dataclasses import replace
from functools import partial

import numpy as np

from ..errors import InputError
from ..models import TransferMatrix
from ..simulation import step
from . import diagnosis
from .assembly import assembled
from .experiment import Experiment
from .held_input import sample_time
from .noise import NoiseModel
from .problem import regress
from .result import Fit, OutputFit, Progress, Settings
from .typed import TypedModel

_STARTS = 6
_STEP = 1e-4  # of the differences: well above the engine's error
_MOST_POINTS = 8_000  # of a step response. A longer record interpolates between them
_STATE_SAVING = 0.85  # of the sum of squares, below which an initial state is worth its parameters


class _Simulator:
    """The outputs of a plant under the test's inputs, with the best offsets and initial state."""

    def __init__(self, test: Experiment, rows: int) -> None:
        self.test, self.elapsed = test, test.t - test.t[0]
        points = min(round(self.elapsed[-1] / sample_time(test.t)), _MOST_POINTS)
        self.grid = np.linspace(0, self.elapsed[-1], max(points, 16) + 1)
        self.inputs = [test.held_input(j, test.t) for j in range(len(test.inputs))]
        self.fitted = ~np.isnan(test.y) & (np.arange(len(test.t)) < rows)[:, None]
        self.weights = 1 / np.array(
            [y[known].std() or 1.0 for y, known in zip(test.y.T, self.fitted.T, strict=True)]
        )
        self.unsettled = False

    def outputs(self, plant: TransferMatrix) -> tuple[np.ndarray, np.ndarray, list[np.ndarray]]:
        """The outputs at every row, their offsets, and the signals whose sizes were solved for."""
        steps, outputs, offsets, bases = step(plant, self.grid), [], [], []
        for i, (y, known) in enumerate(zip(self.test.y.T, self.fitted.T, strict=True)):
            forced, rows = np.zeros(len(y)), [np.ones(len(y))]
            for held, curve in zip(self.inputs, steps[:, i].T, strict=True):
                forced += held.response(partial(self._at, curve), 0.0)
                if self.unsettled and curve.any():
                    rows += self._free_responses(curve)
            basis = np.array(rows)
            sizes = regress(basis[:, known], (y - forced)[known], 1e-10)
            outputs.append(forced + sizes @ basis)
            offsets.append(sizes[0])
            bases.append(basis[:, known])
        return np.column_stack(outputs), np.array(offsets), bases

    def _at(self, curve: np.ndarray, t: np.ndarray) -> np.ndarray:
        return np.interp(t, self.grid, curve, left=0.0)

    def _free_responses(self, curve: np.ndarray) -> list[np.ndarray]:
        """The step response and its slope, and the same from the end of the dead time: two modes."""
        started = self.grid[np.argmax(np.abs(curve) > 1e-4 * np.abs(curve).max())]
        shapes = curve - curve[-1], np.gradient(curve)
        return [np.interp(self.elapsed + age, self.grid, shape) for shape in shapes for age in (0, started)]

    def residual(self, plant: TransferMatrix) -> np.ndarray:
        return ((self.test.y - self.outputs(plant)[0]) * self.weights).T[self.fitted.T]


def fit_typed(
    test: Experiment,
    method: tuple[str, str],
    rows: int,
    settings: Settings,
    warnings: list[str],
    closed_loop: bool,
    progress: Progress | None,
) -> Fit:
    """Outputs are weighted by their deviations, since they may share a number."""
    model, simulator = TypedModel.of(settings.text, settings.fixed, settings.bounds), _Simulator(test, rows)
    shape = model.plant(model.start).shape
    if shape != (len(test.outputs), len(test.inputs)):
        raise InputError(
            f"The model is {shape[0]}×{shape[1]}, and the test needs {len(test.outputs)}×{len(test.inputs)}: "
            "a row for each output and a column for each input."
        )

    def solve(start: TypedModel, starts: int) -> tuple[np.ndarray, float]:
        values = start.fit(
            simulator.residual, starts, _STEP, lambda share: (progress and progress(share, "")) or None
        )
        return values, float(np.sum(simulator.residual(model.plant(values)) ** 2))

    values, cost = solve(model, _STARTS)
    if settings.initial_state and _may_be_unsettled(test.head(rows)) and cost > 1e-8 * rows:
        simulator.unsettled = True
        other, lower = min(solve(replace(model, start=values), 1), solve(model, 1), key=lambda pair: pair[1])
        simulator.unsettled = lower < _STATE_SAVING * cost
        values = other if simulator.unsettled else values
    plant = model.plant(values)
    fitted, offsets, bases = simulator.outputs(plant)
    numbers = model.numbers(values, _covariance(model, values, simulator))
    warnings, found = warnings + model.warnings(values, numbers), []
    for i, (y, known) in enumerate(zip(test.y.T, simulator.fitted.T, strict=True)):
        misfit = diagnosis.about_misfit(test.outputs[i], y[known], (y - fitted[:, i])[known])
        found.append(
            OutputFit(
                (),
                float(offsets[i]),
                misfit,
                initial_state={0: bases[i][1:, 0]} if simulator.unsettled else {},
            )
        )
    fit = assembled(test, method, rows, found, warnings, closed_loop, (plant, fitted))
    return replace(fit, numbers=numbers, text=model.written(values, 6))


def _may_be_unsettled(test: Experiment) -> bool:
    """Not if it starts flat, nor after one early step, which an initial state could mimic."""
    moving = [j for j in range(len(test.inputs)) if len(test.moves(j))]
    if diagnosis.moves_before_the_input(test, moving):
        return True
    later = any(test.moves(j)[-1] > len(test.t) // 10 for j in moving)
    return later and not all(diagnosis.starts_flat(test, i, moving) for i in range(len(test.outputs)))


def _covariance(model: TypedModel, values: np.ndarray, simulator: _Simulator) -> np.ndarray:
    if not model.free:
        return np.zeros((0, 0))
    slopes = model.slopes(simulator.residual, values, 10 * _STEP)
    return NoiseModel(slopes, simulator.residual(model.plant(values)), 1e-5).covariance
