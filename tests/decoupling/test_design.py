import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

from core import InputError, decouple, parse
from core.decoupling import checks
from core.decoupling.repairs import least_shifts
from core.stability import poles
from tests.interaction.plants import plant, random_plant

DYNAMIC = ("simplified", "ideal", "inverted")
S = 1j * np.geomspace(1e-3, 1e2, 60)


def leak(model, decoupler):
    """The largest off-diagonal term of the product, against the largest of its column."""
    product = np.abs(model(S) @ decoupler.matrix(S))
    return (product * (1 - np.eye(model.shape[0])) / product.max(axis=1, keepdims=True)).max()


def names(decoupler):
    return [repair.name for repair in decoupler.repairs]


def assert_buildable(decoupler):
    for entry in decoupler.matrix.entries + decoupler.blocks.entries:
        assert entry.delay >= 0
        gains = np.abs(entry(1j * np.outer([1e12, 1e24], np.linspace(1, 2, 40))))
        assert np.median(gains[1]) <= 3 * np.median(gains[0])


@pytest.mark.parametrize("kind", ("static", *DYNAMIC))
@pytest.mark.parametrize(
    ("size", "seed"), [*itertools.product([2], range(16)), *itertools.product([3], range(6))]
)
def test_random_plants_get_a_causal_proper_decoupler_with_an_honest_label(kind, size, seed):
    model = random_plant(seed, size, delays=seed % 3 > 0)
    decoupler = decouple(model, kind)
    assert_buildable(decoupler)
    assert decoupler.exact == (leak(model, decoupler) < 1e-8)
    assert decoupler.exact or kind in ("static", "inverted")
    assert decoupler.stable or kind in ("ideal", "inverted")
    product = model(S) @ decoupler.matrix(S)
    assert_allclose(decoupler.apparent(S), product, atol=1e-9 * np.abs(product).max())
    steady = model.gain() @ decoupler.matrix.gain()
    assert_allclose(steady, np.diag(np.diag(steady)), atol=1e-9 * np.abs(steady).max())


