"""Long jobs: functions that run in a low-priority subprocess, with all their state in the cache.

Asking for a job's result starts it if need be, and says that somebody still wants it. A job that nobody
wants is stopped, which covers Cancel, a slider that has moved on and a closed tab alike. A job whose
server has died loses its claim, and the next request starts it again, on any server.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, NoReturn, TypeVar

from core import InputError

from .. import cache, request_context
from . import pool, supervisor

R = TypeVar("R")
Progress = Callable[..., None]  # progress(fraction, text="")

WANTED_SECONDS = 10


@dataclass
class Pending(request_context.Interruption):
    """The job has no result yet."""

    key: str
    label: str
    fraction: float
    text: str


class Job(Generic[R]):
    def __init__(self, label: str, function: Callable[..., R]) -> None:
        self.label, self.function = label, function
        self.module, self.name = function.__module__, function.__name__
        pool.JOB_MODULES.add(self.module)
        functools.update_wrapper(self, function)

    def __call__(self, *args: Any, **kwargs: Any) -> R:
        """The result, or `Pending`. Outside a request the function simply runs."""
        now = request_context.current()
        if now is None:
            return self.inline(*args, **kwargs)
        key = cache.key_of(self.module, self.name, args, kwargs)
        return cache.remember(key, lambda: self._wait(key, now, args, kwargs))

    def _wait(self, key: str, now: request_context.RequestContext, args: Any, kwargs: Any) -> NoReturn:
        if (message := cache.get(f"failed:{key}")) is not None:
            raise InputError(message)
        state = ask(key)
        if state is None and now.may_start_jobs:
            state = supervisor.start(key, (self.module, self.name, args, kwargs))
        raise Pending(key, self.label, *(state or supervisor.STARTING))

    def inline(self, *args: Any, **kwargs: Any) -> R:
        """Run in this process, cached: for work that is shorter than starting a subprocess."""
        key = cache.key_of(self.module, self.name, args, kwargs)
        return cache.remember(key, lambda: self.function(*args, **kwargs, progress=_unheard))


def job(label: str) -> Callable[[Callable[..., R]], Job[R]]:
    """Make a job of a module-level function that takes a `progress` argument."""
    return lambda function: Job(label, function)


def ask(key: str) -> tuple[float, str] | None:
    """Say that a job is still wanted. Returns its fraction and text, if it is running."""
    cache.put(f"wanted:{key}", True, WANTED_SECONDS)
    state: tuple[float, str] | None = cache.get(f"running:{key}")
    return state


def release(key: str) -> None:
    """One visitor no longer wants this job. It goes on if another asks for it within a moment."""
    cache.drop(f"wanted:{key}")


def _unheard(fraction: float, text: str = "") -> None:
    pass
