"""A system's properties, as in tf(..., 'InputDelay', 3) and G.InputName = {'Steam'}."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError
from ..expression import ZERO, Real, delay, longest_delay
from ..matrix import TransferMatrix
from .values import Cell, Quoted, Value, array_of, matrix_of

DELAYS = ("inputdelay", "outputdelay", "iodelay")
LABELS = ("inputname", "outputname", "timeunit")
_UNITS = ("inputunit", "outputunit", "stateunit")
IGNORED = (*_UNITS, "name", "notes", "userdata", "statename", "states", "variable", "dtype", "display_format")
DISCRETE = "This is a discrete-time model. Convert it to continuous time first, for example with d2c."
_SYNONYMS = {
    "iodelaymatrix": "iodelay",
    "u": "inputname",
    "y": "outputname",
    "dt": "ts",
    "displayformat": "display_format",
} | {
    "inputs": "inputname",
    "outputs": "outputname",
}


def key_of(name: str) -> str:
    key = _SYNONYMS.get(name.lower(), name.lower())
    if key not in (*DELAYS, *LABELS, "ts") and key not in IGNORED:
        raise InputError(
            f"The property “{name[:30]}” is not read. Those that change a model are InputDelay, OutputDelay "
            "and IODelay."
        )
    return key


@dataclass(frozen=True)
class System:
    """A model with its properties kept apart, because setting a delay replaces the one set before."""

    base: Value
    properties: Mapping[str, Value] = field(default_factory=dict)

    def changed(self, key: str, value: Value) -> "System":
        if key == "ts" and value != ZERO:
            raise InputError(DISCRETE)
        if key == "variable" and not (isinstance(value, Quoted) and value.text in ("s", "p")):
            raise InputError(DISCRETE)
        return System(self.base, {**self.properties, key: value})

    def assigned(self, key: str, value: Value) -> "System":
        """As `changed`, for a system that already exists."""
        if key in DELAYS and longest_delay(matrix_of(self.base).entries):
            raise InputError(
                "This model already has a dead time, which the property could replace or add to. Give the "
                "dead time once, or multiply by exp(-2*s)."
            )
        return self.changed(key, value)

    def delays(self, key: str) -> Real:
        """One for each input, each output or each element, shaped to add up to the matrix."""
        rows, columns = matrix_of(self.base).shape
        shape = {"inputdelay": (1, columns), "outputdelay": (rows, 1), "iodelay": (rows, columns)}[key]
        given = array_of(self.properties.get(key, ZERO))
        if given.size != 1 and given.shape != shape and (key == "iodelay" or given.shape != shape[::-1]):
            raise InputError(f"This delay must be one number, or {shape[0]}×{shape[1]} of them.")
        return np.full(shape, given.item()) if given.size == 1 else given.reshape(shape)

    def model(self) -> Value:
        keys = [key for key in DELAYS if key in self.properties]
        if not keys:
            return self.base
        matrix = matrix_of(self.base)
        delays = sum(map(self.delays, keys), np.zeros(matrix.shape))
        return TransferMatrix(
            [entry * delay(delays[i, j]) for j, entry in enumerate(row)] for i, row in enumerate(matrix.rows)
        )


def texts(value: Value | None) -> tuple[str, ...]:
    """The labels in a property, if it holds any."""
    entries = value.entries if isinstance(value, Cell) else [value]
    return tuple(entry.text for entry in entries if isinstance(entry, Quoted))
