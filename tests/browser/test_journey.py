"""From a (simulated) two-heater test to a shared closed-loop plot."""

import numpy as np
import pytest
from playwright.sync_api import expect

from core import parse, step
from core.models import as_lag
from docs.make import screenshots

TRUE = parse(
    "[0.7*exp(-8*s)/(60*s^0.9+1), 0.2*exp(-20*s)/(90*s^0.9+1);"
    " 0.25*exp(-18*s)/(80*s^0.9+1), 0.5*exp(-10*s)/(50*s^0.9+1)]"
)


def simulated_record():
    t = np.arange(0.0, 1600, 4)
    response, u, y = step(TRUE, t), np.zeros((len(t), 2)), np.full((len(t), 2), 21.0)
    for heater, row, size in [(0, 10, 60), (1, 140, 50), (0, 270, -40)]:
        u[row:, heater] += size
        y[row:] += size * response[: len(t) - row, :, heater]
    y += np.random.default_rng(0).normal(0, 0.05, y.shape)
    return np.column_stack([t, u, y])


def test_upload_fit_pair_decouple_tune_and_share(ui, new_ui, tmp_path):
    header = "Time (s),Heater 1 (%),Heater 2 (%),Sensor 1 (degC),Sensor 2 (degC)"
    np.savetxt(tmp_path / "heaters.csv", simulated_record(), "%.3f", ",", header=header, comments="")
    ui.open("/")
    ui.click("Identify")
    ui.upload("Upload a record", tmp_path / "heaters.csv")
    for role, name in [("Inputs", "Heater"), ("Outputs", "Sensor")]:
        ticked = ui.page.get_by_role("group", name=role).get_by_role("checkbox", name=name, checked=True)
        expect(ticked).to_have_count(2)
    assert len(ui.traces("identify-fit")) >= 4
    ui.click("Use this model")
    for found, true in zip(ui.study().plant.model.entries, TRUE.entries, strict=True):
        assert as_lag(found) == pytest.approx(as_lag(true), rel=0.15)

    ui.click("Interaction")
    assert "Pair Sensor 1 with Heater 1" in ui.text("pairing-verdict")
    assert ui.traces("rga")[0]["y"][0] == pytest.approx(0.35 / (0.35 - 0.05), rel=0.01)

    ui.click("Decouple")
    assert {"None", "Static", "Simplified"} <= {trace["name"] for trace in ui.traces("decoupled-steps")}
    assert "Ideal" in ui.text("decoupler-table") and "Inverted" in ui.text("decoupler-table")
    ui.choose("Decoupler", "Simplified")

    ui.click("Simulate")
    assert ui.study().structure.decoupler == "simplified" and ui.text("loop-verdict").startswith("Stable")
    drawn = [np.concatenate([trace["y"] for trace in ui.traces("closed-loop")])]
    ui.page.get_by_role("slider").first.hover()
    ui.page.mouse.down()
    for x in (140, 100):
        ui.page.mouse.move(x, 300, steps=3)
        ui.settle()
        drawn.append(np.concatenate([trace["y"] for trace in ui.traces("closed-loop")]))
        assert not np.array_equal(drawn[-1], drawn[-2])  # while the button is still held
    ui.page.mouse.up()

    other = new_ui()
    other.open(ui.copy_link())
    assert np.array_equal(np.concatenate([trace["y"] for trace in other.traces("closed-loop")]), drawn[-1])
    assert other.text("loop-verdict") == ui.text("loop-verdict")
    other.click("Identify")
    assert "Upload it, or open the saved study" in other.page.inner_text("main")
    ui.click("Identify")
    assert len(ui.traces("identify-fit")) >= 4


def test_the_tutorial_says_what_the_pages_show(ui):
    said = {
        "interaction": ["Pair Sensor 1 with Heater 1", "the relative gain is 1.17"],
        "decouple": ["Use no decoupler"],
        "simulate": ["Stable: IAE", "For part of the run", "it needs Heater 2 at -"],
        "fractional": ["No: "],
        "export": ["follows the exact one"],
    }
    for name in screenshots.tutorial(ui):
        shown = ui.page.inner_text("main")
        assert [words for words in said.pop(name, ()) if words not in shown] == []
    orders = [as_lag(entry)[2] for entry in ui.study().plant.model.entries]
    assert not said and orders == pytest.approx([0.85] * 4, abs=0.03)
