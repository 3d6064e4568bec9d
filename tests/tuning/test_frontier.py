"""Does fractional pay? The curves against the reference designs, and the sentence against the curves."""

import itertools

import pytest

import core
from components.server.cache import serial
from core.tuning.optimal_pid import frontier, place
from core.tuning.optimal_pid.answer import answer

from .test_optimal_pid import ISP, behind, dense_peaks, simulated_iae

OSCILLATORY = "9/((s+1)*(s^2+2*s+9))"


@pytest.fixture(scope="module")
def oscillatory():
    shares = []
    found = frontier(behind(OSCILLATORY), "load", noise_gain=11.33, progress=shares.append)
    assert shares == sorted(shares) and shares[0] > 0 and shares[-1] == 1
    return found


def table(found):
    return {curve.form: {point.limit: point for point in curve.points} for curve in found.curves}


@pytest.mark.parametrize("form, known", [("pid", 0.7119), ("pidd", 0.47), ("fopid", 0.4302)])
@pytest.mark.slow
def test_an_adopted_point_does_what_it_shows(oscillatory, form, known):
    point, plant = table(oscillatory)[form][1.5], core.parse(OSCILLATORY)
    controller = behind(OSCILLATORY).whole([getattr(own, "expr", own) for own in point.controllers])
    iae = simulated_iae(plant, controller, 40, loads=True)
    assert iae < 1.01 * known and point.placing.iae == pytest.approx(iae, rel=0.01)
    assert dense_peaks(plant, controller) == pytest.approx([1.5, 11.33], rel=0.005)
    assert place(behind(OSCILLATORY), controller) == point.placing


def test_a_second_derivative_matches_the_fractional_one(oscillatory):
    assert not oscillatory.pays and oscillatory.judged_at == 1.5
    assert oscillatory.answer.startswith("No: ") and "39 % of PID's load IAE" in oscillatory.answer


def test_more_freedom_is_never_worse(oscillatory):
    points = table(oscillatory)
    for simpler, richer in (("pi", "pid"), ("pi", "fopi"), ("pid", "pidd"), ("pid", "fopid")):
        assert all(points[richer][at].placing.iae <= own.placing.iae for at, own in points[simpler].items())
    for curve in oscillatory.curves:
        assert len(curve.points) == 7
        assert all(a.placing.iae >= b.placing.iae for a, b in itertools.pairwise(curve.points))


def test_it_can_be_cached(oscillatory):
    assert serial.loads(serial.dumps(oscillatory)) == oscillatory


@pytest.mark.slow
def test_an_unstable_plant_gets_the_peaks_that_it_can_reach():
    found = frontier(behind("exp(-0.4*s)/(s-1)"))
    assert found.judged_at > 1.8 and not found.pays and len(table(found)["pi"]) < len(table(found)["pid"])


def test_several_loops_are_placed_free_of_units():
    pi = "[0.08*(1+1/(3*s)), 0; 0, {}*(1+1/(2.5*s))]"
    own = place(behind(ISP), core.parse(pi.format(0.08)))
    other = place(behind(ISP.replace("4.689", "4689").replace("5.8", "5800")), core.parse(pi.format(8e-5)))
    assert vars(other) == pytest.approx(vars(own))


@pytest.mark.parametrize(
    "by_peak, pays, words",
    [
        ({1.5: {"pid": 1.0, "pidd": 0.9, "fopid": 0.72}}, True, "20 % less load IAE than the best integer"),
        ({1.5: {"pid": 1.0, "pidd": 0.72, "fopid": 0.7}}, False, "30 % of PID's load IAE, but a second"),
        ({1.5: {"pi": 2.0, "fopi": 1.5, "pid": 1.0, "fopid": 0.98}}, False, "save less than 5 %"),
        ({1.5: {"pid": 1.0, "fopid": 0.98}, 2.0: {"pid": 1.0, "fopid": 0.9}}, False, "at 2 they lead"),
        ({1.5: {}, 2.0: {"fopid": 1.0}}, True, "only fractional PID"),
    ],
)
def test_the_sentence(by_peak, pays, words):
    found = answer(by_peak, 1.5, "load")
    assert found.pays == pays == found.sentence.startswith("Yes") and words in found.sentence


def test_bad_input():
    with pytest.raises(core.InputError, match="above 0"):
        frontier(behind("1/(s+1)"), noise_gain=0)
    with pytest.raises(core.InputError, match="No fractional PID"):
        answer({1.5: {}}, 1.5, "load")
