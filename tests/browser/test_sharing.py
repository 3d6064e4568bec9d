"""Plots that leave the dashboard: embedded, as an HTML file, and as a figure."""

import itertools
import re
import struct
import zlib
from contextlib import contextmanager
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

from core.study import Plant, Study, completed, from_link

from .driver import TRACES
from .test_every_page import serious

NAME = '</script><img src=x> "$&" <!-- $\\alpha$'
SIDES = (("left", "right"), ("top", "bottom"))
PHONE = {"viewport": {"width": 390, "height": 600}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="module")
def lag():
    plant = Plant(text="K = 2; T = 5; L = 1; K*exp(-L*s)/(T*s+1)")
    changes = {"control.method": "simc", "display.end_time": 30, "plant.outputs.0.name": NAME}
    return completed(Study(plant=plant).changed(changes))


def assert_is_step(trace, K=2, T=5, L=1):
    t = np.asarray(trace["x"])
    assert np.asarray(trace["y"]) == pytest.approx(K * -np.expm1(-np.maximum(t - L, 0) / T), abs=2e-3 * K)


def share(ui, view, tab="Embed"):
    ui.view(view).get_by_text("Embed", exact=True).click()
    ui.page.get_by_role("dialog").get_by_role("tab", name=tab).click()
    return ui.page.get_by_role("dialog").get_by_role("tabpanel", name=tab)


def add_slider(panel, label, low, high):
    panel.get_by_label("Add a slider").select_option(label=label)
    panel.get_by_role("button", name="Add", exact=True).click()
    for end, value in (("From", low), ("To", high)):
        panel.get_by_role("group", name=label, exact=True).get_by_label(end, exact=True).fill(str(value))


def copied_code(ui, panel):
    panel.get_by_text("Copy code").click()
    expect(panel.get_by_role("status")).to_have_text("The code is copied.")
    return ui.page.evaluate("navigator.clipboard.readText()")


