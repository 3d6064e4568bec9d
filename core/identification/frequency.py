"""Fitting a measured frequency response."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..models import FORMS, PARAMETERS, TransferMatrix
from ..summary import Summarized
from .api import by_parameter
from .frequency_starts import circuit_starts, form_start, is_impedance
from .noise import NoiseModel
from .optimal import AUTO
from .ranking import EXACT, PARAMETER_EVIDENCE, PLAIN_RISE_IF_LARGE
from .result import Bounds, FittedNumber, Progress
from .typed import TypedModel, held_numbers, require_model_text

_FEWEST_POINTS, _MOST_POINTS = 4, 100_000
_SHORTLIST = 7
_STARTS, _STEP = 14, 1e-6
_POOR_ERROR = 0.1  # about 1 dB and 6°, which shows in a Bode plot


@dataclass(frozen=True)
class FrequencyCandidate:
    title: str
    size: int  # the number of parameters
    error: float
    fractional: bool


@dataclass(frozen=True)
class FrequencyFit(Summarized):
    """A model of a frequency response.

    `error` is the root mean square of |fitted − measured| / |measured|. `text` is the model with its fitted
    `numbers` written in. `candidates` are the forms that were tried, and `reason` explains the choice.
    """

    title: str
    plant: TransferMatrix
    text: str
    numbers: dict[str, FittedNumber]
    error: float
    warnings: tuple[str, ...]
    fractional: tuple[bool, ...] = (False,)
    candidates: tuple[FrequencyCandidate, ...] = ()
    reason: str = ""

    @property
    def parameters(self) -> dict[str, float]:
        return {name: number.value for name, number in self.numbers.items()}

    def _headline(self) -> str:
        return f"Identified model: {self.title}"

    def _rows(self) -> list[tuple[str, object]]:
        rows: list[tuple[str, object]] = [
            ("plant", self.plant),
            *self.parameters.items(),
            ("error", self.error),
        ]
        return rows + [
            (name, text) for name, text in (("reason", self.reason), ("warnings", self.warnings)) if text
        ]


def identify_frequency(
    omega: ArrayLike,
    response: ArrayLike,
    form: str = AUTO,
    *,
    fixed: Mapping[str, float] | Iterable[str] = (),
    bounds: Bounds | None = None,
    progress: Progress | None = None,
) -> FrequencyFit:
    """Fit a model to a frequency response, by least squares on the relative error.

    Parameters
    ----------
    omega : array_like, shape (points,)
        Frequencies in radians per unit of time.
    response : array_like of complex, shape (points,)
        The measured response of one element, such as an impedance.
    form : str
        Model text, whose named numbers are fitted from the values that it gives them; a name from
        `core.models.FORMS`; or ``"auto"``, which chooses among those forms or, for an impedance, among
        circuits.
    fixed : dict or list, optional
        Numbers that are not fitted, by name.
    bounds : dict, optional
        ``(lowest, highest)`` by name. None leaves that end open.
    progress : callable, optional
        Called now and then with the share that is done and the form that is being fitted.

    Returns
    -------
    FrequencyFit
        With ``.plant``, ``.parameters``, ``.error`` (the relative RMS error) and ``.warnings``. ``.text``
        is the model with its fitted numbers, ready to be edited and fitted again.

    Examples
    --------
    >>> omega = np.geomspace(0.01, 100, 30)
    >>> measured = 0.5 + 2 / (3 * (1j * omega) ** 0.8 + 1)
    >>> fit = core.identify_frequency(omega, measured, "R0 = 1; R = 1; T = 1; a = 1; R0 + R/(T*s^a+1)")
    >>> [round(value, 3) for value in fit.parameters.values()]
    [0.5, 2.0, 3.0, 0.8]
    """
    omega, response = _checked(omega, response)
    report = progress or (lambda share, text: None)
    if isinstance(form, str) and form == AUTO:
        if fixed or bounds:
            raise InputError("To fix or bound a number, name a form or give model text.")
        return _best_form(omega, response, report)
    title, limits, starts = "Typed model", dict(bounds or {}), _STARTS
    if isinstance(form, str) and form in FORMS:
        if isinstance(fixed, Mapping):
            names = {name: parameter.identifier for name, parameter in PARAMETERS.items()}
            fixed = {names.get(name, name): value for name, value in by_parameter(fixed, None).items()}
        title, (form, natural), starts = FORMS[form].title, form_start(form, omega, response), 3
        limits = {**natural, **limits}
    text = require_model_text(form)
    model = TypedModel.of(text, held_numbers(text, fixed), limits)
    return _fitted(
        title, model, omega, response, starts, lambda share: report(share, title), set(bounds or ())
    )


def _checked(omega: ArrayLike, response: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    try:
        if np.iscomplexobj(omega):
            raise TypeError
        frequencies, values = np.squeeze(np.array(omega, float)), np.squeeze(np.array(response, complex))
    except (TypeError, ValueError):
        raise InputError(
            "omega must be an array of real numbers, and response one of complex numbers."
        ) from None
    if frequencies.ndim != 1 or values.shape != frequencies.shape:
        raise InputError(
            f"The response must have one value for each frequency; the shapes are {frequencies.shape} and "
            f"{values.shape}. Fit a matrix one element at a time."
        )
    if (frequencies < 0).any() or not values.imag.any():
        raise InputError("Give positive frequencies, and the complex response: magnitude * exp(1j * phase).")
    rows = np.flatnonzero(np.isfinite(frequencies) & np.isfinite(values) & (frequencies > 0) & (values != 0))
    if not _FEWEST_POINTS <= len(np.unique(frequencies[rows])) <= _MOST_POINTS:
        raise InputError(
            f"The response needs from {_FEWEST_POINTS} to {_MOST_POINTS:,} frequencies with a value."
        )
    rows = rows[np.argsort(frequencies[rows], kind="stable")]
    return frequencies[rows], values[rows]


def _fitted(
    title: str,
    model: TypedModel,
    omega: np.ndarray,
    response: np.ndarray,
    starts: int,
    tick: Callable[[float], None],
    bounded: set[str],
) -> FrequencyFit:
    """`bounded` names the numbers whose bounds are the user's, and so worth a warning."""
    if model.plant(model.start).shape != (1, 1):
        raise InputError("A frequency response is fitted by one element, not a matrix.")
    if len(model.free) >= 2 * len(omega):
        raise InputError(f"{len(omega)} frequencies cannot determine {len(model.free)} numbers. Fix some.")

    def residual(plant: TransferMatrix) -> np.ndarray:
        relative = plant[0, 0](1j * omega) / response - 1
        return np.concatenate([relative.real, relative.imag])

    values = model.fit(residual, starts, _STEP, tick)
    plant = model.plant(values)
    errors = np.nan_to_num(residual(plant), nan=1e100, posinf=1e100, neginf=1e100)
    covariance = np.zeros((0, 0))
    if model.free:
        covariance = NoiseModel(np.nan_to_num(model.slopes(residual, values, _STEP)), errors, 1e-7).covariance
    numbers, error = model.numbers(values, covariance), float(np.sqrt(2 * np.mean(errors**2)))
    own = np.isin(model.free, list(bounded))
    shown = replace(
        model, lower=np.where(own, model.lower, -np.inf), upper=np.where(own, model.upper, np.inf)
    )
    warnings = shown.warnings(values, numbers)
    if error > _POOR_ERROR:
        warnings.append(
            f"The model misses the response by {100 * error:.3g} % on average. Check the columns and the "
            "unit of frequency, or try another form or other starting values."
        )
    return FrequencyFit(title, plant, model.written(values, 6), numbers, error, tuple(warnings))


