"""Telling a frequency response from a test in time, and how its columns are to be read."""

import re
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from ..errors import InputError
from .gain_phase import gain_phase_misfit
from .measurements import Measurements

RADIANS_PER_SECOND = {"Hz": 2 * np.pi, "kHz": 2e3 * np.pi, "MHz": 2e6 * np.pi, "rad/s": 1.0}
Coordinates = Literal["real-imaginary", "magnitude-phase", "db-phase"]

_MIN_POINTS = 4
_MIN_SPAN = 30  # highest frequency over lowest, from which even and logarithmic spacing differ plainly
_NEGATED_HANDICAP = 2  # a sign is turned only if that explains the phase this many times better


def _named(words: str, signs: str = "(?!)") -> re.Pattern[str]:
    return re.compile(rf"(?<![^\W\d_])(?:{words})(?![^\W\d_])|{signs}")


_FREQUENCY = _named(r"f|fre[qck]\w*|fréq\w*|[km]?hz|hertz|w|ω|omega|rad ?/ ?s(ec)?", "частота|频率|周波数")
_ANGULAR = _named(r"w|ω|omega|angular|rad|rads|radians")
_TIME = _named(r"t|time|zeit|tiempo|tempo|temps|s|ms|sec|seconds?|min|minutes?|hours?")
_REAL = _named(r"[zghy]?re(al)?[zgh]?|zr|z1|realteil|resistance|rs?", r"[a-z] ?['′](?!['′])")
_IMAGINARY = _named(r"[zghy]?im(ag|g)?[zgh]?|imagin\w+|z[ij2]|reactance|xs?", r"[a-z] ?(''|′′|[\"″])")
_PHASE = _named(r"z?(phase|phz)\w*|ph|phi|fase|faza|arg|angle|theta|deg|degrees?|φ|ϕ|θ", r"°(?! ?[cf])|фаза")
_GAIN = _named(r"gain|z?mag\w*|z?mod\w*|abs|ar|ratio|db[vm]?|betrag|ganancia|ganho|impedance|[zgh]", r"\|")
_AMPLITUDE = _named(r"amp|ampl\w*|a|[vu] ?_?(out|o|a|2)|out|output")
_DRIVE = _named(r"[vu] ?_?(in|i|e|1)|in|input")
_NEGATED = re.compile(r"^\W*[-−–]|^(minus|neg)")


@dataclass(frozen=True)
class SpectrumColumns:
    """How to read a record as a frequency response. Columns count from 0.

    `first` is the real part or the magnitude, and `second` the imaginary part or the phase (None if the file
    has none). `negated` says that `second` holds minus that, as in -Im(Z). `drive` is a column with the
    input's amplitude, by which the magnitude is divided. `notes` tells what the file left to be guessed.
    """

    frequency: int
    first: int
    second: int | None
    frequency_unit: str = "Hz"
    coordinates: Coordinates = "real-imaginary"
    phase_unit: Literal["deg", "rad"] = "deg"
    negated: bool = False
    drive: int | None = None
    notes: tuple[str, ...] = ()

    @property
    def meanings(self) -> tuple[str, str]:
        """What `first` and `second` hold, in words."""
        sign = "minus " * self.negated
        if self.coordinates == "real-imaginary":
            return "the real part", f"{sign}the imaginary part"
        gain = "the gain in dB" if self.coordinates == "db-phase" else "the magnitude"
        return gain, f"{sign}the phase in {'degrees' if self.phase_unit == 'deg' else 'radians'}"

    def response(self, record: Measurements) -> tuple[np.ndarray, np.ndarray]:
        """Rising frequencies in rad/s, and the complex response at each."""
        frequency, first, second, *drive = record.values[:, self._checked_columns(len(record.names))].T
        second = -second if self.negated else second
        with np.errstate(all="ignore"):
            omega = frequency * RADIANS_PER_SECOND[self.frequency_unit]
            if self.coordinates == "real-imaginary":
                response = first + 1j * second
            else:
                gain = 10 ** (first / 20) if self.coordinates == "db-phase" else first
                response = gain * np.exp(1j * (np.radians(second) if self.phase_unit == "deg" else second))
            response = response / drive[0] if drive else response
        rows = np.flatnonzero((omega > 0) & np.isfinite(omega) & np.isfinite(response))
        rows = rows[np.argsort(omega[rows], kind="stable")]
        return omega[rows], response[rows]

    def _checked_columns(self, count: int) -> list[int]:
        if self.second is None:
            raise InputError("The frequency response has no phase. Add a column for it, or choose one.")
        columns = [self.frequency, self.first, self.second, *([] if self.drive is None else [self.drive])]
        if len(set(columns)) < len(columns) or not all(column in range(count) for column in columns):
            raise InputError(f"Choose three different columns of the record's {count}.")
        for value, allowed in (
            (self.frequency_unit, tuple(RADIANS_PER_SECOND)),
            (self.coordinates, get_args(Coordinates)),
            (self.phase_unit, ("deg", "rad")),
        ):
            if value not in allowed:
                raise InputError(f"“{value}” is not known here. Use one of: {', '.join(allowed)}.")
        return columns


