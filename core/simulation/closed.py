"""The closed-loop response to a scenario."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..models import Real, TransferMatrix, require_matrix
from ..stability import Stability
from ..summary import Summarized
from .inversion import time_grid
from .loop import Loop
from .noise import Noise
from .open_loop import UNUSABLE, require_resolved
from .saturation import LimitedLoop, bounds
from .signals import Event, events, sampled

Change = Event | Sequence[float]


@dataclass(frozen=True)
class ClosedLoop(Summarized):
    """Set-points `r` and outputs `y` are (times, outputs), and the inputs `u` are (times, inputs).

    `error` estimates the worst signal's error over its own peak. The verdict is the linear loop's.
    """

    t: Real
    r: Real
    y: Real
    u: Real
    error: float
    verdict: Stability
    setpoints: tuple[Event, ...]
    loads: tuple[Event, ...]

    @property
    def stable(self) -> bool | None:
        """None if it cannot be told."""
        return self.verdict.stable

    def _headline(self) -> str:
        return f"Closed loop. {self.verdict.sentence}"

    def _rows(self) -> list[tuple[str, object]]:
        return [
            ("t", f"{len(self.t)} samples from 0 to {self.t[-1]:g}"),
            *((f"{name}[-1]", getattr(self, name)[-1]) for name in "ryu"),
            ("error", f"{self.error:.1g} of the peak, estimated"),
        ]


def closed_loop(
    G: TransferMatrix,
    C: TransferMatrix,
    t: ArrayLike,
    setpoints: Iterable[Change] = ((0, 0.0, 1.0),),
    limits: Sequence[Sequence[float | None] | None] | None = None,
    *,
    loads: Iterable[Change] = (),
    noise: Noise | None = None,
    anti_windup: bool = False,
    reference: TransferMatrix | None = None,
) -> ClosedLoop:
    """Simulate the loop u = C (r - y), y = G (u + d) from rest, with exact dead times and powers of s.

    Parameters
    ----------
    G : model
        The plant, outputs × inputs.
    C : model
        The controller, inputs × outputs, with any decoupler multiplied in.
    t : array
        Times, evenly spaced from 0. The accuracy does not depend on their number.
    setpoints : sequence of (output, time, size)
        Steps in r, with outputs counted from 0. An `Event` gives a ramp or a sinusoid.
    limits : sequence of (low, high), optional
        For each input, as changes from its operating point. None stands for no limit.
    loads : sequence of (input, time, size)
        Steps in d, or `Event`s.
    noise : Noise, optional
        Seeded noise on the measurements.
    anti_windup : bool
        Add back-calculation to the limits, which are otherwise a plain clamp.
    reference : model, optional
        Cr of a controller with two degrees of freedom, u = Cr r - C y. A pole that it shares with `C`, such
        as an integrator, is one state.

    Returns
    -------
    ClosedLoop
        `t`; `r` and `y` (times, outputs), where `y` is free of the noise; `u` (times, inputs); the estimated
        `error`; and `stable`, with its reason in `verdict`.

    Examples
    --------
    A PI controller, then the same with a set-point weight of 0:

    >>> P, C = core.parse("exp(-s)/(5*s+1)"), core.parse("3 + 1/s")
    >>> t = np.linspace(0, 40, 401)
    >>> run = core.closed_loop(P, C, t)
    >>> run.stable, float(run.y.max().round(1))
    (True, 1.3)
    >>> float(core.closed_loop(P, C, t, reference=C - 3).y.max().round(1))
    1.0
    """
    own = None if reference is None else require_matrix(reference, "controller's reference part")
    loop = Loop(require_matrix(G, "plant"), require_matrix(C, "controller"), own)
    return simulate(loop, t, setpoints, limits, loads=loads, noise=noise, anti_windup=anti_windup)


def simulate(
    loop: Loop,
    t: ArrayLike,
    setpoints: Iterable[Change],
    limits: Sequence[Sequence[float | None] | None] | None = None,
    *,
    loads: Iterable[Change] = (),
    noise: Noise | None = None,
    anti_windup: bool = False,
    roughest: float = UNUSABLE,
) -> ClosedLoop:
    """`closed_loop` for a `Loop` whose verdict may be known already. An error above `roughest` is refused."""
    times, (outputs, inputs) = time_grid(t), loop.plant.shape
    references, upsets = events(setpoints, outputs, "set-point"), events(loads, inputs, "load")
    ends = None if limits is None else bounds(limits, inputs)
    if limited := ends and LimitedLoop(loop, times, references, upsets, noise, *ends, anti_windup).run():
        y, u, error = limited
    else:
        y, u, error = loop.follow(times, references, upsets)
        if noise:
            steps = loop.respond_to_sensors(times)
            effect = noise.effect(times, steps.y)
            y, u, error = y + effect[:, :outputs], u + effect[:, outputs:], max(error, steps.error)
        u = np.clip(u, *ends) if ends else u
    if loop.stability.stable is not False:
        require_resolved(error, roughest)
    r = sampled(references, outputs, times)
    return ClosedLoop(times, r, y, u, error, loop.stability, tuple(references), tuple(upsets))
