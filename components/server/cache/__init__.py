"""Results shared between requests, workers and servers. The cache may lose anything at any time."""

import functools
import hashlib
from collections.abc import Callable
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

from core import InputError

from .. import request_context, settings
from . import serial

if TYPE_CHECKING:
    from flask import Flask

P = ParamSpec("P")
R = TypeVar("R")

_cache: Any = None  # until `attach`, as in a notebook or a job's process, nothing is kept


def attach(server: "Flask") -> None:
    from flask_caching import Cache

    global _cache
    config = {
        "CACHE_TYPE": f"{__name__}.backend.SharedCache",
        "CACHE_DIR": settings.CACHE_DIR / "results",
        "CACHE_MAX_BYTES": settings.CACHE_BYTES,
        "CACHE_REDIS_URL": settings.REDIS_URL,
        "CACHE_DEFAULT_TIMEOUT": 86_400,
    }
    _cache = Cache(server, with_jinja2_ext=False, config=config)
    _code_version()


def get(key: str) -> Any:
    return None if _cache is None else _cache.get(key)


def put(key: str, value: Any, seconds: int | None = None) -> bool:
    return _cache is not None and bool(_cache.set(key, value, timeout=seconds))


def claim(key: str, value: Any, seconds: int) -> bool:
    """Set the key only if nobody holds it."""
    return _cache is not None and bool(_cache.add(key, value, timeout=seconds))


def drop(key: str) -> None:
    if _cache is not None:
        _cache.delete(key)


def key_of(*parts: Any) -> str:
    """A hash of the values and of the code that will work on them."""
    return serial.digest((_code_version(), parts))


def cached(function: Callable[P, R]) -> Callable[P, R]:
    """Share the results of a pure function whose arguments and result `serial` can write."""

    @functools.wraps(function)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> R:
        key = key_of(function.__module__, function.__qualname__, args, kwargs)
        return remember(key, lambda: function(*args, **kwargs))

    return wrapper


def remember(key: str, compute: Callable[[], R]) -> R:
    """The result under `key`, computed if need be. An `InputError` is remembered for this request only."""
    now = request_context.current()
    results = now.results if now else {}
    if key not in results:
        found = get(key)
        if found is None:
            try:
                found = (compute(),)
            except InputError as error:
                found = error
            else:
                put(key, found)
        results[key] = found
    if isinstance(results[key], InputError):
        raise results[key]
    return results[key][0]


@functools.cache
def _code_version() -> str:
    digest = hashlib.sha256(f"{version('numpy')} {version('scipy')} {settings.PREFIX}".encode())
    for folder in ("core", "components", "pages"):
        for path in sorted((settings.ROOT / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()
