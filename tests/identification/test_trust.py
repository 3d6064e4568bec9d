"""Intervals, warnings and the choice between models."""

import numpy as np
import pytest

from core.identification import Experiment, estimate, identify, prbs, simulated_test
from core.models import parse

from .cases import drifting, lag_response, step_test, warns

TRUTH = {"gain": 1.5, "time_constant": 12**0.8, "order": 0.8, "dead_time": 3.3}


@pytest.mark.parametrize("pole", [0, 0.9])
@pytest.mark.slow
def test_intervals_cover_the_truth(pole):
    """Intervals for independent residuals would be four times too narrow at a pole of 0.9."""
    t, u, y = step_test()
    rng, hits = np.random.default_rng(0), []
    for _ in range(100):
        intervals = identify(t, u, y + 0.03 * drifting(rng, len(t), pole)).elements[0][0].intervals
        hits.append([intervals[name][0] <= value <= intervals[name][1] for name, value in TRUTH.items()])
    assert 0.88 <= np.mean(hits) <= 0.99


def test_a_good_record_draws_no_warning():
    fit = identify(*step_test(noise=0.03))
    assert fit.warnings == ()
    assert "earns its place" in fit.verdicts[0]


@pytest.mark.parametrize("seed", range(5))
def test_drift_does_not_pass_for_a_fractional_order(seed):
    t, u, y = step_test(1)
    assert identify(t, u, y + 0.05 * drifting(np.random.default_rng(seed), len(t), 0.9)).earned == (False,)


def test_a_second_lag_does_not_pass_for_a_fractional_order():
    test = simulated_test(parse("2*exp(-s)/((5*s+1)*(3*s+1))"), noise=0.005)
    assert estimate(test, "two-term").earned == (False,)


def test_a_record_cut_short():
    fit = identify(*step_test(1, end=7, noise=0.05))
    assert warns(fit, "has not settled") and warns(fit, "does not determine the gain")
    assert fit.elements[0][0].time_scale < 50  # a runaway would explain the record as well


def test_an_integrator_is_at_a_bound():
    t = np.arange(200.0)
    fit = identify(t, 1.0 * (t >= 10), 0.05 * np.maximum(t - 14, 0))
    assert warns(fit, "at a bound on its time constant") and warns(fit, "has not settled")
    assert fit.r2[0] > 0.9999


def test_an_inverse_response_is_pointed_out():
    t, u, y = step_test(1, scale=20, noise=0.01)
    assert warns(identify(t, u, y + lag_response(t, u, -0.8, 3, 1, 3.3)), "cannot follow an inverse response")


def test_a_plant_that_is_faster_than_its_sampling():
    fit = identify(*step_test(1, scale=0.01, noise=0.01))
    assert warns(fit, "within one sample")
    assert fit.elements[0][0].dead_time == pytest.approx(3.3, abs=0.4)


def test_inputs_that_move_together():
    t, u, y = step_test(noise=0.02)
    fit = identify(t, np.column_stack([u, 3 * u]), y)
    assert warns(fit, "u1 and u2 move together")
    assert fit.rmse[0] < 0.021


def test_an_input_that_never_moves():
    t, u, y = step_test(noise=0.02)
    fit = identify(t, np.column_stack([np.full(len(t), 7), u]), y)
    assert warns(fit, "u1 never changes") and fit.plant[0, 0].is_zero
    assert fit.elements[0][1].gain == pytest.approx(1.5, rel=0.02)


@pytest.mark.parametrize(("level", "words"), [(0.0, "never changes"), (0.1, "does not respond")])
def test_an_output_that_does_not_respond(level, words):
    t, u, _ = step_test()
    fit = identify(t, u, 20 + level * np.random.default_rng(1).standard_normal(len(t)))
    assert fit.plant[0, 0].is_zero and warns(fit, words)


@pytest.mark.parametrize("pole", [0, 0.8])
@pytest.mark.parametrize("cross", [0, 0.03])
def test_a_weak_element_is_kept_and_an_absent_one_is_zero(cross, pole):
    t, u = np.arange(1000.0), prbs(1000, 2, 10)
    y = lag_response(t, u[:, 0], 1, 8, 0.8, 2) + lag_response(t, u[:, 1], cross, 5, 1, 1)
    fit = identify(t, u, y + 0.02 * drifting(np.random.default_rng(2), 1000, pole), [0, 0])
    assert fit.elements[0][1].gain == pytest.approx(cross, rel=0.4, abs=0)


def test_a_record_that_starts_at_a_step_and_has_more():
    t = np.arange(400.0)
    u = np.repeat([9.0, 4, 8, 3], 100)
    y = lag_response(t, u, 2, 15, 0.7, 3, before=6) + 0.05 * np.random.default_rng(0).standard_normal(400)
    fit = identify(t, u, y)
    assert fit.u_before[0] == pytest.approx(6, abs=0.1) and warns(fit, "begin at a step")
    assert warns(estimate(Experiment.of(t, u, y, 9)), "not at rest")
    assert identify(t, u, y, 6).warnings == ()
