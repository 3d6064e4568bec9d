"""The identification page, on simulated records."""

import numpy as np
import pytest

from core.models import as_lag, parse
from core.study import Study
from tests.identification.cases import lag_response

T = np.arange(0, 600, 2.0)
HEATER, FAN = 40.0 * (T >= 20), 10.0 * (T >= 300)
NOISE = 0.02 * np.random.default_rng(0).standard_normal((2, len(T)))
TOP = 21 + lag_response(T, HEATER, 0.5, 30, 0.8, 6) + NOISE[0]
SIDE = 20 + lag_response(T, HEATER, 0.2, 45, 1, 12) + NOISE[1]
COOLING = lag_response(T, FAN, -0.6, 20, 1, 4)


def table(columns, delimiter=";", mark=","):
    rows = [
        delimiter.join(f"{value:.3f}".replace(".", mark) for value in row)
        for row in zip(*columns.values(), strict=True)
    ]
    return "\n".join([delimiter.join(columns), *rows])


@pytest.fixture
def saved(tmp_path):
    def save(text, name="rig.csv"):
        (tmp_path / name).write_text(text, encoding="cp1252")
        return tmp_path / name

    return save


def drag_across(ui, view, start, end):
    area = ui.view(view).locator(".nsewdrag").first
    area.scroll_into_view_if_needed()
    box = area.bounding_box()
    ui.page.mouse.move(box["x"] + start * box["width"], box["y"] + box["height"] / 2)
    ui.page.mouse.down()
    ui.page.mouse.move(box["x"] + end * box["width"], box["y"] + box["height"] / 2, steps=5)
    ui.page.mouse.up()
    ui.settle()


def test_it_opens_on_a_fit_of_the_current_model(ui):
    ui.open("/identify")
    assert "simulated test on the current model" in ui.text("identify-verdict")
    data, model = ui.traces("identify-fit")[:2]
    assert np.std(data["y"] - np.interp(data["x"], model["x"], model["y"])) < 0.02 * np.ptp(data["y"])
    ui.click("Residuals")
    assert len(ui.traces("identify-residuals")) == 2


def test_from_an_upload_to_the_studys_model(ui, new_ui, saved, tmp_path):
    columns = {
        "Time (s)": T,
        "Heater (%)": HEATER,
        "Fan (%)": FAN,
        "Top (°C)": TOP + COOLING,
        "<b>Side</b>": SIDE,
    }
    ui.open("/identify")
    ui.upload("Upload a record", saved(table(columns)))
    assert "Input 2" in ui.text("identify-preview") and "<b>Side</b> from Fan" in ui.text(
        "identify-parameters"
    )
    ui.click("Use this model")
    plant = ui.study().plant
    assert (plant.outputs[0].name, plant.outputs[0].unit, plant.time_unit) == ("Top", "°C", "s")
    assert as_lag(plant.model[0, 0]) == pytest.approx((0.5, 30**0.8, 0.8, 6), rel=0.03)
    assert plant.model[1, 1].is_zero

    ui.click("Identify")
    ui.page.reload()
    ui.settle()
    assert "rig.csv" in ui.text("identify-verdict")
    (study_file := tmp_path / "study.json").write_bytes(ui.download("Save")[1])
    other = new_ui()
    other.open(ui.copy_link())
    assert "A link carries the model but not the data" in other.text("identify-verdict")
    assert other.study().plant == plant
    other.upload("Open", study_file)
    assert other.text("identify-parameters") == ui.text("identify-parameters")


def test_roles_crop_and_fixed_values(ui, saved):
    ui.open("/identify")
    ui.upload("Upload a record", saved(table({"t": T, "u": HEATER, "top": TOP + COOLING, "side": SIDE})))
    ui.page.get_by_role("group", name="Outputs").get_by_text("side").click()
    ui.settle()
    assert "side from" not in ui.text("identify-parameters")
    drag_across(ui, "identify-fit", 0.01, 0.48)
    assert ui.study().identification.stretch.end == pytest.approx(0.48 * 598, abs=5)
    assert "explains 99.99" in ui.text("identify-verdict")
    ui.click("Fix parameters")
    ui.fill("α", "0,8")
    ui.click("Use this model")
    assert as_lag(ui.study().plant.model[0, 0]) == pytest.approx((0.5, 30**0.8, 0.8, 6), rel=0.01)


