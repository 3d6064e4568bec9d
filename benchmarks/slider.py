"""From a key press on a control to the painted plot, on every page. Run: python -m benchmarks.slider [/page]

Each move is followed by one in a plain Dash app that returns the same figure ready-made. The cache is wiped
before every move. Pages without a slider are measured on their main control.
"""

import json
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from components.figures import template
from core.study import Study
from tests.browser.driver import UI, launch
from tests.servers import serve
from tests.shell.client import Client

ROUNDS = 31

# page: (changes to the default study, plot, fold to open, kind of control, its label)
CASES = {
    "/model": ({}, "step", None, "slider", "Order α"),
    "/identify": (
        {"identification.test.plant": "P2", "identification.method": "least-squares"},
        "identify-fit",
        None,
        "number",
        "Noise (%)",
    ),
    "/interaction": ({}, "rga", None, "switch", "Overlay with all orders 1"),
    "/decouple": ({}, "decoupled-steps", "Model error", "slider", "Gains (%)"),
    "/simulate": ({"control.method": "pid"}, "closed-loop", None, "slider", "Gain |Kp|"),
    "/export": ({"exporting.form": "matlab"}, "approximation-error", None, "slider", "Order N"),
}

# The clock stops in the task after the frame that follows the drawing: Plotly's, or the sketch on its canvas.
ARM = """(area) => { window.painted = new Promise((resolve) => {
    let start;
    document.addEventListener("keydown", (key) => { start = key.timeStamp; }, {once: true, capture: true});
    const drawn = () => requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - start)));
    area.once("plotly_afterplot", drawn);
    area.addEventListener("sketched", drawn, {once: true});
}); }"""


def timed(page, area, control, key, text=None):
    control.focus()
    area.evaluate(ARM)
    if text:
        control.fill(text)
        page.wait_for_timeout(80)
    page.keyboard.press(key)
    return page.evaluate("window.painted")


def measure(browser, server, path, folder):
    changes, plot, fold, kind, label = CASES[path]
    ui, plain = UI(browser, server.url), UI(browser, server.url)
    ui.open(path, Study().changed(changes))
    if fold:
        ui.click(fold)
    by_kind = {"slider": ui.slider, "number": ui.field, "switch": ui.page.get_by_label}
    control = by_kind[kind](label).first

    def move(k):
        shutil.rmtree(server.cache, ignore_errors=True)
        key = {"slider": "ArrowRight" if k % 8 < 4 else "ArrowLeft", "number": "Enter", "switch": "Space"}[
            kind
        ]
        area = ui.view(plot).locator(".js-plotly-plot")
        taken = timed(ui.page, area, control, key, f"{1 + (k + 1) / 10}" if kind == "number" else None)
        ui.settle()
        return taken

    figures = []
    for k in range(2):
        move(k)
        figures.append(Client(server.url, study=ui.study()).view(plot)["content"])
        figures[-1]["layout"]["template"] = template()
    (folder / "figures.json").write_text(json.dumps(figures))
    with serve([sys.executable, "-m", "benchmarks.ready_made", folder / "figures.json"]) as yardstick:
        page = plain.page
        page.goto(yardstick.url)
        page.wait_for_selector(".js-plotly-plot .trace", state="attached")
        times = [
            (move(k), timed(page, page.locator(".js-plotly-plot"), page.get_by_role("slider"), "ArrowRight"))
            for k in range(2, ROUNDS + 4)
        ]
    ui.context.close()
    plain.context.close()
    return [statistics.median(column) for column in zip(*times[2:], strict=True)]


def main():
    print("| Page | Control | Median (ms) | Ready-made figure (ms) | Ratio |\n|---|---|---|---|---|")
    with serve() as server, sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = launch(playwright)
        for path in sys.argv[1:] or CASES:
            ours, theirs = measure(browser, server, path, Path(folder))
            print(
                f"| {path} | {CASES[path][3]} | {ours:.0f} | {theirs:.0f} | {ours / theirs:.2f} |", flush=True
            )


if __name__ == "__main__":
    main()
