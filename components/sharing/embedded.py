"""What stands around an embedded plot. assets/js/sharing/embedded.js arranges it."""

from html import escape
from typing import Any

from core.study import Study
from core.study.numbers import movable

from .. import widgets
from ..blocks import Block, Html
from ..views import controls, panel
from .sliders import move, reset


@panel("embed-choices", reads=("embedding",))
def choices(study: Study) -> list[Block]:
    made = study.embedding
    facts = {"plot": made.plot, "title": made.title, "link": int(made.link), "sliders": len(made.sliders)}
    attributes = " ".join(f'data-{name}="{escape(str(value))}"' for name, value in facts.items())
    return [Html(f'<span class="choices" {attributes}></span>')]


@controls("embed-sliders", reads=("plant", "structure", "control", "scenario.error", "embedding.sliders"))
def sliders(study: Study) -> list[Any]:
    numbers = {number.key: number for number in movable(study)}
    shown = [
        widgets.slider(
            move.bind(number.value, key=number.key), number.label, slider.low, slider.high, log=slider.log
        )
        for slider in study.embedding.sliders
        if (number := numbers.get(slider.key))
    ]
    return [*shown, widgets.button("Reset", reset.bind())] if shown else []
