"""What stands around an embedded plot. assets/js/embed.js arranges it."""

from typing import Any

from core.study import Study
from core.study.embedding import EmbeddedSlider
from core.study.numbers import Movable, movable

from ..views import facts
from ..widgets import field_text, slider_scale
from .sliders import move, reset


@facts("embed-choices", reads=("embedding", "plant", "structure", "control", "scenario.error"))
def choices(study: Study) -> dict[str, Any]:
    made = study.embedding
    numbers = {number.key: number for number in movable(study)} if made.sliders else {}
    sliders = [_described(slider, numbers[slider.key]) for slider in made.sliders if slider.key in numbers]
    return dict(made) | {"sliders": sliders, "reset": reset.bind().edit()}


def _described(slider: EmbeddedSlider, number: Movable) -> dict[str, Any]:
    kind, scale = slider_scale(number.value, slider.low, slider.high, slider.log)
    target = move.bind(key=number.key).target
    return {
        "label": number.label,
        "text": field_text(number.value),
        "target": target,
        "kind": kind,
        "scale": scale,
    }
