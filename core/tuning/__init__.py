"""Tuning rules and searches: plain functions from a plant and numbers to a controller."""

from .fopi import Fopi, tune_fopi
from .pid import Pid
from .search.explore import Optimum
from .search.optimize import optimize

__all__ = ["Fopi", "Optimum", "Pid", "optimize", "tune_fopi"]
