"""The generated code, run: against closed forms, the engine, and the sampled loop that the page draws."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from scipy.special import gamma

import core
from core.export import Labels, default_sample_time, discretize, real_time, write_code
from core.export.realtime import LimitedStepper
from core.export.stepping import close_loop, pulse_response
from core.models.catalogue import CATALOGUE
from core.simulation import Loop
from core.study import Plant, Study
from core.study.design import design, design_task

from .machines import STRICT, Compiled, closed, machine, tool

RUN = ("c", "python", "structured-text")
SMITH = "c = 2*(1+1/(5*s)); G = c/(1+c*(1-exp(-4.1*s))/(5*s+1))"
SINGLE = {
    "PI": ("exp(-s)/(5*s+1)", "2+0.4/s"),
    "unfiltered PID": ("exp(-s)/((5*s+1)*(2*s+1))", "2+0.4/s+2*s"),
    "complex zeros": ("exp(-s)/(4*s^2+2*s+1)", "(s^2+0.5*s+0.25)/(s*(0.3*s+1))"),
    "resonant": ("1/(s+1)", "(1+1/s)*(s^2+s+1)/(s^2+0.3*s+1)/(0.01*s^2+0.1*s+1)"),
    "order 0.6": ("exp(-s)/(5*s^0.7+1)", "1+0.6/s^0.6"),
    "order 1.2": ("exp(-s)/(5*s+1)", "2+0.3/s^1.2+0.5*s^0.7/(1+0.1*s^0.7)"),
    "order 1.5": ("1/(s+1)", "2+0.3/s^1.5"),
    "two integrators": ("1/(s+1)", "2+1/s+0.1/s^2"),
    "Smith": ("exp(-4.1*s)/(5*s+1)", SMITH),
}


def compiled(text, folder, period, **options):
    return Compiled(core.export(core.parse(text), "c", sample_time=period, **options), folder)


def test_a_pi_controller_is_tustins(tmp_path):
    code = compiled("2*(1+1/(5*s))", tmp_path, 0.5)
    assert [code.update([1], [0])[0] for _ in range(4)] == pytest.approx([2.1, 2.3, 2.5, 2.7])


DRIVER = """
#include <stdio.h>
int main(void) {
    static fracloop_state c;
    float r = 0.01f, y = 0.0f, u;
    fracloop_init(&c);
    for (long k = 1; k <= 4000000; k++) {
        fracloop_update(&c, &r, &y, &u);
        if (k % 400000 == 0) printf("%.9g\\n", (double)u);
    }
    return 0;
}
"""


@pytest.mark.parametrize("flags", [["-O2"], ["-O2", "-ffast-math"]])
@pytest.mark.parametrize(
    ("text", "exact", "tolerance"),
    [
        ("3*(1+1/(2000*s))", lambda t: 3 + 3 * t / 2000, 1e-6),
        ("1/(3000*s+1)^2", lambda t: 1 - (1 + t / 3000) * np.exp(-t / 3000), 1e-5),
        ("1/(1e6*s^2+1)", lambda t: 1 - np.cos(t / 1000), 1e-5),
        ("1+1/(2000*s)^0.7", lambda t: 1 + (t / 2000) ** 0.7 / gamma(1.7), 5e-3),
    ],
)
def test_slow_controllers_sampled_fast_keep_their_digits(text, exact, tolerance, flags, tmp_path):
    (tmp_path / "run.c").write_text(core.export(core.parse(text), "c", sample_time=1e-3) + DRIVER)
    subprocess.run([tool("gcc"), "-std=c99", *flags, "run.c", "-o", "run"], cwd=tmp_path, check=True)
    printed = subprocess.run([tmp_path / "run"], capture_output=True, check=True).stdout
    found = 100 * np.array(printed.split(), dtype=float)
    assert found == pytest.approx(exact(400.0 * np.arange(1, 11)), rel=tolerance)


@pytest.mark.parametrize("name", SINGLE)
def test_a_bare_controller_follows_the_engine(name, tmp_path):
    plant, controller = map(core.parse, SINGLE[name])
    t = 0.02 * np.arange(1500)
    y, _ = closed(compiled(SINGLE[name][1], tmp_path, 0.02), core.step(plant, t), np.ones((len(t), 1)))
    assert np.abs(y - core.closed_loop(plant, controller, t).y).max() < 0.015


@pytest.mark.parametrize("name", SINGLE)
def test_a_long_stay_on_a_limit_is_forgotten(name, tmp_path):
    """The input leaves its limit as soon as the error turns, however long it has been there."""
    for samples in (2000, 60_000):
        code = compiled(SINGLE[name][1], tmp_path, 0.2, limits=[(0, 100)])
        assert max(code.update([500], [450])[0] for _ in range(samples)) == 100
        assert min(code.update([449], [450])[0] for _ in range(40 if name == "resonant" else 3)) < 99
        if name != "two integrators":
            state = np.frombuffer(code.state.raw[: code.size], dtype=np.float32)
            assert np.abs(state).max() < 1e5


@pytest.mark.parametrize("seed", range(8))
def test_single_precision_follows_double_for_any_mix_of_roots(seed, tmp_path):
    random = np.random.default_rng(seed)

    def factors(real, pairs):
        times = np.sort(10 ** random.uniform(-1, 3, real + pairs))
        texts = [f"({t:.3g}*s+1)" for t in times[:real]] + [
            f"({t * t:.3g}*s^2+{t:.3g}*s+1)" for t in times[real:]
        ]
        return "*".join(texts)

    top, bottom = (factors(6, 0), factors(3, 2)) if seed % 2 else (factors(2, 2), factors(7, 0))
    controller = core.parse(f"{top}/({bottom})*(1+0.1/s^0.8)")
    codes = [
        machine(own, core.export(controller, own, sample_time=0.05), tmp_path) for own in ("c", "python")
    ]
    errors = np.repeat(random.integers(-8, 9, 20) / 8, 100)
    single, double = (np.array([code.update([e], [0]) for e in errors]) for code in codes)
    assert np.abs(single - double).max() < 1e-4 * np.abs(double).max()


def designed(plant, method, kind):
    study = Study(plant=Plant.of(CATALOGUE[plant]))
    study = study.changed({"control.method": method, "structure.decoupler": kind})
    choices = study.plant.model, study.structure, study.control
    return design(*choices).loop(study.plant.model), design_task(*choices).loops().decoupler


@pytest.mark.parametrize(
    ("plant", "method", "kind", "bare"),
    [
        ("wood-berry", "optimised", "simplified", False),
        ("wood-berry", "optimised", "inverted", True),
        ("wood-berry", "imc", "none", True),
        ("wood-berry", "filtered-smith", "none", True),
        ("fractional-wood-berry", "filtered-smith", "none", True),
        ("wood-berry", "inverted-imc", "inverted", False),
        ("fractional-wood-berry", "f-sdsp", "simplified", False),
        ("thermo-electric", "fopid", "inverted", False),
    ],
)
def test_every_language_gives_the_sampled_loop_against_limits(plant, method, kind, bare, tmp_path):
    loop, decoupler = designed(plant, method, kind)
    period, count = 3.1 * default_sample_time(loop), 500
    discrete = discretize(loop.controller, period, None if bare else decoupler, reference=loop.reference)
    needed = np.abs(np.linalg.solve(loop.plant([1e-9])[0].real, [1, 0]))
    limits = [(5 - 0.9 * size, 5 + 0.9 * size) for size in needed]
    controller = real_time(loop.controller, discrete, limits, [5, 5], loop.crossovers)
    setpoints = np.where(np.arange(count)[:, None] < count // 2, [1.0, 0.0], [0.3, 0.1])
    pulses = pulse_response(loop.plant, period, count)
    y, u = close_loop(LimitedStepper(controller, count), pulses, setpoints[:, :, None])
    assert np.isclose(np.abs(u[:, :, 0]), 0.9 * needed).any(axis=1).mean() > 0.05
    steps = core.step(loop.plant, period * np.arange(count))
    for language in RUN:
        code = machine(language, write_code(controller, language, Labels()).text, tmp_path)
        found, _ = closed(code, steps, setpoints + 20, 20, 5)
        assert np.abs(found - 20 - y[:, :, 0]).max() < 3e-4, language
    assert list(controller.unwinding.drifts) == [0, 1]


def test_a_tuning_brings_its_weights_and_unwinds_as_the_engine_does(tmp_path):
    plant, t = core.parse("0.7*exp(-15*s)/(150*s+1)"), 0.5 * np.arange(1600)
    tuning = core.tune(plant, goal="load")
    assert tuning.pids[0].b < 1
    exact = core.closed_loop(
        plant, tuning.controller, t, [(0, 0, 50)], [(0, 100)], anti_windup=True, reference=tuning.reference
    )
    discrete, crossovers = (
        discretize(tuning.controller, 0.5, reference=tuning.reference),
        Loop(plant, tuning.controller).crossovers,
    )
    knowing = write_code(
        real_time(tuning.controller, discrete, [(0, 100)], None, crossovers), "c", Labels()
    ).text
    # Without the plant's crossover the tracking time is another, if a like one.
    for text, tolerance in (
        (knowing, 0.25),
        (core.export(tuning, "c", sample_time=0.5, limits=[(0, 100)]), 1),
    ):
        y, u = closed(Compiled(text, tmp_path), core.step(plant, t), np.full((len(t), 1), 73.0), rest=23)
        assert u.max() == 100 and np.abs(y - 23 - exact.y).max() < tolerance


def test_a_prefiltered_predictor_keeps_one_loop(tmp_path):
    plant, controller = map(core.parse, SINGLE["Smith"])
    reference, t = controller * core.parse("1/(3*s+1)"), 0.02 * np.arange(1500)
    text = core.export(controller, "c", sample_time=0.02, reference=reference)
    y, _ = closed(Compiled(text, tmp_path), core.step(plant, t), np.ones((len(t), 1)))
    assert np.abs(y - core.closed_loop(plant, controller, t, reference=reference).y).max() < 0.01
    assert "line_w2" not in text


@pytest.mark.parametrize("language", RUN)
def test_a_takeover_has_no_bump_and_a_bad_reading_is_skipped(language, tmp_path):
    controller = core.parse("4+0.2/s+8*s/(0.5*s+1)")
    options = {"sample_time": 0.1, "limits": [(4, 60)], "reference": core.parse("1+0.2/s")}
    code = machine(language, core.export(controller, language, **options), tmp_path)
    assert code.update([30], [30]) == [4]
    code.start([37.5])
    u = [code.update([50], [45])[0] for _ in range(50)]
    assert u[0] == 37.5 and 0 < np.diff(u).min() <= np.diff(u).max() < 0.11  # no faster than the integral
    assert code.update([50], [np.nan]) == code.update([50], [np.inf]) == [u[-1]]
    assert code.update([50], [45])[0] == pytest.approx(u[-1], abs=0.11)


def test_loops_of_a_high_relative_gain_do_not_push_an_input_further_out(tmp_path):
    inverse = np.linalg.inv([[0.878, -0.864], [1.082, -1.096]])
    controller = core.model(inverse) @ core.parse("[1+0.01/s, 0; 0, 1+0.1/s]")
    code = Compiled(core.export(controller, "c", sample_time=1, limits=[(-1, 1), None]), tmp_path)
    for _ in range(50):
        code.update([0.1, 0], [0, 0])
    assert np.abs([code.update([0, 0], [0, 0]) for _ in range(3000)]).max() < 10


@pytest.mark.parametrize(
    "text",
    ["0", "3", "exp(-0.05*s)", "[1/s, 0]", "[1+1/s; 2+1/s]", "[1/s, 0; 0, 0]", "1/(1+0.5*exp(-0.03*s))"],
)
def test_odd_controllers_compile_and_state_their_memory(text, tmp_path):
    controller = core.parse(text)
    inputs, errors = controller.shape
    source = core.export(controller, "c", sample_time=0.1, limits=[(-1e6, None)] * inputs)
    code, stated = Compiled(source, tmp_path), re.search(r"state takes (\d+) bytes", source)[1]
    assert code.size == int(stated) and "malloc" not in source and "main" not in source
    pulse = np.array([code.update([k == 0] + [0] * (errors - 1), [0] * errors) for k in range(300)])
    wanted = discretize(controller, 0.1)(np.array([1.1 + 0j]))[0, :, 0]
    assert 1.1 ** -np.arange(300.0) @ pulse == pytest.approx(wanted, rel=1e-5)


NAMES = ["*/ int x; /* ??/", "*) y := 1; (* {p} \\", "a\nprint(1) # coding: rot13 °C \\"]


@pytest.mark.parametrize("language", RUN)
def test_names_stay_text(language, tmp_path):
    named = {"inputs": NAMES[:2], "outputs": NAMES[2:], "time_unit": NAMES[0] + NAMES[1]}
    text = core.export(core.parse("[2, 3]"), language, sample_time=1, **named)
    assert machine(language, text, tmp_path).update([1, 1], [0, 0]) == [5]
    end = {"c": "*/", "python": "\n\n", "structured-text": "*)"}[language]
    plain = core.export(core.parse("[2, 3]"), language, sample_time=1)
    assert text.partition(end)[2] == plain.partition(end)[2] and "°C" in text


BOARD = """
#include <stdint.h>
#include <stdio.h>
#define constrain(x, a, b) ((x) < (a) ? (a) : (x) > (b) ? (b) : (x))
static uint32_t now = 4294000000U; /* about to wrap round */
const int A0 = 14;
uint32_t micros() { return now; }
int analogRead(int) { return 0; }
void analogWrite(int pin, int duty) { printf("%d %d ", pin, duty); }
struct { void begin(long) {} template <class T> void print(T) {} void println() {} } Serial;
#include "sketch.ino"
int main() { setpoint[0] = 10; setup(); for (int k = 0; k < 2000; k++, now += 1000) loop(); }
"""


def sketch():
    return core.export(
        core.parse("2+48/s"), "arduino", sample_time=1 / 120, limits=[(0, 51)], time_unit="min"
    )


def test_the_sketch_keeps_time_on_a_simulated_board(tmp_path):
    (tmp_path / "board.cpp").write_text(BOARD)
    for wired, wanted in (("false", ""), ("true", "3 110 3 130 3 150 3 170 ")):
        (tmp_path / "sketch.ino").write_text(sketch().replace("WIRED = false", f"WIRED = {wired}"))
        subprocess.run([tool("g++"), *STRICT[:4], "board.cpp", "-o", "board"], cwd=tmp_path, check=True)
        assert (
            subprocess.run([tmp_path / "board"], capture_output=True, text=True, check=True).stdout == wanted
        )


def test_the_sketch_compiles_for_an_uno(tmp_path):
    compiler, board = tool("avr-g++"), Path("/usr/share/arduino/hardware/arduino/avr")
    if not board.exists():
        pytest.skip("Arduino's AVR core is not installed")
    text = core.export(core.parse(SMITH), "arduino", sample_time=0.5, limits=[(0, 100)], time_unit="s")
    (tmp_path / "sketch.cpp").write_text("#include <Arduino.h>\n" + text)
    includes = ["-I", board / "cores/arduino", "-I", board / "variants/standard"]
    options = ["-mmcu=atmega328p", "-DF_CPU=16000000L", "-std=gnu++11", "-Os", "-Wall", "-Wextra", "-Werror"]
    assert subprocess.run([compiler, *options, *includes, "-c", "sketch.cpp"], cwd=tmp_path).returncode == 0


@pytest.mark.parametrize(
    ("target", "options", "words"),
    [
        ("c", {}, "needs a sample time"),
        ("c", {"sample_time": "fast"}, "positive number"),
        ("c", {"sample_time": 1, "limits": (0, 100)}, "pair for each input"),
        ("c", {"sample_time": 1, "limits": [(100, 0)]}, "below its high"),
        ("c", {"sample_time": 1, "limits": [(0, np.nan)]}, "below its high"),
        ("c", {"sample_time": 1, "limits": [(0, 1)], "start": [2]}, "between its limits"),
        ("c", {"sample_time": 1, "reference": core.parse("2/s")}, "same integral gain"),
        ("c", {"sample_time": 1, "reference": core.parse("[1, 2]")}, "same size"),
        ("arduino", {"sample_time": 1e-6}, "from 0.1 ms"),
        ("matlab", {"sample_time": 1}, "are for code"),
    ],
)
def test_refusals_name_the_cause(target, options, words):
    with pytest.raises(core.InputError, match=words):
        core.export(core.parse("1+1/s"), target, **options)
