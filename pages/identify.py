"""/identify: from a measured or simulated test to a model."""

from components import widgets
from components.identify import plots, side, spectrum_plots, tables
from components.page import Page, workbench

page = Page(
    "/identify",
    "Identify",
    "Which model explains this test?",
    workbench(
        [
            side.source,
            side.columns,
            side.method,
            side.tail_window,
            widgets.folded("Compare methods", [side.compare]),
            widgets.folded("Fix parameters", [side.fixed]),
            widgets.folded("Crop and validate", [side.stretch]),
            widgets.folded("Paste from a spreadsheet", [side.paste]),
        ],
        [
            tables.verdict,
            widgets.tabs(
                {
                    "Fit": [plots.overlay, plots.tail, spectrum_plots.bode, spectrum_plots.nyquist],
                    "Residuals": [plots.residuals, spectrum_plots.errors],
                }
            ),
            tables.methods,
            tables.parameters,
            tables.forms,
            tables.preview,
            tables.column,
        ],
    ),
)
