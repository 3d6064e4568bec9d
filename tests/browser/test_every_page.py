"""What holds for every page: axe-core finds nothing serious, and nothing overflows a phone."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from pages import all_pages

PATHS = [*(page.path for page in all_pages()), "/embed/step"]


def serious(ui):
    found = Axe().run(ui.page).response["violations"]
    return [
        f"{violation['id']}: {node['html'][:200]}"
        for violation in found
        if violation["impact"] in ("serious", "critical")
        for node in violation["nodes"]
    ]


def unfold(ui):
    ui.page.evaluate("document.querySelectorAll('details').forEach((fold) => { fold.open = true; })")
    ui.settle()


@pytest.mark.parametrize("path", PATHS)
def test_every_tab_and_fold_is_accessible_and_fits_a_phone(ui, path):
    ui.open(path)
    for tab in [None, *ui.page.locator('[role="tab"][aria-selected="false"]').element_handles()]:
        if tab:
            tab.evaluate("tab => tab.click()")
            ui.settle()
        unfold(ui)
        assert ui.page.locator('[data-mml-node="merror"]').count() == 0
        for scheme in ("dark", "light"):
            ui.page.emulate_media(color_scheme=scheme)
            ui.settle()
            assert serious(ui) == [], scheme
    for width in (1024, 375):
        ui.page.set_viewport_size({"width": width, "height": 700})
        ui.page.wait_for_function(f"document.documentElement.scrollWidth <= {width}", timeout=10_000)
        assert ui.page.locator("nav, .embed").evaluate("bar => bar.scrollWidth <= bar.clientWidth")
