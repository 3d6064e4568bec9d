"""The verdict on a loop."""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from core import InputError, parse
from core.models import S, TransferMatrix, delay
from core.robustness import peaks
from core.robustness.assessment import assess
from core.robustness.model_errors import ModelError
from core.robustness.perturbed import PerturbedLoops
from core.stability import Stability, loop_stability

REFERENCE = Path(__file__).parents[1] / "reference"
VERDICTS = json.loads((REFERENCE / "verdicts.json").read_text(encoding="utf-8"))
COLUMNS = {
    c["name"]: c["plant"] for c in json.loads((REFERENCE / "columns.json").read_text(encoding="utf-8"))
}
WOOD_BERRY = (
    "[12.8*exp(-s)/(16.7*s+1), -18.9*exp(-3*s)/(21*s+1);6.6*exp(-7*s)/(10.9*s+1), -19.4*exp(-3*s)/(14.4*s+1)]"
)
BLT_OGUNNAIKE_RAY = "[1.51*(1+1/(16.4*s)), 0, 0; 0, -0.295*(1+1/(18*s)), 0; 0, 0, 2.63*(1+1/(6.61*s))]"


def judged(plant, controller, **keywords):
    return assess(parse(plant), parse(controller), **keywords)


@pytest.mark.parametrize("case", VERDICTS, ids=lambda case: case["why"][:30])
def test_the_reference_verdicts(case):
    assert (judged(case["plant"], case["controller"]).level == "good") == case["good"]


@pytest.mark.parametrize(
    ("plant", "controller"),
    [
        ("exp(-s)/(s+1)", "0.5*(1+1/s)"),  # SIMC
        ("exp(-s)/(s+1)", "0.65*(1+1/(1.09*s)+0.385*s/(0.0385*s+1))"),  # AMIGO
        ("exp(-s)/s^2", "0.0625*(1+1/(8*s))*(8*s+1)/(0.2*s+1)"),  # SIMC
        (WOOD_BERRY, "[0.375*(1+1/(8.286*s)), 0; 0, -0.0754*(1+1/(23.61*s))]"),
        (COLUMNS["Ogunnaike-Ray"], BLT_OGUNNAIKE_RAY),
        ("exp(-2*s)/(5*s+1)", "(5*s+1)/(s+1-exp(-2*s))"),
        ("exp(-0.4*s)/(s-1)", "1.9+0.6/s+0.3*s/(0.02*s+1)"),
        ("exp(-s)/(5*s^0.7+1)", "1.5+0.6/s^0.9"),
        ("1/(s+1)^4", "(2.389+0.6234/s^1.007+2.39*s^1.364)/(0.2627*s^1.364+1)"),
        ("[1/(s+1), 0.5*exp(-s)/(2*s+1)]", "[1+1/s; 0.2]"),
    ],
)
def test_sound_loops_are_good_without_remark(plant, controller):
    found = judged(plant, controller)
    assert (found.level, found.rank, len(found.findings)) == ("good", 0, 1)


