"""Guessing which columns of a record are its time, its inputs and its outputs."""

from dataclasses import dataclass

import numpy as np

from ..input_bounds import MAX_SIZE
from .causality import drivers, left_by_a_lag
from .clock import clock_columns
from .measurements import Measurements, held
from .shapes import is_held, is_ramped, keeps_swinging, sharpest_edge
from .words import CLOCK, COUNTER, INPUT, OUTPUT, SETPOINT, STATE, SURELY_INPUT, words_of

_TWO_SIDED = frozenset({"cv", "output", "out"})  # a controller's output is the plant's input
_UNRELATED = 0.4  # of its variance left unexplained, from which one signal does not follow another
_CLEARLY = 1.5  # times less left unexplained, to overrule the order of the columns
_SPARSE = 10  # rows to each entry, from which a column is taken to be logged only when it changes


@dataclass(frozen=True)
class Roles:
    """Columns of a record, counted from 0."""

    time: int | None
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]


def guess_roles(record: Measurements) -> Roles:
    """Time rises, an input holds a few levels or moves first, an output follows; names settle the rest."""
    with np.errstate(all="ignore"):
        clocks = clock_columns(record) if len(record.names) > 1 else []
        evidence = _RoleEvidence(record, clocks)
        inputs = evidence.inputs()
    outputs = [i for i in evidence.wandering if i not in inputs and not evidence.words[i] & SETPOINT]
    if not outputs and inputs and inputs[-1] in evidence.moving:
        outputs = [inputs.pop()]
    time = clocks[0] if clocks and not _only_counts(record, clocks[0]) else None
    return Roles(time, tuple(inputs[:MAX_SIZE]), tuple(outputs[:MAX_SIZE]))


def _only_counts(record: Measurements, column: int) -> bool:
    """Whether a column is called a count of rows and is one, and so says nothing about time."""
    words = words_of(record.label(column))
    return bool(words & COUNTER and not words & CLOCK and (np.diff(record.values[:, column]) == 1).all())


def _is_sparse(column: np.ndarray) -> bool:
    rows = np.flatnonzero(~np.isnan(column))
    return 1 < len(rows) < len(column) / _SPARSE and bool(np.ptp(rows) >= len(rows))


