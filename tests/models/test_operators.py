"""Slices, arithmetic and feedback, against NumPy on the frequency response."""

import control
import numpy as np
import pytest

import core

G = core.parse("[2*exp(-s)/(5*s^0.8+1), 1/(s+2); -exp(-2*s)/(3*s+1), 1/s]")
P = core.parse("3*exp(-s)/(2*s+1)")
K, S = np.array([[1.0, 2.0], [-3.0, 0.5]]), np.array([0.3j, 1 + 2j, 40j])
g, p, inv, eye = G(S), P(S), np.linalg.inv, np.eye(2)

CASES = {
    "column": (lambda: G[:, 0], g[:, :, :1]),
    "row": (lambda: G[0], g[:, :1]),
    "last": (lambda: G[-1, ::-1], g[:, 1:, ::-1]),
    "lists": (lambda: G[[1, 0], [np.int64(1)]], g[:, ::-1, 1:]),
    "number plus": (lambda: 1 + P, 1 + p),
    "number minus": (lambda: np.float64(1) - P, 1 - p),
    "halved": (lambda: P / 2, p / 2),
    "reciprocal": (lambda: 1 / P, 1 / p),
    "squared": (lambda: P**2 - 1, p**2 - 1),
    "root": (lambda: core.parse("s+1") ** 0.5, np.sqrt(S + 1)[:, None, None]),
    "matrix powers": (lambda: G**2 + G**-1 + G**0, g @ g + inv(g) + eye),
    "arrays": (lambda: K @ G @ K.T + K, K @ g @ K.T + K),
    "star": (lambda: K * G * K.tolist(), K @ g @ K),
    "vectors": (lambda: K[0] @ G @ K[1], K[:1] @ g @ K[1:].T),
    "single times": (lambda: P * G * P + P * K, p * g * p + p * K),
    "element with": (lambda: G[0, 1] * G - G[0, 1] / P, g[:, :1, 1:] * g - g[:, :1, 1:] / p),
    "element minus": (lambda: G[0, 1] - G / P, g[:, :1, 1:] - g / p),
    "sum": (lambda: sum([G, +G]), 2 * g),
    "unit feedback": (lambda: core.feedback(G), g @ inv(eye + g)),
    "sensor": (lambda: core.feedback(G, P), g @ inv(eye + p * g)),
    "path": (lambda: core.feedback(G, K), g @ inv(eye + K @ g)),
    "tall": (lambda: core.feedback(G[:, 0], K[:1]), g[:, :, :1] @ inv(1 + K[:1] @ g[:, :, :1])),
    "positive": (lambda: core.feedback(P, -0.1), p / (1 - 0.1 * p)),
    "rational": (lambda: core.feedback(G[0, 1], G[1, 1]), (S / (S**2 + 2 * S + 1))[:, None, None]),
}


@pytest.mark.parametrize("name", CASES)
def test_against_numpy(name):
    build, expected = CASES[name]
    assert build()(S).shape == expected.shape
    assert build()(S) == pytest.approx(expected, rel=1e-11)


def test_a_number_is_added_as_python_control_adds_it():
    system = control.ss(-eye, K, eye, 0 * K)
    assert (1 + core.model(system))([2j])[0] == pytest.approx((1 + system)(2j))


def test_an_element_stays_an_element_and_rows_can_be_counted():
    assert G[0, -1](S).shape == (3,)
    assert list(G) == [G[0], G[1]]


def test_feedback_steps_like_the_loop():
    t, C = np.linspace(0, 30, 61), core.parse("[0.3+0.1/s, 0; 0, 0.4]")
    assert core.step(core.feedback(G @ C), t)[:, :, 0] == pytest.approx(core.closed_loop(G, C, t).y, abs=1e-4)


@pytest.mark.parametrize(
    "build",
    [
        lambda: G[2, 0],
        lambda: G[0, 0, 0],
        lambda: G[2:, :],
        lambda: G["y1"],
        lambda: 1 / G,
        lambda: P / 0,
        lambda: G**0.5,
        lambda: G[0] ** 2,
        lambda: core.parse("s-1") ** 0.5,
        lambda: G + np.ones(3),
        lambda: G @ np.ones(3),
        lambda: P * 1j,
        lambda: P + "s",
        lambda: core.feedback(G[0]),
        lambda: core.feedback(-1),
    ],
)
def test_what_has_no_meaning_is_refused(build):
    with pytest.raises(core.InputError):
        build()
