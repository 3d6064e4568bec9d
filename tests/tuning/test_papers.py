"""The papers' tunings, against values computed independently."""

import numpy as np
import pytest

from core import InputError, margins, parse, step, tune_fopi
from core.models import TransferMatrix
from core.tuning import reduction

from .cases import PUBLISHED, designed, parameters, plant

PRINTED = {
    "heavy-oil": [
        "2.3979*exp(-27*s)/(15.1333*s^1.1334+6.9815*s+1)",
        "3.3877*exp(-14*s)/(45.6092*s^0.9967+1)",
    ],
    "wood-berry": [
        "6.4911*exp(-s)/(7.1079*s^0.8714+1)",
        "-9.8693*exp(-3*s)/(3.3615*s^1.788+5.2645*s^0.8462+1)",
    ],
    "vinante-luyben": ["-1.3629*exp(-s)/(6.6757*s^0.97+1)", "2.6679*exp(-0.3*s)/(8.8871*s^0.9683+1)"],
}
TAU_C = {"heavy-oil": [14.0, 20.0], "wood-berry": [3.8, 2.2], "vinante-luyben": [1.9, 1.6]}
S = 1j * np.geomspace(1e-3, 1e2, 2001)


def chuong(name):
    return designed(name, "f-sdsp", {"leads": "drop"}, model=PRINTED[name], tau_c=TAU_C[name])


def test_ramzi_table_2():
    structure = {"decoupler": "static", "unit_diagonal": True}
    first, second = parameters(
        designed("aerothermic", "imc-pid", structure, beta=[17.035, 0.3003], terms=["pid", "pi"])
    )
    assert [first[name] for name in ("Kp", "Ki", "Kd")] == pytest.approx([1.9812, 0.0527, 6.288], rel=1e-3)
    assert [second[name] for name in ("Kp", "Ki", "Kd")] == pytest.approx([1.3633, 0.7063, 0], rel=1e-4)


def test_ramzi_warns_below_the_least_beta():
    assert "below the 6.81" in designed("aerothermic", "imc-pid", beta=[5.0, 1.0]).warnings[0]
    assert not designed("aerothermic", "imc-pid", beta=[7.0, 1.0]).warnings


@pytest.mark.parametrize(
    ("structure", "crossover", "expected"),
    [
        ({}, 0.03, [(0.3017, 0.02451, 1.166), (0.2990, 0.02489, 1.160)]),
        (
            {"decoupler": "static", "unit_diagonal": False},
            0.02,
            [(0.5488, 0.02006, 1.169), (0.5950, 0.01865, 1.167)],
        ),
    ],
)
def test_muresan_four_tunings(structure, crossover, expected):
    found = designed("quadruple-tank", "fopi", structure, crossover=[crossover] * 2, margin=[70.0] * 2)
    assert [tuple(p.values()) for p in parameters(found)] == [pytest.approx(e, rel=5e-4) for e in expected]


@pytest.mark.parametrize(
    ("text", "crossover", "margin"),
    [
        ("-19.4*exp(-3*s)/(14.4*s+1)", 0.1, 60),
        ("2/(s^0.85+1)^5", 0.2, 50),
        ("0.2*exp(-2*s)/s", 0.1, 55),
        ("(1-2*s)/(s+1)^3", 0.1, 65),
        ("-2*exp(-0.1*s)/(s^0.7-1)", 4.6, 60),
    ],
)
def test_the_three_conditions_hold(text, crossover, margin):
    model = parse(text)
    found = tune_fopi(model, crossover, margin)
    s = 1j * crossover * np.array([0.999, 1, 1.001])
    below, here, above = found.kp * (1 + found.ki / s**found.order) * model(s)[:, 0, 0]
    assert here == pytest.approx(-np.exp(1j * np.radians(margin)), abs=1e-8)
    assert abs(np.angle(above / below)) < 1e-7
    assert margins(model * found.expr).phase_margin == pytest.approx(margin, abs=0.01)


