"""A method's settings: how each is drawn and checked, and their values."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Literal, NoReturn

from ..errors import InputError
from ..models import Expr, parse
from ..tuning.result import LARGEST, rounded

DAMAGED = "The design stored in this study is damaged. Go back to the default settings."


@dataclass(frozen=True)
class Knob:
    """One setting of a method, described fully enough to draw its control.

    `low` and `high` are the slider's range, which depends on the starting value alone. A typed number may lie
    outside it, within `least` and `most`. `loop` is the output that the knob belongs to, None for all.
    """

    key: str
    loop: int | None
    label: str
    value: float | str
    low: float = 0.0
    high: float = 1.0
    log: bool = False
    main: bool = False
    kind: Literal["number", "choice", "text"] = "number"
    options: tuple[tuple[str, str], ...] = ()  # (value, label)
    unit: Literal["", "time", "frequency", "degrees"] = ""
    help: str = ""
    least: float = 0.0
    most: float = LARGEST
    default: float | str = 0.0  # the starting value

    @property
    def name(self) -> str:
        return self.label if self.loop is None else f"{self.label} of loop {self.loop + 1}"

    def checked(self, value: float | str) -> float | str:
        """The value, if this knob can take it."""
        if self.kind == "choice":
            if value not in dict(self.options):
                raise InputError(f"{self.name} must be one of: {', '.join(dict(self.options).values())}.")
        elif isinstance(value, str) != (self.kind == "text"):
            raise InputError(f"{self.name} must be {'text' if self.kind == 'text' else 'a number'}.")
        elif isinstance(value, str):
            if value.strip():
                parse(value)
        elif not self.least <= value <= self.most or 0 < abs(value) < 1 / LARGEST:
            if self.least == 1 / LARGEST and value <= 0:
                raise InputError(f"{self.name} must be above 0.")
            raise InputError(f"{self.name} must lie between {self.least:g} and {self.most:g}.")
        return value


def scale_knob(key: str, loop: int | None, label: str, value: float, span: float = 10.0) -> Knob:
    """A positive quantity, on a logarithmic slider that reaches a factor `span` to either side."""
    low, high = rounded(value / span, 1), rounded(value * span, 1)
    return Knob(key, loop, label, value, low, high, log=True, least=1 / LARGEST)


def choice_knob(key: str, loop: int | None, label: str, value: str, options: Mapping[str, str]) -> Knob:
    return Knob(key, loop, label, value, kind="choice", options=tuple(options.items()))


def speed_knob(loop: int, value: float) -> Knob:
    knob = scale_knob("tau_c", loop, "Closed-loop time constant τc", value)
    return replace(knob, main=True, unit="time", help="Smaller is faster; larger is more robust.")


def robustness_knob(explained: str, value: float = 0.5) -> Knob:
    return Knob("robustness", None, "Robustness", value, 0.0, 1.0, main=True, help=explained, most=1.0)


def goal_knob(value: str = "balanced") -> Knob:
    goals = {"balanced": "Balanced", "load": "Loads", "setpoint": "Set-points"}
    return replace(choice_knob("goal", None, "Goal", value, goals), main=True)


class Values(dict[tuple[str, int | None], float | str]):
    """The numbers, choices and texts that decide a design, by key and loop."""

    @classmethod
    def of(cls, knobs: Iterable[Knob]) -> "Values":
        return cls({(knob.key, knob.loop): knob.value for knob in knobs})

    def __missing__(self, key: object) -> NoReturn:
        raise InputError(DAMAGED)

    def number(self, key: str, loop: int | None = None) -> float:
        if isinstance(value := self[key, loop], str):
            raise InputError(DAMAGED)
        return float(value)

    def text(self, key: str, loop: int | None = None) -> str:
        return str(self[key, loop]).strip()

    def element(self, key: str, loop: int) -> Expr | None:
        """A text knob as one transfer function; None if it is empty."""
        if not self.text(key, loop):
            return None
        matrix = parse(self.text(key, loop))
        if matrix.shape != (1, 1):
            raise InputError(
                f"Loop {loop + 1} takes one transfer function here, not a {matrix.size_text} matrix."
            )
        return matrix[0, 0]
