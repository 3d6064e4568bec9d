"""A study's design on its true plant, under its scenario."""

from .evaluation import Evaluation, evaluate
from .schedule import Schedule, schedule, true_plant

__all__ = ["Evaluation", "Schedule", "evaluate", "schedule", "true_plant"]
