"""Model text with starting values, from a measured frequency response."""

import itertools
import math
from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from ..models import FORMS, PARAMETERS
from ..models.frequency_response import continuous_phase
from .result import Bounds
from .space import SearchSpace

_SCALES_PER_DECADE, _MOST_SCALES = 4, 24
_SCANNED_POINTS = 200
_MOST_ARCS = 3
_ARC_ORDER, _TAIL_ORDER = 0.8, 0.5  # a typical depressed arc, and Warburg's diffusion


def is_impedance(response: np.ndarray) -> bool:
    """Whether the response could be that of a passive network, whose real part is never negative."""
    return bool((response.real > -0.02 * np.abs(response)).all())


def form_start(name: str, omega: np.ndarray, response: np.ndarray) -> tuple[str, Bounds]:
    """The best of the form's shapes at any time scale, and the bounds of its numbers.

    For each shape the dead time is the slope of the phase that it leaves, and the gain is solved for.
    """
    omega, response = _thinned(omega, response)
    form, space = FORMS[name], SearchSpace(name, {}, (1e-3 / omega[-1], 1e3 / omega[0]), math.inf)
    found = []
    for shape, scale in itertools.product(form.starts, _time_scales(omega)):
        element = space.element(space.start(shape, math.log(scale)), 1.0)
        ratio = element.model(1j * omega) / response
        slope = np.polyfit(omega / omega[-1], continuous_phase(ratio), 1)[0] / omega[-1]
        for dead_time in (max(slope, 0.01 / omega[-1]), 0.01 / omega[-1]):
            delayed = ratio * np.exp(-1j * omega * dead_time)
            gain = delayed.real.sum() / np.sum(np.abs(delayed) ** 2)
            found.append(
                (np.sum(np.abs(gain * delayed - 1) ** 2), replace(element, gain=gain, dead_time=dead_time))
            )
    best = min(found, key=lambda pair: pair[0])[1]
    signed = ("gain", "zero_time")
    bounds = {
        PARAMETERS[p].identifier: PARAMETERS[p].searched or (0, None)
        for p in form.parameters
        if p not in signed
    }
    if "lags" in form.parameters:  # any other number would be a fractional order
        bounds[PARAMETERS["lags"].identifier] = best.lags, best.lags
    return form.text(best), bounds


def circuit_starts(omega: np.ndarray, response: np.ndarray) -> dict[str, tuple[str, Bounds, bool]]:
    """By title: the text of an equivalent circuit, the bounds of its numbers, and whether it is fractional.

    Z = R0 + Ls s + Σ R/(T s^a + 1) + Q/s^b, less the parts that the data has no use for. The ordinary
    circuits have a = b = 1, and up to two more arcs, so that they reach the size of the fractional ones.
    """
    omega, response = _thinned(omega, response)
    circuits = {}
    for fractional, arcs in [(False, n + 1) for n in range(_MOST_ARCS + 2)] + [
        (True, n + 1) for n in range(_MOST_ARCS)
    ]:
        for tail in (False, True):
            text, bounds = _circuit(omega, response, arcs, tail, fractional)
            kind = "depressed arc" if fractional else "RC arc"
            end = (" and diffusion" if fractional else " and a capacitor") * tail
            if text:
                circuits[f"{arcs} {kind}{'s' * (arcs > 1)}{end}"] = text, bounds, fractional
    return circuits


def _circuit(
    omega: np.ndarray, response: np.ndarray, arcs: int, tail: bool, fractional: bool
) -> tuple[str, Bounds]:
    """The sizes are linear, so each choice of time scales is scored by non-negative least squares."""
    s, scales = 1j * omega, _time_scales(omega)
    order, tail_order = (_ARC_ORDER, _TAIL_ORDER) if fractional else (1.0, 1.0)
    inductive = response[-1].imag > 0

    def sizes(taus: list[float]) -> tuple[np.ndarray, float]:
        parts = [s**0, s * inductive, s**-tail_order * tail, *(1 / ((tau * s) ** order + 1) for tau in taus)]
        columns = np.transpose(parts / response)
        norms = np.linalg.norm(columns, axis=0) + 1e-300
        found, misfit = nnls(np.vstack([columns.real, columns.imag]) / norms, np.repeat([1.0, 0.0], len(s)))
        return found / norms, misfit

    taus: list[float] = []
    for k in [*range(arcs)] * 2:  # add each arc where it helps most, then move each once
        others = taus[:k] + taus[k + 1 :]
        best = min(scales, key=lambda tau: sizes([*others, tau])[1])
        taus = [*others[:k], best, *others[k:]]
    taus.sort()
    series, inductance, diffusion, *resistances = sizes(taus)[0]
    if min(resistances) <= 0 or (tail and diffusion <= 0):
        return "", {}
    terms = {"R0": {"R0": series or 0.01 * np.abs(response).min()}}
    terms |= {"Ls*s": {"Ls": inductance}} if inductance > 0 else {}
    for k, (resistance, tau) in enumerate(zip(resistances, taus, strict=True), 1):
        power = {f"a{k}": order} if fractional else {}
        terms[f"R{k}/(T{k}*s{f'^a{k}' * fractional}+1)"] = {f"R{k}": resistance, f"T{k}": tau**order} | power
    if tail:
        terms["Q/s^b" if fractional else "Q/s"] = {"Q": diffusion} | ({"b": tail_order} if fractional else {})
    lines = ["; ".join(f"{name} = {value:.4g}" for name, value in part.items()) for part in terms.values()]
    bounds = {name: (0.0, 1.0 if name[0] in "ab" else None) for part in terms.values() for name in part}
    return "\n".join([*lines, " + ".join(terms)]), bounds


def _time_scales(omega: np.ndarray) -> list[float]:
    count = min(_MOST_SCALES, math.ceil(_SCALES_PER_DECADE * math.log10(9 * omega[-1] / omega[0])))
    return list(np.geomspace(0.3 / omega[-1], 3 / omega[0], count))


def _thinned(omega: np.ndarray, response: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    rows = np.unique(np.geomspace(1, len(omega), _SCANNED_POINTS).round().astype(int) - 1)
    return (omega, response) if len(omega) <= _SCANNED_POINTS else (omega[rows], response[rows])
