"""Models from measured or simulated tests, in time or in frequency."""

from .api import identify
from .element import FittedElement
from .experiment import Experiment
from .frequency import FrequencyFit, identify_frequency
from .frequency_starts import is_impedance
from .measured import in_time_unit, measured_test, with_column
from .methods import FITTED, FROM_CURVE, METHODS, SRIVC_FORMS, TYPED, estimate, form_of, title_of
from .optimal import AUTO
from .reaction import FROM_TAIL, lag_through
from .result import Construction, Fit, FittedNumber, FormChoice, OperatingPoint, Settings, Tail
from .scores import POOR_R2, percent
from .simulated import paper_test, prbs, respond, simulated_test
from .typed import starting_text

__all__ = [
    "AUTO",
    "FITTED",
    "FROM_CURVE",
    "FROM_TAIL",
    "METHODS",
    "POOR_R2",
    "SRIVC_FORMS",
    "TYPED",
    "Construction",
    "Experiment",
    "Fit",
    "FittedElement",
    "FittedNumber",
    "FormChoice",
    "FrequencyFit",
    "OperatingPoint",
    "Settings",
    "Tail",
    "estimate",
    "form_of",
    "identify",
    "identify_frequency",
    "in_time_unit",
    "is_impedance",
    "lag_through",
    "measured_test",
    "paper_test",
    "percent",
    "prbs",
    "respond",
    "simulated_test",
    "starting_text",
    "title_of",
    "with_column",
]
