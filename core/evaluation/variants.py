"""A study's loop at other values of some of its numbers."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache

from ..errors import InputError
from ..lazy import lazy
from ..methods import METHODS, Design, Values
from ..models import TransferMatrix
from ..study import Plant, Study, completed
from ..study.design import design, knobs
from ..study.numbers import knob_of, movable, moved, moved_model, moved_text
from .evaluation import Evaluation
from .schedule import schedule, true_plant

Moves = tuple[tuple[str, float], ...]  # (key, value)


def essentials(study: Study, moves: Moves = ()) -> Study:
    """Only what decides the loop and its run, after these moves where they can be made.

    Studies that differ only in the moved numbers give the same result, so they share their sweep.
    """
    sections = {name: getattr(study, name) for name in ("structure", "control", "scenario")}
    bare = Study(plant=Plant(text=study.plant.text), **sections)
    if bare.control.tuning is None or bare.scenario.needs_plan:
        bare = completed(bare)
    for key, value in moves:
        with suppress(InputError):
            bare = moved(bare, key, value)
    return bare.changed({"structure.chosen": None, "display": {}, "whatif": {}})


class Variants:
    """Makes the loop that `evaluate` makes of the moved study, without building that study.

    A design depends on the knobs alone and a plant on the rest, so each is made once for its own values.
    """

    def __init__(self, study: Study, keys: Sequence[str]) -> None:
        self.study, self.keys = study, keys
        self.knobs = {key: knob_of(study, key) for key in keys if key.startswith("knob.")}
        self.searches = any(number.slow for number in movable(study) if number.key in keys)
        self.schedule = schedule(study.plant.model, study.scenario)
        self._design = lru_cache(maxsize=64)(self._new_design)
        self._plant = lru_cache(maxsize=64)(self._new_plant)
        self._moved = lru_cache(maxsize=64)(self._new_moved)

    def at(self, *values: float) -> Evaluation:
        """Raises `InputError` where the values give no model or no design."""
        moves = tuple(zip(self.keys, map(float, values), strict=True))
        made = self._design(tuple(move for move in moves if move[0] in self.knobs))
        plant = self._plant(tuple(move for move in moves if move[0] not in self.knobs))
        return Evaluation(made, made.loop(plant), self.study.scenario, self.schedule)

    def _new_design(self, moves: Moves) -> Design:
        study, control = self.study, self.study.control
        changes = {
            (self.knobs[key].key, self.knobs[key].loop): self.knobs[key].checked(value)
            for key, value in moves
        }
        if self.searches or not moves:
            for (name, loop), value in changes.items():
                control = control.set(name, loop, value)
            return design(study.plant.model, study.structure, control)
        assert control.tuning is not None
        return METHODS[control.method].build(control.tuning.task, Values(self._values | changes))

    @lazy
    def _values(self) -> Values:
        """Every number that the study's own design is built from."""
        control = self.study.control
        assert control.tuning is not None
        searched = control.searched() if control.method == "best" else ()
        stored = {
            (key, loop): value
            for key, loop, value in control.tuning.start + searched + control.tuning.derived
        }
        if refusal := stored.get(("refusal", None)):
            raise InputError(str(refusal))
        return Values(stored | Values.of(knobs(self.study.plant.model, self.study.structure, control)))

    def _new_plant(self, moves: Moves) -> TransferMatrix:
        errors = {key: value for key, value in moves if key.startswith("error.")}
        scenario = self.study.scenario.changed(errors) if errors else self.study.scenario
        own = [move for move in moves if move[0] not in errors]
        plant = self._moved(*own[0]) if len(own) == 2 else self.study.plant
        return true_plant(moved_model(plant, *own[-1]) if own else plant.model, scenario)

    def _new_moved(self, key: str, value: float) -> Plant:
        return Plant(text=moved_text(self.study.plant, key, value))
