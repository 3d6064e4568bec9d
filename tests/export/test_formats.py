import ast
import re
import subprocess
import sys
from pathlib import Path

import control as ct
import numpy as np
import pytest
from scipy.special import erf, erfc, erfcx

import core
from core.export import TARGETS, Labels, write
from core.export.oustaloup import oustaloup
from core.models import TransferMatrix, delay, lag
from core.models.catalogue import CATALOGUE
from core.study import Plant, Study
from core.study.design import design

from .readers import read_matlab, run_python

FRACTIONAL = "[12.8*exp(-s)/(16.7*s^0.8+1), -18.9*exp(-3*s)/(21*s^0.9+1); 0, -19.4*exp(-3*s)/(14.4*s^1.3+1)]"
SMITH = "(0.3*(1+1/(7*s^0.87)))/(1+0.3*(1+1/(7*s^0.87))*6.5/(7*s^0.87+1)*(1-exp(-2*s)))"
POWERS_OF_S = [
    FRACTIONAL,
    SMITH,
    "3",
    "0",
    "[1/s^0.4, 2/(s^0.5-1), s^0.3/(s+1)]",
    "exp(-s)/(2*s^0.5+1) - 0.3*exp(-4*s)/(s^1.5+1)",
    "(1-exp(-s))/s",
    "1/(1+0.5*exp(-s)/(s+1))^2 + exp(-2*s)/(1+0.2*exp(-3*s))",
    "2*(1+1/(3*s)^0.9+s^0.6/(1+0.1*s^0.6))",
]
OTHERS = ["1/(s+1)^0.5", "exp(-sqrt(s))", "exp(-s)/(s*(s^2+0.4*s+1)^0.75)", "1/((s+1)^0.5-2)"]


def read(text, target, s, symbol="G"):
    if target == "python-control":
        system = run_python(text)[symbol]
        return np.array([np.atleast_2d(system(point)) for point in s])
    return np.array([read_matlab(text, point, symbol) for point in s])


def assert_as_stated(model, target, most):
    """The text's real error is the one reported, and small."""
    found = write(model, target, Labels())
    low, high = found.accuracy.trusted if found.accuracy else (0.003, 20)
    s = 1j * np.geomspace(low, high, 12)
    exact = model(s)
    error = np.abs(read(found.text, target, s) - exact)
    stated = 1.1 * found.accuracy.worst if found.accuracy else 0
    floor = 0 if found.accuracy else 1e-3
    assert stated <= most
    assert (error <= (stated + 1e-7) * np.maximum(np.abs(exact), floor)).all()
    assert ("The model is exact" in found.text) == (found.accuracy is None)


def test_fotf_has_five_arguments_with_the_denominator_first():
    text = core.export(core.parse("12.8*exp(-3*s)/(16.7*s^0.5+1)"), "fomcon")
    assert "G = fotf([16.7, 1], [0.5, 0], [12.8], [0], 3);" in text


def test_an_integer_order_plant_is_written_as_people_write_it():
    text = core.export(CATALOGUE["wood-berry"].model, "matlab", time_unit="min")
    assert "G12 = tf([-18.9], [21, 1], 'IODelay', 3);" in text
    assert "G = [G11, G12; G21, G22];\nG.TimeUnit = 'minutes';" in text


@pytest.mark.parametrize("text", POWERS_OF_S)
def test_fomcon_holds_powers_of_s_and_dead_times_exactly(text):
    assert_as_stated(core.parse(text), "fomcon", 0)


@pytest.mark.parametrize("target", TARGETS[:3])
@pytest.mark.parametrize("text", POWERS_OF_S + OTHERS)
def test_the_stated_error_is_the_real_one(text, target):
    assert_as_stated(core.parse(text), target, 0.12)


@pytest.mark.parametrize("target", TARGETS[:3])
@pytest.mark.parametrize("method", ["f-sdsp", "imc", "inverted-imc"])
def test_designed_controllers(method, target):
    study = Study(plant=Plant.of(CATALOGUE["heavy-oil"])).changed({"control.method": method})
    assert_as_stated(design(study.plant.model, study.structure, study.control).controller, target, 0.08)


