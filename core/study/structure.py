"""The control structure of a study, and apart from it the options of the two pages that show it."""

from typing import Annotated, Literal, Self

from pydantic import Field

from ..decoupling import KINDS, Decoupler, Kind, decouple
from ..decoupling.result import Improper, Leads
from ..input_bounds import MAX_SIZE
from ..interaction.pairing import Pairing, fits, recommended_pairing
from ..models import TransferMatrix
from .base import Section

Channel = Annotated[int, Field(ge=0, lt=MAX_SIZE)]
Channels = Annotated[tuple[Channel, ...], Field(max_length=MAX_SIZE)]
Time = Annotated[float, Field(ge=1e-12, le=1e12)]
Percent = Annotated[float, Field(ge=-50, le=50)]


class Structure(Section):
    """The pairing and the decoupler. The fields are the keywords of `decouple`.

    Without a `pairing` the study follows the recommended one.
    """

    pairing: Annotated[tuple[Channel | None, ...], Field(max_length=MAX_SIZE)] | None = None
    decoupler: Kind = "none"
    unit_diagonal: bool = True
    shielded: Channels | None = None
    leads: Leads = "delay"
    improper: Improper = "loop"
    filter_time: Time | None = None
    reconfigure: bool = True

    def pairing_for(self, model: TransferMatrix) -> Pairing:
        return recommended_pairing(model) if self.pairing is None else self.pairing

    def design(self, model: TransferMatrix, kind: Kind | None = None) -> Decoupler:
        """The chosen decoupler for this plant, or one of another kind with the same options."""
        return decouple(
            model,
            kind or self.decoupler,
            pairing=self.pairing_for(model),
            unit_diagonal=self.unit_diagonal,
            shielded=self.shielded,
            leads=self.leads,
            improper=self.improper,
            filter_time=self.filter_time,
            reconfigure=self.reconfigure,
        )

    def resized(self, outputs: int, inputs: int) -> Self:
        changes: dict[str, None] = {}
        if self.pairing is not None and not fits(self.pairing, outputs, inputs):
            changes["pairing"] = None
        if self.shielded is not None and any(i >= outputs for i in self.shielded):
            changes["shielded"] = None
        return self.changed(changes) if changes else self


class Interaction(Section):
    """What the interaction page draws. `output` limits the relative gains to those of one output."""

    magnitude_only: bool = False
    integer_order: bool = False
    output: Channel | None = None

    def resized(self, outputs: int, inputs: int) -> Self:
        return self if (self.output or 0) < outputs else self.changed({"output": None})


class ModelError(Section):
    """In per cent: the paired elements change by this much, and the others by as much the other way."""

    gains: Percent = 0.0
    time_constants: Percent = 0.0
    orders: Percent = 0.0
    delays: Percent = 0.0


class Comparison(Section):
    """What the decoupling page draws.

    `snr` is in dB, and None for no noise. `loop` limits the grids to the step of one loop.
    """

    kinds: Annotated[tuple[Kind, ...], Field(max_length=len(KINDS))] = KINDS
    loop: Channel | None = None
    signals: Literal["inputs", "elements"] = "inputs"
    snr: Annotated[float, Field(ge=0, le=100)] | None = None
    horizon: Time | None = None
    error: ModelError = ModelError()

    def resized(self, outputs: int, inputs: int) -> Self:
        return self if (self.loop or 0) < outputs else self.changed({"loop": None})
