"""The figures of Gude and others, and of Ramzi and others, as recomputed independently of this project."""

import doctest
import functools
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import lfilter

from core.identification import Experiment, Settings, estimate, identify, lag_through, paper_test, prbs
from core.simulation import step

from .cases import step_test

curve = functools.cache(paper_test)
GAIN = {"P1": 3.0, "P2": 2.0}


def read(process, method, **settings):
    """With the true gain, as the paper has it."""
    fixed = {"gain": GAIN[process], **settings.pop("fixed", {})}
    return estimate(curve(process), method, Settings(fixed, **settings))


def values(fit):
    element = fit.elements[0][0]
    return element.gain, element.time_constant, element.dead_time, element.order


@pytest.mark.parametrize(("process", "times"), [("P1", (2.0292, 20.801)), ("P2", (2.3451, 19.179))])
def test_times_at_10_and_90_percent(process, times):
    assert read(process, "gude").constructions[0].times == pytest.approx(times, abs=1e-3)


@pytest.mark.parametrize(
    ("times", "order", "expected"),
    [((2.029, 20.803), 0.92, (5.835, 1.457)), ((2.345, 19.205), 0.884, (4.443, 1.939))],
)
def test_time_constant_and_dead_time_from_the_papers_times(times, order, expected):
    assert lag_through(times, (0.1, 0.9), order) == pytest.approx(expected, abs=1e-3)


def test_the_extruder():
    assert lag_through((16.80, 174.50), (0.1, 0.9), 0.939) == pytest.approx((47.21, 11.40), abs=0.01)


@pytest.mark.parametrize(
    ("process", "printed", "mse"), [("P1", (5.81, 1.51, 0.92), 8.32e-4), ("P2", (4.44, 2.00, 0.884), 2.87e-4)]
)
def test_error_of_the_printed_models(process, printed, mse):
    fixed = dict(zip(("time_constant", "dead_time", "order"), printed, strict=True))
    assert read(process, "gude", fixed=fixed).mse[0] == pytest.approx(mse, rel=3e-3)


@pytest.mark.parametrize(
    ("process", "window", "slope"), [("P1", (15, 150), 1.14), ("P1", None, 0.97), ("P2", None, 0.889)]
)
def test_the_slope_of_the_tail_depends_on_its_window(process, window, slope):
    assert read(process, "gude", tail=window).constructions[0].tail.slope == pytest.approx(slope, abs=5e-3)


@pytest.mark.parametrize(
    ("process", "middle", "order"),
    [("P1", 0.5, 0.9476), ("P1", 0.55, 0.9396), ("P2", 0.5, 0.9120), ("P2", 0.65, 0.8801)],
)
def test_three_points(process, middle, order):
    assert values(read(process, "three-point", levels=(0.1, middle, 0.9)))[3] == pytest.approx(
        order, abs=1e-4
    )


@pytest.mark.parametrize("process", GAIN)
def test_the_final_value_is_estimated_beyond_the_last_sample(process):
    assert curve(process).y[-1, 0] < 0.995 * GAIN[process]
    assert values(estimate(curve(process), "gude"))[0] == pytest.approx(GAIN[process], rel=5e-4)


@pytest.mark.parametrize(
    ("process", "optimum", "mse"),
    [("P1", (2.971, 5.959, 1.591, 0.934), 3.54e-4), ("P2", (1.987, 4.273, 2.178, 0.884), 1.47e-4)],
)
def test_the_default_fit_halves_the_papers_error(process, optimum, mse):
    test = curve(process)
    fit = identify(test.t, test.u, test.y)
    assert fit.rmse[0] ** 2 <= mse
    assert np.mean((step(fit.plant, test.t)[:, 0] - test.y) ** 2) == pytest.approx(fit.mse[0], rel=1e-3)
    # The minimum lies in a flat valley: the reference's point in it has an error that is 0.3 % higher.
    assert values(fit) == pytest.approx(optimum, rel=0.03)
    assert fit.earned == (True,)


def test_the_optimal_first_order_model():
    fit = read("P1", "first-order")
    assert values(fit) == pytest.approx((3, 8.18, 0.94, 1), abs=0.01)
    assert fit.mse[0] == pytest.approx(3.7e-3, abs=5e-5)


@pytest.mark.parametrize("order", [0.5, 0.9])
def test_the_integral_fit_is_exact_on_a_fractional_lag(order):
    test = Experiment.of(*step_test(order, rows=8000, end=1500 if order < 0.6 else 200))
    fit = estimate(test, "integral", Settings({"gain": 1.5, "order": order}))
    assert values(fit) == pytest.approx((1.5, 12**order, 3.3, order), rel=0.01)


def test_the_least_absolute_error_is_below_that_of_guevaras_printed_model():
    printed = read("P1", "gude", fixed={"time_constant": 5.63, "dead_time": 1.88, "order": 0.926})
    ours, theirs = (
        np.abs(fit.fitted - curve("P1").y).sum() for fit in (read("P1", "least-absolute"), printed)
    )
    assert ours < theirs and printed.mse[0] == pytest.approx(1.11e-3, rel=5e-3)


def test_the_manuals_example():
    manual = (Path(__file__).parents[2] / "docs" / "identification.md").read_text(encoding="utf-8")
    source = manual.replace("fracloop.core", "core").replace("```", "\n")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(source, {}, "manual", None, 0))
    assert outcome.attempted and not outcome.failed


AEROTHERMIC = [[(0.7891, 34.0716, 7), (-0.4616, 30.9789, 7)], [(0, 1, 0), (1.0888, 1.4302, 1)]]


@pytest.mark.parametrize("method", ["srivc", "first-order", "least-squares"])
@pytest.mark.parametrize("seed", [0, 1])
def test_the_aerothermic_plant_from_noisy_prbs(method, seed):
    """An hour at one sample a second, half of it for validation, with the paper's fit of about 0.99."""
    u = prbs(3600, 2, 20)
    y = np.zeros((3600, 2))
    for i, j in np.ndindex(2, 2):
        gain, time_constant, delay = AEROTHERMIC[i][j]
        pole = np.exp(-1 / time_constant)
        y[:, i] += lfilter([0] * (delay + 1) + [gain * (1 - pole)], [1, -pole], u[:, j])
    y += 0.09 * y.std(axis=0) * np.random.default_rng(seed).standard_normal(y.shape)
    fit = estimate(Experiment.of(np.arange(3600), u + 5, y + 4, [5, 5]), method, Settings(validation=0.5))
    for i, j in [(0, 0), (0, 1), (1, 1)]:
        element, (gain, time_constant, delay) = fit.elements[i][j], AEROTHERMIC[i][j]
        assert (element.gain, element.time_scale) == pytest.approx((gain, time_constant), rel=0.03)
        assert element.dead_time == pytest.approx(delay, abs=1)
    assert fit.plant[1, 0].is_zero
    assert fit.fit_rows == 1800
    assert fit.validation_r2 == pytest.approx(0.992, abs=0.003)
    assert not any(fit.earned)
    assert not fit.warnings
