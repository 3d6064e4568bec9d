"""The frame and the binding mechanism, on the model page and on a rig with trivial mathematics."""

import csv
import io
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect

from core.study import Study, from_file, to_link

from ..servers import serve
from ..shell.client import RIG


@pytest.fixture(scope="module")
def rig_server():
    with serve(RIG) as running:
        yield running


@pytest.fixture
def rig(new_ui, rig_server):
    visitor = new_ui(rig_server.url)
    visitor.open("/rig")
    return visitor


def top(ui):
    return ui.traces("rig-line")[0]["y"][-1]


def test_back_forward_reload_and_a_copied_link_restore_the_study(rig, new_ui):
    rig.fill("Size", "16,7")
    rig.drag("Size", 0.75)
    dragged = rig.study().display.end_time
    assert dragged == pytest.approx(16.7 * 10**0.5, rel=0.1) and top(rig) == pytest.approx(dragged)
    rig.click("Model")
    assert "/model#" in rig.page.url and rig.study().display.end_time == dragged
    for move, value in [("go_back", dragged), ("go_back", 16.7), ("reload", 16.7), ("go_forward", dragged)]:
        getattr(rig.page, move)()
        rig.settle()
        assert (top(rig), float(rig.field("Size").input_value())) == pytest.approx((value, value))
    other = new_ui(rig.url)
    other.open(rig.copy_link())
    assert top(other) == pytest.approx(dragged)


def test_the_plot_follows_a_drag_with_one_request_in_flight(rig):
    flying = [0]
    rig.page.on("request", lambda request: flying.append(flying[-1] + ("_sync" in request.url)))
    rig.page.on("response", lambda response: flying.append(flying[-1] - ("_sync" in response.url)))
    move = rig.grab("Size")
    for fraction in (0.7, 0.9):
        move(fraction, steps=12)
        rig.settle()
        assert top(rig) == pytest.approx(10 ** (2 * fraction - 1), rel=0.1)  # the range has not moved
    rig.page.mouse.up()
    assert max(flying) == 1


def test_typing_just_before_leaving_the_page_is_kept(rig):
    rig.field("Size").fill("42")
    rig.click("Model")
    assert rig.study().display.end_time == 42


def test_errors_keep_the_last_good_plot(rig):
    rig.fill("Size", "5")
    rig.fill("Size", "five")
    expect(rig.page.get_by_text("“five” is not a number")).to_be_visible()
    assert rig.study().display.end_time == 5
    rig.fill("Size", "13")
    assert "Thirteen is unlucky." in rig.text("rig-line") and top(rig) == 5
    rig.fill("Size", "5")
    assert "unlucky" not in rig.text("rig-line") and "not a number" not in rig.text("rig-controls")


def test_switches_lists_the_keyboard_and_dragging_on_a_plot(rig):
    rig.click("Flag")
    assert rig.study().notes == "True"
    rig.click("One")
    assert rig.study().notes == "[1]"
    expect(rig.page.get_by_label("Flag")).not_to_be_checked()
    rig.slider("Size").focus()
    for _ in range(3):
        rig.page.keyboard.press("ArrowRight")
        rig.settle()
    assert top(rig) == pytest.approx(10**0.03, rel=0.01)
    box = rig.view("rig-line").locator(".nsewdrag").bounding_box()
    rig.page.mouse.move(box["x"] + 0.2 * box["width"], box["y"] + 50)
    rig.page.mouse.down()
    rig.page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 60, steps=4)
    rig.page.mouse.up()
    rig.settle()
    assert [float(end) for end in rig.study().notes.strip("[]").split(",")] == pytest.approx([2, 6], abs=0.1)


def test_a_record_outlives_the_cache_and_goes_into_a_file_but_not_a_link(rig, rig_server, new_ui, tmp_path):
    (tmp_path / "test.txt").write_bytes(b"measured")
    rig.upload("Upload", tmp_path / "test.txt")
    other = new_ui(rig.url)
    other.open(rig.copy_link())
    expect(rig.page.locator("#toast")).to_contain_text("carries everything except the record")
    assert "a link carries everything except the record" in other.text("rig-file")
    shutil.rmtree(rig_server.cache)
    rig.page.reload()
    rig.settle()
    assert "Holds measured" in rig.text("rig-file")

    name, content = rig.download("Save")
    assert list(from_file(content)[1].values()) == [b"measured"]
    (tmp_path / name).write_bytes(content)
    other.upload("Open", tmp_path / name)
    assert "Holds measured" in other.text("rig-file")
    other.upload("Open", tmp_path / "test.txt")
    expect(other.page.locator("#toast")).to_contain_text("not a saved fracloop study")
    other.fill("Cells", "1\t2")
    assert other.study().identification.record.size == 3