def test_pasted_tests_fill_a_matrix_column_by_column(ui):
    ui.open("/identify")
    for columns in (
        {"t": T, "heater": HEATER, "top": TOP},
        {"t": T, "fan": FAN, "top": 21 + COOLING + NOISE[0]},
    ):
        ui.click("Identify")
        ui.click("Paste from a spreadsheet")
        ui.page.evaluate("text => navigator.clipboard.writeText(text)", table(columns, "\t", "."))
        ui.page.get_by_placeholder("Paste here").press("ControlOrMeta+V")
        ui.settle()
        if "fan" in columns:
            ui.click("Build a matrix from one test for each input")
        ui.click("Add as a new input" if "fan" in columns else "Use this model")
    plant = ui.study().plant
    assert [signal.name for signal in plant.inputs] == ["heater", "fan"]
    np.testing.assert_allclose(plant.model.gain(), [[0.5, -0.6]], rtol=0.02)


def test_an_ambiguous_file_asks_its_question(ui, saved):
    ui.open("/identify")
    ui.upload(
        "Upload a record",
        saved("\n".join(f"{t:.0f};{y:.3f}".replace(".", ",") for t, y in zip(T, TOP, strict=True))),
    )
    assert "is ambiguous" in ui.text("identify-verdict")
    ui.choose("Decimal mark", "Comma (1,5)")
    assert "There is no input column" in ui.text("identify-verdict")
    assert ui.traces("identify-fit")[0]["y"][0] == pytest.approx(21, abs=0.1)


def test_gudes_construction_from_a_link(ui):
    section = {"test": {"plant": "P1", "noise": 0}, "method": "gude", "compare": ["least-squares", "25-75"]}
    ui.open("/identify", Study().changed({"identification": section}), dark=True)
    points = next(trace for trace in ui.traces("identify-fit") if trace["name"] == "Points read")
    assert points["x"] == pytest.approx([2.029, 20.80], rel=2e-3)
    before = ui.traces("identify-tail")[1]["name"]
    drag_across(ui, "identify-tail", 0.6, 0.85)
    low, high = ui.study().identification.construction.tail
    assert 15 < low < high < 150 and ui.traces("identify-tail")[1]["name"] != before
    ui.view("identify-methods").get_by_role("row", name="least squares").get_by_text("Use").click()
    ui.settle()
    s = np.array([0.1j])
    assert ui.study().plant.model(s) == pytest.approx(
        parse("2.971*exp(-1.591*s)/(5.959*s^0.934+1)")(s), rel=0.01
    )


def test_two_lags_are_told_from_a_fractional_order_and_can_be_typed(ui, saved):
    top = 21 + lag_response(T, HEATER, 1, 40, 1, 0) + lag_response(T, HEATER, -0.5, 20, 1, 0) + NOISE[0]
    ui.open("/identify")
    ui.upload("Upload a record", saved(table({"Time (s)": T, "heater": HEATER, "top": top})))
    assert "Second order: its error is" in ui.text("identify-forms")
    assert "does not earn its place" in ui.text("identify-parameters")
    ui.choose("Method", "A model that you type")
    ui.fill("Model to fit", "K = 1; slow = 60; fast = 10; K/((slow*s+1)*(fast*s+1))")
    ui.click("Fix parameters")
    ui.fill("Highest fast", "15")
    assert "bound that was set on fast" in ui.text("identify-verdict")


def test_a_bode_table_is_fitted_corrected_and_adopted(ui, saved):
    omega = np.geomspace(0.02, 20, 40)
    response = 3 * np.exp(-0.1j * omega) / (2 * (1j * omega) ** 0.7 + 1)
    columns = {
        "Frequency": omega,
        "Gain (dB)": 20 * np.log10(abs(response)),
        "Phase": np.angle(response, True),
    }
    ui.open("/identify")
    ui.upload("Upload a record", saved(table(columns, ",", ".")))
    assert "frequency response" in ui.text("identify-verdict") and "Hz is assumed" in ui.text(
        "identify-verdict"
    )
    ui.choose("Unit", "rad/s")
    assert "fractional order earns its place" in ui.text("identify-forms")
    assert ui.traces("identify-bode")[0]["x"] == pytest.approx(omega, abs=1e-3)
    assert ui.traces("identify-nyquist")[0]["x"] == pytest.approx(response.real, abs=0.01)
    ui.choose("Method", "A model that you type")
    assert "alpha" in ui.field("Model to fit").input_value()
    ui.click("Use this model")
    assert as_lag(ui.study().plant.model[0, 0]) == pytest.approx((3, 2, 0.7, 0.1), rel=0.01)
