"""The fitted methods recover known plants."""

import numpy as np
import pytest

from core import InputError
from core.identification import (
    METHODS,
    Experiment,
    Settings,
    estimate,
    identify,
    in_time_unit,
    prbs,
    simulated_test,
    with_column,
)
from core.models import parse
from core.simulation import step

from .cases import figures, lag_response, step_test, warns


@pytest.mark.parametrize("order", [0.2, 0.5, 0.9, 1, 1.3, 1.9])
def test_an_exact_record_gives_the_exact_model(order):
    fit = identify(*step_test(order))
    assert figures(fit.elements[0][0]) == pytest.approx((1.5, 12, order, 3.3), rel=1e-3)
    assert fit.offsets[0] == pytest.approx(20, abs=1e-4)
    assert fit.earned == (order != 1,)


@pytest.mark.parametrize("seed", range(12))
def test_random_plants_are_fitted_down_to_the_noise(seed):
    rng = np.random.default_rng(seed)
    t = np.arange(600) + rng.integers(2) * rng.uniform(-0.3, 0.3, 600)
    u = np.zeros((600, 1 + seed % 3))
    y = noise = 0.01 * rng.standard_normal(600)
    for column in u.T:
        for row in np.sort(rng.integers(5, 500, 3)):
            column[row:] = rng.uniform(-1, 1)
        truth = rng.choice([-1, 1]), 10 ** rng.uniform(0.3, 1.7), rng.uniform(0.4, 1.7), rng.uniform(0, 40)
        y = y + lag_response(t, column, *truth)
    assert identify(t, u, y).rmse[0] < 1.01 * noise.std()


@pytest.mark.parametrize(("time", "drive", "size"), [(1e-6, 1, 1e9), (1e6, 1e6, 1e-3), (1, 1e-4, 1e-9)])
def test_units_do_not_matter(time, drive, size):
    t, u, y = step_test(noise=0.02)
    gain, scale, order, dead_time = figures(identify(t, u, y).elements[0][0])
    fit = identify((t + 1e7) * time, (u + 3) * drive, y * size)
    expected = (gain * size / drive, scale * time, order, dead_time * time)
    assert figures(fit.elements[0][0]) == pytest.approx(expected, rel=2e-3, abs=0)


def test_a_dead_time_a_thousand_times_the_lag():
    fit = identify(*step_test(1, rows=12_000, end=1300, scale=1, dead_time=1000, noise=0.003))
    assert figures(fit.elements[0][0]) == pytest.approx((1.5, 1, 1, 1000), rel=0.01)


@pytest.mark.slow
def test_the_plant_is_the_model_that_was_scored():
    plant = parse("[2*exp(-3*s)/(8*s^0.7+1), 0; -exp(-s)/(20*s^1.2+1), 3/(5*s+1)]")
    fit = estimate(simulated_test(plant, "prbs"))
    t = np.linspace(0, 100, 200)
    np.testing.assert_allclose(step(fit.plant, t), step(plant, t), atol=2e-3)
    assert fit.plant[0, 1].is_zero


def test_two_terms():
    plant = parse("2*exp(-1.5*s)/(9*s^1.7+4*s^0.8+1)")
    element = estimate(simulated_test(plant), "two-term").elements[0][0]
    found = [
        getattr(element, name)
        for name in ("gain", "dead_time", "time_constant2", "order2", "time_constant", "order")
    ]
    assert found == pytest.approx([2, 1.5, 9, 1.7, 4, 0.8], rel=2e-3)


def test_least_absolute_error_ignores_wild_samples():
    t, u, y = step_test(noise=0.01)
    y[[100, 300, 410]] -= 4
    assert warns(identify(t, u, y), "wild samples")
    fit = estimate(Experiment.of(t, u, y), "least-absolute")
    assert figures(fit.elements[0][0]) == pytest.approx((1.5, 12, 0.8, 3.3), rel=0.03)


@pytest.mark.parametrize("method", ["least-squares", "least-absolute", "two-term", "gude", "three-point"])
@pytest.mark.parametrize(
    ("name", "value"), [("gain", 1.48), ("time_constant", 7.0), ("order", 0.75), ("dead_time", 3.0)]
)
def test_any_parameter_can_be_fixed(method, name, value):
    fit = estimate(Experiment.of(*step_test(noise=0.01, rows=200)), method, Settings({name: value}))
    assert getattr(fit.elements[0][0], name) == pytest.approx(value, rel=1e-12)
    assert name not in fit.elements[0][0].intervals
    assert fit.r2[0] > 0.98


