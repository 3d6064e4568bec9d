"""The calls of the search."""

from numbers import Integral, Real

from ...errors import InputError
from ...models import TransferMatrix, require_matrix
from ..optimal_pid.response import Goal
from ..optimal_pid.tuning import GOALS, require_choice
from .explore import Judge, Optimum, search, unit_free_search
from .starts import MODERATE, given_limits, require_searchable
from .structures import Progress


def optimize(
    G: TransferMatrix,
    peak_S: float | None = None,
    peak_WT: float | None = None,
    peak_CS: float | None = None,
    *,
    goal: Goal | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Optimum:
    """Search structures and parameters for the controller with the least IAE, within limits on its peaks.

    With no peak given, the search is the same in any units, and holds the loop damped under the model errors
    of `assess`. With some given, signals count in their own units. With all three given, they are the only
    limits. The result is the best of several local searches, and not a proven optimum.

    Parameters
    ----------
    G : TransferMatrix
        The plant, with no more outputs than inputs.
    peak_S, peak_WT, peak_CS : float, optional
        Limits on the largest singular values of S = (I + G C)^-1, of W (I - S) with W = (s + 0.2)/(2 s + 1),
        and of C S, from 1e-3 to 1e2 radians per time unit.
    goal : {"balanced", "load", "setpoint"}, optional
        Whose IAE counts: that after a unit step in the load at each input, that after one in each set-point,
        or their product. By default "setpoint" if all three peaks are given, and "balanced" otherwise.
    seed : int
        For the random starts.
    progress : callable, optional
        Called with a fraction and a text as the search goes. It may raise to end the search.

    Returns
    -------
    Optimum
        `controller` is the whole matrix in u = C (r - y), of the named `structure`: causal, proper, with
        integral action, and checked to be stable. `iae` is its set-point IAE, summed over outputs and steps,
        `peaks` its peaks, and `assessment` its verdict. `limits` are those that it was held to. `trials`
        gives each structure about its least IAE for the goal, or None where it missed the limits.

    Raises
    ------
    InputError
        If no controller is found within the limits. The message says how close the search came.

    Examples
    --------
    >>> best = core.optimize(core.parse("exp(-s)/(10*s+1)"))
    >>> best.assessment.level, best.limits.S
    ('good', 1.6)
    """
    plant, given = require_matrix(G, "plant"), (peak_S, peak_WT, peak_CS)
    for name, limit in zip(("peak_S", "peak_WT", "peak_CS"), given, strict=True):
        if limit is not None and not (isinstance(limit, Real) and limit > 0):
            raise InputError(f"{name} must be a positive number. Leave it out for a moderate limit.")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError("The seed must be a whole number, 0 or more.")
    if not any(given):
        return best_design(plant, MODERATE, "balanced" if goal is None else goal, None, progress, seed=seed)
    if goal is None:
        goal = "setpoint" if all(given) else "balanced"
    require_choice("goal", goal, GOALS)
    require_searchable(plant)
    limits = given_limits(plant, *(limit and float(limit) for limit in given))
    return search(plant, limits, seed, progress, goal)


def best_design(
    plant: TransferMatrix,
    robustness: float = MODERATE,
    goal: Goal = "balanced",
    judge: Judge | None = None,
    progress: Progress | None = None,
    *,
    seed: int = 0,
) -> Optimum:
    """The best controller for a robustness from 0 (fast) to 1, the same in any units.

    `judge(controller)` gives a mark, the lower the better, and may raise `InputError` to refuse one. It then
    chooses among the best of each structure, the tuned PIs and PIDs, and slower versions of the leaders, and
    `trials` holds its marks. The result's `limits` are unit-free: `S`, `worst_S` and the noise gain `CS`.
    """
    require_choice("goal", goal, GOALS)
    if not (isinstance(robustness, Real) and 0 <= robustness <= 1):
        raise InputError("The robustness must be a number from 0 (fast) to 1 (robust).")
    require_searchable(plant)
    return unit_free_search(plant, robustness, goal, judge, seed, progress)