@pytest.mark.parametrize(
    ("text", "crossover", "margin", "cause"),
    [
        ("1/(s+1)^3", 1.0, 70, "less than 45°"),
        ("exp(-10*s)/(s+1)", 0.7, 60, "no margin"),
        ("(10*s+1)/((s+1)*(100*s+1))", 0.1, 80, "meets the other two"),
    ],
)
def test_an_impossible_specification_names_a_possible_one(text, crossover, margin, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        tune_fopi(parse(text), crossover, margin)
    other, angle = (
        str(refusal.value).split("met at a crossover of ")[1].rstrip("°.").split(" with a margin of ")
    )
    assert 0 < tune_fopi(parse(text), float(other), float(angle)).order < 2


@pytest.mark.parametrize(
    "arguments",
    [
        ("1/(s+1)", 0, 60),
        ("1/(s+1)", np.nan, 60),
        ("1/(s+1)", "1", 60),
        ("1/(s+1)", 1, 180),
        ("0", 1, 60),
        ("[1, 2]", 1, 60),
    ],
)
def test_tune_fopi_refuses_bad_arguments(arguments):
    with pytest.raises(InputError):
        tune_fopi(parse(arguments[0]), *arguments[1:])


@pytest.mark.parametrize(
    ("name", "loop", "expected"),
    [
        ("heavy-oil", 1, {"Kc": 0.6732, "τI": 45.6092, "λ": 0.9967, "σ": 0.0033}),
        ("wood-berry", 0, {"Kc": 0.2882, "τI": 7.1079, "λ": 0.8714, "σ": 0.1286}),
        (
            "wood-berry",
            1,
            {"Kc": -0.1212, "τI": 5.2645, "λ": 0.8462, "σ": 0.1538, "τD": 0.6385, "μ": 0.9418, "τF": 1.1},
        ),
        ("vinante-luyben", 0, {"Kc": -2.5765, "τI": 6.6757, "λ": 0.97, "σ": 0.03}),
        ("vinante-luyben", 1, {"Kc": 2.082, "τI": 8.8871, "λ": 0.9683, "σ": 0.0317}),
    ],
)
def test_chuong_controllers_from_the_printed_models(name, loop, expected):
    assert parameters(chuong(name))[loop] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("name", ["wood-berry", "vinante-luyben"])
def test_the_whole_f_sdsp_matrix_is_the_published_one(name):
    assert np.allclose(chuong(name).controller(S), parse(PUBLISHED[name]["controller"])(S), rtol=2e-3, atol=0)


@pytest.mark.parametrize(
    ("name", "mu"), [("heavy-oil", 0.200), ("wood-berry", 0.2205), ("vinante-luyben", 0.2975)]
)
def test_mu_by_equation_40(name, mu):
    weighted = ((S + 0.2) / (2 * S + 1))[:, None, None] * chuong(name).nominal(S)
    assert np.abs(weighted).max() == pytest.approx(mu, rel=1e-3)


def test_the_printed_heavy_oil_design_can_be_typed():
    printed = ["0.0622*(1+1/(4.166*s)+5.7077*s^0.1334)/(7*s+1)", "0.6732/s^0.0033*(1+1/(45.6092*s^0.9967))"]
    found = designed(
        "heavy-oil", "typed", {"decoupler": "simplified"}, controller=printed, model=PRINTED["heavy-oil"]
    )
    assert np.allclose(
        found.controller(S), parse(PUBLISHED["heavy oil fractionator"]["controller"])(S), rtol=1e-9
    )
    assert found.nominal.shape == (2, 2)


@pytest.mark.parametrize("name", PRINTED)
@pytest.mark.parametrize("horizons", [1, 2, 6])
def test_the_reduction_fits_at_least_as_well_as_the_printed_models(name, horizons):
    for found, printed in zip(
        designed(name, "f-sdsp", {"leads": "drop"}).reductions, PRINTED[name], strict=True
    ):
        t = np.linspace(0, horizons * found.t[-1], 1201)
        seen, ours, theirs = step(TransferMatrix([[found.seen, found.model, parse(printed)[0, 0]]]), t)[
            :, 0
        ].T
        assert np.linalg.norm(ours - seen) < np.linalg.norm(theirs - seen)


def test_the_reduction_recovers_a_model_of_its_own_form_and_is_seeded():
    disguised = parse("-3*exp(-2*s)*(5.001*s+1)/((20*s^1.6+6*s^0.8+1)*(5*s+1))")[0, 0]
    found = reduction.fit(disguised, "second", True)
    assert (found.gain, found.theta, found.tau1, found.alpha1, found.tau2, found.alpha2) == pytest.approx(
        (-3, 2, 6, 0.8, 20, 1.6), rel=0.01
    )
    assert reduction.fit.__wrapped__(disguised, "second", True) == found


def test_moving_tau_c_does_not_refit():
    designed("wood-berry", "f-sdsp")
    fits = reduction.fit.cache_info().misses
    designed("wood-berry", "f-sdsp", tau_c=[7.7, 9.9])
    assert reduction.fit.cache_info().misses == fits


def test_the_integer_baseline_has_whole_orders():
    for found in (
        designed("p1", "sdsp", form=["second"]).reductions + designed("wood-berry", "sdsp").reductions
    ):
        assert reduction.as_reduced(found.model).is_integer


def test_a_typed_model_of_another_form_is_refused():
    with pytest.raises(InputError, match="must have the form"):
        designed("wood-berry", "f-sdsp", model=["1/(s+1)^3", ""])


def closed(name, found):
    loop = plant(name)(S) @ found.controller(S)
    return np.linalg.solve(np.eye(2) + loop, loop)


def test_multivariable_imc_keeps_the_right_half_plane_zero():
    z = np.roots(
        np.polysub(
            1.64 * 1.28 * np.polymul([178.8, 26.74, 1], [172.2, 27.6, 1]),
            2.49 * 2.56 * np.polymul([18.43, 1], [15.92, 1]),
        )
    ).real.max()
    found = designed("quadruple-tank", "imc", tau_c=[20.0, 20.0])
    expected = ((z - S) / (z + S) / (20 * S + 1))[:, None, None] * np.eye(2)
    assert np.allclose(closed("quadruple-tank", found), expected, atol=1e-7)
    assert "0.0732" in found.notes[0]


@pytest.mark.parametrize("method", ["imc", "inverted-imc"])
@pytest.mark.parametrize(("name", "delays"), [("wood-berry", (1, 3)), ("vinante-luyben", (1, 1.05))])
def test_imc_leaves_a_lag_and_the_least_dead_time(method, name, delays):
    expected = np.exp(-S[:, None] * delays) / (S[:, None] * [2, 4] + 1)
    assert np.allclose(
        closed(name, designed(name, method, tau_c=[2.0, 4.0])), expected[:, None] * np.eye(2), atol=1e-8
    )


def test_imc_says_when_it_inverts_another_model():
    assert "approximately" in designed("half-order-wood-berry", "imc").warnings[0]