@pytest.mark.parametrize("seed", range(6))
def test_decouplers_of_random_plants(seed):
    random, size = np.random.default_rng(seed), 2 + seed % 2

    def element(paired):
        gain, dead_time = (3, 1) if paired else (random.uniform(-1, 1), random.integers(1, 4))
        order = random.uniform(0.6, 0.8) if paired else random.uniform(0.8, 1.1)  # so that all are proper
        return lag(gain, random.uniform(2, 20), round(order, 2), float(dead_time))

    plant = TransferMatrix([[element(i == j) for j in range(size)] for i in range(size)])
    matrix = core.decouple(plant, ("simplified", "ideal", "inverted")[seed % 3]).matrix
    assert_as_stated(matrix, "fomcon", 0)
    assert_as_stated(matrix, "matlab", 0.3)


@pytest.mark.parametrize(
    ("text", "exact"),
    [
        ("1/(s^0.5+1)", lambda t: 1 - erfcx(np.sqrt(t))),
        ("1/(s+1)^0.5", lambda t: erf(np.sqrt(t))),
        ("exp(-sqrt(s))", lambda t: erfc(0.5 / np.sqrt(t))),
        ("1/s^0.5", lambda t: 2 * np.sqrt(t / np.pi)),
    ],
)
def test_python_control_steps_match_closed_forms(text, exact):
    t = np.linspace(0, 10, 101)
    system = run_python(core.export(core.parse(text), "python-control", band=(1e-4, 1e4), order=8))["G"]
    assert ct.step_response(system, t).outputs[1:] == pytest.approx(exact(t[1:]), abs=2e-3)


def test_python_control_closes_the_same_loop():
    plant, t = CATALOGUE["wood-berry"].model, np.linspace(0, 100, 501)
    controller = core.parse("[0.3*(1+0.1/s^0.9), 0; 0, -0.07*(1+0.05/s^1.1)]")
    g, c = (run_python(core.export(part, "python-control", pade=12))["G"] for part in (plant, controller))
    y = ct.step_response(ct.feedback(g * c, np.eye(2)), t).outputs[:, 0].T
    error = np.abs(np.asarray(y) - core.closed_loop(plant, controller, t, [(0, 0, 1)]).y)
    assert error[t > 10].max() < 0.005
    assert error.max() < 0.02  # Padé rounds the corner at which a dead time ends


@pytest.mark.parametrize("order", [1, 5, 12])
def test_pade_sections_are_python_controls_own_approximation(order):
    system = run_python(core.export(core.parse("exp(-3*s)"), "python-control", pade=order))["G"]
    assert system(2j) == pytest.approx(ct.tf(*ct.pade(3, order))(2j), rel=1e-8)


@pytest.mark.slow
def test_the_python_script_runs_by_itself(tmp_path):
    model = core.parse(FRACTIONAL)
    text = core.export(model, "python-control", inputs=["Température", "b"])
    (tmp_path / "plant.py").write_text(text, encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "plant.py"], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    errors = [float(number) for number in re.findall(r"([\d.]+)%", done.stdout)]
    assert "2 x 2 system" in done.stdout and len(errors) == 3 and max(errors) < 1
    assert run_python(text)["exact"](0.3j) == pytest.approx(model([0.3j])[0], rel=1e-12)


def test_oustaloups_filter_has_the_textbook_poles():
    """s^0.5 from 0.01 to 100 with N = 2: ten roots, evenly spaced in the logarithm."""
    found = oustaloup(0.5, 0.01, 100, 2)
    assert np.real(found.zeros) == pytest.approx(-(10 ** np.array([-1.8, -1, -0.2, 0.6, 1.4])))
    assert np.real(found.poles) == pytest.approx(-(10 ** np.array([-1.4, -0.6, 0.2, 1, 1.8])))
    assert abs(found(np.array([1j]))[0]) == pytest.approx(1)


def test_a_higher_order_and_a_wider_band_lower_the_error():
    def error(band, order):
        return abs(
            read_matlab(core.export(core.parse("1/s^0.5"), "matlab", band=band, order=order), 1j) - 1j**-0.5
        )

    assert error((1e-5, 1e5), 2) > 10 * error((1e-5, 1e5), 6) > 100 * error((1e-5, 1e5), 12)
    assert error((0.1, 10), 12) > 10 * error((1e-3, 1e3), 12)


