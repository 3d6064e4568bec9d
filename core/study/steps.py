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
    return study.changed(kept | {"guide.current": index, "guide.guess": None})


def is_as_stored(study: Study, *paths: str) -> bool:
    """Whether these settings, or else all, are those that the current step puts back."""
    stored = completed(at_step(study, study.guide.current))
    names = paths or [name for name in Study.model_fields if name not in WORDS]
    return all(stored.at(name) == study.at(name) for name in names)


def as_received(study: Study, page: str) -> Study | None:
    """The lesson at its first step, for someone who opens its link on `page`; None to open it as it is.

    An author's link always starts there. A reader's does too, unless it shows work of their own: other
    settings, or another page than the step's. A link without a role is older than this rule.
    """
    step, role = study.guide.step, study.guide.role
    if step is None or role is None:
        return None
    if role == "reader" and not (page in ("/", step.page) and step.settings and is_as_stored(study)):
        return None
    return at_step(study, 0).changed({"guide.role": "reader"})
