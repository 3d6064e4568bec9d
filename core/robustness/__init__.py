"""How far a loop is from instability: margins, sensitivity peaks and mu."""

from .margins import Margins, broken_loops, loop_margins, margins
from .sensitivity import (
    BAND,
    WEIGHT,
    Peaks,
    Sensitivities,
    largest_gain,
    loop_sweep,
    mu_curve,
    mu_upper_bound,
    peaks,
    sensitivities,
)
from .sweep import sweep

__all__ = [
    "BAND",
    "WEIGHT",
    "Margins",
    "Peaks",
    "Sensitivities",
    "broken_loops",
    "largest_gain",
    "loop_margins",
    "loop_sweep",
    "margins",
    "mu_curve",
    "mu_upper_bound",
    "peaks",
    "sensitivities",
    "sweep",
]
