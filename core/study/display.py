"""How the model page edits and draws the plant."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from ..input_bounds import MAX_SIZE
from ..simulation import horizon
from .automatic import Automatic, Chosen, Positive

Index = Annotated[int, Field(ge=0, lt=MAX_SIZE)]


class ChosenDisplay(Chosen):
    end_time: Positive


class Display(Automatic):
    RULES: ClassVar = {"end_time": horizon}

    chosen: ChosenDisplay | None = None
    editor: Literal["grid", "text"] = "grid"
    element: tuple[Index, Index] = (0, 0)  # (output, input) of the element under the sliders
    end_time: Annotated[float, Field(ge=1e-9, le=1e12)] | None = None  # None lets the engine choose

    def resized(self, outputs: int, inputs: int) -> Self:
        row, column = self.element
        return self if row < outputs and column < inputs else self.changed({"element": (0, 0)})

    def for_new_plant(self) -> Self:
        return type(self)(editor=self.editor)
