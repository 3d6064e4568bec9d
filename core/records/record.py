"""A record, as a test in time or as a frequency response."""

from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..summary import Summarized
from .clock import SECONDS, guess_clock_unit
from .measurements import Measurements, held
from .roles import guess_roles
from .spectrum import SpectrumColumns, guess_spectrum


@dataclass(frozen=True)
class Record(Measurements, Summarized):
    """A table of measurements, as `core.read_record` returns it.

    Attributes
    ----------
    names, units : tuple of str
        One of each for a column. A unit is empty where the file gives none.
    values : ndarray
        Rows × columns, with NaN for an empty cell.
    stamps : tuple of int
        The columns that held dates or clock times. They are seconds since their first row.
    notes : tuple of str
        What was left out or assumed.
    sheets : tuple of str
        The names of a workbook's sheets.
    """

    def signals(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The time, inputs and outputs, by the same guess as the Identify page makes.

        Returns
        -------
        t : ndarray, shape (rows,)
            In seconds where the file tells the unit; otherwise as written, or counted in rows.
        u : ndarray, shape (rows, inputs)
            Held through empty cells. With no input column it is 1 throughout: a step at the first row.
        y : ndarray, shape (rows, outputs)
            NaN where an output was not measured.
        """
        if guess_spectrum(self):
            raise InputError(
                "This record is a frequency response, not a test in time. Use "
                "core.identify_frequency(*record.frequency_response()), or take columns from record.values."
            )
        roles = guess_roles(self)
        if not roles.outputs:
            raise InputError("No column of the record moves like an output. Take columns from record.values.")
        t = np.arange(len(self.values), dtype=float)
        if roles.time is not None:
            t = self.values[:, roles.time] * SECONDS[guess_clock_unit(self, roles.time) or "s"]
        used = self.values[:, [*roles.inputs, *roles.outputs]]
        rows = np.flatnonzero(~np.isnan(t) & ~np.isnan(used).all(axis=1))
        if len(rows) < 2:
            raise InputError("No rows have both a time and a reading. Take columns from record.values.")
        if np.sum(np.diff(t[rows]) < 0) > 0.9 * np.count_nonzero(np.diff(t[rows])):
            rows = rows[::-1]  # newest first
        inputs = [held(self.values[rows, column]) for column in roles.inputs] or [np.ones(len(rows))]
        return t[rows], np.column_stack(inputs), self.values[rows][:, list(roles.outputs)]

    def frequency_response(self, spectrum: SpectrumColumns | None = None) -> tuple[np.ndarray, np.ndarray]:
        """The frequencies and the complex response of a Bode table or an impedance spectrum.

        Parameters
        ----------
        spectrum : core.records.SpectrumColumns, optional
            How to read the columns. By default, as `core.records.guess_spectrum` guesses.

        Returns
        -------
        omega : ndarray, shape (points,)
            Rising, in rad/s. Rows with an empty cell, or whose frequency is not positive, are left out.
        response : ndarray of complex, shape (points,)
        """
        spectrum = spectrum or guess_spectrum(self)
        if spectrum is None:
            raise InputError(
                "This record does not look like a frequency response. Use record.signals() for a test in "
                "time, or name the columns with core.records.SpectrumColumns."
            )
        return spectrum.response(self)

    def _headline(self) -> str:
        rows, columns = self.values.shape
        return f"Record of {rows:,} row{'s' * (rows != 1)} and {columns} column{'s' * (columns != 1)}"

    def _rows(self) -> list[tuple[str, object]]:
        """Each column's guessed role and its range, then the notes."""
        roles, spectrum = self._guessed_roles()
        rows: list[tuple[str, object]] = []
        for column, name in enumerate(self.names):
            known, unit = self.known(column), self.units[column] if self.units else ""
            span = f"{known.min():.6g} to {known.max():.6g} {unit}".strip() if len(known) else "empty"
            rows.append((f"{column} {name}", f"{roles.get(column, 'not used')}, {span}"))
        notes = self.notes + (spectrum.notes if spectrum else ())
        return [*rows, ("notes", notes)] if notes else rows

    def _guessed_roles(self) -> tuple[dict[int | None, str], SpectrumColumns | None]:
        if found := guess_spectrum(self):
            first, second = found.meanings
            columns = (found.frequency, found.first, found.second, found.drive)
            said = (f"the frequency in {found.frequency_unit}", first, second, "the input's amplitude")
            return dict(zip(columns, said, strict=True)), found
        guess = guess_roles(self)
        roles = {guess.time: "time"} | dict.fromkeys(guess.inputs, "input")
        return roles | dict.fromkeys(guess.outputs, "output"), None
