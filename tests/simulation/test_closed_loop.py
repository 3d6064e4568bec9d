import math

import numpy as np
import pytest

from core import InputError
from core.models import TransferMatrix, parse
from core.models.catalogue import CATALOGUE
from core.simulation import Event, Loop, Noise, closed_loop, metrics
from tests.models.test_algebra import random_plant
from tests.reference import cases, times

LAG, INTEGRAL = parse("1/(s+1)"), parse("(s+1)/s")  # together, y = r/(s + 1)
T = np.linspace(0, 20, 2001)


@pytest.mark.parametrize("case", cases("closed_loop"), ids=lambda case: case["name"])
def test_reference(case):
    run = closed_loop(parse(case["plant"]), parse(case["controller"]), times(case), case["setpoints"])
    assert run.stable is True
    assert np.abs(run.y[case["rows"]] - case["y"]).max() <= 1e-4
    assert np.abs(run.u[case["rows"]] - case["u"]).max() <= 1e-3 * np.abs(case["u"]).max()
    assert metrics(run).iae.sum() == pytest.approx(case["iae"], rel=5e-3)
    assert metrics(run).itae.sum() == pytest.approx(case["itae"], rel=5e-3)


@pytest.mark.parametrize(
    ("gain", "order"), [(0.5, 1), (2.5, 1), (0.6, 0.5), (0.7, 0.1), (1.5, 0.6), (0.9, 0)]
)
def test_delayed_integrator_loop_by_the_method_of_steps(gain, order):
    """With L = k exp(-s)/s^a, y is the sum of -(-k)^n (t - n)^(a n) / Gamma(a n + 1)."""
    t = np.linspace(0, 12, 1201)
    exact = -sum(
        (-gain) ** n
        * (t >= n - 1e-9)
        * np.maximum(t - n, 0).round(12) ** (order * n)
        / math.gamma(order * n + 1)
        for n in range(1, 13)
    )
    run = closed_loop(parse(f"exp(-s)/s^{order}"), parse(str(gain)), t)
    assert np.abs(run.y[:, 0] - exact).max() <= 1e-4 * np.abs(exact).max()
    assert np.abs(run.u[:, 0] - gain * (1 - exact)).max() <= 1e-4 * gain * np.abs(exact).max()
    assert not run.y[t < 1].any()


@pytest.mark.parametrize("size", [2, 3, 6])
def test_random_plants_against_a_plain_fourier_series(size):
    """The integral of y is smooth enough for a brute-force Bromwich sum."""
    plant = random_plant(np.random.default_rng(size), size)
    controller = TransferMatrix(np.linalg.inv(plant.gain())) * parse("0.05+0.02/s^0.9")[0, 0]
    t = np.linspace(0, 40, 8001)
    run = closed_loop(plant, controller, t, [(size - 1, 0, 1)])
    s = 0.2 + 2j * np.pi / 80 * np.arange(8000)
    loop = plant(s) @ controller(s)
    transform = np.linalg.solve(np.eye(size) + loop, loop)[:, :, -1] / s[:, None] ** 2
    area = np.fft.irfft(transform, 16000, axis=0)[:4001] / t[1] * np.exp(0.2 * t[:4001, None])
    own = (np.cumsum(run.y, axis=0) - run.y / 2)[:4001] * t[1]
    assert np.abs(own - area).max() <= 1e-4 * np.abs(area).max()


@pytest.mark.parametrize("end", [10, 100, 1000])
def test_an_unstable_loop_is_drawn_growing_however_long_the_horizon(end):
    t = np.linspace(0, end, 501)
    run = closed_loop(parse("1/(s-1)"), parse("0.5"), t)
    assert run.stable is False
    np.testing.assert_allclose(run.y[:, 0], np.expm1(t / 2), rtol=1e-4, atol=1e-5)


def test_a_stabilised_plant_and_a_hidden_pole():
    t = np.linspace(0, 100, 501)
    np.testing.assert_allclose(
        closed_loop(parse("1/(s-1)"), parse("2"), t).y[:, 0], -2 * np.expm1(-t), atol=1e-5
    )
    hidden = closed_loop(parse("1/(s-1)"), parse("(s-1)/s"), t)
    assert hidden.stable is False
    np.testing.assert_allclose(hidden.y[:, 0], -np.expm1(-t), atol=1e-5)
    upset = closed_loop(parse("1/(s-1)"), parse("(s-1)/s"), t, loads=[(0, 80, 1)])
    np.testing.assert_allclose(
        upset.y[:, 0], -np.expm1(-t) + np.sinh(np.maximum(t - 80, 0)), rtol=1e-4, atol=1e-5
    )


def test_a_weak_narrow_resonance_is_drawn_growing():
    case = cases("stability")[10]
    y = closed_loop(parse(case["plant"]), parse(case["controller"]), np.linspace(0, 8000, 4001)).y[:, 0]
    assert np.abs(y[-400:]).max() > 100


def test_an_unfiltered_derivative():
    """L = 0.5 exp(-s) (1 + 1/s) here, so y jumps at every whole time, and u holds impulses."""
    t = np.linspace(0, 30, 3001)
    run = closed_loop(parse("exp(-s)/(s+1)"), parse("1+0.5/s+0.5*s"), t)
    np.testing.assert_allclose(run.y[100:200, 0], 0.5 + 0.5 * t[:100], atol=1e-5)
    np.testing.assert_allclose(run.u[:100, 0], 1 + 0.5 * t[:100], atol=1e-3)
    assert run.stable and run.y[-1, 0] == pytest.approx(1, abs=1e-3)


