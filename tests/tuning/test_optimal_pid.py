"""The tuner against the reference designs and the textbook rules, judged by the engine."""

import doctest
import json
import re
from pathlib import Path

import numpy as np
import pytest

import core
from core.models import TransferMatrix
from core.robustness.assessment import assess
from core.stability import loop_stability
from core.tuning.loops import Loops
from core.tuning.optimal_pid import performance, samples, slider, tune, tune_loops, tuning
from core.tuning.optimal_pid.demands import Demands, PeakBound
from core.tuning.optimal_pid.descent import Rated
from core.tuning.optimal_pid.forms import extended

from .blt import blt

REFERENCE = json.loads((Path(__file__).parents[1] / "reference/tuning.json").read_text(encoding="utf-8"))
SEARCHED = [case for case in REFERENCE if "goal" in case]
WOOD_BERRY, LV = REFERENCE[-2]["plant"], REFERENCE[-1]["plant"]
ISP = (
    "[22.89*exp(-0.2*s)/(4.572*s+1), -11.64*exp(-0.4*s)/(1.807*s+1);"
    " 4.689*exp(-0.2*s)/(2.174*s+1), 5.8*exp(-0.4*s)/(1.801*s+1)]"
)
OGUNNAIKE_RAY = (
    "[0.66*exp(-2.6*s)/(6.7*s+1), -0.61*exp(-3.5*s)/(8.64*s+1), -0.0049*exp(-s)/(9.06*s+1);"
    " 1.11*exp(-6.5*s)/(3.25*s+1), -2.36*exp(-3*s)/(5*s+1), -0.01*exp(-1.2*s)/(7.09*s+1);"
    " -34.68*exp(-9.2*s)/(8.15*s+1), 46.2*exp(-9.4*s)/(10.9*s+1),"
    " 0.87*(11.61*s+1)*exp(-s)/((3.89*s+1)*(18.8*s+1))]"
)
KINDS_OF_PLANT = [
    "exp(-s)",
    "1/(s+1)",
    "(s+2)/(s+1)",
    "(1-s)/(s+1)",
    "1/s^2",
    "exp(-s)/s^2",
    "exp(-s)/(s*(20*s+1))",
    "exp(-0.4*s)/(s-1)",
    "1/(s^2+1)",
    "exp(-s)/(s^2+0.1*s+1)",
    "(1-2*s)/(s+1)^3",
    "exp(-s)/(5*s^0.5+1)",
    "-3e6*exp(-2e-4*s)/(1e-3*s+1)",
    LV,
    ISP,
    "[exp(-s)/s, 0.5/(s+1); 0.3*exp(-s)/s, exp(-2*s)/(3*s+1)]",
    "[1/(s-1), 0.5/(s+1); 0.2/(s+2), exp(-s)/(s+1)]",
    "[exp(-s)/(s+1), 5/(s+1); 0, exp(-10*s)/(100*s+1)]",
    "[0.1*exp(-s)/(s+1), 2*exp(-s)/(3*s+1); -exp(-2*s)/(s+1), 0.2/(s+1)]",
]


def behind(text, kind="none", pairing=None):
    plant = core.parse(text)
    return Loops(plant, core.decouple(plant, kind, pairing=pairing))


def simulated_iae(plant, controller, end, loads):
    t, total = np.linspace(0, end, 4001), 0.0
    for k in range(plant.shape[1 if loads else 0]):
        step = [(k, 0.0, 1.0)]
        run = core.closed_loop(plant, controller, t, () if loads else step, loads=step if loads else ())
        total += np.trapezoid(np.abs(run.r - run.y).sum(axis=1), t)
    return total


def dense_peaks(plant, controller):
    s = 1j * np.geomspace(1e-4, 1e5, 60_000)
    sensitivity = np.linalg.inv(np.eye(plant.shape[0]) + plant(s) @ controller(s))
    return [np.linalg.norm(m, 2, axis=(1, 2)).max() for m in (sensitivity, controller(s) @ sensitivity)]


