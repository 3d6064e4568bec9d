import re
from functools import cache
from pathlib import Path

import control as ct
import numpy as np
import pytest

import core
from core.examples import EXAMPLES
from core.examples.example import trial_of
from core.examples.muresan import PRINTED, WRONG
from core.study import from_link, to_link
from core.study.steps import at_step
from pages import all_pages

from ..export.readers import run_python
from .lessons import lesson

# Worked out independently of fracloop: example -> start of a figure's name -> value, to its last digit.
EXPECTED = {
    "order": {"α = 0.5: output 100": "0.5724", "α = 1": "0.6321", "Phase margin of the loop 1/s^1.5": "45.0"},
    "p1": {
        "Times": "2.029 20.801",
        "α from the tail": "0.97",
        "T, L": "5.835 1.457",
        "MSE of the paper's model": "0.000832",
        "α from 10-50-90": "0.9476 0.9396",
        "MSE of the paper's optimal": "0.0053",
    },
    "p2": {
        "Times": "2.3451 19.179",
        "α from the tail": "0.889",
        "T, L": "4.443 1.939",
        "MSE of the paper's model": "0.000287",
        "α from 10-50-90": "0.9120 0.8801",
    },
    "extruder": {"T, L from the printed": "47.21 11.40", "T, L from the same": "71.77 9.238"},
    "lv-column": {"Condition": "141.7", "The same with": "14.2"},
    "aerothermic": {
        "Condition": "1.7957",
        "Static": "0.5850",
        "Loop 1": "1.981 0.0527 6.288",
        "Loop 2": "1.3633 0.7063",
    },
    "thermo-electric": {"Steady gains": "-0.5000 -0.3333", "Relative gain": "1.2000"},
    "half-order-wood-berry": {"Dead time": "6.000 2.000", "The slowest": "0.0830"},
    "sinusoid": {"Steady offset of y2, without": "0.1706", "Steady offset of y2, decoupled": "0.00000"},
    "quadruple-tank": {
        "Relative gain": "-0.4910",
        "Right-half": "0.0732",
        "Inverse gain": "-0.2994 0.5824 0.5988 -0.3836",
        "Decentralised loop 1": "0.3017 0.02451 1.166",
        "Decentralised loop 2": "0.2990 0.02489 1.160",
        "Decoupled loop 1": "0.5488 0.02006 1.169",
        "Decoupled loop 2": "0.5950 0.01865 1.167",
        "Overshoot": "6.2 7.5",
        "Their peak": "0.292 0.157",
    },
    "heavy-oil": {"Loop 2": "0.6732 45.609", "Peak of μΔ": "0.200", "Peak of W T": "0.200", "IAE": "89.58"},
    "wood-berry": {
        "Loop 1": "0.2882 7.1079",
        "Peak of μΔ": "0.2205",
        "Peak of W T": "0.3235",
        "IAE": "13.05",
    },
    "vinante-luyben": {
        "Loop 2": "2.082 8.8871",
        "Peak of μΔ": "0.2975",
        "Peak of W T": "0.411",
        "IAE": "5.20",
    },
}
UNSTABLE = {("sinusoid", "As printed")}
PAGES = {page.path: page for page in all_pages()}


@cache
def figures(key):
    return list(EXAMPLES[key].figures())


def computed(key, start):
    return next(figure.computed for figure in figures(key) if figure.quantity.startswith(start))


@pytest.mark.parametrize(("key", "start"), [(key, start) for key in EXPECTED for start in EXPECTED[key]])
def test_live_figures_are_the_independent_ones(key, start):
    value = computed(key, start)
    for found, text in zip(
        value if isinstance(value, tuple) else [value], EXPECTED[key][start].split(), strict=True
    ):
        assert found == pytest.approx(float(text), abs=10.0 ** -len(text.split(".")[1]))


def test_live_verdicts():
    for kind in ("simplified", "ideal", "inverted"):
        assert computed("thermo-electric", f"The {kind}") == "proper as it stands, exact, stable"
    assert computed("half-order-wood-berry", "The ideal") == "unstable"
    assert "approximate" in computed("half-order-wood-berry", "The inverted")
    assert (computed("sinusoid", "Unit feedback"), computed("sinusoid", "Gains")) == ("unstable", "stable")
    assert computed("p1", "Least squares: MSE") <= 3.54e-4 and computed("p2", "Least squares: MSE") <= 1.47e-4


def test_garridos_design_has_the_robustness_that_chuong_prints_and_a_lower_iae():
    iae, peak = computed("vinante-luyben", "Garrido")
    assert iae == pytest.approx(4.39, rel=5e-3) and peak == pytest.approx(0.4108, abs=1e-4)


def test_the_model_error_example_against_python_control():
    for design, overshoot in zip(PRINTED.values(), computed("model-error", "Overshoot"), strict=True):
        loop = trial_of("quadruple-tank", design, WRONG).loop
        g, c = (
            run_python(core.export(m, "python-control", band=(1e-7, 1e3), order=10))["G"]
            for m in (loop.plant, loop.controller)
        )
        y = ct.step_response(ct.feedback(g * c, np.eye(2)), np.linspace(0, 600, 601)).outputs[0, 0]
        assert 100 * (y.max() - 1) == pytest.approx(overshoot, abs=0.05)


@pytest.mark.parametrize("key", EXAMPLES)
def test_every_step_opens_from_the_link_and_draws_its_page(key):
    study = from_link(to_link(lesson(key)))
    assert study.title.endswith("?") and study.guide.source and study.guide.suggestions
    assert at_step(study, 0) == study
    for k, step in enumerate(study.guide.steps):
        study = at_step(study, k)
        views = [view for view in PAGES[step.page].views if not view.on_request]
        shown = {view.name: view.content(study) for view in views}  # a refusal would raise
        assert any(b'"bdata"' in content for content in shown.values())
        if step.page == "/simulate":
            assert (b"Unstable" in shown["loop-verdict"]) == ((key, step.label) in UNSTABLE)


def test_the_manual_holds_the_computed_figures():
    manual = (Path(__file__).parents[2] / "docs" / "papers.md").read_text(encoding="utf-8")

    def numbers(text):
        return [float(n) for n in re.findall(r"-?\d[\d.]*(?:e-?\d+)?", text.replace("−", "-"))]

    for key, example in EXAMPLES.items():
        if example.reference == "Published":
            rows = re.findall(
                r"^\| (.*) \|$", manual.split(example.source)[1].split("\n## ")[0], re.MULTILINE
            )
            for row, figure in zip(rows[1:], figures(key), strict=True):
                quantity, published, value, reason = row.split(" | ")
                assert (quantity, published, reason) == (
                    figure.quantity,
                    figure.published or "–",
                    figure.reason,
                )
                assert numbers(value) == pytest.approx(numbers(figure.shown), rel=5e-3)
                assert numbers(value) or value == figure.shown