def test_an_output_without_a_loop_does_not_stretch_the_horizon():
    assert Loop(parse("[1/(s+1); 2/(s^0.5+1)]"), parse("[(s+1)/s, 0]")).settling() == 5


def test_ramps_sinusoids_and_loads():
    x = np.maximum(T - 2, 0)
    ramp = closed_loop(LAG, INTEGRAL, T, [Event(0, 2, 3, "ramp", 100)])
    np.testing.assert_allclose(ramp.y[:, 0], 0.03 * (x + np.expm1(-x)), atol=1e-6)
    np.testing.assert_allclose(ramp.r[:, 0], 0.03 * x)
    w = 2 * np.pi / 0.05
    sine = closed_loop(LAG, INTEGRAL, T, [Event(0, 2, 1, "sine", 0.05)])
    exact = (np.sin(w * x) - w * np.cos(w * x) + w * np.exp(-x)) / (1 + w**2)
    np.testing.assert_allclose(sine.y[:, 0], exact, atol=1e-6)
    load = closed_loop(LAG, INTEGRAL, T, [], loads=[(0, 2, 1)])
    np.testing.assert_allclose(load.y[:, 0], x * np.exp(-x), atol=1e-6)


def test_noise_is_filtered_by_the_loop():
    run = closed_loop(LAG, INTEGRAL, T, [], noise=Noise((0.1,), seed=3))
    draws, y = 0.1 * np.random.default_rng(3).standard_normal(501), [0.0]
    for held in draws[:-1]:
        y.append(-held + (y[-1] + held) * np.exp(-0.04))
    np.testing.assert_allclose(run.y[::4, 0], y, atol=1e-6)


def test_figures_of_a_first_and_a_second_order_loop():
    first = metrics(closed_loop(LAG, INTEGRAL, T, [(0, 5, -2)]))
    assert (first.iae[0], first.ise[0], first.itae[0]) == pytest.approx((2, 2, 12), rel=1e-3)
    assert first.variation[0] == pytest.approx(2, rel=1e-3)
    assert vars(first.steps[0]) == pytest.approx(
        {"overshoot": 0, "rise_time": math.log(9), "settling_time": math.log(20)}, abs=1e-3
    )
    second = metrics(closed_loop(LAG, parse("1/s"), T))
    assert second.steps[0].overshoot == pytest.approx(100 * math.exp(-math.pi / math.sqrt(3)), abs=1e-2)
    assert metrics(closed_loop(LAG, parse("0.05/s"), T)).steps[0].settling_time is None


@pytest.mark.parametrize(("case", "overshoot", "interaction"), [(4, 6.2, 0.292), (5, 7.5, 0.157)])
def test_quadruple_tank_figures(case, overshoot, interaction):
    case = cases("closed_loop")[case]
    found = metrics(
        closed_loop(parse(case["plant"]), parse(case["controller"]), times(case), case["setpoints"])
    )
    assert found.steps[0].overshoot == pytest.approx(overshoot, abs=0.06)
    assert found.interaction == (None, pytest.approx(interaction, abs=6e-4))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"C": parse("[1, 2]")}, "needs a 1×1"),
        ({"C": "1+1/s"}, "parse"),
        ({"setpoints": [(1, 0, 1)]}, "channel 1"),
        ({"setpoints": [(0, -1, 1)]}, "time of 0 or later"),
        ({"setpoints": [0, 0, 1]}, "three finite numbers"),
        ({"limits": [(0, 1), (0, 1)]}, "for each input"),
        ({"limits": [(1, 2)]}, "either side"),
        ({"C": parse("1+s^2"), "limits": [(0, 1)]}, "improper"),
        ({"G": parse("exp(-s)/(s^0.5+1)"), "C": parse("1+s")}, "Filter the derivative"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(InputError, match=message):
        closed_loop(**({"G": LAG, "C": INTEGRAL, "t": T} | arguments))


@pytest.mark.parametrize("gain", [*np.geomspace(1e-6, 0.1, 26), 0.0199, 0.0201, 2e-4, -0.019])
def test_a_weak_loop_moves_an_unstable_pole_only_a_little(gain):
    t = np.linspace(0, 8, 81)
    run = closed_loop(parse("1/(s-1)"), TransferMatrix([[gain]]), t)
    assert run.verdict.poles == 1
    np.testing.assert_allclose(run.y[1:, 0], gain * np.expm1((1 - gain) * t[1:]) / (1 - gain), rtol=1e-5)


def test_a_derivative_does_not_send_the_inversion_to_its_finest_grids():
    """What is left out of y is magnified in u, and a wider low band is no cure for that."""
    plant = parse(CATALOGUE["wood-berry-0.9"].text)
    pids = "[0.747*(0.378s + 1 + 0.163/s)/(0.0349s + 1), 0; 0, -0.103*(1.67s + 1 + 0.186/s)/(0.0842s + 1)]"
    found = Loop(plant, parse(pids)).respond(np.linspace(0, 180, 3001), parse("[1; exp(-60s)]"))
    assert found.bins <= 8192 and found.error < 3e-5
