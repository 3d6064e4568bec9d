"""The search for the best design."""

import numpy as np
import pytest

from core import InputError, closed_loop, optimize, parse
from core.evaluation.search import needs_search, search_best
from core.models import at_zero, relative_order
from core.robustness import peaks
from core.robustness.assessment import assess
from core.robustness.model_errors import ModelError
from core.stability import loop_stability
from core.study import Plant, Study, from_link, to_link
from core.study.control import Control
from core.study.design import design
from core.study.structure import Structure
from core.tuning import sampling
from core.tuning.search.family import NAMES, RHO, Parameters
from core.tuning.search.optimize import best_design
from core.tuning.search.peak_limits import PeakLimits
from core.tuning.search.slopes import linearised
from core.tuning.search.surrogate import SearchTask, Surrogate
from core.tuning.search.units import SearchUnits
from tests.reference import cases

from .cases import PUBLISHED, THREE_BY_THREE, dense_peaks, designed, plant, scenario_iae


def assert_admissible(model, controller, limits):
    assert (dense_peaks(model, controller) <= limits).all()
    assert loop_stability(model, controller).stable
    assert all(relative_order(entry) >= 0 and entry.delay >= 0 for entry in controller.entries)
    assert all(min(at_zero(entry).order for entry in column) == -1 for column in controller.transpose().rows)


def total_iae(model, controller, end):
    t = np.linspace(0, end, 4001)
    runs = [closed_loop(model, controller, t, [(loop, 0, 1)]) for loop in range(model.shape[0])]
    return sum(np.trapezoid(np.abs(run.r - run.y).sum(axis=1), t) for run in runs)


def load_iae(model, controller, end):
    t = np.linspace(0, end, 4001)
    runs = [closed_loop(model, controller, t, [], loads=[(k, 0, 1)]) for k in range(model.shape[1])]
    return sum(np.trapezoid(np.abs(run.y).sum(axis=1), t) for run in runs)


@pytest.mark.parametrize("name", PUBLISHED)
@pytest.mark.slow
def test_it_beats_the_published_designs_by_15_per_cent_within_their_peaks(name):
    case = PUBLISHED[name]
    model, limits = parse(case["plant"]), {key: case[key] for key in ("peak_S", "peak_WT", "peak_CS")}
    controller = parse(optimize(model, **limits).controller.text())
    assert_admissible(model, controller, list(limits.values()))
    assert scenario_iae(case, controller) < 0.85 * case["iae"]


@pytest.mark.parametrize(
    ("text", "end"),
    [
        ("p2", 200),
        ("(1-2*s)/(s+1)^3", 300),
        ("exp(-0.4*s)/(s-1)", 60),
        ("exp(-0.5*s)/s^2", 400),
        ("1e6*exp(-300*s)/(1e4*s+1)", 8e4),
        ("quadruple-tank", 2000),
        (THREE_BY_THREE, 300),
    ],
    ids=lambda value: str(value)[:24],
)
@pytest.mark.slow
def test_it_beats_the_hand_start_within_that_tunings_peaks(text, end):
    model, start = plant(text), designed(text, "pid").controller
    limits = dense_peaks(model, start)
    found = optimize(model, *limits)
    assert_admissible(model, found.controller, limits)
    reached = total_iae(model, found.controller, end)
    assert reached < total_iae(model, start, end)
    assert found.iae == pytest.approx(reached, rel=0.05)


def test_it_cannot_beat_the_dead_time_and_comes_close_given_room():
    found = optimize(parse("exp(-2*s)/(5*s+1)"), 3, 3, 100)
    assert 2 < total_iae(parse("exp(-2*s)/(5*s+1)"), found.controller, 60) < 2.3


@pytest.mark.slow
def test_a_limit_below_one_holds_in_the_band_only():
    model, limits = parse("1.2/(2*s^0.5+1)"), (0.96, 0.34, 2.7)
    assert_admissible(model, optimize(model, *limits).controller, limits)


@pytest.mark.slow
def test_it_is_seeded_and_reports_progress():
    seen = []
    first = optimize(plant("p2"), progress=lambda fraction, text: seen.append(fraction))
    assert first.controller == optimize(plant("p2")).controller
    assert repr(first).startswith(f"Optimum: {first.structure}") and "good" in repr(first)
    assert seen == sorted(seen) and seen[0] == 0 and seen[-1] == 1


