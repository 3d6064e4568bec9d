"""The textbook rules and Chuong's baselines, against their sources' examples and closed forms."""

import math

import numpy as np
import pytest

from core import InputError, closed_loop, margins, parse
from core.robustness import peaks
from core.tuning import rules
from core.tuning.half_rule import LagModel, half_rule, step_model

from .cases import designed, plant


def element(text):
    return parse(text)[0, 0]


@pytest.mark.parametrize(
    ("text", "lags", "expected"),
    [
        ("1/((s+1)*(0.2*s+1))", 1, (1, 0.1, 1.1, 0)),
        ("1/(s+1)^4", 1, (1, 2.5, 1.5, 0)),
        ("1/(s+1)^4", 2, (1, 1.5, 1.5, 1)),
        ("(1-2*s)/(s+1)^3", 1, (1, 3.5, 1.5, 0)),
        ("-3*exp(-s)/(6*s^2+5*s+1)", 2, (-3, 1, 3, 2)),
        ("2/(s*(s+1)^2)", 1, (2, 1.5, math.inf, 0)),
        ("2/(s*(s+1)^2)", 2, (2, 0.5, math.inf, 1.5)),
        ("exp(-s)/s^2", 2, (1, 1, math.inf, math.inf)),
    ],
)
def test_the_half_rule(text, lags, expected):
    model = half_rule(element(text), lags)
    assert (model.gain, model.dead_time, model.lag, model.second_lag) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "terms", "series"),
    [
        ("exp(-s)/(100*s+1)", "pi", (50, 8, 0)),
        ("exp(-s)/s", "pi", (0.5, 8, 0)),
        ("exp(-s)/(s+1)", "pi", (0.5, 1, 0)),
        ("1/(s+1)^4", "pi", (0.3, 1.5, 0)),
        ("1/(s+1)^4", "pid", (0.5, 1.5, 1)),
        ("exp(-s)/s^2", "pi", (0.0625, 8, 8)),
    ],
)
def test_simc_starts_at_skogestads_settings(text, terms, series):
    gain, ti, td = series
    (pid,) = designed(text, "simc", terms=terms).pids
    assert (pid.kp, pid.ti, pid.td) == pytest.approx((gain * (1 + td / ti), ti + td, ti * td / (ti + td)))


def test_simc_on_a_pure_dead_time_is_an_integrator():
    assert designed("2*exp(-3*s)", "simc").controller([0.1j])[0, 0, 0] == pytest.approx(1 / 1.2j, rel=1e-3)


@pytest.mark.parametrize(("lag", "dead"), [(1, 1), (10, 1), (0.2, 3)])
def test_amigo_is_its_printed_formula_and_aims_at_a_peak_of_1_4(lag, dead):
    model, T, L = LagModel(2, dead, lag), lag, dead
    pid, pi = rules.amigo(model), rules.amigo(model, False)
    expected = (0.2 + 0.45 * T / L) / 2, (0.4 * L + 0.8 * T) / (L + 0.1 * T) * L, 0.5 * L * T / (0.3 * L + T)
    assert (pid.kp, pid.ti, pid.td) == pytest.approx(expected)
    assert pi.kp == pytest.approx(0.075 + (0.35 - L * T / (L + T) ** 2) * T / (2 * L))
    assert pi.ti == pytest.approx(0.35 * L + 13 * L * T**2 / (T**2 + 12 * L * T + 7 * L**2))
    for found in (pid, pi):
        assert 1.15 < peaks(parse(model.expr.text()), parse(found.expr.text())).S < 1.65


def test_amigo_on_an_integrator():
    pid = rules.amigo(step_model(element("0.5*exp(-2*s)/s")))
    assert (pid.kp, pid.ti, pid.td, pid.b) == pytest.approx((0.45, 16, 1, 0))


@pytest.mark.parametrize(
    ("text", "gain", "period"),
    [
        ("1/(s+1)^3", 8, 2 * math.pi / math.sqrt(3)),
        ("-1e6/(1e3*s+1)^3", -8e-6, 2e3 * math.pi / math.sqrt(3)),
        ("exp(-s)/s", math.pi / 2, 4),
    ],
)
def test_the_ultimate_point(text, gain, period):
    assert rules.ultimate_point(element(text)) == pytest.approx((gain, period), rel=1e-5)
    (pid,) = designed(text, "ziegler-nichols").pids
    assert (pid.kp, pid.ti, pid.td) == pytest.approx((0.6 * gain, period / 2, period / 8), rel=1e-4)


def test_blt_on_wood_berry():
    found = designed("wood-berry", "blt")
    assert found.knobs[0].value == pytest.approx(2.545, abs=2e-3)
    settings = [x for pid in found.pids for x in (pid.kp, pid.ti)]
    assert settings == pytest.approx([0.375, 8.286, -0.0754, 23.61], rel=2e-3)


@pytest.mark.parametrize(
    ("text", "method", "reason"),
    [
        ("1/(s+1)", "ziegler-nichols", "oscillates at no gain"),
        ("1/(s+1)", "amigo", "divides by the dead time"),
        ("1/(s+1)", "filtered-smith", "no dead time to predict"),
        ("1/(s+1)", "garrido", "no gain margin sets its speed"),
        ("exp(-0.1*s)/(s-1)", "simc", "stable or integrates"),
        ("exp(-0.1*s)/(s-1)", "blt", "unstable plant"),
        ("exp(-s)/s^1.5", "simc", "order 1.5"),
        ("3", "simc", "pure gain"),
    ],
)
def test_a_rule_that_does_not_apply_says_why(text, method, reason):
    with pytest.raises(InputError, match=reason):
        designed(text, method)


def test_garrido_on_vinante_luyben():
    model, found = plant("vinante-luyben"), designed("vinante-luyben", "garrido", margin=[3.0, 3.0])
    s = np.array([0.1j, 2j])
    for block, (gain, lag) in zip(found.blocks, [(-0.238, 7), (0.116, 9.2)], strict=False):
        assert block.expr(s) == pytest.approx(gain * (lag * s + 1) / s, rel=2e-3)
    assert pytest.approx(0.4108, abs=5e-4) == peaks(model, found.controller).WT
    t = np.linspace(0, 80, 8001)
    run = closed_loop(model, found.controller, t, [(0, 0, 1), (1, 40, 1)])
    assert np.trapezoid(np.abs(run.r - run.y).sum(axis=1), t) == pytest.approx(4.39, abs=0.02)


def test_garrido_has_its_gain_margin_with_a_second_lag_and_a_zero():
    text = "(1-s)*exp(-s)/((5*s+1)*(2*s+1)*(s+1))"
    loop = parse(text) @ designed(text, "garrido", margin=[4.0]).controller
    assert margins(loop).gain_margin == pytest.approx(4, rel=1e-4)


@pytest.mark.parametrize("text", ["2*exp(-4*s)/(100*s+1)", "0.02*exp(-4*s)/s"])
def test_the_filtered_predictor_follows_as_a_lag_and_forgets_the_slow_pole_after_a_load(text):
    found, t = designed(text, "filtered-smith", tau_c=[3.0], filter=[4.0]), np.linspace(0, 100, 1001)
    run = closed_loop(parse(text), found.controller, t, reference=found.reference)
    assert run.stable
    np.testing.assert_allclose(run.y[:, 0], -np.expm1(-np.maximum(t - 4, 0) / 3), atol=2e-4)
    y = closed_loop(parse(text), found.controller, t, [], loads=[(0, 0, 1)]).y[:, 0]
    assert abs(y[-1]) < 1e-3 * y.max()  # a plain predictor would still have 40 % of it
