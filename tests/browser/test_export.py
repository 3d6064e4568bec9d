import base64
import re
from pathlib import Path

import numpy as np
import pytest

from core import step
from core.examples import EXAMPLES
from core.models import delay
from core.study import Plant, Study, from_file

from ..export.machines import Compiled, closed
from ..export.readers import run_python
from .test_every_page import serious

RECORD = Path(__file__).parents[3] / "shared" / "records" / "tclab-2x2.txt"
NAME = "</script><img src=x> <!-- $\\alpha$"


def test_the_text_is_shown_copied_and_downloaded(ui):
    ui.open("/export", EXAMPLES["thermo-electric"].study())
    assert "Approximate" in ui.text("export-verdict")
    fine = ui.traces("approximation-error")[0]["y"]
    ui.fill("Order N", 1)
    assert ui.traces("approximation-error")[0]["y"][450] > 10 * fine[450]
    ui.fill("From (rad/s)", "1e9")
    assert "lower one first" in ui.text("export-verdict")
    ui.fill("From (rad/s)", "")
    ui.choose("Form", "FOMCON")
    ui.choose("What to export", "Decoupler")
    assert "holds the decoupler exactly" in ui.text("export-verdict")
    assert not ui.view("approximation-error").locator(".card").is_visible()
    ui.click("Copy")
    name, content = ui.download("Download")
    assert re.fullmatch(r"decoupler_\w+\.m", name) and b"D11 = fotf(" in content
    assert ui.page.evaluate("navigator.clipboard.readText()").replace("\r", "") == content.decode()


def test_the_sampled_loop_has_a_verdict(ui):
    ui.open("/export", EXAMPLES["wood-berry"].study())
    ui.choose("Form", "Discrete controller")
    assert "follows the exact one" in ui.text("export-verdict") and len(ui.traces("sampled-loop")) == 16
    assert serious(ui) == []
    ui.fill("Sample time (min)", "0,25")
    module = run_python(ui.download("Download")[1].decode())
    assert module["SAMPLE_TIME"] == 0.25 and len(module["Controller"]().update([1, 0], [1, 0])) == 2
    assert ui.download("As CSV")[1].startswith(b"filter,from,to")
    ui.fill("Sample time (min)", 30)
    assert "unstable" in ui.text("export-verdict")


def test_the_report_draws_and_prints_with_no_network(ui, browser, tmp_path):
    names = {"title": NAME, "notes": NAME, "plant.name": NAME, "plant.outputs.0.name": NAME}
    ui.open("/export", Study().changed(names | {"structure.decoupler": "simplified"}))
    ui.page.get_by_role("checkbox", name="Identify").check()
    ui.settle()
    name, content = ui.download("Download the report")
    (tmp_path / name).write_bytes(content)

    context = browser.new_context(offline=True)
    page, faults = context.new_page(), []
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url.endswith(name) or faults.append(request.url))
    page.goto((tmp_path / name).as_uri())
    page.wait_for_selector("body[data-ready]", timeout=90_000)
    assert page.locator("h1").inner_text() == page.title() == NAME and page.locator("img").count() == 0
    assert page.locator("h2.page").count() == 5
    assert page.locator(".js-plotly-plot").count() == page.locator('[role="figure"]').count() > 10
    assert page.locator(".ytitle", has_text=NAME).count()
    assert page.locator(".math > mjx-container").count() == page.locator(".math").count() > 20
    assert page.locator('[data-mml-node="merror"], main button:visible:not(.modebar-btn)').count() == 0
    assert page.evaluate("document.body.scrollWidth") <= 680
    saved = page.get_by_text("Save the study").get_attribute("href").split(",")[1]
    assert from_file(base64.b64decode(saved))[0] == ui.study()
    assert 5 < len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) < 25
    context.close()
    assert faults == []


def test_a_larger_loop_is_checked_as_a_job(ui):
    plant = Plant(text="[1/(s^0.8+1), 0, 0.2/(s+1); 0, exp(-s)/(2*s+1), 0; 0, 0.3/(s+1), 1/(s+1)]")
    ui.open("/export", Study(plant=plant).changed({"exporting.form": "sections"}))
    assert "follows the exact one" in ui.text("export-verdict")


@pytest.mark.skipif(not RECORD.exists(), reason="the measured records are not here")
def test_from_a_measured_record_to_c_code_that_gives_the_pages_response(ui, tmp_path):
    ui.open("/identify")
    ui.upload("Upload a record", RECORD)
    ui.click("Use this model")
    ui.click("Simulate")
    ui.click("Set-points and loads")
    ui.click("Limits and noise")
    for k in range(2):
        for label, value in (("To", 50), ("Low limit", 0), ("High limit", 100)):
            field = ui.page.get_by_label(re.compile(rf"^{label}( \(|$)")).nth(k)
            field.fill(str(value))
            field.blur()
            ui.settle()
    ui.click("Export")
    ui.choose("Form", "C code")
    assert "follows the exact one" in ui.text("export-verdict") and "bytes" in ui.text("export-text")
    name, content = ui.download("Download")
    study, source = ui.study(), content.decode()
    period = float(re.search(r"FRACLOOP_SAMPLE_TIME (\S+)f", source)[1])
    drawn = [trace for trace in ui.traces("sampled-loop") if trace["name"] == "The code"]
    t = period * np.arange(round(drawn[0]["x"][-1] / period) + 1)
    rest, plant = [output.start for output in study.plant.outputs], study.plant.model
    setpoints, upsets = np.tile(rest, (len(t), 1)), np.zeros((len(t), 2))
    for change in study.scenario.changes:
        if change.signal == "setpoint":
            setpoints[t >= change.time - 1e-9, change.channel] = 50
        else:
            upsets += change.size * step(plant * delay(change.time), t)[:, :, change.channel]
    start = [actuator.start for actuator in study.scenario.actuators]
    y, u = closed(Compiled(source, tmp_path), step(plant, t), setpoints, rest, start, upsets)
    for trace, own, tolerance in zip(drawn, [*y.T, *u.T], [0.01, 0.01, 0.2, 0.2], strict=True):
        assert np.abs(trace["y"] - own[np.round(trace["x"] / period).astype(int)]).max() < tolerance
    assert name.endswith(".c") and (u.min(), u.max()) == (0, 100) and 20 < min(rest) < max(rest) < 26
    assert y[np.abs(upsets).max(axis=1) < 1e-3][-1] == pytest.approx([50, 50], abs=1)  # before any load


def test_settings_to_type_in_and_the_other_languages(ui):
    ui.open("/export", EXAMPLES["wood-berry"].study().changed({"control.method": "sdsp"}))
    ui.choose("Form", "PID settings")
    assert "nearest plain PID" in ui.text("export-verdict") and "Peak of S" in ui.text("plain-pid-loss")
    assert {"Plain PID", "The design"} <= {trace["name"] for trace in ui.traces("plain-pid")}
    plant = ui.study().plant
    assert "Proportional band (% of span)" not in ui.text("pid-settings")
    ui.fill(f"Span of {plant.outputs[0].label}", 10)
    ui.fill(f"Span of {plant.inputs[0].label}", 2)
    assert "Proportional band (% of span)" in ui.text("pid-settings") and serious(ui) == []
    for form, ending in (("Arduino sketch", ".ino"), ("Python class", ".py"), ("PLC structured text", ".st")):
        ui.choose("Form", form)
        name, content = ui.download("Download")
        assert name.endswith(ending) and content.decode().splitlines()[-1] in ui.text("export-text")
