"""Gain, phase and delay margins."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..models import (
    Complex,
    Evaluator,
    Expr,
    Real,
    TransferMatrix,
    at_infinity,
    at_zero,
    relative_order,
    require_matrix,
)
from ..stability import Stability, loop_stability
from ..stability.envelope import Envelope
from ..summary import Summarized
from .nyquist import crossings, span, traced
from .sweep import ripple_limit

SMALLEST = 1e-100  # a crossing of the negative axis closer to the origin than this limits nothing
POLE_JUMP = 2.5  # radians: a step in the phase this near to π is a pole on the axis, and no crossing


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


def _margins(gain: Expr, verdict: Stability) -> Margins:
    omega, logs = traced(gain, span(gain)) if not gain.is_zero else (np.ones(1), np.full(1, -np.inf + 0j))
    resolved = omega <= ripple_limit([gain])
    centre, radius = Envelope(Evaluator(1j * omega[~resolved]))(gain)
    beyond = float(np.nan_to_num(np.abs(centre) + radius, nan=0.0).max(initial=0.0))
    factor, phase_crossover = _gain_margin(gain, omega[resolved], logs[resolved], beyond, verdict)
    phase, delay, gain_crossover = _phase_and_delay_margins(gain, omega, logs, verdict)
    return Margins(factor, phase, delay, phase_crossover, gain_crossover, verdict.stable)


def _phase_and_delay_margins(
    gain: Expr, omega: Real, logs: Complex, verdict: Stability
) -> tuple[float, float, float | None]:
    """The least of PM = π + arg L(jω) and of DM = PM / ω wherever |L(jω)| = 1, and the ω of the first."""
    at, found = crossings(gain, omega, logs, np.flatnonzero(np.diff(logs.real > 0)), lambda log: log.real)
    lag = np.pi + found.imag
    nearest = np.abs((lag + np.pi) % (2 * np.pi) - np.pi)
    angles = nearest if verdict.stable is not False else lag if lag.min(initial=0) < 0 else -nearest
    phase = math.degrees(angles.min(initial=math.inf))
    order, coefficient = at_infinity(gain)
    fragile = verdict.stable is False or order < 0 or (order == 0 and abs(coefficient) >= 1)
    delay = 0.0 if fragile else float((lag % (2 * np.pi) / at).min(initial=math.inf))
    return phase, delay, float(at[angles.argmin()]) if at.size else None


class _Edge(NamedTuple):
    """A factor on the gain at which the curve passes through -1, and the poles that turn unstable there."""

    factor: float
    omega: float
    poles: float


def _gain_margin(
    gain: Expr, omega: Real, logs: Complex, beyond: float, verdict: Stability
) -> tuple[float, float | None]:
    """GM = 1 / |L(jω)| where arg L(jω) = -π: the nearest factor that changes the verdict, and its ω."""
    if relative_order(gain) < 0 and (gain.delay or gain.spread):
        return 0.0, math.inf
    edges = _edges(gain, omega, logs, beyond)
    if verdict.stable is False:
        edges = _cures(edges, verdict.poles) or edges[:1]
    if not edges:
        return math.inf, None
    nearest = min(edges, key=lambda edge: abs(math.log(edge.factor)))
    return float(nearest.factor), float(nearest.omega)


def _edges(gain: Expr, omega: Real, logs: Complex, beyond: float) -> list[_Edge]:
    """Every crossing of the negative real axis, those at zero and infinite frequency too, by rising factor.

    `beyond` bounds the gain above the last frequency, where the dead time turns it through every phase.
    """
    turns = np.floor((logs.imag + np.pi) / (2 * np.pi))
    where = np.flatnonzero((np.diff(turns) != 0) & (np.abs(np.diff(logs.imag)) < POLE_JUMP))
    target = 2 * np.pi * np.maximum(turns[where], turns[where + 1]) - np.pi
    at, found = crossings(gain, omega, logs, where, lambda log: log.imag - target)
    edges = list(map(_Edge, np.exp(-found.real), at, -2 * np.diff(turns)[where]))
    for (order, value), place, sign in ((at_zero(gain), 0.0, 1), (at_infinity(gain), math.inf, -1)):
        if order == 0 and value < 0 and (place == 0 or not gain.delay):
            edges.append(_Edge(-1 / value, place, sign * np.sign(np.sin(logs[0 if place == 0 else -1].imag))))
    if beyond > SMALLEST:
        edges.append(_Edge(1 / beyond, math.inf, math.inf))
    return sorted(edge for edge in edges if 0 < edge.factor < 1 / SMALLEST)


def _cures(edges: list[_Edge], unstable: int) -> list[_Edge]:
    """The edges, going down or up from a factor of 1, beyond which none of the unstable poles is left."""
    below, above = [e for e in edges if e.factor <= 1][::-1], [e for e in edges if e.factor > 1]
    return [
        edge
        for side, sign in ((below, -1), (above, 1))
        for edge, change in zip(side, np.cumsum([e.poles for e in side]), strict=True)
        if unstable + sign * change == 0
    ]