@pytest.mark.parametrize(
    ("plant", "controller", "level", "words"),
    [
        ("exp(-s)/(10*s+1)", "7.36*(1+1/(3.2*s))", "poor", "rings"),  # Ziegler-Nichols
        ("exp(-s)/(s+1)", "0.65*(1+1/s+0.38*s)", "poor", "Filter the derivative"),
        ("exp(-s)/(s+1)", "0.65*(1+1/s+0.38*s/(0.001*s+1))", "poor", "220 times as hard"),
        ("1/(s+1)", "1e4*(1+1/s)", "poor", "times as hard"),
        ("exp(-s)/(s+1)", "0.5", "poor", "offset"),
        ("exp(-s)/s", "0.5", "poor", "offset"),
        ("exp(-s)/(s+1)", "0", "poor", "offset"),
        ("[1/(s+1); 2/(s+3)]", "[0.2/s, 0]", "poor", "offset in y2"),
        ("exp(-s)/(100*s+1)", "50*(1+1/(100*s))", "good", "50 times more slowly"),
        ("exp(-s)/s", "0.5+0.001/s", "good", "more slowly"),
        ("1/(s^2+0.02*s+1)", "0.3*(s^2+0.02*s+1)/(s*(s+1))", "good", "oscillate"),
        (
            "[1/(s+1), 2/(s+1); 1/(s+1), 1/(s+1)]",
            "[-0.1/s, 0; 0, 1+1/s]",
            "fragile",
            "relative gain is negative",
        ),
        ("exp(-s)", "0.9+0.05/s", "fragile", "20 % more gain the loop is unstable"),
        ("1/(s-1)", "1.1+0.01/s", "fragile", "20 % less gain the loop is unstable"),
        ("exp(-s)/s", "2", "unstable", "right half-plane"),
        ("1/(s-1)", "(s-1)/s", "unstable", "right half-plane"),
    ],
)
def test_each_fault_is_named(plant, controller, level, words):
    found = judged(plant, controller)
    assert found.level == level
    assert words in found.findings[level == "good"]


def test_the_worst_case_is_a_plant_that_shows_the_fault():
    inverse, smith = (VERDICTS[k] for k in (0, 2))
    found = judged(inverse["plant"], inverse["controller"], inputs=["reflux", "boil-up"])
    assert found.worst_case == ModelError((1.2, 0.8))
    assert found.findings[0].startswith("With 20 % more gain in reflux and 20 % less in boil-up")
    assert (found.peak_S, found.worst_peak_S) == pytest.approx((1, 14), rel=0.02)

    found = judged(smith["plant"], smith["controller"])
    true_plant = found.worst_case.applied_to(parse(smith["plant"]))
    assert true_plant == parse("exp(-2.4*s)/(5*s+1)")
    assert loop_stability(true_plant, parse(smith["controller"])).stable is False
    assert (found.peak_S, found.worst_peak_S) == (pytest.approx(1.96, abs=0.005), math.inf)


def test_dead_times_inside_a_sum_are_stretched_too():
    found = ModelError((2.0,), 1.5).applied_to(parse("exp(-2*s)/(s+1) + exp(-4*s)/(s+3)"))
    s = 1j * np.array([0.3, 2.0])
    assert found(s) == pytest.approx(parse("2*exp(-3*s)/(s+1) + 2*exp(-6*s)/(s+3)")(s))


def test_the_peaks_of_one_loop_are_the_plain_ones():
    plant, controller = parse("exp(-s)/s"), parse("0.5*(1+1/(8*s))")
    found = assess(plant, controller)
    assert found.peak_S == found.curves.S.max() == pytest.approx(peaks(plant, controller).S, rel=1e-4)
    assert found.worst_peak_S == pytest.approx(peaks(parse("1.2*exp(-1.2*s)/s"), controller).S, rel=1e-4)


def test_a_slow_loops_peak_is_seen_beside_fast_loops():
    slow, fast = "exp(-1000*s)/(1000*s+1)", "1/(s+1)"
    found = judged(
        f"[{slow}, 0, 0; 0, {fast}, 0; 0, 0, {fast}]", "[0.3+3e-4/s, 0, 0; 0, 1+1/s, 0; 0, 0, 1+1/s]"
    )
    assert found.worst_peak_S == pytest.approx(judged(slow, "0.3+3e-4/s").worst_peak_S, rel=1e-3)


def test_it_warns_of_a_loop_that_the_rest_needs():
    found = judged("[1/(s+1), 2/(s+1); 1/(s+1), 1/(s+1)]", "[-0.1/s, 0; 0, 1+1/s]", outputs=["top", "level"])
    assert found.vital_loops == (1,)
    assert "Opening the loop of level makes the rest unstable." in found.findings
    assert judged("[exp(-s)/s, 0.1/(s+1); 0, 1/(s+1)]", "[0.4+0.04/s, 0; 0, 1+1/s]").vital_loops == ()


