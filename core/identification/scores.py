"""The one figure of fit that every table, verdict and warning quotes."""

import math

import numpy as np

POOR_R2 = 0.8  # below this, the error is nearly half as large as the signal


def scores(y: np.ndarray, fitted: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean squared error of each column, and its coefficient of determination R² = 1 − MSE / var(y)."""
    mse, spread = np.nanmean((y - fitted) ** 2, axis=0), np.nanvar(y, axis=0)
    return mse, 1 - np.divide(mse, spread, out=np.ones(len(spread)), where=spread > 0)


def percent(r2: float) -> str:
    """Rounded down, so that only an exact fit explains 100 %."""
    return f"{math.floor(1e4 * max(r2, 0)) / 100:g} %"
