import contextlib
import os
import random

import numpy as np
import pytest

from core import InputError, input_bounds
from core.models import parse, parse_number
from tests.reference import cases

POINTS = np.array([0.03j, 0.4 + 1j, 7j])
NAMED = {
    "1/(s+1": "position 3.*unclosed",
    "1/(2*x+1)": "Unknown name “x”",
    "1/(s-s)": "Division by zero",
    "[1/(s+1), 2; 3]": "different lengths",
    "": "empty",
    "__import__('os')": "Unknown name “__import__”",
    "1/(16,7*s+1)": "decimal comma",
}


@pytest.mark.parametrize("case", cases("syntax"), ids=lambda case: ascii(case["text"]))
def test_reference_spellings_and_mistakes(case):
    if "same_as" in case:
        np.testing.assert_allclose(parse(case["text"])(POINTS), parse(case["same_as"])(POINTS), rtol=1e-13)
    else:
        with pytest.raises(InputError, match=NAMED[case["text"]]):
            parse(case["text"])


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("12.8*exp(-s)/(16.7*s^0.9+1)", lambda s: 12.8 * np.exp(-s) / (16.7 * s**0.9 + 1)),
        ("-s^2/(s+1)^2", lambda s: -(s**2) / (s + 1) ** 2),
        ("2^-1*s^-0.5", lambda s: 0.5 / s**0.5),
        ("2/(s+1) e^(-3s)", lambda s: 2 * np.exp(-3 * s) / (s + 1)),
        ("e^-2s/(s+1)", lambda s: np.exp(-2 * s) / (s + 1)),
        ("e^-2(s)/(1e-3s+s^2/25+1)", lambda s: np.exp(-2 * s) / (1e-3 * s + s**2 / 25 + 1)),
        ("e^-2*s/(s+1)", lambda s: np.exp(-2 * s) / (s + 1)),
        ("2se^{-s}/(s+1)", lambda s: 2 * s * np.exp(-s) / (s + 1)),
        ("exp(-2*(s+1)-sqrt(s))", lambda s: np.exp(-2 * (s + 1) - np.sqrt(s))),
        ("(exp(-s)-0.5*exp(-3s))/(s+1)^0.5", lambda s: (np.exp(-s) - 0.5 * np.exp(-3 * s)) / (s + 1) ** 0.5),
        ("((s+1)^3)^0.5", lambda s: (s + 1) ** 1.5),
        ("K = 2; tau = 3\nG(s) = K/(tau s + 1)", lambda s: 2 / (3 * s + 1)),
        ("1/[(s+1)(s+2)]", lambda s: 1 / ((s + 1) * (s + 2))),
        ("1/(s +\n 1)", lambda s: 1 / (s + 1)),
        ("1./(2.*s.^0.5+1)", lambda s: 1 / (2 * s**0.5 + 1)),
        ("1/(s⁰˙⁵+1)", lambda s: 1 / (s**0.5 + 1)),
        (
            r"$G_{11}(s) = \dfrac{2\,\mathrm{e}^{-s}}{\left(s+1\right)^2}$",
            lambda s: 2 * np.exp(-s) / (s + 1) ** 2,
        ),
        ("tf([1 -2], [1 0 4 1 1 1 1 1])", lambda s: (s - 2) / np.polyval([1, 0, 4, 1, 1, 1, 1, 1], s)),
    ],
)
def test_value_is_what_the_text_says(text, value):
    np.testing.assert_allclose(parse(text)(POINTS)[:, 0, 0], value(POINTS), rtol=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "[1 -2; 3 4]",
        "[[1, -2], [3, 4]]",
        "[[1, -2],\n [3, 4]]",
        "[1, -2;\n 3, 2 + 2;]",
        "[1, ...\n -2\n 3, 4]",
        "a = 1; b = -2; [a b; 3 4]",
        "[1 0; 3 10] * [1 -2; 0 1]",
        r"\begin{bmatrix} 1 & -2 \\ 3 & 4 \end{bmatrix}",
    ],
)
def test_matrix_layouts(text):
    assert parse(text).gain().tolist() == [[1, -2], [3, 4]]