def test_a_value_can_be_fixed_in_one_element():
    test = simulated_test(parse("[2/(8*s^0.7+1), 1/(3*s^0.9+1); 1/(4*s+1), 1/(6*s+1)]"), noise=0.005)
    fit = estimate(test, settings=Settings(fixed_in={(0, 1): {"order": 1}, (1, 0): {"gain": 0}}))
    assert fit.elements[0][1].order == 1
    assert fit.elements[0][0].order == pytest.approx(0.7, abs=0.05)
    assert fit.plant[1, 0].is_zero


def test_validation_rows_do_not_touch_the_fit():
    t = np.arange(800.0)
    u = prbs(800, 1, 10)[:, 0]
    y = lag_response(t, u, 2, 9, 0.8, 2.5)
    y[400:] *= 1.5
    fit = estimate(Experiment.of(t, u, y, 0), settings=Settings(validation=0.5))
    assert figures(fit.elements[0][0]) == pytest.approx((2, 9, 0.8, 2.5), rel=1e-4)
    assert fit.validation_r2[0] == pytest.approx(1 - np.mean((y[400:] / 3) ** 2) / y[400:].var(), abs=1e-4)
    assert warns(fit, "predicts y1 poorly")


def test_separate_tests_fill_a_matrix():
    fit = identify(*step_test())
    plant = with_column(parse("1/(s+1)"), in_time_unit(fit.plant, "s", "min"), 1)
    s = np.array([0.3j, 2j])
    np.testing.assert_allclose(plant(s)[:, 0], np.column_stack([1 / (s + 1), fit.plant(s / 60)[:, 0, 0]]))
    assert with_column(plant, fit.plant, 0).rows == ((fit.plant[0, 0], plant[0, 1]),)
    with pytest.raises(InputError, match="2 outputs"):
        with_column(parse("[1; 2]"), fit.plant, 1)


def test_progress_rises():
    seen = []
    estimate(simulated_test(parse("[1/(s+1); 2/(3*s+1)]")), progress=lambda share, text: seen.append(share))
    assert len(seen) > 4 and seen == sorted(seen) and seen[0] > 0 and 0.5 < seen[-1] < 1


@pytest.mark.parametrize("method", [method for method in METHODS if method[0].isdigit()])
def test_the_classic_rules_are_exact_on_a_first_order_plant(method):
    fit = estimate(Experiment.of(*step_test(1, rows=3000)), method)
    assert figures(fit.elements[0][0]) == pytest.approx((1.5, 12, 1, 3.3), rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("method", ["gude", "three-point"])
def test_the_reaction_curve_can_be_read_through_noise_before_it_has_settled(method, seed):
    t, u, y = step_test(0.75, rows=1500, end=260, noise=0.03, seed=seed)
    fit = estimate(Experiment.of(t, 5 - u, y), method)
    assert fit.elements[0][0].gain == pytest.approx(-1.5, rel=0.01)
    assert fit.elements[0][0].order == pytest.approx(0.75, abs=0.12)
    assert fit.r2[0] > 0.95


@pytest.mark.parametrize(
    ("order", "end", "words"), [(1.4, 200, "overshoots by 21 %"), (0.4, 4e4, "outside the range of 0.5 to 1")]
)
def test_gudes_method_says_when_its_assumptions_fail(order, end, words):
    assert warns(estimate(Experiment.of(*step_test(order, rows=20_000, end=end, scale=30)), "gude"), words)


def test_a_curve_that_stops_short_of_the_high_point_is_read_lower_down():
    fit = estimate(Experiment.of(*step_test(0.7, end=90)), "three-point")
    assert figures(fit.elements[0][0]) == pytest.approx((1.5, 12, 0.7, 3.3), rel=0.01)
    assert warns(fit, "high point is taken at 85 %")


def test_the_reaction_curve_needs_one_held_step():
    with pytest.raises(InputError, match="one input"):
        estimate(simulated_test(parse("[1/(s+1), 1/(2*s+1)]")), "gude")
    t, u = np.arange(300.0), prbs(300, 1, 1)[:, 0]
    with pytest.raises(InputError, match="one step"):
        estimate(Experiment.of(t, u, lag_response(t, u, 1, 5, 1, 0)), "gude")
