"""A PID's three forms, and the nearest plain PID."""

import math

import numpy as np
import pytest

import core
from components.blocks import Table, Text
from components.export import settings, views
from core.examples import EXAMPLES
from core.simulation import Loop
from core.study import Plant, Study
from core.tuning.loops import Loops
from core.tuning.nearest_pid import nearest_pids
from core.tuning.pid import Pid
from core.tuning.pid_forms import ideal_form, is_reverse_acting, series_form

S = np.array([0.01j, 0.3j, 2 + 5j])


@pytest.mark.parametrize("filters_all", [False, True])
@pytest.mark.parametrize(("b", "c"), [(1, 1), (0.4, 0), (1, 0)])
@pytest.mark.parametrize(("ti", "td"), [(10, 1), (10, 0), (math.inf, 2)])
def test_the_series_form_is_the_same_controller(ti, td, b, c, filters_all):
    pid = Pid(3, ti, td, b=b, c=c, filters_all=filters_all)
    own, lag = series_form(pid), 1 / (td / pid.n * S + 1)
    integral = 1 / own.ti / S
    assert own.gain * (1 + integral) * (1 + own.td * S) * lag == pytest.approx(pid.expr(S))
    forward = own.gain * (own.b + integral) * (1 + own.c * own.td * S) * (lag if filters_all or c else 1)
    assert forward == pytest.approx(pid.reference(S))


def test_the_series_form_exists_from_four_derivative_times():
    own = series_form(Pid(0.6, 0.4, 0.1, filters_all=True))
    assert (own.gain, own.ti, own.td) == pytest.approx((0.3, 0.2, 0.2))  # Ziegler and Nichols
    assert series_form(Pid(0.6, 0.39, 0.1, filters_all=True)) is None
    assert series_form(Pid(1, 10, 1, b=0.5, c=0.5)).b is None


def test_a_faceplate():
    """4 % of valve for each degree, with a transmitter of 50 degrees: 25 degrees open it fully."""
    form = ideal_form(Pid(-4, 120, 30))
    assert form.faceplate(100, 50, 1 / 60) == pytest.approx((2, 50, 25, 2, 0.5, 0.5))
    assert form.faceplate(100, None, None) == (None, None, 25, None, None, None)
    assert is_reverse_acting(Pid(4, 1)) and not is_reverse_acting(Pid(-4, 1))


def nearest(plant, controller, reference=None):
    return nearest_pids(Loops(plant, core.decouple(plant, "none")), Loop(plant, controller, reference))


@pytest.mark.parametrize(
    ("plant", "pid"),
    [
        ("exp(-s)/((5*s+1)*(2*s+1))", Pid(3, 6, 1.2, b=0.6, c=0)),
        ("-2e4*exp(-30*s)/(9000*s+1)", Pid(-0.007, 240, b=0.3, c=0)),
        ("exp(-s)/s", Pid(0.45, 9, c=0)),
        ("exp(-0.1*s)/(s-1)", Pid(4, 1.5, c=0)),
        ("exp(-s)/(10*s+1)", Pid(4, math.inf, c=0)),
    ],
)
def test_the_nearest_to_a_pid_is_that_pid(plant, pid):
    (found,) = nearest(core.parse(plant), core.model(1) * pid.expr, core.model(1) * pid.reference)
    assert (found.kp, found.ti, found.td, found.b) == pytest.approx((pid.kp, pid.ti, pid.td, pid.b), rel=0.02)


def test_the_nearest_to_a_predictor_with_little_delay_is_the_imc_rule():
    """Rivera's PI for a lag: Ti = tau, and K = tau / (gain (tau_c + theta))."""
    plant = core.parse("2*exp(-0.5*s)/(10*s+1)")
    (found,) = nearest(plant, core.parse("(10*s+1)/(2*(3*s+1-exp(-0.5*s)))"))
    assert (found.kp, found.ti, found.td) == pytest.approx((10 / 7, 10, 0), rel=0.03)


def test_the_nearest_pids_do_not_depend_on_units():
    plant = core.parse(
        "[3*exp(-s)/(8*s^0.9+1), exp(-2*s)/(9*s+1); exp(-3*s)/(7*s+1), -2*exp(-s)/(5*s^0.8+1)]"
    )
    controller, units = core.parse("[0.8+0.2/s^1.1, 0; 0, -0.7-0.25/s^0.9]"), np.diag([1.0, 1e4])
    own, other = nearest(plant, controller), nearest(units @ plant, controller @ np.linalg.inv(units))
    assert [(p.kp * k, p.ti) for p, k in zip(other, (1, 1e4), strict=True)] == [
        pytest.approx((p.kp, p.ti), rel=0.01) for p in own
    ]


def test_the_card_uses_the_limits_and_the_spans():
    study = Study(plant=Plant(text="-0.5*exp(-20*s)/(200*s+1)")).changed(
        {"exporting.form": "settings", "control.method": "simc", "scenario.actuators.0.low": -40}
    )
    study = settings.set_span(study.changed({"scenario.actuators.0.high": 40}), 20.0, "output", 0)
    blocks = settings.settings(study)
    rows = {row[0]: row[1] for block in blocks if isinstance(block, Table) for row in block.rows}
    assert rows["Proportional band (% of span)"] == pytest.approx(100 * 80 / 20 / rows["Gain K"])
    assert rows["Reset (repeats per minute)"] == pytest.approx(60 / rows["Integral time Ti (s)"])
    assert any(isinstance(block, Text) and block.text.startswith("Direct") for block in blocks)
    assert settings.loss(study) == [] and settings.against_design(study) is None


@pytest.mark.parametrize("method", ["f-sdsp", "inverted-imc"])
@pytest.mark.slow
def test_a_richer_design_is_offered_plain_pids_and_told_their_cost(method):
    study = EXAMPLES["wood-berry"].study().changed({"exporting.form": "settings", "control.method": method})
    assert "more IAE" in views.verdict(study)[0].text or "times the IAE" in views.verdict(study)[0].text
    rows = {row[0]: row[1:] for row in settings.loss(study)[0].rows}
    assert rows["Peak of S"][1] < 2.5 and sum(isinstance(b, Table) for b in settings.settings(study)) == 2
