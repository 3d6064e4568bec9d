"""What a method is given, what it is made of, and what it returns."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import lru_cache
from typing import Any, Literal

from ..decoupling import Kind, decouple
from ..decoupling.result import Options
from ..interaction import Pairing
from ..models import ONE, Expr, TransferMatrix
from ..simulation.loop import Cancelled, Loop
from ..tuning.loops import Loops
from ..tuning.pid import Pid
from ..tuning.result import Reduction
from .knob import Knob, Values


@dataclass(frozen=True)
class DesignTask:
    """The model that a design is made for, with the chosen pairing and decoupler."""

    plant: TransferMatrix
    pairing: Pairing
    decoupler: Kind
    options: Options

    def loops(self, kind: Kind | None = None) -> Loops:
        """The loops behind the chosen decoupler, or behind one of another kind with the same options."""
        return _arranged(replace(self, decoupler=kind or self.decoupler))


@lru_cache(maxsize=32)
def _arranged(task: DesignTask) -> Loops:
    options = asdict(task.options)
    return Loops(task.plant, decouple(task.plant, task.decoupler, pairing=task.pairing, **options))


@dataclass(frozen=True)
class Block:
    """One readable part of a controller, with the numbers that the method's own notation gives it."""

    label: str
    expr: Expr
    loop: int | None = None
    parameters: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class Design:
    """A tuned controller, u = Cr r - Cy y, decoupler and pairing included.

    `controller` is Cy. `reference` is Cr, or None where that is the same. `form` holds the LaTeX equations
    that the blocks fit into, and `pids` each loop's controller where all are PIDs. `nominal` is, for a design
    with Smith predictors, the loop Q Gc (I + Q0 Gc)^-1 of the reduced models: Chuong's (40) is mu of W times
    it. `outdated` means that the plant has been edited since.
    """

    controller: TransferMatrix
    blocks: tuple[Block, ...]
    form: tuple[str, ...]
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    reductions: tuple[Reduction, ...] = ()
    nominal: TransferMatrix | None = None
    reference: TransferMatrix | None = None
    pids: tuple[Pid, ...] = ()
    method: str = ""
    knobs: tuple[Knob, ...] = ()
    outdated: bool = False
    cancelled: Cancelled | None = None

    def loop(self, plant: TransferMatrix) -> Loop:
        """This controller around a plant, which need not be the model that it was made for."""
        known = self.cancelled if self.cancelled and self.cancelled.plant == plant else None
        return Loop(plant, self.controller, self.reference, known)


def behind_decoupler(
    loops: Loops,
    controllers: Sequence[Expr],
    blocks: Sequence[Block],
    equations: Sequence[str],
    notes: Sequence[str] = (),
    references: Sequence[Expr] | None = None,
    **more: Any,
) -> Design:
    """The design that has one controller for each loop. `more` are further fields of the result."""
    between = "" if loops.decoupler.kind == "none" else r"D(s)\,"
    weighted = references is not None and list(references) != list(controllers)
    form = rf"u = {between}\mathrm{{diag}}\big(c_i(s)\big)\,(r - y)"
    if weighted:
        form = rf"u = {between}v, \quad v_i = c_{{ri}}(s)\,r_i - c_i(s)\,y_i"
    return Design(
        loops.whole(controllers),
        (*blocks, *decoupler_blocks(loops)),
        (form, *equations),
        (*structure_notes(loops), *notes),
        reference=loops.whole(references) if references and weighted else None,
        cancelled=Cancelled(loops.plant, loops.gain(controllers), loops.gain(references or controllers))
        if loops.decoupler.kind not in ("none", "static")
        else None,
        **more,
    )


def decoupler_blocks(loops: Loops) -> tuple[Block, ...]:
    """The decoupler's elements, ones and zeros aside."""
    if loops.decoupler.kind == "none":
        return ()
    return tuple(
        Block(f"Decoupler D{i + 1}{j + 1}", entry)
        for i, row in zip(loops.outputs, loops.decoupler.blocks.rows, strict=False)
        for j, entry in zip(loops.outputs, row, strict=False)
        if not entry.is_zero and (i != j or entry != ONE)
    )


def structure_notes(loops: Loops) -> tuple[str, ...]:
    pairs = ", ".join(
        f"y{i + 1} with u{j + 1}" for i, j in enumerate(loops.decoupler.pairing) if j is not None
    )
    idle = [f"y{i + 1}" for i in range(loops.plant.shape[0]) if i not in loops.outputs]
    return (
        *([f"The loops pair {pairs}."] if loops.plant.shape != (1, 1) else []),
        *([f"No input is left to control {' or '.join(idle)}."] if idle else []),
        *(f"Decoupler: {repair.action}" for repair in loops.decoupler.repairs),
    )


Group = Literal["Start here", "Rules from the textbooks", "From research papers", "Advanced"]


@dataclass(frozen=True)
class Method:
    """A way from a model to a controller, with its knobs and its wording.

    A study stores whatever `start` and `derive` return, so either may be improved without moving a shared
    plot. `knobs` and `build` run on the stored numbers: what they make of them must stay as it is.

    start(task)           the starting value of each knob that depends on the plant, and fitted models
    knobs(task, start)    every knob, at its starting value; quick
    derive(task, values)  the result of a search, made again whenever a knob in `derived_from` moves
    build(task, values)   the design; quick

    `explanation` is prose with inline $math$, and `equations` are LaTeX. `decoupler` is "chosen" for a method
    that tunes behind the study's decoupler, the kind that the method brings itself, or "whole" if it designs
    the whole matrix and has no use for a pairing either.
    """

    key: str
    title: str
    group: Group
    explanation: str
    equations: tuple[str, ...]
    start: Callable[[DesignTask], Values]
    knobs: Callable[[DesignTask, Values], list[Knob]]
    build: Callable[[DesignTask, Values], Design]
    decoupler: Kind | Literal["chosen", "whole"] = "chosen"
    derive: Callable[[DesignTask, Values], Values] | None = None
    derived_from: tuple[str, ...] = ()

    def built_from(self, task: DesignTask, start: Values) -> Design:
        """The design with every knob at its starting value."""
        return self.build(task, Values(Values.of(self.knobs(task, start)) | start))
