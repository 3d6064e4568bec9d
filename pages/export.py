"""/export: the study as text for other tools, as settings and code for a rig, and as a report."""

from typing import Any

from components import widgets
from components.export import settings, views
from components.export.controls import side
from components.export.report import chosen_pages, report
from components.frame import file_stem
from components.home.guide import PAGES
from components.page import Page, workbench
from components.views import Download, action, assign, controls
from core.study import Study

from . import all_pages


@action
def download_report(study: Study, value: None) -> Download:
    return Download(f"{file_stem(study)}.html", report(study, all_pages()), "text/html")


@controls("report-controls", reads=("plant", "identification", "exporting.pages"))
def report_controls(study: Study) -> list[Any]:
    pages = widgets.checklist(assign("exporting.pages", chosen_pages(study)), "Pages in the report", PAGES)
    about = widgets.hint("One HTML file that works offline, and prints.")
    return [
        widgets.folded(
            "Report", [pages, widgets.button("Download the report", download_report.bind()), about], open=True
        )
    ]


page = Page(
    "/export",
    "Export",
    "How do I take the design elsewhere?",
    workbench(
        [side, report_controls],
        [
            views.verdict,
            settings.settings,
            settings.against_design,
            settings.loss,
            views.error,
            views.sampled_loop,
            views.text,
            views.filters,
        ],
    ),
)
