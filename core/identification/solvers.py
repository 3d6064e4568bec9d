"""Local solvers: least squares, least absolute error and SRIVC."""

import math
from dataclasses import replace

import numpy as np

from .problem import OutputError, Solution, regress, square
from .space import DEAD_TIME, LOG_SCALE, LOG_SCALE2, LOG_SCALE3, LOG_SCALES, ORDER, ORDER2


def least_squares(problem: OutputError, start: Solution, tolerance: float, rounds: int = 100) -> Solution:
    """Levenberg-Marquardt within bounds, with the linear parameters projected out (Kaufman's Jacobian)."""
    best, damping = start, 1e-4
    for _ in range(rounds if tolerance < 1e-4 else min(rounds, 20)):
        if not best.free or best.cost <= problem.exact:
            break
        slopes = problem.slopes(best) * problem.weights
        basis = problem.basis_at(best) * problem.weights
        slopes -= regress(basis, slopes.T, problem.ridge).T @ basis
        gradient = slopes @ (best.residual * problem.weights)
        live = _may_move(best, gradient) & slopes.any(axis=1)
        gram = (slopes @ slopes.T)[np.ix_(live, live)]
        scaling = np.diag(np.diag(gram) + 1e-200)
        previous = best
        while live.any() and damping < 1e6:
            step = np.zeros(len(live))
            step[live] = np.linalg.solve(gram + damping * scaling, gradient[live])
            if step @ gradient < 0.1 * tolerance * best.cost:
                break
            trial = _moved(problem, best, step)
            if trial.cost < best.cost:
                earned = (best.cost - trial.cost) / (step @ gradient)
                best, damping = trial, max(1e-10, damping * (0.15 if earned > 0.5 else 2))
                break
            damping = max(8 * damping, 1e-6)
        if previous.cost - best.cost <= tolerance * best.cost:
            break
    return best


def least_absolute(problem: OutputError, start: Solution, tolerance: float) -> Solution:
    """Minimise Σ|e| by least squares reweighted with 1/|e|."""
    best = start
    for _ in range(200):
        error = np.abs(best.residual)
        if not error.any():
            break
        weighted = replace(problem, weights=np.maximum(error, 1e-3 * error.mean()) ** -0.5)
        trial = least_squares(weighted, weighted.evaluate(best.spaces, best.x, best), 1e-9, rounds=1)
        saved = error.sum() - np.abs(trial.residual).sum()
        best = trial if saved > 0 else best
        if saved < tolerance * error.sum():
            break
    return replace(best, cost=square(best.residual))


def srivc(problem: OutputError, start: Solution, tolerance: float) -> Solution:
    """The simplified refined instrumental variable method, for ordinary elements exp(−L s) B(s)/A(s).

    With F = 1/A₀ from the last round, and y_j the output less the other inputs' modelled parts,

        y_j = B F u_j(t − L) − (A − A₀) F y_j

    is linear in B and A. The noise in each s^k F y_j would bias least squares, so its instrument is the
    same signal made from the model's output. The dead time takes a Gauss-Newton step in the same solve.
    """
    best = start
    for _ in range(100 if tolerance < 1e-4 else 20):
        if not best.free:
            break
        instruments = problem.jacobian(best)
        regressors = instruments.copy()
        for row, (j, index) in enumerate(best.free):
            if index in LOG_SCALES:  # y_j is the model's part, filtered exactly, plus the residual
                regressors[row] -= _prefiltered(problem, best, j, index)
        instruments *= problem.weights**2
        gradient = instruments @ best.residual
        live = np.einsum("ij,ij->i", instruments, instruments) > 1e-200
        live[: len(best.free)] &= _may_move(best, gradient[: len(best.free)])
        moments = (instruments @ regressors.T)[np.ix_(live, live)]
        size = np.sqrt(np.abs(np.diag(moments))) + 1e-100
        step = np.zeros(len(live))
        step[live] = np.linalg.lstsq(moments / np.outer(size, size), gradient[live] / size)[0] / size
        # The method can overshoot far from the answer, so a step is shortened until it helps.
        trials = (
            _moved(problem, best, share * step[: len(best.free)]) for share in (1, 0.5, 0.2, 0.05, -0.2)
        )
        previous, best = best, next((trial for trial in trials if trial.cost < best.cost), best)
        if previous.cost - best.cost <= tolerance * best.cost:
            break
    return best


def _prefiltered(problem: OutputError, at: Solution, j: int, index: int) -> np.ndarray:
    """The residual through (∂A/∂x)/A, for the coordinate x = log τ of one of A's coefficients."""
    from scipy.signal import lfilter  # slow to import, and only SRIVC needs it

    x = at.x[j]
    if index == LOG_SCALE3 or LOG_SCALE2 not in at.spaces[j].present:
        return _high_pass(problem, at.residual, math.exp(x[index]))
    grid = np.linspace(problem.t[0], problem.t[-1], len(problem.t))
    lag, period = 2 * np.exp(x[[LOG_SCALE, LOG_SCALE2]]) / (grid[1] - grid[0])
    # T s, T2 s² and 1 under the bilinear transform
    first, second, one = lag * np.array([1, 0, -1]), period**2 * np.array([1, -2, 1]), np.array([1, 2, 1])
    above = first if index == LOG_SCALE else 2 * second
    filtered = lfilter(above, first + second + one, np.interp(grid, problem.t, at.residual))
    return np.interp(problem.t, grid, filtered)


def _high_pass(problem: OutputError, signal: np.ndarray, time_constant: float) -> np.ndarray:
    """T s/(T s + 1) applied to a sampled signal."""
    from scipy.signal import lfilter

    grid = np.linspace(problem.t[0], problem.t[-1], len(problem.t))
    ratio = (grid[1] - grid[0]) / time_constant
    filtered = lfilter([1, -1], [1, -math.exp(-ratio)], np.interp(grid, problem.t, signal))
    return np.interp(problem.t, grid, filtered) * -math.expm1(-ratio) / ratio


def _may_move(at: Solution, downhill: np.ndarray) -> np.ndarray:
    """Which free parameters are not pressed against a bound."""
    return np.array(
        [
            at.x[j][index] < at.spaces[j].bounds[1][index]
            if slope > 0
            else at.x[j][index] > at.spaces[j].bounds[0][index]
            for (j, index), slope in zip(at.free, downhill, strict=True)
        ]
    )


def _moved(problem: OutputError, at: Solution, step: np.ndarray) -> Solution:
    x = {j: values.copy() for j, values in at.x.items()}
    for (j, index), change in zip(at.free, step, strict=True):
        longest = {DEAD_TIME: 0.2 * at.spaces[j].longest_delay, ORDER: 0.3, ORDER2: 0.3}.get(index, 1.5)
        x[j][index] += min(longest, max(-longest, change))
    return problem.evaluate(at.spaces, x, at)
