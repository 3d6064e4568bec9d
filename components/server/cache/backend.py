"""The Flask-Caching backend: Redis where it is configured and answers, otherwise a folder, or memory."""

import hashlib
import logging
import time
import zlib
from typing import Any

from flask import Flask
from flask_caching.backends.base import BaseCache

from . import serial
from .folder import Folder
from .memory import Memory

log = logging.getLogger("fracloop")

REDIS_TIMEOUT = 0.25  # seconds; a socket_timeout in the URL overrides it
REDIS_REST = 5.0  # seconds for which a Redis that failed is left alone
FOLDER_REST = 600.0  # the same for the folder; long, because each change of store loses what is kept


class SharedCache(BaseCache):
    """Never raises for a missing, damaged or unreachable store: that is a miss."""

    def __init__(self, folder: Folder, redis_url: str = "", default_timeout: int = 86_400) -> None:
        super().__init__(default_timeout)
        self.folder = folder
        self.memory = Memory(folder.max_bytes)
        self.folder_resting_until = 0.0
        self.redis: Any = None
        self.resting_until = 0.0
        if redis_url:
            import redis

            self.redis = redis.Redis.from_url(
                redis_url, socket_timeout=REDIS_TIMEOUT, socket_connect_timeout=REDIS_TIMEOUT
            )

    @classmethod
    def factory(cls, app: Flask, config: dict[str, Any], args: Any, kwargs: Any) -> "SharedCache":
        folder = Folder(config["CACHE_DIR"], config["CACHE_MAX_BYTES"])
        return cls(folder, config["CACHE_REDIS_URL"], config["CACHE_DEFAULT_TIMEOUT"])

    def get(self, key: str) -> Any:
        data = self._call("get", key)
        if not data:
            return None
        try:
            if data[:4] == _checksum(key, memoryview(data)[4:]):
                return serial.loads(data[4:])
        except Exception:
            log.warning("A cache entry cannot be read.", exc_info=True)
        self.delete(key)  # or a damaged claim would block `add` for as long as its damaged expiry says
        return None

    def set(self, key: str, value: Any, timeout: Any = None) -> bool:
        return self._write(key, value, timeout, nx=False)

    def add(self, key: str, value: Any, timeout: Any = None) -> bool:
        """Set the key unless it is set. Of several processes that try at once, one succeeds."""
        if self.folder.age(_name(key)) > (timeout or self.default_timeout):
            self.folder.delete(_name(key))  # its owner died; Redis expires keys by itself
        return self._write(key, value, timeout, nx=True)

    def has(self, key: str) -> bool:
        return self.get(key) is not None

    def delete(self, key: str) -> bool:
        self._call("delete", key)
        return True

    def _write(self, key: str, value: Any, timeout: int | None, nx: bool) -> bool:
        data = serial.dumps(value)
        return bool(
            self._call("set", key, _checksum(key, data) + data, ex=timeout or self.default_timeout, nx=nx)
        )

    def _call(self, method: str, key: str, *args: Any, **kwargs: Any) -> Any:
        if self.redis is not None and time.monotonic() >= self.resting_until:
            try:
                return getattr(self.redis, method)(f"fracloop:{_name(key)}", *args, **kwargs)
            except Exception as error:
                self.resting_until = time.monotonic() + REDIS_REST
                log.warning("Redis failed (%s); using the local cache for %g s.", error, REDIS_REST)
        if time.monotonic() >= self.folder_resting_until:
            try:
                return getattr(self.folder, method)(_name(key), *args, **kwargs)
            except OSError as error:
                before, self.folder_resting_until = self.folder_resting_until, time.monotonic() + FOLDER_REST
                if not before:
                    log.warning(
                        "The cache folder %s cannot be written (%s), so results are kept in memory. "
                        "Make room there, or set FRACLOOP_CACHE_DIR to another folder.",
                        self.folder.path,
                        error.strerror,
                    )
        return getattr(self.memory, method)(_name(key), *args, **kwargs)


def _name(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()


def _checksum(key: str, data: bytes | memoryview) -> bytes:
    """Covers the key too, so that an entry under the wrong name is damage like any other."""
    return zlib.crc32(data, zlib.crc32(key.encode())).to_bytes(4, "big")
