"""Guessing which columns of a record are its time, its inputs and its outputs."""

import re
from dataclasses import dataclass

import numpy as np

from ..input_bounds import MAX_SIZE
from .measurements import Measurements

SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86_400.0}


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TIME = _words("t time timestamp stamp date datetime elapsed millis tout zeit tiempo tempo temps czas epoch")
_COUNTER = _words("index idx sample n no nr id row k unnamed")
_SURELY_INPUT = _words("u input inputs mv op co pwm duty entrada")
_INPUT = _SURELY_INPUT | _words("q in heater control valve pump fan power")
_OUTPUT = _words("y out output outputs pv cv temp temperature level salida")
_SETPOINT = _words("sp set setpoint ref reference target error")
_CLOCK_UNITS = {
    "ns": _words("ns nanos nanoseconds"),
    "us": _words("us µs μs usec micros microseconds"),
    "ms": _words("ms msec millis millisecond milliseconds"),
    "s": _words("s sec secs second seconds seg"),
    "min": _words("min mins minute minutes"),
    "h": _words("h hr hrs hour hours"),
    "d": _words("day days"),
}


@dataclass(frozen=True)
class Roles:
    """Columns of a record, counted from 0."""

    time: int | None
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]


def guess_roles(record: Measurements) -> Roles:
    """Time rises, an input holds a few levels, an output wanders; names settle the rest."""
    columns = [column[~np.isnan(column)] for column in record.values.T]
    words = [_label(record, index) for index in range(len(columns))]
    clocks = [index for index, column in enumerate(columns) if _is_clock(column, words[index], index, record)]
    time = max(clocks, key=lambda i: _clock_rank(columns[i], words[i], i in record.stamps), default=None)
    if len(columns) == 1:
        time, clocks = None, []
    signals = [index for index, column in enumerate(columns) if index not in clocks and len(column) > 1]
    moving = [index for index in signals if columns[index].min() < columns[index].max()]
    sure = [index for index in moving if words[index] & _SURELY_INPUT and not words[index] & _OUTPUT]
    measured = [index for index in moving if words[index] & _OUTPUT and not words[index] & _INPUT]
    held = [index for index in moving if index not in measured and _is_held(columns[index])]
    named = [index for index in signals if words[index] & _INPUT and not words[index] & _SETPOINT]
    # A named input that never moves was stepped just before the first row.
    steady = [index for index in signals if index not in moving and columns[index][0] != 0]
    inputs = (
        [index for index in named if index in held + sure]
        or [index for index in held if not words[index] & _SETPOINT]
        or held
        or [index for index in named if index in moving and not words[index] & _OUTPUT]
        or [index for index in steady if index in named][:1]
        or [index for index in steady if not words[index] & (_SETPOINT | _OUTPUT)][:1]
    )
    outputs = [i for i in moving if i not in inputs + held and not words[i] & _SETPOINT]
    if not outputs and inputs and inputs[-1] in moving:
        outputs = [inputs.pop()]
    return Roles(time, tuple(inputs[:MAX_SIZE]), tuple(outputs[:MAX_SIZE]))


def guess_clock_unit(record: Measurements, time: int | None) -> str | None:
    """The unit of the time column, a key of `SECONDS`, from its name or its size. None if nothing tells."""
    if time is None:
        return None
    if time in record.stamps:
        return "s"
    words = _label(record, time)
    for unit, spellings in _CLOCK_UNITS.items():
        if words & spellings:
            return unit
    column = record.values[:, time][~np.isnan(record.values[:, time])]
    if len(column) < 2:
        return None
    for unit in ("s", "ms", "us", "ns"):
        if 6e8 < column[0] * SECONDS[unit] < 4.2e9:  # since 1970, or LabVIEW's 1904
            return unit
    serial = 30_000 < column[0] < 60_000 or 720_000 < column[0] < 760_000  # Excel's and MATLAB's day counts
    return "d" if serial and abs(column[-1] - column[0]) < len(column) / 1000 else None


def _label(record: Measurements, index: int) -> frozenset[str]:
    """The words of a column's name and unit. "T1" is a temperature, so it does not yield "t"."""
    text = f"{record.names[index]} {record.units[index] if record.units else ''}"
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\bT\d*\b(?! ?[(\[]?m?s)", "temp", text))
    return frozenset(re.findall(r"[^\W\d_]+", text.lower()))


def _is_clock(column: np.ndarray, words: frozenset[str], index: int, record: Measurements) -> bool:
    if index in record.stamps or words & _TIME:
        return len(column) > 1 and (column.min() < column.max())
    steps = np.diff(column)
    steps = steps[steps != 0] * (1 if len(column) < 2 or column[-1] >= column[0] else -1)
    if len(steps) < max(2, len(column) / 20) or np.mean(steps > 0) < 0.98:
        return False
    # A response also rises, but it slows down.
    early, late = (float(np.median(part)) for part in np.array_split(steps, 2))
    steady = abs(early - late) <= 0.02 * early and np.mean(np.abs(steps - late) < 0.2 * late) > 0.9
    if index == 0 and len(record.names) > 1 and not words & _OUTPUT:
        return bool(steady or (column[-1] > column[0] and late > 0.4 * early))
    return bool(steady and len(steps) > 0.9 * len(column) and not words & (_INPUT | _OUTPUT))


def _clock_rank(column: np.ndarray, words: frozenset[str], stamped: bool) -> tuple[bool, ...]:
    counts = bool((np.diff(column) == 1).all())
    named = bool(stamped or words & _TIME or any(words & spellings for spellings in _CLOCK_UNITS.values()))
    return bool(np.mean(np.diff(column) != 0) > 0.9), named, not words & _COUNTER, not counts


def _is_held(column: np.ndarray) -> bool:
    """Whether a signal sits on levels and jumps between them. A coarse sensor sits too, but it creeps."""
    jumps = np.abs(np.diff(column))
    large = jumps > 0.1 * np.ptp(column)
    if large.any() and np.median(jumps[large]) > 0.9 * np.ptp(column):
        return bool(np.mean(jumps[~large] < 0.02 * np.ptp(column)) > 0.95) if (~large).any() else True
    moves = jumps[jumps > 0]
    return (
        len(moves) < 0.3 * len(column)
        and moves.sum() < 1.5 * jumps[large].sum()
        and (len(moves) < 4 or moves.max() > 1.5 * moves.min() or len(moves) < 0.02 * len(column))
    )
