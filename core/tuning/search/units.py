"""A plant in units of its own, so that a search on it does not depend on the ones it was written in."""

from dataclasses import dataclass

import numpy as np

from ...models import Expr, Real, TransferMatrix, polynomial, total
from ...models.expression import Atom, Exp, Poly, exponential
from ..optimal_pid.scaling import plant_scales
from ..result import rounded
from .family import GAINS, Parameters

DIGITS = 7  # rounding to these makes the same plant in other units the same numbers, and so the same search


@dataclass(frozen=True, eq=False)
class SearchUnits:
    """The sizes, in the plant's own units, of the search's unit of time and of each output and input."""

    time: float
    outputs: Real
    inputs: Real

    @classmethod
    def as_written(cls, plant: TransferMatrix) -> "SearchUnits":
        return cls(1.0, np.ones(plant.shape[0]), np.ones(plant.shape[1]))

    @classmethod
    def natural(cls, plant: TransferMatrix) -> "SearchUnits":
        """Those in which the plant's rows and columns have about unit size where its loops can cross over."""
        scales = plant_scales(plant)
        return cls(1 / scales.frequency, scales.outputs, scales.inputs)

    def plant(self, written: TransferMatrix) -> TransferMatrix:
        factors = self.inputs / self.outputs[:, None]
        return TransferMatrix(
            [_retimed(entry * factors[i, j], self.time) for j, entry in enumerate(row)]
            for i, row in enumerate(written.rows)
        )

    def written(self, parameters: Parameters) -> Parameters:
        """A controller of the search, in the plant's own units."""
        values = parameters.in_units(self.time).values
        values[GAINS] *= self.inputs[:, None] / self.outputs
        return Parameters(values).rounded(DIGITS)


def _retimed(expr: Expr, time: float) -> Expr:
    """F(s / time), with each factor scaled so that its first term has a gain of 1, and rounded."""
    gain, result = expr.gain * time**-expr.order, Expr(1.0, expr.order, rounded(expr.delay / time, DIGITS))
    for atom, power in expr.factors:
        if isinstance(atom, Exp):
            result *= exponential(_retimed(atom.argument * power, time))
        else:
            size, unit = _normalised(atom, time)
            gain, result = gain * size**power, result * unit**power
    return result * rounded(gain, DIGITS)


def _normalised(atom: Atom, time: float) -> tuple[float, Expr]:
    """A sum as a positive number times the rest."""
    if isinstance(atom, Poly):
        terms = [(order, coefficient * time**-order) for order, coefficient in atom.terms]
        size = abs(terms[-1][1])
        return size, polynomial((order, rounded(value / size, DIGITS)) for order, value in terms)
    size = abs(atom.parts[0].gain)
    return size, total(_retimed(term / size, time) for term in atom.parts)
