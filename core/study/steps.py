"""Storing a study's settings in a step of its guide, and putting them back."""

import json

from ..errors import InputError
from . import version1
from .completion import completed
from .study import Study

WORDS = ("title", "notes", "guide")  # the fields of a study that a step leaves alone


def settings_of(study: Study) -> str:
    """What a step has to store to bring this study back."""
    return completed(study).model_dump_json(exclude=set(WORDS))


def at_step(study: Study, index: int) -> Study:
    if not 0 <= index < len(study.guide.steps):
        raise InputError("That step is no longer part of the guide.")
    step = study.guide.steps[index]
    try:
        kept = {name: value for name, value in json.loads(step.settings or "{}").items() if name not in WORDS}
    except (ValueError, AttributeError, RecursionError):
        raise InputError("The settings of this step are damaged. Ask for the link again.") from None
    if kept and step.format == 1:  # migrated only now, so that a long lesson opens as fast as a short one
        migrated = version1.migrated({"plant": study.plant.model_dump(mode="json")} | kept)
        kept = {name: getattr(migrated, name) for name in kept}
    return study.changed(kept | {"guide.current": index})
