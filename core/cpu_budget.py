"""A cap on the processor time that one piece of work may take, for servers."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from .errors import InputError

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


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


def check() -> None:
    """Called from the engine's inner loops."""
    if (deadline := _deadline.get()) < math.inf and time.thread_time() > deadline:
        raise _Exhausted
