"""From an empty browser cache to the first plot. Run: python -m benchmarks.first_plot [/page]

The first release runs beside it. Both servers have drawn the page before. Each visit is in a new browser
profile, and the two take turns.
"""

import statistics
import sys

from playwright.sync_api import sync_playwright

from tests.browser.driver import launch
from tests.servers import serve

from . import released

ROUNDS = 7
PATHS = ("/simulate", "/model", "/embed/closed-loop")

# The clock runs from the start of the navigation to the frame after the first curve is in the document.
WATCH = """window.firstPlot = new Promise((resolve) => new MutationObserver((_, observer) => {
    if (!document.querySelector(".scatterlayer .js-line")) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
}).observe(document, {childList: true, subtree: true}));"""
LOADED = """async () => {
    const time = await window.firstPlot;
    const files = performance.getEntriesByType("resource").filter((file) => file.responseEnd < time);
    return [time, files.length + 1, files.reduce((sum, file) => sum + file.transferSize, 0) / 1e6];
}"""


def visit(browser, address):
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.add_init_script(WATCH)
    page = context.new_page()
    page.goto(address, wait_until="commit")
    found = page.evaluate(LOADED)
    page.wait_for_function("window.fracloop?.idle()")
    context.close()
    return found


def main():
    print("| Page | Now (ms, requests, MB) | First release | Ratio |\n|---|---|---|---|")
    with released.checkout() as old, serve() as now, serve(cwd=old) as then, sync_playwright() as playwright:
        browser = launch(playwright)
        for path in sys.argv[1:] or PATHS:
            runs = [[visit(browser, server.url + path) for server in (now, then)] for _ in range(ROUNDS + 2)]
            ours, theirs = ([*map(statistics.median, zip(*own))] for own in zip(*runs[2:]))  # noqa: B905
            cells = " | ".join(f"{time:.0f}, {count:.0f}, {size:.2f}" for time, count, size in (ours, theirs))
            print(f"| {path} | {cells} | {ours[0] / theirs[0]:.2f} |", flush=True)


if __name__ == "__main__":
    main()
