"""Sliders with their ghosts, sweeps, undo, and a lost connection."""

import numpy as np
import pytest
from playwright.sync_api import expect

from core.models import named_numbers
from core.study import Plant, Study, from_link

NAMED = Study(plant=Plant(text="K = 2; T = 5; L = 1  % a tank\nK*exp(-L*s)/(T*s + 1)"))
BY_HAND = NAMED.changed({"control.method": "pid"})
INKED = """(canvas) => {
    const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const {yaxis} = canvas.parentElement.querySelector(".js-plotly-plot")._fullLayout;
    const top = Math.floor(data.findIndex((value, k) => k % 4 === 3 && value > 128) / 4 / canvas.width);
    return yaxis.p2d(top + 1 - yaxis._offset);
}"""


def numbers(ui):
    return named_numbers(ui.study().plant.text)


def highest_on(ui, canvas):
    """The value at the top of what is painted on this canvas, read off the plot's axis."""
    return ui.view("step").locator(f"canvas.{canvas}").evaluate(INKED)


def y_range(ui):
    return ui.view("step").locator(".js-plotly-plot").evaluate("area => area._fullLayout.yaxis.range")


def test_a_drag_is_sketched_over_a_ghost_on_axes_that_hold_still(ui):
    ui.open("/model", NAMED)
    before, area = y_range(ui), ui.view("step").locator(".js-plotly-plot")
    note = f"() => (window.live = ({INKED})(area.parentElement.querySelector('canvas.live')))"
    area.evaluate(f"(area) => area.addEventListener('sketched', {note})")
    ui.grab("K")(0.35, steps=3)
    ui.settle()
    gain = numbers(ui)["K"]
    assert gain == pytest.approx(1, rel=0.1) and y_range(ui) == before
    assert ui.page.evaluate("window.live") == pytest.approx(gain, abs=0.03)
    assert highest_on(ui, "ghost") == pytest.approx(2, abs=0.03)
    ui.page.mouse.up()
    ui.settle()
    assert [trace["y"][-1] for trace in ui.traces("step")] == pytest.approx([gain], rel=0.02)
    assert y_range(ui)[1] < 1.2 and ui.page.locator("canvas.live, .outdated").count() == 0
    assert (
        ui.view("model-elements").locator("[data-change]").get_attribute("data-change") == f"▼{2 - gain:.2g}"
    )
    assert ui.study().plant.text == NAMED.plant.text.replace("K = 2", f"K = {gain:g}")
    ui.page.keyboard.press("Escape")
    assert ui.page.locator("canvas.ghost, [data-change]").count() == 0


