"""What is asked of a decoupler, and what comes back."""

from dataclasses import dataclass
from typing import Literal, get_args

from ..interaction import Pairing, pairing_text, pairs
from ..models import TransferMatrix
from ..stability import Stability
from ..summary import Summarized

Kind = Literal["none", "static", "simplified", "ideal", "inverted"]
Leads = Literal["delay", "drop"]
Improper = Literal["loop", "element"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True)
class Options:
    """The keywords of `decouple`, which describes them."""

    unit_diagonal: bool = False
    shielded: tuple[int, ...] | None = None
    leads: Leads = "delay"
    improper: Improper = "loop"
    filter_time: float | None = None
    reconfigure: bool = True


@dataclass(frozen=True)
class Repair:
    """One change to the textbook formula: what was done, what it costs, and whether decoupling survives."""

    name: str
    action: str
    cost: str
    exact: bool


@dataclass(frozen=True)
class Decoupler(Summarized):
    """A decoupler for a plant G, with the pairing folded in: loop i controls output i.

    `matrix` (inputs × outputs) maps controller outputs to plant inputs, and `apparent` is G @ matrix, with
    exact zeros where the design cancels. `exact` means that this is diagonal at every frequency.

    `textbook` and `blocks` hold the elements before and after the repairs, one row and column per loop.
    Row k of `blocks` drives the input `drives[k]`, and that of `textbook` the paired input.
    For the inverted kind the off-diagonal blocks feed back inside the
    decoupler, and the diagonal ones stand between that inner loop and the plant.

    `delays` and `lags` are the dead time and the filter lag that the repairs add to each loop. `hazards`
    are reasons not to use it although it is stable by itself, and `remarks` are other facts about it.
    """

    kind: Kind
    pairing: Pairing
    matrix: TransferMatrix
    apparent: TransferMatrix
    exact: bool
    stability: Stability
    textbook: TransferMatrix
    blocks: TransferMatrix
    drives: tuple[int, ...]
    delays: tuple[float, ...]
    lags: tuple[float, ...]
    repairs: tuple[Repair, ...]
    hazards: tuple[str, ...]
    remarks: tuple[str, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        """Everything that its user should know, in sentences."""
        made = [f"{r.name}{'' if r.exact else ' (approximate)'}. {r.action} {r.cost}" for r in self.repairs]
        verdict = [] if self.stable else [self.stability.sentence]
        return (*self.remarks, *made, *verdict, *self.hazards)

    @property
    def stable(self) -> bool | None:
        """Whether the decoupler is stable by itself; None where that cannot be told."""
        return self.stability.stable

    @property
    def loops(self) -> tuple[int, ...]:
        """The outputs that have a loop: all of them, unless the plant has too few inputs."""
        return pairs(self.pairing)[0]

    def _headline(self) -> str:
        return f"Decoupler ({self.kind}) for {pairing_text(self.pairing)}"

    def _rows(self) -> list[tuple[str, object]]:
        return [(name, getattr(self, name)) for name in ("matrix", "exact", "stable")] + (
            [("notes", self.notes)] if self.notes else []
        )
