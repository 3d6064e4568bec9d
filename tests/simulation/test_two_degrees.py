"""u = Cr r - Cy y, against closed forms and against small steps in time."""

import numpy as np
import pytest

from core import InputError, closed_loop, parse, step
from core.models import TransferMatrix
from core.simulation import Event, Loop, Noise, metrics

T = np.linspace(0, 30, 301)
s = parse("s")


def stepped(pole, kp, ki, weight, limit, tracking):
    """exp(-s/2)/(s - pole) under a weighted, clamped PI controller and a load, by Euler steps."""
    h, y, integral, ys, us, pushed = 5e-4, 0.0, 0.0, [], [], [0.0] * 1000
    for k in range(60_001):
        v = kp * (weight - y) + integral
        ys.append(y)
        us.append(min(max(v, limit[0]), limit[1]))
        pushed.append(us[-1] + 0.1 * (k >= 30_000))
        integral += h * (ki * (1 - y) + tracking * (us[-1] - v))
        y += h * (pole * y + pushed[k])
    return np.array(ys[::200]), np.array(us[::200])


@pytest.mark.parametrize("anti_windup", [False, True])
@pytest.mark.parametrize(
    ("pole", "weight", "limit"),
    [(-0.2, 0.5, (-9, 9)), (-0.2, 0.5, (-1, 0.3)), (0, 0, (-0.15, 0.15)), (0.1, 0.3, (-0.4, 0.2))],
)
def test_a_weighted_pi_controller_with_a_load_and_limits(pole, weight, limit, anti_windup):
    G, Cy, Cr = parse("exp(-0.5*s)") / (s - pole), 0.9 + 0.25 / s, 0.9 * weight + 0.25 / s
    run = closed_loop(G, Cy, T, limits=[limit], loads=[(0, 15, 0.1)], anti_windup=anti_windup, reference=Cr)
    tracking = 0.25 / abs(Cy(1j * Loop(G, Cy).crossovers)).item()
    y, u = stepped(pole, 0.9, 0.25, weight, limit, tracking * anti_windup)
    assert run.stable
    assert np.abs(run.y[:, 0] - y).max() < 2e-3 > np.abs(run.u[:, 0] - u).max()


@pytest.mark.parametrize("scale", [1e-4, 1, 1e5])
def test_closed_form_on_a_long_run(scale):
    """1/s under 2 + 1/s with no weight is 1/(s + 1)^2. Cr r and Cy y each grow to 3000."""
    t, z = np.linspace(0, 3000, 6001), s * scale
    run = closed_loop(1 / z, 2 + 1 / z, t * scale, reference=1 / z)
    assert run.y[:, 0] == pytest.approx(1 - (1 + t) * np.exp(-t), abs=3e-5)
    assert run.u[:, 0] == pytest.approx(t * np.exp(-t), abs=3e-5)


def test_metrics_ramps_and_the_horizon_follow_the_set_point_path():
    t = np.linspace(0, 30, 3001)
    assert metrics(closed_loop(1 / s, 2 + 1 / s, t, reference=1 / s)).iae == pytest.approx([2], rel=1e-4)
    ramp = closed_loop(1 / s, 2 + 1 / s, t, [Event(0, 0, 40, "ramp", 40)], reference=1 / s)
    assert ramp.y[:, 0] == pytest.approx(t - 2 + (t + 2) * np.exp(-t), abs=1e-3)
    assert Loop(1 / s, 2 + 1 / s, 1 / (s * (100 * s + 1))).settling() >= 400