@pytest.mark.parametrize("case", SEARCHED, ids=lambda case: f"{case['form']} {case['plant']}")
def test_it_matches_the_reference_search(case):
    plant = core.parse(case["plant"])
    found = tune(plant, case["form"], "load", case["peak_S"], case["peak_CS"])
    iae = simulated_iae(plant, found.controller, case["end"], loads=True)
    peak_s, peak_cs = dense_peaks(plant, found.controller)
    assert iae <= 1.02 * case["load_iae"]
    assert peak_s <= case["peak_S"] and peak_cs <= case["peak_CS"]
    assert (found.peak_S, found.peak_CS) == pytest.approx((peak_s, peak_cs), rel=0.005)
    assert found.load_iae == pytest.approx(iae, rel=0.02)


@pytest.mark.parametrize("case", REFERENCE[-6:], ids=lambda case: case["form"])
def test_the_figures_of_published_designs(case):
    found = performance(behind(case["plant"]), core.parse(case["controller"]))
    for name in ("peak_S", "peak_CS", "setpoint_iae", "load_iae"):
        assert getattr(found, name) == pytest.approx(case[name], rel=0.01), name


def test_an_unstable_loop_and_an_offset_have_no_finite_iae():
    loops = behind("exp(-s)/s")
    assert performance(loops, core.parse("2")).peak_S == np.inf
    proportional = performance(loops, core.parse("0.3"))
    assert proportional.load_iae == np.inf and proportional.setpoint_iae == pytest.approx(1 / 0.3, rel=0.01)


@pytest.mark.parametrize("form", ["pid", "pi"])
@pytest.mark.parametrize("lag", [0.05, 0.5, 2, 8, 100, 1e4, None])
def test_the_default_keeps_up_with_simc(lag, form):
    plant = core.parse(f"exp(-s)/({lag}*s+1)" if lag else "exp(-s)/s")
    simc = core.parse(f"{lag / 2}*(1+1/({min(lag, 8)}*s))" if lag else "0.5*(1+1/(8*s))")
    found = tune(plant, form)
    assert found.peak_S <= 1.62
    assert simulated_iae(plant, found.controller, 300, True) <= 1.3 * simulated_iae(plant, simc, 300, True)


@pytest.mark.parametrize("text", KINDS_OF_PLANT)
def test_the_default_is_good_and_its_set_point_response_is_calm(text):
    plant = core.parse(text)
    found = tune(plant)
    assert assess(plant, found.controller).level == "good"
    assert all(pid.c == 0 and 0 <= pid.b <= 1 for pid in found.pids)
    follows = (TransferMatrix.identity(plant.shape[0]) + plant @ found.controller).inverse() @ plant
    t = np.linspace(0, 10 * found.setpoint_iae, 1001)
    for k in range(plant.shape[0]):
        assert np.max(core.step((follows @ found.reference).select([k], [k]), t)) < 1.12


def test_the_integral_time_does_not_hide_beyond_the_horizon():
    assert tune(core.parse("1/(s*(s^2+0.2*s+25))")).load_iae < 1


@pytest.mark.parametrize("form", ["pid", "pi"])
@pytest.mark.parametrize("text", [WOOD_BERRY, ISP, OGUNNAIKE_RAY], ids=["Wood-Berry", "ISP", "Ogunnaike-Ray"])
def test_several_loops_beat_blt(text, form):
    loops = behind(text)
    found, rule = tune(loops.plant, form), performance(loops, blt(loops.plant))
    assert found.load_iae < rule.load_iae and found.setpoint_iae < rule.setpoint_iae
    assert found.peak_S < rule.peak_S


def test_given_peaks_of_several_loops_are_in_their_own_units():
    case = REFERENCE[-3]
    plant = core.parse(case["plant"])
    found = tune(plant, "pi", "load", case["peak_S"], case["peak_CS"])
    assert dense_peaks(plant, found.controller) == pytest.approx([case["peak_S"], case["peak_CS"]], rel=0.005)
    assert simulated_iae(plant, found.controller, case["end"], loads=True) < 0.5 * case["load_iae"]


