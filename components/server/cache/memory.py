"""Bytes in this process's memory, for when the folder cannot be written."""

import threading
import time
from collections import OrderedDict

_OVERHEAD = 300  # bytes that an entry takes beside its data


class Memory:
    """It has the calls of `Folder`. The least recently used go first."""

    def __init__(self, max_bytes: int) -> None:
        self.max_bytes, self.size = max_bytes, 0
        self.entries: OrderedDict[str, tuple[float, bytes]] = OrderedDict()  # expiry, data
        self.lock = threading.RLock()

    def get(self, name: str) -> bytes | None:
        with self.lock:
            expiry, data = self.entries.get(name, (0.0, b""))
            if time.monotonic() >= expiry:
                return None
            self.entries.move_to_end(name)
            return data

    def set(self, name: str, data: bytes, ex: int, nx: bool = False) -> bool:
        with self.lock:
            if len(data) > self.max_bytes // 4 or (nx and self.get(name) is not None):
                return False
            self.delete(name)
            self.entries[name] = time.monotonic() + ex, data
            self.size += len(data) + _OVERHEAD
            while self.size > self.max_bytes:
                self.delete(next(iter(self.entries)))
            return True

    def delete(self, name: str) -> None:
        with self.lock:
            if entry := self.entries.pop(name, None):
                self.size -= len(entry[1]) + _OVERHEAD
