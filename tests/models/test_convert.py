"""Models from other libraries, against those libraries and against long arithmetic."""

import control
import mpmath
import numpy as np
import pytest
from scipy import linalg, signal

import core
from core.models import at_zero, from_state_space, relative_order
from core.stability import stability

S = 1j * np.geomspace(1e-3, 1e3, 13)


def exact(A, B, C, D, points):
    with mpmath.workdps(80):
        a, b, c = (mpmath.matrix(np.asarray(m).tolist()) for m in (A, B, C))
        values = [c * (mpmath.mpc(s) * mpmath.eye(len(A)) - a) ** -1 * b for s in points]
        return np.array([v.tolist() for v in values], dtype=complex) + D


def poles_of(element):
    return -min(element.order, 0) + sum(-p * atom.terms[0][0] for atom, p in element.factors if p < 0)


def mixed(A, B, C, seed):
    """The same system in other coordinates, which are rounded and badly scaled."""
    rng = np.random.default_rng(seed)
    Q, scale = np.linalg.qr(rng.standard_normal(np.shape(A)))[0], 10.0 ** rng.uniform(-6, 6, len(A))
    return scale[:, None] * (Q @ A @ Q.T) / scale, scale[:, None] * (Q @ B), C @ Q.T / scale


@pytest.mark.parametrize("seed", range(6))
def test_badly_scaled_systems_keep_their_accuracy(seed):
    rng = np.random.default_rng(seed)
    A = np.diag(-np.geomspace(1e-4, 1e4, 6)) + np.triu(rng.standard_normal((6, 6)), 1) * 1e-3
    system = *mixed(A, rng.standard_normal((6, 2)), rng.standard_normal((2, 6)), seed), np.eye(2) * (seed % 2)
    assert from_state_space(*system)(S) == pytest.approx(exact(*system, S), rel=1e-9)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("shown", "hidden"),
    [([-1, -1, -1], [-1]), ([-1, -1], [-1, -1]), ([0, -2], [3]), ([0, 0, -1], [0]), ([-0.1, -5], [2j, -2j])],
)
def test_hidden_modes_and_rounding_leave_no_factor(shown, hidden, seed):
    (a, b, c, _), extra = signal.zpk2ss([], shown, 1), linalg.companion(np.poly(hidden))
    A, count = linalg.block_diag(a, extra), len(hidden)
    G = from_state_space(*mixed(A, np.vstack([b, np.zeros((count, 1))]), np.c_[c, np.ones((1, count))], seed))
    assert (poles_of(G[0, 0]), relative_order(G[0, 0])) == (len(shown), len(shown))
    assert at_zero(G[0, 0]).order == -shown.count(0)
    assert G(S)[:, 0, 0] == pytest.approx(1 / np.polyval(np.poly(shown), S), rel=1e-9, abs=0)
    assert stability(G).poles == 0


def test_a_chain_of_tanks_keeps_its_factors_and_a_near_cancellation_stays():
    A = (np.eye(12, k=-1) - np.eye(12)) / 4
    assert str(from_state_space(A, np.eye(12)[0] / 4, np.eye(12)[[11, 0]])[:, 0]) == (
        "[1/(4*s + 1)^12;\n 1/(4*s + 1)]"
    )
    assert stability(core.model(signal.lti([1, -1.000001], [1, 1, -2]).to_ss())).poles == 1


@pytest.mark.parametrize(
    "system",
    [
        control.tf([[[1], [2, 1]], [[0], [3]]], [[[1, 1], [1, 2, 5]], [[1], [4, 0]]]),
        control.ss([[-1, 2], [-3, -1]], np.eye(2), [[1, 2]], [[0, 4]]),
        control.ss([], [], [], [[1, 2]]),
        control.zpk([-1], [-2 + 1j, -2 - 1j], 3),
        control.tf(2, 1),
    ],
)
def test_python_control(system):
    assert core.model(system)(S) == pytest.approx(np.moveaxis(system(S, squeeze=False), 2, 0))


@pytest.mark.parametrize("form", ["to_tf", "to_zpk", "to_ss"])
def test_scipy(form):
    G = core.model(getattr(signal.lti([3, 6], [1, 2, 5, 0]), form)())
    assert G(S)[:, 0, 0] == pytest.approx((3 * S + 6) / (S**3 + 2 * S**2 + 5 * S))


@pytest.mark.parametrize(
    ("given", "word"),
    [
        (control.tf(1, [1, 0.5], 0.1), "discrete"),
        (signal.dlti([1], [1, 0.5]), "discrete"),
        (control.frd([1, 2], [1, 2]), "no transfer function"),
        (signal.ZerosPolesGain([], [1j], 1), "conjugate"),
        ("1/s", "parse"),
        (None, "real numbers"),
        ([[1, 2], [3]], "one length"),
        ([1j], "real"),
        ([np.nan], "finite"),
        (np.ones((2, 2, 2)), "rows"),
        ([], "rows"),
    ],
)
def test_what_is_no_continuous_model_is_refused(given, word):
    with pytest.raises(core.InputError, match=word):
        core.model(given)


@pytest.mark.parametrize("system", [([[1, 2]], 1, 1), (np.eye(2), [1, 2, 3], [1, 2]), (-1, 1, 1, [1, 2])])
def test_sizes_that_do_not_fit_are_refused(system):
    with pytest.raises(core.InputError, match="must be"):
        from_state_space(*system)


def test_a_chain_of_springs_is_right_or_refused():
    def chain(masses):
        K = 2 * np.eye(masses) - np.eye(masses, k=1) - np.eye(masses, k=-1)
        ends = np.eye(2 * masses)
        return np.block([[0 * K, np.eye(masses)], [-K, -0.01 * K]]), ends[:, -1:], ends[:1], 0

    points = 1j * np.array([0.5, 1.5, 1.9])
    assert from_state_space(*chain(8))(points) == pytest.approx(exact(*chain(8), points), rel=1e-9)
    with pytest.raises(core.InputError, match="resonances"):
        from_state_space(*chain(24))
