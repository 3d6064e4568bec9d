"""The mathematics of fracloop. The names here are its public calls, and keep working in every release."""

from .decoupling import decouple
from .errors import InputError
from .export import export
from .identification import identify, identify_frequency
from .interaction import rga
from .models import feedback, model, parse
from .records import read_record
from .robustness import margins
from .robustness.assessment import assess
from .simulation import closed_loop, step
from .tuning import optimize, tune_fopi
from .tuning.optimal_pid.tuning import tune

__all__ = [
    "InputError",
    "assess",
    "closed_loop",
    "decouple",
    "export",
    "feedback",
    "identify",
    "identify_frequency",
    "margins",
    "model",
    "optimize",
    "parse",
    "read_record",
    "rga",
    "step",
    "tune",
    "tune_fopi",
]
