"""The sliders of a shared plot: which numbers its author may pick, and how a reader moves them."""

from contextlib import suppress
from dataclasses import asdict
from typing import Any

from core import InputError
from core.models import parse_number
from core.study import Section, Study, completed
from core.study.embedding import MAX_SLIDERS, EmbeddedSlider, Embedding
from core.study.numbers import GONE, Movable, movable, moved

from ..bindings import to_json
from ..views import VIEWS, Download, Plot, action


class PickedSlider(Section):
    """A number, and the ends of its slider as they were typed."""

    key: str
    low: float | str
    high: float | str


def plot_named(name: str) -> Plot:
    view = VIEWS.get(name)
    if not isinstance(view, Plot):
        raise InputError("There is no such plot. Reload the page; the study is kept.")
    return view


def numbers_of(study: Study, view: Plot) -> list[Movable]:
    """Those that the plot depends on. One of each kind is tried, as a view reads whole sections."""
    numbers = movable(study)
    matters: dict[str, bool] = {}
    for number in numbers:
        if number.kind not in matters:
            with suppress(InputError):
                other = moved(study, number.key, number.high if number.value != number.high else number.low)
                matters[number.kind] = view.key(other) != view.key(study)
    return [number for number in numbers if matters.get(number.kind)]


def number_called(study: Study, key: str) -> Movable:
    if number := next((number for number in movable(study) if number.key == key), None):
        return number
    raise InputError(GONE)


def slider_of(study: Study, picked: PickedSlider) -> EmbeddedSlider:
    """Both ends are tried now, so that the author meets a refusal and the readers do not."""
    number = number_called(study, picked.key)
    try:
        low, high = parse_number(picked.low), parse_number(picked.high)
        log = number.log and (low > 0 or high < 0)
        slider = {"key": number.key, "start": number.value, "low": low, "high": high, "log": log}
        checked = EmbeddedSlider.read(slider)
        for end in (low, high):
            moved(study, number.key, end)
    except InputError as error:
        raise InputError(f"{number.label}: {error}") from None
    return checked


@action
def offer(study: Study, value: str) -> Download:
    """What the dialog offers for the plot of this name, with the choices already made for it."""
    made = study.embedding if study.embedding.plot == value else Embedding()
    numbers = [asdict(number) | {"kind": number.kind} for number in numbers_of(study, plot_named(value))]
    offered: dict[str, Any] = {"numbers": numbers, "most": MAX_SLIDERS, "made": made}
    return Download("offer.json", to_json(offered), "application/json")


class EmbedChoices(Section):
    plot: str
    title: str = ""
    sliders: tuple[PickedSlider, ...] = ()
    link: bool = True


@action
def embed(study: Study, value: EmbedChoices) -> Study:
    if len(value.sliders) > MAX_SLIDERS:
        raise InputError(f"An embedded plot has room for {MAX_SLIDERS} sliders. Remove some.")
    sliders = [slider_of(study, picked) for picked in value.sliders]
    return study.changed({"embedding": dict(value) | {"title": value.title.strip(), "sliders": sliders}})


@action
def move(study: Study, value: float, key: str) -> Study:
    return moved(study, key, value)


@action
def reset(study: Study, value: None) -> Study:
    """Back to the author's values. A number that retunes the others goes first."""
    slow = {number.key for number in movable(study) if number.slow}
    for slider in sorted(study.embedding.sliders, key=lambda slider: slider.key not in slow):
        if any(number.key == slider.key and number.value != slider.start for number in movable(study)):
            study = completed(moved(study, slider.key, slider.start))
    return study
