import numpy as np
import pytest

from core import parse
from core.models import gain_and_phase, singular_values
from core.robustness import mu_curve

OMEGA = np.geomspace(1e-3, 1e2, 400)


@pytest.mark.parametrize("shape", [(1, 1), (1, 3), (2, 1), (2, 2), (2, 3), (4, 4)])
def test_singular_values_against_lapack(shape):
    values = np.random.default_rng(1).standard_normal((3, 20, *shape, 2)) @ [1, 1j]
    assert singular_values(values) == pytest.approx(np.linalg.svd(values, compute_uv=False), rel=1e-12)


def test_equal_far_apart_and_zero_singular_values():
    found = singular_values(np.array([[[0.6, 0.8j], [0.8j, 0.6]], [[1e9, 0], [0, 1e-9]], np.zeros((2, 2))]))
    assert found == pytest.approx(np.array([[1, 1], [1e9, 1e-9], [0, 0]]), rel=1e-15, abs=0)


@pytest.mark.parametrize(("gain", "start"), [(2, -225), (-2, -45)])
def test_the_phase_keeps_its_whole_turns(gain, start):
    decibels, phase = gain_and_phase(parse(f"{gain}*exp(-3*s)/(s^2.5*(s+1)^5)")[0, 0], OMEGA)
    assert phase == pytest.approx(start - np.degrees(3 * OMEGA + 5 * np.arctan(OMEGA)))
    assert decibels == pytest.approx(20 * np.log10(2 / OMEGA**2.5 / (1 + OMEGA**2) ** 2.5))


def test_mu_of_a_triangular_loop_is_its_largest_diagonal_element():
    T, weight = parse("[1/(s+1), 5/(s+1); 0, 0.5/(s+1)]")(1j * OMEGA), parse("0.2*(s+1)")
    assert mu_curve(weight, OMEGA, T, "diagonal") == pytest.approx(0.2, rel=1e-6)
    assert mu_curve(weight[0, 0], OMEGA, T) == pytest.approx(0.2 * np.linalg.norm([[1, 5], [0, 0.5]], 2))
