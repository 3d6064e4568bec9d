"""What each loop sees behind the chosen pairing and decoupler."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

from ..decoupling import Decoupler
from ..errors import InputError
from ..lazy import lazy
from ..models import ZERO, Expr, TransferMatrix, at_zero, relative_order, vanishes
from ..stability import stability

USE_A_PID = "Use an optimised PID instead, or search for the best design."
SINGULAR = (
    "The plant's steady-state gain is singular, so no controller can hold every set-point. "
    "Leave out an output, or check the model."
)


def is_singular(plant: TransferMatrix) -> bool:
    """Whether no choice of inputs can move the outputs independently at steady state."""
    outputs, inputs = plant.shape
    minors = (plant.minor(tuple(range(outputs)), columns) for columns in combinations(range(inputs), outputs))
    return all(vanishes(minor) or at_zero(minor).order > 0 for minor in minors)


@dataclass(frozen=True, eq=False)
class Loops:
    """A plant behind a decoupler. Loops are numbered by the output that they control."""

    plant: TransferMatrix
    decoupler: Decoupler

    @property
    def outputs(self) -> tuple[int, ...]:
        return self.decoupler.loops

    @lazy
    def seen(self) -> TransferMatrix:
        """From the controllers' outputs to the controlled outputs."""
        return self.decoupler.apparent.select(self.outputs, self.outputs)

    @property
    def elements(self) -> dict[int, Expr]:
        return {i: self.decoupler.apparent[i, i] for i in self.outputs}

    @lazy
    def obstacle(self) -> str:
        """Why no tuning can be stable behind this decoupler; empty if some may be."""
        if is_singular(self.plant.select(self.outputs, range(self.plant.shape[1]))):
            return SINGULAR
        if self.decoupler.stable is False and stability(self.plant).stable:
            return (
                f"The {self.decoupler.kind} decoupler is unstable here, and no tuning can mend that. "
                "Choose the static decoupler, or none."
            )
        return ""

    def whole(self, controllers: Sequence[Expr]) -> TransferMatrix:
        """The matrix from every error to every plant input, given one controller for each loop."""
        return self._times(self.decoupler.matrix, controllers)

    def spread(self, square: TransferMatrix) -> TransferMatrix:
        """`whole` for a controller that connects the loops: one row and one column for each."""
        rows, columns = self.decoupler.matrix.shape
        picked = TransferMatrix.identity(columns).select(self.outputs, range(columns))
        return self.decoupler.matrix.select(range(rows), self.outputs) @ square @ picked

    def gain(self, controllers: Sequence[Expr]) -> TransferMatrix:
        """The plant times `whole`, with exact zeros wherever the decoupler cancels."""
        return self._times(self.decoupler.apparent, controllers)

    def _times(self, matrix: TransferMatrix, controllers: Sequence[Expr]) -> TransferMatrix:
        own = dict(zip(self.outputs, controllers, strict=True))
        return TransferMatrix(
            [entry * own.get(i, ZERO) for i, entry in enumerate(row)] for row in matrix.rows
        )

    def require_usable(self) -> None:
        if self.obstacle:
            raise InputError(self.obstacle)
        for i, element in self.elements.items():
            if vanishes(element) or at_zero(element).order > 0:
                raise InputError(
                    f"Loop {i + 1} has no steady-state gain, so it cannot hold a set-point. "
                    "Choose another pairing or decoupler."
                )


def require_settling(plant: TransferMatrix, method: str) -> None:
    """Refuse a plant that a method based on an open-loop model cannot handle."""
    if any(at_zero(entry).order < 0 for entry in plant.entries):
        raise InputError(f"{method} needs a plant that settles, and this one integrates. {USE_A_PID}")
    if stability(plant).stable is False:
        raise InputError(f"{method} needs a stable plant, and this one is unstable. {USE_A_PID}")
    if any(relative_order(entry) < 0 for entry in plant.entries):
        raise InputError(
            f"{method} needs a proper plant. Add the lag that limits its gain at high frequency."
        )
