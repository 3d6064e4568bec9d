import numpy as np
import pytest

from core import InputError
from core.models import parse
from core.simulation import Noise, closed_loop, metrics
from tests.reference import cases, times

T = np.linspace(0, 30, 601)


def stepped(pole, dead, kp, ki, limit, tracking=0.0, changes=((0, 1),)):
    """exp(-dead s)/(s - pole) under a clamped PI controller, by Euler steps of 0.25 ms."""
    h, y, integral = 2.5e-4, 0.0, 0.0
    ys, us = [], []
    for k in range(120_001):
        error = sum(size for time, size in changes if k * h >= time) - y
        v = kp * error + integral
        ys.append(y)
        us.append(min(max(v, limit[0]), limit[1]))
        integral += h * (ki * error + tracking * (us[-1] - v))
        y += h * (pole * y + (us[k - round(dead / h)] if k >= round(dead / h) else 0))
    return np.array(ys[::200]), np.array(us[::200])


def test_reference():
    (case,) = cases("saturation")
    run = closed_loop(
        parse(case["plant"]), parse(case["controller"]), times(case), case["setpoints"], case["limits"]
    )
    assert np.abs(run.y[case["rows"]] - case["y"]).max() <= 1e-3
    assert run.u[:, 0].max() == 0.2


@pytest.mark.parametrize(
    ("pole", "dead", "kp", "ki", "limit", "changes"),
    [
        (-1, 0.5, 1.5, 1, (0, 1.1), ((0, 1), (15.013, -0.9))),  # a heater: it cannot cool
        (0, 0, 3, 2, (-0.3, 0.3), ((0, 1),)),
        (0.2, 0.1, 3, 1, (-0.8, 0.8), ((0, 1),)),  # an unstable plant, held
        (-1, 1, 6, 1, (-2, 2), ((0, 1),)),  # an unstable loop, in a limit cycle
    ],
)
def test_against_small_time_steps(pole, dead, kp, ki, limit, changes):
    plant, controller = parse(f"exp(-{dead}*s)/(s-{pole})"), parse(f"{kp}+{ki}/s")
    run = closed_loop(plant, controller, T, [(0, *change) for change in changes], [limit])
    y, _ = stepped(pole, dead, kp, ki, limit, changes=changes)
    assert np.abs(run.y[:, 0] - y).max() <= 3e-3 * np.abs(y).max()
    assert limit[0] <= run.u.min() and run.u.max() <= limit[1]


def test_anti_windup_is_back_calculation_with_the_integral_time():
    plant, controller = parse("1/(s+1)"), parse("50+5/s")
    run = closed_loop(plant, controller, T, limits=[(0, 1.1)], anti_windup=True)
    assert np.abs(run.y[:, 0] - stepped(-1, 0, 50, 5, (0, 1.1), tracking=0.1)[0]).max() <= 1e-3


@pytest.mark.parametrize("index", [0, 1, 3, 5, 7])
def test_anti_windup_shortens_the_recovery_of_every_structure(index):
    case = cases("closed_loop")[index]
    plant, controller, end = parse(case["plant"]), parse(case["controller"]), 4 * case["end"]
    needed = np.linalg.solve(plant.gain(), [1, 0])
    limits = [(-0.6 * abs(u) - 1e-3, 0.6 * abs(u) + 1e-3) for u in needed]
    arguments = plant, controller, np.linspace(0, end, 1001), [(0, 0, 1), (0, end / 2, -0.8)], limits
    plain, unwound = (closed_loop(*arguments, anti_windup=on) for on in (False, True))
    late = [np.abs(run.r - run.y)[500:].sum() for run in (plain, unwound)]
    assert late[1] < 0.7 * late[0]
    assert np.abs(unwound.r - unwound.y)[-1].max() < 0.05


def test_limits_that_are_never_reached_change_nothing():
    arguments = parse("exp(-s)/(3*s^0.7+1)"), parse("1+0.4/s"), np.linspace(0, 30, 2001)
    noise = Noise((0.05,))
    free = closed_loop(*arguments, noise=noise)
    limited = closed_loop(*arguments, limits=[(None, 9)], noise=noise, anti_windup=True)
    np.testing.assert_allclose(limited.y, free.y, atol=1e-5)
    assert metrics(limited).variation == pytest.approx(metrics(free).variation, rel=1e-4)


@pytest.mark.parametrize(
    ("dead", "controller", "start", "end", "points"),
    [
        (0, "5", 5.03, 100, 1001),
        (0, "5", 7.77, 100, 1001),
        (0, "5", 10 / 3, 600, 601),
        (0.5, "2+0.5/s", 10, 100, 1000),
        (0.37, "1.5*exp(-0.123s)*(1+0.3/s)", 0, 30, 31),
        (0.2, "1+0.4/s+0.2*s^0.5", 1.01, 30, 601),
    ],
)
def test_a_jump_between_samples_is_clipped_at_its_own_time(dead, controller, start, end, points):
    """The input goes to its limit and stays, so the output is the plant's own step response."""
    t, controller = np.linspace(0, end, points), parse(controller)
    run = closed_loop(parse(f"exp(-{dead}*s)/(s+1)"), controller, t, [(0, start, 1)], [(-0.3, 0.3)])
    exact = -0.3 * np.expm1(-np.maximum(t - start - dead - controller[0, 0].delay, 0))
    assert np.abs(run.y[:, 0] - exact).max() <= min(1e-3, 0.3 * (2 * run.error + 1e-5))


