"""Anti-windup by back-calculation, for any controller matrix."""

import numpy as np

from ..models import Expr, TransferMatrix, at_zero
from .loop import Loop

RINGS = 1.3  # above this order 1 + rate/s^order is poorly damped, and a term of half the order is added


def back_calculation(loop: Loop) -> TransferMatrix:
    """A(s), which unwinds each integrator of the controller in its own direction and order.

    A = K diag(rate_j / s^order_j) K^+, where column j of K holds the integral gains of loop j.
    The tracking time is the integral time that the controller shows at the loop's crossover.
    """
    controller = loop.controller
    sizes = np.linalg.norm(controller(1j * loop.crossovers), axis=1).diagonal()
    directions, trackers = np.zeros(controller.shape), []
    for j in range(controller.shape[1]):
        leads = [at_zero(row[j]) for row in controller.rows]
        order = min(lead.order for lead in leads)
        if order < 0:
            directions[:, j] = [lead.coefficient if lead.order == order else 0.0 for lead in leads]
        rate = np.linalg.norm(directions[:, j]) / sizes[j] if order < 0 else 0.0
        damping = Expr(2 * rate**0.5, order / 2) if order < -RINGS else 0.0
        trackers.append(Expr(float(rate), order) + damping if order < 0 else Expr(0.0))
    left, right = TransferMatrix(directions), TransferMatrix(np.linalg.pinv(directions))
    return left @ TransferMatrix.diagonal(trackers) @ right
