"""The tuning method, and whatever the user has set by hand. All else takes the method's default."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictFloat, StrictStr

from ..input_bounds import MAX_SIZE, MAX_TEXT
from .base import Section

MethodKey = Literal[
    "fopid",
    "pid",
    "imc-pid",
    "fopi",
    "f-sdsp",
    "sdsp",
    "imc",
    "inverted-imc",
    "best",
    "typed",
    "typed-matrix",
]
Key = Annotated[str, Field(pattern="^[a-z0-9_]{1,24}$")]
LoopIndex = Annotated[int, Field(ge=0, lt=MAX_SIZE)]
Size = Annotated[int, Field(ge=1, le=MAX_SIZE)]
Positive = Annotated[float, Field(gt=0)]
Text = Annotated[StrictStr, Field(max_length=MAX_TEXT)]


class Setting(Section):
    """The value of one knob of one method. `loop` is None for a knob that all loops share."""

    method: MethodKey
    key: Key
    loop: LoopIndex | None = None
    value: StrictFloat | Text


class Parameter(Section):
    key: Key
    loop: LoopIndex
    value: float


class StructureTried(Section):
    """The least IAE that one controller structure reached within the limits; None if it met them nowhere."""

    structure: Annotated[str, Field(max_length=120)]
    iae: Positive | None


class Best(Section):
    """What a search found. It defines the controller without the plant, so a link reopens it at once."""

    robustness: Annotated[float, Field(ge=0, le=1)]
    plant: Annotated[str, Field(max_length=64)]  # a fingerprint of the plant that was searched on
    shape: tuple[Size, Size]
    limits: tuple[Positive, Positive, Positive]  # on the peaks of S, W T and C S
    structure: Annotated[str, Field(max_length=120)]
    parameters: Annotated[tuple[Parameter, ...], Field(max_length=600)]
    trials: Annotated[tuple[StructureTried, ...], Field(max_length=20)] = ()


class Control(Section):
    """Each method keeps its own settings, so that looking at another one loses nothing."""

    method: MethodKey = "fopid"
    settings: Annotated[tuple[Setting, ...], Field(max_length=1000)] = ()
    best: Best | None = None

    def values(self) -> dict[tuple[str, int | None], float | str]:
        """What is set for the current method, by key and loop."""
        return {(s.key, s.loop): s.value for s in self.settings if s.method == self.method}

    def set(self, key: str, loop: int | None, value: float | str | None) -> Self:
        """A copy with one knob of the current method set; None returns it to its default."""
        kept = [s for s in self.settings if (s.method, s.key, s.loop) != (self.method, key, loop)]
        new = [] if value is None else [{"method": self.method, "key": key, "loop": loop, "value": value}]
        return self.changed({"settings": [*kept, *new]})

    def reset(self) -> Self:
        """A copy with every knob of the current method at its default."""
        return self.changed({"settings": [s for s in self.settings if s.method != self.method]})

    def with_best(self, best: Best) -> Self:
        """A copy that uses the result of a search, without the edits made to an earlier one."""
        others = [s for s in self.settings if s.method != "best"]
        return self.changed({"method": "best", "settings": others, "best": best})

    def resized(self, outputs: int, inputs: int) -> Self:
        kept = tuple(s for s in self.settings if s.loop is None or s.loop < outputs)
        best = self.best if self.best and self.best.shape == (outputs, inputs) else None
        if best is not self.best:
            kept = tuple(s for s in kept if s.method != "best")
        if best is self.best and len(kept) == len(self.settings):
            return self
        return self.changed({"settings": kept, "best": best})
