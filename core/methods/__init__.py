"""The tuning methods as the pages offer them: the knobs and the wording around the rules of `core.tuning`."""

from . import best, by_hand, fopi, imc, imc_pid, smith, typed
from .knob import Knob, Values
from .method import Block, Design, DesignTask, Method

METHODS = {
    method.key: method
    for module in (by_hand, imc_pid, fopi, smith, imc, best, typed)
    for method in module.METHODS
}

__all__ = ["METHODS", "Block", "Design", "DesignTask", "Knob", "Method", "Values"]