def guess_spectrum(record: Measurements) -> SpectrumColumns | None:
    """How to read the record as a frequency response, or None if it is a test in time.

    Names narrow down the readings. Of those left, the one whose phase best follows from its gain is taken.
    """
    labels = [record.label(column).lower() for column in range(len(record.names))]
    frequency = _frequency_column(record, labels)
    if frequency is None:
        return None
    others = [*range(frequency + 1, len(labels)), *range(frequency)]
    readings = _named_readings(frequency, {column: labels[column] for column in others})
    readings = readings or _unnamed_readings(record, frequency, others)
    if not readings:
        return None
    best = min(readings, key=lambda reading: _misfit(record, reading)) if len(readings) > 1 else readings[0]
    unit = _frequency_unit(record.label(frequency))
    notes = [] if unit else ["The file does not give the unit of frequency, so Hz is assumed."]
    notes += [_description(record, best)] * (len(readings) > 1)
    return replace(best, frequency_unit=unit or "Hz", notes=tuple(notes))


def _frequency_column(record: Measurements, labels: list[str]) -> int | None:
    swept = [c for c in range(len(labels)) if c not in record.stamps and _is_swept(record.known(c))]
    named = [c for c in swept if _FREQUENCY.search(labels[c]) and _fits_its_name(record.known(c), labels[c])]
    timed = record.stamps or any(_TIME.search(label) and not _FREQUENCY.search(label) for label in labels)
    if timed:  # analysers note the time of each point, but a drive's frequency is also logged against time
        named = [c for c in named if _is_logarithmic(record.known(c)) and re.search("f|hz", labels[c])]
    if named:
        return max(named, key=lambda column: _is_logarithmic(record.known(column)))
    if timed or any(map(_is_even, record.values.T[:1])):
        return None
    spaced = [column for column in swept if _is_logarithmic(record.known(column))]
    return min(spaced, key=lambda column: np.diff(np.log(record.known(column))).std(), default=None)


def _fits_its_name(values: np.ndarray, label: str) -> bool:
    """A bare f or w can be a force or a speed too, so it must be spaced or rounded as frequencies are."""
    plain = not re.match(r"(f|w|ω|omega)\b", label) or "hz" in label or (values == values.round(1)).all()
    return bool(
        plain or _is_logarithmic(values) or np.ptp(np.diff(values)) < 0.1 * np.ptp(values) / len(values)
    )


def _is_swept(values: np.ndarray) -> bool:
    """Whether values go one way, as the frequencies of one sweep or of several do."""
    if len(values) < _MIN_POINTS or values.min() < 0:
        return False
    steps = np.diff(values)
    return bool(max(np.mean(steps > 0), np.mean(steps < 0)) >= 0.85)


def _is_even(values: np.ndarray) -> bool:
    """Whether a column rises like a clock, other than by counting the rows."""
    steps = np.diff(values)
    return len(steps) > 1 and bool(np.ptp(steps) < 0.5 * steps.min() and (steps != 1).any())


