"""The steps that make a study a lesson."""

from typing import Annotated, Literal, Self

from pydantic import Field

from .base import Section

MAX_STEPS = 8

PagePath = Literal["/model", "/identify", "/interaction", "/decouple", "/simulate", "/export"]


class Step(Section):
    """`settings` is the rest of the study as JSON, which the step puts back; empty keeps the reader's own.

    `format` is the version of the format that they are written in.
    """

    page: PagePath = "/model"
    label: Annotated[str, Field(max_length=40)] = ""
    text: Annotated[str, Field(max_length=1000)] = ""
    settings: Annotated[str, Field(max_length=200_000)] = ""
    format: Literal[1, 2] = 2


class Guide(Section):
    """`example` is the key of a built-in example, whose published figures are then shown."""

    steps: Annotated[tuple[Step, ...], Field(max_length=MAX_STEPS)] = ()
    current: Annotated[int, Field(ge=0, lt=MAX_STEPS)] = 0
    suggestions: Annotated[str, Field(max_length=4000)] = ""
    source: Annotated[str, Field(max_length=500)] = ""
    example: Annotated[str, Field(pattern="^[a-z0-9-]{0,40}$")] = ""

    def resized(self, outputs: int, inputs: int) -> Self:
        return self if self.current < max(len(self.steps), 1) else self.changed({"current": 0})

    def for_new_plant(self) -> Self:
        return self
