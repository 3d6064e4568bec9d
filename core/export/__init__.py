"""Models, decouplers and controllers as text for other tools, and controllers as sampled filters and code."""

from .discrete import Discrete, discretize
from .document import Accuracy, Exported, Labels
from .formats import LANGUAGES, TARGETS, export, write, write_code
from .realtime import RealTimeController, real_time
from .runtime import script, table
from .sampled import Check, check, default_sample_time

__all__ = [
    "LANGUAGES",
    "TARGETS",
    "Accuracy",
    "Check",
    "Discrete",
    "Exported",
    "Labels",
    "RealTimeController",
    "check",
    "default_sample_time",
    "discretize",
    "export",
    "real_time",
    "script",
    "table",
    "write",
    "write_code",
]
