"""Defaults, knobs and refusals, across all methods."""

import numpy as np
import pytest

from core import InputError, closed_loop, parse
from core.decoupling import KINDS
from core.methods import METHODS
from core.models import TransferMatrix, at_zero, lag, relative_order
from core.stability import loop_stability
from core.study import Study, from_link, to_link
from core.study.control import Control
from core.study.design import design, knobs
from core.study.structure import Structure

from .cases import THREE_BY_THREE, TWO_HEATERS, WIDE, control, dense_peaks, designed, plant, random_plant

RULES = [key for key in METHODS if key != "best"]
AS_THEY_ARE = ("amigo", "ziegler-nichols", "blt")  # nothing slows them to suit the plant; see test_rules.py
# Of the papers' plants, those that a method does not suit, and the words with which it says so.
UNSUITED = {
    "inverted-imc": {"quadruple-tank": "Use multivariable IMC"},
    "garrido": {"quadruple-tank": "Use multivariable IMC"}
    | dict.fromkeys(["thermo-electric", "p1"], "no dead time"),
    "filtered-smith": dict.fromkeys(["quadruple-tank", "thermo-electric", "p1"], "no dead time"),
}
PAPERS = [
    "wood-berry-0.9",
    "thermo-electric",
    "half-order-wood-berry",
    "aerothermic",
    "p1",
    "extruder",
    "quadruple-tank",
    "heavy-oil",
    "vinante-luyben",
]


def assert_sound(model, controller):
    assert loop_stability(model, controller).stable
    assert all(relative_order(entry) >= 0 and entry.delay >= 0 for entry in controller.entries)
    assert min(at_zero(entry).order for entry in controller.entries) < 0


@pytest.mark.parametrize("method", [key for key in RULES if key not in AS_THEY_ARE])
@pytest.mark.parametrize("name", [*PAPERS, TWO_HEATERS], ids=lambda name: name[:24])
def test_every_method_starts_stable_or_says_why(name, method):
    if reason := UNSUITED.get(method, {}).get(name):
        with pytest.raises(InputError, match=reason):
            designed(name, method)
        assert knobs(plant(name), Structure(), control(method)) == ()
        return
    found = designed(name, method)
    assert_sound(plant(name), found.controller)
    assert dense_peaks(plant(name), found.controller, 1001)[0] < 3
    assert found.form and found.blocks and any(knob.main for knob in found.knobs)
    assert all(knob.low <= knob.value <= knob.high for knob in found.knobs if knob.kind == "number")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "model",
    [plant(TWO_HEATERS), plant("quadruple-tank"), plant(WIDE), plant(WIDE).transpose(), plant(THREE_BY_THREE)]
    + [random_plant(seed, 2) for seed in range(5)],
)
def test_the_hand_start_is_stable_behind_any_decoupler_that_is(model, kind):
    structure = Structure(decoupler=kind)
    found = design(model, structure, Control(method="fopid"))
    if structure.design(model).stable:
        assert_sound(model, found.controller)
        assert not found.warnings
    else:
        assert bool(found.warnings) != bool(loop_stability(model, found.controller).stable)


@pytest.mark.parametrize(
    "text",
    [
        *(
            "1/s",
            "0.2*exp(-7.4*s)/s",
            "exp(-0.5*s)/s^2",
            "1/(s^1.5*(s+1))",
            "exp(-0.4*s)/(s-1)",
            "exp(-1.2*s)/(s-1)",
        ),
        *("-2*exp(-0.1*s)/(s^0.7-1)", "1/(s^2-1)", "1/(s^2+1)", "exp(-s)/(s^2+0.02*s+1)", "3", "exp(-s)"),
        *(
            "exp(-1000*s)/(s+1)",
            "(1-2*s)/(s+1)^3",
            "1e9*exp(-300*s)/(1e4*s+1)",
            "-1e-9/(s+1)^2",
            "1/(s^1.9+1)",
        ),
        "[1/(s-1), 0.5/(s+2); 0.3/(s+1), exp(-0.1*s)/(s-0.5)]",
        "[exp(-s)/s, 0.5/(s+2); 0.3/s, -exp(-2*s)/(s*(s+1))]",
    ],
)
def test_the_hand_start_holds_awkward_plants(text):
    assert_sound(parse(text), designed(text, "pid").controller)


def test_the_hand_start_is_not_fooled_by_another_loops_dead_time():
    text = (
        "[-0.17*exp(-0.3*s)/(6.9*s^1.11+1), -1.43*exp(-0.3*s)/(2.9*s^1.29+1);"
        " 0.82*exp(-4.5*s)/(30.1*s^0.7+1), -1.96/(1.1*s^1.14+1)]"
    )
    assert_sound(parse(text), designed(text, "pid", {"decoupler": "static"}).controller)