def test_it_takes_a_known_stability_and_refuses_bad_input():
    assert judged("1/(s+1)", "1/s", stability=Stability(None, "it is so")).level == "unknown"
    with pytest.raises(InputError, match="list of 1 names"):
        judged("1/(s+1)", "1/s", outputs=["a", "b"])
    with pytest.raises(InputError, match="needs a 2×2"):
        judged(WOOD_BERRY, "1/s")


def random_loop(seed, time=1.0, outputs=1.0, inputs=1.0):
    """A loop near the edge of stability, in the given units: lags, integrators, PIDs and predictors."""
    random = np.random.default_rng(seed)
    size, s = int(random.integers(1, 4)), S * time
    outputs, inputs = np.resize(outputs, size), np.resize(inputs, size)
    gains = random.normal(size=(size, size)) * 0.6 * (random.random((size, size)) > 0.2)
    np.fill_diagonal(gains, 1.0)
    lags, dead = 10 ** random.uniform(-0.5, 1.5, (2, size, size)) * [[[1.0]], [[0.2]]]
    dead *= random.random(dead.shape) > 0.15
    order, rest = random.choice([1, 1, 0.7, 1.4]), random.choice([1, 1, 1, 0, -0.2])
    plant = TransferMatrix(
        [
            delay(dead[i, j] * time) / (lags[i, j] * s**order + (1 if i + j else rest)) * (gain / inputs[j])
            for j, gain in enumerate(gains[i] * outputs[i])
        ]
        for i in range(size)
    )
    controllers = []
    for lag, own in zip(lags.diagonal(), dead.diagonal() + 0.1, strict=True):
        speed, kind = random.uniform(0.1, 1.2), random.integers(4)
        pi = speed * lag / own * (1 + 1 / (min(lag, 8 * own) * s))
        predictor = (lag * s + 1) / (own * speed * s + 1 - delay((own - 0.1) * time))
        controllers.append(
            [pi, pi * (own / 2 * s + 1), pi * (own * s + 1) / (own / 9 * s + 1), predictor][kind]
        )
    return plant, TransferMatrix.diagonal(
        [c * u / y for c, u, y in zip(controllers, inputs, outputs, strict=True)]
    )


def stable_seeds(count):
    return [seed for seed in range(count) if loop_stability(*random_loop(seed)).stable]


@pytest.mark.slow
def test_perturbed_and_opened_loops_agree_with_the_engine():
    seen = []
    for seed in stable_seeds(90):
        plant, controller = random_loop(seed)
        with np.errstate(all="ignore"):
            loops = PerturbedLoops(plant, controller)
            cases, opened = loops.stabilities()
        for case, stable in zip(loops.cases, cases, strict=True):
            exact = loop_stability(case.applied_to(plant), controller).stable
            assert stable is None or exact in (stable, None), (seed, case)
            seen.append(stable)
        for i, stable in enumerate(opened):
            rest = controller @ TransferMatrix.diagonal([float(k != i) for k in range(len(opened))])
            exact = loop_stability(plant, rest)
            assert stable is None or exact.stable is None or stable == (not exact.poles), (seed, i)
    assert seen.count(True) > 100 and seen.count(False) > 20 and seen.count(None) < len(seen) / 20


@pytest.mark.slow
def test_nothing_changes_with_the_units():
    for seed in stable_seeds(70):
        random = np.random.default_rng([seed, 1])
        units = 10 ** random.uniform(-4, 4), 10 ** random.uniform(-4, 4, 3), 10 ** random.uniform(-4, 4, 3)
        first, second = assess(*random_loop(seed)), assess(*random_loop(seed, *units))
        assert (first.level, first.findings, first.worst_case) == (
            second.level,
            second.findings,
            second.worst_case,
        )
        figures = [(found.peak_S, found.worst_peak_S, found.effort) for found in (first, second)]
        assert figures[0] == pytest.approx(figures[1], rel=1e-4), seed
