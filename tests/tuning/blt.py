"""Luyben's biggest log modulus tuning, written out here as a yardstick that shares nothing with the tuner."""

import numpy as np
from scipy.optimize import brentq

from core.models import S, TransferMatrix


def blt(plant):
    """Ziegler-Nichols PI on the diagonal, detuned until the closed-loop log modulus is 2 dB a loop."""
    size, omega = plant.shape[0], np.geomspace(1e-4, 100, 6000)
    g, s = plant(1j * omega), 1j * omega[:, None]
    own = np.diagonal(g, axis1=1, axis2=2) / np.sign(np.diagonal(plant.gain()))
    at = (np.unwrap(np.angle(own), axis=0) < -np.pi).argmax(axis=0)
    kp = np.sign(np.diagonal(plant.gain())) / np.abs(own[at, range(size)]) / 2.2
    ti = 2 * np.pi / omega[at] / 1.2

    def excess(factor):
        w = np.linalg.det(np.eye(size) + g * (kp / factor * (1 + 1 / (ti * factor * s)))[:, None, :]) - 1
        return 20 * np.log10(np.abs(w / (1 + w)).max()) - 2 * size

    factor = 12.0
    while excess(factor) < 0:
        factor /= 1.1
    factor = brentq(excess, factor, 1.1 * factor)
    return TransferMatrix.diagonal(
        [k / factor * (1 + 1 / (t * factor * S)) for k, t in zip(kp, ti, strict=True)]
    )
