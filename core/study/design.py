"""The one way from a study's choices to a controller."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import TypeVar

from ..cpu_budget import time_limit
from ..errors import InputError
from ..methods import METHODS, Design, DesignTask, Knob, Values
from ..methods.by_hand import BY_HAND, values_of
from ..models import Expr, TransferMatrix
from ..tuning.pid import Pid
from .control import Best, Control, Numbers, StoredTuning
from .plant import parsed
from .structure import Structure

TUNING_SECONDS = 20  # of processor time, after which a method is taken not to suit the plant

C = TypeVar("C")
Starter = Callable[[DesignTask], Values]


def as_numbers(values: Values) -> Numbers:
    return tuple((key, loop, v if isinstance(v, str) else float(v)) for (key, loop), v in values.items())


def _as_values(numbers: Numbers) -> Values:
    return Values({(key, loop): value for key, loop, value in numbers})


@lru_cache(maxsize=64)
def new_tuning(method: str, text: str, structure: Structure, start: Starter | None = None) -> StoredTuning:
    """A method's starting values for the model in `text`, or why it has none. `start` replaces its rule."""
    tuning = StoredTuning(method=method, plant=text, structure=structure)
    try:
        with time_limit(TUNING_SECONDS):
            task = structure.task(parsed(text))
            values = (start or METHODS[method].start)(task)
            shown = Values.of(METHODS[method].knobs(task, values)) if method != "best" else Values()
            return tuning.changed({"start": as_numbers(Values(shown | values))})
    except InputError as refusal:
        return tuning.changed({"refusal": str(refusal)})


def tuned(text: str, structure: Structure, control: Control) -> Control:
    """`control` with everything stored that its design needs.

    A design is made anew, for the model in `text`, only when the method or the structure has changed.
    """
    tuning = control.tuning
    if tuning is None or not control.is_tuned(structure):
        tuning = new_tuning(control.method, text, structure)
    if METHODS[control.method].derive and not tuning.refusal:
        current = Values.of(_knobs(control, tuning))
        basis = as_numbers(
            Values(
                {at: value for at, value in current.items() if at[0] in METHODS[control.method].derived_from}
            )
        )
        tuning = tuning if tuning.basis == basis and tuning.derived else _derived(tuning, basis)
    return control if tuning is control.tuning else control.model_copy(update={"tuning": tuning})


def with_method(text: str, structure: Structure, control: Control, method: str) -> Control:
    """`control` with another method. One that is set by hand takes over the PIDs of the method before."""
    switched, model = control.changed({"method": method}), parsed(text)
    if method not in BY_HAND or METHODS[control.method].decoupler != "chosen":
        return switched
    try:
        pids = design(model, structure, control).pids
    except InputError:
        return switched
    if not pids:
        return switched
    before = _complete(model, structure, control)[1]
    return _starting_from(switched, before.plant, before.structure, values_of(_by_loop(before.task, pids)))


def with_controllers(
    text: str, structure: Structure, control: Control, given: Sequence[Pid | Expr]
) -> Control:
    """`control` set by hand, or else typed, to these controllers: one for each loop behind the decoupler."""
    own = _by_loop(structure.task(parsed(text)), given)
    pids = {i: pid for i, pid in own.items() if isinstance(pid, Pid)}
    if len(pids) < len(own):
        texts = {i: (c.expr if isinstance(c, Pid) else c).text(6) for i, c in own.items()}
        method, start = "typed", Values({("controller", i): typed for i, typed in texts.items()})
    else:
        fractional = any((pid.lam, pid.mu) != (1, 1) for pid in pids.values())
        method, start = "fopid" if fractional else "pid", values_of(pids)
    return _starting_from(control.changed({"method": method}), text, structure, start)


def _by_loop(task: DesignTask, controllers: Sequence[C]) -> dict[int, C]:
    return dict(zip(task.loops().outputs, controllers, strict=True))


def _starting_from(control: Control, text: str, structure: Structure, start: Values) -> Control:
    tuning = StoredTuning(method=control.method, plant=text, structure=structure, start=as_numbers(start))
    return control.reset().changed({"tuning": tuning})