@pytest.mark.parametrize("seed, text", list(enumerate([*KINDS_OF_PLANT[::3], ISP, LV, OGUNNAIKE_RAY])))
def test_the_controller_follows_a_change_of_units(seed, text):
    random, plant = np.random.default_rng(seed), core.parse(text)
    time, (y, u) = 10 ** random.uniform(-3, 3), 10 ** random.uniform(-3, 3, (2, plant.shape[0]))
    slowed = core.parse(re.sub(r"\bs\b", f"({time}*s)", text))
    other = TransferMatrix.diagonal(list(y)) @ slowed @ TransferMatrix.diagonal(list(1 / u))
    form, s = ("pid", "fopid")[seed % 2], 1j * np.geomspace(1e-3, 1e3, 25)
    first, second = tune(plant, form), tune(other, form)
    for a, b in ((first.controller, second.controller), (first.reference, second.reference)):
        np.testing.assert_allclose(b(s / time) * y / u[:, None], a(s), rtol=1e-3)


@pytest.mark.parametrize("text", ["exp(-s)/(100*s+1)", "1/(s+1)", "1/(s+1)^4", "1/(s^0.3+1)", WOOD_BERRY])
@pytest.mark.slow
def test_the_slider_is_smooth_and_monotonic_in_any_order_of_calls(text):
    loops, positions = behind(text), np.linspace(0, 1, 11)
    upwards = [tune_loops(loops, robustness=position) for position in positions]
    for cache in (samples._scaled, slider._solved, tuning._verified):
        cache.cache_clear()
    assert [tune_loops(loops, robustness=position) for position in positions[::-1]] == upwards[::-1]
    found = [performance(loops, pids) for pids in upwards]
    assert (np.diff([own.scaled_iae() for own in found]) > 0).all()
    assert (np.diff([own.scaled_peak_S for own in found]) < 0.005).all()
    steps = np.diff(np.log([pids[0].kp for pids in upwards]))
    assert (steps < 0).all() and (steps > -0.3).all()


@pytest.mark.slow
def test_the_slider_sets_only_the_peak_that_is_not_given():
    plant = core.parse("1/(s+1)^4")
    fast, robust = (tune(plant, peak_S=1.4, robustness=position) for position in (0.1, 0.9))
    assert 1.39 < fast.peak_S <= 1.4 and 1.39 < robust.peak_S <= 1.4 and fast.peak_CS > 3 * robust.peak_CS
    fast, robust = (tune(plant, peak_CS=5, robustness=position) for position in (0.1, 0.9))
    assert max(fast.peak_CS, robust.peak_CS) <= 5 and fast.peak_S > robust.peak_S + 0.4


def test_each_goal_wins_its_own_contest():
    load, balanced, setpoint = (
        tune(core.parse("exp(-s)/(20*s+1)"), goal=goal) for goal in ("load", "balanced", "setpoint")
    )
    assert load.load_iae < balanced.load_iae < setpoint.load_iae
    assert load.setpoint_iae > balanced.setpoint_iae > setpoint.setpoint_iae


@pytest.mark.parametrize("text", ["exp(-s)", "1/(s+1)", "exp(-0.4*s)/(s-1)", "exp(-s)/(5*s^0.5+1)"])
@pytest.mark.parametrize("form", ["pi", "pid"])
def test_a_fractional_form_is_never_worse(text, form):
    plant = core.parse(text)
    for position in (0.5, 0.6):
        integer, fractional = (tune(plant, own, "load", robustness=position) for own in (form, f"fo{form}"))
        assert fractional.load_iae <= integer.load_iae


@pytest.mark.slow
def test_decouplers_are_compared_on_the_plants_own_scale():
    def ranking(text):
        options = {kind: behind(text, kind) for kind in ("none", "static", "inverted")}
        return {kind: performance(own, tune_loops(own)).scaled_iae() for kind, own in options.items()}

    column, rescaled = (
        ranking(WOOD_BERRY),
        ranking(WOOD_BERRY.replace("6.6", "6600").replace("19.4", "19400")),
    )
    assert column["inverted"] < column["none"] < column["static"]
    assert rescaled == pytest.approx(column, rel=0.005)
    ill_conditioned = ranking(LV)
    assert 5 * ill_conditioned["none"] < ill_conditioned["inverted"]


