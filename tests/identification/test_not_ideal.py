"""Simulated tests that start in motion, or were made under feedback."""

import numpy as np
import pytest
from scipy.signal import lfilter

import core
from core.identification import Experiment, prbs, respond
from core.identification.closed_loop import inputs_under_feedback
from core.identification.output_limit import without_limited_rows

from .cases import drifting, warns

S = 1j * np.geomspace(0.01, 0.3, 30)


@pytest.mark.parametrize(
    "text",
    ["2*exp(-3*s)/(25*s+1)", "exp(-2*s)/(100*s^2+6*s+1)", "0.05*exp(-2*s)/s", "2*exp(-2*s)/(9*s^0.7+1)"],
)
@pytest.mark.parametrize("hold", [8, 90])
def test_a_record_cut_from_a_longer_one(text, hold):
    truth, t = core.parse(text), np.arange(900.0)
    u = np.repeat(np.random.default_rng(3).uniform(-1, 1, 120), hold)[:900, None] + 3 * (t < 392)[:, None]
    y = respond(truth, t, u) + 0.01 * np.random.default_rng(0).standard_normal((900, 1))
    fit = core.identify(t[400:], 40 + u[400:], 20 + y[400:], form="auto")
    assert fit.plant(S) == pytest.approx(truth(S), rel=0.05)
    assert fit.rmse[0] < 0.011
    assert fit.at_rest == (False,) and warns(fit, "initial state was estimated")
    assert fit.operating_point.inputs[0] == pytest.approx(40 + u[400:].mean())


def test_inputs_that_are_switched_on_at_the_first_row():
    truth, t = core.parse("[0.7*exp(-s)/(8*s+1), 0.5*exp(-4*s)/(30*s+1)]"), np.arange(400.0)
    u = np.repeat([[50, 40], [45, 40], [45, 44], [48, 38.0]], 100, axis=0)
    fit = core.identify(t, u, respond(truth, t, u, 0.001), form="auto")
    assert fit.plant.gain() == pytest.approx(truth.gain(), rel=0.03)
    assert fit.u_before.tolist() == [0, 0] and warns(fit, "from 0 at the first row")


def test_the_operating_point_of_a_test_from_rest():
    t = np.arange(200.0)
    u = 30 + 5.0 * (t >= 20)
    y = 70 + respond(core.parse("-2/(9*s+1)"), t, u[:, None] - 30)
    point = core.identify(t, u, y, form="auto").operating_point
    assert (point.inputs, point.input_ranges) == ((30,), ((30, 35),))
    assert [*point.outputs, *point.output_ranges[0]] == pytest.approx([70, 60, 70], abs=1e-3)


def under_control(seed, late=0, dither=0.0, every=1, moves=1):
    """2 exp(-3 s)/(20 s + 1) under PI control, with a drifting load and two changes of the set-point."""
    rng, rows, pole = np.random.default_rng(seed), 1200, np.exp(-1 / 20)
    noise = 0.05 * drifting(rng, rows, 0.98) + 0.01 * rng.standard_normal(rows)
    setpoint, extra = moves * np.repeat([0, 1, 0.3], [50, 550, 600]), dither * prbs(rows, 1, 40)[:, 0]
    u, y, state, integral = np.zeros(rows), np.zeros(rows), 0.0, 0.0
    for k in range(5, rows):
        state = pole * state + 2 * (1 - pole) * u[k - 4]
        y[k] = state + noise[k]
        error = setpoint[k] - y[k - late]
        integral += error / 20
        u[k] = u[k - 1] if k % every else error + integral + extra[k]
    return np.arange(rows), u, y


@pytest.mark.parametrize("how", [{}, {"late": 1}, {"dither": 0.3}, {"every": 4}, {"moves": 0}])
def test_feedback_is_recognised(how):
    assert inputs_under_feedback(Experiment.of(*under_control(0, **how))) == [0]


def test_a_closed_loop_fit_says_so_and_claims_no_fractional_order():
    fit = core.identify(*under_control(1), form="auto")
    assert fit.closed_loop and warns(fit, "closed loop") and fit.fractional == (False,)
    assert fit.elements[0][0].dead_time == pytest.approx(3, abs=1.5)


@pytest.mark.parametrize("plant", ["2*exp(-3*s)/(20*s+1)", "-2*(9*s+1)/(20*s+1)", "3", "0.1/s"])
@pytest.mark.parametrize("signal", ["prbs", "sine", "chirp", "smooth", "white", "step"])
@pytest.mark.parametrize("meter", [0, 0.02])
def test_an_open_loop_is_not_taken_for_a_closed_one(plant, signal, meter):
    rng, t = np.random.default_rng(0), np.arange(1000.0)
    u = {
        "prbs": prbs(1000, 1, 5)[:, 0],
        "sine": np.sin(t / 15).round(3),
        "chirp": np.sin(t**2 / 5000),
        "smooth": lfilter([0.05], [1, -1.7, 0.75], rng.standard_normal(1000)),
        "white": rng.standard_normal(1000),
        "step": 1.0 * (t > 100),
    }[signal]
    y = respond(core.parse(plant), t, u[:, None])[:, 0] + 0.01 * drifting(rng, 1000, 0.9)
    assert inputs_under_feedback(Experiment.of(t, u + meter * rng.standard_normal(1000), y)) == []


@pytest.mark.parametrize(("text", "limit"), [("0.1*exp(-4*s)/s", 12), ("30*exp(-4*s)/(400*s+1)", 6)])
def test_samples_at_a_limit_are_left_out(text, limit):
    truth, t = core.parse(text), np.arange(300.0)
    u = 1.0 * (t >= 20)[:, None]
    y = np.minimum(respond(truth, t, u), limit) + 0.003 * np.random.default_rng(0).standard_normal((300, 1))
    fit = core.identify(t, u, y, form="auto")
    assert warns(fit, "looks like a limit") and fit.plant(S) == pytest.approx(truth(S), rel=0.05)


@pytest.mark.parametrize("text", ["0.1/s", "1/(20*s+1)", "1/(400*s^2+30*s+1)", "1/(6*s+1)^12", "exp(-9*s)"])
@pytest.mark.parametrize("until", [80, 999])
@pytest.mark.parametrize("noise", [0, 0.007])
def test_settling_is_no_limit(text, until, noise):
    t = np.arange(400.0)
    u = 1.0 * ((t >= 20) & (t < until))[:, None]
    test = Experiment.of(t, u, respond(core.parse(text), t, u, noise))
    assert without_limited_rows(test) is test