@contextmanager
def opened_offline(browser, path, **options):
    context = browser.new_context(offline=True, **options)
    page, faults = context.new_page(), []
    page.on("console", lambda line: line.type == "error" and faults.append(line.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
    page.goto(path.as_uri())
    page.wait_for_selector("body[data-ready]")
    yield page
    context.close()
    assert faults == []


def test_an_embed_carries_a_title_and_sliders_that_work_by_touch(ui, new_ui, lag):
    ui.open("/model", lag)
    before = ui.page.url
    panel = share(ui, "step")
    panel.get_by_label("Title").fill(NAME)
    add_slider(panel, "L", 0, "ten")
    expect(panel.get_by_role("status")).to_contain_text("L: “ten” is not a number")
    expect(panel.get_by_label("Code for a web page")).to_have_value("")
    panel.get_by_label("To", exact=True).fill("10")
    code = copied_code(ui, panel)
    expect(panel).to_contain_text("works on this machine only")
    preview = panel.frame_locator("iframe")
    expect(preview.locator(".card h2")).to_have_text(NAME, timeout=60_000)
    expect(preview.get_by_role("slider", name="L")).to_be_visible(timeout=30_000)
    assert ui.page.url == before
    title, address = ui.page.evaluate(
        """(code) => {
            const [frame, ...rest] = new DOMParser().parseFromString(code, "text/html").body.children;
            return rest.length ? [] : [frame.title, frame.src];
        }""",
        code,
    )
    assert title == NAME

    phone = new_ui(**PHONE)
    phone.open(address)
    expect(phone.slider("L")).to_be_visible()
    phone.settle()
    assert_is_step(phone.traces("step")[0])
    track = phone.slider("L").bounding_box()
    finger = phone.context.new_cdp_session(phone.page)
    for kind, share_of_track in (("Start", 0.1), ("Move", 0.4), ("Move", 0.6)):
        point = {"x": track["x"] + 8 + share_of_track * (track["width"] - 16), "y": track["y"] + 12}
        finger.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": [point]})
        phone.settle()
    finger.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    phone.settle()
    moved = float(phone.field("L").input_value())
    assert moved == pytest.approx(6, abs=0.3)
    assert_is_step(phone.traces("step")[0], L=moved)
    size = phone.page.evaluate(
        "[document.documentElement.scrollWidth, document.documentElement.scrollHeight]"
    )
    assert size == [390, 600] and serious(phone) == [] and phone.page.locator("img").count() == 0
    assert phone.page.get_by_text("Reset").bounding_box()["y"] > 540  # the plot takes the rest
    full = phone.page.get_by_role("link", name="Open in fracloop").get_attribute("href")
    assert "/model#" in full and from_link(full) == phone.study()
    phone.page.get_by_text("Reset").tap()
    phone.settle()
    assert_is_step(phone.traces("step")[0])

    phone.open(address.replace("/embed/step", "/embed/bode"))  # the choices were made for another plot
    assert (
        phone.page.get_by_role("slider").count() == 0
        and NAME not in phone.view("bode").locator("h2").inner_text()
    )


def test_the_dialog_works_by_keyboard(ui, lag):
    ui.open("/model", lag)
    keys, dialog = ui.page.keyboard, ui.page.get_by_role("dialog")
    opener = ui.view("step").get_by_text("Embed", exact=True)
    opener.press("Enter")
    expect(dialog.get_by_role("tab", name="Embed")).to_be_focused()
    expect(dialog.get_by_label("Title")).to_be_visible()
    for key in ("Tab", "W", "Tab", "ArrowDown", "Tab", "Enter"):
        keys.press(key)
    expect(dialog.get_by_role("group", name="K", exact=True)).to_be_visible()
    dialog.get_by_label("Link to the full study").press("Space")
    made = from_link(re.search('src="(.*?)"', copied_code(ui, dialog))[1]).embedding
    assert (made.title, made.sliders[0].key, made.link) == ("W", "named.K", False)
    preview = dialog.frame_locator("iframe")
    expect(preview.get_by_role("slider")).to_be_visible(timeout=60_000)
    expect(preview.get_by_text("Open in fracloop")).to_be_hidden()
    dialog.get_by_role("tab", name="Embed").focus()
    for tab, scheme in (("HTML file", "dark"), ("Figure", "light"), ("Embed", "dark")):
        keys.press("ArrowRight")
        expect(dialog.get_by_role("tabpanel", name=tab).locator("input").first).to_be_visible()
        ui.page.emulate_media(color_scheme=scheme)
        ui.settle()
        assert serious(ui) == []

    steps = ui.page.evaluate("history.length")
    preview.get_by_role("slider").press("ArrowRight")
    expect(preview.get_by_role("textbox")).not_to_have_value("2")
    expect(preview.locator("html[data-busy]")).to_have_count(0)
    keys.press("Escape")  # from inside the preview
    expect(dialog).to_have_count(0)
    expect(opener).to_be_focused()
    assert ui.page.evaluate("history.length") == steps and ui.study() == lag
    keys.press("Enter")
    expect(dialog.get_by_label("Title")).to_have_value("W")
    keys.press("Escape")
    ui.copy_link()
    expect(ui.page.locator("#toast")).to_contain_text("works on this machine only")
    hosts = ["localhost", "a.localhost", "127.0.0.2", "[::1]", "localhost.example.org", "192.168.1.4"]
    ask = "async (hosts) => hosts.map((await import('/assets/js/sharing/address.js')).isLoopback)"
    assert ui.page.evaluate(ask, hosts) == [True] * 4 + [False] * 2


def test_a_saved_plot_and_its_slider_work_with_no_network(ui, browser, lag, tmp_path):
    ui.open("/model", lag)
    panel = share(ui, "step", "HTML file")
    (tmp_path / "still.html").write_bytes(ui.download("Save the HTML file")[1])
    panel.get_by_label("Title").fill(NAME)
    add_slider(panel, "K", 1, 4)
    panel.get_by_label("Positions of the slider").fill("100")
    panel.get_by_text("Save the HTML file").click()
    expect(panel.get_by_role("status")).to_contain_text("from 2 to 61 positions")
    panel.get_by_label("Positions of the slider").fill("5")
    (tmp_path / "moving.html").write_bytes(ui.download("Save the HTML file")[1])

    with opened_offline(browser, tmp_path / "still.html") as page:
        assert_is_step(page.locator("#plot").evaluate(TRACES)[0])
        assert page.get_by_role("slider").count() == 0
    with opened_offline(browser, tmp_path / "moving.html", **PHONE) as page:
        assert page.locator("h1").inner_text() == page.title() == NAME and page.locator("img").count() == 0
        assert NAME in page.locator(".ytitle").text_content()
        ranges = set()
        for key, gain in (("Shift", 2), ("Home", 1), ("End", 4), ("ArrowLeft", None)):
            page.get_by_role("slider", name="K").press(key)
            shown = float(page.locator("#value").inner_text())
            assert shown == gain if gain else 2 < shown < 4
            assert_is_step(page.locator("#plot").evaluate(TRACES)[0], K=shown)
            ranges.add(tuple(page.locator("#plot").evaluate("area => area._fullLayout.yaxis.range")))
        ((low, high),) = ranges
        assert low < 0 and 4 < high < 4.5
        page.get_by_role("slider").tap(position={"x": 4, "y": 20})
        assert page.locator("#value").inner_text() == "1"
        assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_an_unstable_position_does_not_flatten_the_others(ui, browser, lag, tmp_path):
    ui.open("/simulate", lag)
    panel = share(ui, "closed-loop", "HTML file")
    add_slider(panel, "L", 0, 5)
    panel.get_by_label("Positions of the slider").fill("6")
    (tmp_path / "loop.html").write_bytes(ui.download("Save the HTML file")[1])
    with opened_offline(browser, tmp_path / "loop.html") as page:
        tops = []
        for key in ("Home", "End"):
            page.get_by_role("slider").press(key)
            low, high = page.locator("#plot").evaluate("area => area._fullLayout.yaxis.range")
            y = np.concatenate([t["y"] for t in page.locator("#plot").evaluate(TRACES) if t["xaxis"] == "x"])
            assert low <= y.min() and y.max() <= high
            tops.append(high - low)
        assert tops[0] < 8 < tops[1]


def test_titles_do_not_collide_in_a_papers_column(ui):
    names = {
        f"plant.{side}.{k}.name": f"A rather long name {k}" for side in ("inputs", "outputs") for k in (0, 1)
    }
    ui.open("/model", Study().changed(names | {"control.method": "simc"}))
    share(ui, "step", "Figure")
    page = ui.context.new_page()
    page.set_content(ui.download("Save SVG")[1].decode())
    frame, *boxes = page.locator("svg, .annotation-text, text[class$=title]").evaluate_all(
        "parts => parts.map((part) => part.getBoundingClientRect().toJSON())"
    )
    assert len(boxes) == 6
    for box in boxes:
        assert (
            frame["left"] - 1 <= box["left"] and box["right"] <= frame["right"] and frame["top"] <= box["top"]
        )
    for a, b in itertools.combinations(boxes, 2):
        across, up = (min(a[end], b[end]) - max(a[start], b[start]) for start, end in SIDES)
        assert across <= 0 or up <= 0


def test_a_figure_has_the_size_and_the_font_that_were_asked_for(ui, lag):
    ui.open("/model", lag)
    ui.view("step").locator(".js-plotly-plot").evaluate(
        "area => Plotly.relayout(area, {'xaxis.range': [10, 14]})"
    )
    ui.view("step").get_by_text("More", exact=True).click()
    panel = ui.page.get_by_role("tabpanel", name="Figure")
    for preset, width, font in (("Paper, one column", 88, 8), ("Slide, 16:9", 300, 18)):
        panel.get_by_label("Made for").select_option(preset)
        picture = ElementTree.fromstring(ui.download("Save SVG")[1])
        ticks = picture.findall(".//{*}g[@class='xtick']/{*}text")
        units = float(re.search(r"font-size: ([\d.]+)px", ticks[0].get("style"))[1])
        assert picture.get("width") == f"{width}mm" and NAME in " ".join(picture.itertext())
        assert units * width / float(picture.get("viewBox").split()[2]) == pytest.approx(
            font * 25.4 / 72, rel=0.01
        )
        assert all(10 <= float(tick.text) <= 14 for tick in ticks)
    for label, value in (("Width (mm)", "127"), ("Height (mm)", "50,8"), ("Font (pt)", "30")):
        panel.get_by_label(label).fill(value)
    expect(panel.get_by_role("status")).to_contain_text("no room for the curves")
    panel.get_by_label("Font (pt)").fill("9")
    png = ui.download("Save PNG")[1]
    assert struct.unpack(">II", png[16:24]) == pytest.approx((1500, 600), abs=2)
    assert struct.unpack(">4sIIBI", png[37:54]) == (b"pHYs", 11811, 11811, 1, zlib.crc32(png[37:50]))
