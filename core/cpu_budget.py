"""A cap on the processor time that one piece of work may take, and a way to pause it, for servers."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import InputError

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)
_pace: ContextVar[Callable[[], None] | None] = ContextVar("pace", default=None)


class _Exhausted(BaseException):
    """No `InputError`, so that nothing on the way catches it and remembers it as the answer."""


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise `InputError` if the engine is still at work after this thread has used so many seconds."""
    token = _deadline.set(min(_deadline.get(), time.thread_time() + seconds))
    try:
        yield
    except _Exhausted:
        raise InputError(
            f"This takes over {seconds:g} s to compute. Use a simpler model or structure, or a shorter run."
        ) from None
    finally:
        _deadline.reset(token)


@contextmanager
def paced(pace: Callable[[], None]) -> Iterator[None]:
    """Have the engine's inner loops call `pace`, which may wait, or raise to stop the work."""
    token = _pace.set(pace)
    try:
        yield
    finally:
        _pace.reset(token)


def check() -> None:
    """Called from the engine's inner loops."""
    if pace := _pace.get():
        pace()
    if (deadline := _deadline.get()) < math.inf and time.thread_time() > deadline:
        raise _Exhausted
