"""The public call of the search."""

from numbers import Integral, Real

from ...errors import InputError
from ...models import TransferMatrix, require_matrix
from .explore import Optimum, Progress, search
from .starts import checked_limits, limits_for

ROBUSTNESS = 0.5


def optimize(
    G: TransferMatrix,
    peak_S: float | None = None,
    peak_WT: float | None = None,
    peak_CS: float | None = None,
    *,
    seed: int = 0,
    progress: Progress | None = None,
) -> Optimum:
    """The controller with the least IAE for a unit step in each set-point, within limits on three peaks.

    The peaks are those of the largest singular values of S = (I + G C)^-1, of W (I - S) with
    W = (s + 0.2) / (2 s + 1), and of C S, from 1e-3 to 1e2 radians per time unit. A limit that is left out
    takes a moderate value for this plant. The result is causal and proper, has integral action, and was
    checked to be stable and to keep the limits; if none is found, `InputError` says how close the search
    came. It is the best of a local search from several starts, not a proven optimum.
    `progress(fraction, text)` is called as the search goes, and may raise to end it.
    """
    plant, given = require_matrix(G, "plant"), (peak_S, peak_WT, peak_CS)
    for name, limit in zip(("peak_S", "peak_WT", "peak_CS"), given, strict=True):
        if limit is not None and not (isinstance(limit, Real) and limit > 0):
            raise InputError(f"{name} must be a positive number. Leave it out for a moderate limit.")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError("The seed must be a whole number, 0 or more.")
    usual = limits_for(plant, ROBUSTNESS)
    limits = (float(a or b) for a, b in zip(given, (usual.S, usual.WT, usual.CS), strict=True))
    return search(plant, checked_limits(plant, *limits), seed, progress)
