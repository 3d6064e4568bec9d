"""Untidy samples give the tidy answer, and unusable ones a message."""

import os
import warnings

import numpy as np
import pytest

from core import InputError
from core.identification import METHODS, Experiment, Settings, estimate, identify, measured_test
from core.records import Record, Roles

from .cases import figures, step_test, warns

T, U, Y = step_test(rows=401, dead_time=3.3)
ROWS = np.arange(401)
CASES = int(os.environ.get("FUZZ_CASES", "600")) // 12
ODD_METHODS = [method for method in METHODS if method != "typed"][:-3]  # the two-point rules are alike


def rows(index):
    return T[index], U[index], Y[index]


UNTIDY = {
    "newest first": rows(ROWS[::-1]),
    "two rows swapped": rows(np.r_[:100, 101, 100, 102:401]),
    "every row twice": rows(np.repeat(ROWS, 2)),
    "a gap": rows(np.r_[:60, 150:401]),
    "empty outputs": (T, U, np.where(ROWS % 3 == 1, np.nan, Y)),
    "an input logged on change": (T, np.where(np.diff(U, prepend=1) != 0, U, np.nan), Y),
    "empty times": (np.where(ROWS % 50 == 7, np.nan, T), U, Y),
    "a clock that ticks slowly": (2 * np.floor(T / 2), U, Y),
    "epoch seconds": (T + 1.7e9, U, Y),
    "lists and columns": (T[:, None].tolist(), U[:, None].tolist(), Y.tolist()),
    "starting at the step": rows(ROWS[20:]),
}


@pytest.mark.parametrize("case", UNTIDY)
def test_untidy_samples(case):
    assert figures(identify(*UNTIDY[case]).elements[0][0]) == pytest.approx((1.5, 12, 0.8, 3.3), rel=1e-3)


def test_a_measured_input_with_noise_on_it():
    u = U + 0.01 * np.random.default_rng(0).standard_normal(401)
    for method in ("least-squares", "three-point"):
        fit = estimate(Experiment.of(T, u, Y), method)
        assert figures(fit.elements[0][0]) == pytest.approx((1.5, 12, 0.8, 3.3), rel=0.05)


@pytest.mark.parametrize(("where", "code"), [([200], -999), ([0, 90], 850.5), (range(100, 130), -127)])
@pytest.mark.parametrize("method", ["least-squares", "three-point"])
def test_failed_readings_are_left_out_and_named(where, code, method):
    fit = estimate(Experiment.of(T, U, np.where(np.isin(ROWS, where), code, Y)), method)
    assert figures(fit.elements[0][0]) == pytest.approx((1.5, 12, 0.8, 3.3), rel=0.02)
    assert warns(fit, f"such as {code}, were left out ({len(where)})")


def test_what_is_assumed_is_said():
    assert warns(identify(*rows(ROWS[20:])), "taken to step from 0")
    fit = identify(T[20:], None, Y[20:])
    assert fit.elements[0][0].gain == pytest.approx(3, rel=1e-3) and warns(fit, "no input")


def test_cropping_at_the_step_remembers_the_level_before_it():
    fit = estimate(Experiment.of(T, U + 5, Y).cropped(10, 150))
    assert figures(fit.elements[0][0]) == pytest.approx((1.5, 12, 0.8, 3.3), rel=1e-3)


def test_a_record_with_no_time_no_input_or_millisecond_stamps():
    record = Record(("ms", "y"), np.column_stack([1.7e12 + 1000 * T, Y])[20:])
    for roles, unit, spacing in [(Roles(0, (), (1,)), "ms", 1), (Roles(None, (), (1,)), "s", 0.5)]:
        test, time_unit = measured_test(record, roles, unit, spacing, step_size=2)
        assert figures(estimate(test).elements[0][0]) == pytest.approx((1.5, 12, 0.8, 3.3), rel=1e-3)
        assert time_unit == "s"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (rows(ROWS[:5]), "at least 8"),
        ((T, U[:-1], Y), "a row for each"),
        ((T, np.tile(U, (7, 1)).T, Y), "1 to 6 columns"),
        ((T * 0, U, Y), "does not advance"),
        ((T % 100, U, Y), "goes back from 99.5 to 0 at row 201"),
        ((T, U * 0, Y), "No input changes"),
        ((T, U * np.nan, Y), "u1 is empty"),
        ((T, U, Y * np.nan), "y1 has fewer"),
        ((T, U, Y * 1j), "real numbers"),
        ((T, U, ["a"] * 401), "real numbers"),
        ((T, U, Y * 1e40), "beyond 1e30"),
        ((T, U, Y, [0, 0]), "one value for each"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_input_names_its_cause(arguments, cause):
    with pytest.raises(InputError, match=cause):
        identify(*arguments)


def odd_signal(rng, count):
    shapes = [
        rng.standard_normal(count),
        np.cumsum(rng.standard_normal(count)),
        np.arange(count) >= rng.integers(count),
        np.arange(count) == rng.integers(count),
        np.ones(count),
        np.exp(np.linspace(0, rng.uniform(-30, 30), count)),
        np.arange(count) % rng.integers(2, 20) == 0,
        1 - np.exp(-np.maximum(np.arange(count) - count // 4, 0) / rng.uniform(0.1, count)),
    ]
    signal = shapes[rng.integers(len(shapes))] * 10.0 ** rng.choice([0, 0, -9, 9]) + rng.choice([0, 0, 1e3])
    return np.where(rng.random(count) < rng.choice([0, 0, 0.3]), np.nan, signal)


@pytest.mark.parametrize("block", range(2))
@pytest.mark.slow
def test_odd_signals_give_a_finite_model_or_a_message(block):
    fitted = 0
    for case in range(block, CASES, 2):
        rng = np.random.default_rng(case)
        count = rng.choice([8, 12, 40, 450])
        t = np.cumsum(
            rng.choice([[1], [0, 1], [1, 1, 1, 1e3]][rng.integers(3)], count)
        ) * 10.0 ** rng.integers(-6, 7)
        u = np.column_stack([odd_signal(rng, count) for _ in range(rng.choice([1, 1, 1, 2]))])
        name = rng.choice(["gain", "time_constant", "order", "dead_time", "time_constant2", "order2"])
        fixed = {str(name): rng.choice([0, 1e-12, 0.05, 1, 1.99, 1e12])} if rng.random() < 0.3 else {}
        settings = Settings(fixed, validation=rng.choice([0, 0, 0.4]), initial_state=case % 4 == 0)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            try:
                fit = estimate(Experiment.of(t, u, odd_signal(rng, count)), rng.choice(ODD_METHODS), settings)
            except InputError:
                continue
            assert np.isfinite(fit.fitted).all() and np.isfinite(fit.plant([1j])).all(), case
        fitted += 1
    assert fitted > CASES / 8
