"""Plants and helpers that the tuning tests share."""

import numpy as np

from core import closed_loop, parse
from core.models import TransferMatrix, lag
from core.models.catalogue import CATALOGUE
from core.study.control import Control
from core.study.design import design
from core.study.structure import Structure
from tests.reference import cases, times

# The least-squares fit to a measured test of the two-heater Temperature Control Lab.
TWO_HEATERS = (
    "[0.6255*exp(-13.57*s)/(152.3*s^1.04+1), 0.2232*exp(-11.89*s)/(1595*s^1.341+1);"
    " 0.1887*exp(-5.474*s)/(1028*s^1.385+1), 0.6327*exp(-7.328*s)/(170.4*s^1.051+1)]"
)
THREE_BY_THREE = (
    "[2*exp(-s)/(6*s^0.9+1), -0.8*exp(-2*s)/(8*s+1), 0.3*exp(-3*s)/(9*s+1);"
    " 0.9*exp(-3*s)/(5*s+1), -2.3*exp(-s)/(5*s^0.8+1), -0.5*exp(-2*s)/(7*s+1);"
    " -0.6*exp(-4*s)/(8*s+1), 0.7*exp(-3*s)/(11*s+1), 1.5*exp(-s)/(4*s+1)]"
)
WIDE = "[exp(-s)/(5*s+1), 0.5/(3*s+1), 0.2*exp(-2*s)/(s+1); 0.3/(4*s+1), -exp(-s)/(6*s+1), 0.7/(2*s+1)]"
PUBLISHED = {
    case["name"].removesuffix(", F-SDSP"): case for case in cases("closed_loop") if "F-SDSP" in case["name"]
}


def plant(name):
    return CATALOGUE[name].model if name in CATALOGUE else parse(name)


def control(method, **settings):
    """A list gives one value for each loop; anything else is shared."""
    found = Control(method=method)
    for key, values in settings.items():
        for loop, value in enumerate(values) if isinstance(values, list) else [(None, values)]:
            found = found.set(key, loop, value)
    return found


def designed(name, method, structure=None, **settings):
    return design(plant(name), Structure(**(structure or {})), control(method, **settings))


def parameters(found):
    return [dict(block.parameters) for block in found.blocks if block.parameters]


def random_plant(seed, size):
    chance = np.random.default_rng(seed)

    def element():
        drawn = (
            2 * chance.normal(),
            10 ** chance.uniform(0, 1.7),
            chance.uniform(0.5, 1.4),
            chance.uniform(0, 5),
        )
        return lag(*(round(value, 2) for value in drawn))

    return TransferMatrix([element() for _ in range(size)] for _ in range(size))


def dense_peaks(model, controller, points=20_001):
    """The peaks of S, W T and C S from their definitions."""
    s = 1j * np.geomspace(1e-3, 1e2, points)
    identity, c = np.eye(model.shape[0]), controller(s)
    sensitivity = np.linalg.inv(identity + model(s) @ c)
    weighted = ((s + 0.2) / (2 * s + 1))[:, None, None] * (identity - sensitivity)
    return np.array(
        [np.linalg.norm(x, 2, axis=(1, 2)).max() for x in (sensitivity, weighted, c @ sensitivity)]
    )


def scenario_iae(case, controller):
    t = times(case)
    response = closed_loop(parse(case["plant"]), controller, t, case["setpoints"])
    return np.trapezoid(np.abs(response.r - response.y).sum(axis=1), t)
