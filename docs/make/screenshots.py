"""Takes the manual's pictures in Chromium: `python -m docs.make.screenshots`."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from playwright.sync_api import sync_playwright

import core
from tests.browser.driver import UI, launch
from tests.servers import serve

DOCS = Path(__file__).parents[1]
RECORD = DOCS / "two-heaters.csv"
HEATERS = """[0.7*exp(-8*s)/(60*s^0.85+1), 0.2*exp(-20*s)/(90*s^0.85+1);
              0.25*exp(-18*s)/(80*s^0.85+1), 0.5*exp(-10*s)/(50*s^0.85+1)]"""
HEADER = "Time (s),Heater 1 (%),Heater 2 (%),Sensor 1 (°C),Sensor 2 (°C)"


def write_record() -> None:
    """A simulated test from 21 degrees: each heater is stepped twice, and the sensors have white noise."""
    t = np.arange(0.0, 2000, 5)
    response, u, y = core.step(core.parse(HEATERS), t), np.zeros((len(t), 2)), np.full((len(t), 2), 21.0)
    for heater, row, size in [(0, 10, 60), (1, 110, 60), (0, 210, -40), (1, 310, -30)]:
        u[row:, heater] += size
        y[row:] += size * response[: len(t) - row, :, heater]
    y += np.random.default_rng(0).normal(0, 0.15, y.shape)
    np.savetxt(
        RECORD,
        np.column_stack([t, u, y]),
        ["%d"] * 3 + ["%.2f"] * 2,
        ",",
        header=HEADER,
        comments="",
        encoding="utf-8",
    )


def tutorial(ui: Any) -> Iterator[str]:
    """Takes the tutorial's steps, and stops at each picture with its name."""
    ui.open("/identify")
    ui.upload("Upload a record", RECORD)
    yield "identify"
    ui.click("Use this model")
    ui.click("Interaction")
    yield "interaction"
    ui.click("Decouple")
    yield "decouple"
    ui.click("Simulate")
    for fold, values in (
        ("Set-points and loads", {"To": 50}),
        ("Limits and noise", {"Low limit": 0, "High limit": 100}),
    ):
        ui.click(fold)
        for label, value in values.items():
            for k in range(2):
                field = ui.page.get_by_label(re.compile(rf"^{label}( \(|$)")).nth(k)
                field.fill(str(value))
                field.blur()
                ui.settle()
        ui.click(fold)
    yield "simulate"
    ui.tab("Does fractional pay?")
    yield "fractional"
    ui.click("Export")
    ui.choose("Form", "C code")
    yield "export"


def front_page(ui: Any) -> Iterator[str]:
    ui.open("/simulate")
    ui.click("Pin this design")
    ui.choose("Decoupler", "Simplified")
    yield "front"


def main() -> None:
    write_record()
    with serve() as server, sync_playwright() as playwright:
        browser = launch(playwright)
        for walk in (tutorial, front_page):
            ui = UI(browser, server.url)
            for name in walk(ui):
                ui.page.mouse.move(0, 0)
                ui.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
                ui.page.screenshot(path=DOCS / "pictures" / f"{name}.png")


if __name__ == "__main__":
    main()
