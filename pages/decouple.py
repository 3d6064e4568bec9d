"""/decouple: compare decouplers, and see which can be built."""

from components import widgets
from components.decouple import actuators, advice, controls, elements, plots, verdicts
from components.page import Page, workbench

page = Page(
    "/decouple",
    "Decouple",
    "Which decoupler removes the interaction, and can it be built?",
    workbench(
        [controls.side],
        [
            advice.verdict,
            widgets.tabs(
                {
                    "Outputs": [plots.steps, advice.table, verdicts.table],
                    "Decoupler signals": [plots.signals],
                    "Elements and repairs": [elements.block_diagram, elements.elements, elements.repairs],
                    "Frequency": [plots.spectrum],
                    "Robustness": [verdicts.error_verdict, plots.error_sweep],
                }
            ),
            actuators.actuator_warning,
        ],
    ),
)
