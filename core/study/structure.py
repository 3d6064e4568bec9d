"""The control structure of a study, and apart from it the options of the two pages that show it."""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field

from ..decoupling import KINDS, Decoupler, Kind
from ..decoupling.repairs import default_filter_time
from ..decoupling.responses import viewing_time
from ..decoupling.result import Improper, Leads, Options
from ..input_bounds import MAX_SIZE
from ..interaction.pairing import Pairing, fits, recommended_pairing
from ..methods import DesignTask
from ..models import TransferMatrix
from .automatic import Automatic, Chosen, Positive
from .base import Section

Channel = Annotated[int, Field(ge=0, lt=MAX_SIZE)]
Channels = Annotated[tuple[Channel, ...], Field(max_length=MAX_SIZE)]
Time = Annotated[float, Field(ge=1e-12, le=1e12)]
Percent = Annotated[float, Field(ge=-50, le=50)]
AnyPairing = Annotated[tuple[Channel | None, ...], Field(max_length=MAX_SIZE)]


class ChosenStructure(Chosen):
    pairing: AnyPairing
    filter_time: Positive


class Structure(Automatic):
    """The pairing and the decoupler. The fields are the keywords of `decouple`.

    Without a `pairing` the study follows the recommended one.
    """

    RULES: ClassVar = {"pairing": recommended_pairing, "filter_time": default_filter_time}

    chosen: ChosenStructure | None = None
    pairing: AnyPairing | None = None
    decoupler: Kind = "none"
    unit_diagonal: bool = True
    shielded: Channels | None = None
    leads: Leads = "delay"
    improper: Improper = "loop"
    filter_time: Time | None = None
    reconfigure: bool = True

    def pairing_for(self, model: TransferMatrix) -> Pairing:
        pairing: Pairing = self.value("pairing", model)
        return pairing

    def task(self, model: TransferMatrix, kind: Kind | None = None) -> DesignTask:
        options = Options(
            self.unit_diagonal,
            self.shielded,
            self.leads,
            self.improper,
            self.value("filter_time", model),
            self.reconfigure,
        )
        return DesignTask(model, self.pairing_for(model), kind or self.decoupler, options)

    def design(self, model: TransferMatrix, kind: Kind | None = None) -> Decoupler:
        """The chosen decoupler for this plant, or one of another kind with the same options."""
        return self.task(model, kind).loops().decoupler

    def same_choices(self, other: "Structure") -> bool:
        """Whether the user has asked for the same, whatever was chosen for either plant."""
        return self.__dict__ | {"chosen": None} == other.__dict__ | {"chosen": None}

    def resized(self, outputs: int, inputs: int) -> Self:
        changes: dict[str, None] = {}
        if self.pairing is not None and not fits(self.pairing, outputs, inputs):
            changes["pairing"] = None
        if self.chosen is not None and not fits(self.chosen.pairing, outputs, inputs):
            changes["chosen"] = None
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


class PercentErrors(Section):
    """In per cent: the paired elements change by this much, and the others by as much the other way."""

    gains: Percent = 0.0
    time_constants: Percent = 0.0
    orders: Percent = 0.0
    delays: Percent = 0.0


class ChosenComparison(Chosen):
    horizon: Positive


class Comparison(Automatic):
    """What the decoupling page draws.

    `snr` is in dB, and None for no noise. `loop` limits the grids to the step of one loop. With `scaled`,
    interaction is measured free of the outputs' units.
    """

    RULES: ClassVar = {"horizon": viewing_time}

    chosen: ChosenComparison | None = None
    kinds: Annotated[tuple[Kind, ...], Field(max_length=len(KINDS))] = KINDS
    loop: Channel | None = None
    signals: Literal["inputs", "elements"] = "inputs"
    snr: Annotated[float, Field(ge=0, le=100)] | None = None
    horizon: Time | None = None
    error: PercentErrors = PercentErrors()
    scaled: bool = True

    def resized(self, outputs: int, inputs: int) -> Self:
        return self if (self.loop or 0) < outputs else self.changed({"loop": None})