@pytest.mark.parametrize("text", ["2/(16.7*s^0.5+1)", "2*exp(-sqrt(s))", "2*(s^0.25+s)^2/(s^0.5*(s+1)^2)"])
def test_steady_gains_are_exact_on_any_band(text):
    written = core.export(core.parse(text), "matlab", band=(0.1, 10), order=2)
    assert read_matlab(written, 1e-14j) == pytest.approx(2, rel=1e-9)


def test_a_smith_predictor_keeps_its_integral_action():
    written = core.export(core.parse(SMITH), "matlab", band=(0.01, 100))
    assert abs(read_matlab(written, 1e-7j) / read_matlab(written, 1e-6j)) == pytest.approx(10, rel=1e-3)


def test_an_unstable_block_of_a_stable_model_is_reported():
    assert "unstable pole" in core.export(core.parse("1/(s-0.5+exp(-s))"), "matlab")


def test_latex():
    text = core.export(core.parse("[2*exp(-3*s)/(5*s^0.5+1), exp(-sqrt(s))]"), "latex", name="P")
    assert r"P(s) = \begin{bmatrix}\dfrac{2\,e^{-3\,s}}{5\,s^{0.5} + 1} & e^{-s^{0.5}}\end{bmatrix}" in text


NAMES = ["a'); disp('x", 'b"""\n\r\u2028print(1)\x00 \\input{x} ^^M 100% $ {symbol}']


def test_names_stay_text():
    model, named = core.parse("[1/(s+1), 2]"), {"inputs": NAMES, "time_unit": "x\nprint(2)"}
    cleaned = [NAMES[0], 'b""" print(1) \\input{x} ^^M 100% $ {symbol}']
    script = core.export(model, "python-control", **named)
    assert run_python(script)["INPUTS"] == cleaned
    plain = ast.parse(core.export(model, "python-control", inputs=["a", "b"], time_unit="s"))
    assert len(list(ast.walk(ast.parse(script)))) == len(list(ast.walk(plain)))
    for target in ("matlab", "fomcon"):
        lines = core.export(model, target, **named).splitlines()
        (line,) = [line for line in lines if "print" in line and not line.startswith("%")]
        strings = re.fullmatch(r"\S+ = \{'((?:[^']|'')*)', '((?:[^']|'')*)'\};", line).groups()
        assert [text.replace("''", "'") for text in strings] == cleaned
    assert r"\textbackslash{}input\{x\} \textasciicircum{}\textasciicircum{}M 100\% \$" in core.export(
        model, "latex", **named
    )


@pytest.mark.parametrize(
    ("model", "target", "options", "words"),
    [
        ("1/(s+1)", "maple", {}, "no export format"),
        ("1/s^0.5", "matlab", {"band": (10, 1)}, "lower one first"),
        ("1/s^0.5", "matlab", {"band": (float("nan"), 1)}, "not usable"),
        ("1/s^0.5", "matlab", {"band": 3}, "two frequencies"),
        ("1/s^0.5", "matlab", {"order": 2.5}, "whole number"),
        ("exp(-s)", "python-control", {"pade": 0}, "Padé order"),
        ("1/(s+1)", "matlab", {"name": "x; y"}, "capital letter"),
        ("1/(s+1)", "matlab", {"inputs": ["a", "b"]}, "one name for each"),
        ("1/(1+s*exp(-s))", "matlab", {}, "grows with frequency"),
        ("1/(s^0.5+1)^30", "matlab", {}, "poles in one block"),
        (delay(-1), "fomcon", {}, "time lead"),
        ((1 + delay(1) / 2) ** 0.5, "matlab", {}, "inside a fractional power"),
        (3.0, "latex", {}, "must be a model"),
    ],
)
def test_refusals_name_the_cause(model, target, options, words):
    with pytest.raises(core.InputError, match=words):
        core.export(core.parse(model) if isinstance(model, str) else model, target, **options)


@pytest.mark.parametrize("page", ["export.md", "examples.md"])
def test_the_manuals_code_runs(page):
    manual = (Path(__file__).parents[2] / "docs" / page).read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    assert blocks
    run_python("\n".join(blocks).replace("from fracloop import", "import").replace("fracloop.core", "core"))
