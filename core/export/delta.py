"""Tustin's rule in the delta operator, δ = z - 1, which single precision can hold.

A slow pole sampled fast lies at z = 1 - 1e-6, say, and the usual coefficients keep one digit of that gap.
Here the distance from 1 is itself the coefficient, and each state is a lagged copy of
the section's input x, so that the steady-state gain is one coefficient and no difference of two:

    gap = x - level        (gap = x in an integrator)
    y = of_level level + of_gap gap + of_slope slope
    first order:   level += rate gap
    second order:  level += slope,  slope += rate gap - damping slope
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from .rational import Rational

Group = tuple[list[complex], list[complex]]  # a section's zeros and poles


@dataclass(frozen=True)
class DeltaSection:
    """`damping` is None in a section of first order."""

    integrates: bool
    rate: float
    damping: float | None
    of_level: float
    of_gap: float
    of_slope: float = 0.0

    def scaled(self, gain: float) -> "DeltaSection":
        return replace(
            self, of_level=gain * self.of_level, of_gap=gain * self.of_gap, of_slope=gain * self.of_slope
        )

    def response(self, delta: complex) -> tuple[complex, complex]:
        """The level and the output, for an input of 1 at this value of δ."""
        own = delta if self.damping is None else delta * (delta + self.damping)
        gap = 1 if self.integrates else own / (own + self.rate)
        level = self.rate * gap / own
        return level, (self.of_level + self.of_slope * delta) * level + self.of_gap * gap


def delta_sections(block: Rational, period: float) -> tuple[float, list[DeltaSection]]:
    """A gain and the sections in series, the slowest last. The gain is 1 unless there are none."""
    gain, sections = block.gain, []
    for zeros, poles in sorted(_grouped(block), key=lambda group: -min(map(abs, group[1]))):
        section = _section(zeros, poles, period)
        size = max(abs(section.of_level), abs(section.of_gap))
        gain *= size
        sections.append(section.scaled(1 / size))
    return (1.0, [*sections[:-1], sections[-1].scaled(gain)]) if sections else (gain, [])


def _grouped(block: Rational) -> list[Group]:
    """Each zero with a pole of like size, lest one section amplify the rounding of those before it.

    Two poles share a section only where a complex pair needs it.
    """
    origin = min((abs(root) for root in (*block.zeros, *block.poles) if root), default=1.0) / 10

    def apart(root: complex, other: complex) -> float:
        return math.log(max(abs(root), origin) / max(abs(other), origin)) ** 2

    free = [[pole, pole.conjugate()] if pole.imag else [pole] for pole in block.poles if pole.imag >= 0]
    groups: list[Group] = []
    for zero in (zero for zero in block.zeros if zero.imag > 0):
        singles = sorted((own for own in free if len(own) == 1), key=lambda own: apart(own[0], zero))[:2]
        options = [[own] for own in free if len(own) == 2] + [singles] * (len(singles) == 2)
        chosen = min(options, key=lambda option: apart(option[0][0], zero) + apart(option[-1][0], zero))
        for own in chosen:
            free.remove(own)
        groups.append(([zero, zero.conjugate()], [pole for own in chosen for pole in own]))
    rest: list[Group] = [([], poles) for poles in free]
    places, real = (
        [group for group in rest for _ in group[1]],
        [zero for zero in block.zeros if not zero.imag],
    )
    distances = np.reshape(
        [apart(zero, poles[0]) for zero in real for _, poles in places], (len(real), len(places))
    )
    for k, place in zip(*linear_sum_assignment(distances), strict=True):
        places[place][0].append(real[k])
    return groups + rest


def _section(zeros: list[complex], poles: list[complex], period: float) -> DeltaSection:
    """s - r is ((2/T - r) δ - 2 r) / (δ + 2), so a zero that is missing leaves δ + 2 above."""
    top, bottom = np.ones(1, dtype=complex), np.ones(1, dtype=complex)
    for k, pole in enumerate(poles):
        top = np.convolve(top, [2 / period - zeros[k], -2 * zeros[k]] if k < len(zeros) else [1, 2])
        bottom = np.convolve(bottom, [2 / period - pole, -2 * pole])
    above, below = (top / bottom[0]).real.tolist(), (bottom / bottom[0]).real.tolist()
    integrates = not all(poles)
    if len(poles) == 1:
        rate = abs(above[1] / above[0]) or 1.0 if integrates else below[1]
        return DeltaSection(integrates, rate, None, above[1] / rate, above[0])
    rate = abs(above[2] / above[0]) or 1.0 if integrates else below[2]
    of_slope = (above[1] - above[0] * below[1]) / rate
    return DeltaSection(integrates, rate, below[1], above[2] / rate, above[0], of_slope)