@pytest.mark.slow
def test_a_brief_touch_of_the_limit_is_not_lost_on_a_long_run():
    arguments = parse("exp(-0.2s)/(1-2s)"), parse("-3-0.5/s")
    short, long = (closed_loop(*arguments, np.arange(n), [(0, 0, 0.5)], [(-1.5, 1.5)]).y for n in (11, 1001))
    np.testing.assert_allclose(long[:11], short, atol=5e-4)


def test_a_plant_that_escapes_its_limits_is_said_to():
    with pytest.raises(InputError, match="runs away from about time"):
        closed_loop(parse("1/(s-1)"), parse("3+1/s"), np.arange(2001), [(0, 0, 2)], [(-1, 1)])


def test_a_controller_that_cancels_the_plant_exactly_leaves_no_spike():
    plant, controller = parse("1.0888*exp(-s)/(1.4302s+1)"), parse("(1.4302s+1)/1.0888/(s+1-exp(-s))")
    arguments = [(0, 0, 1)], [(-1, 0.9)]
    coarse, fine = (
        closed_loop(plant, controller, np.linspace(0, 100, n), *arguments, anti_windup=True).y
        for n in (1001, 20_001)
    )
    np.testing.assert_allclose(coarse, fine[::20], atol=3e-4)


@pytest.mark.parametrize("controller", ["1+0.5/s", "1+0.5/s^0.9+0.3s/(0.003s+1)"])
def test_a_heater_that_is_asked_to_cool_leaves_its_output_at_rest(controller):
    run = closed_loop(parse("exp(-0.37s)/(s^0.7+1)"), parse(controller), T, [(0, 1.234, -1)], [(0, 1)])
    assert np.abs(run.y).max() <= 1e-9


@pytest.mark.parametrize("start", [0, 9.507, 9.4961, 9.501])
@pytest.mark.parametrize(
    ("kd", "lag", "echo"), [(0.1, 0.003, 0), (0.1, 0.0005, 0), (0.1, 0.001, 0.3137), (0.012, 0.0002, 0.3137)]
)
def test_a_kick_that_is_briefer_than_a_cell_is_clipped(start, kd, lag, echo):
    """Until the feedback arrives, the output is the lag's response to the clipped step response of C."""
    controller = parse(f"(0.1+0.05/s+{kd}s/({lag}s+1))*(1+exp(-{echo}s))/2")
    run = closed_loop(parse("exp(-s)/(s+1)"), controller, T, [(0, start, 1)], [(-1, 1)])
    since = (np.arange(400_000) + 0.5) / 400_000
    demand = sum(
        (x > 0) * (0.1 + 0.05 * x + kd / lag * np.exp(-np.abs(x) / lag)) / 2 for x in (since, since - echo)
    )
    exact = np.exp(-since) * np.cumsum(np.minimum(demand, 1) * np.exp(since)) / len(since)
    early = start + 2 >= T
    miss = run.y[early, 0] - np.interp(T[early] - start - 1, since, exact, left=0)
    assert np.abs(miss).max() <= 2e-3 * run.y.max()


def test_an_integrating_plant_is_as_exact_on_a_long_run():
    plant, controller = parse("exp(-0.2s)/s"), parse("1+0.3/s")
    run = closed_loop(plant, controller, np.linspace(0, 3000, 6001), limits=[(-0.4, 0.4)])
    y, _ = stepped(0, 0.2, 1, 0.3, (-0.4, 0.4))
    assert np.abs(run.y[:61, 0] - y[::10]).max() <= 2e-3 * y.max()


def test_an_unstable_controller_pins_its_input_and_cannot_blow_up_a_stable_plant():
    arguments = parse("exp(-s)/(s+1)"), parse("0.5*(s+1)/(s-1)")
    t = np.linspace(0, 12, 121)
    run = closed_loop(*arguments, t, limits=[(-0.4, 0.4)])
    assert run.stable is False
    np.testing.assert_allclose(run.y[:, 0], -0.4 * np.expm1(-np.maximum(t - 1, 0)), atol=1e-4)
    for end in (50, 5000):
        with pytest.raises(InputError, match="End the run near time 6"):
            closed_loop(*arguments, np.linspace(0, end, 121), limits=[(-0.4, 0.4)])


def test_a_limit_cycle_that_holds_an_unstable_plant():
    arguments = parse("exp(-0.5s)/(s-0.1)"), parse("8")
    run = closed_loop(*arguments, T, limits=[(-1, 1)])
    y, _ = stepped(0.1, 0.5, 8, 0, (-1, 1))
    assert run.stable is False
    assert np.abs(run.y[:, 0] - y).max() <= 1e-2 * y.max()  # the small steps' own phase drifts by half that
