"""Stability and right-half-plane roots, decided from winding numbers and never from a curve."""

from .growth import Growth, growth, ringing
from .reference import with_reference
from .roots import Roots, growth_rate, poles, unstable_poles, zeros
from .verdict import Stability, integrating_order, loop_gain, loop_stability, return_difference, stability
from .winding import Undecided

__all__ = [
    "Growth",
    "Roots",
    "Stability",
    "Undecided",
    "growth",
    "growth_rate",
    "integrating_order",
    "loop_gain",
    "loop_stability",
    "poles",
    "return_difference",
    "ringing",
    "stability",
    "unstable_poles",
    "with_reference",
    "zeros",
]
