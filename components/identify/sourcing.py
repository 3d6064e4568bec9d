"""From the study to its record and its test. Nothing here imports Dash, so that jobs start quickly."""

import re
from dataclasses import dataclass, replace

import numpy as np

from core import InputError
from core.identification import (
    Experiment,
    measured_test,
    paper_test,
    simulated_test,
)
from core.records import (
    Record,
    Roles,
    SpectrumColumns,
    guess_clock_unit,
    guess_roles,
    guess_spectrum,
    read_record,
)
from core.study import Plant, Signal, Study, with_unit
from core.study.identification import Reading, SimulatedTest

from ..server import cache, files, request_context
from ..server.jobs import Progress, job

_QUICK_BYTES = 400_000


@dataclass(frozen=True)
class Sheet:
    """A record, with the guesses about it."""

    record: Record
    roles: Roles
    spectrum: SpectrumColumns | None


@dataclass(frozen=True)
class SourcedTest:
    """A test, with what is needed to label it."""

    test: Experiment
    title: str
    time_unit: str
    inputs: tuple[Signal, ...]
    outputs: tuple[Signal, ...]

    @property
    def time_label(self) -> str:
        return with_unit("Time", self.time_unit)


@job("Reading the record")
def _read(data: bytes, reading: Reading, progress: Progress) -> Sheet:
    record = read_record(data, **reading.model_dump())
    return Sheet(record, guess_roles(record), guess_spectrum(record))


def sheet(study: Study) -> Sheet:
    """The uploaded record, with the roles that the user chose in place of the guessed ones."""
    found, chosen = _as_guessed(study), study.identification.stretch.columns
    return replace(found, roles=Roles(chosen.time, chosen.inputs, chosen.outputs)) if chosen else found


def _as_guessed(study: Study) -> Sheet:
    section = study.identification
    if section.record is None:
        raise InputError("There is no record. Upload one.")
    data = files.content(section.record)
    packed = data.startswith((b"PK", b"MATLAB", b"\xd0\xcf"))
    quick = len(data) * (4 if packed else 1) < _QUICK_BYTES
    return (_read.inline if quick else _read)(data, section.reading)


def is_spectrum(study: Study) -> bool:
    """Whether the page works on a frequency response."""
    section = study.identification
    if section.record is None or section.domain:
        return section.record is not None and section.domain == "frequency"
    try:
        return _as_guessed(study).spectrum is not None
    except InputError:
        return False


def clock_unit(study: Study, found: Sheet) -> str:
    time = found.roles.time
    known = time is None or time < len(found.record.names)
    return study.identification.stretch.clock_unit or (known and guess_clock_unit(found.record, time)) or "s"


def sourced_test(study: Study) -> SourcedTest:
    """The test that the page works on, cropped."""
    section = study.identification
    if is_spectrum(study):
        raise InputError("This record is a frequency response, not a test in time.")
    key = "source", section.record, section.reading, section.stretch, section.test, study.plant
    return request_context.once(key, lambda: _sourced(study))


def _sourced(study: Study) -> SourcedTest:
    section, stretch = study.identification, study.identification.stretch
    if section.record is None:
        whole = _simulated(section.test, study.plant if section.test.plant == "model" else None)
    else:
        found = sheet(study)
        before = {level.input: level.value for level in stretch.before}
        test, unit = measured_test(
            found.record,
            found.roles,
            clock_unit(study, found),
            stretch.sample_time,
            stretch.step_size,
            before,
        )
        inputs = tuple(
            _signal(found.record, column, f"u{j + 1}") for j, column in enumerate(found.roles.inputs)
        )
        outputs = tuple(
            _signal(found.record, column, f"y{i + 1}") for i, column in enumerate(found.roles.outputs)
        )
        inputs = inputs or (Signal(name="u1"),)
        test = replace(test, inputs=tuple(s.name for s in inputs), outputs=tuple(s.name for s in outputs))
        test = replace(test, notes=test.notes + _doubt_about_clock(study, found))
        whole = SourcedTest(test, section.record.name, unit, inputs, outputs)
    return replace(whole, test=whole.test.cropped(stretch.start, stretch.end))


def _doubt_about_clock(study: Study, found: Sheet) -> tuple[str, ...]:
    """A microcontroller's count of milliseconds looks just like a slow log in seconds."""
    time = found.roles.time
    if time is None or study.identification.stretch.clock_unit or guess_clock_unit(found.record, time):
        return ()
    gaps = np.diff(found.record.values[:, time])
    if not np.nanmedian(np.append(gaps, 0)) >= 10 or np.nansum(gaps % 1):
        return ()
    return ("The file does not give the unit of time, so seconds are assumed. If it counts ms, choose that.",)


def _signal(record: Record, column: int, unnamed: str) -> Signal:
    name, unit = record.names[column], record.units[column]
    if not unit and (match := re.fullmatch(r"(.+?) ?[(\[]([^()\[\]]{1,24})[)\]]", name)):
        name, unit = match[1], match[2]
    return Signal(name=unnamed if re.fullmatch(r"Column \d+", name) else name, unit=unit)


@cache.cached
def _simulated(options: SimulatedTest, plant: Plant | None) -> SourcedTest:
    how = (options.signal, options.noise / 100, options.seed)
    if plant is None:
        signals = (Signal(name="u"),), (Signal(name="y"),)
        return SourcedTest(
            paper_test(options.plant, *how), f"a simulated test on {options.plant}", "s", *signals
        )
    names = [signal.name for signal in plant.inputs], [signal.name for signal in plant.outputs]
    test = simulated_test(plant.model, *how, *names)
    return SourcedTest(
        test, "a simulated test on the current model", plant.time_unit, plant.inputs, plant.outputs
    )
