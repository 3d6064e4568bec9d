"""Gain, phase and delay margins."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..models import (
    Complex,
    Evaluator,
    Expr,
    Real,
    TransferMatrix,
    at_infinity,
    at_zero,
    continuous_phase,
    corners,
    relative_order,
    require_matrix,
    starting_phase,
)
from ..stability import Stability, loop_stability
from ..stability.envelope import Envelope
from ..summary import Summarized
from .sweep import ripple_limit, sweep

SMALLEST = 1e-100  # a crossing of the negative axis closer to the origin than this limits nothing


@dataclass(frozen=True)
class Margins(Summarized):
    """How far a loop is from the edge of stability. A margin that nothing limits is infinite.

    For a stable loop: the nearest factor on the gain, up or down, and the least phase shift (degrees)
    or added dead time that makes it unstable. For an unstable one: the nearest factor that makes it
    stable, if one does; a negative phase margin that counts whole turns of lag; and no delay margin.
    The frequencies are where the margins were measured, or None.
    """

    gain_margin: float
    phase_margin: float
    delay_margin: float
    phase_crossover: float | None
    gain_crossover: float | None
    stable: bool | None

    def _headline(self) -> str:
        loop = {True: "a stable loop", False: "an unstable loop", None: "a loop whose stability is not known"}
        return f"Margins of {loop[self.stable]}"

    def _rows(self) -> list[tuple[str, object]]:
        def at(omega: float | None) -> str:
            return "" if omega is None else f" at ω = {omega:.4g}"

        return [
            ("gain_margin", f"{self.gain_margin:.4g}{at(self.phase_crossover)}"),
            ("phase_margin", f"{self.phase_margin:.4g} degrees{at(self.gain_crossover)}"),
            ("delay_margin", self.delay_margin),
        ]


def margins(L: TransferMatrix) -> Margins:
    """The gain, phase and delay margins of unit negative feedback around L.

    Parameters
    ----------
    L : model
        The loop gain, such as ``G @ C``. Of a matrix, one loop at a time is cut while the others stay
        closed, and the worst of each margin is given.

    Returns
    -------
    Margins
        `gain_margin` (a factor, not dB) at the frequency `phase_crossover`; `phase_margin` (degrees) at
        `gain_crossover`; `delay_margin` (time units); and `stable`. One that nothing limits is infinite.

    Examples
    --------
    >>> core.margins(core.parse("exp(-s)/s"))
    Margins of a stable loop
      gain_margin   1.571 at ω = 1.571
      phase_margin  32.7 degrees at ω = 1
      delay_margin  0.5708
    """
    loop = require_matrix(L, "loop")
    if loop.shape[0] != loop.shape[1]:
        raise InputError(f"A loop gain is square, and this is {loop.size_text}. Pass plant @ controller.")
    each = loop_margins(loop, loop_stability(loop, TransferMatrix.identity(loop.shape[0])))
    gain = min(each, key=lambda m: abs(math.log(m.gain_margin or SMALLEST)))
    phase = min(each, key=lambda m: m.phase_margin)
    delay = min(m.delay_margin for m in each)
    return Margins(
        gain.gain_margin, phase.phase_margin, delay, gain.phase_crossover, phase.gain_crossover, gain.stable
    )


def broken_loops(loop: TransferMatrix) -> list[Expr]:
    """The gain around each loop when it is cut at its output and the others stay closed."""
    size, found = loop.shape[0], []
    for i in range(size):
        others = loop + TransferMatrix.diagonal([float(k != i) for k in range(size)])
        rest = others.cofactor(i, i)
        found.append(loop[i, i] if rest.is_zero else others.det() / rest)
    return found


def loop_margins(loop: TransferMatrix, verdict: Stability) -> list[Margins]:
    """The margins of each loop of L with the others closed, given the verdict on the whole."""
    with np.errstate(all="ignore"):
        return [_margins(gain, verdict) for gain in broken_loops(loop)]


def _span(gain: Expr) -> tuple[float, float]:
    """A band that holds the corners, and the frequencies at which the asymptotes have unit gain."""
    logs = list(np.log10(corners([gain])))
    for (order, coefficient), sign in ((at_zero(gain), -1), (at_infinity(gain), 1)):
        if 0 < abs(order) < math.inf and 0 < abs(coefficient) < math.inf:
            logs.append(float(np.clip(sign * math.log10(abs(coefficient)) / order, -30, 30)))
    return 10 ** (min(logs) - 3), 10 ** (max(logs) + 3)


@np.errstate(all="ignore")
def traced(gain: Expr, band: tuple[float, float]) -> tuple[Real, Complex]:
    """Frequencies in the band, and the logarithm of the gain there with its phase unwrapped from zero up."""
    omega = sweep([gain], min(band[0], _span(gain)[0]), band[1])
    core, limit = gain.undelayed(), ripple_limit([gain])
    values = core(1j * omega)
    for _ in range(8):
        rough = (np.abs(np.log(values[1:] / values[:-1])) > 0.4) & (np.diff(omega) > 1e-9 * omega[1:])
        where = np.flatnonzero(rough & ((omega[1:] <= limit) | (core.spread == 0)))[:2000]
        if not where.size:
            break
        added = (omega[where, None] + np.diff(omega)[where, None] * np.array([0.25, 0.5, 0.75])).ravel()
        before = np.repeat(where + 1, 3)
        omega, values = np.insert(omega, before, added), np.insert(values, before, core(1j * added))
    usable = np.isfinite(values) & (values != 0)
    omega, values = omega[usable], values[usable]
    phase = continuous_phase(values, starting_phase(gain))
    logs = np.log(np.abs(values)) + 1j * (phase - gain.delay * omega)
    return omega[omega >= band[0]], logs[omega >= band[0]]


def _crossings(
    gain: Expr, omega: Real, logs: Complex, where: NDArray[np.intp], miss: Callable[[Complex], Real]
) -> tuple[Real, Complex]:
    """Where `miss` of the logarithm is zero inside the intervals `where`, by false position."""
    left, right, at_left, at_right = omega[where], omega[where + 1], logs[where], logs[where + 1]
    for _ in range(5):
        share = np.nan_to_num(miss(at_left) / (miss(at_left) - miss(at_right)))
        at, guess = left + share * (right - left), at_left + share * (at_right - at_left)
        found = guess + np.log(gain(1j * at) / np.exp(guess))
        same = miss(found) * miss(at_left) > 0
        left, at_left = np.where(same, at, left), np.where(same, found, at_left)
        right, at_right = np.where(same, right, at), np.where(same, at_right, found)
    return at, found


def _margins(gain: Expr, verdict: Stability) -> Margins:
    omega, logs = traced(gain, _span(gain)) if not gain.is_zero else (np.ones(1), np.full(1, -np.inf + 0j))
    resolved = omega <= ripple_limit([gain])
    centre, radius = Envelope(Evaluator(1j * omega[~resolved]))(gain)
    beyond = float(np.nan_to_num(np.abs(centre) + radius, nan=0.0).max(initial=0.0))
    factor, phase_crossover = _gain_margin(gain, omega[resolved], logs[resolved], beyond, verdict)

    at, found = _crossings(gain, omega, logs, np.flatnonzero(np.diff(logs.real > 0)), lambda log: log.real)
    lag = np.pi + found.imag
    nearest = np.abs((lag + np.pi) % (2 * np.pi) - np.pi)
    angles = nearest if verdict.stable is not False else lag if lag.min(initial=0) < 0 else -nearest
    phase = math.degrees(angles.min(initial=math.inf))
    order, coefficient = at_infinity(gain)
    fragile = verdict.stable is False or order < 0 or (order == 0 and abs(coefficient) >= 1)
    delay = 0.0 if fragile else float((lag % (2 * np.pi) / at).min(initial=math.inf))
    crossover = float(at[angles.argmin()]) if at.size else None
    return Margins(factor, phase, delay, phase_crossover, crossover, verdict.stable)


def _gain_margin(
    gain: Expr, omega: Real, logs: Complex, beyond: float, verdict: Stability
) -> tuple[float, float | None]:
    """`beyond` bounds the gain above the last frequency, where the dead time turns it through every phase."""
    if relative_order(gain) < 0 and (gain.delay or gain.spread):
        return 0.0, math.inf
    turns = np.floor((logs.imag + np.pi) / (2 * np.pi))
    where = np.flatnonzero((np.diff(turns) != 0) & (np.abs(np.diff(logs.imag)) < 2.5))  # not across a pole
    target = 2 * np.pi * np.maximum(turns[where], turns[where + 1]) - np.pi
    at, found = _crossings(gain, omega, logs, where, lambda log: log.imag - target)
    # Each entry: the gain at which the curve crosses -1, where, and the poles that turn unstable there.
    edges = list(zip(np.exp(-found.real), at, -2 * np.diff(turns)[where], strict=True))
    for (order, value), place, sign in ((at_zero(gain), 0.0, 1), (at_infinity(gain), math.inf, -1)):
        if order == 0 and value < 0 and (place == 0 or not gain.delay):
            edges.append((-1 / value, place, sign * np.sign(np.sin(logs[0 if place == 0 else -1].imag))))
    if beyond > SMALLEST:
        edges.append((1 / beyond, math.inf, math.inf))
    edges = sorted(edge for edge in edges if 0 < edge[0] < 1 / SMALLEST)
    if verdict.stable is False and edges:
        below, above = [e for e in edges if e[0] <= 1][::-1], [e for e in edges if e[0] > 1]
        cures = [
            edge
            for side, sign in ((below, -1), (above, 1))
            for edge, change in zip(side, np.cumsum([e[2] for e in side]), strict=True)
            if verdict.poles + sign * change == 0
        ]
        edges = cures or edges[:1]
    if not edges:
        return math.inf, None
    factor, place, _ = min(edges, key=lambda edge: abs(math.log(edge[0])))
    return float(factor), float(place)
