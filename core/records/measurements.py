"""The numbers and labels of a record, before any column has a meaning."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Measurements:
    """A table of measurements.

    `values` is rows × columns, with NaN for an empty cell. Columns listed in `stamps` held dates or
    clock times, and are seconds since their first row. `notes` tells what was left out or assumed.
    """

    names: tuple[str, ...]
    values: np.ndarray
    units: tuple[str, ...] = ()
    stamps: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()

    def label(self, column: int) -> str:
        """A column's name, followed by its unit."""
        return f"{self.names[column]} {self.units[column] if self.units else ''}".strip()

    def known(self, column: int) -> np.ndarray:
        """A column without its empty cells."""
        values = self.values[:, column]
        return values[~np.isnan(values)]


def held(values: np.ndarray) -> np.ndarray:
    """Each empty cell of a column filled with the last value above it, or else with the first value."""
    known = ~np.isnan(values)
    return values[np.maximum.accumulate(np.where(known, np.arange(len(values)), known.argmax()))]
