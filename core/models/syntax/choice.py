"""Which of a script's names is the model."""

import re
from typing import NamedTuple

from ...errors import InputError
from ...words import listed
from ..expression import S
from ..matrix import TransferMatrix
from . import arrays, systems
from .cursor import CONTROLLER, DYNAMIC, Named
from .properties import texts
from .script import Script
from .values import Value
from .vocabulary import PLANT_NAME

_ELEMENT = re.compile(r"(.*[^0-9{])\{?([1-9])([1-9])\}?")  # g12 or G_{12}
_RECIPES = (  # names that make a model with no call
    (systems.ss, ("A", "B", "C", "D")),
    (systems.ss, ("A", "B", "C")),
    (systems.ss, ("a", "b", "c", "d")),
    (systems.tf, ("num", "den")),
    (systems.tf, ("numerator", "denominator")),
    (systems.zpk, ("z", "p", "k")),
)


class Choice(NamedTuple):
    name: str  # empty for an expression that stands alone
    value: Value
    sources: int
    others: tuple[str, ...] = ()  # names that could have been meant


def choose(script: Script) -> Choice:
    """An expression or name that ends the text; otherwise the last model that is assigned."""
    if script.shown and not script.shown[0] and script.shown[1].sources & DYNAMIC:
        return Choice("", script.shown[1].value, script.shown[1].sources)
    names = {
        name: named
        for name, named in sorted(script.names.items(), key=lambda item: item[1].own)
        if named.own and not texts(named.value) and not (named.value is S and name in ("s", "S", "p"))
    }
    models = {n: v for n, v in names.items() if v.sources & DYNAMIC or n == "G"}
    if script.shown and (script.shown[1].sources & DYNAMIC or not (models and script.skipped)):
        name, (value, sources, _) = script.shown
        found = Choice(name, value, sources)
    elif names:
        name = _preferred(script, models) if models else next(reversed(names))
        plain = Choice(name, names[name].value, names[name].sources)
        found = _from_recipe(script, names, models) or _from_elements(names, name) or plain
    elif "s" in script.names and script.names["s"].own and not script.skipped:
        found = Choice("", S, 0)
    else:
        raise InputError("The model is empty. Type one, such as 2*exp(-s)/(5*s^0.8+1).")
    others = [
        name
        for name, named in models.items()
        if name != found.name
        and (not named.own & found.sources or (PLANT_NAME.fullmatch(name) and found.name))
    ]
    return found._replace(others=tuple(others))


def _preferred(script: Script, models: dict[str, Named]) -> str:
    """In a whole script the plant is wanted: not its controller, nor a loop that is closed with that."""
    if not script.skipped and script.words.isdisjoint(("pid", "pidstd")):
        return next(reversed(models))
    plants = {
        n: v for n, v in models.items() if not v.sources & CONTROLLER or PLANT_NAME.fullmatch(n)
    } or models
    parts = 0
    for named in plants.values():
        parts |= named.sources & ~named.own
    whole = [name for name, named in plants.items() if not named.own & parts]
    return max(reversed(whole), key=lambda name: (bool(PLANT_NAME.fullmatch(name)), name in script.mentioned))


def _from_recipe(script: Script, names: dict[str, Named], models: dict[str, Named]) -> Choice | None:
    """A, B, C and D, or num and den, if nothing has been built from them."""
    latest = max((named.own for named in models.values()), default=0)
    for make, wanted in _RECIPES:
        if not all(name in names and not names[name].sources & DYNAMIC for name in wanted):
            continue
        parts = [names[name] for name in wanted]
        bits = sum(part.own for part in parts)
        if bits > latest and not any(named.sources & ~named.own & bits for named in names.values()):
            if "E" in names and make is systems.ss:
                raise InputError(
                    "With E this could be a descriptor model. Remove E, or write ss(A, B, C, D)."
                )
            if make is systems.ss:
                script.charge(script.tokens[0], systems.ss_work(*(part.value for part in parts)))
            value = script.apply(script.tokens[0], make, *(part.value for part in parts))
            return Choice(listed(wanted), value, _sources(parts))
    last = next(reversed(names))
    for _, wanted in _RECIPES[1:2] + _RECIPES[3:5]:
        alone = not models and last in wanted and names[last].sources == names[last].own
        missing = [name for name in wanted if name not in names]
        if alone and len(missing) == 1 and isinstance(names[last].value, TransferMatrix):
            raise InputError(
                f"This could be a matrix of gains, or a model without its {missing[0]}. "
                f"Add that, or rename {last}."
            )
    return None


def _from_elements(names: dict[str, Named], chosen: str) -> Choice | None:
    """g11, g12, g21 and g22 that no statement puts together."""
    last = _ELEMENT.fullmatch(chosen)
    if not last:
        return None
    matches = filter(None, map(_ELEMENT.fullmatch, names))
    grid = {(int(m[2]), int(m[3])): m[0] for m in matches if m[1] == last[1]}
    rows, columns = (range(1, max(place[axis] for place in grid) + 1) for axis in (0, 1))
    complete = len(grid) == len(rows) * len(columns)
    if (len(grid) < 4 or not complete) and all(names[n].own & names[chosen].sources for n in grid.values()):
        return None
    if not complete:
        raise InputError(
            f"{listed(list(grid.values())[:9])} look like elements of a matrix, but some are missing. "
            "Add a line such as G = [g11, 0; 0, g22]."
        )
    value = arrays.concatenated([[names[grid[i, j]].value for j in columns] for i in rows])
    name = f"the matrix of {grid[1, 1]} to {grid[rows[-1], columns[-1]]}"
    return Choice(name, value, _sources([names[element] for element in grid.values()]))


def _sources(parts: list[Named]) -> int:
    sources = 0
    for part in parts:
        sources |= part.sources
    return sources