def _best_form(omega: np.ndarray, response: np.ndarray, report: Progress) -> FrequencyFit:
    """The forms, and circuits too for an impedance. Going up by size, one that beats the last takes over."""
    starts = {
        form.title: (*form_start(name, omega, response), form.is_fractional) for name, form in FORMS.items()
    }
    starts |= circuit_starts(omega, response) if is_impedance(response) else {}
    models = {title: TypedModel.of(text, {}, bounds) for title, (text, bounds, _) in starts.items()}
    models = {title: model for title, model in models.items() if len(model.free) < len(omega)}
    fits, tried = {}, []
    for k, (title, model) in enumerate(models.items()):
        report(k / len(models), title)
        fits[title] = _fitted(title, model, omega, response, 1, lambda share: None, set())
        tried.append(FrequencyCandidate(title, len(fits[title].numbers), fits[title].error, starts[title][2]))
    tried.sort(key=lambda candidate: (candidate.size, max(candidate.error, EXACT), candidate.fractional))

    def beats(challenger: FrequencyCandidate, holder: FrequencyCandidate) -> bool:
        """By χ², and by a margin that the smooth errors of a wrong form do not give by chance."""
        ratio = max(holder.error, EXACT) / max(challenger.error, EXACT)
        added = max(1, challenger.size - holder.size)
        proven = (2 * len(omega) - challenger.size) * (ratio**2 - 1) > PARAMETER_EVIDENCE * added
        vague = any(not number.determined for number in fits[challenger.title].numbers.values())
        return proven and ratio > (2 if vague else 1 + added * PLAIN_RISE_IF_LARGE / 2)

    best = tried[0]
    for candidate in tried:
        best = candidate if candidate.size > best.size and beats(candidate, best) else best
    rival = min((c for c in tried if not c.fractional and c.size <= best.size), key=lambda c: c.error)
    best = best if not best.fractional or beats(best, rival) else rival
    reason = f"{best.title}: no larger form gains enough to trust."
    if best.fractional:
        reason += (
            f" The fractional order earns its place: the error is {100 * best.error:.2g} %, against "
            f"{100 * rival.error:.2g} % with “{rival.title}”, the best ordinary form of like size."
        )
    closest = {(c.size, c.fractional): c for c in reversed(tried)}
    near = sorted(closest.values(), key=lambda c: (abs(c.size - best.size), c.error))[: _SHORTLIST - 1]
    shortlist = [c for c in tried if c in (best, rival, *near)]
    return replace(
        fits[best.title], fractional=(best.fractional,), candidates=tuple(shortlist), reason=reason
    )
