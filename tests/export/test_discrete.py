import io

import control as ct
import numpy as np
import pytest
from scipy import signal

import core
from core.export import Labels, check, discretize, script, table
from core.export.sampled import proposal
from core.models.catalogue import CATALOGUE
from core.simulation import Loop
from core.study import Plant, Study
from core.study.design import design, new_tuning
from core.study.version1.defaults import STARTS

from .readers import run_python

STRUCTURES = [
    ("fopid", "none"),
    ("fopid", "inverted"),
    ("f-sdsp", "simplified"),
    ("inverted-imc", "inverted"),
]


def designed(plant, method, kind, start=None):
    study = Study(plant=Plant.of(CATALOGUE[plant]))
    study = study.changed({"control.method": method, "structure.decoupler": kind})
    model = study.plant.model
    if start:
        study = study.changed(
            {"control.tuning": new_tuning(method, study.plant.text, study.structure, start)}
        )
    return design(model, study.structure, study.control).loop(model), study.structure.design(model)


def test_a_pi_controller_has_the_textbook_coefficients():
    (only,) = discretize(core.parse("2*(1+1/(5*s))"), 0.5).filters
    assert only.sections == pytest.approx(np.array([[2.1, -1.9, 0, 1, -1, 0]]))


def test_dead_times_are_delay_lines():
    whole, part = discretize(core.parse("[exp(-0.3*s), exp(-0.325*s)]"), 0.1).filters
    assert (whole.delay, whole.sections.tolist()) == (3, [[1, 0, 0, 1, 0, 0]])
    assert (part.delay, part.sections.tolist()) == (3, [[0.75, 0.25, 0, 1, 0, 0]])


def test_the_table_is_scipys_sections_and_integrates_by_halves():
    text = table(discretize(core.parse("1/s^0.5"), 0.01, band=(1e-4, None)))
    sections = np.loadtxt(io.StringIO(text), delimiter=",", skiprows=1, usecols=range(4, 10))
    t = 0.01 * (np.arange(2000) + 0.5)
    assert signal.sosfilt(sections, np.ones(2000))[20:] == pytest.approx(
        2 * np.sqrt(t / np.pi)[20:], rel=5e-3
    )


@pytest.mark.parametrize(("method", "kind"), [*STRUCTURES, ("imc", "none"), ("pid", "ideal")])
@pytest.mark.slow
def test_every_structure_follows_the_exact_loop(method, kind):
    loop, decoupler = designed("fractional-wood-berry", method, kind)
    discrete, found = proposal(
        loop, lambda period: discretize(loop.controller, period, decoupler, reference=loop.reference)
    )
    period = discrete.sample_time
    s = 1j * np.geomspace(1e-4, 0.05, 8) / period
    exact = loop.controller(s)
    assert (
        np.abs(discrete(np.exp(s * period)) - exact).max(axis=(1, 2)) < 0.03 * np.abs(exact).max(axis=(1, 2))
    ).all()
    assert (found.tone, found.growing) == ("good", 0) and 0 < found.deviation < 0.03
    assert (("v2", "v1") in [(f.source, f.target) for f in discrete.filters]) == (kind == "inverted")


@pytest.mark.parametrize(("method", "kind"), STRUCTURES)
def test_the_exported_module_controls_an_independently_sampled_plant(method, kind):
    """Wood-Berry's elements by their difference equations, at a period that divides its dead times."""
    loop, decoupler = designed("wood-berry", method, kind, STARTS[method])
    discrete = discretize(loop.controller, 0.5, decoupler, reference=loop.reference)
    found, controller = check(loop, discrete), run_python(script(discrete, Labels()))["Controller"]()
    gains, poles = (
        np.array([[12.8, -18.9], [6.6, -19.4]]),
        np.exp(-0.5 / np.array([[16.7, 21], [10.9, 14.4]])),
    )
    delays, state, u = np.array([[2, 6], [14, 6]]), np.zeros((2, 2)), np.zeros((len(found.t) + 14, 2))
    for k in range(len(found.t)):
        y = state.sum(axis=1)
        u[k] = controller.update([0 - y[0], 1 - y[1]], [0, 1])
        state = poles * state + gains * (1 - poles) * u[k - delays, [0, 1]]
        assert y == pytest.approx(found.y[k, :, 1], abs=1e-4)
    assert u[: len(found.t)] == pytest.approx(found.u[:, :, 1], abs=1e-4)


def test_the_module_solves_an_inner_loop_with_no_delay():
    loop, decoupler = designed("thermo-electric", "pid", "inverted")
    discrete = discretize(loop.controller, 0.01, decoupler)
    controller = run_python(script(discrete, Labels()))["Controller"]()
    pulse = np.array([controller.update([float(k == 0), 0]) for k in range(300)])
    assert 1.1 ** -np.arange(300.0) @ pulse == pytest.approx(
        discrete(np.array([1.1 + 0j]))[0, :, 0], rel=1e-9
    )


@pytest.mark.parametrize("period", [0.05, 0.3, 0.5, 0.6, 0.7, 1.0, 3.0])
def test_unstable_poles_are_counted_as_python_control_finds_them(period):
    plant, pi = ct.tf(1, [2, 3, 1]), ct.tf([10, 4], [1, 0])
    poles = ct.feedback(ct.c2d(plant, period, "zoh") * ct.c2d(pi, period, "tustin")).poles()
    loop = Loop(core.parse("1/((2*s+1)*(s+1))"), core.parse("10+4/s"))
    found = check(loop, discretize(loop.controller, period))
    assert found.growing == (np.abs(poles) > 1).sum()
    assert (found.tone == "bad") == bool(found.growing)


def test_the_difference_shrinks_with_the_sample_time():
    loop = Loop(core.parse("exp(-s)/(5*s^0.8+1)"), core.parse("1.5+0.6/s^0.9"))
    slow, quick = (check(loop, discretize(loop.controller, period)) for period in (1.0, 0.1))
    assert slow.tone == "warn" and "Shorten" in slow.sentence
    assert quick.tone == "good" and quick.deviation < slow.deviation / 5


def test_no_promise_is_made_beyond_what_was_checked():
    for plant, controller, period in (("1/(s-1)", "5+2/s", 0.005), ("1/(s+1)", "1+1/s", 1e-5)):
        loop = Loop(core.parse(plant), core.parse(controller))
        found = check(loop, discretize(loop.controller, period))
        assert found.deviation < 0.02 and found.tone == "warn" and "could not be checked" in found.sentence


def test_an_unstable_design_is_not_blamed_on_sampling():
    loop = Loop(core.parse("exp(-s)/(s+1)"), core.parse("5"))
    assert "itself unstable" in check(loop, discretize(loop.controller, 0.05)).sentence


@pytest.mark.parametrize(("period", "words"), [(0, "positive"), (1e-7, "longer sample time"), (1, "Tustin")])
def test_refusals_name_the_cause(period, words):
    with pytest.raises(core.InputError, match=words):
        discretize(core.parse("exp(-s)/(s-2)"), period)
