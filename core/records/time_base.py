"""The time between rows, where an instrument states it among its settings and not in a column."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from . import numbers
from .cells import MAX_COLUMNS, Cell, distinct
from .clock import SECONDS, clock_columns, counts_rows, guess_clock_unit
from .record import Record
from .spectrum import guess_spectrum
from .words import CLOCK, CLOCK_UNITS, words_of

# Keys, in lower case and without their spaces. Oscilloscopes mean seconds where they name no unit.
_SCOPE_INTERVAL = r"increment|[tx]inc(rement)?|hresolution|deltax|sampleinterval|samplingperiod"
_INTERVAL = re.compile(
    rf"{_SCOPE_INTERVAL}|(sampl(e|ing)|time|log(ging)?|scan)(interval|period|step)|sampl(e|ing)time"
    r"|interval|deltat|dt|ts|abtastzeit"
)
_RATE = re.compile(r"(sampl(e|ing)|scan)(rate|freq(uency)?)|fs|abtastrate")
_START = re.compile(r"start|t0|xorg|xorigin|xzero|hoffset")
_KEY = re.compile(r"[#%/;\s]*([^\W\d][\w ]{0,30}?)\s*(?:[(\[]([^()\[\]]{1,9})[)\]])?\s*(?:[:=]\s*(.*))?")
_QUANTITY = re.compile(r"(?:CH\d:)?\(?([-+]?[\d.,]+(?:[eE][-+]?\d+)?) ?([^\s\d()]*)\)?(?: .*)?")
_PER_SECOND = re.compile(r"([kKMG]?)(?i:hz|sa?/s|sps|samples?/s(ec)?)")
_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}


@dataclass(frozen=True)
class TimeBase:
    """The `interval` between rows, as stated under `key`, and the time of the first."""

    key: str
    interval: float
    start: float = 0.0
    in_seconds: bool = True


def stated_time_base(settings: Sequence[list[Cell]]) -> TimeBase | None:
    """From rows of settings, with each value after its key or below it. An interval overrules a rate."""
    intervals, rates, start = [], [], 0.0
    for key, value, unit in _quantities(settings):
        word = re.sub(r"[\W_]", "", key.lower())
        seconds = next((SECONDS[name] for name, words in CLOCK_UNITS.items() if unit.lower() in words), None)
        per_second = _PER_SECOND.fullmatch(unit)
        if _START.fullmatch(word):
            start = value * (seconds or 1)
        elif value <= 0 or (unit and not seconds and not per_second):
            continue
        elif per_second or (_RATE.fullmatch(word) and not seconds):
            rates.append(TimeBase(key, 1 / value / _PREFIXES[per_second[1] if per_second else ""]))
        else:
            known = bool(seconds or re.fullmatch(_SCOPE_INTERVAL, word))
            intervals.append(TimeBase(key, value * (seconds or 1), in_seconds=known))
    found = intervals or rates
    return replace(found[-1], start=start if intervals else 0.0) if found else None


def _quantities(settings: Sequence[list[Cell]]) -> Iterator[tuple[str, float, str]]:
    """The key, number and unit of each setting that is about time."""
    for row, below in zip(settings, [*settings[1:], []], strict=False):
        cells = [str(cell)[: 2 * numbers.MAX_LENGTH] for cell in row[:MAX_COLUMNS]]
        for column, cell in enumerate(cells):
            key = _KEY.fullmatch(cell)
            word = re.sub(r"[\W_]", "", key[1].lower()) if key else ""
            if not key or not any(pattern.fullmatch(word) for pattern in (_INTERVAL, _RATE, _START)):
                continue
            after = [*cells[column + 1 : column + 3], "", ""]
            if key[3] and re.search(r"[:=]\s*\d+$", cell) and re.match(r"\d", after[0]):
                continue  # a decimal comma has been taken for a delimiter
            under = str(below[column]) if column < len(below) else ""
            if quantity := _QUANTITY.fullmatch(key[3] or after[0]) or _QUANTITY.fullmatch(under[:64]):
                beside = after[0] if key[3] else after[1]
                beside = beside if beside.lower() in CLOCK or _PER_SECOND.fullmatch(beside) else ""
                mark = "," if re.fullmatch(r"[^.]*,(?!000\b)[^,.]*|0,\d+", quantity[1]) else "."
                value = numbers.number(quantity[1], mark)
                if value is not None and math.isfinite(value):
                    yield key[1], value, quantity[2] or key[2] or beside


def with_time_base(record: Record, base: TimeBase | None) -> Record:
    """The record with a column of times, if it lacked one: in the place of a count of rows, or else last."""
    rows, width = record.values.shape
    if base is None or not 1e-15 < base.interval < 1e9 or abs(base.start) > 1e6 * rows * base.interval:
        return record
    clocks = clock_columns(record) if width > 1 else []
    counters = [column for column in clocks if _is_counter(record, column)]
    if timed := [column for column in clocks if column not in counters and _is_time(record, column)]:
        return _with_unit(record, timed[0], base)
    if (not counters and width == MAX_COLUMNS) or guess_spectrum(record):
        return record
    at = counters[0] if counters else width
    count = record.values[:, at] - record.known(at)[0] if counters else np.arange(rows)
    unit = "s" if base.in_seconds else ""
    note = f"The time is from the file's “{base.key}”: rows are {f'{base.interval:g} {unit}'.strip()} apart."
    return replace(
        record,
        names=distinct([*record.names[:at], "Time", *record.names[at + 1 :]]),
        values=np.column_stack(
            [record.values[:, :at], base.start + base.interval * count, record.values[:, at + 1 :]]
        ),
        units=(*record.units[:at], unit, *record.units[at + 1 :]),
        notes=(*record.notes, note),
    )


def _is_counter(record: Record, column: int) -> bool:
    named = column in record.stamps or words_of(record.label(column)) & CLOCK
    return not named and counts_rows(record.known(column)) and not guess_clock_unit(record, column)


def _is_time(record: Record, column: int) -> bool:
    """Whether a rising column is a clock and no signal: by its name, or because it keeps an even pace."""
    if column in record.stamps or words_of(record.label(column)) & CLOCK:
        return True
    steps = np.diff(record.known(column))
    return bool(np.mean(np.abs(steps - np.median(steps)) <= 0.2 * abs(np.median(steps))) > 0.8)


def _with_unit(record: Record, column: int, base: TimeBase) -> Record:
    """A time column with no unit gets the one in which its steps are the stated interval."""
    if not base.in_seconds or record.units[column] or guess_clock_unit(record, column):
        return record
    step = float(np.median(np.diff(record.known(column))))
    fitting = [
        unit for unit, size in SECONDS.items() if math.isclose(step * size, base.interval, rel_tol=0.02)
    ]
    units = (*record.units[:column], fitting[0] if fitting else "", *record.units[column + 1 :])
    return replace(record, units=units)
