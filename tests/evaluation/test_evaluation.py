import numpy as np
import pytest

from components.simulate import conditions, margins, pins, response, robustness, verdict
from core import InputError, closed_loop, parse
from core.evaluation import evaluate, schedule, true_plant
from core.models.catalogue import CATALOGUE
from core.study import Plant, Study, from_link, to_link
from pages.simulate import page

SHAPES = [
    "exp(-s)/s",
    "1/(s-1)",
    "2",
    "[1/(s+1), 2/(3s+1)]",
    "[1/(s+1); 2/(3s+1)]",
    "1e9*exp(-1000s)/(s+1)",
    "1e-9/(s^1.98+1)",
    "1/(s^0.02+1)",
    "[2 .3 .2 .1; .1 2 .3 .2; .2 .1 2 .3; .3 .2 .1 2]*exp(-s)/(5s^0.8+1)",
]


def study_of(text, **changes):
    return Study(plant=Plant(text=text)).changed({k.replace("__", "."): v for k, v in changes.items()})


def typed(plant, controller, **changes):
    study = study_of(plant, control__method="typed-matrix", **changes)
    return study.changed({"control": study.control.set("controller", None, controller)})


def in_turn(time):
    return [{"channel": 0}, {"channel": 1, "time": time}]


def trial_of(study):
    return evaluate(study.plant.model, study.structure, study.control, study.scenario)


@pytest.mark.parametrize("text", [entry.text for entry in CATALOGUE.values()] + SHAPES, ids=lambda t: t[:24])
def test_every_view_draws_on_any_plant(text):
    study = pins.pin(study_of(text), None)
    for view in page.views:
        assert view.on_request or view.content(study)


@pytest.mark.parametrize("text", ["0", "[1/(s+1), 1/(s+1); 1/(s+1), 1/(s+1)]"])
def test_a_singular_plant_is_not_tuned_but_every_view_draws_by_hand(text):
    with pytest.raises(InputError, match="gain is singular"):
        response.curves(study_of(text))
    study = pins.pin(study_of(text, control__method="pid"), None)
    for view in page.views:
        assert view.on_request or view.content(study)


def test_the_time_axis_holds_still_while_tuning():
    study = Study()
    moved = study.changed({"control": study.control.set("ti", 0, 500.0), "structure.decoupler": "static"})
    assert trial_of(moved).run.t[-1] == trial_of(study).run.t[-1]
    thirds = schedule(study.plant.model, study.scenario.changed({"horizon": 90}))
    found = [(change.signal, change.channel, change.time) for change in thirds.changes]
    assert found == [("setpoint", 0, 0), ("setpoint", 1, 30), ("load", 0, 60)]


def test_the_true_plant_differs_as_asked():
    error = {"gains": 30, "time_constants": 50, "delays": -50}
    study = study_of("[2*exp(-s)/(4s+1), 1/(2s+1); 0, 1/(s+1)]", scenario__error=error)
    expected = parse("[2.6*exp(-0.5s)/(6s+1), 1.3/(3s+1); 0, 1.3/(1.5s+1)]")
    np.testing.assert_allclose(true_plant(study.plant.model, study.scenario)([1j]), expected([1j]))
    opposed = study.scenario.changed({"opposed": True})
    np.testing.assert_allclose(true_plant(study.plant.model, opposed).gain(), [[2.6, 0.7], [0, 1.3]])
    with pytest.raises(InputError, match="same size"):
        true_plant(study.plant.model, study.scenario.changed({"true_plant": "1/(s+1)"}))


def test_the_controller_is_designed_for_the_model_and_judged_on_the_true_plant():
    study = typed("exp(-s)/(s+1)", "2")
    assert verdict.verdict(study)[0].text.startswith("Stable, but fragile")
    worse = study.changed({"scenario.error.gains": 20})
    assert verdict.verdict(worse)[0].text.startswith("Unstable on the true plant")


def test_limits_are_taken_around_the_operating_point():
    heater = {"start": 30, "low": 0, "high": 30.5}
    study = typed(
        "1/(s+1)", "1+1/s", scenario__actuators=[heater], scenario__horizon=10, scenario__changes=[{}]
    )
    run = trial_of(study).run
    np.testing.assert_allclose(run.y[:, 0], -0.5 * np.expm1(-run.t), atol=1e-4)
    assert "it needs u1 at 31, above its limit of 30.5" in verdict.verdict(study)[0].text
    assert response.curves(study).data[-1]["y"][[0, -1]].tolist() == [30, 30.5]
    with pytest.raises(InputError, match="no room between"):
        trial_of(study.changed({"scenario.actuators.0.start": 31})).run  # noqa: B018


def test_a_runaway_is_drawn_until_it_is_plain_whichever_step_starts_it():
    study = typed(
        "[1/(s+1), 0; 0, 1/(s-1)]",
        "[1, 0; 0, 0.5]",
        scenario__horizon=10_000,
        scenario__changes=in_turn(5000),
    )
    run = trial_of(study).run
    assert 5000 < run.t[-1] < 5050
    assert run.y[-1] == pytest.approx([0.5, np.expm1((run.t[-1] - 5000) / 2)], rel=1e-4)


