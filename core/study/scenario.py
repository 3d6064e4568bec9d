"""What a design is put through, and how it is judged."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, field_validator

from ..decoupling.repairs import default_filter_time
from ..errors import InputError
from ..input_bounds import MAX_SIZE, MAX_TEXT
from ..interaction.pairing import fits
from ..models import TransferMatrix
from .automatic import Automatic, Chosen, Positive
from .base import Name, Section
from .control import Control
from .plant import Amount, parsed
from .structure import AnyPairing, Channel, PercentErrors, Structure, Time

MAX_CHANGES = 12
MAX_PINS = 4


class Change(Section):
    """A change of an output's set-point, or of a load added to an input.

    `span` is a ramp's duration or a sinusoid's period.
    """

    signal: Literal["setpoint", "load"] = "setpoint"
    channel: Channel = 0
    shape: Literal["step", "ramp", "sine"] = "step"
    time: Annotated[float, Field(ge=0, le=1e12)] = 0.0
    size: Amount = 1.0
    span: Time = 1.0


class Actuator(Section):
    """An input's operating point, at which it starts, and its limits in the same units."""

    start: Amount = 0.0
    low: Amount | None = None
    high: Amount | None = None

    @property
    def is_limited(self) -> bool:
        return (self.low, self.high) != (None, None)


class Plan(Section):
    """What was chosen for the blanks of a scenario, when its plant was adopted or last retuned for.

    Each loop of `pairing` takes a unit set-point step in turn. Then a step of size `load`, if there is one,
    is added to the first loop's input.
    """

    pairing: AnyPairing
    time_per_step: Positive
    load: Amount | None = None


class Scenario(Section):
    """Without `changes` or without a `horizon`, the `plan` gives them.

    The true plant is `true_plant`, or the model if that is empty, with `error` in every element; with
    `opposed`, the elements that no loop pairs get the opposite error. `noise` holds standard deviations.
    Signals are shown in `absolute` values, or else as changes from the operating point.
    """

    horizon: Time | None = None
    changes: Annotated[tuple[Change, ...], Field(max_length=MAX_CHANGES)] | None = None
    noise: Annotated[tuple[Annotated[float, Field(ge=0, le=1e15)], ...], Field(max_length=MAX_SIZE)] = ()
    actuators: Annotated[tuple[Actuator, ...], Field(max_length=MAX_SIZE)] = ()
    anti_windup: bool = True
    true_plant: str = ""
    error: PercentErrors = PercentErrors()
    opposed: bool = False
    absolute: bool = True
    plan: Plan | None = None

    @property
    def needs_plan(self) -> bool:
        return self.plan is None and (self.changes is None or self.horizon is None or self.opposed)

    @field_validator("true_plant")
    @classmethod
    def _is_a_model(cls, text: str) -> str:
        if text.strip() or len(text) > MAX_TEXT:
            parsed(text)
        return text

    def resized(self, outputs: int, inputs: int) -> Self:
        fitted = {
            "plan": self.plan if self.plan and fits(self.plan.pairing, outputs, inputs) else None,
            "noise": (*self.noise, *[0.0] * outputs)[:outputs],
            "actuators": (*self.actuators, *[Actuator()] * inputs)[:inputs],
            "changes": self.changes
            and tuple(c for c in self.changes if c.channel < (inputs if c.signal == "load" else outputs)),
        }
        return self if all(self.at(name) == value for name, value in fitted.items()) else self.changed(fitted)


class Pin(Section):
    """A design kept for comparison. It meets the study's plant and scenario, whatever they become."""

    label: Name
    structure: Structure
    control: Control

    @property
    def shape(self) -> tuple[int, int] | None:
        """Of the plant that it was made for, once it has been made. It is kept whole on any other."""
        return parsed(self.control.tuning.plant).shape if self.control.tuning else None


def usual_weight(model: TransferMatrix) -> str:
    """An error of 20 % when slow and 50 % when fast (Chuong et al.), rising where dead time tells."""
    dead_times = [entry.delay for entry in model.entries if entry.delay > 0]
    time = min(dead_times, default=default_filter_time(model))
    return f"({time:.4g}*s + 0.2)/({2 * time:.4g}*s + 1)"


class ChosenBench(Chosen):
    weight: Annotated[str, Field(max_length=80)]


class Bench(Automatic):
    """The pinned designs, the uncertainty that robustness is judged against, and the loop being edited.

    With `scaled`, S and T are drawn free of the outputs' units. `goal` is what “does fractional pay?”
    is judged by.
    """

    RULES: ClassVar = {"weight": usual_weight}

    chosen: ChosenBench | None = None
    pins: Annotated[tuple[Pin, ...], Field(max_length=MAX_PINS)] = ()
    weight: str = ""
    uncertainty: Literal["full", "diagonal"] = "diagonal"
    scaled: bool = True
    goal: Literal["load", "setpoint", "balanced"] = "load"
    loop: Channel = 0

    @field_validator("weight")
    @classmethod
    def _is_one_element(cls, text: str) -> str:
        if text and parsed(text).shape != (1, 1):
            raise InputError(
                "The weight is one transfer function, used for every output. Remove the brackets."
            )
        return text

    def resized(self, outputs: int, inputs: int) -> Self:
        pins = tuple(
            pin
            if pin.shape
            else pin.model_copy(
                update={
                    "structure": pin.structure.resized(outputs, inputs),
                    "control": pin.control.resized(outputs, inputs),
                }
            )
            for pin in self.pins
        )
        loop = self.loop if self.loop < outputs else 0
        return self if (pins, loop) == (self.pins, self.loop) else self.changed({"pins": pins, "loop": loop})

    def for_new_plant(self) -> Self:
        return type(self)(pins=self.pins)
