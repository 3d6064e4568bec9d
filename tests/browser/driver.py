"""Uses the dashboard in Chromium as a person would: by the labels on the screen."""

import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from core.study import from_link, to_link

FLAGS = ["--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"]

# Dash reports a change a moment after the event, so the page must stay idle for a while.
SETTLED = """async (milliseconds) => {
    const deadline = performance.now() + milliseconds;
    for (let calm = 0; calm < 6; calm = window.fracloop?.idle() ? calm + 1 : 0) {
        if (performance.now() > deadline) throw new Error("The page did not settle.");
        await new Promise((resolve) => setTimeout(resolve, 30));
    }
}"""
TRACES = """(area) => area._fullData.map(({name, x, y, z, xaxis}) => (
    {name, xaxis, z, x: Array.from(x ?? []), y: Array.from(y ?? [])}))"""


def launch(playwright):
    """FRACLOOP_BROWSER, a Chromium on PATH, Playwright's own, or an installed Chrome or Edge; else None."""
    from playwright.sync_api import Error

    names = (os.environ.get("FRACLOOP_BROWSER"), "chromium", "chromium-browser", "google-chrome")
    paths = [shutil.which(name) for name in names if name] + [playwright.chromium.executable_path]
    choices = [{"executable_path": path} for path in paths if path and Path(path).exists()]
    for choice in [*choices, {"channel": "chrome"}, {"channel": "msedge"}]:
        try:
            return playwright.chromium.launch(args=FLAGS, **choice)
        except Error:
            continue
    return None


class UI:
    """One visitor with a fresh profile. `faults` gathers console errors and requests to other hosts."""

    def __init__(self, browser, url, **options):
        self.url, self.faults = url, []
        options = {"viewport": {"width": 1366, "height": 768}} | options
        self.context = browser.new_context(permissions=["clipboard-read", "clipboard-write"], **options)
        self.page = self.context.new_page()
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error.stack or error)))
        self.context.on("request", self._check_host)

    def _check_host(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.netloc != urlsplit(self.url).netloc:
            self.faults.append(f"A request to another host: {request.url}")

    def open(self, path, study=None, dark=False):
        """`path` may also be a whole link."""
        self.page.emulate_media(color_scheme="dark" if dark else "light")
        address = path if path.startswith("http") else self.url + path
        self.page.goto(address + (f"#{to_link(study)}" if study else ""))
        self.settle()

    def settle(self, seconds=120):
        """Wait until everything shown is up to date, long jobs included."""
        self.page.evaluate(SETTLED, seconds * 1000)

    def field(self, label):
        return self.page.get_by_label(label, exact=True).and_(
            self.page.locator("input:not([type=range]):visible, textarea:visible")
        )

    def fill(self, label, text):
        self.field(label).fill(str(text))
        self.field(label).blur()
        self.settle()

    def choose(self, label, option):
        """In a drop-down list or a segmented control."""
        segments = self.page.get_by_role("radiogroup", name=label, exact=True)
        if segments.count():
            segments.get_by_text(option, exact=True).click()
        else:
            self.field(label).click()
            self.page.get_by_role("option", name=option, exact=True).click()
        self.settle()

    def click(self, text, wait=True):
        """A button, link, tab, fold, switch or checkbox."""
        clickable = self.page.locator(":is(button, a, summary, label):visible")
        exactly = self.page.get_by_text(text, exact=True)
        clickable.and_(exactly).or_(clickable.filter(has=exactly)).first.click()
        if wait:
            self.settle()

    def tab(self, name):
        self.page.get_by_role("tab", name=name, exact=True).click()
        self.settle()

    def slider(self, label):
        return self.page.get_by_role("slider", name=label, exact=True)

    def grab(self, label):
        """Press on a slider's thumb. Returns a function that moves it to a fraction of its track."""
        thumb = self.slider(label)
        thumb.hover()
        track = thumb.locator("xpath=..").bounding_box()
        self.page.mouse.down()
        return lambda fraction, steps=1: self.page.mouse.move(
            track["x"] + fraction * track["width"], track["y"] + track["height"] / 2, steps=steps
        )

    def drag(self, label, fraction):
        self.grab(label)(fraction, steps=5)
        self.page.mouse.up()
        self.settle()

    def upload(self, label, path, wait=True):
        with self.page.expect_file_chooser() as chooser:
            self.click(label, wait=False)
        chooser.value.set_files(path)
        if wait:
            self.settle()

    def download(self, label, view=None):
        """The name and the bytes of the file that a button gives; `view` says whose, for SVG, PNG and CSV."""
        with self.page.expect_download(timeout=120_000) as download:
            (self.view(view) if view else self.page).get_by_text(label, exact=True).first.click()
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()

    def copy_link(self):
        self.click("Copy link")
        return self.page.evaluate("navigator.clipboard.readText()")

    def study(self):
        return from_link(self.page.url)

    def view(self, name):
        return self.page.locator(f'[data-view="{name}"]')

    def text(self, name):
        return self.view(name).inner_text()

    def traces(self, name):
        """What a plot has drawn: dicts with name, xaxis, and x and y as arrays."""
        traces = self.view(name).locator(".js-plotly-plot").evaluate(TRACES)
        return [trace | {axis: np.array(trace[axis]) for axis in "xy"} for trace in traces]


if __name__ == "__main__":  # run.py asks whether there is a browser
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        raise SystemExit(launch(playwright) is None)
