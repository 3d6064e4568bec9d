"""Dates and clock times, turned into seconds."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from ..errors import InputError
from .cells import Answers
from .numbers import MAX_LENGTH

DAY = 86_400
FIELDS = 5  # year, month, day, seconds into the day, and a doubt
_WRAP = 0.75  # of its dial, by which a clock falls when it has gone round
_DIALS = ((3600, 3600), (DAY // 2, 13 * 3600), (DAY, np.inf))  # a stopwatch, 12 h and 24 h, and their tops
_DAY_OR_MONTH, _HOURS_OR_MINUTES = 1, 2

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = (
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(?:(?P<a>\d{1,4})(?P<gap>[-/.])(?P<b>\d\d?)(?P=gap)(?P<c>\d{1,4})"
    r"|(?P<day>\d\d?)\.?[- /](?P<month>[a-z]{3,9})\.?[- /](?P<year>\d{4}|\d\d)"
    r"|(?P<month2>[a-z]{3,9})\.? (?P<day2>\d\d?),? (?P<year2>\d{4}))"
)
_CLOCK = (
    r"(?P<h>\d{1,4}):(?P<m>\d\d?)(?::(?P<s>\d\d?))?(?:(?:[.,]|:(?=\d{3}))(?P<f>\d+))?"
    r" ?(?P<half>[ap])?(?(half)\.?m\.?) ?(?:z|utc|gmt)?(?:(?P<sign>[-+])(?P<zh>\d\d):?(?P<zm>\d\d)?)?"
)
_STAMP = re.compile(rf"(?:{_DATE})?(?:(?:^|t|_|,? ){_CLOCK})?", re.ASCII)
_NO_DATE = (0, 0, 0, 0)


def fields(cell: str) -> tuple[float, float, float, float, float] | None:
    """The `FIELDS` of a date, a clock time or both; None for anything else. With no date the year is 0."""
    if not 3 <= len(cell) <= MAX_LENGTH:
        return None
    match = _STAMP.fullmatch(" ".join(cell.lower().strip("[]").split()))
    day = match and match[0] and _date(match)
    if not match or not day:
        return None
    short = day == _NO_DATE and not (match["s"] or match["f"] or match["half"])
    return day[0], day[1], day[2], _clock(match), _HOURS_OR_MINUTES if short else day[3]


def _date(match: re.Match[str]) -> tuple[int, int, int, int] | None:
    if name := match["month"] or match["month2"]:
        if name[:3] not in _MONTHS:
            return None
        year, day = match["year"] or match["year2"], match["day"] or match["day2"]
        return _year(year), _MONTHS.index(name[:3]) + 1, int(day), 0
    if not match["a"]:
        return _NO_DATE
    if len(match["a"]) == 4:
        return int(match["a"]), int(match["b"]), int(match["c"]), 0
    if len(match["a"]) == 3 or len(match["c"]) not in (2, 4):
        return None
    return _year(match["c"]), int(match["b"]), int(match["a"]), _DAY_OR_MONTH * (match["gap"] != ".")


def _year(text: str) -> int:
    return int(text) + (2000 if len(text) == 2 else 0)


def _clock(match: re.Match[str]) -> float:
    if not match["h"]:
        return 0.0
    hours, minutes, fraction = int(match["h"]), int(match["m"]), float(f"0.{match['f'] or 0}")
    if match["f"] and not match["s"]:  # "12:30.5" is a stopwatch: minutes and seconds
        return 60 * hours + minutes + fraction
    if match["half"]:
        hours = hours % 12 + (12 if match["half"] == "p" else 0)
    if match["sign"]:
        minutes -= int(match["sign"] + "1") * (60 * int(match["zh"]) + int(match["zm"] or 0))
    return 3600 * hours + 60 * minutes + int(match["s"] or 0) + fraction


def seconds(
    column: np.ndarray, answers: Answers, name: str, notes: list[str], tags: np.ndarray | None = None
) -> np.ndarray:
    """Seconds since the first row, from rows of `FIELDS` (NaN where the cell was empty).

    Rows with different `tags` are on different clocks, each of which may pass midnight.
    """
    known = np.flatnonzero(~np.isnan(column[:, 0]))
    group = np.zeros(len(known)) if tags is None else np.unique(tags[known], return_inverse=True)[1]
    order = np.argsort(group, kind="stable")
    rows, restarts = column[known[order]], np.diff(group[order], prepend=-1) != 0
    clock, dated = rows[:, 3], rows[:, 0] != 0
    if dated.any():
        # A logger may write the date only when it changes, or never bring it up to date.
        rows = rows[np.maximum.accumulate(np.where(dated, np.arange(len(rows)), dated.argmax()))]
        days = _days(rows, answers.day_first, name)
        stale = not days.any() and np.ptp(clock) > _WRAP * DAY
        elapsed = DAY * (days + (_turns(clock, DAY, restarts) if stale else 0)) + (clock - clock[0])
    else:
        if (rows[:, 4] == _HOURS_OR_MINUTES).all() and _is_stopwatch(clock, answers.stopwatch, name, notes):
            clock = clock / 60
        dial = next((size for size, top in _DIALS if np.ptp(clock) < size and clock.max() < top), 0)
        elapsed = clock - clock[0] + (dial * _turns(clock, dial, restarts) if dial else 0)
    result = np.full(len(column), np.nan)
    result[known[order]] = elapsed
    return (result - result[known[0]]).round(9)


def _turns(clock: np.ndarray, dial: int, restarts: np.ndarray) -> np.ndarray:
    """How often the clock has gone round: it falls by most of its dial, or rises if the newest is first."""
    steps = np.diff(clock, prepend=clock[0])
    within = np.where(restarts, 0, steps)
    way = -1 if np.count_nonzero(within < 0) > max(1, int(np.sum(within > 0))) else 1
    turns = way * np.cumsum(way * within < -_WRAP * dial)
    first = np.maximum.accumulate(np.where(restarts, np.arange(len(clock)), 0))  # of each row's own clock
    late = clock[first] - clock[0]
    return turns - turns[first] - np.sign(late) * (np.abs(late) > _WRAP * dial)


def _is_stopwatch(clock: np.ndarray, answer: bool | None, name: str, notes: list[str]) -> bool:
    """Whether times such as 01:06 are minutes and seconds. Those that look like a time of day are not."""
    if answer is not None:
        return answer
    if clock[0] < 3600 or clock.max() >= DAY:
        raise InputError(
            f"The times in column “{name}” are ambiguous: they can be hours:minutes or minutes:seconds. "
            "Choose the clock format."
        )
    notes.append(f"The times in column “{name}” were read as hours:minutes. If not, choose the clock format.")
    return False


def _days(rows: np.ndarray, day_first: bool | None, name: str) -> np.ndarray:
    """Days since the first row. Of the two ways to read 01/02/2024, the one with no jump is taken."""
    dates, where = np.unique(rows[:, [0, 1, 2, 4]].astype(int), axis=0, return_inverse=True)
    readings = []
    for first in (True, False) if day_first is None else (day_first,):
        try:
            days = np.array([_ordinal(entry, first) for entry in dates])[where.ravel()]
        except ValueError:
            continue
        readings.append(days - days[0])
    if not readings:
        raise InputError(
            f"Column “{name}” holds a date that does not exist, or is missing one. "
            "Check the order of day and month, or write dates as 2024-01-31."
        )
    if len(readings) == 2 and not np.array_equal(*readings):
        readings = [days for days in readings if np.diff(np.unique(days)).max(initial=0) <= 1]
        if len(readings) != 1:
            raise InputError(
                f"The dates in column “{name}” are ambiguous: they can be day/month or month/day. "
                "Choose the date order."
            )
    return readings[0]


def _ordinal(entry: Sequence[int], day_first: bool) -> int:
    year, month, day, unsure = entry
    return (date(year, day, month) if unsure and not day_first else date(year, month, day)).toordinal()
