"""Frequency grids that miss neither a narrow resonance nor the ripple of a dead time."""

import math
from contextlib import suppress

import numpy as np

from ..models import Expr, Real, longest_delay
from ..stability import Undecided
from ..stability.winding import atom_winding, denominators

PER_DECADE = 40
RIPPLE_POINTS = 1500  # about 80 turns of the longest dead time, far beyond any stable loop's crossover
RIPPLE_STEP = 0.35  # radians of the longest dead time between two points


def ripple_limit(exprs: list[Expr]) -> float:
    """The frequency up to which `sweep` follows the dead times."""
    longest = longest_delay(exprs)
    return RIPPLE_POINTS * RIPPLE_STEP / longest if longest > 0 else math.inf


def sweep(exprs: list[Expr], low: float, high: float) -> Real:
    """Rising frequencies from `low` to `high`, crowded wherever these functions change fast."""
    grids: list[Real] = [np.geomspace(low, high, max(int(PER_DECADE * math.log10(high / low)), 2))]
    if ripple_limit(exprs) < math.inf:
        grids.append(np.linspace(0, ripple_limit(exprs), RIPPLE_POINTS + 1))
    for atom in denominators(exprs):
        with suppress(Undecided):
            grids.append(atom_winding(atom).steep[:2000])
    omega = np.unique(np.concatenate(grids))
    return omega[(omega >= low) & (omega <= high)]
