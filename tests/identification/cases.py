"""Simulated records whose truth is computed without the code under test."""

import numpy as np
from pymittagleffler import mittag_leffler
from scipy.signal import lfilter


def lag_response(t, u, gain, scale, order, dead_time, before=0.0):
    """The response of gain exp(-dead_time s)/((scale s)^order + 1) to a held input, from pymittagleffler."""
    sizes = np.diff(u, prepend=before)
    lags = np.maximum(t[:, None] - t[sizes != 0] - dead_time, 0) / scale
    distinct, where = np.unique(lags.round(11), return_inverse=True)
    steps = 1 - mittag_leffler(-(distinct**order), order, 1.0).real
    return gain * steps[where].reshape(lags.shape) @ sizes[sizes != 0]


def step_test(order=0.8, rows=500, end=200.0, noise=0.0, seed=0, scale=12.0, dead_time=3.3):
    """A step of 2 at a twentieth of the record, on a gain of 1.5 with a level at rest of 20."""
    t = np.linspace(0, end, rows)
    u = 2.0 * (np.arange(rows) >= rows // 20)
    y = 20 + lag_response(t, u, 1.5, scale, order, dead_time)
    return t, u, y + noise * np.random.default_rng(seed).standard_normal(rows)


def drifting(rng, rows, pole):
    return lfilter([np.sqrt(1 - pole**2)], [1, -pole], rng.standard_normal(rows + 500))[500:]


def figures(element):
    return element.gain, element.time_scale, element.order, element.dead_time


def warns(fit, words):
    return any(words in warning for warning in fit.warnings)
