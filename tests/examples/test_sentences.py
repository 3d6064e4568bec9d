"""Every lesson says what its steps show, and every goal can be met."""

import re

import numpy as np
import pytest

from components.home import goal
from core.evaluation.goals import attained
from core.examples import EXAMPLES
from core.study.design import knobs
from core.study.steps import at_step

from .claims import CLAIMS, loop
from .lessons import STEPS, lesson

NAMES = re.compile(r"\b(step|figure|loop|pump) \d|[A-Zλ]\d+", re.IGNORECASE)
# A setting that meets each goal: the lesson, its step, and (knob, loop, value).
SOLUTIONS = {
    ("order", 4): [("kp", 0, 4.0), ("ti", 0, 8.0)],
    ("extruder", 4): [("ratio", 0, 1.7)],
    ("aerothermic", 5): [("beta", 1, 1.5)],
    ("tank-loads", 4): [("robustness", None, 1.0)],
    ("lv-column", 4): [("kp", 0, 6.0), ("kp", 1, 6.0)],
}


@pytest.mark.parametrize(("key", "number"), STEPS)
def test_a_step_says_what_it_shows(key, number):
    study = at_step(lesson(key), number - 1)
    claimed = CLAIMS[key, number](study)
    truths = [claim for claim in claimed if isinstance(claim, bool | np.bool_)]
    values = [claim for claim in claimed if not isinstance(claim, bool | np.bool_)]
    written = re.findall(r"−?\d+(?:\.\d+)?", NAMES.sub("", study.guide.step.text))
    rounded = [
        f"{v:.{len(w.partition('.')[2])}f}".replace("-", "−") for v, w in zip(values, written, strict=True)
    ]
    assert (rounded, all(truths)) == (written, True), claimed


@pytest.mark.parametrize("key", EXAMPLES)
def test_every_setting_of_a_lesson_is_a_knob_of_its_method(key):
    for k in range(len(lesson(key).guide.steps)):
        study = at_step(lesson(key), k)
        for design in (study, *study.bench.pins):
            offered = knobs(study.plant.model, design.structure, design.control)
            assert set(design.control.values()) <= {(knob.key, knob.loop) for knob in offered}


def test_every_goal_has_a_solution():
    assert {(key, k) for key, k in STEPS if EXAMPLES[key].stops[k - 1].goal} == set(SOLUTIONS)


@pytest.mark.parametrize(("key", "number"), SOLUTIONS)
def test_a_goal_starts_unmet_and_can_be_met_on_its_sliders(key, number):
    study = at_step(lesson(key), number - 1)
    assert not all(part.met for part in attained(study.guide.step.goal, loop(study)))
    offered = {(knob.key, knob.loop): knob for knob in loop(study).design.knobs}
    for name, at, value in SOLUTIONS[key, number]:
        assert offered[name, at].low <= value <= offered[name, at].high
        study = study.changed({"control": study.control.set(name, at, value)})
    assert goal.goal(study)[0].text.startswith("Goal met")
