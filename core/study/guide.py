"""The steps that make a study a lesson."""

from typing import Annotated, Literal, Self

from pydantic import Field

from .base import Name, Section

MAX_STEPS = 8
MAX_CHOICES = 5

PagePath = Literal["/model", "/identify", "/interaction", "/decouple", "/simulate", "/export"]
Names = Annotated[tuple[Name, ...], Field(max_length=24)]
Limit = Annotated[float, Field(ge=0, le=1e15)] | None
Axis = Annotated[str, Field(pattern="^[xy]axis[0-9]{0,2}$")]


class PlotState(Section):
    """How the plot of this name was zoomed, as (axis, low, high), and which curves were switched off."""

    plot: Name
    ranges: Annotated[tuple[tuple[Axis, float, float], ...], Field(max_length=72)] = ()
    hidden: Names = ()


class Look(Section):
    """What a step shows of its page. Tabs, folds and the control go by their labels on the screen.

    `sight` names the plot or table to scroll to. Whatever the page no longer has is passed over.
    """

    tabs: Names = ()
    folds: Names = ()
    control: Name = ""
    sight: Name = ""
    plots: Annotated[tuple[PlotState, ...], Field(max_length=8)] = ()


class Prediction(Section):
    """Asked before a step shows its text and its results, if there is a `question`.

    `choices` has one on each line. `answer` counts them from 0, and is None where none is marked right.
    """

    question: Annotated[str, Field(max_length=400)] = ""
    choices: Annotated[str, Field(max_length=600)] = ""
    answer: Annotated[int, Field(ge=0, lt=MAX_CHOICES)] | None = None

    @property
    def options(self) -> list[str]:
        return [line.strip() for line in self.choices.splitlines() if line.strip()][:MAX_CHOICES]


class Targets(Section):
    """A step's goal: the figures of the closed loop must stay under these, and the phase margin over."""

    overshoot: Limit = None
    settling: Limit = None
    iae: Limit = None
    variation: Limit = None
    peak_S: Limit = None
    worst_peak_S: Limit = None
    phase_margin: Limit = None

    @property
    def given(self) -> dict[str, float]:
        return {name: limit for name, limit in self if limit is not None}


class Step(Section):
    """`settings` is the rest of the study as JSON, which the step puts back; empty keeps the reader's own.

    `format` is the version of the format that they are written in.
    """

    page: PagePath = "/model"
    label: Annotated[str, Field(max_length=40)] = ""
    text: Annotated[str, Field(max_length=1000)] = ""
    settings: Annotated[str, Field(max_length=200_000)] = ""
    format: Literal[1, 2] = 2
    look: Look = Look()
    prediction: Prediction = Prediction()
    goal: Targets = Targets()


class Guide(Section):
    """`example` is the key of a built-in example, whose published figures are then shown.

    `guess` is the reader's choice for the current step's prediction, or -1 for the answer without one.
    `role` says who holds the lesson, and so where its link opens (`steps.as_received`).
    """

    steps: Annotated[tuple[Step, ...], Field(max_length=MAX_STEPS)] = ()
    current: Annotated[int, Field(ge=0, lt=MAX_STEPS)] = 0
    suggestions: Annotated[str, Field(max_length=4000)] = ""
    source: Annotated[str, Field(max_length=500)] = ""
    example: Annotated[str, Field(pattern="^[a-z0-9-]{0,40}$")] = ""
    guess: Annotated[int, Field(ge=-1, lt=MAX_CHOICES)] | None = None
    role: Literal["author", "reader"] | None = None

    @property
    def step(self) -> Step | None:
        return self.steps[self.current] if self.current < len(self.steps) else None

    @property
    def is_asking(self) -> bool:
        """Whether the current step still waits for a prediction. Its author is not kept waiting."""
        asks = self.step is not None and bool(self.step.prediction.question.strip())
        return asks and self.guess is None and self.role != "author"

    def resized(self, outputs: int, inputs: int) -> Self:
        return self if self.current < max(len(self.steps), 1) else self.changed({"current": 0})

    def for_new_plant(self) -> Self:
        return self
