"""Writing a lesson, receiving it, its predictions and goals, its pictures, and the glossary."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from components.blocks import Table, Text, to_html
from components.glossary import TERMS
from components.home import editor, goal, guide
from core import InputError
from core.evaluation.goals import CRITERIA, attained
from core.examples import EXAMPLES
from core.examples.example import trial_of, tuned, unit_steps
from core.study import Plant, Study
from core.study.guide import Targets
from core.study.steps import as_received, at_step
from docs.make import lesson_pictures

from .lessons import lesson


def test_a_step_puts_its_settings_back_but_not_the_words():
    study = editor.add(Study().changed({"structure.decoupler": "static"}), None)
    study = editor.add(study.changed({"structure.decoupler": "ideal", "title": "Later"}), None)
    first = guide.go(study, None, 0).study
    assert (first.structure.decoupler, first.title, first.guide.current) == ("static", "Later", 0)
    assert at_step(editor.store(study, False, 0), 0).structure.decoupler == "ideal"
    assert editor.remove(study, None, 1).guide.current == 0


@pytest.mark.parametrize(
    "settings", ["{", "[1]", "[" * 5000, '{"plant": {"text": "1/"}}', '{"x": 1}', '{"": 1}']
)
def test_damaged_settings_are_refused(settings):
    with pytest.raises(InputError):
        at_step(Study().changed({"guide.steps": [{"settings": settings}]}), 0)


def authored():
    study = lesson("order").changed({"guide": {}})
    for path, text in (("/decouple", "1/(s+1)"), ("/simulate", "2/(s+1)"), ("/export", "3/(s+1)")):
        screen = editor.Screen.read({"path": path, "look": {"tabs": [text]}})
        study = editor.add(study.changed({"plant.text": text}), screen)
    return study


def test_steps_are_moved_and_removed_without_losing_the_place():
    moved = editor.move_up(authored(), None, 2).guide
    assert [step.page for step in moved.steps] == ["/decouple", "/export", "/simulate"]
    assert (moved.step.page, moved.step.look.tabs) == ("/export", ("3/(s+1)",))
    assert editor.remove(authored(), None, 0).guide.step.page == "/export"


def test_a_link_opens_on_step_1_unless_it_holds_a_readers_own_work_or_is_old():
    begun = as_received(authored().changed({"plant.text": "9/(s+1)"}), "/model")
    assert (begun.guide.current, begun.guide.role, begun.plant.text) == (0, "reader", "1/(s+1)")
    later = at_step(lesson("order"), 3)
    assert as_received(later, "/simulate") == as_received(later, "/") == lesson("order")
    assert as_received(later, "/export") is None
    assert as_received(later.changed({"control": later.control.set("kp", 0, 1.0)}), "/simulate") is None
    assert as_received(later.changed({"guide.role": None}), "/simulate") is None


def test_a_prediction_hides_the_text_until_it_is_made_and_is_asked_again():
    study = at_step(lesson("order"), 1)
    assert "57 %" not in to_html(guide.steps(study))
    for choice, reply in (
        (1, "Right: "),
        (0, "Not “Settled as well”, but"),
        (-1, '"-1">At α'),
        (4, '"-1">At α'),
    ):
        shown = to_html(guide.steps(guide.guess(study, choice)))
        assert reply in shown and "57 %" in shown
    assert at_step(guide.guess(study, 1), 1).guide.is_asking


def test_a_goal_is_judged_on_the_closed_forms_of_a_first_order_loop():
    made = trial_of(
        Plant(text="1/(s+1)"), unit_steps(20, 0), {"control": tuned("typed", controller=["1+1/s"])}
    )
    found = attained(Targets.read(dict.fromkeys(CRITERIA, 2)), made)  # the loop is 1/s
    assert [part.value for part in found] == pytest.approx([0, np.log(20), 1, 1, 1, 1, 90], abs=0.01)
    assert [part.met for part in found] == [True, False, True, True, True, True, True]


def test_no_goal_is_met_by_an_unstable_loop_or_on_another_plant():
    study = at_step(lesson("order"), 3).changed({"guide.steps.3.goal": {"overshoot": 1e9}})
    assert goal.goal(study)[0].tone == "good"
    assert "First make" in goal.goal(study.changed({"control": study.control.set("kp", 0, 99.0)}))[0].text
    assert "own plant" in goal.goal(study.changed({"scenario.error.delays": -50}))[0].text


@pytest.mark.parametrize("key", EXAMPLES)
def test_the_picture_has_every_curve_of_the_key_plot(key):
    def ends(svg):
        paths = [re.findall(r"[\d.]+", path.get("d")) for path in ElementTree.fromstring(svg)]
        return np.array([path[:2] + path[-2:] for path in paths], float)

    kept = (lesson_pictures.FOLDER / f"{key}.svg").read_text(encoding="utf-8")
    assert len(kept) < 12_000 and len(ends(kept)) > 1
    np.testing.assert_allclose(ends(kept), ends(lesson_pictures.picture(EXAMPLES[key])), atol=1)


def test_no_picture_is_left_over():
    assert {path.stem for path in lesson_pictures.FOLDER.iterdir()} == set(EXAMPLES)


def test_a_term_is_explained_once_in_a_panel_and_text_stays_text():
    shown = to_html(
        [Text("<b>PIDs, PI-101, λ = 5 and the ITAE"), Table(["Peak of S", "ITAE"], [["λ = 0.9", 1]])]
    )
    assert re.findall(r"tabindex=0>(.*?)</abbr>", shown) == ["PID", "ITAE", "Peak of S", "λ"]
    assert "&lt;b&gt;" in shown


def test_every_abbreviation_in_a_lesson_is_in_the_glossary():
    for example in EXAMPLES.values():
        texts = [
            example.subject,
            *example.suggestions,
            *(s.text + " " + s.ask.question for s in example.stops),
        ]
        assert set(re.findall(r"\b[A-Z]{2,}\b", " ".join(texts))) <= set(TERMS)
