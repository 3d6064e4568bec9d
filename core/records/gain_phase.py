"""How well a frequency response obeys Bode's relation between gain and phase.

A table with no names does not say whether it holds decibels, degrees or an imaginary part. Read rightly, its
phase follows from the slope of its gain; read wrongly, it does not.
"""

import numpy as np

from ..models import continuous_phase

_GRID = 200  # points in log frequency at which the slope of the gain is taken
_LARGEST_TURN = 2.0  # rad between neighbours, past which a dead time has outrun the table
_REACH = np.linspace(-6, 6, 240)  # in ln ω, beyond which Bode's weight is below 0.1 % of its area


def gain_phase_misfit(omega: np.ndarray, response: np.ndarray) -> float:
    """The phase that the gain, a sign and a dead time leave unexplained, as a share of what the gain implies.

    `omega` rises. The misfit is near 0 for a stable plant with no right-half-plane zero.
    """
    omega, first = np.unique(omega, return_index=True)
    gain, phase = np.abs(response[first]), continuous_phase(response[first])
    if len(omega) < 3 or not (np.isfinite(gain) & (gain > 0)).all():
        return np.inf
    followed = 1 + int(np.argmax(np.append(np.abs(np.diff(phase)) > _LARGEST_TURN, True)))
    if followed < max(3, len(omega) / 3):
        return np.inf
    implied = _minimum_phase(np.log(omega), np.log(gain))[:followed]
    excess, lag = phase[:followed] - implied, omega[:followed] / omega[followed - 1]
    excess -= np.pi * np.round(excess[0] / np.pi)
    excess += lag * max(0.0, -(excess @ lag) / (lag @ lag))
    return float(np.linalg.norm(excess) / max(float(np.linalg.norm(implied)), 1e-12))


def _minimum_phase(log_omega: np.ndarray, log_gain: np.ndarray) -> np.ndarray:
    """φ(ω) = (1/π) ∫ (d ln|G| / dv) ln coth|v/2| dv, with v = ln(ω'/ω) and the end slopes continued."""
    grid = np.linspace(log_omega[0], log_omega[-1], _GRID)
    slope = np.gradient(np.interp(grid, log_omega, log_gain), grid)
    ends = slope[: _GRID // 20].mean(), slope[-_GRID // 20 :].mean()
    weight = -np.log(np.tanh(np.abs(_REACH) / 2))
    around = np.interp(grid[:, None] + _REACH, grid, slope, *ends)
    return np.interp(log_omega, grid, np.pi / 2 * around @ weight / weight.sum())