def _is_logarithmic(values: np.ndarray) -> bool:
    """Whether each quarter of the span, on a logarithmic axis, has a fair share of the values."""
    if values.min() <= 0 or values.max() / _MIN_SPAN < values.min():
        return False
    shares = np.histogram(np.log(values), 4)[0] / len(values)
    return bool(shares.min() >= 0.08 and shares.max() <= 0.5)


def _named_readings(frequency: int, labels: dict[int, str]) -> list[SpectrumColumns]:
    def find(pattern: re.Pattern[str], *taken: int) -> list[int]:
        return [column for column, label in labels.items() if pattern.search(label) and column not in taken]

    imaginary = find(_IMAGINARY)
    if imaginary and (real := find(_REAL, *imaginary)):
        negated = bool(_NEGATED.search(labels[imaginary[0]]))
        return [SpectrumColumns(frequency, real[0], imaginary[0], negated=negated)]
    phases = find(_PHASE)
    gains = find(_GAIN, *phases) or find(_AMPLITUDE, *phases, *find(_DRIVE))
    if not gains or (not phases and any(map(_TIME.search, labels.values()))):
        return []
    if not phases:
        return [SpectrumColumns(frequency, gains[0], None, coordinates="magnitude-phase")]
    phase = phases[0]
    gain = min(gains, key=lambda column: abs(column + 0.25 - phase))  # of several channels, the phase's own
    drive = None if find(_GAIN, *phases) else next(iter(find(_DRIVE, gain, *phases)), None)
    base = SpectrumColumns(frequency, gain, phase, negated=bool(_NEGATED.search(labels[phase])), drive=drive)
    linear = drive is not None or re.search(r"ohm|Ω|ω|\babs\b|v/v|ratio", labels[gain])
    return _polar_readings(
        base,
        decibels=True if "db" in labels[gain] else False if linear else None,
        degrees=True if re.search("deg|°|grad", labels[phase]) else False if "rad" in labels[phase] else None,
    )


def _polar_readings(
    base: SpectrumColumns, decibels: bool | None = None, degrees: bool | None = None
) -> list[SpectrumColumns]:
    return [
        replace(base, coordinates="db-phase" if db else "magnitude-phase", phase_unit="deg" if deg else "rad")
        for db in (False, True)
        for deg in (True, False)
        if decibels in (None, db) and degrees in (None, deg)
    ]


def _unnamed_readings(record: Measurements, frequency: int, others: list[int]) -> list[SpectrumColumns]:
    """Every way to read the two columns beside the frequency. An input's few levels rule them all out."""
    others = [column for column in others if (np.diff(record.values[:, column]) != 1).any()]
    if len(others) < 2 or any(2 * len(np.unique(record.known(c))) < len(record.values) for c in others[:2]):
        return []
    plain = SpectrumColumns(frequency, others[0], others[1])
    readings = [plain, *_polar_readings(plain)]
    readings += [replace(reading, negated=True) for reading in readings]
    explained = min(_misfit(record, reading) for reading in readings) < 0.3
    sure = _is_logarithmic(record.known(frequency)) and frequency == 0
    return readings if explained or sure else []


def _misfit(record: Measurements, reading: SpectrumColumns) -> float:
    if reading.coordinates == "magnitude-phase" and (record.known(reading.first) < 0).any():
        return np.inf
    with np.errstate(all="ignore"):
        misfit = gain_phase_misfit(*reading.response(record))
    return np.inf if np.isnan(misfit) else misfit * (_NEGATED_HANDICAP if reading.negated else 1)


def _frequency_unit(label: str) -> str | None:
    if match := re.search(r"(?<![A-Za-z])([kK]|M)?(?i:hz|hertz)|(?i:hz)", label):
        return {"k": "kHz", "K": "kHz", "M": "MHz"}.get(match[1], "Hz")
    return "rad/s" if _ANGULAR.search(label.lower()) else None


def _description(record: Measurements, reading: SpectrumColumns) -> str:
    first, second = reading.meanings
    return (
        f"From their values, “{record.names[reading.first]}” is taken for {first} and "
        f"“{record.names[reading.second or 0]}” for {second}."
    )
