"""A study's design on its true plant, under its scenario."""

from .evaluation import Evaluation, assessed, evaluate
from .schedule import Schedule, schedule, true_plant

__all__ = ["Evaluation", "Schedule", "assessed", "evaluate", "schedule", "true_plant"]
