"""How a control changes the study: it sets a field, or calls an action."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import orjson
from pydantic import ConfigDict, ValidationError, validate_call

from core import InputError
from core.study import Section, Study, to_link
from core.study.base import as_input_error

from .server import settings


@dataclass(frozen=True)
class Binding:
    target: str  # JSON: a dotted path, or [name of an action, its arguments]; without spaces, as ids must be
    value: Any = None  # what a control shows, or what a button sends

    def edit(self) -> str:
        """The edit that a button sends, as JSON."""
        return to_json({"target": self.target, "value": self.value})


@dataclass(frozen=True)
class Download:
    """What an action returns to hand the visitor a file."""

    name: str
    content: bytes | str
    mime: str = "application/octet-stream"


@dataclass(frozen=True)
class Goto:
    """What an action returns to continue on another page."""

    path: str
    study: Study


LESSON = "lesson."  # a fragment that names a built-in lesson, in place of spelling it out

Outcome = Study | Download | Goto
_ACTIONS: dict[str, "Action"] = {}


class Action:
    """A function (study, value, **arguments) -> Outcome that the browser may call.

    The value and the arguments come from the browser, and are validated against the annotations.
    """

    def __init__(self, function: Callable[..., Outcome]) -> None:
        self.name = f"{function.__module__}.{function.__qualname__}"
        self.function = function
        for name, kind in function.__annotations__.items():  # pydantic 2.10.0 takes None for no annotation
            function.__annotations__[name] = type(None) if kind is None else kind
        self.checked = validate_call(function, config=ConfigDict(allow_inf_nan=False))  # type: ignore[call-overload]
        functools.update_wrapper(self, function)
        _ACTIONS[self.name] = self

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)

    def bind(self, value: Any = None, **arguments: Any) -> Binding:
        return Binding(to_json([self.name, arguments]).replace(" ", r"\u0020"), value)


def action(function: Callable[..., Outcome]) -> Action:
    return Action(function)


def field(study: Study, path: str) -> Binding:
    """Show and set the field at a dotted path."""
    return assign(path, study.at(path))


def assign(path: str, value: Any) -> Binding:
    return Binding(to_json(path), value)


def apply(study: Study, target: Any, value: Any) -> Outcome:
    """Carry out an edit, given its decoded target."""
    match target:
        case str(path) if len(path) <= 200:
            return study.changed({path: value})
        case [str(name), dict(arguments)] if name in _ACTIONS:
            try:
                return _ACTIONS[name].checked(study, value, **arguments)
            except ValidationError as error:
                raise as_input_error(error) from None
    raise InputError("This page is older than the server. Reload it; the study is kept.")


def href(path: str, study: Study | None = None) -> str:
    """The address of a page. Without a study, the browser adds the current one."""
    return settings.PREFIX + path + (f"#{to_link(study)}" if study else "")


def to_json(value: Any) -> str:
    def plain(section: Section) -> Any:
        return section.model_dump(mode="json")

    return orjson.dumps(value, default=plain, option=orjson.OPT_SERIALIZE_NUMPY).decode()
