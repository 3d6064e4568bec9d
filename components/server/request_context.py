"""What one request knows beyond its study. Nothing here outlives the request."""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

R = TypeVar("R")


@dataclass
class RequestContext:
    proofs: dict[str, str] = field(default_factory=dict)  # by digest, for the files that this browser holds
    contents: dict[str, bytes] = field(default_factory=dict)  # by digest, those already at hand
    results: dict[str, Any] = field(default_factory=dict)  # of `cached` functions, by key
    kept: dict[Hashable, Any] = field(default_factory=dict)  # by `once`
    may_start_jobs: bool = True


class Interruption(BaseException):
    """The answer needs another request. It is not an Exception, so that no fallback mistakes it for one."""


_current: ContextVar[RequestContext | None] = ContextVar("request_context", default=None)


def current() -> RequestContext | None:
    return _current.get()


def once(key: Hashable, compute: Callable[[], R]) -> R:
    """Share a result between this request's views, where it is too large or too cheap for the cache."""
    now = current()
    kept = now.kept if now else {}
    if key not in kept:
        kept[key] = compute()
    result: R = kept[key]
    return result


@contextmanager
def handling(context: RequestContext) -> Iterator[RequestContext]:
    token = _current.set(context)
    try:
        yield context
    finally:
        _current.reset(token)