@lru_cache(maxsize=256)
def _derived(tuning: StoredTuning, basis: Numbers) -> StoredTuning:
    derive = METHODS[tuning.method].derive
    assert derive is not None
    try:
        with time_limit(TUNING_SECONDS):
            found = derive(tuning.task, _as_values(tuning.start + basis))
    except InputError as refusal:  # of these settings only: the knobs stay, so that it can be mended
        found = Values({("refusal", None): str(refusal)})
    return tuning.changed({"basis": basis, "derived": as_numbers(found)})


def _stored(control: Control, tuning: StoredTuning) -> Values:
    return _as_values(tuning.start + (control.searched() if control.method == "best" else ()))


@lru_cache(maxsize=32)  # a request needs them for its edit and its design, and the next one for its edit
def _knobs(control: Control, tuning: StoredTuning) -> tuple[Knob, ...]:
    if tuning.refusal:
        return ()
    stored, moved, found = _stored(control, tuning), control.values(), []
    for knob in METHODS[control.method].knobs(tuning.task, stored):
        start = (
            knob.checked(stored.get((knob.key, knob.loop), knob.value)) if knob.kind != "text" else knob.value
        )
        value = moved.get((knob.key, knob.loop), start)
        fits = isinstance(value, str) == (knob.kind != "number")
        found.append(replace(knob, default=start, value=value if fits else start))
    return tuple(found)


def _complete(model: TransferMatrix, structure: Structure, control: Control) -> tuple[Control, StoredTuning]:
    control = tuned("" if control.is_tuned(structure) else _text(model), structure, control)
    assert control.tuning is not None
    return control, control.tuning


_text = lru_cache(maxsize=16)(TransferMatrix.text)


def knobs(model: TransferMatrix, structure: Structure, control: Control) -> tuple[Knob, ...]:
    """The method's knobs at their current values; none if the method does not apply to this plant."""
    return _knobs(*_complete(model, structure, control))


def design_task(model: TransferMatrix, structure: Structure, control: Control) -> DesignTask:
    """The model, pairing and decoupler that the design was made for."""
    return _complete(model, structure, control)[1].task


@lru_cache(maxsize=32)
def design(model: TransferMatrix, structure: Structure, control: Control) -> Design:
    """The controller that these choices make. An unsuitable plant raises `InputError`, with the remedy."""
    control, tuning = _complete(model, structure, control)
    derived = _as_values(tuning.derived)
    if refusal := tuning.refusal or derived.get(("refusal", None)):
        raise InputError(str(refusal))
    current = _knobs(control, tuning)
    for knob in current:
        if knob.kind != "text":  # text is parsed where it is used
            knob.checked(knob.value)
    values = Values(_stored(control, tuning) | derived | Values.of(current))
    if control.values():
        values.pop(("failure", None), None)  # that was about the start, which the user has left
    built = METHODS[control.method].build(tuning.task, values)
    if control.method == "best" and control.best:
        built = _with_search_notes(built, control.best, current)
    return replace(built, method=control.method, knobs=current, outdated=is_outdated(model, control))


def is_outdated(model: TransferMatrix, control: Control) -> bool:
    """Whether the plant has been edited since the design was made."""
    if control.method == "best" and control.best:
        return control.best.plant != fingerprint(model)
    return control.tuning is not None and fingerprint(parsed(control.tuning.plant)) != fingerprint(model)


@lru_cache(maxsize=64)
def fingerprint(model: TransferMatrix) -> str:
    return hashlib.sha256(model.text(10).encode()).hexdigest()[:16]


def _with_search_notes(built: Design, best: Best, current: tuple[Knob, ...]) -> Design:
    of = (
        ("S, ", "W T and ", "C S")
        if best.goal is None
        else ("S, ", "S under model errors and ", "scaled C S")
    )
    limits = "".join(f"{limit:.3g} for {name}" for limit, name in zip(best.limits, of, strict=True))
    edited = any(knob.value != knob.default for knob in current if knob.loop is not None)
    return replace(
        built,
        notes=(f"{best.structure} had the least IAE within peaks of {limits}.",),
        warnings=("The controller has been edited since the search, so it may break the limits.",) * edited,
    )
