"""The choice of a form, and the verdict on fractional orders, on simulated records."""

import numpy as np
import pytest
from scipy import signal

import core
from core.identification import Experiment, FittedElement, Settings, estimate, prbs, respond
from core.models import FORMS, named_numbers, parse

from .cases import drifting, warns

PLANTS = {
    "dead-time": "2*exp(-3*s)",
    "first-order": "2*exp(-3.1*s)/(10*s+1)",
    "second-order": "-1.5*exp(-2*s)/(25*s^2+2.5*s+1)",
    "repeated-lag": "2*exp(-s)/(3*s+1)^5",
    "lead-lag": "2*(4*s+1)*exp(-2*s)/(10*s+1)",
    "second-order-zero": "2*(1-6*s)*exp(-s)/((10*s+1)*(3*s+1))",
    "third-order": "2*exp(-s)/((9*s^2+1.5*s+1)*(10*s+1))",
    "third-order-zero": "2*(1-8*s)*exp(-s)/((9*s^2+1.5*s+1)*(10*s+1))",
    "integrator": "0.1*exp(-3*s)/s",
    "integrator-lag": "0.1*exp(-s)/(s*(6*s+1))",
    "integrator-zero": "0.1*(1-8*s)*exp(-s)/(s*(4*s+1))",
    "fractional": "2*exp(-2*s)/(4*s^0.6+1)",
    "two-term": "2*exp(-1.5*s)/(20*s^1.7+4*s^0.6+1)",
}
T = np.arange(500) * 0.25
STEP = 1.0 * (T >= 5)[:, None]
S = 1j * np.geomspace(0.01, 0.5, 40)


def miss(plant, truth, s=S):
    return np.abs(plant(s) / truth(s) - 1).max()


@pytest.mark.parametrize("name", FORMS)
def test_each_form_is_recognised_and_recovered(name):
    truth = parse(PLANTS[name])
    fit = core.identify(T, STEP, 20 + respond(truth, T, STEP, 0.002), form="auto")
    assert fit.elements[0][0].form == fit.choices[0, 0].chosen == name
    assert miss(fit.plant, truth) < 0.05
    assert fit.fractional == (FORMS[name].is_fractional,)
    assert fit.at_rest == (True,) and not fit.closed_loop

    # The form's expression, its text and its quick step response are one model.
    element = fit.elements[0][0]
    text = FORMS[name].text(element)
    assert len(named_numbers(text)) == FORMS[name].size and miss(parse(text), fit.plant) < 5e-3
    exact = core.step(parse(element.model.undelayed().text()), T)[1:, 0, 0]
    assert element.gain * element.dynamics(T[1:]) == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize("integrators", [0, 1])
@pytest.mark.parametrize(("lag", "third"), [(4, 0), (4, 2), (4 + 1e-9, 2), (0.2, 5), (50, 1e-3)])
def test_equal_and_distant_poles_against_scipy(lag, third, integrators):
    element = FittedElement(1, lag, 1, 0, 4, 2, third, -3, 1, integrators, "third-order-zero")
    below = np.polymul(np.polymul([4, lag, 1], [third, 1]), [1] + [0] * integrators)
    expected = signal.step(([-3, 1], np.trim_zeros(below, "f")), T=T)[1]
    assert element.dynamics(T) == pytest.approx(expected, abs=2e-4)


@pytest.mark.parametrize(("time", "size"), [(1e-6, 1e9), (1e5, 1e-6)])
def test_the_choice_does_not_depend_on_units(time, size):
    truth = parse(PLANTS["second-order-zero"])
    fit = core.identify(T * time, STEP + 7, size * respond(truth, T, STEP, 0.002), form="auto")
    assert fit.plant(S / time) / size == pytest.approx(truth(S), rel=0.03)


@pytest.mark.slow
def test_each_element_gets_its_own_form():
    truth = parse(f"[{PLANTS['second-order']}, {PLANTS['fractional']}, 0]")
    t, u = np.arange(900) * 0.5, np.vstack([np.zeros((10, 3)), prbs(890, 3, 30)])
    fit = core.identify(t, u, respond(truth, t, u, 0.003), form="auto")
    assert [element.form for element in fit.elements[0][:2]] == ["second-order", "fractional"]
    assert fit.plant[0, 2].is_zero and fit.fractional == (True,)


