"""Sweeps agree with closed forms, and with the page's own evaluation of each point."""

import math

import numpy as np
import pytest

import core
from core.evaluation import evaluate
from core.evaluation.quick_count import QuickCount
from core.evaluation.sweep_axes import SweepAxis, sweep_axes
from core.evaluation.sweeps import STANDINGS, Standing, family, first_look, sweep_map
from core.evaluation.variants import essentials
from core.simulation import Loop
from core.stability import Stability
from core.study import Plant, Study, completed
from core.study.numbers import moved

FOPDT = "K = 2; T = 5; L = 1\nK*exp(-L*s)/(T*s + 1)"


def study_of(text, method="pid", **changes):
    study = Study() if text is None else Study(plant=Plant(text=text))
    return completed(
        study.changed({"control.method": method} | {k.replace("__", "."): v for k, v in changes.items()})
    )


def on_the_page(study, *moves):
    for key, value in moves:
        study = completed(moved(study, key, float(value)))
    return evaluate(study.plant.model, study.structure, study.control, study.scenario)


def small_axes(study, first, second, count=4):
    axes = sweep_axes(study.changed({"whatif.first.key": first, "whatif.second.key": second}))
    return [SweepAxis(axis.key, axis.low, axis.high, count, axis.log) for axis in axes]


def test_the_border_of_an_integrator_with_dead_time_is_k_l_equal_to_half_pi():
    study = study_of("K = 1; L = 1; K*exp(-L*s)/s", "typed")
    study = study.changed({"control": study.control.set("controller", 0, "1")})
    found = sweep_map(
        essentials(study), SweepAxis("named.K", 0.1, 10, 15, True), SweepAxis("named.L", 0, 3, 15)
    )
    assert np.array_equal(found.standing == Standing.STABLE, np.outer(found.y, found.x) < math.pi / 2)
    assert set(found.standing.ravel()) == {Standing.STABLE, Standing.UNSTABLE}


@pytest.mark.parametrize(
    ("text", "method", "changes", "first", "second"),
    [
        (None, "fopid", {}, "knob.kp.0", "knob.ti.0"),
        (None, "fopid", {"structure__decoupler": "inverted"}, "knob.lam.1", "element.0.1.dead_time"),
        (
            None,
            "pid",
            {"structure__decoupler": "simplified", "scenario__opposed": True},
            "error.gains",
            "knob.kp.1",
        ),
        (None, "pid", {}, "element.0.0.order", "element.0.0.gain"),
        (FOPDT, "simc", {}, "named.L", "knob.ratio.0"),
        (FOPDT, "optimised", {}, "knob.robustness", "error.delays"),
        ("K = 1e-6; L = 300; K*exp(-L*s)/(s*(1e4*s + 1))", "pid", {}, "named.K", "named.L"),
        ("p = 1; L = 0.2; exp(-L*s)/(s - p)", "pid", {}, "named.p", "named.L"),
    ],
)
def test_a_map_says_what_the_page_says_at_each_point(text, method, changes, first, second):
    study = study_of(text, method, **changes)
    x, y = small_axes(study, first, second)
    found = sweep_map(essentials(study, ((x.key, x.low), (y.key, y.low))), x, y, "peak")
    assert (found.standing == Standing.STABLE).any()
    for i, j in np.ndindex(found.standing.shape):
        page = on_the_page(study, (first, found.x[j]), (second, found.y[i]))
        assert found.standing[i, j] == STANDINGS[page.loop.stability.stable]
        expected = page.assessment.peak_S if page.loop.stability.stable else math.nan
        assert found.figure[i, j] == pytest.approx(expected, rel=1e-6, nan_ok=True)