def test_a_slider_works_by_touch_and_by_keyboard(new_ui):
    ui = new_ui(viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    ui.open("/model", NAMED)
    ui.slider("L").scroll_into_view_if_needed()
    box, touch = ui.slider("L").bounding_box(), ui.context.new_cdp_session(ui.page)
    for kind, shift in [("touchStart", 0), ("touchMove", 40), ("touchMove", 110), ("touchEnd", None)]:
        points = [] if shift is None else [{"x": box["x"] + 8 + shift, "y": box["y"] + 8}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        ui.page.wait_for_timeout(50)
    ui.settle()
    assert numbers(ui)["L"] == pytest.approx(2, abs=0.2)
    ui.slider("T").press("End")
    ui.settle()
    assert numbers(ui)["T"] == 50 and ui.slider("T").get_attribute("aria-valuetext") == "50"
    ui.slider("T").press("Home")
    ui.settle()
    assert numbers(ui)["T"] == 0.5  # the range has held still
    assert ui.page.evaluate("document.documentElement.scrollWidth") <= 390


def test_the_plant_moves_beside_the_loop_and_the_controller_stays(ui):
    ui.open("/simulate", BY_HAND)
    gain, top = ui.field("Gain |Kp|").input_value(), ui.view("closed-loop").bounding_box()["y"]
    ui.click("Plant")
    ui.grab("L")(0.4, steps=2)
    ui.settle()
    assert ui.view("closed-loop").bounding_box()["y"] == top
    ui.page.mouse.up()
    ui.settle()
    assert ui.field("Gain |Kp|").input_value() == gain and "earlier plant" in ui.text("outdated-design")
    assert ui.view("loop-verdict").locator("[data-change]").first.get_attribute("data-change")[0] == "▲"
    ui.click("Retune for this plant")
    assert float(ui.field("Gain |Kp|").input_value()) < float(gain) and ui.text("outdated-design") == ""


def test_a_sweep_draws_curves_or_a_map_and_a_click_goes_there(ui):
    ui.open("/simulate", BY_HAND)
    ui.click("Sweep")
    ui.choose("Sweep", "L")
    assert len(ui.traces("sweep")) == 11 and "Unstable" in ui.text("sweep-summary")
    ui.view("sweep-summary").get_by_text("Use").nth(4).click()
    ui.settle()
    assert numbers(ui)["L"] == 1.5

    ui.choose("Against", "K")
    cells = ui.traces("sweep")[0]
    assert np.shape(cells["z"]) == (30, 30) and "Of 900 points" in ui.text("sweep-summary")
    for row, column, verdict in [(25, 25, "Unstable"), (3, 3, "Stable")]:
        plot = ui.view("sweep").locator(".nsewdrag")
        box = plot.bounding_box()
        at = {"x": (column + 0.5) / 30 * box["width"], "y": (29.5 - row) / 30 * box["height"]}
        plot.click(position=at, force=True)
        ui.settle()
        assert (numbers(ui)["L"], numbers(ui)["K"]) == (cells["x"][column], cells["y"][row])
        assert ui.text("loop-verdict").startswith(verdict) and cells["z"][row][column] == (
            verdict != "Stable"
        )
        assert ui.traces("sweep")[-1]["x"] == [numbers(ui)["L"]]
    assert ui.download("CSV", "sweep")[1].decode("utf-8-sig").startswith("L,K,Verdict\r\n0,0.2,Stable")


def test_undo_redo_and_a_new_study(ui):
    ui.open("/model", NAMED)
    expect(ui.page.get_by_label("Undo")).to_be_disabled()
    ui.drag("K", 0.9)
    dragged = numbers(ui)
    ui.fill("T", 7)
    ui.click("Interaction")
    ui.click("New study")
    assert ui.study().plant == Study().plant
    ui.page.reload()
    ui.settle()
    for key, expected in [
        ("Control+z", dragged | {"T": 7}),
        ("Control+z", dragged),
        ("Control+z", {"K": 2, "T": 5, "L": 1}),
        ("Control+Shift+z", dragged),
    ]:
        ui.page.keyboard.press(key)
        ui.settle()
        assert numbers(ui) == expected and "/interaction#" in ui.page.url
    ui.click("Model")
    ui.page.get_by_label("Redo").click()
    ui.settle()
    assert ui.field("T").input_value() == "7"
    ui.fill("L", 2)
    expect(ui.page.get_by_label("Redo")).to_be_disabled()


def unplug(ui):
    ui.page.route("**/_*", lambda route: route.abort())


def plug_in(ui):
    ui.page.unroute("**/_*")
    expect(ui.page.locator("#notice")).to_be_empty(timeout=30_000)
    ui.faults[:] = [f for f in ui.faults if "ERR_FAILED" not in f and "server did not respond" not in f]


def test_an_edit_a_copied_link_and_a_change_of_page_wait_for_a_lost_server(ui):
    ui.open("/model", NAMED)
    unplug(ui)
    ui.field("K").fill("3")
    ui.click("Copy link", wait=False)
    ui.click("Interaction", wait=False)
    expect(ui.page.locator("#notice")).to_contain_text("connection is lost", timeout=20_000)
    assert "/model#" in ui.page.url and "copied" not in ui.page.locator("#toast").inner_text()
    plug_in(ui)
    expect(ui.page.locator("#page-interaction")).to_be_visible(timeout=30_000)
    ui.settle()
    assert numbers(ui)["K"] == 3
    assert from_link(ui.page.evaluate("navigator.clipboard.readText()")) == ui.study()


def test_a_page_that_could_not_be_fetched_is_not_stood_in_for(ui):
    ui.open("/model", NAMED)
    unplug(ui)
    ui.click("Interaction", wait=False)
    expect(ui.page.locator("#notice")).to_contain_text("connection is lost", timeout=20_000)
    expect(ui.page.locator("#page-model")).to_be_hidden()
    plug_in(ui)
    expect(ui.page.locator("#page-interaction")).to_be_visible(timeout=30_000)
    assert numbers(ui)["K"] == 2
