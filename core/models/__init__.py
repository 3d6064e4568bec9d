"""Transfer functions with any real powers of s and exact dead time."""

from .asymptotes import Asymptote, at_infinity, at_zero, relative_order, steady_gain
from .bands import corners, frequency_grid
from .connect import feedback
from .convert import from_state_space, model
from .evaluator import Evaluator, vanishes
from .expression import ONE, ZERO, Complex, Expr, Real, S, constant, delay, longest_delay, polynomial, total
from .forms import FORMS, PARAMETERS, Form, ProcessModel, as_lag, lag
from .frequency_response import continuous_phase, gain_and_phase, singular_values, starting_phase
from .matrix import TransferMatrix, require_matrix
from .syntax import named_numbers, parse, parse_number, with_numbers

__all__ = [
    "FORMS",
    "ONE",
    "PARAMETERS",
    "ZERO",
    "Asymptote",
    "Complex",
    "Evaluator",
    "Expr",
    "Form",
    "ProcessModel",
    "Real",
    "S",
    "TransferMatrix",
    "as_lag",
    "at_infinity",
    "at_zero",
    "constant",
    "continuous_phase",
    "corners",
    "delay",
    "feedback",
    "frequency_grid",
    "from_state_space",
    "gain_and_phase",
    "lag",
    "longest_delay",
    "model",
    "named_numbers",
    "parse",
    "parse_number",
    "polynomial",
    "relative_order",
    "require_matrix",
    "singular_values",
    "starting_phase",
    "steady_gain",
    "total",
    "vanishes",
    "with_numbers",
]
