"""The errors in a plant's input gains and dead times that a good loop must bear."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

from ..models import Expr, TransferMatrix, total
from ..models.expression import Sum, function_of
from ..words import listed

ERROR = 0.2  # a common doubt about a valve's gain or a dead time
FEW_INPUTS = 3  # up to this many, the gain errors are also tried without an error in the dead times


@dataclass(frozen=True)
class ModelError:
    """A true plant that differs from its model: a factor on each input's gain, and one on the dead times."""

    gains: tuple[float, ...]
    dead_time: float = 1.0

    def applied_to(self, plant: TransferMatrix) -> TransferMatrix:
        """The plant with these errors."""
        return TransferMatrix(
            [stretched(entry, self.dead_time) * gain for entry, gain in zip(row, self.gains, strict=True)]
            for row in plant.rows
        )

    def text(self, inputs: Sequence[str]) -> str:
        """Such as "20 % more gain in u1, 20 % less in u2 and 20 % more dead time"."""
        parts: list[str] = []
        for factor in sorted(set(self.gains) - {1.0}, reverse=True):
            names = [name for name, gain in zip(inputs, self.gains, strict=True) if gain == factor]
            where = listed(names) if len(names) < len(inputs) else "every input"
            parts.append(_change(factor) + ("" if parts else " gain") + f" in {where}" * (len(inputs) > 1))
        if self.dead_time != 1:
            parts.append(f"{_change(self.dead_time)} dead time")
        return listed(parts) or "no error"


def _change(factor: float) -> str:
    return f"{100 * abs(factor - 1):.0f} % {'more' if factor > 1 else 'less'}"


def stretched(expr: Expr, factor: float) -> Expr:
    """With its dead times `factor` times as long. One in a denominator sets the poles, and stays."""
    if factor == 1:
        return expr
    result = Expr(expr.gain, expr.order, expr.delay * factor)
    for atom, power in expr.factors:
        if isinstance(atom, Sum) and atom.spread and power > 0:
            result *= total(stretched(term, factor) for term in atom.terms) ** power
        else:
            result *= function_of(atom) ** power
    return result


def error_cases(plant: TransferMatrix) -> list[ModelError]:
    """No error, and then every combination of the extremes, those with one kind of error first."""
    inputs = plant.shape[1]
    exact, extremes = (1.0,) * inputs, (1 + ERROR, 1 - ERROR)
    gains = list(itertools.product(extremes, repeat=inputs))
    delayed = any(entry.delay or entry.spread for entry in plant.entries)
    dead_times = extremes if delayed else ()
    return [
        ModelError(exact),
        *(ModelError(exact, factor) for factor in dead_times),
        *(ModelError(factors) for factors in gains if inputs <= FEW_INPUTS or not delayed),
        *(ModelError(factors, factor) for factor in dead_times for factors in gains),
    ]