@pytest.mark.parametrize(
    ("text", "limits", "message"),
    [
        ("extruder", (0.8, 0.4, 5), "The closest had"),
        ("exp(-0.4*s)/(s-1)", (1.2, 1, 30), "The closest had"),
        ("wood-berry", (1.5, 0.1, 1), "W T is 0.2 at steady state"),
        ("wood-berry", (1.5, 0.4, 0.1), "C S is 0.246 at steady state"),
        ("wood-berry", (np.nan, 0.4, 1), "peak_S must be a positive number"),
        ("wood-berry", (1.5, 0.4, "1"), "peak_CS must be a positive number"),
        ("s/(s+1)^2", (2, 1, 10), "singular"),
        ("[1/(s+1); 2/(s+3)]", (2, 1, 10), "Leave out an output"),
        ("exp(-3*s)/(s-1)", (2, 1, 10), "nowhere to start"),
    ],
)
@pytest.mark.slow
def test_limits_that_cannot_be_met_are_refused(text, limits, message):
    with pytest.raises(InputError, match=message):
        optimize(plant(text), *limits)


@pytest.mark.slow
def test_more_robustness_costs_error_and_lowers_the_peaks():
    model = plant("p2")
    found = [best_design(model, robustness, "setpoint") for robustness in (0.0, 0.5, 1.0)]
    for best in found:
        verdict = assess(model, best.controller)
        assert verdict.level == "good"
        assert verdict.peak_S <= best.limits.S and verdict.worst_peak_S <= best.limits.worst_S
    errors = [total_iae(model, best.controller, 200) for best in found]
    assert errors == sorted(errors)
    assert (
        np.diff([(best.limits.S, best.limits.worst_S, best.limits.CS) for best in found], axis=0) < 0
    ).all()


def reference(form):
    return [case for case in cases("tuning") if form in case["form"]]


@pytest.mark.parametrize("case", reference("SIMC"), ids=lambda case: case["plant"])
@pytest.mark.slow
def test_without_limits_it_is_good_and_rejects_loads_better_than_simc(case):
    model = parse(case["plant"])
    controller = optimize(model).controller
    assert assess(model, controller).level == "good"
    assert load_iae(model, controller, case["end"]) < case["load_iae"]


@pytest.mark.slow
def test_without_limits_it_bears_input_errors_on_the_lv_column():
    (case,) = reference("Skogestad")
    model = parse(case["plant"])
    controller = optimize(model).controller
    assert assess(model, controller).level == "good"
    for gains in ((1.2, 0.8), (0.8, 1.2)):
        assert peaks(ModelError(gains).applied_to(model), controller).S < 3
    assert load_iae(model, controller, case["end"]) < case["load_iae"]


@pytest.mark.slow
def test_with_a_load_goal_it_beats_the_published_pid_matrix_at_its_peaks():
    (case,) = reference("Boyd")
    model = parse(case["plant"])
    controller = optimize(model, peak_S=case["peak_S"], peak_CS=case["peak_CS"], goal="load").controller
    assert_admissible(model, controller, (case["peak_S"], np.inf, case["peak_CS"]))
    assert total_iae(model, controller, case["end"]) < case["setpoint_iae"]
    assert load_iae(model, controller, case["end"]) < case["load_iae"]


@pytest.mark.slow
def test_without_limits_it_finds_the_same_loop_in_other_units():
    first = optimize(parse("[exp(-s)/(5*s^0.9+1), 0.4*exp(-2*s)/(s^2+3*s+1)]"))
    second = optimize(parse("[7e3*exp(-60*s)/(5*(60*s)^0.9+1), 0.028*exp(-120*s)/(3600*s^2+180*s+1)]"))
    s = 1j * np.geomspace(0.01, 10, 9)
    assert second.controller(s / 60) * [[7e3], [0.07]] == pytest.approx(first.controller(s), rel=1e-4)
    assert (second.structure, second.limits) == (first.structure, first.limits)
    assert second.iae == pytest.approx(60 * first.iae)


def test_a_plant_in_the_units_of_the_search_is_the_same_plant():
    model = parse(
        "[(1-2*s)*exp(-sqrt(3*s))/(s*(4*s+2)^1.5), -3*exp(-s)/(5*s+2-exp(-2*s)); 0, 1/(s-1)+exp(-s)]"
    )
    units, s = SearchUnits(7.0, np.array([2.0, 0.1]), np.array([3.0, 50.0])), np.array([0.1j, 1 + 2j])
    assert units.plant(model)(7 * s) == pytest.approx(
        model(s) * units.inputs / units.outputs[:, None], rel=1e-5
    )


