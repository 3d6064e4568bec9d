"""One PI or PID for each loop, with the least IAE at a chosen robustness."""

from .frontier import Frontier, FrontierCurve, FrontierPoint, Placing, frontier, place
from .performance import Performance, performance, verdict
from .response import Goal
from .tuning import GOALS, PID_FORMS, PidForm, PidTuning, tune, tune_loops

__all__ = [
    "GOALS",
    "PID_FORMS",
    "Frontier",
    "FrontierCurve",
    "FrontierPoint",
    "Goal",
    "Performance",
    "PidForm",
    "PidTuning",
    "Placing",
    "frontier",
    "performance",
    "place",
    "tune",
    "tune_loops",
    "verdict",
]
