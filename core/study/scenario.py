"""What a design is put through, and how it is judged."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator

from ..errors import InputError
from ..input_bounds import MAX_SIZE, MAX_TEXT
from .base import Name, Section
from .control import Control
from .plant import parsed
from .structure import Channel, ModelError, Structure, Time

MAX_CHANGES = 12
MAX_PINS = 4

Amount = Annotated[float, Field(ge=-1e15, le=1e15)]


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


class Scenario(Section):
    """Without `changes`, each loop's set-point takes a unit step in turn; without a `horizon`, one is chosen.

    The true plant is `true_plant`, or the model if that is empty, with `error` in every element; with
    `opposed`, the elements that no loop pairs get the opposite error. `noise` holds standard deviations.
    """

    horizon: Time | None = None
    changes: Annotated[tuple[Change, ...], Field(max_length=MAX_CHANGES)] | None = None
    noise: Annotated[tuple[Annotated[float, Field(ge=0, le=1e15)], ...], Field(max_length=MAX_SIZE)] = ()
    actuators: Annotated[tuple[Actuator, ...], Field(max_length=MAX_SIZE)] = ()
    anti_windup: bool = True
    true_plant: str = ""
    error: ModelError = ModelError()
    opposed: bool = False

    @field_validator("true_plant")
    @classmethod
    def _is_a_model(cls, text: str) -> str:
        if text.strip() or len(text) > MAX_TEXT:
            parsed(text)
        return text

    def resized(self, outputs: int, inputs: int) -> Self:
        fitted = {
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


class Bench(Section):
    """The pinned designs, the uncertainty that robustness is judged against, and the loop being edited."""

    pins: Annotated[tuple[Pin, ...], Field(max_length=MAX_PINS)] = ()
    weight: str = "(s + 0.2)/(2*s + 1)"
    uncertainty: Literal["full", "diagonal"] = "full"
    loop: Channel = 0

    @field_validator("weight")
    @classmethod
    def _is_one_element(cls, text: str) -> str:
        if parsed(text).shape != (1, 1):
            raise InputError(
                "The weight is one transfer function, used for every output. Remove the brackets."
            )
        return text

    def resized(self, outputs: int, inputs: int) -> Self:
        pins = tuple(
            pin.model_copy(
                update={
                    "structure": pin.structure.resized(outputs, inputs),
                    "control": pin.control.resized(outputs, inputs),
                }
            )
            for pin in self.pins
        )
        loop = self.loop if self.loop < outputs else 0
        return self if (pins, loop) == (self.pins, self.loop) else self.changed({"pins": pins, "loop": loop})
