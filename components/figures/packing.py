"""From full arrays to what leaves the server: thinned binary arrays for the screen, and CSV."""

import base64
import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def thin(x: NDArray[Any], y: NDArray[Any], points: int) -> NDArray[np.intp]:
    """Indices of about `points` samples that keep both ends, every local extreme that shows, and gaps.

    A curve that doubles back, such as a Nyquist plot, keeps more points and the extremes of x as well.
    """
    signals = [y]
    if not np.all(x[1:] >= x[:-1]):
        signals, points = [x, y], 4 * points
    if len(y) <= points:
        return np.arange(len(y))
    width = -(-2 * len(signals) * len(y) // points)
    starts = np.arange(0, len(y), width)
    kept = np.zeros(len(starts) * width, dtype=bool)
    for signal in signals:
        low = high = buckets = np.append(signal, [signal[-1]] * (-len(y) % width)).reshape(-1, width)
        if (gaps := ~np.isfinite(buckets)).any():
            low, high = np.where(gaps, np.inf, buckets), np.where(gaps, -np.inf, buckets)
            kept[(starts + gaps.argmax(axis=1))[gaps.any(axis=1)]] = True
        kept[starts + low.argmin(axis=1)] = kept[starts + high.argmax(axis=1)] = True
    kept[[0, len(y) - 1]] = True
    return np.flatnonzero(kept[: len(y)])


def pack(values: NDArray[Any]) -> dict[str, str]:
    """Plotly's typed array: single precision, unless that would overflow or hide the variation."""
    finite = np.isfinite(values)
    low, high = (values[finite].min(), values[finite].max()) if finite.any() else (0.0, 0.0)
    size = max(abs(low), abs(high))
    single = size == 0 or (1e-20 < size < 1e30 and high - low > 1e-2 * size)
    dtype = "f4" if single else "f8"
    data = np.where(finite, values, np.nan).astype(f"<{dtype}").tobytes()
    return {"dtype": dtype, "bdata": base64.b64encode(data).decode()}


def to_csv(rows: Iterable[Sequence[Any]]) -> str:
    """CSV in which no text can be taken for a formula by a spreadsheet."""
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_MINIMAL).writerows([_cell(cell) for cell in row] for row in rows)
    return text.getvalue()


def _cell(cell: Any) -> Any:
    if isinstance(cell, str):
        # A spreadsheet set to another separator starts a new cell after it, whatever the quotes say.
        cell = " ".join(cell.replace(";", ",").split())
        return f"'{cell}" if cell.startswith(tuple("=+-@＝＋－＠")) else cell
    return "" if cell is None or cell != cell else f"{cell:.10g}"
