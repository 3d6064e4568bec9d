"""What the pages advise: the reference verdicts, no dead ends, and the same in any units."""

import re

import numpy as np
import pytest

from components.blocks import Button, to_html
from components.decouple import advice
from components.decouple import verdicts as open_loop
from components.interaction import controllability, gains
from components.simulate import compare, frontier, robustness, verdict
from core import InputError, parse
from core.evaluation import evaluate
from core.evaluation.search import search_best
from core.methods import METHODS
from core.models import TransferMatrix, lag
from core.simulation import Loop
from core.study import Plant, Study, completed
from core.study.control import Control
from core.study.design import design
from core.study.structure import Structure
from core.tuning.decoupler_choice import tuned_alike
from tests.reference import cases

from .test_evaluation import trial_of, typed

COLUMNS = {case["name"]: case["plant"] for case in cases("columns")}
LV = "[87.8 -86.4; 108.2 -109.6]/(75*s+1)"


def study_of(text, changes=None):
    return completed(Study(plant=Plant(text=text)).changed(changes or {}))


@pytest.mark.parametrize("case", cases("verdicts"), ids=lambda case: case["why"][:30])
def test_the_page_gives_the_reference_verdict_and_offers_the_case_that_fails(case):
    study = typed(case["plant"], case["controller"])
    said, *offers = verdict.verdict(study)
    assert (said.tone == "good") == case["good"]
    assert [offer.label for offer in offers] == ([] if case["good"] else ["Try that case"])
    if offers:
        tried = verdict.try_worst_case(study, None)
        assert re.match(
            "Unstable on the true plant|Stable on the true plant, but it rings",
            verdict.verdict(tried)[0].text,
        )
        assert verdict.verdict(verdict.back_to_model(tried, None))[0] == said


def in_units(numbers, outputs=(1, 1), inputs=(1, 1), time=1):
    """Lags (K, T, order, L), with each signal and the time counted in units that many times smaller."""
    return TransferMatrix(
        [lag(k * outputs[i] / inputs[j], t * time**a, a, d * time) for j, (k, t, a, d) in enumerate(row)]
        for i, row in enumerate(numbers)
    )


def starting_controller(model, method):
    try:
        return design(model, Structure(), Control(method=method)).controller
    except InputError as refusal:
        return str(refusal)


def drawn(seed):
    chance = np.random.default_rng(seed)
    numbers = chance.uniform([0.3, 3, 0.8, 0.5], [1, 20, 1, 3], (2, 2, 4))
    numbers[:, :, 0] *= [[2, chance.choice([-1, 1])], [1, 2]]
    return numbers.tolist(), {name: 10 ** chance.uniform(-3, 3, 2) for name in ("outputs", "inputs")} | {
        "time": 60.0
    }


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("method", [key for key in METHODS if key != "best"])
def test_no_default_changes_with_the_units(seed, method):
    numbers, units = drawn(seed)
    plain, other = (starting_controller(in_units(numbers, **u), method) for u in ({}, units))
    if isinstance(plain, str):
        assert other == plain
        return
    s = 1j * np.geomspace(0.01, 1, 5)
    converted = other(s / units["time"]) * units["outputs"] / units["inputs"][:, None]
    # Starting values have three digits, and the predictors' models are fitted up to a round time.
    np.testing.assert_allclose(converted, plain(s), rtol=0.04 if method.endswith("sdsp") else 0.02)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.slow
def test_no_verdict_or_recommendation_changes_with_the_units(seed):
    numbers, units = drawn(seed)
    plain, other = (study_of(in_units(numbers, **u).text()) for u in ({}, units))
    for view in (
        advice.verdict,
        open_loop.error_verdict,
        gains.verdict,
        robustness.verdict,
        robustness.worst_case,
    ):
        assert to_html(view(plain)) == to_html(view(other))
    assert verdict.on_model(plain).findings == verdict.on_model(other).findings
    assert (
        controllability.condition_verdict(plain)[0].tone == controllability.condition_verdict(other)[0].tone
    )


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        (LV, "none"),
        ("[1, 0.02; 0.02, 1]*exp(-s)/(5*s+1)", "none"),
        ("[1, -2; 2, 1]*exp(-s)/(5*s+1)", "static"),
    ],
)
@pytest.mark.slow
def test_the_decoupler_is_recommended_by_its_closed_loop(text, kind):
    found = advice.advice(study_of(text))
    assert found.recommended == kind and found.loops[kind].level == "good"