@pytest.mark.parametrize(
    ("text", "message", "position"),
    [
        ("1/(s+1)(s+2)", "above or below", 7),
        ("1+1/8.29s", "above or below", 8),
        ("[2 s; 3 s]", "product or a new element", 3),
        ("12.8e-s/(16.7s+1)", "lost its superscript", 4),
        ("12.8e-3s/(21s+1)", "lost its superscript", 0),
        ("1/(s^1/2+1)", "part of the exponent", 6),
        ("e^-s/2", "part of the exponent", 4),
        ("1/(s2+1)", "Unknown name “s2”", 3),
        ("1/(s 2+1)", "operator is missing", 5),
        ("1/(s+1))", "closes nothing", 7),
        ("1/(s+)", "missing after “\\+”", 5),
        ("1/(s+1); 2", "second expression", 9),
        ("s^s", "exponent must be a number", 1),
        ("(1-s)^0.5", "ambiguous", 5),
        ("(s^3+3s^2+3s+1)^0.5", "product of stable factors", 15),
        ("exp(-s^2)", "not a causal", 0),
        ("exp(sqrt(s))", "not a causal", 0),
        ("exp(2s)/(s+1)", "time lead of 2", None),
        ("1/((s+1)^2-s^2-2s-1)", "Division by zero", 1),
        ("1/(1/(2s+2)-0.5/(s+1))", "Division by zero", 1),
        ("1e999", "too large", 0),
        ("1/s^51", "above 50", 3),
        ("1 @ 2", "no meaning", 2),
        ("[1 2 3 4 5 6 7]", "limit is 6×6", None),
    ],
)
def test_mistakes_are_named_and_placed(text, message, position):
    with pytest.raises(InputError, match=message) as caught:
        parse(text)
    assert caught.value.position == position


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1+" * input_bounds.MAX_TEXT, "characters"),
        ("(" * 51 + "s" + ")" * 51, "nested"),
        ("2^" * 5000 + "2", "nested"),
        ("a = 1/(s+1);" + "a = 1/(a+1) + 2/(a+2);" * 400, "terms"),
        ("a = 1/(s+1);" + "a = 1/(a+s);" * 400, "nested"),
        ("a = s+1;" + "a = a*a;" * 400, "above 50"),
    ],
    ids=["length", "brackets", "powers", "doubling", "chain", "squaring"],
)
def test_limits(text, message):
    with pytest.raises(InputError, match=message):
        parse(text)


def test_the_deepest_legal_nesting_is_read():
    assert parse("sqrt(" * 49 + "1" + ")" * 49).gain() == 1
    fraction = "1/(s+" * 49 + "1" + ")" * 49
    assert parse(fraction)([1.0])[0, 0, 0] == pytest.approx((5**0.5 - 1) / 2)


def test_number_fields():
    assert [parse_number(text) for text in ("16,7", " −2e-3 ", ".5", 3)] == [16.7, -0.002, 0.5, 3]
    for text in ("", "1,2,3", "nan", "1e999", "2*3"):
        with pytest.raises(InputError):
            parse_number(text)


PIECES = [
    *"s()[]{}+-*/^,;= \n'e",
    "exp(",
    "sqrt(",
    "tf(",
    "fotf(",
    r"\frac",
    "0",
    "2",
    ".5",
    "1e200",
    "²",
    "a",
    "√",
]


def mutated(rng):
    text = list(rng.choice(cases("syntax"))["text"] or "s")
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(text) + 1)
        text[at : at + rng.randint(0, 2)] = rng.choices(PIECES, k=rng.randint(0, 3))
    return "".join(text)


def test_damaged_text_gives_a_model_that_prints_back_or_an_input_error():
    rng, read = random.Random(1), 0
    for _ in range(int(os.environ.get("FUZZ_ROUNDS", 3000))):
        text, model = mutated(rng), None
        with contextlib.suppress(InputError):
            model = parse(text)
        if model is not None and "e200" not in text:
            read += 1
            np.testing.assert_allclose(parse(model.text())(POINTS), model(POINTS), rtol=1e-7, err_msg=text)
    assert read > 200
