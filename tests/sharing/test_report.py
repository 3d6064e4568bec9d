import re
from html import unescape

from components.export.report import mathjax, report
from core.study import Study, completed
from pages import all_pages


def test_the_contents_list_every_heading_in_order_and_lead_to_it():
    study = completed(Study().changed({"exporting.pages": ["/model", "/interaction"]}))
    contents, body = re.search(r"<nav.*?>(.*?)</nav>(.*?)</main>", report(study, all_pages()), re.S).groups()
    links = re.findall(r'href="#(.*?)">(.*?)<', contents)
    assert links == re.findall(r'id="([^"]*)"><h[23][^>]*>(.*?)<', body)
    assert len(links) == len(dict(links)) > 6 and "Singular values" in unescape(contents)


def test_dash_still_ships_mathjax_as_the_report_expects():
    """It is a private file, which is why pyproject.toml bounds Dash. If this fails, mend report.js."""
    script = mathjax()
    assert script.startswith("(self.webpackChunkdash_core_components=")
    assert "MathJax.config.startup" in script and len(script) > 10**6
