"""The tuning methods as the pages offer them: the knobs and the wording around the rules of `core.tuning`."""

from . import baselines, best, by_hand, fopi, imc, imc_pid, optimised, smith, textbook, typed
from .knob import Knob, Values
from .method import Block, Design, DesignTask, Method

METHODS = {
    method.key: method
    for module in (optimised, by_hand, textbook, imc_pid, fopi, smith, baselines, imc, best, typed)
    for method in module.METHODS
}

__all__ = ["METHODS", "Block", "Design", "DesignTask", "Knob", "Method", "Values"]
