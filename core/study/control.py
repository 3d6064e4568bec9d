"""The tuning method, what the user has set by hand, and every number that the method worked out."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, StrictFloat, StrictStr, field_validator

from ..errors import InputError
from ..input_bounds import MAX_SIZE, MAX_TEXT
from ..methods import METHODS, DesignTask
from .base import Section
from .plant import parsed
from .structure import Structure

ROBUSTNESS = 0.5  # where the search's slider starts


def _known(method: str) -> str:
    if method not in METHODS:
        raise InputError(f"There is no tuning method called “{method[:40]}”. Choose one from the list.")
    return method


MethodKey = Annotated[str, AfterValidator(_known)]
Key = Annotated[str, Field(pattern="^[a-z0-9_]{1,24}$")]
LoopIndex = Annotated[int, Field(ge=0, lt=MAX_SIZE)]
Size = Annotated[int, Field(ge=1, le=MAX_SIZE)]
Positive = Annotated[float, Field(gt=0)]
Text = Annotated[StrictStr, Field(max_length=MAX_TEXT)]
Numbers = Annotated[tuple[tuple[Key, LoopIndex | None, StrictFloat | Text], ...], Field(max_length=1000)]


class Setting(Section):
    """The value of one knob of one method. `loop` is None for a knob that all loops share."""

    method: MethodKey
    key: Key
    loop: LoopIndex | None = None
    value: StrictFloat | Text


class SearchedNumber(Section):
    key: Key
    loop: LoopIndex
    value: float


class StructureTried(Section):
    """The least IAE that one controller structure reached within the limits; None if it met them nowhere."""

    structure: Annotated[str, Field(max_length=120)]
    iae: Positive | None


class Best(Section):
    """What a search found. It defines the controller without the plant, so a link reopens it at once.

    `limits` are on the peak of S, on that under model errors, and on the scaled noise gain. Without a `goal`
    the search was for set-points, and they are on the peaks of S, W T and C S. `ranked_under` is a digest of
    the actuator limits under which the finalists were ranked.
    """

    robustness: Annotated[float, Field(ge=0, le=1)]
    plant: Annotated[str, Field(max_length=64)]  # a fingerprint of the plant that was searched on
    shape: tuple[Size, Size]
    limits: tuple[Positive, Positive, Positive]
    goal: Literal["balanced", "load", "setpoint"] | None = None
    ranked_under: Annotated[str, Field(max_length=16)] = ""
    structure: Annotated[str, Field(max_length=120)]
    parameters: Annotated[tuple[SearchedNumber, ...], Field(max_length=600)]
    trials: Annotated[tuple[StructureTried, ...], Field(max_length=20)] = ()


class StoredTuning(Section):
    """What a method worked out, and the model and structure that it did so for. Editing the plant leaves it.

    `start` holds each knob's starting value and any fitted model, as (key, loop, value). `derived` is what
    the method derived for the knobs in `basis`. `refusal` says why the method does not suit the plant.
    """

    method: MethodKey
    plant: str
    structure: Structure
    start: Numbers = ()
    basis: Numbers = ()
    derived: Numbers = ()
    refusal: Annotated[str, Field(max_length=2000)] = ""

    @field_validator("plant")
    @classmethod
    def _is_a_model(cls, text: str) -> str:
        parsed(text)
        return text

    @property
    def task(self) -> DesignTask:
        return self.structure.task(parsed(self.plant))


class Control(Section):
    """Each method keeps its own settings, so that looking at another one loses nothing."""

    method: MethodKey = "optimised"
    settings: Annotated[tuple[Setting, ...], Field(max_length=1000)] = ()
    best: Best | None = None
    tuning: StoredTuning | None = None

    def is_tuned(self, structure: Structure) -> bool:
        """Whether `tuning` is that of this method and structure."""
        tuning = self.tuning
        return (
            tuning is not None and tuning.method == self.method and tuning.structure.same_choices(structure)
        )

    def searched(self) -> Numbers:
        """What the search found, as the starting values of its knobs."""
        if (best := self.best) is None:
            return (("robustness", None, ROBUSTNESS), ("goal", None, "balanced"))
        found = [(number.key, number.loop, number.value) for number in best.parameters]
        return (("robustness", None, best.robustness), ("goal", None, best.goal or "setpoint"), *found)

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
        tuning = self.tuning if self.tuning and parsed(self.tuning.plant).shape == (outputs, inputs) else None
        if best is self.best and tuning is self.tuning and len(kept) == len(self.settings):
            return self
        return self.changed({"settings": kept, "best": best, "tuning": tuning})
