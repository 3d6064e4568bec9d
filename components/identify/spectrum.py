"""From the study to a measured frequency response and its fit. Like `work`, this imports no Dash."""

from dataclasses import asdict, dataclass

import numpy as np

from core import InputError
from core.identification import AUTO, FITTED, TYPED, FrequencyFit, Settings, form_of, identify_frequency
from core.records import RADIANS_PER_SECOND, SpectrumColumns
from core.study import Study
from core.study.identification import SpectrumReading

from ..server.jobs import Progress, job
from . import sourcing, work

FIT = (*work.FIT, "identification.spectrum")
METHODS = {key: title for key, title in FITTED.items() if key not in ("least-absolute", "srivc")}
PARTS = {
    "real-imaginary": ("Real part", "Imaginary part"),
    "magnitude-phase": ("Magnitude", "Phase"),
    "db-phase": ("Gain in dB", "Phase"),
}


@dataclass(frozen=True)
class MeasuredSpectrum:
    omega: np.ndarray
    response: np.ndarray
    unit: str  # of frequency, in the file
    title: str
    notes: tuple[str, ...]

    def in_unit(self, omega: np.ndarray) -> np.ndarray:
        return omega / RADIANS_PER_SECOND[self.unit]


def reading(study: Study) -> SpectrumReading:
    """The user's reading of the columns, else the guess, else the first three."""
    if chosen := study.identification.spectrum:
        return chosen
    guess = sourcing.sheet(study).spectrum
    return SpectrumReading.read(
        {key: v for key, v in asdict(guess).items() if key != "notes"} if guess else {}
    )


def measured(study: Study) -> MeasuredSpectrum:
    section, found, read = study.identification, sourcing.sheet(study), reading(study)
    omega, response = found.record.frequency_response(SpectrumColumns(**read.model_dump()))
    frequency, stretch = omega / RADIANS_PER_SECOND[read.frequency_unit], section.stretch
    kept = (frequency >= (stretch.start or 0)) & (frequency <= (stretch.end or np.inf)) & (response != 0)
    guessed = found.spectrum.notes if found.spectrum and not section.spectrum else ()
    title = section.record.name if section.record else ""
    return MeasuredSpectrum(
        omega[kept], response[kept], read.frequency_unit, title, (*guessed, *found.record.notes)
    )


def method(study: Study) -> str:
    return study.identification.method if study.identification.method in METHODS else AUTO


@job("Fitting")
def _fit(
    omega: np.ndarray, response: np.ndarray, form: str, held: Settings, progress: Progress
) -> FrequencyFit:
    return identify_frequency(omega, response, form, fixed=held.fixed, bounds=held.bounds, progress=progress)


def fit(study: Study) -> FrequencyFit:
    data, key = measured(study), method(study)
    held = work.typed_settings(study.identification.typed) if key == TYPED else Settings()
    return _fit(data.omega, data.response, held.text or form_of(key, held) or AUTO, held)


def fit_if_any(study: Study) -> FrequencyFit | None:
    try:
        return fit(study)
    except InputError:
        return None