@pytest.mark.parametrize(
    "text, pairing",
    [
        ("[exp(-s)/(s+1), 2/(s+3), 1/(s+1); 1/(s+1), 0.1*exp(-s)/(s+1), -exp(-s)/(s+2)]", [0, 2]),
        ("[exp(-s)/(s+1); 2*exp(-s)/(s+1)]", [None, 0]),
        (WOOD_BERRY, [1, 0]),
    ],
)
def test_any_pairing_and_shape(text, pairing):
    loops = behind(text, pairing=pairing)
    pids = tune_loops(loops)
    assert len(pids) == len(loops.outputs)
    assert loop_stability(loops.plant, loops.whole([pid.expr for pid in pids])).stable


@pytest.mark.parametrize("form", ["fopid", "pidd"])
def test_the_slopes_are_those_of_the_values(form):
    loops = samples.scaled(behind(WOOD_BERRY, "static"))
    bounds = [PeakBound("S", 1.5, plain) for plain in (False, True)]
    bounds += [PeakBound("CS", 2, plain) for plain in (False, True)]
    bounds += [PeakBound("T0", 1, each_loop=True), PeakBound("S", 2, error=loops.errors[-1])]
    demands = Demands("balanced", tuple(bounds))
    with np.errstate(all="ignore"):
        gains = extended(slider.tuned(slider.Request(loops, "pid", "load"), 0.5).gains, form, 0.2)
        direction = 1e-6 * np.random.default_rng(0).normal(size=gains.free.size)
        low, at, high = (
            Rated(loops.coarse, demands, gains.with_free(gains.free + k * direction)) for k in (-1, 0, 1)
        )
        moved = np.concatenate(
            [b.log_ratios - a.log_ratios for a, b in zip(low.peaks, high.peaks, strict=True)]
        )
    assert (high.cost - low.cost) / 2 == pytest.approx(at.slopes[0] @ direction, rel=1e-4)
    np.testing.assert_allclose(moved / 2, at.slopes[1] @ direction, atol=1e-10)


@pytest.mark.parametrize(
    "text, keywords, message",
    [
        ("exp(-3*s)/(s-1)", {}, "No stable PID tuning.*1 unstable pole"),
        ("1/s^2", {"form": "pi"}, "Try the PID form"),
        ("s/(s+1)", {}, "steady-state gain"),
        ("0", {}, "steady-state gain"),
        ("[1/(s+1), 2/(s+1); 1/(s+1), 2/(s+1)]", {}, "singular"),
        ("exp(-0.4*s)/(s-1)", {"peak_S": 1.2}, "nearest has a peak of S of 1.7"),
        ("exp(-s)/(s+1)", {"peak_CS": 0.5}, "nearest has a peak of CS of"),
        ("1/(s+1)", {"form": "pd"}, "form must be one of"),
        ("1/(s+1)", {"goal": None}, "goal must be one of"),
        ("1/(s+1)", {"robustness": 2}, "from 0"),
        ("1/(s+1)", {"robustness": float("nan")}, "from 0"),
        ("1/(s+1)", {"peak_S": 0.9}, "above 1"),
        ("1/(s+1)", {"peak_CS": "10"}, "above 0"),
    ],
)
def test_what_cannot_be_done_says_why(text, keywords, message):
    with pytest.raises(core.InputError, match=message):
        tune(core.parse(text), **keywords)


def test_a_decoupler_that_hides_an_unstable_pole_is_refused():
    with pytest.raises(core.InputError, match="no tuning can mend"):
        tune_loops(behind("[1/(s-1), 0.5/(s+1); 0.2/(s+2), exp(-s)/(s+1)]", "ideal"))


def test_the_example_and_the_printed_result():
    example = doctest.DocTestParser().get_doctest(tune.__doc__, {"core": core}, "tune", "", 0)
    result = doctest.DocTestRunner().run(example)
    assert result.failed == 0 < result.attempted
    assert re.search(r"y2 with u2 +kp -0\.\d+, ti ", repr(tune(core.parse(WOOD_BERRY))))


def test_a_notch_does_not_license_a_huge_gain():
    assert tune(core.parse("(s^2+1)/(s+1)^3")).peak_CS < 100
