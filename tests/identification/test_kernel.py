import mpmath
import numpy as np
import pytest
from pymittagleffler import mittag_leffler

from core.identification.dynamics import Dynamics
from core.identification.held_input import HeldInput
from core.identification.kernel import unit_step

from .cases import lag_response


@pytest.mark.parametrize("points", [200, 3000], ids=["direct", "tabulated"])
@pytest.mark.parametrize("order", [0.05, 0.3, 0.5, 0.88, 0.9999, 1, 1.005, 1.0101, 1.1, 1.25, 1.5, 1.8, 1.98])
def test_one_term_is_the_mittag_leffler_function(order, points):
    x = np.geomspace(1e-6, 1e3, points)
    exact = 1 - mittag_leffler(-(x**order), order, 1.0).real
    np.testing.assert_allclose(unit_step(7 * x, [(7, order)]), exact, atol=1e-6, rtol=0)


def test_nothing_happens_before_the_step():
    assert not unit_step(np.array([-5.0, 0.0]), [(1, 0.3)]).any()


@pytest.mark.parametrize(
    "terms",
    [
        [(2, 1), (1, 2)],  # critically damped
        [(1.99, 1), (1, 2)],
        [(0.3, 1), (1, 2)],
        [(6, 0.88), (3.5, 1.8)],
        [(1, 0.3), (2, 0.9)],
        [(1, 1.2), (0.5, 1.9)],
        [(1, 1.6), (1e-4, 1.9)],
        [(1e-9, 0.7), (1, 1.6)],
        [(0.5, 1.7), (3, 0.2)],
        [(1, 1.4), (2, 1.4)],
    ],
)
@pytest.mark.slow
def test_two_terms_against_de_hoog_inversion(terms):
    t = np.array([0.05, 1, 4, 15.0])
    with mpmath.workdps(30):
        exact = [
            float(
                mpmath.invertlaplace(
                    lambda s: 1 / s / (1 + sum((tau * s) ** a for tau, a in terms)), x, method="dehoog"
                )
            )
            for x in t
        ]
    np.testing.assert_allclose(unit_step(t, terms), exact, atol=1e-6, rtol=0)


@pytest.mark.parametrize(("spacing", "tolerance"), [("even", 1e-6), ("gaps", 1e-6), ("uneven", 5e-3)])
def test_many_steps_by_fft_match_their_sum(spacing, tolerance):
    rng = np.random.default_rng(0)
    t = np.arange(400.0) + (spacing == "uneven") * rng.uniform(-0.3, 0.3, 400)
    t = np.delete(t, rng.integers(1, 399, 40)) if spacing == "gaps" else t
    u = np.repeat(rng.uniform(-1, 1, 40), 10)[: len(t)]
    sizes = np.diff(u, prepend=0)
    response = HeldInput(t[sizes != 0], sizes[sizes != 0], t).response(Dynamics([(15, 1.2)]), 2.4)
    np.testing.assert_allclose(response, lag_response(t, u, 1, 15, 1.2, 2.4), atol=tolerance, rtol=0)