@pytest.mark.slow
def test_a_judge_chooses_among_simple_and_detuned_finalists():
    model, t, marks = parse("exp(-s)/(20*s+1)"), np.linspace(0, 150, 601), []

    def limited_iae(controller):
        run = closed_loop(model, controller, t, [(0, 0, 1)], limits=[(0, 1.5)])
        return np.trapezoid(np.abs(run.r - run.y)[:, 0], t)

    def judge(controller):
        marks.append(limited_iae(controller))
        if len(marks) == 2:
            raise InputError("This one cannot be simulated.")
        return marks[-1]

    found = best_design(model, 0.5, "balanced", judge)
    assert found.assessment.level == "good"
    assert limited_iae(found.controller) == dict(found.trials)[found.structure] < 0.9 * marks[0]


@pytest.mark.slow
def test_a_judge_that_refuses_all_leaves_the_choice_to_the_iae():
    def judge(controller):
        raise InputError("No.")

    assert best_design(plant("p2"), judge=judge).controller == best_design(plant("p2")).controller


@pytest.mark.slow
def test_a_slow_loop_beside_a_fast_one_does_not_get_its_noise_gain():
    model = parse("[exp(-s)/s, 0.5*exp(-2*s)/(3*s+1); 0, 2*exp(-0.1*s)/(s+1)]")
    assert assess(model, optimize(model).controller).level == "good"


@pytest.mark.slow
def test_a_given_peak_is_used_even_where_the_loop_then_rings():
    found = optimize(parse("exp(-s)/(s+1)"), peak_S=3)
    assert 2 < found.peaks.S <= 3 and found.assessment.level == "poor"


def test_an_unknown_goal_is_refused():
    for limits in ((), (2, 1, 10)):
        with pytest.raises(InputError, match="goal must be one of"):
            optimize(plant("p2"), *limits, goal="fast")


@pytest.mark.slow
def test_the_stored_design_reopens_from_a_link_and_can_be_edited():
    model, empty = plant("p1"), Control(method="best")
    assert needs_search(model, empty)
    with pytest.raises(InputError, match="not been searched"):
        design(model, Structure(), empty)
    study = Study(plant=Plant(text=model.text()), control=empty.with_best(search_best(model, 0.5)))
    stored = from_link(to_link(study)).control
    found = design(model, Structure(), stored)
    assert not needs_search(model, stored) and not found.warnings
    assert assess(model, found.controller).level == "good"
    assert needs_search(model, stored.set("robustness", None, 0.7))

    gain = next(knob for knob in found.knobs if knob.key == "ki_1")
    edited = design(model, Structure(), stored.set("ki_1", 0, 2 * gain.value))
    assert at_zero(edited.controller[0, 0]).coefficient == pytest.approx(2 * gain.value)
    assert "edited" in edited.warnings[0]
    assert design(model * 2, Structure(), stored).outdated and not found.outdated
    assert stored.resized(2, 2).best is None


def test_the_step_map_matches_a_closed_form():
    omega, t = np.geomspace(1e-4, 1e4, 1200), np.linspace(0.1, 20, 50)
    response = sampling.step_map(omega, t) @ (1 / (2j * omega + 1)).real
    assert response == pytest.approx(1 - np.exp(-t / 2), abs=1e-4)


@pytest.mark.parametrize("text", ["wood-berry", "[exp(-s)/s, 0.5/(s+2), 1/(s+1); 0.3/s, -1/(s+1), 0]"])
def test_the_surrogate_is_the_controller_and_its_slopes_are_right(text):
    model = plant(text)
    values = np.random.default_rng(0).uniform(0.2, 0.7, (len(NAMES), *model.shape[::-1]))
    free = np.ones(values.shape, dtype=bool)
    free[RHO:, 1:] = False
    surrogate = Surrogate(SearchTask(model, PeakLimits(1.5, 0.4, 1.0, worst_S=2.0), 0.5), 5.0)
    surrogate = surrogate.watching(ModelError((1.2, 0.8, 1.2)[: model.shape[1]], 1.2))
    s = 1j * np.geomspace(0.01, 10, 7)
    assert Parameters(values).in_units(5.0).controller()(s) == pytest.approx(
        Parameters(values).response(5 * s)
    )

    at = surrogate.sample(Parameters(values))
    slopes = linearised(surrogate, at, free, (at.ratios > 0.01) & (surrogate.omega < 50)[:, None])
    direction = np.random.default_rng(1).normal(size=values.shape) * free
    above, below = (surrogate.sample(Parameters(values + h * direction)) for h in (1e-7, -1e-7))
    for predicted, change in (
        (slopes.errors, (above.errors - below.errors).ravel()),
        (slopes.ratios, (above.ratios - below.ratios)[slopes.where]),
    ):
        assert predicted @ direction[free] == pytest.approx(change / 2e-7, rel=1e-2, abs=2e-2)
