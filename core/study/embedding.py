"""What the author of an embedded plot puts around it."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from ..errors import InputError
from .base import Name, Section

MAX_SLIDERS = 4  # with more, a phone has no room left for the plot


class EmbeddedSlider(Section):
    """Its ends are stored, so that they stay where the author put them while a reader moves it."""

    key: Annotated[str, Field(max_length=200)]  # of a number in `numbers.movable`
    start: float  # the author's value, to which a reader can return
    low: float
    high: float
    log: bool = False

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if not self.low < self.high:
            raise InputError("A slider needs two different ends, with the lower one first.")
        if self.log and self.low <= 0 <= self.high:
            raise InputError("A logarithmic slider cannot reach 0. Give both ends the same sign.")
        return self


class Embedding(Section):
    plot: Name = ""  # the one that these choices were made for
    title: Annotated[str, Field(max_length=200)] = ""  # in place of the plot's own
    sliders: Annotated[tuple[EmbeddedSlider, ...], Field(max_length=MAX_SLIDERS)] = ()
    link: bool = True  # whether it leads to the full study
