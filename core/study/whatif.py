"""What is swept, and the model around which the plant's sliders are laid."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from .automatic import Digest
from .base import Section
from .plant import Plant, parsed

Measure = Literal["stability", "peak", "iae"]
End = Annotated[float, Field(ge=-1e30, le=1e30)]


class Swept(Section):
    """The key of a number (`numbers.movable`), and its ends. A blank end follows the number's slider."""

    key: Annotated[str, Field(max_length=200)] = ""
    low: End | None = None
    high: End | None = None


class Anchor(Section):
    """The model's `text` before any slider moved it. It holds while the plant has the digest `moved_to`."""

    text: str
    moved_to: Digest

    @field_validator("text")
    @classmethod
    def _is_a_model(cls, text: str) -> str:
        parsed(text)
        return text


class WhatIf(Section):
    """One swept number gives a family of curves. With a `second`, a map is coloured by the `measure`."""

    first: Swept = Swept()
    second: Swept = Swept()
    measure: Measure = "stability"
    anchor: Anchor | None = None

    def as_typed(self, plant: Plant) -> str:
        """The plant's text before its sliders were moved."""
        return self.anchor.text if self.anchor and self.anchor.moved_to == plant.digest else plant.text
