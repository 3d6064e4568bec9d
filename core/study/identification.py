"""Which test record a model is identified from, how it is read, and by which method."""

from typing import Annotated, Literal, Self

from pydantic import Field

from ..input_bounds import MAX_SIZE
from .base import Attachment, Name, Section

Method = Literal[
    "least-squares",
    "least-absolute",
    "two-term",
    "first-order",
    "srivc",
    "gude",
    "three-point",
    "28.3-63.2",
    "25-75",
    "33-70",
    "35-85",
]
Parameter = Literal["gain", "time_constant", "order", "dead_time", "time_constant2", "order2"]
ClockUnit = Literal["ns", "us", "ms", "s", "min", "h", "d"]

Column = Annotated[int, Field(ge=0, lt=256)]
Index = Annotated[int, Field(ge=0, lt=MAX_SIZE)]
Percent = Annotated[float, Field(ge=1, le=99)]
Value = Annotated[float, Field(ge=-1e30, le=1e30)]


class SimulatedTest(Section):
    """The test that is run when there is no record: on the study's model, or on Gude's P1 or P2."""

    plant: Literal["model", "P1", "P2"] = "model"
    signal: Literal["step", "prbs"] = "step"
    noise: Annotated[float, Field(ge=0, le=50)] = 1.0  # per cent of each output's range
    seed: Annotated[int, Field(ge=0, le=10**9)] = 1


class Reading(Section):
    """Answers to what a file leaves open. None leaves it to the reader."""

    decimal: Literal[".", ","] | None = None
    day_first: bool | None = None
    stopwatch: bool | None = None
    sheet: Annotated[int, Field(ge=0, le=999)] | None = None


class Columns(Section):
    """The role of a record's columns, counted from 0."""

    time: Column | None = None
    inputs: Annotated[tuple[Column, ...], Field(max_length=MAX_SIZE)] = ()
    outputs: Annotated[tuple[Column, ...], Field(max_length=MAX_SIZE)] = ()


class Level(Section):
    """The value that an input had before the record began."""

    input: Name
    value: Value


class Stretch(Section):
    """What turns a record into a test. None stands for the guess."""

    columns: Columns | None = None
    clock_unit: ClockUnit | None = None
    sample_time: Annotated[float, Field(ge=1e-12, le=1e12)] = 1.0  # used when there is no time column
    step_size: Value = 1.0  # used when there is no input column
    before: Annotated[tuple[Level, ...], Field(max_length=256)] = ()
    start: Value | None = None
    end: Value | None = None


class FixedValue(Section):
    """A parameter that is not fitted, in one element (output, input) or in all."""

    parameter: Parameter
    value: Value
    element: tuple[Index, Index] | None = None


class Fitting(Section):
    """Settings of the fitted methods."""

    fixed: Annotated[tuple[FixedValue, ...], Field(max_length=222)] = ()
    validation: Annotated[float, Field(ge=0, le=80)] = 0.0  # per cent of the record, at its end


class Construction(Section):
    """Settings of the methods that read points off the reaction curve."""

    low: Percent = 10.0
    middle: Percent = 50.0
    high: Percent = 90.0
    tail: tuple[Value, Value] | None = None  # times since the step


class Identification(Section):
    """A record, or a simulated test when there is none, and the methods that are applied to it."""

    record: Attachment | None = None
    test: SimulatedTest = SimulatedTest()
    reading: Reading = Reading()
    stretch: Stretch = Stretch()
    method: Method = "least-squares"
    compare: Annotated[tuple[Method, ...], Field(max_length=32)] = ()
    fitting: Fitting = Fitting()
    construction: Construction = Construction()
    fixing: tuple[Index, Index] | None = None  # the element whose fixed values are being edited

    def for_new_plant(self) -> Self:
        """A crop or a fixed value that was meant for a test on the old plant goes with it."""
        if self.record is None and self.test.plant == "model":
            return type(self)(test=self.test, method=self.method, compare=self.compare)
        return self
