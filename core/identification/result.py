"""What a method is given, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from ..lazy import lazy
from ..models import FORMS, TransferMatrix
from ..summary import Summarized
from .element import FittedElement

Progress = Callable[[float, str], None]
Judgement = tuple[bool | None, str]  # whether a fractional order is needed, if one was tried, and why
Bounds = Mapping[str, tuple[float | None, float | None]]


@dataclass(frozen=True)
class Settings:
    """`fixed` maps parameter names to values for every element, `fixed_in` does so for one (output, input).

    `validation` is the share of the record, at its end, that is kept out of the fit. `levels` are the low,
    middle and high points on the reaction curve, and `tail` the window for its slope, in time since the step.
    With `initial_state` the fitted methods estimate it where the record needs that; otherwise they assume
    rest. `srivc_form` is the ordinary form that SRIVC fits. `text` is the model of the method "typed": its
    named numbers are the parameters, which `fixed` and `bounds` then refer to. With `defer_verdicts` a
    fractional form meets its ordinary rivals only when the verdict is read.
    """

    fixed: Mapping[str, float] = field(default_factory=dict)
    fixed_in: Mapping[tuple[int, int], Mapping[str, float]] = field(default_factory=dict)
    validation: float = 0.0
    levels: tuple[float, float, float] = (0.1, 0.5, 0.9)
    tail: tuple[float, float] | None = None
    initial_state: bool = False
    srivc_form: str = "first-order"
    text: str = ""
    bounds: Bounds = field(default_factory=dict)
    defer_verdicts: bool = False

    def fixed_for(self, i: int, j: int) -> dict[str, float]:
        return {**self.fixed, **self.fixed_in.get((i, j), {})}


@dataclass(frozen=True)
class Tail:
    """The gap to the final value against time since the step, and the line `height` t^−`slope` through it."""

    t: np.ndarray
    gap: np.ndarray
    window: tuple[float, float]
    slope: float
    height: float


@dataclass(frozen=True)
class Construction:
    """The points that a method read off one output: `times` are since `step_time`, `values` in its units."""

    step_time: float
    initial: float
    final: float
    levels: tuple[float, ...]
    times: tuple[float, ...]
    values: tuple[float, ...]
    tail: Tail | None = None


@dataclass(frozen=True)
class FormChoice:
    """The error of each form that was tried on one element, the form that was taken, and why."""

    errors: dict[str, float]
    chosen: str
    reason: str

    @property
    def shortlist(self) -> list[str]:
        """The chosen form, and of each size the closest ordinary and the closest fractional one."""
        ranked = sorted(self.errors, key=self.errors.__getitem__, reverse=True)
        closest = {(FORMS[name].size, FORMS[name].is_fractional): name for name in ranked}
        return [name for name in self.errors if name in (self.chosen, *closest.values())]


@dataclass(frozen=True)
class OutputFit:
    """What a method found for one output. `choices` and `initial_state` are by input."""

    elements: tuple[FittedElement, ...]
    offset: float
    warnings: list[str]
    judgement: Judgement | Callable[[], Judgement] = (None, "")
    construction: Construction | None = None
    choices: Mapping[int, FormChoice] = field(default_factory=dict)
    initial_state: Mapping[int, np.ndarray] = field(default_factory=dict)  # sizes of the free responses


@dataclass(frozen=True)
class OperatingPoint:
    """The levels about which a model holds, and the (lowest, highest) value of each signal in its test."""

    inputs: tuple[float, ...]
    outputs: tuple[float, ...]
    input_ranges: tuple[tuple[float, float], ...]
    output_ranges: tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class FittedNumber:
    """A named number of a typed model. A fixed one has no interval."""

    value: float
    interval: tuple[float, float] | None = None
    determined: bool = True


@dataclass(frozen=True)
class Fit(Summarized):
    """An identified model. Arrays of figures, `elements` and `verdicts` have one entry for each output.

    `fitted` is the model's output at every row of the experiment. `mse` and `r2` (see `scores`) are for the
    first `fit_rows` rows; `validation_mse` and `validation_r2` for the rest, if any. `verdicts` say whether
    a fractional order has `earned` its place, which is None where none was tried. `choices` tell how the
    form of each (output, input) was chosen. A typed model has no `elements`, but `numbers`, and its `text`
    with those written in.
    """

    method: str
    title: str
    plant: TransferMatrix
    elements: tuple[tuple[FittedElement, ...], ...]
    offsets: np.ndarray
    u_before: np.ndarray
    operating_point: OperatingPoint
    fitted: np.ndarray
    fit_rows: int
    mse: np.ndarray
    r2: np.ndarray
    validation_mse: np.ndarray | None
    validation_r2: np.ndarray | None
    warnings: tuple[str, ...]
    closed_loop: bool
    at_rest: tuple[bool, ...]
    judgements: tuple[Judgement | Callable[[], Judgement], ...]
    constructions: tuple[Construction | None, ...]
    choices: dict[tuple[int, int], FormChoice]
    numbers: dict[str, FittedNumber] = field(default_factory=dict)
    text: str = ""

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    @property
    def rmse(self) -> np.ndarray:
        return np.sqrt(self.mse)

    @lazy
    def _judged(self) -> list[Judgement]:
        return [judgement() if callable(judgement) else judgement for judgement in self.judgements]

    @property
    def earned(self) -> tuple[bool | None, ...]:
        return tuple(earned for earned, _ in self._judged)

    @property
    def verdicts(self) -> tuple[str, ...]:
        return tuple(text for _, text in self._judged)

    @property
    def fractional(self) -> tuple[bool, ...]:
        """For each output, whether the data needs a fractional order."""
        return tuple(map(bool, self.earned))

    @property
    def parameters(self) -> dict[str, float]:
        """The named numbers of a typed model."""
        return {name: number.value for name, number in self.numbers.items()}

    def _headline(self) -> str:
        return f"Identified model: {self.title}"

    def _rows(self) -> list[tuple[str, object]]:
        rows: list[tuple[str, object]] = [("plant", self.plant), *self.parameters.items()]
        rows += [("rmse", self.rmse), ("r2", self.r2), ("fractional", self.fractional)]
        notes = {"verdicts": tuple(filter(None, self.verdicts)), "warnings": self.warnings}
        return rows + [(name, texts) for name, texts in notes.items() if texts]