@pytest.mark.parametrize(("size", "seed"), list(itertools.product([2, 3], range(6))))
def test_the_blocks_of_an_inverted_decoupler_wire_up_to_its_matrix(size, seed):
    decoupler = decouple(random_plant(seed, size, delays=seed % 3 > 0), "inverted")
    blocks, eye = decoupler.blocks(S), np.eye(size)
    wired = (blocks * eye) @ np.linalg.inv(eye - blocks * (1 - eye))
    assert_allclose(decoupler.matrix(S)[:, decoupler.drives], wired, rtol=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_the_added_dead_time_is_the_least(seed):
    decoupler = decouple(random_plant(seed, 3), "simplified")
    assert [min(decoupler.matrix[i, j].delay for i in range(3)) for j in range(3)] == [0, 0, 0]


@pytest.mark.parametrize("seed", range(20))
def test_least_shifts_agree_with_linear_programming(seed):
    slack = np.random.default_rng(seed).uniform(-1, 4, (4, 4)) * (1 - np.eye(4))
    rows = [np.eye(4)[i] - np.eye(4)[j] for i, j in np.ndindex(4, 4)]
    program, found = linprog(np.ones(4), rows, slack.ravel()), least_shifts(slack)
    assert (found is not None) == program.success
    assert found is None or found == pytest.approx(program.x)


def test_an_unstable_cofactor_gets_another_divisor():
    """The first two loops alone have a determinant of (1 - s)/((s + 1)^2 (s + 3)), with a zero at 1."""
    model = parse("[1/(s+1), 2/(s+3), 1/(s+2); 1/(s+1), 1/(s+1), 0; 1/(s+4), 0.5/(s+1), 3/(s+1)]")
    textbook, repaired = decouple(model, "simplified", reconfigure=False), decouple(model, "simplified")
    assert poles(textbook.matrix).points == pytest.approx([1])
    assert repaired.stable and repaired.exact and leak(model, repaired) < 1e-8
    assert names(repaired) == ["Another divisor"] and "For loop 3," in repaired.notes[0]
    assert_allclose(repaired.matrix.gain(), textbook.matrix.gain())


def test_a_six_by_six_plant():
    model = random_plant(0, 6, delays=False)
    decoupler = decouple(model, "ideal")
    assert decoupler.exact and leak(model, decoupler) < 1e-8


@pytest.mark.parametrize("kind", DYNAMIC)
def test_li_and_chen_example_1_needs_no_repair(kind):
    model = plant("thermo-electric")
    decoupler = decouple(model, kind)
    assert decoupler.exact and decoupler.stable and not decoupler.notes
    assert all(checks.proper(entry).passed for entry in decoupler.textbook.entries)
    g = model(S)
    own = g[:, 0, 0] - (kind == "simplified") * g[:, 0, 1] * g[:, 1, 0] / g[:, 1, 1]
    assert_allclose((g @ decoupler.matrix(S))[:, 0, 0], own)


def test_li_and_chen_example_2():
    model = plant("half-order-wood-berry")
    simplified, ideal, inverted = (decouple(model, kind) for kind in DYNAMIC)
    assert [entry.delay for entry in simplified.matrix.entries] == [6, 0, 0, 2]
    assert simplified.exact and simplified.stable and simplified.delays == (6, 2)
    assert checks.causal(simplified.textbook[1, 0]) == checks.Condition(False, "it has a time lead of 6")
    assert ideal.exact and ideal.stable is False and "0.083" in " ".join(ideal.notes)
    assert inverted.stable and not inverted.exact and names(inverted) == ["Dropped time lead"]
    assert "No dead time added at the inputs" in inverted.notes[0]


@pytest.mark.parametrize("pairing", [None, (1, 0)])
@pytest.mark.parametrize("kind", ["ideal", "inverted"])
def test_the_quadruple_tank_cannot_be_inverted(kind, pairing):
    model = plant("quadruple-tank")
    decoupler = decouple(model, kind, pairing=pairing)
    assert decoupler.exact and leak(model, decoupler) < 1e-8 and decoupler.stable is False
    assert poles(decoupler.matrix).points == pytest.approx([0.0732], abs=5e-5)


def test_the_static_forms():
    inverse = decouple(plant("quadruple-tank"), "static")
    assert_allclose(inverse.matrix.gain(), [[-0.2994, 0.5824], [0.5988, -0.3836]], atol=1e-4)
    assert inverse.stable and not inverse.exact
    unit = decouple(plant("aerothermic"), "static", unit_diagonal=True)
    assert_allclose(unit.matrix.gain(), [[1, 0.5850], [0, 1]], atol=5e-5)


def test_a_static_decoupler_is_exact_if_the_dynamics_are_shared():
    assert decouple(plant("ill-conditioned"), "static").exact


def test_a_static_decoupler_works_on_the_ramp_of_an_integrating_output():
    matrix = decouple(plant("integrating-output"), "static").matrix.gain()
    assert_allclose(np.array([[1, 0.5], [0.3, 1]]) @ matrix, np.eye(2), atol=1e-12)


@pytest.mark.parametrize("kind", DYNAMIC)
def test_vinante_luyben_needs_a_delay_of_0_7_or_is_approximate(kind):
    model = plant("vinante-luyben")
    delayed, dropped = decouple(model, kind), decouple(model, kind, leads="drop")
    assert delayed.delays == pytest.approx((0, 0.7)) and delayed.exact and delayed.stable
    assert dropped.delays == (0, 0) and not dropped.exact and leak(model, dropped) > 0.01


@pytest.mark.parametrize("unit", [1e-12, 1e9])
@pytest.mark.parametrize("kind", DYNAMIC)
def test_the_time_unit_does_not_matter(kind, unit):
    model = parse(plant("vinante-luyben").text().replace("*s", f"*{unit}*s").replace("-s", f"-{unit}*s"))
    decoupler = decouple(model, kind)
    assert np.array(decoupler.delays) / unit == pytest.approx((0, 0.7)) and decoupler.exact


@pytest.mark.parametrize("kind", ["simplified", "inverted"])
def test_a_plant_that_breaks_condition_15(kind):
    model = parse("[2/(4*s^0.9+1), 0.5/(3*s^0.6+1); 0.4/(5*s^1.2+1), 1/(2*s^0.7+1)]")
    exact, rough = decouple(model, kind), decouple(model, kind, improper="element", filter_time=0.5)
    assert checks.proper(exact.textbook[0, 1]) == checks.Condition(False, "its gain grows with order 0.3")
    assert exact.exact and exact.stable and names(exact) == ["Added filter"]
    assert not rough.exact and "1/(0.5 s + 1) on D12" in rough.repairs[0].action
    assert_buildable(exact)
    assert_buildable(rough)


def test_another_inverted_configuration():
    model = parse("[exp(-3*s)/(s+1), 2*exp(-s)/(s+1); 3*exp(-s)/(s+1), exp(-2*s)/(s+1)]")
    moved = decouple(model, "inverted")
    assert names(moved) == ["Another configuration"] and moved.drives == (1, 0)
    assert moved.exact and moved.stable and leak(model, moved) < 1e-8
    assert not decouple(model, "inverted", reconfigure=False).exact


@pytest.mark.parametrize("kind", DYNAMIC)
def test_a_zero_on_the_diagonal_gets_another_pairing(kind):
    decoupler = decouple(plant("crossed"), kind)
    assert decoupler.pairing == (1, 0) and decoupler.exact and names(decoupler) == ["Another pairing"]
    with pytest.raises(InputError, match="another pairing"):
        decouple(plant("crossed"), kind, reconfigure=False)


def test_an_instant_inner_loop_with_high_gain_is_a_hazard():
    assert "slightest delay" in decouple(plant("constant"), "inverted").hazards[0]
    assert not decouple(plant("constant"), "inverted", pairing=(1, 0)).hazards


def test_cancelling_an_unstable_pole_is_a_hazard():
    hidden = decouple(parse("[1/(s+1), 2/(s-1); -1/(s+1), 1/(s+1)]"), "ideal")
    assert hidden.stable and hidden.exact and "cancels an unstable" in hidden.hazards[0]
    assert not decouple(plant("unstable"), "simplified").hazards


def test_an_element_that_no_filter_can_tame_is_a_hazard():
    assert (
        "faster than any filter" in decouple(parse("[exp(-s^0.5), 1/(s+1); 0, 1]"), "simplified").hazards[0]
    )


def test_a_zero_of_a_paired_element_makes_the_simplified_decoupler_unstable():
    decoupler = decouple(parse("[(1-2*s)/(s+1)^2, 0.5/(s+1); 0.2/(s+1), 1/(s+1)]"), "simplified")
    assert decoupler.stable is False
    assert checks.stable(decoupler.textbook[0, 1]).reason == "1 pole lies in the right half-plane, at s = 0.5"
    assert checks.stable(decoupler.textbook[1, 0]).passed


@pytest.mark.parametrize("kind", DYNAMIC)
@pytest.mark.parametrize("size", [2, 3])
def test_partial_decoupling_shields_only_the_chosen_output(kind, size):
    model = plant("wood-berry") if size == 2 else random_plant(2, 3)
    decoupler = decouple(model, kind, shielded=[0])
    product = np.abs(model(S) @ decoupler.matrix(S))
    assert product[:, 0, 1:].max() < 1e-8 and product[:, 1, 0].max() > 0.1 and not decoupler.exact
    assert decoupler.matrix[1, 0].is_zero


def test_non_square_plants():
    wide = decouple(plant("wide"), "simplified", pairing=(1, 2))
    assert wide.matrix.shape == (3, 2) and wide.exact and leak(plant("wide"), wide) < 1e-8
    tall = decouple(plant("tall"), "simplified", pairing=(None, 0, 1))
    assert tall.matrix.shape == (2, 3) and tall.loops == (1, 2) and not tall.exact
    assert tall.apparent[1, 2].is_zero and "too few inputs to control y1" in " ".join(tall.notes)


@pytest.mark.parametrize(
    ("key", "kind", "options", "message"),
    [
        ("singular", "ideal", {}, "singular at every frequency"),
        ("singular-gain", "static", {}, "gain matrix is singular"),
        ("integrating-input", "static", {}, "integrator"),
        ("wood-berry", "perfect", {}, "must be one of"),
        ("wood-berry", ["ideal"], {}, "must be one of"),
        ("wood-berry", "ideal", {"pairing": (0, 0)}, "different input"),
        ("wood-berry", "ideal", {"pairing": 1}, "different input"),
        ("wood-berry", "ideal", {"shielded": [2]}, "from 0 to 1"),
        ("wood-berry", "ideal", {"filter_time": -1}, "positive"),
        ("wood-berry", "ideal", {"leads": "keep"}, "must be one of"),
    ],
)
def test_refusals(key, kind, options, message):
    with pytest.raises(InputError, match=message):
        decouple(plant(key), kind, **options)
