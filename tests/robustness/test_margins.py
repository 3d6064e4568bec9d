import math

import numpy as np
import pytest

from core.models import TransferMatrix, delay, parse
from core.robustness import largest_gain, margins, mu_upper_bound, peaks
from core.stability import loop_stability
from tests.reference import cases

INF = math.inf


@pytest.mark.parametrize(
    ("loop", "gain", "phase", "dead"),
    [
        ("exp(-s)/s", math.pi / 2, 90 - math.degrees(1), math.pi / 2 - 1),
        ("exp(-2s)/s", math.pi / 4, 90 - math.degrees(2), 0),
        ("exp(-8s)/s", math.pi / 16, 90 - math.degrees(8), 0),  # wrapped, the phase would look safe
        ("1e-4*exp(-1000s)/s", 5 * math.pi, 90 - math.degrees(0.1), 5000 * math.pi - 1000),
        ("1/s^1.5", INF, 45, math.pi / 4),
        ("1e9/s", INF, 90, math.pi / 2e9),
        ("0.5/(s+1)", INF, INF, INF),
        ("-0.5/(s+1)", 2, INF, INF),
        ("2/(s-1)", 0.5, 60, math.pi / 3 / math.sqrt(3)),
        ("0.5/(s-1)", 2, INF, 0),
        ("27/(s+1)^3", 8 / 27, 180 - 3 * math.degrees(math.atan(math.sqrt(8))), 0),
        ("0.8*exp(-s)", 1.25, INF, INF),
        ("0.8*exp(-s)*(1e-4*s+0.1)/(1e-4*s+1)", 1.25, INF, INF),
        ("1e-9/(s+1)^3", 8e9, INF, INF),
        ("1e-9*exp(-s)/s", 1e9 * math.pi / 2, 90, 1e9 * math.pi / 2),
        ("(s+2)*exp(-s)", 0, INF, 0),
        ("1/s^2*(s+1)/(0.1s+1)/1e9", INF, math.degrees(0.9 * 1e-9**0.5), 0.9),
        ("0", INF, INF, INF),
    ],
)
def test_closed_forms(loop, gain, phase, dead):
    found = margins(parse(loop))
    assert (found.gain_margin, found.phase_margin, found.delay_margin) == pytest.approx(
        (gain, phase, dead), rel=1e-5
    )


@pytest.mark.parametrize(("order", "ultimate"), [(0.5, 2.4398), (1, 2.2618), (1.5, 1.2032)])
def test_ultimate_gains(order, ultimate):
    assert margins(parse(f"exp(-s)/(s^{order}+1)")).gain_margin == pytest.approx(ultimate, abs=1e-4)


@pytest.mark.parametrize(
    "loop",
    [
        "0.2*exp(-0.3s)/(s*(s^2/25+0.004s+1))",  # three gain crossovers
        "5*(s+1)^2/(s^3*(0.02s+1)^2)",  # conditionally stable
        "0.25*(0.04s^2+0.0001s+1.1)/((s^2+0.03s+254.9)*(s^2+s+0.25))*exp(-s)*(0.6+s+0.1/s)",
        "0.4*(1+0.2/s^1.1)*(exp(-s)/(2*s^0.7+1) - 0.4*exp(-9s)/(s+1))",
    ],
)
def test_the_verdict_changes_at_the_margins(loop):
    loop = parse(loop)
    found = margins(loop)

    def stable(factor):
        return loop_stability(loop, TransferMatrix([[factor]])).stable

    assert found.stable
    assert [stable(found.gain_margin**power) for power in (0.99, 1.01, -0.99)] == [True, False, True]
    assert [stable(delay(share * found.delay_margin)) for share in (0.99, 1.01)] == [True, False]


def test_a_matrix_gets_the_worst_single_loop():
    case = cases("closed_loop")[0]
    loop = parse(case["plant"]) @ parse(case["controller"])
    margin = margins(loop).gain_margin

    def stable(factor):
        scaled = ([factor, 1], [1, factor])
        return all(loop_stability(loop, TransferMatrix.diagonal(gains)).stable for gains in scaled)

    assert stable(0.99 * margin) and not stable(1.01 * margin)


@pytest.mark.parametrize("case", cases("closed_loop"), ids=lambda case: case["name"])
def test_reference_peaks(case):
    found = peaks(parse(case["plant"]), parse(case["controller"]))
    expected = case["peak_S"], case["peak_WT"], case["peak_CS"]
    assert pytest.approx(expected, rel=5e-3) == (found.S, found.WT, found.CS)


def test_a_narrow_peak_is_found():
    assert pytest.approx(5000, rel=1e-3) == peaks(parse("1/(s*(s+0.0002))"), parse("1")).T


@pytest.mark.parametrize("size", [1, 2, 3])
def test_mu_lies_between_its_lower_bound_and_the_largest_singular_value(size):
    rng = np.random.default_rng(size)
    matrices = rng.normal(size=(10, size, size)) + 1j * rng.normal(size=(10, size, size))
    phases = np.exp(2j * np.pi * rng.random((2000, 1, 1, size)))
    lower = np.abs(np.linalg.eigvals(matrices * phases)).max(axis=(0, 2))
    mu = mu_upper_bound(matrices, "diagonal")
    np.testing.assert_allclose(largest_gain(matrices), np.linalg.norm(matrices, 2, axis=(1, 2)))
    assert (lower <= mu * (1 + 1e-9)).all() and (mu <= largest_gain(matrices)).all()
    if size <= 2:
        np.testing.assert_allclose(mu, lower, rtol=1e-4)