def test_a_plant_that_escapes_its_limits_is_drawn_escaping():
    study = typed(
        "1/(s-1)", "3+1/s", scenario__horizon=1000, scenario__actuators=[{"low": -0.5, "high": 0.5}]
    )
    assert 10 < trial_of(study).run.y[-1, 0] < 1e4
    assert "it needs u1 at -1, below its limit of -0.5" in verdict.verdict(study)[0].text
    within_reach = study.changed({"scenario.changes": [{"size": 0.1}, {"signal": "load", "time": 50}]})
    assert "ends with u1 on a limit" in verdict.verdict(within_reach)[0].text


def test_interaction_leaves_out_what_remains_of_a_loops_own_error():
    study = Study().changed({"structure.decoupler": "simplified", "scenario.horizon": 20})
    assert trial_of(study).interaction == pytest.approx([0, 0], abs=1e-6)
    coupled = trial_of(study.changed({"structure.decoupler": "none"}))
    loop = coupled.loop
    alone = closed_loop(loop.plant, loop.controller, coupled.run.t, [(0, 0, 1)], reference=loop.reference)
    assert coupled.interaction[1] == pytest.approx(np.abs(alone.y[:, 1]).max(), abs=1e-5)


def test_a_limit_that_spoils_the_decoupling_is_told_and_counted():
    heaters = [{"low": 0}, {"low": 0}]
    plant = "[2, 1; 1, 2]*exp(-s)/(5s+1)"
    study = study_of(plant, structure__decoupler="simplified", scenario__actuators=heaters)
    study = study.changed({"scenario.changes": in_turn(40), "scenario.horizon": 80})
    first = trial_of(study).run.y[:1500, 0].max()
    assert trial_of(study).interaction[1] == pytest.approx(first / 2, abs=1e-3)  # g21/g11: u2 cannot fall
    assert "u2 is on a limit for 50% of the run" in verdict.verdict(study)[0].text
    assert "it needs u2 at -0.333, below its limit of 0" in verdict.findings(study)[0].text


@pytest.mark.parametrize("plant", ["1/s", "1/(s-1)", "exp(-s)/(4s^0.8+1)"])
def test_the_default_run_is_long_enough_to_settle(plant):
    assert trial_of(study_of(plant)).metrics.steps[0].settling_time is not None


def test_mu_of_a_first_order_loop():
    study = typed("1/(s+1)", "(s+1)/s", bench__weight="3s/(s+1)")  # |W T| = 3 w / (1 + w^2)
    assert "μΔ peaks at 1.5 " in robustness.verdict(study)[0].text
    assert robustness.verdict(study)[0].tone == "warn"
    assert margins.table(study)[0].rows[0][1:] == pytest.approx([np.inf, None, 90, 1, np.pi / 2])


def test_pins_keep_their_design_and_travel_in_the_link():
    first = Study()
    study = pins.pin(first, None)
    study = study.changed({"control": study.control.set("kp", 0, 0.01), "structure.decoupler": "static"})
    study = from_link(to_link(study))
    current, pinned = response.comparison(study)[0].rows
    assert pinned[2] == pytest.approx(trial_of(first).metrics.iae.sum()) != current[2]
    assert trial_of(pins.restore(study, None, 0)).design.controller == trial_of(first).design.controller
    for _ in range(3):
        study = pins.pin(study, None)
    with pytest.raises(InputError, match="At most 4"):
        pins.pin(study, None)


def test_editing_a_change_keeps_the_others():
    study = conditions.set_change(
        study_of("[1, 0; 0, 1]/(s+1)", scenario__horizon=40, scenario__changes=in_turn(20)),
        "sine",
        1,
        "shape",
    )
    study = conditions.add_change(study, None)
    found = [(c.signal, c.shape, c.time) for c in study.scenario.changes]
    assert found == [("setpoint", "step", 0), ("setpoint", "sine", 20), ("load", "step", 30)]
    smaller = study.changed({"plant": Plant(text="1/(s+1)")})
    assert [change.channel for change in smaller.scenario.changes] == [0, 0]


def test_interaction_scales_with_a_tiny_set_point():
    unit, tiny = (trial_of(Study().changed({"scenario.changes": [{"size": size}]})) for size in (1, 1e-7))
    assert unit.interaction[1] > 0.05
    assert tiny.interaction[1] == pytest.approx(1e-7 * unit.interaction[1], rel=1e-4, abs=0)
    assert response.performance(Study().changed({"scenario.changes": [{"size": 1e-7}]}))[0].rows[1][-1] > 0


def test_an_unstable_decoupler_with_limits_is_drawn_within_the_plants_reach():
    changes = {"structure.decoupler": "inverted", "scenario.actuators": [{"low": -1, "high": 1}] * 2}
    made = trial_of(
        Study(plant=Plant.of(CATALOGUE["quadruple-tank"])).changed(changes | {"control.method": "pid"})
    )
    assert made.run.stable is False and made.run.error < 1e-2
    assert (np.abs(made.run.y).max(axis=0) <= np.abs(made.loop.plant.gain()).sum(axis=1)).all()
    assert np.abs(made.run.u[-1]).tolist() == [1, 1]
