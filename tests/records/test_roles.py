import numpy as np
import pytest
from scipy.signal import lfilter

from core.records import Record, Roles, guess_clock_unit, guess_roles

RNG = np.random.default_rng(0)
T = np.arange(300) * 0.5
STEP = 1.0 * (T >= 10)
SMOOTH = 20 + 8 * (1 - np.exp(-np.maximum(T - 12, 0) / 30))
NOISY = SMOOTH + 0.1 * RNG.standard_normal(300)
COARSE = np.round(SMOOTH)
PRBS = RNG.integers(2, size=300) * 5.0
CONSTANT = np.full(300, 50.0)


def record(columns, names=""):
    named = tuple(names.split(",")) if names else tuple(f"Column {k + 1}" for k in range(len(columns)))
    return Record(named, np.column_stack(columns))


@pytest.mark.parametrize(
    ("columns", "names", "expected"),
    [
        ([T, STEP, NOISY], "", (0, (1,), (2,))),
        ([T, NOISY, STEP], "", (0, (2,), (1,))),
        ([NOISY, STEP, T], "", (2, (1,), (0,))),
        ([T, COARSE, STEP], "", (0, (2,), (1,))),
        ([T, np.round(NOISY), CONSTANT], "", (0, (2,), (1,))),
        ([T, PRBS, STEP, NOISY, SMOOTH], "", (0, (1, 2), (3, 4))),
        ([T, STEP + 0.002 * RNG.standard_normal(300), NOISY], "", (0, (1,), (2,))),
        ([T, NOISY], "", (0, (), (1,))),
        ([STEP, SMOOTH], "", (None, (0,), (1,))),
        ([SMOOTH, STEP], "", (None, (1,), (0,))),
        ([SMOOTH], "", (None, (), (0,))),
        ([np.arange(300.0), STEP, CONSTANT, NOISY, 1.7e12 + 1000 * T], "", (4, (1,), (3,))),
        ([T, np.sin(T / 9), NOISY], "t,u,y", (0, (1,), (2,))),
        ([T, NOISY, STEP], "t,T,Q", (0, (2,), (1,))),
        ([NOISY, STEP], "T,Q", (None, (1,), (0,))),
        ([T, 40 * STEP, NOISY, 5 * STEP], "Time,SP,PV,OP", (0, (3,), (2,))),
        ([T, 40 * STEP, NOISY], "Time,Setpoint,Speed", (0, (1,), (2,))),
        ([T, STEP, NOISY, 2 * NOISY], "Time,Heater,Temp in,Temp out", (0, (1,), (2, 3))),
        ([T, STEP, NOISY], "Time,PWM output,Fan speed", (0, (1,), (2,))),
    ],
)
def test_roles(columns, names, expected):
    assert guess_roles(record(columns, names)) == Roles(*expected)


@pytest.mark.parametrize(
    ("name", "times", "unit"),
    [
        ("time_ms", T, "ms"),
        ("millis", T, "ms"),
        ("Time (min)", T, "min"),
        ("t [µs]", T, "us"),
        ("timeMs", T, "ms"),
        ("time", 1.7e9 + T, "s"),
        ("time", 1.7e12 + 1e3 * T, "ms"),
        ("time", 1.7e18 + 1e9 * T, "ns"),
        ("time", 45_322.5 + T / 86_400, "d"),
        ("time", 45_322.5 + T, None),
        ("time", T, None),
    ],
)
def test_the_unit_of_time(name, times, unit):
    assert guess_clock_unit(record([times, NOISY], f"{name},y"), 0) == unit


def respond(u, lag=8.0, delay=3, noise=0.02, seed=1):
    """A lag with dead time, measured with noise."""
    y = lfilter([0] * (delay + 1) + [1 - np.exp(-1 / lag)], [1, -np.exp(-1 / lag)], u)
    return 50 + y + noise * y.std() * np.random.default_rng(seed).standard_normal(len(y))


def wander(seed, rows=600, memory=0.9):
    return lfilter([1], [1, -memory], np.random.default_rng(seed).standard_normal(rows))


ROW = np.arange(600.0)
EXCITATIONS = {
    "white noise": wander(2, memory=0),
    "coloured noise": wander(3),
    "chirp": np.sin(ROW**2 / 3000),
    "multisine": np.sin(ROW / 30) + np.sin(ROW / 11 + 1) + np.sin(ROW / 4 + 2),
    "trapezoid": np.interp(ROW, [50, 150, 300, 400], [0, 1, 1, 0]),
    "measured step": np.clip((ROW - 100) / 3, 0, 1) + 0.02 * wander(4, memory=0),
    "measured square wave": np.tanh(20 * np.sin(ROW / 30)) + 0.05 * wander(5, memory=0),
}