@pytest.mark.parametrize("limits", [None, [(-0.4, 0.4), (-0.05, 0.05)]])
def test_a_set_point_filter_behind_a_decoupler_is_a_filtered_set_point(limits):
    G = parse("[12.8*exp(-s)/(16.7*s+1), -18.9*exp(-3*s)/(21*s+1); 6.6*exp(-7*s)/(10.9*s+1), -19.4/(14*s+1)]")
    C = parse("[1, 1.48*exp(-2*s); 0.34*exp(-4*s), 1]") @ parse("[0.4+0.04/s^0.9, 0; 0, -0.08-0.012/s^1.1]")
    options = {"limits": limits, "anti_windup": True, "noise": Noise((0.01, 0.01)), "loads": [(1, 9, 0.02)]}
    ramp = Event(0, 0, 1, "ramp", 4)
    run = closed_loop(G, C, T, [(0, 0, 1)], reference=C * ramp.block(), **options)
    same = closed_loop(G, C, T, [ramp], **options)
    assert run.stable and np.abs(run.y - same.y).max() < 2e-4 > np.abs(run.u - same.u).max()


@pytest.mark.parametrize(
    ("lag", "primary", "filtered"),
    [
        ("1/(4*s^0.8+1)", "2+1/s^0.8", "1/(s+1)"),
        ("1/s", "1", "(5*s+1)/(2*s+1)"),
        ("1/(s-0.5)", "3+2/s", f"({2 * (1.5 * np.e - 1):.17g}*s+1)/(s+1)"),
    ],
)
def test_a_filtered_smith_predictor_follows_its_loop_without_dead_time(lag, primary, filtered):
    lag, primary, filtered, dead = map(parse, (lag, primary, filtered, "exp(-2*s)"))
    Cr = primary / (1 + primary * lag * (1 - filtered * dead))
    run = closed_loop(lag * dead, Cr * filtered, T, reference=Cr)
    demand = primary / (1 + primary * lag)
    assert run.stable
    assert run.y == pytest.approx(step(demand * lag * dead, T)[:, 0], abs=1e-4)
    assert run.u == pytest.approx(step(demand, T)[:, 0], abs=2e-4)


@pytest.mark.parametrize(
    ("feedback", "reference", "stable"),
    [
        ("1+1/s", "0", True),
        ("1+1/s", "1/s^0.5", True),
        ("1+1/s^0.9", "1/s", False),
        ("1", "1/s", False),
        ("1+1/s", "1/(s*(s-1))", False),
        ("1+1/s", "1/(s^2+4)", False),
        ("4*(s+1)/(s-1)", "1/(2*s-2)", True),
        ("4*(s+1)/(s-1)", "1/(s-1)^2", False),
        ("[1/s, 0; 0, 1]", "[1, 0; 0, 1/s]", False),
        ("[1/s, 0; 0, 1]", "[1/s, 2/s; 1, 1]", True),
        ("[4*(s+1)/(s-1), 0; 0, 1]", "[1, 0; 0, 1/(s-1)]", False),
    ],
)
def test_only_shared_poles_are_held_by_the_feedback(feedback, reference, stable):
    Cy = parse(feedback)
    loop = Loop(TransferMatrix.identity(Cy.shape[0]) / (s + 1), Cy, parse(reference))
    assert (loop.feedback_stability.stable, loop.stability.stable) == (True, stable)


def test_an_unstable_set_point_path_grows_as_it_should():
    t = np.linspace(0, 8, 81)
    run = closed_loop(1 / s, parse("1"), t, reference=1 / (s - 1))
    assert run.y[:, 0] == pytest.approx(np.cosh(t) - 1, rel=1e-4, abs=1e-4)
    assert closed_loop(1 / s, parse("1"), t, limits=[(-1, 1)], reference=1 / (s - 1)).u[-1] == 1


def test_a_derivative_on_the_measurement_alone_gives_no_kick():
    run = closed_loop(1 / s**2, 1 + 2 * s, T, reference=parse("1"))
    assert run.u[:, 0] == pytest.approx((1 - T) * np.exp(-T), abs=1e-4)


@pytest.mark.parametrize("reference", [parse("[1, 1]"), parse("1") / parse("exp(-s)"), "1/s"])
def test_a_reference_part_that_does_not_fit_is_refused(reference):
    with pytest.raises(InputError, match="reference part"):
        closed_loop(1 / s, parse("1"), T, reference=reference)