class _RoleEvidence:
    """What the names and the values of a record's signals say."""

    def __init__(self, record: Measurements, clocks: list[int]) -> None:
        self.words = {i: words_of(record.label(i)) for i in range(len(record.names)) if i not in clocks}
        self.columns = {i: record.known(i) for i in self.words if self._is_signal(record, i)}
        newest_first = bool(clocks) and record.known(clocks[0])[-1] < record.known(clocks[0])[0]
        self.values = record.values[::-1] if newest_first else record.values
        self.moving = [i for i, column in self.columns.items() if column.min() < column.max()]
        stepped = [i for i in self.moving if self._is_stepped(i)]
        self._settle_two_sided_names(stepped)
        self.stepped = [i for i in stepped if not self._says(i, OUTPUT, unless=INPUT)]
        self.wandering = [i for i in self.moving if i not in self.stepped]

    def inputs(self) -> list[int]:
        named = [i for i in self.columns if self._says(i, INPUT, unless=SETPOINT)]
        sure = [i for i in self.moving if self._says(i, SURELY_INPUT, unless=OUTPUT)]
        # A named input that never moves was stepped just before the first row.
        steady = [i for i, column in self.columns.items() if i not in self.moving and column[0] != 0]
        plain_steps = [i for i in self.stepped if not self.words[i] & (SETPOINT | STATE)]
        return (
            [i for i in named if i in self.stepped + sure]
            or (plain_steps and sorted(plain_steps + self._swinging_drivers(plain_steps)))
            or [i for i in self.stepped if not self.words[i] & SETPOINT]
            or list(self.stepped)
            or [i for i in named if i in self.moving and not self.words[i] & OUTPUT]
            or [i for i in steady if i in named][:1]
            or self._continuous_inputs()
            or [i for i in steady if not self.words[i] & (SETPOINT | OUTPUT | STATE)][:1]
        )

    def _says(self, column: int, words: frozenset[str], unless: frozenset[str]) -> bool:
        return bool(self.words[column] & words and not self.words[column] & unless)

    def _is_signal(self, record: Measurements, index: int) -> bool:
        """One or two numbers are a remark, unless a name or their places make them an input's changes."""
        count = len(record.known(index))
        return (
            count > 2
            or (count > 0 and bool(self.words[index] & INPUT))
            or _is_sparse(record.values[:, index])
        )

    def _is_stepped(self, index: int) -> bool:
        column = self.values[:, index]
        return is_held(self.columns[index]) or (_is_sparse(column) and is_held(held(column)))

    def _settle_two_sided_names(self, stepped: list[int]) -> None:
        """CV is the controlled variable beside an MV, and the control variable beside a PV.

        "Output" is a controller's beside a PV too. Otherwise it is whichever the values show it to be.
        """
        doubtful = [
            i for i in self.columns if self._says(i, _TWO_SIDED, unless=(OUTPUT - _TWO_SIDED) | INPUT)
        ]
        others = [i for i in self.moving if i not in doubtful and not self.words[i] & (SETPOINT | STATE)]
        called_inputs = [i for i in others if self.words[i] & INPUT]
        if not doubtful or any(i in stepped for i in called_inputs):
            return
        beside_pv = not called_inputs and any("pv" in self.words[i] for i in others)
        responds = any(i not in stepped for i in others)
        # Controller libraries call the measurement "Input", which shows when a set-point is logged too.
        as_controller = any(self.words[i] & SETPOINT for i in self.columns) and any(
            self.words[i] == {"input"} for i in called_inputs
        )
        for i in doubtful:
            set_by_hand = i in stepped and responds and not any(k in stepped for k in others)
            leads = i in self.moving and as_controller and self._leads(i, called_inputs[0])
            if beside_pv or set_by_hand or leads:
                self.words[i] = frozenset({"u"})
                self.words |= {k: frozenset({"y"}) for k in called_inputs if self.words[k] == {"input"}}
            elif "cv" in self.words[i] and not called_inputs:
                self.words[i] -= _TWO_SIDED

    def _leads(self, first: int, second: int) -> bool:
        return drivers(self._table([first, second])) == [0]

    def _table(self, columns: list[int]) -> np.ndarray:
        return np.column_stack([held(self.values[:, i]) for i in columns])

    def _candidates(self) -> tuple[list[int], list[int]]:
        """The signals that wander, and those of them that no name makes an output."""
        signals = [i for i in self.wandering if not self.words[i] & SETPOINT][: 2 * MAX_SIZE]
        return signals, [i for i in signals if not self.words[i] & OUTPUT and len(signals) > 1]

    def _swinging_drivers(self, stepped: list[int]) -> list[int]:
        signals, free = self._candidates()
        swinging = [i for i in free if keeps_swinging(self.columns[i])]
        if not swinging:
            return []
        columns = signals + stepped[:MAX_SIZE]
        found = [columns[k] for k in drivers(self._table(columns), strict=bool(stepped))]
        return [i for i in swinging if i in found]

    def _continuous_inputs(self) -> list[int]:
        """Inputs that neither a name nor exact levels give away."""
        signals, free = self._candidates()
        if not free:
            return []
        ramped = [i for i in free if is_ramped(self.columns[i])]
        edge = [i for i in sharpest_edge({i: self.columns[i] for i in signals}) if i in free]
        if found := (ramped if len(ramped) < len(signals) else []) or edge or self._swinging_drivers([]):
            return found
        if len(signals) != 2 or not all(keeps_swinging(self.columns[i]) for i in signals):
            return []
        forwards, backwards = (left_by_a_lag(self._table(order)) for order in (signals, signals[::-1]))
        # Of two sine waves neither comes first. By custom the input is then the first column.
        cause = signals[1] if _CLEARLY * backwards < forwards else signals[0]
        return [cause] if cause in free and min(forwards, backwards) < _UNRELATED else []