def random_loop(rng):
    size, time, unit = rng.integers(1, 4), 10 ** rng.uniform(-3, 4), 10 ** rng.uniform(-5, 5)

    def element(diagonal):
        gain, order = unit * (1 if diagonal else rng.uniform(-1, 1)), rng.choice([1, rng.uniform(0.3, 1.7)])
        lag = f"(({time * 10 ** rng.uniform(-1, 2)}*s)^{order} + 1)"
        other = rng.choice(
            ["", "", f"/({10 * time}*s)", f"*({time * rng.uniform(-2, 2)}*s + 1)/({time}*s + 1)"]
        )
        return f"({gain})*exp(-{time * rng.choice([0, rng.uniform(0.1, 3)])}*s)/{lag}{other}"

    def pid(diagonal):
        gain = rng.choice([1, 1, 1, -1]) * 10 ** rng.uniform(-2, 1.3) / unit
        integral = f"1/({time * 10 ** rng.uniform(0, 2)}*s)^{rng.choice([1, rng.uniform(0.1, 1.9)])}"
        return (
            f"({gain})*(1 + {integral} + {time * rng.uniform(0, 2)}*s/({time / 10}*s + 1))" * diagonal or "0"
        )

    texts = (
        ";".join(",".join(make(i == j) for j in range(size)) for i in range(size)) for make in (element, pid)
    )
    return Loop(*(core.parse(f"[{text}]") for text in texts))


@pytest.mark.slow
def test_the_quick_count_never_contradicts_the_engine_and_mostly_answers():
    rng, quick = np.random.default_rng(7), QuickCount()
    verdicts = [(quick.is_stable(loop), loop) for loop in (random_loop(rng) for _ in range(150))]
    answered = [(stable, loop) for stable, loop in verdicts if stable is not None]
    assert [stable for stable, _ in answered] == [loop.stability.stable for _, loop in answered]
    assert min(sum(stable is kind for stable, _ in answered) for kind in (True, False)) > 20


@pytest.mark.parametrize("limits", [{}, {"scenario__actuators": [{"low": -0.2, "high": 0.7}]}])
def test_a_family_has_the_curves_and_the_iae_of_the_page(limits):
    study = study_of(FOPDT, **limits)
    members = family(essentials(study), SweepAxis("named.L", -1, 5, 7))
    assert members[0].standing == Standing.REFUSED and "time lead" in members[0].problem
    assert members[-1].standing == Standing.UNSTABLE and math.isnan(members[-1].iae)
    page = on_the_page(study, ("named.L", 1))
    assert members[2].y == pytest.approx(page.run.y, abs=2e-4)
    assert members[2].iae == pytest.approx(page.metrics.iae.sum(), rel=1e-3)
    x, y = SweepAxis("named.L", 1, 1.1, 2), SweepAxis("named.K", 2, 2.1, 2)
    assert sweep_map(essentials(study), x, y, "iae").figure[0, 0] == pytest.approx(members[2].iae)


def test_a_loop_that_the_engine_cannot_judge_is_not_guessed(monkeypatch):
    monkeypatch.setattr("core.simulation.loop.loop_stability", lambda *_: Stability(None, "unsure"))
    study = study_of("p = 1; L = 0.2; exp(-L*s)/(s - p)", "typed")
    study = study.changed({"control": study.control.set("controller", 0, "2")})
    found = sweep_map(essentials(study), *small_axes(study, "named.p", "named.L", 2), "peak")
    assert (found.standing == Standing.UNKNOWN).all() and np.isnan(found.figure).all()


def test_going_to_a_point_leaves_the_sweep_as_it_is():
    study = study_of(
        None, whatif__first={"key": "knob.kp.0"}, whatif__second={"key": "element.1.0.dead_time"}
    )
    there = completed(moved(moved(study, "element.1.0.dead_time", 2.5), "knob.kp.0", 0.3))
    corner = tuple((axis.key, axis.low) for axis in sweep_axes(study))
    assert sweep_axes(there) == sweep_axes(study) and essentials(there, corner) == essentials(study, corner)
    assert first_look(essentials(study), *sweep_axes(study), "stability", 60).standing.shape == (10, 10)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"whatif__first": {"key": "named.K", "low": 3, "high": 3}}, "must end above"),
        ({"whatif__first": {"key": "named.K"}, "scenario__true_plant": "1/(s+1)"}, "second model"),
    ],
)
def test_a_sweep_that_would_show_nothing_is_refused(changes, said):
    with pytest.raises(core.InputError, match=said):
        sweep_axes(study_of(FOPDT, **changes))


def test_a_first_look_that_runs_out_of_time_shows_nothing_rather_than_doubts():
    study = study_of(FOPDT)
    assert first_look(essentials(study), *small_axes(study, "named.K", "named.L"), "iae", 0.0) is None


def test_close_values_stay_apart():
    values = SweepAxis("named.K", 1000, 1000.001, 30).values
    assert (np.diff(values) > 0).all() and values == pytest.approx(np.linspace(1000, 1000.001, 30), abs=4e-6)