@pytest.mark.slow
def test_the_hand_start_holds_six_loops_and_a_negative_relative_gain():
    six = TransferMatrix(
        [lag(2 if i == j else 0.5 * (-1) ** (i + j), 4 + i + 2 * j, 0.9, 1 + abs(i - j)) for j in range(6)]
        for i in range(6)
    )
    assert_sound(six, design(six, Structure(), Control()).controller)
    assert_sound(plant("quadruple-tank"), designed("quadruple-tank", "pid", {"pairing": (0, 1)}).controller)


def test_the_hand_start_settles_calmly():
    found, t = designed(TWO_HEATERS, "fopid"), np.linspace(0, 1500, 301)
    y = closed_loop(plant(TWO_HEATERS), found.controller, t, reference=found.reference).y
    assert y[:, 0].max() < 1.25
    assert y[-1] == pytest.approx([1, 0], abs=0.01)


@pytest.mark.parametrize(
    ("text", "reason"),
    [("exp(-3*s)/(s-1)", "No stable"), ("[1/(s+1), 2/(s+1); 2/(s+1), 4/(s+1)]", "singular")],
)
@pytest.mark.parametrize("method", ["fopid", "typed", "typed-matrix"])
def test_a_hopeless_plant_keeps_its_knobs_and_gets_a_warning(text, reason, method):
    found = designed(text, method)
    assert found.knobs and reason in found.warnings[-1]


@pytest.mark.parametrize("method", ["imc-pid", "f-sdsp", "sdsp", "imc", "inverted-imc"])
@pytest.mark.parametrize(("text", "reason"), [("exp(-s)/s", "integrates"), ("1/(s-1)", "unstable")])
def test_model_based_methods_refuse_a_plant_that_does_not_settle(method, text, reason):
    with pytest.raises(InputError, match=f"{reason}. Use an optimised PID"):
        designed(text, method)


def test_the_fractional_pid_is_the_form_written_out():
    settings = {
        "kp": 0.4,
        "sign": "-",
        "ti": 7.0,
        "td": 1.5,
        "lam": 0.8,
        "mu": 1.2,
        "n": 8.0,
        "filter": "derivative",
    }
    found = designed("p1", "fopid", **{key: [value] for key, value in settings.items()})
    s = 1j * np.geomspace(0.01, 100, 9)
    expected = -0.4 * (1 + 1 / (7 * s) ** 0.8 + (1.5 * s) ** 1.2 / (1 + (1.5 * s / 8) ** 1.2))
    assert found.controller(s)[:, 0, 0] == pytest.approx(expected)
    proportional = designed("p1", "pid", kp=[2.0], integral=["off"], td=[0.0])
    assert proportional.controller(s)[:, 0, 0] == pytest.approx(2)


def test_a_crossed_pairing_fills_the_other_diagonal():
    controller = designed("quadruple-tank", "pid").controller
    assert [entry.is_zero for entry in controller.entries] == [True, False, False, True]


@pytest.mark.parametrize("method", RULES)
@pytest.mark.slow
def test_any_value_of_any_knob_gives_a_design_or_a_message_and_no_range_moves(method):
    model, start = plant("wood-berry"), designed("wood-berry", method).knobs
    numbers = (0.0, -1.0, 1e-300, 1e-29, 1e29, 1e300)
    for knob in (knob for knob in start if not knob.loop):
        texts = ("", "(", "0", "s", "[1, 2]", "-1", "exp(-s)")
        for value in (*numbers, *texts, knob.low, knob.high, *dict(knob.options)):
            changed = Control(method=method).set(knob.key, knob.loop, value)
            now = knobs(model, Structure(), changed)
            assert [(k.low, k.high, k.default) for k in now] == [(k.low, k.high, k.default) for k in start]
            try:
                assert design(model, Structure(), changed).controller.shape == (2, 2)
            except InputError as error:
                assert str(error).endswith((".", "?"))


@pytest.mark.parametrize(
    ("method", "settings", "message"),
    [
        ("pid", {"ti": [0.0]}, "Integral time Ti of loop 1 must be above 0"),
        ("fopid", {"lam": [1.0, 2.5]}, "of loop 2 must lie between"),
        ("pid", {"sign": ["up"]}, "Positive, Negative"),
        ("typed", {"controller": ["[1, 2]"]}, "one transfer function"),
        ("typed-matrix", {"controller": "1/s"}, "needs a 2×2"),
        ("fopi", {"crossover": [0.1, 5.0]}, "Loop 2. A crossover of 5"),
    ],
)
def test_a_bad_value_is_named(method, settings, message):
    with pytest.raises(InputError, match=message):
        designed("wood-berry", method, **settings)


def test_settings_belong_to_their_method_and_travel_in_a_link():
    both = control("pid", kp=[1, 2.5]).changed({"method": "imc"}).set("tau_c", 0, 3.0)
    assert both.values() == {("tau_c", 0): 3.0}
    assert both.reset().changed({"method": "pid"}).values() == {("kp", 0): 1.0, ("kp", 1): 2.5}
    assert both.set("tau_c", 0, None) == both.reset()
    assert [s.loop for s in both.resized(1, 1).settings] == [0, 0]
    assert from_link(to_link(Study(control=both))).control.settings == both.settings
