"""One PID in the three forms that controllers are set up in, and in the units of their faceplates.

With the filter F = 1/(Tf s + 1), on the derivative alone or on all three terms as in the `Pid`:

    ideal      K (1 + 1/(Ti s) + Td s F)
    parallel   Kp + Ki/s + Kd s F
    series     K' (1 + 1/(Ti' s)) (1 + Td' s) F
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from .pid import Pid

DOUBLE_ROOT = 1e-9  # Ti = 4 Td, as Ziegler and Nichols have it, must not fail by rounding


class Faceplate(NamedTuple):
    """`gain` is in per cent of span over per cent of span, and `band` is 100 over it; `band_width` is the
    error that moves the input over its span. `reset` and `rate` are Ti and Td in minutes, and `repeats` is
    per minute. Each is None where a span or the time unit is unknown."""

    gain: float | None
    band: float | None
    band_width: float | None
    reset: float | None
    repeats: float | None
    rate: float | None


@dataclass(frozen=True)
class PidSettings:
    """The ideal or the series form. `gain` has no sign; a weight is None where none gives the same Cr."""

    gain: float
    ti: float
    td: float
    b: float | None
    c: float | None

    def faceplate(
        self, input_span: float | None, output_span: float | None, minutes: float | None
    ) -> Faceplate:
        """`minutes` is the length of the model's time unit."""
        width = input_span / self.gain if input_span and self.gain else None
        band = 100 * width / output_span if width and output_span else None
        times = (self.ti * minutes, 1 / (self.ti * minutes), self.td * minutes) if minutes else (None,) * 3
        return Faceplate(100 / band if band else None, band, width, *times)


def is_plain(pid: Pid) -> bool:
    """Whether no term that it uses has a fractional order."""
    return (pid.lam == 1 or pid.ti == math.inf) and (pid.mu == 1 or not pid.td)


def is_reverse_acting(pid: Pid) -> bool:
    """Whether the controller's output falls when the measurement rises, as for a heater."""
    return pid.kp > 0


def filter_time(pid: Pid) -> float:
    return pid.td / pid.n


def ideal_form(pid: Pid) -> PidSettings:
    return PidSettings(abs(pid.kp), pid.ti, pid.td, pid.b, pid.c)


def series_form(pid: Pid) -> PidSettings | None:
    """None if the zeros are complex. Ti' and Td' are their time constants, the longer one first.

    The weights are those of u = K' [(b + 1/(Ti' s)) (1 + c Td' s) r - (1 + 1/(Ti' s)) (1 + Td' s) F y], where
    F acts on r too if it acts on all terms or c = 1.
    """
    lag = 0.0 if pid.filters_all else filter_time(pid)
    if pid.ti == math.inf:
        share, ti, td = 1.0, math.inf, pid.td + lag
    else:
        total, product = pid.ti + lag, pid.ti * (pid.td + lag)
        discriminant = 1 - 4 * product / total**2
        if discriminant < -DOUBLE_ROOT:
            return None
        ti = total * (1 + math.sqrt(max(discriminant, 0.0))) / 2
        share, td = ti / pid.ti, product / ti
    weights: tuple[float | None, float | None] = (None, None)
    if not pid.td or pid.c == 0:
        weights = pid.b / share, pid.c
    elif pid.b == pid.c == 1:
        weights = 1.0, 1.0
    return PidSettings(abs(pid.kp) * share, ti, td, *weights)
