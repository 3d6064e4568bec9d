"""From a plant and a pairing to a decoupler that can be built."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from numbers import Real
from typing import get_args

import numpy as np

from ..errors import InputError
from ..interaction.pairing import (
    Pairing,
    advise,
    diagonal_pairing,
    pairing_text,
    pairs,
    require_pairing,
)
from ..interaction.relative_gain import SINGULAR, square_parts
from ..models import ZERO, TransferMatrix, require_matrix, vanishes
from ..models.expression import SAME_ORDER
from ..stability import integrating_order, unstable_poles
from ..words import listed
from . import forward
from .checks import cancelled, rolloff
from .forward import PairingError
from .inverted import inverted
from .repairs import Draft, Numbering, default_filter_time
from .result import KINDS, Decoupler, Improper, Kind, Leads, Options, Repair

_DESIGNS = {
    "none": forward.none,
    "static": forward.static,
    "simplified": forward.simplified,
    "ideal": forward.ideal,
    "inverted": inverted,
}
STAYS_IMPROPER = "It has an element whose gain grows faster than any filter can hold down."
HIDES_POLE = (
    "It cancels an unstable or integrating pole of the plant, so no controller around it can keep every "
    "signal bounded."
)


def decouple(
    G: TransferMatrix,
    kind: Kind,
    *,
    pairing: Sequence[int | None] | None = None,
    unit_diagonal: bool = False,
    shielded: Sequence[int] | None = None,
    leads: Leads = "delay",
    improper: Improper = "loop",
    filter_time: float | None = None,
    reconfigure: bool = True,
) -> Decoupler:
    """Design a decoupler, and repair it until it is causal and proper.

    An unstable decoupler is returned, and marked. One that does not exist raises `InputError`.

    Parameters
    ----------
    G : model
        The plant.
    kind : {"static", "simplified", "ideal", "inverted", "none"}
        The textbook formula to start from.
    pairing : sequence of int, optional
        The input of each output, counted from 0; by default the diagonal.
    unit_diagonal : bool
        Scale the static decoupler, which is otherwise the inverse gain, to ones on its diagonal.
    shielded : sequence of int, optional
        The outputs to shield from the other loops, for partial decoupling; by default all.
    leads : {"delay", "drop"}
        "delay" adds the least dead time and stays exact; "drop" leaves the time leads out.
    improper : {"loop", "element"}
        "loop" filters a whole loop and stays exact; "element" filters the improper element alone.
    filter_time : float, optional
        By default a tenth of the plant's fastest time constant.
    reconfigure : bool
        Allow another pairing, inverted configuration or divisor where the given one fails.

    Returns
    -------
    Decoupler
        `matrix`, from the controllers' outputs to the plant's inputs; `apparent`, which is G @ matrix;
        `exact`, `stable`, and `notes` on each repair and its cost.

    Examples
    --------
    >>> G = core.parse("[2/(s+1), exp(-s)/(s+1); 1/(s+1), 4/(s+1)]")
    >>> core.decouple(G, "simplified")
    Decoupler (simplified) for y1–u1, y2–u2
      matrix  [1, -0.5*exp(-s);
               -0.25, 1]
      exact   True
      stable  True
    """
    plant = require_matrix(G, "plant")
    for name, value, allowed in (
        ("kind of decoupler", kind, KINDS),
        ("repair of time leads", leads, get_args(Leads)),
        ("repair of improper elements", improper, get_args(Improper)),
    ):
        if not isinstance(value, str) or value not in allowed:
            raise InputError(f"The {name} must be one of {', '.join(allowed)}; not {value!r}.")
    if filter_time is not None and not (isinstance(filter_time, Real) and 0 < filter_time < math.inf):
        raise InputError("The filter time must be a positive number. Leave it out to have one chosen.")
    outputs = range(plant.shape[0])
    if shielded is not None and not (np.ndim(shielded) == 1 and all(i in outputs for i in shielded)):
        raise InputError(f"The shielded outputs must be a list of numbers from 0 to {outputs[-1]}.")
    chosen = diagonal_pairing(*plant.shape) if pairing is None else require_pairing(pairing, *plant.shape)
    options = Options(
        bool(unit_diagonal),
        None if shielded is None else tuple(sorted(set(shielded))),
        leads,
        improper,
        filter_time or default_filter_time(plant),
        bool(reconfigure),
    )
    return _decouple(plant, kind, chosen, options)


@lru_cache(maxsize=128)
def _decouple(plant: TransferMatrix, kind: Kind, pairing: Pairing, options: Options) -> Decoupler:
    if kind != "none" and options.shielded is None and not square_parts(plant):
        raise InputError(SINGULAR)
    try:
        return _design(plant, kind, pairing, options, ())
    except PairingError:
        for rating in advise(plant).ratings if options.reconfigure else ():
            repair = Repair(
                "Another pairing",
                f"Pairs {pairing_text(rating.pairing)}, since {pairing_text(pairing)} would divide by zero.",
                "The loops drive other inputs than were asked for.",
                True,
            )
            try:
                return _design(plant, kind, rating.pairing, options, (repair,))
            except PairingError:
                continue
        raise


@lru_cache(maxsize=32)
def paired_model(plant: TransferMatrix, pairing: Pairing, shielded: tuple[int, ...] | None) -> TransferMatrix:
    """The square plant that is designed for: pairs on the diagonal, and no interaction in unshielded rows."""
    loops, inputs = pairs(pairing)
    model = TransferMatrix(
        [
            ZERO
            if vanishes(plant[i, j]) or not (j == own or shielded is None or i in shielded)
            else plant[i, j]
            for j in inputs
        ]
        for i, own in zip(loops, inputs, strict=True)
    )
    return plant if model == plant else model  # the plant remembers its minors


def _design(
    plant: TransferMatrix, kind: Kind, pairing: Pairing, options: Options, earlier: tuple[Repair, ...]
) -> Decoupler:
    loops, inputs = pairs(pairing)
    model = paired_model(plant, pairing, options.shielded)
    if kind != "none" and vanishes(model.det()):
        raise PairingError
    draft = _DESIGNS[kind](model, options, Numbering(loops, inputs))
    draft = replace(draft, repairs=earlier + draft.repairs)
    outputs = range(plant.shape[0])
    matrix = TransferMatrix(
        [
            draft.matrix[inputs.index(j), loops.index(i)] if j in inputs and i in loops else ZERO
            for i in outputs
        ]
        for j in range(plant.shape[1])
    )
    shielded = [i for i in loops if options.shielded is None or i in options.shielded]
    apparent = _apparent(plant, matrix, draft, loops, shielded)
    exact = all(apparent[i, j].is_zero for i in outputs for j in outputs if i != j)
    hazards = draft.hazards
    if kind not in ("none", "static") and draft.stability.stable and _hides_pole(plant, apparent):
        hazards += (HIDES_POLE,)
    if any(rolloff(entry) < 0 for entry in draft.blocks.entries):
        hazards += (STAYS_IMPROPER,)
    unrepaired = [0.0] * len(loops)
    return Decoupler(
        kind,
        pairing,
        matrix,
        apparent,
        exact,
        draft.stability,
        draft.textbook,
        draft.blocks,
        tuple(inputs[k] for k in draft.drives) or inputs,
        tuple(map(float, draft.delays or unrepaired)),
        tuple(map(float, draft.lags or unrepaired)),
        draft.repairs,
        hazards,
        tuple(_remarks(plant, kind, pairing, draft, shielded, exact)),
    )


def _apparent(
    plant: TransferMatrix, matrix: TransferMatrix, draft: Draft, loops: tuple[int, ...], shielded: list[int]
) -> TransferMatrix:
    """plant @ matrix, from the design's closed form where it has one."""
    outputs = range(plant.shape[0])
    known = dict(zip(loops, draft.diagonal, strict=True)) if draft.diagonal else {}
    known = {i: known[i] for i in shielded if i in known}
    zero = cancelled(plant, matrix) if len(known) < len(outputs) else np.zeros(0)
    rows = []
    for i in outputs:
        if i in known:
            rows.append([known[i] if j == i else ZERO for j in outputs])
        else:
            product = plant.select([i], range(plant.shape[1])) @ matrix
            rows.append([ZERO if zero[i, j] else product[0, j] for j in outputs])
    return TransferMatrix(rows)


def _hides_pole(plant: TransferMatrix, apparent: TransferMatrix) -> bool:
    unstable, integrating = unstable_poles(plant), integrating_order(plant)
    if unstable and unstable_poles(apparent) < unstable:
        return True
    return bool(integrating) and integrating_order(apparent) < integrating - SAME_ORDER


def _remarks(
    plant: TransferMatrix, kind: Kind, pairing: Pairing, draft: Draft, shielded: list[int], exact: bool
) -> list[str]:
    notes = list(draft.notes)
    if kind == "static" and not exact:
        notes.append("A static decoupler removes interaction at steady state only.")
    if kind != "none" and len(shielded) < len(pairs(pairing)[0]):
        names = listed([f"y{i + 1}" for i in shielded]) or "no output"
        notes.append(f"Partial decoupling shields {names} from the other loops.")
    if free := [f"y{i + 1}" for i, j in enumerate(pairing) if j is None]:
        notes.append(f"There are too few inputs to control {listed(free)}.")
    if spare := [f"u{j + 1}" for j in range(plant.shape[1]) if j not in pairing]:
        notes.append(f"No loop uses {listed(spare)}.")
    return notes
