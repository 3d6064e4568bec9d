"""The plots of a measured frequency response."""

from dataclasses import dataclass

import numpy as np

from core import InputError
from core.identification import FrequencyFit, is_impedance
from core.models.frequency_response import continuous_phase, gain_and_phase
from core.study import Study

from ..blocks import Explanation
from ..figures import Figure, colors
from ..views import plot
from . import sourcing, spectrum

_POINTS = 400


@dataclass(frozen=True)
class _Curves:
    """The data, and the model on a grid that holds the measured frequencies among finer ones."""

    data: spectrum.MeasuredSpectrum
    fit: FrequencyFit | None
    omega: np.ndarray
    model: np.ndarray

    @property
    def label(self) -> str:
        return f"Frequency ({self.data.unit})"


def _curves(study: Study) -> _Curves | None:
    try:
        data = spectrum.measured(study) if sourcing.is_spectrum(study) else None
    except InputError:
        return None
    if data is None or not len(data.omega):
        return None
    fit = spectrum.fit_if_any(study)
    omega = np.union1d(np.geomspace(data.omega[0], data.omega[-1], _POINTS), data.omega)
    return _Curves(data, fit, omega, fit.plant[0, 0](1j * omega) if fit else omega[:0])


@plot(
    "identify-bode",
    "The model over the data",
    reads=spectrum.FIT,
    explanation=Explanation(
        "The fit minimises the relative error, so that every frequency counts alike, however small the "
        "response is there. An order $\\alpha$ shows as a slope of $-20\\alpha$ dB a decade, with a phase "
        "that levels off at $-90\\alpha$ degrees.",
        r"\sum_k \left|\frac{G(j\omega_k)}{H_k} - 1\right|^2",
    ),
)
def bode(study: Study) -> Figure | None:
    if not (curves := _curves(study)):
        return None
    data = curves.data
    figure = Figure(2, x=curves.label, y=["Gain (dB)", "Phase (°)"], log_x=True)
    phase = continuous_phase(data.response)
    if curves.fit:
        modelled = np.radians(gain_and_phase(curves.fit.plant[0, 0], curves.omega)[1])
        at_data = np.searchsorted(curves.omega, data.omega)
        phase = modelled[at_data] + np.angle(data.response / curves.model[at_data])  # on the model's turn
    for row, values in enumerate([20 * np.log10(np.abs(data.response)), np.degrees(phase)]):
        figure.points(data.in_unit(data.omega), values, "Measured", (row, 0), color=colors.MEASURED, size=6)
    if curves.fit:
        for row, values in enumerate([20 * np.log10(np.abs(curves.model)), np.degrees(modelled)]):
            figure.line(data.in_unit(curves.omega), values, curves.fit.title, (row, 0), color=colors.MODEL)
    return figure


@plot(
    "identify-nyquist",
    "The same in the complex plane",
    reads=spectrum.FIT,
    explanation=Explanation(
        "In this Nyquist plot an ordinary lag is a semicircle, and a fractional one a flattened arc. "
        "Diffusion is a line at 45 degrees. By custom an impedance has minus its imaginary part upwards."
    ),
)
def nyquist(study: Study) -> Figure | None:
    if not (curves := _curves(study)):
        return None
    response = curves.data.response
    sign = -1 if is_impedance(response) else 1
    figure = Figure(x="Real part", y="Imaginary part" if sign > 0 else "Minus the imaginary part")
    figure.points(response.real, sign * response.imag, "Measured", color=colors.MEASURED, size=6)
    if curves.fit:
        figure.line(curves.model.real, sign * curves.model.imag, curves.fit.title, color=colors.MODEL)
    figure.axes(y={"scaleanchor": "x"})
    return figure


@plot(
    "identify-frequency-errors",
    "What the model leaves unexplained",
    reads=spectrum.FIT,
    explanation=Explanation(
        "Errors that scatter about zero are noise. A wave across the frequencies means that the model "
        "lacks a part, such as one more arc.",
        r"e_k = H_k / G(j\omega_k) - 1",
    ),
)
def errors(study: Study) -> Figure | None:
    if not (curves := _curves(study)) or not curves.fit:
        return None
    data = curves.data
    ratio = data.response / curves.model[np.searchsorted(curves.omega, data.omega)]
    figure = Figure(2, x=curves.label, y=["Gain (%)", "Phase (°)"], log_x=True)
    for row, values in enumerate([100 * (np.abs(ratio) - 1), np.degrees(np.angle(ratio))]):
        figure.hline(0, at=(row, 0))
        figure.points(data.in_unit(data.omega), values, at=(row, 0), color=colors.MODEL, size=6)
    return figure
