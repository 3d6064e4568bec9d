"""Results that are worked out once. Every later caller gets the same object, so its arrays are read-only."""

import dataclasses
import functools
from collections.abc import Callable
from typing import Any, Generic, ParamSpec, TypeVar, cast

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")


def read_only(value: R) -> R:
    """The value itself, with every array in it locked: in tuples, lists, dicts and dataclasses too."""
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, tuple | list | dict):
        for item in value.values() if isinstance(value, dict) else value:
            read_only(item)
    elif dataclasses.is_dataclass(value) and not callable(value):  # a transfer function holds no array
        for field in dataclasses.fields(value):
            read_only(getattr(value, field.name))
    return value


def remembered(most: int) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """`functools.lru_cache` for a function whose result holds arrays. It keeps the `most` latest results."""

    def decorate(function: Callable[P, R]) -> Callable[P, R]:
        @functools.wraps(function)
        def locked(*args: P.args, **kwargs: P.kwargs) -> R:
            return read_only(function(*args, **kwargs))

        return cast(Callable[P, R], functools.lru_cache(most)(locked))

    return decorate


class lazy(Generic[R]):
    """`functools.cached_property` without the lock that it has in Python 3.11.

    That lock is shared by all instances, so one visitor's slow loop would hold up every other thread.
    """

    def __init__(self, function: Callable[[Any], R]) -> None:
        self.function, self.__doc__ = function, function.__doc__

    def __get__(self, instance: Any, owner: Any = None) -> R:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self.function.__name__] = self.function(instance)
        return value if value is instance else read_only(value)
