"""Which column of a record is its time, and in what unit."""

import numpy as np

from .measurements import Measurements
from .words import CLOCK, CLOCK_UNITS, COUNTER, INPUT, OUTPUT, TIME, words_of

SECONDS = {"ns": 1e-9, "us": 1e-6, "ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0, "d": 86_400.0}


def clock_columns(record: Measurements) -> list[int]:
    """The columns that tell the time or count the rows, the likeliest time first."""
    found = {}
    for index in range(len(record.names)):
        column, words = record.known(index), words_of(record.label(index))
        if _is_clock(column, words, index, record):
            found[index] = _clock_rank(column, words, index in record.stamps)
    return sorted(found, key=found.__getitem__, reverse=True)


def counts_rows(column: np.ndarray) -> bool:
    """Whether a column rises by one from a whole number, but for a few rows that were lost."""
    steps = np.diff(column)
    return len(steps) > 0 and not (column % 1).any() and bool(steps.min() >= 1 and np.mean(steps == 1) > 0.9)


def guess_clock_unit(record: Measurements, time: int | None) -> str | None:
    """The unit of the time column, a key of `SECONDS`, from its name or its size. None if nothing tells."""
    if time is None:
        return None
    if time in record.stamps:
        return "s"
    words = words_of(record.label(time))
    for unit, spellings in CLOCK_UNITS.items():
        if words & spellings:
            return unit
    column = record.known(time)
    if len(column) < 2:
        return None
    for unit in ("s", "ms", "us", "ns"):
        if 6e8 < column[0] * SECONDS[unit] < 4.2e9:  # since 1970, or LabVIEW's 1904
            return unit
    serial = 30_000 < column[0] < 60_000 or 720_000 < column[0] < 760_000  # Excel's and MATLAB's day counts
    return "d" if serial and abs(column[-1] - column[0]) < len(column) / 1000 else None


def _is_clock(column: np.ndarray, words: frozenset[str], index: int, record: Measurements) -> bool:
    if index in record.stamps or words & TIME:
        return len(column) > 1 and (column.min() < column.max())
    if 10 * len(column) < len(record.values):
        return False  # an input that is logged only when it changes
    steps = np.diff(column)
    steps = steps[steps != 0] * (1 if len(column) < 2 or column[-1] >= column[0] else -1)
    if len(steps) < max(2, len(column) / 20) or np.mean(steps > 0) < 0.98:
        return False
    # A response also rises, but it slows down.
    early, late = (float(np.median(part)) for part in np.array_split(steps, 2))
    steady = abs(early - late) <= 0.02 * early and np.mean(np.abs(steps - late) < 0.2 * late) > 0.9
    if index == 0 and len(record.names) > 1 and not words & OUTPUT:
        return bool(steady or (column[-1] > column[0] and late > 0.4 * early))
    return bool(steady and len(steps) > 0.9 * len(column) and not words & (INPUT | OUTPUT))


def _clock_rank(column: np.ndarray, words: frozenset[str], stamped: bool) -> tuple[bool, ...]:
    counts = bool((np.diff(column) == 1).all())
    named = bool(stamped or words & CLOCK)
    return bool(np.mean(np.diff(column) != 0) > 0.9), named, not words & COUNTER, not counts
