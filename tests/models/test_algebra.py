import copy
import math

import numpy as np
import pytest

from core import InputError
from core.cpu_budget import time_limit
from core.models import S, TransferMatrix, as_lag, at_infinity, at_zero, delay, lag, parse, relative_order
from core.stability import stability

POINTS = np.array([0.03j, 0.4 + 1j, 7j])


def random_plant(rng, size):
    def element():
        gain = rng.uniform(0.5, 3) * rng.choice([-1, 1])
        return lag(gain, rng.uniform(1, 20), rng.uniform(0.4, 1.5), rng.uniform(0, 5))

    return TransferMatrix([element() for _ in range(size)] for _ in range(size))


@pytest.mark.parametrize("size", range(1, 7))
def test_matrix_algebra_agrees_with_numpy(size):
    rng = np.random.default_rng(size)
    a, b = random_plant(rng, size), random_plant(rng, size)
    np.testing.assert_allclose((a @ b - 2 * a)(POINTS), a(POINTS) @ b(POINTS) - 2 * a(POINTS), rtol=1e-9)
    np.testing.assert_allclose(a.det()(POINTS), np.linalg.det(a(POINTS)), rtol=1e-8)
    np.testing.assert_allclose(a.inverse()(POINTS), np.linalg.inv(a(POINTS)), rtol=1e-7)


@pytest.mark.parametrize("seed", range(5))
def test_text_and_latex_read_back(seed):
    plant = random_plant(np.random.default_rng(seed), 2)
    model = plant @ (TransferMatrix.identity(2) + plant * (1 + 1 / S**0.9)).inverse()
    for written in (model.text(), model.latex(14)):
        np.testing.assert_allclose(parse(written)(POINTS), model(POINTS), rtol=1e-9)


def test_equal_factors_cancel_exactly_also_after_copying():
    g = lag(2, 3, 0.7, 0.1) * delay(0.2)
    assert (g - lag(2, 3, 0.7, 0.3)).is_zero
    assert (copy.deepcopy(g) / g).is_constant


def test_a_singular_matrix_has_no_inverse():
    with pytest.raises(InputError, match="singular"):
        parse("[1/(s+1), 2/(2s+2); 3/(s+2), 6/(2s+4)]").inverse()


@pytest.mark.parametrize(
    ("text", "zero", "infinity", "relative"),
    [
        ("3/(s*(2*s^0.5+1))", (-1, 3), (1.5, 1.5), 1.5),
        ("(1-exp(-2s))/s", (0, 2), (1, 1), 1),
        ("1/(s+1) - 1/(s+2)", (0, 0.5), (2, 1), 2),
        ("1/(1-exp(-s)/(3s+1))", (-1, 0.25), (0, 1), 0),
        ("exp(-s) - 1/(s+1)", (2, -0.5), (1, -1), 0),
        ("1 - exp(-2*sqrt(s))", (0.5, 2), (0, 1), 0),
        ("1 - 1/(s+1)^0.5", (1, 0.5), (0, 1), 0),
        ("1 + s*exp(-s)", (0, 1), (0, 1), -1),
        ("exp(-sqrt(s))", (0, 1), (math.inf, 1), math.inf),
    ],
)
def test_asymptotes(text, zero, infinity, relative):
    expr = parse(text)[0, 0]
    assert at_zero(expr) == pytest.approx(zero)
    assert at_infinity(expr) == pytest.approx(infinity)
    assert relative_order(expr) == pytest.approx(relative)


def test_values_at_the_origin_and_beyond_overflow():
    assert parse("[(1-exp(-2s))/s, s^0.5, -1/s]")([0])[0, 0].tolist() == [2, 0, -math.inf]
    assert parse("(2s+1)^40/(s+1)^40")([1e30j])[0, 0, 0] == pytest.approx(2.0**40)


def test_the_lag_form_is_recognised():
    assert as_lag(parse("6*exp(-2s)/(2+10*s^0.8)")[0, 0]) == (3, 5, 0.8, 2)
    assert as_lag(parse("1/(s+1)^2")[0, 0]) is None


@pytest.mark.parametrize("seed", range(20))
def test_orders_add_up_the_same_in_any_sequence(seed):
    rng = np.random.default_rng(seed)
    plant, orders = random_plant(rng, 4), rng.uniform(0.5, 1.3, 4)
    loop = plant @ TransferMatrix.diagonal([1 + S**-order for order in orders])
    leading = at_zero((TransferMatrix.identity(4) + loop).det())
    assert leading == pytest.approx((-orders.sum(), np.linalg.det(plant.gain())))
    assert parse("(s^(1/3)*s^(1/3)*s^(1/3) - s + 1)/(s^(1/3))^3*s").gain() == 1


def test_work_past_its_time_limit_is_stopped_and_not_remembered():
    model = parse("1/(s^2+0.1*s+1.2345)")
    with pytest.raises(InputError, match="simpler model"), time_limit(-1):
        stability(model)
    assert stability(model).stable is True
