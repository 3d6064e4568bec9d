"""Which test record a model is identified from, how it is read, and by which method."""

from collections.abc import Collection
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field

from ..errors import InputError
from ..identification import AUTO, METHODS, SRIVC_FORMS
from ..input_bounds import MAX_SIZE, MAX_TEXT
from ..models import PARAMETERS
from ..records import RADIANS_PER_SECOND
from .base import Attachment, Name, Section


def _one_of(choices: Collection[str]) -> AfterValidator:
    def check(value: str) -> str:
        if value not in choices:
            raise InputError(f"“{value[:40]}” is not known here. Choose from {', '.join(choices)}.")
        return value

    return AfterValidator(check)


Method = Annotated[str, _one_of(METHODS)]
Parameter = Annotated[str, _one_of(PARAMETERS)]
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
    initial_state: bool = False  # whether it is estimated where the record needs that
    srivc_form: Annotated[str, _one_of(SRIVC_FORMS)] = "first-order"


class NumberLimits(Section):
    """What holds back one named number of a typed model."""

    name: Name
    fixed: bool = False
    low: Value | None = None
    high: Value | None = None


class TypedForm(Section):
    """Model text whose named numbers are fitted, from the values that it gives them."""

    text: Annotated[str, Field(max_length=MAX_TEXT)] = "K = 1; T = 10; L = 1\nK*exp(-L*s)/(T*s+1)"
    limits: Annotated[tuple[NumberLimits, ...], Field(max_length=64)] = ()


class SpectrumReading(Section):
    """How a record is read as a frequency response: see `core.records.SpectrumColumns`."""

    frequency: Column = 0
    first: Column = 1
    second: Column | None = 2
    frequency_unit: Annotated[str, _one_of(RADIANS_PER_SECOND)] = "Hz"
    coordinates: Literal["real-imaginary", "magnitude-phase", "db-phase"] = "real-imaginary"
    phase_unit: Literal["deg", "rad"] = "deg"
    negated: bool = False
    drive: Column | None = None


class CurvePoints(Section):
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
    domain: Literal["time", "frequency"] | None = "time"  # of the record. None stands for the guess
    spectrum: SpectrumReading | None = None
    method: Method = AUTO
    typed: TypedForm = TypedForm()
    compare: Annotated[tuple[Method, ...], Field(max_length=32)] = ()
    fitting: Fitting = Fitting(initial_state=True)
    construction: CurvePoints = CurvePoints()
    fixing: tuple[Index, Index] | None = None  # the element whose fixed values are being edited

    def for_new_plant(self) -> Self:
        """A crop or a fixed value that was meant for a test on the old plant goes with it."""
        if self.record is None and self.test.plant == "model":
            fitting = self.fitting.changed({"fixed": (), "validation": 0})
            kept = {"test": self.test, "method": self.method, "compare": self.compare, "typed": self.typed}
            return type(self).read(kept | {"fitting": fitting})
        return self
