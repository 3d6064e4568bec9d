"""The plant of a study: its model as text, and what its signals are called."""

import hashlib
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import Field, ValidationInfo, field_validator

from ..input_bounds import MAX_SIZE
from ..models import TransferMatrix, parse
from ..models.catalogue import Entry
from .base import Name, Section

Unit = Annotated[str, Field(max_length=24)]
Amount = Annotated[float, Field(ge=-1e15, le=1e15)]

parsed = lru_cache(maxsize=128)(parse)  # every request reads its study's text again


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


class Signal(Section):
    name: Name = ""
    unit: Unit = ""

    @property
    def label(self) -> str:
        return with_unit(self.name, self.unit)

    def amount(self, value: float) -> str:
        """Such as "50 °C"."""
        return f"{float(f'{value:.3g}'):g} {self.unit}".strip()


class Output(Signal):
    """`start` is its value at the operating point. `measured` is its range in the test behind the model."""

    start: Amount = 0.0
    measured: tuple[Amount, Amount] | None = None


Signals = Annotated[tuple[Signal, ...], Field(max_length=MAX_SIZE, validate_default=True)]
Outputs = Annotated[tuple[Output, ...], Field(max_length=MAX_SIZE, validate_default=True)]


class Plant(Section):
    """The lists of signals always match the model: missing names become u1, u2, ... and y1, y2, ..."""

    name: Name = ""
    text: str  # the parser bounds its length
    inputs: Signals = ()
    outputs: Outputs = ()
    time_unit: Unit = "s"

    @field_validator("text")
    @classmethod
    def _is_a_model(cls, text: str) -> str:
        parsed(text)
        return text

    @field_validator("outputs", mode="before")
    @classmethod
    def _plain_signals_start_at_zero(cls, signals: Any) -> Any:
        if not isinstance(signals, tuple | list):
            return signals
        return [dict(signal) if type(signal) is Signal else signal for signal in signals]

    @field_validator("inputs", "outputs")
    @classmethod
    def _one_per_signal(cls, signals: tuple[Signal, ...], info: ValidationInfo) -> tuple[Signal, ...]:
        if "text" not in info.data:
            return signals
        outputs, inputs = parsed(info.data["text"]).shape
        letter, count, kind = ("u", inputs, Signal) if info.field_name == "inputs" else ("y", outputs, Output)
        padded = (*signals, *[kind()] * count)[:count]
        return tuple(
            signal if signal.name.strip() else signal.model_copy(update={"name": f"{letter}{k + 1}"})
            for k, signal in enumerate(padded)
        )

    @classmethod
    def of(cls, entry: Entry) -> Self:
        """The plant of a catalogue entry."""
        return cls(
            name=entry.title,
            text=entry.text,
            inputs=tuple(Signal(name=name, unit=unit) for name, unit in entry.inputs),
            outputs=tuple(Output(name=name, unit=unit) for name, unit in entry.outputs),
            time_unit=entry.time_unit,
        )

    @property
    def model(self) -> TransferMatrix:
        return parsed(self.text)

    @property
    def digest(self) -> str:
        """Tells one text from another."""
        return hashlib.sha256(self.text.encode(errors="replace")).hexdigest()[:16]

    @property
    def shape(self) -> tuple[int, int]:
        """(outputs, inputs)"""
        return self.model.shape

    @property
    def time_label(self) -> str:
        return with_unit("Time", self.time_unit)

    @property
    def frequency_label(self) -> str:
        return f"Frequency (rad/{self.time_unit or 'time unit'})"
