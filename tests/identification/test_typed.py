"""Model text fitted to simulated tests, in time and in frequency."""

import numpy as np
import pytest

import core
from core.identification import identify_frequency, prbs, respond

from .cases import lag_response, warns

T = np.arange(300) * 0.4
U = np.append(np.zeros(10), prbs(290, 1, 25))
Y = 5 + lag_response(T, U, -2, 6, 0.8, 1.3) + 0.005 * np.random.default_rng(0).standard_normal(300)
LAG = "K = 1; tau = 2; a = 1; L = 0.5; K*exp(-L*s)/((tau*s)^a + 1)"

OMEGA = np.geomspace(0.02, 6e4, 50)
CELL = "R0 + R1/(T1*s^a1 + 1) + Q/s^b"
TRUTH = {"R0": 0.015, "R1": 0.012, "T1": 0.02, "a1": 0.75, "Q": 0.003, "b": 0.55}


def noisy(response, level=0.003):
    return response * (1 + level * np.random.default_rng(1).standard_normal((len(response), 2)) @ [1, 1j])


IMPEDANCE = noisy(0.015 + 0.012 / (0.02 * (1j * OMEGA) ** 0.75 + 1) + 0.003 / (1j * OMEGA) ** 0.55)


@pytest.mark.slow
def test_named_numbers_are_fitted_from_a_start_of_the_wrong_sign():
    fit = core.identify(T, U, Y, form=LAG)
    truth = {"K": -2, "tau": 6, "a": 0.8, "L": 1.3}
    assert fit.parameters == pytest.approx(truth, rel=0.02) and not fit.warnings
    assert all(np.ptp(fit.numbers[name].interval) < 0.05 * abs(value) for name, value in truth.items())
    assert core.parse(fit.text)([0.1j]) == pytest.approx(fit.plant([0.1j]), rel=1e-4)


def test_numbers_can_be_fixed_and_bounded():
    fit = core.identify(T, U, Y, form=LAG, fixed={"K": -2, "L": 1.3}, bounds={"a": (0.9, None)})
    assert (fit.parameters["K"], fit.numbers["K"].interval) == (-2, None)
    assert fit.parameters["a"] == pytest.approx(0.9, abs=1e-3) and warns(fit, "bound that was set on a")


@pytest.mark.slow
def test_outputs_share_a_number_and_start_in_motion():
    y = respond(core.parse("[2/(7*s+1); -30/(7*s+1)]"), T, U[:, None] + 4 * (T < 18)[:, None], 0.001)
    fit = core.identify(T[50:], U[50:], y[50:], form="a = 1; b = -9; T = 3; [a/(T*s+1); b/(T*s+1)]")
    assert fit.parameters == pytest.approx({"a": 2, "b": -30, "T": 7}, rel=0.01)
    assert fit.at_rest == (False, False)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"form": "1/(s+1)"}, "named numbers"),
        ({"form": LAG, "fixed": ["Z"]}, "no named number Z"),
        ({"form": LAG, "bounds": {"K": (2, 1)}}, "Swap them"),
        ({"form": "K = 1; [K/(s+1), 1]"}, "test needs 1×1"),
        ({"form": "auto", "bounds": {"K": (0, 1)}}, "need model text"),
    ],
)
def test_mistakes_are_named(arguments, words):
    with pytest.raises(core.InputError, match=words):
        core.identify(T, U, Y, **arguments)


def test_an_impedance_from_a_rough_start():
    fit = identify_frequency(OMEGA, IMPEDANCE, "".join(f"{name} = 1; " for name in TRUTH) + CELL)
    assert fit.parameters == pytest.approx(TRUTH, rel=0.03) and fit.error < 0.005 and not fit.warnings


def test_numbers_that_only_act_together_are_not_determined():
    response = noisy(2 / (3j * OMEGA + 1))
    fit = identify_frequency(OMEGA, response, "a = 1; b = 1; T = 1; a*b/(T*s+1)")
    assert [name for name, number in fit.numbers.items() if not number.determined] == ["a", "b"]


@pytest.mark.parametrize(
    ("text", "fractional"), [("-2*(1-4*s)*exp(-s)/(25*s^2+2*s+1)", False), ("2*exp(-s)/(5*s^0.7+1)", True)]
)
@pytest.mark.slow
def test_the_form_of_a_bode_table_is_chosen(text, fractional):
    s = 1j * np.geomspace(0.01, 5, 40)
    fit = identify_frequency(s.imag, noisy(core.parse(text)(s).ravel(), 0.01))
    assert fit.plant(s) == pytest.approx(core.parse(text)(s), rel=0.03) and fit.fractional == (fractional,)


@pytest.mark.slow
def test_a_circuit_is_chosen_for_an_impedance():
    fit = identify_frequency(OMEGA, IMPEDANCE)
    assert fit.title == "1 depressed arc and diffusion" and fit.fractional == (True,)
    assert {name: fit.parameters[name] for name in TRUTH} == pytest.approx(TRUTH, rel=0.03)


@pytest.mark.parametrize(
    ("omega", "response", "words"),
    [
        (OMEGA, IMPEDANCE[1:], "one value for each"),
        (OMEGA, abs(IMPEDANCE), "complex"),
        ([1, 2], [1j, 1j], "from 4"),
    ],
)
def test_bad_spectra_are_named(omega, response, words):
    with pytest.raises(core.InputError, match=words):
        identify_frequency(omega, response)