@pytest.mark.parametrize("excitation", EXCITATIONS)
@pytest.mark.parametrize(("lag", "delay", "gain"), [(15, 0, 1), (20, 12, -1e4), (60, 3, 1e-5)])
def test_an_input_with_no_name_and_no_levels_is_found_in_either_column(excitation, lag, delay, gain):
    u = EXCITATIONS[excitation]
    y = gain * respond(u, lag, delay)
    assert guess_roles(record([u, y])) == Roles(None, (0,), (1,))
    assert guess_roles(record([ROW / 2, y, u])) == Roles(0, (2,), (1,))
    assert guess_roles(record([ROW[::-1] / 2, y[::-1], u[::-1]])) == Roles(0, (2,), (1,))


def test_two_continuous_inputs_and_one_beside_steps():
    a, b, steps = wander(6), wander(7), 4.0 * (ROW // 70 % 2)
    assert guess_roles(record([respond(a + b), a, respond(a - b, 20, seed=2), b])) == Roles(
        None, (1, 3), (0, 2)
    )
    assert guess_roles(record([steps, a, respond(steps + a)])) == Roles(None, (0, 1), (2,))


def test_of_two_sine_waves_the_first_is_the_input():
    assert guess_roles(record([np.sin(ROW / 9), np.sin(ROW / 9 - 1)])) == Roles(None, (0,), (1,))


@pytest.mark.parametrize("seed", range(5))
def test_outputs_that_follow_one_another_stay_outputs(seed):
    first = respond(np.ones(600), 60, seed=seed)
    second = respond(first - 50, 90, seed=seed + 9)
    assert guess_roles(record([ROW / 2, first, second])) == Roles(0, (), (1, 2))
    assert guess_roles(record([ROW / 2, wander(seed, memory=0), second])) == Roles(0, (), (1, 2))
    steps = np.repeat(np.random.default_rng(seed).integers(2, size=30), 20) * 1.0
    first = respond(steps, seed=seed, noise=0.005)
    assert guess_roles(record([steps, first, respond(first - 50, seed=seed + 9)])) == Roles(
        None, (0,), (1, 2)
    )


DRIVE = wander(8, 300)


@pytest.mark.parametrize(
    ("columns", "names", "inputs", "outputs"),
    [
        ([CONSTANT, NOISY, STEP, 0 * T], "SP,PV,CV,Auto", (2,), (1,)),
        ([40 * STEP, NOISY, DRIVE, 1 - STEP], "SP,PV,CV,Auto", (2,), (1,)),
        ([NOISY, STEP], "CV,MV", (1,), (0,)),
        ([NOISY, DRIVE], "CV,MV", (1,), (0,)),
        ([COARSE, STEP], "CV,Valve", (1,), (0,)),
        ([STEP, NOISY], "CV,Temperature", (0,), (1,)),
        ([STEP, NOISY], "Steam,CV", (0,), (1,)),
        ([respond(DRIVE), DRIVE], "Flow,CV", (1,), (0,)),
        ([respond(DRIVE), DRIVE], "CV,Flow", (1,), (0,)),
        ([40 * STEP, NOISY, DRIVE], "SP,PV,Output", (2,), (1,)),
        ([CONSTANT, NOISY, STEP], "Setpoint,Input,Output", (2,), (1,)),
        ([40 * STEP, respond(DRIVE), DRIVE], "Setpoint,Input,Output", (2,), (1,)),
        ([40 * STEP, DRIVE, respond(DRIVE)], "Setpoint,Input,Output", (1,), (2,)),
        ([STEP, NOISY], "Input,Output", (0,), (1,)),
    ],
)
def test_names_that_mean_an_input_in_one_plant_and_an_output_in_another(columns, names, inputs, outputs):
    assert guess_roles(record(columns, names)) == Roles(None, inputs, outputs)


@pytest.mark.parametrize(
    ("rows", "inputs"), [([0], ()), ([0, 1], ()), ([0, 20], (1,)), ([0, 20, 90, 200], (1,))]
)
def test_a_few_numbers_are_an_input_only_if_they_are_spread_out(rows, inputs):
    sparse = np.full(300, np.nan)
    sparse[rows] = [10, 20, 30, 40][: len(rows)]
    assert guess_roles(record([T, sparse, NOISY])) == Roles(0, inputs, (2,))
