"""/simulate: choose a method, move a slider, and see performance and robustness change together."""

from components import widgets
from components.page import Page, workbench
from components.simulate import (
    compare,
    conditions,
    controller,
    frontier,
    margins,
    pins,
    response,
    robustness,
    tuning,
    verdict,
)
from components.whatif import sliders, sweep, sweep_controls

page = Page(
    "/simulate",
    "Simulate",
    "How well does the closed loop follow?",
    workbench(
        [
            tuning.main,
            pins.pinned,
            widgets.folded("More settings", [tuning.more]),
            widgets.folded("Plant", [sliders.beside_the_loop]),
            widgets.folded("Set-points and loads", [conditions.changes]),
            widgets.folded("Limits and noise", [conditions.limits, conditions.noise]),
            widgets.folded("True plant", [conditions.true_plant]),
        ],
        [
            verdict.outdated,
            verdict.verdict,
            widgets.tabs(
                {
                    "Response": [
                        response.curves,
                        verdict.findings,
                        response.comparison,
                        response.performance,
                    ],
                    "Margins": [margins.bode, margins.table, margins.nyquist],
                    "Robustness": [
                        robustness.worst_case,
                        robustness.sensitivity,
                        robustness.scaling,
                        robustness.uncertainty,
                        robustness.verdict,
                        robustness.mu,
                        robustness.peaks,
                    ],
                    "Sweep": [sweep_controls.chosen, sweep.picture, sweep.summary],
                    "Controller": [controller.written_out, controller.reduction],
                    "Compare methods": [compare.table],
                    "Does fractional pay?": [
                        frontier.verdict,
                        frontier.curves,
                        frontier.goal,
                        frontier.table,
                    ],
                }
            ),
        ],
    ),
)
