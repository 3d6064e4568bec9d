"""Named numbers, the account of a script, our own exports read back, and the bounds on all of it."""

import contextlib
import os
import random

import numpy as np
import pytest

import core
from core import InputError, parse
from core.export.fitting import FLOOR
from core.models import named_numbers, with_numbers
from core.models.catalogue import CATALOGUE
from core.models.syntax import read
from tests.models.test_pasted import POINTS, PRINTED, SCRIPTS, TYPESET

SCRIPT = (
    "clc\nK = -2; unused = 3\n%{\nT = 1\n%}\nT = 4e0 % lag\nL=1;G = tf(K, [T 1]); G.InputDelay = L\nstep(G)"
)


def test_named_numbers_are_those_that_the_model_depends_on():
    assert list(named_numbers(SCRIPT).items()) == [("K", -2), ("T", 4), ("L", 1)]
    assert named_numbers("K = 1; g = K/s; K = 2; T = 2*K; G = g*T") == {}


def test_numbers_are_rewritten_and_all_else_stays():
    changed = with_numbers(SCRIPT, {"L": np.float64(0.25), "K": 3, "T": 4})
    assert changed == SCRIPT.replace("-2", "3").replace("L=1", "L=0.25")
    assert parse(changed) == parse(SCRIPT, K=3, L=0.25) == parse("3*exp(-0.25*s)/(4*s+1)")


def test_keywords():
    assert parse("text = 2; text/s", text=-5) == parse(text="K = 1; K/s", K=-5) == parse(text="-5/s")
    assert parse("K = 1; G = K/s; Kp = 2", K=0).gain() == 0
    with pytest.raises(InputError, match=r"“Q”.*K, T and L"):
        parse(SCRIPT, Q=1)
    for value in ("1); x", np.nan, 10**400, None):
        with pytest.raises(InputError, match="finite number"):
            parse(SCRIPT, K=value)


def test_the_account_of_a_script():
    found = read("clc; G = 2/s; T = feedback(G, 1); step(T); step(G)")
    assert (found.name, found.others, found.plant, found.skipped) == ("T", ("G",), "G", ("clc", "step"))
    assert read("s = tf('s'); G = 1/s").name == read("K = 2; K/s").name == ""


HOSTILE = ["it’s '); G = 5; % “x”", r"a\b} $x_1^2 & {#~ ...", "From input 1 to output: ----", "%{"]
PLANTS = {key: entry.text for key, entry in CATALOGUE.items()} | {
    "sums and loops": "[1/(s+1), (exp(-s)-0.5*exp(-3s))/(2s+1)/(1+0.2*exp(-s))]",
    "one sum": "(exp(-s)-0.5*exp(-3s))/(2s+1)/(1+0.2*exp(-s))",
    "column": "[1e-7*s/(s^2+s+1)^3; 0; exp(-sqrt(s))/(2e8*s+1)^0.5]",
    "gains": "[1 -2; 3 0]",
    "gain": "-2",
    "large": "[1 2 3; 4 5 6; 7 8 0]*exp(-s)/(s^2+s+1)",
}


@pytest.mark.parametrize("target", ["matlab", "fomcon", "latex", "python-control"])
@pytest.mark.parametrize("key", PLANTS)
def test_our_exports_read_back(key, target):
    model = parse(PLANTS[key])
    outputs, inputs = HOSTILE[: model.shape[0]], HOSTILE[-model.shape[1] :]
    text = core.export(model, target, inputs=inputs, outputs=outputs, time_unit="min")
    found = read(text)
    if target != "python-control":
        assert (found.inputs, found.outputs, found.time_unit) == (tuple(inputs), tuple(outputs), "min")
    if found.approximation:
        percent, low, high = (
            float(word.rstrip(".")) for word in found.approximation.split()[-6::1] if word[0].isdigit()
        )
        points, tolerance = 1j * np.geomspace(1.01 * low, 0.99 * high, 7), percent / 100
    else:
        points, tolerance = POINTS, 1e-4 if target == "latex" else 1e-10
    exact = model(points)
    floor = FLOOR * np.median(abs(exact), axis=0) if found.approximation else 0  # as the export measures it
    assert found.model.shape == model.shape
    assert (abs(found.model(points) - exact) <= tolerance * np.maximum(abs(exact), floor)).all()


@pytest.mark.parametrize(
    "text",
    [
        "a = [1 1];" + "a = conv(a, a);" * 400,
        "a = [1 1];" + "a = [a a; a a];" * 400,
        "a = 1/s;" + "a = append(a, a);" * 400,
        "a = 1/(s+1);" + "a = feedback(a, a*exp(-s));" * 400,
        "a = eye(6)*s + ones(6);" + "a = inv(a + eye(6));" * 400,
        "A = -eye(50); B = ones(50, 6); G = ss(A, B, B', 0);",
        "A = ones(40); B = ones(40, 1); C = ones(1, 40);",
        "a = '" + " " * 4000 + "1';" + "G = fotf(a);" * 400,
        "G(1e9, 1) = 1",
        "zeros(1e5)",
        "tf(" * 2000,
        "a = " + "{" * 2000,
        "a = [1 1];" + "a(" * 2000,
    ],
    ids=lambda text: text[:30],
)
def test_scripts_cannot_multiply_up(text):
    with pytest.raises(InputError, match=r"above 50|more than|too involved|1 to 50"):
        parse(text)


def test_damaged_scripts_give_a_model_or_an_input_error():
    texts = [text for text, _ in PRINTED + SCRIPTS + TYPESET]
    rng, accepted = random.Random(2), 0
    for _ in range(int(os.environ.get("FUZZ_ROUNDS", 2000))):
        text = rng.choice(texts)
        for _ in range(rng.randint(1, 3)):
            other = rng.choice(texts)
            at, start = rng.randrange(len(text) + 1), rng.randrange(len(other))
            text = (
                text[:at]
                + other[start : start + rng.choice([0, 1, 3, 12])]
                + text[at + rng.choice([0, 1, 5]) :]
            )
        with contextlib.suppress(InputError):
            model = read(text).model
            assert parse(with_numbers(text, named_numbers(text))) == model, text
            accepted += 1
    assert accepted > 100
