"""Measured records: reading the files that rigs save, and telling what their columns are."""

from .clock import SECONDS, guess_clock_unit
from .reader import read_record
from .record import Record
from .roles import Roles, guess_roles
from .spectrum import RADIANS_PER_SECOND, SpectrumColumns, guess_spectrum

__all__ = [
    "RADIANS_PER_SECOND",
    "SECONDS",
    "Record",
    "Roles",
    "SpectrumColumns",
    "guess_clock_unit",
    "guess_roles",
    "guess_spectrum",
    "read_record",
]
