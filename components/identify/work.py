"""From the study to a test and its fits. Nothing here imports Dash, so that jobs start quickly."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from core import InputError
from core.identification import (
    FROM_CURVE,
    METHODS,
    Experiment,
    Fit,
    Settings,
    Tail,
    estimate,
    measured_test,
    paper_test,
    simulated_test,
)
from core.records import Record, Roles, guess_clock_unit, guess_roles, read_record
from core.study import Plant, Signal, Study, with_unit
from core.study.identification import Identification, Reading, SimulatedTest

from ..server import cache, files, request_context
from ..server.jobs import Progress, job

RECORD = ("identification.record", "identification.reading")
TEST = (*RECORD, "identification.stretch", "identification.test", "plant")
FIT = (*TEST, "identification.method", "identification.fitting", "identification.construction")
FITS = (*FIT, "identification.compare")

_QUICK_BYTES = 400_000
_QUICK_SECONDS = 0.7


@dataclass(frozen=True)
class Sheet:
    """A record, with the guesses about it."""

    record: Record
    roles: Roles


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
    return Sheet(record, guess_roles(record))


def sheet(study: Study) -> Sheet:
    """The uploaded record, with the roles that the user chose in place of the guessed ones."""
    section = study.identification
    if section.record is None:
        raise InputError("There is no record. Upload one.")
    data = files.content(section.record)
    packed = data.startswith((b"PK", b"MATLAB"))
    quick = len(data) * (4 if packed else 1) < _QUICK_BYTES
    found = (_read.inline if quick else _read)(data, section.reading)
    chosen = section.stretch.columns
    return replace(found, roles=Roles(chosen.time, chosen.inputs, chosen.outputs)) if chosen else found


def clock_unit(study: Study, found: Sheet) -> str:
    time = found.roles.time
    known = time is None or time < len(found.record.names)
    return study.identification.stretch.clock_unit or (known and guess_clock_unit(found.record, time)) or "s"


def sourced_test(study: Study) -> SourcedTest:
    """The test that the page works on, cropped."""
    section = study.identification
    key = "source", section.record, section.reading, section.stretch, section.test, study.plant
    return request_context.once(key, lambda: _trial(study))


def _trial(study: Study) -> SourcedTest:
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


def settings(section: Identification, method: str) -> Settings:
    """Only what `method` uses, so that other changes do not recompute it."""
    everywhere: dict[str, float] = {}
    each: dict[tuple[int, int], dict[str, float]] = {}
    for held in section.fitting.fixed:
        (everywhere if held.element is None else each.setdefault(held.element, {}))[held.parameter] = (
            held.value
        )
    common = Settings(everywhere, each, section.fitting.validation / 100)
    if method not in ("gude", "three-point"):
        return common
    points = section.construction
    return replace(
        common, levels=(points.low / 100, points.middle / 100, points.high / 100), tail=points.tail
    )


@job("Fitting")
def _fit(test: Experiment, orders: list[tuple[str, Settings]], progress: Progress) -> list[Fit | str]:
    """Each method's fit, or the reason why it has none."""
    results: list[Fit | str] = []
    for method, chosen in orders:

        def report(fraction: float, output: str, method: str = method) -> None:
            progress((len(results) + fraction) / len(orders), f"{METHODS[method]}: {output}")

        try:
            results.append(estimate(test, method, chosen, report))
        except InputError as error:
            results.append(str(error))
    return results


def _run(study: Study, methods: Sequence[str]) -> list[Fit | str]:
    test = sourced_test(study).test
    orders = [(method, settings(study.identification, method)) for method in methods]
    if sum(_seconds(test, method) for method in methods) > _QUICK_SECONDS:
        return _fit(test, orders)
    return [_fit.inline(test, [order])[0] for order in orders]


def _seconds(test: Experiment, method: str) -> float:
    """A rough guess at the work, to tell what may run within the request."""
    rows, inputs = test.u.shape
    many_steps = np.count_nonzero(np.diff(test.u, axis=0)) > 24
    effort = 1 if method in FROM_CURVE else {"two-term": 4, "least-absolute": 3}.get(method, 1)
    return len(test.outputs) * inputs**2 * effort * (3 if many_steps else 1) * (0.075 + rows / 200_000)


def fit(study: Study) -> Fit:
    """The fit by the chosen method."""
    result = _run(study, [study.identification.method])[0]
    if isinstance(result, str):
        raise InputError(result)
    return result


def fits(study: Study) -> dict[str, Fit | str]:
    """The chosen method and then those that it is compared with: a fit each, or the reason for none."""
    section = study.identification
    others = [method for method in METHODS if method in section.compare and method != section.method]
    results = _run(study, [section.method]) + (_run(study, others) if others else [])
    return dict(zip([section.method, *others], results, strict=True))


def tails(study: Study) -> dict[int, Tail]:
    """The tails that Gude's method read, by output, if that method is chosen or compared."""
    section = study.identification
    found = fits(study)["gude"] if "gude" in (section.method, *section.compare) else ""
    constructions = found.constructions if isinstance(found, Fit) else ()
    return {i: made.tail for i, made in enumerate(constructions) if made and made.tail}
