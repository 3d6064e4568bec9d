"""One plot as an HTML file, with a slider over curves that were computed beforehand.

The server writes the file without its figures. The browser asks for those one by one, as a slider would
(assets/js/sharing/file_tab.js), so that no request is long and leaving the dialog stops the work.
"""

from html import escape
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from core import InputError
from core.study import Section, Study
from core.study.embedding import EmbeddedSlider

from ..blocks import format_number
from ..figures import CONFIG, template
from ..server import settings
from ..views import Download, action
from .document import credit, document
from .sliders import PickedSlider, number_called, plot_named, slider_of

HERE = Path(__file__).parent
MOST_POSITIONS = 61  # a figure takes about 100 kB, so these are as large as Plotly itself


class FileChoices(Section):
    plot: str
    title: Annotated[str, Field(max_length=200)] = ""
    slider: PickedSlider | None = None
    positions: int = 15
    address: Annotated[str, Field(pattern="^(https?://.*)?$")] = ""  # of the full study


def positions(slider: EmbeddedSlider, count: int) -> list[float]:
    """Round values from end to end. The study's own value takes the place of the nearest inner one."""
    if not 2 <= count <= MOST_POSITIONS:
        raise InputError(f"A slider has from 2 to {MOST_POSITIONS} positions.")
    exact = (np.geomspace if slider.log else np.linspace)(slider.low, slider.high, count)
    decimals = np.ceil(1 - np.log10(np.gradient(exact)))  # rounding moves none by a tenth of a step
    values = [round(float(value), int(k)) + 0.0 for value, k in zip(exact, decimals, strict=True)]
    values[0], values[-1] = slider.low, slider.high
    if count > 2 and slider.low < slider.start < slider.high:
        values[1 + int(np.abs(np.array(values[1:-1]) - slider.start).argmin())] = slider.start
    return values


def _slider(study: Study, picked: PickedSlider, count: int) -> dict[str, Any]:
    slider = slider_of(study, picked)
    values = positions(slider, count)
    digits = next((n for n in range(4, 17) if len({format_number(v, n) for v in values}) == count), 17)
    return {
        "label": number_called(study, slider.key).label,
        "values": values,
        "texts": [format_number(value, digits) for value in values],
        "start": int(np.abs(np.array(values) - slider.start).argmin()),
    }


@action
def empty_file(study: Study, value: FileChoices) -> Download:
    """The file, whose data still lacks `frames`: a figure or a refusal for each position of the slider."""
    view = plot_named(value.plot)
    title = value.title.strip() or view.title
    slider = _slider(study, value.slider, value.positions) if value.slider else None
    control = slider and (
        f'<div class="slider"><label for="slider">{escape(slider["label"])}</label>'
        '<input type="range" id="slider"><span id="value" aria-hidden="true"></span></div>'
    )
    link = value.address and (
        f'<a href="{escape(value.address)}" target="_blank" rel="noopener">Open in fracloop</a>'
    )
    body = (
        f'<main><h1>{escape(title)}</h1><div class="stage"><p id="problem" role="status"></p>'
        f'<figure tabindex="0" aria-label="{escape(view.title)}"><div id="plot"></div></figure></div>'
        f"{control or ''}</main><footer><span>{credit(study)}</span>{link}</footer>"
    )
    refit = (settings.ROOT / "assets" / "js" / "sharing" / "refit.js").read_text("utf-8")
    content = document(
        title,
        body,
        data={"slider": slider, "config": CONFIG, "template": template()},
        scripts=[refit.replace("export function", "function"), (HERE / "offline.js").read_text("utf-8")],
        sheets=[HERE / "offline.css"],
    )
    return Download(f"{view.name}.html", content, "text/html")