@pytest.mark.slow
def test_a_long_prbs_record_reaches_the_noise():
    truth = parse("exp(-41*s)/(9*s^2+0.6*s+1)")
    t, u = np.arange(10_000) * 0.25, np.tile(prbs(1240, 1, 10), (9, 1))[:10_000]
    noise, seen = 0.1 * np.random.default_rng(0).standard_normal((len(t), 1)), []
    y = respond(truth, t, u) + noise
    fit = core.identify(t, u, y, 0, "auto", progress=lambda share, text: seen.append(share))
    assert fit.rmse[0] < 1.001 * noise.std() and miss(fit.plant, truth) < 0.02
    assert len(seen) > 10 and seen == sorted(seen)


@pytest.mark.slow
def test_ordinary_plants_are_seldom_called_fractional():
    """Random lags, zeros and ringing, under white and drifting noise. The benchmark has more of them."""
    from benchmarks.identify import ordinary_test

    verdicts = [core.identify(*ordinary_test(seed), form="auto").fractional[0] for seed in range(21)]
    assert np.mean(verdicts) < 0.05


def test_two_lags_do_not_pass_for_a_fractional_order_in_the_default_fit():
    fit = core.identify(T, STEP, respond(parse("5/((10*s+1)*(4*s+1))"), T, STEP, 0.001))
    assert fit.elements[0][0].order > 1.05 and fit.fractional == (False,)
    assert "“Second order” fits better" in fit.verdicts[0]


@pytest.mark.slow
def test_a_named_form_with_a_fixed_value():
    y = respond(parse(PLANTS["second-order-zero"]), T, STEP, 0.002)
    element = core.identify(T, STEP, y, form="second-order-zero", fixed={"L": 1}).elements[0][0]
    assert element.dead_time == 1 and "dead_time" not in element.intervals
    assert element.intervals["zero_time"][0] < -6 < element.intervals["zero_time"][1] < -5.8
    assert core.identify(T, STEP, y, form="auto", fixed={"α": 0.9}).elements[0][0].order == 0.9


def test_a_dead_time_that_could_be_zero_is_zero():
    fit = core.identify(T, STEP, respond(parse("2/(10*s+1)"), T, STEP, 0.01), form="auto")
    assert fit.elements[0][0].dead_time == 0 and fit.elements[0][0].intervals["dead_time"][1] < 0.5


def test_a_lag_beyond_the_record_is_no_finding():
    y = respond(parse("50/(3000*s+1)"), T, STEP, 0.02)
    assert core.identify(T, STEP, y, form="auto").elements[0][0].form == "integrator"
    assert "time_constant" in core.identify(T, STEP, y, form="first-order").elements[0][0].undetermined


@pytest.mark.parametrize("form", ["second-order", "second-order-zero", "third-order"])
def test_srivc_of_higher_order_under_coloured_noise(form):
    truth, t, u = parse(PLANTS[form]), np.arange(1500) * 0.5, prbs(1500, 1, 10)
    y = respond(truth, t, u)[:, 0] + 0.03 * drifting(np.random.default_rng(0), len(t), 0.8)
    fit = estimate(Experiment.of(t, u, y, 0), "srivc", Settings(srivc_form=form))
    assert miss(fit.plant, truth) < 0.05 and fit.title == f"{FORMS[form].title}, SRIVC"


def test_an_unknown_form_lists_the_known_ones():
    with pytest.raises(core.InputError, match=r"auto, .*second-order"):
        core.identify(T, STEP, STEP, form="second order")


def test_one_figure_of_fit():
    y = respond(parse(PLANTS["first-order"]), T, STEP, 0.3)[:, 0]
    y[400:] += 1
    fit = estimate(Experiment.of(T, STEP, y), "first-order", Settings(validation=0.2))
    assert fit.r2[0] == pytest.approx(1 - fit.mse[0] / y[:400].var())
    assert fit.validation_r2[0] == pytest.approx(1 - fit.validation_mse[0] / y[400:].var())
    assert warns(fit, f"only {np.floor(1e4 * fit.r2[0]) / 100:g} %")
