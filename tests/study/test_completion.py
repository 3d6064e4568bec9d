"""A link holds every number that decides a curve, and a design stays with the plant that it was made for."""

from dataclasses import replace

import numpy as np
import pytest

from components.simulate import pins, tuning, verdict
from core import InputError
from core.evaluation import evaluate
from core.methods import METHODS
from core.study import Plant, Study, completed, design, from_link, plan, to_link
from core.study.automatic import Automatic
from core.study.steps import at_step, settings_of
from pages import all_pages

PLANT = "[2*exp(-s)/(6*s^0.9+1), -0.8*exp(-2*s)/(8*s+1); 0.9*exp(-3*s)/(5*s+1), -2.3*exp(-s)/(5*s+1)]"
VIEWS = {view.name: view for page in all_pages() for view in page.views}
DESIGNING = [key for key in METHODS if key != "best"]


def study_of(method, text=PLANT):
    return completed(Study(plant=Plant(text=text)).changed({"control.method": method}))


def evaluated(study):
    return evaluate(study.plant.model, study.structure, study.control, study.scenario)


def forget():
    for cached in (design.design, design.new_tuning, design._derived, plan.new_plan, evaluate):
        cached.cache_clear()


@pytest.mark.parametrize("method", DESIGNING)
def test_a_link_draws_without_any_rule_for_a_default(method, monkeypatch):
    study = pins.pin(study_of(method), None)
    study = study.changed({"guide.steps": [{"settings": settings_of(study)}]})
    link, expected = to_link(study), evaluated(study).run

    def never(*arguments):
        raise AssertionError("A default was worked out again.")

    forget()
    monkeypatch.setitem(
        METHODS, method, replace(METHODS[method], start=never, derive=METHODS[method].derive and never)
    )
    monkeypatch.setattr(plan, "starting_pids", never)
    for section in Automatic.__subclasses__():
        monkeypatch.setattr(section, "RULES", dict.fromkeys(section.RULES, never))
    for opened in (completed(from_link(link)), completed(at_step(from_link(link), 0))):
        run = evaluated(opened).run
        np.testing.assert_array_equal(np.hstack([run.y, run.u]), np.hstack([expected.y, expected.u]))
        assert all(VIEWS[name](opened).data for name in ("step", "closed-loop", "mu", "rga"))


@pytest.mark.parametrize("method", DESIGNING)
def test_editing_the_plant_retunes_nothing_until_asked(method):
    study = pins.pin(study_of(method), None)
    edited = completed(study.changed({"plant.text": PLANT.replace("exp(-s)", "exp(-1.5*s)")}))
    before, after = evaluated(study), evaluated(edited)
    assert (after.design.controller, after.schedule) == (before.design.controller, before.schedule)
    assert after.assessment.peak_S != before.assessment.peak_S
    assert verdict.outdated(edited) and not verdict.outdated(study)

    retuned = tuning.retune(edited, None)
    fresh = evaluated(study_of(method, edited.plant.text))
    assert (evaluated(retuned).design.controller, evaluated(retuned).schedule) == (
        fresh.design.controller,
        fresh.schedule,
    )
    assert not verdict.outdated(retuned)
    assert evaluated(completed(pins.restore(retuned, None, 0))).design.controller == before.design.controller


@pytest.mark.parametrize("method", ["optimised", "simc", "amigo", "ziegler-nichols", "blt", "imc-pid"])
@pytest.mark.parametrize("by_hand", ["pid", "fopid"])
def test_by_hand_takes_over_the_gains(method, by_hand):
    study = study_of(method)
    before, after = (evaluated(s).design for s in (study, completed(tuning.choose_method(study, by_hand))))
    assert after.method == by_hand and (after.controller, after.reference) == (
        before.controller,
        before.reference,
    )


def test_a_damaged_stored_design_is_named_and_can_be_reset():
    study = study_of("pid").changed({"control.tuning.start": []})
    with pytest.raises(InputError, match="damaged"):
        evaluated(study)
    assert evaluated(completed(tuning.reset(study, None))).run.stable
