import numpy as np
import pytest

from core.study import Plant, Study

SINGLE = Study(plant=Plant(text="exp(-s)/(4*s^0.8+1)"))
BY_HAND = SINGLE.changed({"control.method": "fopid", "scenario.changes": [{}]})
FAST_SMITH = "(5*s+1)/((0.2*s+1)-exp(-2*s))"


def curve(ui, name, plot="closed-loop"):
    return next(trace for trace in ui.traces(plot) if trace["name"] == name)


def test_it_opens_stable_and_a_high_gain_is_called_unstable_and_drawn_growing(ui):
    ui.open("/simulate", BY_HAND)
    assert "Stable: IAE" in ui.text("loop-verdict")
    assert curve(ui, "y1")["y"][-1] == pytest.approx(1, abs=0.1)
    ui.drag("Gain |Kp|", 1.0)
    assert "Unstable" in ui.text("loop-verdict")
    assert np.abs(curve(ui, "y1")["y"]).max() > 10
    ui.click("More settings")
    ui.click("Back to the default settings")
    assert "Stable: IAE" in ui.text("loop-verdict")


def test_a_bad_number_is_named_and_the_plot_stays(ui):
    ui.open("/simulate", BY_HAND)
    before = curve(ui, "y1")["y"]
    ui.fill("Integral time Ti (s)", "-3")
    assert "must be above 0" in ui.text("tuning-controls")
    np.testing.assert_array_equal(curve(ui, "y1")["y"], before)


def test_a_realistic_scenario_reaches_the_plot(ui):
    ui.open("/simulate", BY_HAND)
    ui.click("Set-points and loads")
    ui.choose("Shape", "Ramp")
    ui.fill("Over", "10")
    ui.fill("Size", "2,5")
    setpoint = curve(ui, "Set-point")
    assert np.interp(5, setpoint["x"], setpoint["y"]) == pytest.approx(1.25, abs=1e-3)
    ui.choose("Signal", "Load on u1")
    assert ui.study().scenario.changes[0].signal == "load"
    ui.click("The usual steps")
    ui.click("Limits and noise")
    ui.fill("High limit", "0.5")
    assert curve(ui, "u1")["y"].max() == 0.5
    assert "cannot be reached within the limits" in ui.text("loop-verdict")
    ui.click("True plant")
    ui.fill("Or a second model", "1.2*exp(-s)/(4*s+1)")
    assert "on the true plant" in ui.text("loop-verdict")


def test_pins_are_compared_on_every_tab_and_travel_in_the_link(ui, new_ui):
    ui.open("/simulate")
    ui.click("Pin this design")
    ui.choose("Decoupler", "Simplified")
    other = new_ui()
    other.open(ui.copy_link())
    np.testing.assert_array_equal(
        curve(other, "1. PID, no decoupler")["y"], curve(ui, "1. PID, no decoupler")["y"]
    )
    for tab, plot in (("Margins", "loop-bode"), ("Robustness", "mu")):
        other.tab(tab)
        assert {"Current", "1. PID, no decoupler"} <= {trace["name"] for trace in other.traces(plot)}
    other.fill("Relative error of the outputs, W(s)", "2")
    assert "may make the loop unstable" in other.text("robust-verdict")


def test_the_best_design_is_searched_for_stored_and_readable(ui):
    ui.open("/simulate", SINGLE.changed({"scenario.changes": [{}]}))
    start = float(ui.text("loop-verdict").split("IAE ")[1].split()[0].rstrip("."))
    ui.field("Method").click()
    ui.page.get_by_role("option", name="Best design").click()
    ui.page.get_by_role("button", name="Cancel").wait_for()
    ui.settle()
    assert ui.study().control.best is not None
    assert float(ui.text("loop-verdict").split("IAE ")[1].split()[0].rstrip(".")) < start
    ui.click("Controller")
    assert "Structure tried" in ui.text("controller")


def test_the_case_that_fails_becomes_the_true_plant_in_one_click(ui):
    control = {
        "method": "typed",
        "settings": [{"method": "typed", "key": "controller", "loop": 0, "value": FAST_SMITH}],
    }
    ui.open("/simulate", Study.read({"plant": {"text": "exp(-2*s)/(5*s+1)"}, "control": control}))
    assert "With 20 % more dead time the loop is unstable" in ui.text("loop-verdict")
    ui.click("Try that case")
    assert "Unstable on the true plant" in ui.text("loop-verdict")
    ui.click("Back to the model")
    assert "fragile" in ui.text("loop-verdict")


def test_methods_are_compared_and_a_point_of_the_frontier_is_adopted(ui):
    ui.open("/simulate", SINGLE)
    ui.click("Compare methods")
    ui.view("methods-compared").get_by_role("row", name="AMIGO").get_by_role("button").click()
    ui.settle()
    assert ui.study().control.method == "amigo"
    ui.click("Does fractional pay?")
    assert "peak of S" in ui.text("frontier-verdict")
    point = ui.view("frontier").locator(".trace").nth(1).locator(".point").first
    point.scroll_into_view_if_needed()
    box = point.bounding_box()
    ui.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    ui.view("frontier").locator(".hovertext").wait_for()
    ui.page.mouse.down()
    ui.page.mouse.up()
    ui.page.wait_for_function(
        "() => document.querySelector('[data-view=loop-verdict]').innerText.includes('S is 1.20')"
    )
    ui.settle()
    assert ui.study().control.method in ("pid", "fopid")  # the two points lie close together