def test_jobs_show_progress_and_can_be_cancelled_while_sliders_work(rig):
    rig.click("Count for long", wait=False)
    expect(rig.page.locator("#jobs")).to_contain_text("Counting: process", timeout=60_000)
    rig.field("Size").fill("50")
    rig.page.wait_for_function("document.querySelector('.js-plotly-plot')._fullData[0].y[10] === 50")
    rig.click("Cancel")
    assert rig.study().title == ""
    rig.click("Job", wait=False)
    rig.click("Cancel")
    assert "Cancelled." in rig.text("rig-job")
    rig.click("Run again", wait=False)
    expect(rig.page.locator("#jobs")).to_contain_text("Counting")
    rig.fill("Size", "0.2")
    assert rig.text("rig-job") == "0 bytes"
    rig.click("Count briefly")
    assert "/model#" in rig.page.url and rig.study().title == "Counted 3"


def test_a_damaged_link_says_so_and_stays_in_the_address_bar(ui):
    link = f"{ui.url}/model#{to_link(Study(title='Lost'))[:-30]}"
    ui.open(link)
    expect(ui.page.locator("#notice")).to_contain_text("This link is damaged")
    assert len(ui.traces("step")) == 4 and ui.page.url == link
    ui.fill("Gain K", "3")
    assert ui.page.locator("#notice").inner_text() == "" and ui.study().plant.model[0, 0]([0])[
        0
    ] == pytest.approx(3)


def test_zoom_survives_a_slider_and_the_dark_theme(ui):
    ui.open("/model")
    area = ui.view("step").locator(".js-plotly-plot")
    box = area.locator(".nsewdrag").first.bounding_box()
    ui.page.mouse.move(box["x"] + 30, box["y"] + 20)
    ui.page.mouse.down()
    ui.page.mouse.move(box["x"] + 150, box["y"] + 100, steps=4)
    ui.page.mouse.up()
    zoomed = area.evaluate("area => area._fullLayout.xaxis.range")
    assert zoomed[0] > 0
    ui.drag("Gain K", 0.6)
    ui.page.get_by_label("Switch between light and dark").click()
    ui.settle()
    assert area.evaluate("area => area._fullLayout.xaxis.range") == zoomed
    assert area.evaluate("area => area._fullLayout.paper_bgcolor") == "#242424"


def test_downloads_and_the_embedded_plot_keep_names_as_text(ui, new_ui):
    name = "=1+1 <b>$x$</b>"
    ui.open("/model", Study(title="<i>T</i>", notes="<img src=x>").changed({"plant.outputs.0.name": name}))
    assert ui.text("study-notes").split() == ["<i>T</i>", "<img", "src=x>"]
    assert f"{name} (%)" in ui.view("step").locator(".ytitle").text_content()
    assert b"&lt;b&gt;$x$" in ui.download("SVG", "step")[1].replace(b"&#60;", b"&lt;").replace(
        b"&#62;", b"&gt;"
    )
    assert ui.download("PNG", "step")[1].startswith(b"\x89PNG")
    header, *rows = csv.reader(io.StringIO(ui.download("CSV", "step")[1].decode("utf-8-sig")))
    assert header[0] == "Time (min)" and header[1].startswith(f"'{name}")
    drawn = ui.traces("step")[0]
    table = np.array(rows, float)
    assert drawn["y"] == pytest.approx(np.interp(drawn["x"], table[:, 0], table[:, 1]), abs=1e-4)

    ui.click("Embed")
    other = new_ui(viewport={"width": 700, "height": 450})
    other.open(ui.page.evaluate("navigator.clipboard.readText()"))
    assert "/embed/step#" in other.page.url and not other.page.locator("nav").is_visible()
    assert np.array_equal(other.traces("step")[0]["y"], drawn["y"])
    assert other.page.evaluate("document.documentElement.scrollHeight") <= 450
    for path in ("/embed/nothing", "/nothing"):
        other.open(path)
        expect(other.page.get_by_text("There is no such page")).to_be_visible()


def test_title_and_notes_are_edited_from_any_page(ui):
    ui.open("/model")
    for title in ("First", "Second"):
        ui.click("Notes")
        ui.fill("Title of the study", title)
        ui.click("Notes")
        assert ui.text("study-notes") == title == ui.study().title


def test_a_slider_that_is_let_go_in_mid_flick_keeps_its_last_move(rig):
    """Its range follows its value, and a new range replaces the track."""
    rig.fill("Size", "10")
    rig.grab("Size")(0.6)
    rig.page.wait_for_function("(axis) => axis.value !== '10'", arg=rig.field("Size").element_handle())
    rig.slider("Size").evaluate(
        """(thumb) => {
            const track = thumb.parentElement.getBoundingClientRect();
            const at = {clientX: track.x + 0.75 * track.width, clientY: track.y, bubbles: true};
            for (const name of ["mousemove", "pointerup", "mouseup"]) {
                thumb.dispatchEvent(new MouseEvent(name, at));
            }
        }"""
    )
    rig.page.mouse.up()
    rig.settle()
    assert rig.study().display.end_time == pytest.approx(10**1.5, rel=0.1)
