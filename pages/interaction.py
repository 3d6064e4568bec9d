"""/interaction: how the loops disturb each other, and how to pair them."""

from components import widgets
from components.interaction import controllability, controls, gains
from components.page import Page, workbench

page = Page(
    "/interaction",
    "Interaction",
    "Which input should drive which output?",
    workbench(
        [controls.side],
        [
            gains.verdict,
            widgets.tabs(
                {
                    "Relative gain": [gains.relative_gains],
                    "Steady state": [gains.heat_map, gains.ratings],
                    "RGA number": [controllability.band_verdict, controllability.rga_number],
                    "Singular values": [controllability.condition_verdict, controllability.directions],
                    "Zeros": [controllability.zero_verdict, controllability.zero_map],
                }
            ),
        ],
    ),
)
