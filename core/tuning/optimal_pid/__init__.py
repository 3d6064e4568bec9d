"""One PI or PID for each loop, with the least IAE at a chosen robustness."""

from .performance import Performance, performance
from .response import Goal
from .tuning import GOALS, PID_FORMS, PidForm, Tuning, tune, tune_loops

__all__ = [
    "GOALS",
    "PID_FORMS",
    "Goal",
    "Performance",
    "PidForm",
    "Tuning",
    "performance",
    "tune",
    "tune_loops",
]