@pytest.mark.parametrize("kind", ["none", "static"])
@pytest.mark.slow
def test_the_figures_behind_the_advice_are_borne_out_by_a_simulation(kind):
    model, t = parse(COLUMNS["Doukas-Luyben"]), np.linspace(0, 1500, 7501)
    found = tuned_alike(Structure().task(model).loops(kind))
    loop = Loop(model, design(model, Structure(decoupler=kind), Control()).controller)
    y = loop.outputs(t, TransferMatrix.identity(4), 0 * TransferMatrix.identity(4)).y
    assert np.trapezoid(np.abs(np.eye(4) - y).sum(axis=(1, 2)), t) == pytest.approx(
        found.setpoint_iae, rel=0.05
    )


@pytest.mark.parametrize(
    "method", ["simc", "blt", "f-sdsp", "garrido", "filtered-smith", "imc", "inverted-imc"]
)
@pytest.mark.parametrize("column", COLUMNS)
@pytest.mark.slow
def test_no_dead_ends_on_the_columns(column, method):
    study = study_of(COLUMNS[column], {"control.method": method})
    if column == "Alatiqi" and method in ("garrido", "inverted-imc", "filtered-smith"):
        with pytest.raises(InputError, match=r"decoupler is unstable|cannot be shown stable"):
            trial_of(study)
    else:
        assert trial_of(study).run.stable


def test_the_table_of_methods_has_the_known_figures_of_simc():
    study = study_of("exp(-s)/(100*s+1)")
    rows = {row[0]: row for row in compare.table(study)[0].rows}
    _, said, setpoint, load, _, peak, _, use = rows["SIMC (Skogestad)"]
    assert said.tone == "good" and (setpoint, load, peak) == pytest.approx((3.768, 0.16, 1.692), rel=5e-3)
    assert rows["Multivariable IMC"][3] > 10 * load > 10 * rows["Optimised PID"][3]  # it cancels the lag
    assert isinstance(use, Button) and trial_of(compare.use(study, "simc")).design.pids[0].kp == 50


@pytest.mark.slow
def test_a_point_of_the_frontier_is_adopted_as_it_is_plotted():
    study = study_of("9/((s+1)*(s^2+2*s+9))")
    found = frontier.traced(study.plant.model, study.structure, "load")

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(frontier, "traced", lambda *arguments: found)
        for k, curve in enumerate(found.curves):
            adopted = completed(frontier.adopt_point(study, (k, len(curve.points) - 1)))
            star = frontier.curves(adopted).data[-1]
            assert star["name"] == "Current design"
            assert star["y"][0] == pytest.approx(curve.points[-1].placing.iae, rel=1e-3)


def test_the_default_run_separates_set_points_from_loads():
    made = trial_of(study_of("exp(-s)/s", {"control.method": "simc", "scenario.horizon": 400}))
    setpoints, loads = made.iae_by_cause
    assert setpoints[0] == pytest.approx(3.918, rel=5e-3)
    assert loads[0] == pytest.approx(16 * made.schedule.changes[-1].size, rel=5e-3)


@pytest.mark.slow
def test_the_search_ranks_under_the_limits():
    heater = {
        "scenario.actuators": [{"low": 0, "high": 0.6}],
        "scenario.changes": [{}],
        "scenario.horizon": 60,
    }
    study, model = study_of("2*exp(-s)/(10*s+1)", heater), parse("2*exp(-s)/(10*s+1)")

    def iae(scenario):
        control = Control().with_best(search_best(model, 0.5, "setpoint", scenario))
        return evaluate(model, study.structure, control, study.scenario).metrics.iae.sum()

    # A simpler structure wins if it is within a per cent of the best.
    assert iae(study.scenario) <= 1.01 * min(iae(None), trial_of(study).metrics.iae.sum())
