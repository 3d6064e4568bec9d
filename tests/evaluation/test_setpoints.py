"""Absolute values around an operating point."""

import numpy as np
import pytest

import core
from components.blocks import to_html
from components.simulate import conditions, response, verdict
from core.evaluation.setpoints import target
from core.study import Plant, Study, completed
from core.study.adoption import adopt_fit

OVEN = {
    "text": "0.5*exp(-5*s)/(100*s+1)",
    "inputs": [{"name": "Heater", "unit": "%"}],
    "outputs": [{"name": "T", "unit": "°C", "start": 23, "measured": [23, 48]}],
}
HEATER = {"start": 10, "low": 0, "high": 100}


def asked_for(value):
    study = Study.read({"plant": OVEN, "scenario": {"actuators": [HEATER], "changes": [{}], "horizon": 900}})
    return completed(conditions.set_change(study, float(value), 0, "to"))


def ends(study):
    traces = {trace["name"]: trace["y"] for trace in response.curves(study).data}
    return [traces[name][k] for name in ("Set-point", "T (°C)", "Heater (%)") for k in (0, -1)]


def test_fifty_means_fifty_and_changes_remain_a_switch():
    study = asked_for(50)
    assert ends(study) == pytest.approx([50, 50, 23, 50, 10, 64], abs=0.05)
    assert ends(study.changed({"scenario.absolute": False})) == pytest.approx(
        [27, 27, 0, 27, 0, 54], abs=0.05
    )
    assert response.performance(study)[1].rows[0][-2:] == [10, 100]
    assert verdict.verdict(study)[0].tone == "good" and "outside" not in to_html(verdict.findings(study))


@pytest.mark.parametrize(
    ("value", "needs"),
    [(80, "Heater at 124 %, above its limit of 100"), (10, "Heater at -16 %, below its limit of 0")],
)
def test_a_set_point_out_of_reach_is_named(value, needs):
    study = asked_for(value)
    assert (
        f"T at {value} °C cannot be reached within the limits: it needs {needs}"
        in verdict.verdict(study)[0].text
    )
    assert "far outside the 23 to 48 °C that was measured" in to_html(verdict.findings(study))


def test_a_spare_input_can_bring_it_within_reach():
    changes = {"changes": [{"size": 2.5}], "actuators": [{"high": 1}, {"high": 2}]}
    study = Study.read({"plant": {"text": "[1, 1]/(s+1)"}, "scenario": changes})
    assert "cannot be reached" not in verdict.verdict(study)[0].text
    assert "cannot be reached" in verdict.verdict(study.changed({"scenario.changes.0.size": 3.1}))[0].text


def test_moving_one_target_leaves_the_later_ones():
    study = asked_for(50).changed({"scenario.changes": [{"time": 400, "size": -10}, {"size": 27}]})
    moved = conditions.set_change(study, 45.0, 1, "to")
    assert [target(moved.plant, moved.scenario.changes, k) for k in (0, 1)] == [40, 45]


def test_a_fit_brings_its_operating_point():
    t = np.arange(400.0)
    simulated = 21.5 + 30 * core.step(core.parse("0.5*exp(-25*s)/(40*s+1)"), t)[:, :, 0]
    fit = core.identify(t, 20 + 30 * (t[:, None] >= 20), simulated)
    study = adopt_fit(Study(), Plant(text=fit.plant.text(5)), fit.operating_point)
    assert study.scenario.actuators[0].start == 20
    assert (study.plant.outputs[0].start, *study.plant.outputs[0].measured) == pytest.approx(
        (21.5, 21.5, 36.5)
    )
