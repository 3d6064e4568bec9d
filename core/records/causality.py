"""Which signals drive the others, by Granger's test: a cause's past helps to predict its effect."""

import numpy as np

_LAGS = 5
_ROWS = 3_000  # at each time scale
_MIN_ROWS_PER_TERM = 4
_THINNINGS = (1, 3, 9, 27, 81, 243)  # so that slow plants and long dead times are seen too
_CHANCE = 25  # chi-squared with _LAGS degrees of freedom passes this once in 7,000 times
_ONE_SIDED = 3  # a cause helps to predict its effect this many times more than the other way round
_FLOOR = 1e-3  # of a signal's spread: noise that is added so that rounding errors prove nothing


def drivers(signals: np.ndarray, strict: bool = False) -> list[int]:
    """The columns that drive another and are hardly driven themselves; if `strict`, not at all."""
    influence = _influence(signals)
    drives, driven = influence.max(axis=1), influence.max(axis=0)
    return np.flatnonzero((drives > _ONE_SIDED * driven) & ((driven == 0) | (not strict))).tolist()


def left_by_a_lag(signals: np.ndarray) -> float:
    """The share of the second column's variance that no lag with dead time explains from the first.

    Sums of sine waves predict themselves, so Granger's test says nothing about them. This does.
    """
    cause, effect = _standard(signals[:: len(signals) // _ROWS + 1]).T
    rows, best = len(cause), 0.0
    for lag in np.geomspace(0.3, rows / 4, 16):
        decay = np.exp(-np.arange(rows) / lag)
        lagged = _convolved(cause, decay)[:rows]
        lagged -= lagged.mean()
        products = _convolved(effect, lagged[::-1])[rows - 1 : rows + rows // 4]  # at each dead time
        best = max(best, float(np.max(products**2) / (lagged @ lagged * rows + 1e-300)))
    return 1 - best


def _convolved(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    size = 2 * len(first)
    return np.fft.irfft(np.fft.rfft(first, size) * np.fft.rfft(second, size), size)


def _standard(signals: np.ndarray) -> np.ndarray:
    scaled = signals / np.maximum(np.abs(signals).max(axis=0), 1e-300)
    return (scaled - scaled.mean(axis=0)) / np.maximum(scaled.std(axis=0), 1e-300)


def _influence(signals: np.ndarray) -> np.ndarray:
    """Entry i, j is ln(j's error of prediction without i's past / with it), less what chance gives.

    It is summed over time scales.
    """
    signals, count = _standard(signals), signals.shape[1]
    total, noise = np.zeros((count, count)), np.random.default_rng(0)
    for thinning in _THINNINGS:
        rows = min(_ROWS, len(signals) // thinning)
        if rows < _MIN_ROWS_PER_TERM * _LAGS * count:
            break
        means = signals[: rows * thinning].reshape(rows, thinning, count).mean(axis=1)
        means += _FLOOR * noise.standard_normal(means.shape)
        full = _prediction_errors(means, np.arange(count))
        for i in range(count):
            gain = np.log(_prediction_errors(means, np.delete(np.arange(count), i)) / full)
            total[i] += np.maximum(0, gain - _CHANCE / (rows - _LAGS * (count + 1)))
    np.fill_diagonal(total, 0)
    return total


def _prediction_errors(signals: np.ndarray, known: np.ndarray) -> np.ndarray:
    """Each signal's sum of squared errors, when it is predicted from the past of the `known` ones."""
    past = [signals[_LAGS - lag : -lag, known] for lag in range(1, _LAGS + 1)]
    terms, now = np.column_stack([*past, np.ones(len(past[0]))]), signals[_LAGS:]
    return ((now - terms @ np.linalg.solve(terms.T @ terms, terms.T @ now)) ** 2).sum(axis=0)
