"""The sweep of the simulate page: a family of curves for one number, and a map for two."""

from contextlib import suppress
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from core import InputError
from core.evaluation import evaluate
from core.evaluation.sweep_axes import is_plain, sweep_axes, swept_numbers
from core.evaluation.sweeps import Member, Standing, SweepMap, first_look, outputs_of
from core.evaluation.variants import essentials
from core.study import Study
from core.study.design import design
from core.study.numbers import moved

from ..blocks import Block, Button, Explanation, Table, Text, Tone, Verdict
from ..figures import Figure
from ..server.jobs import Pending
from ..views import Plot, action, panel
from . import work
from .figures import WORDS, MapFigure, family_figure

READS = ("plant", "-plant.name", "structure", "control", "scenario", "whatif")
LOOK_SECONDS = 0.25  # of processor time within a request, for the coarse map
QUICK_SIZE = 2  # loops; the family of a larger plant is a job
TONES: dict[Standing, Tone] = {Standing.STABLE: "good", Standing.UNSTABLE: "bad"}


@action
def go_to(study: Study, value: Annotated[list[float], Field(min_length=1, max_length=2)]) -> Study:
    numbers = swept_numbers(study)
    if len(numbers) != len(value):
        raise InputError("That point is no longer on the plot.")
    for number, new in zip(numbers, value, strict=True):
        study = moved(study, number.key, new)
    return study


def _task(study: Study) -> tuple[Any, ...]:
    """The arguments of the sweep. They do not depend on where in it the study now is."""
    design(study.plant.model, study.structure, study.control)  # if there is none, say why once
    axes = sweep_axes(study)
    bare = essentials(study, tuple((axis.key, axis.low) for axis in axes))
    return (bare, *axes, study.whatif.measure) if len(axes) == 2 else (bare, *axes)


def _is_slow(study: Study) -> bool:
    return any(number.slow for number in swept_numbers(study))


def _members(study: Study) -> tuple[Member, ...]:
    quick = is_plain(study.scenario) and max(study.plant.shape) <= QUICK_SIZE and not _is_slow(study)
    return (work.curves.inline if quick else work.curves)(*_task(study))


def _unfinished(study: Study) -> Pending | None:
    """The job that is still filling the map, if there is one."""
    try:
        if len(swept_numbers(study)) == 2:
            work.mapped(*_task(study))
    except Pending as pending:
        return pending
    return None


def _picture(study: Study) -> Figure:
    numbers = swept_numbers(study)
    if len(numbers) == 1:
        members, now = _members(study), None
        with suppress(InputError):  # the verdict above says why there is no curve
            now = outputs_of(evaluate(study.plant.model, study.structure, study.control, study.scenario))
        return family_figure(members, now, numbers[0], study.plant)
    bare, x, y, measure = _task(study)
    if (pending := _unfinished(study)) is None:
        return MapFigure(work.mapped(bare, x, y, measure), numbers, (x, y), measure)
    coarse = None if _is_slow(study) else first_look(bare, x, y, measure, LOOK_SECONDS)
    if coarse is None:
        raise pending
    figure = MapFigure(coarse, numbers, (x, y), measure)
    figure.layout["legend"]["title"] = {"text": "A coarse first look:"}
    figure.awaits = {"key": pending.key, "label": pending.label}
    return figure


class _CoarseFirst(Plot):
    """While its job runs it has a key of its own, and tells the browser to keep asking (`awaits`)."""

    def key(self, study: Study) -> str:
        key = super().key(study)
        return f"coarse{key[6:]}" if _unfinished(study.only(self.reads)) else key

    def _plain(self, result: Figure | None) -> Any:
        return super()._plain(result) | {"awaits": getattr(result, "awaits", None)}


picture = _CoarseFirst(
    _picture,
    "sweep",
    "Sweep. Click a curve or a point to go there",
    READS,
    Explanation(
        "Only the swept numbers change. When one is the plant's, the controller stays as it is, so the "
        "picture shows how much that controller tolerates. To sweep a PID's own gains, choose a method "
        "“by hand”, which starts from the present ones.\n\n"
        "Each point is judged on its own, on the true plant, with exact dead times and orders. A stable "
        "sliver narrower than a cell can be missed: narrow the range to look closer. Stability and the peak "
        "of $S$ are those of the loop without limits. The IAE covers the whole run and all outputs."
    ),
    on_request=True,
)
picture.on_click = go_to.bind()


@panel("sweep-summary", reads=READS, on_request=True)
def summary(study: Study) -> list[Block]:
    numbers = swept_numbers(study)
    if len(numbers) == 2:
        return _of_map(work.mapped(*_task(study)), study)
    members = _members(study)
    rows = [
        [
            m.value,
            Verdict(WORDS[m.standing], TONES.get(m.standing, "warn")),
            m.iae,
            Button("Use", go_to.bind([m.value])),
        ]
        for m in members
    ]
    problems = dict.fromkeys(member.problem for member in members if member.problem)
    return [Table([numbers[0].label, "Loop", "IAE", ""], rows), *(Verdict(text, "warn") for text in problems)]


def _of_map(found: SweepMap, study: Study) -> list[Block]:
    counts = {WORDS[standing]: int((found.standing == standing).sum()) for standing in Standing}
    told = ", ".join(f"{word.lower()}: {count}" for word, count in counts.items() if count)
    blocks: list[Block] = [Text(f"Of {found.standing.size} points, {told}.")]
    places = zip(swept_numbers(study), (found.x, found.y), strict=True)
    if not all(np.min(values) <= number.value <= np.max(values) for number, values in places):
        blocks.append(Verdict("The present values lie outside the map. Change From or To to see them."))
    return blocks
