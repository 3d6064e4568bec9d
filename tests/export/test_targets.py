"""Exports in the tools that they are for, where those are installed, and in a model of FOMCON's solver."""

import os
import re
import subprocess

import numpy as np
import pytest
from scipy import signal
from scipy.special import erf, erfc

import core
from core.export import Labels, write
from core.models.catalogue import CATALOGUE
from core.tuning.pid import Pid

from .machines import tool
from .readers import read_matlab, run_python

FITTED = {
    "exp(-2*sqrt(s))": lambda t: erfc(1 / np.sqrt(t)),
    "1/(s+1)^0.5": lambda t: erf(np.sqrt(t)),
    "exp(-0.2*sqrt(s))/(3*s+1)^1.5": None,
    "1/(s^2+0.8*s+1)^0.75": None,
}


def stepped(text, h, count):
    """A fotf's step response by Grünwald-Letnikov differences, denominator first, as FOMCON's lsim has it."""
    a, na, b, nb, _ = eval(re.search(r"^G = fotf(.*);", text.replace("...\n", ""), re.MULTILINE)[1])

    def weights(coefficients, orders):
        orders = np.array(orders)[:, None]
        binomials = np.cumprod(np.hstack([orders * 0 + 1, 1 - (orders + 1) / np.arange(1, count)]), axis=1)
        return np.array(coefficients) @ (binomials / h**orders)

    inner = signal.lfilter([1], weights(a, na), np.arange(count) > 0)
    return np.convolve(weights(b, nb), inner)[:count]


@pytest.mark.parametrize("order", [5, 12])
@pytest.mark.parametrize("text", FITTED)
def test_a_fitted_fotf_survives_finite_differences(text, order):
    model, t = core.parse(text), 0.004 * np.arange(3000)
    y = stepped(core.export(model, "fomcon", order=order), t[1], len(t))
    exact = FITTED[text](t[1:]) if FITTED[text] else core.step(model, t)[1:, 0, 0]
    assert np.abs(y[1:] - exact)[25:].max() < 0.01


def test_an_order_too_high_for_finite_differences_says_which_step_serves():
    model = core.parse("1/((30*s+1)^5*(s^0.9+1)^3)")
    text = core.export(model, "fomcon")
    h = float(re.search(r"time step above +([\d.]+),", text.replace("\n%", ""))[1])
    t = h * np.arange(int(600 / h))
    assert np.abs(stepped(text, h, len(t)) - core.step(model, t)[:, 0, 0]).max() < 0.02
    assert not np.abs(stepped(text, h / 30, 6000)).max() < 2
    assert "time step" not in core.export(CATALOGUE["fractional-wood-berry"].model, "fomcon")


@pytest.mark.parametrize("target", ["matlab", "python-control"])
def test_the_stated_error_is_relative_where_the_gain_is_small_too(target):
    model = CATALOGUE["p1"].model
    found = write(model, target, Labels())
    s = 1j * np.geomspace(*found.accuracy.trusted, 60)
    built = (
        run_python(found.text)["G"] if target == "python-control" else lambda x: read_matlab(found.text, x)
    )
    error = np.abs(np.ravel([built(x) for x in s]) / model(s).ravel() - 1).max()
    assert 0.8 * found.accuracy.worst < error < 1.01 * found.accuracy.worst


@pytest.mark.parametrize("target", ["matlab", "fomcon", "python-control"])
def test_set_point_weights_are_written_beside_the_controller(target):
    pid = Pid(2, 5, 1, b=0.5, c=0)
    controller, reference = (core.model(1) * part for part in (pid.expr, pid.reference))
    text = core.export(controller, target, reference=reference, name="C")
    if target == "python-control":
        own, extra = (run_python(text)[name](2j) for name in ("C", "Cf"))
    else:
        own, extra = (read_matlab(text, 2j, name) for name in ("C", "Cf"))
    assert (own, own + extra) == (pytest.approx(controller([2j])[0]), pytest.approx(reference([2j])[0]))
    assert "u = C (r - y) + Cf r" in text


def octave(script, folder):
    (folder / "exported.m").write_text(script, encoding="utf-8")
    command = [tool("octave"), "--no-gui", "--norc", "--quiet", "exported.m"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if "package control is not installed" in done.stderr:
        pytest.skip("Octave's control package is not installed")
    assert done.returncode == 0, done.stderr
    return np.array(done.stdout.split(), dtype=float)


def test_a_matlab_script_without_dead_time_steps_in_octave(tmp_path):
    """Octave's control package has no dead time."""
    model, t = core.parse("[2/(5*s^0.8+1), 1/(s+1); exp(-sqrt(s)), -1/(2*s+1)^2]"), np.linspace(0, 10, 101)
    ending = "for j = 1:2, printf('%.9g ', step(ss(G(:, j)), 0:0.1:10)); end"
    y = octave(f"pkg load control\n{core.export(model, 'matlab', inputs=['a', 'b'])}{ending}", tmp_path)
    assert np.abs(y.reshape(2, 2, -1).T - core.step(model, t))[2:].max() < 0.01


@pytest.mark.skipif("FRACLOOP_FOMCON" not in os.environ, reason="FRACLOOP_FOMCON names no folder of FOMCON")
@pytest.mark.parametrize("text", ["2*exp(-s)/(5*s^0.8+1)", "exp(-2*sqrt(s))"])
def test_a_fomcon_script_steps_in_fomcon(text, tmp_path):
    model, t = core.parse(text), np.linspace(0, 10, 1001)
    opening = "pkg load control\naddpath(genpath(getenv('FRACLOOP_FOMCON')));\n"
    y = octave(f"{opening}{core.export(model, 'fomcon')}printf('%.9g ', step(G, 0:0.01:10));", tmp_path)
    assert np.abs(y - core.step(model, t)[:, 0, 0]).max() < 0.02


def long_models():
    plants = [entry.model for entry in CATALOGUE.values()]
    wide = core.parse(
        "[" + ", ".join(f"{k}.12345*exp(-{k}.5*s)/(1{k}.6789*s^0.87+1)" for k in range(1, 7)) + "]"
    )
    many = core.parse("1/(" + "+".join(f"{k}.23456*s^{k / 7:.4f}" for k in range(25)) + ")")
    product = core.parse("*".join(f"({k}.5*s+1)" for k in range(1, 15)))
    kinds = ("simplified", "ideal", "inverted")
    return [
        *plants,
        wide,
        many,
        product,
        *(core.decouple(CATALOGUE["heavy-oil"].model, k).matrix for k in kinds),
    ]


def test_latex_compiles_and_stays_on_the_page(tmp_path):
    dense = core.parse(
        "["
        + "; ".join(
            ", ".join(
                f"{5 if i == j else 1}*exp(-{1 + (i != j) * (i + j)}*s)/({i + 2 * j + 1}.25*s+1)"
                for j in range(3)
            )
            for i in range(3)
        )
        + "]"
    )
    models = [*long_models(), core.decouple(dense, "simplified").matrix]
    body = "\n\n".join(core.export(model, "latex", time_unit="a_b & 5 % {") for model in models)
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\usepackage{{amsmath}}\\begin{{document}}\n{body}\\end{{document}}"
    )
    command = [tool("pdflatex"), "-interaction=nonstopmode", "-no-shell-escape", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert done.returncode == 0 and re.findall("Overfull.*", done.stdout) == []


def test_broken_latex_is_still_the_model():
    s = np.array([0.03j, 0.1 + 1j])
    for model in long_models()[-6:]:
        assert core.parse(core.export(model, "latex"))(s) == pytest.approx(model(s), rel=1e-3)
