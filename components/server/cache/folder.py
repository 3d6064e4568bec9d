"""Bytes in a folder that several processes share. It may be wiped or damaged at any moment."""

import contextlib
import os
import re
import time
import uuid
from pathlib import Path

_OURS = re.compile(r"[0-9a-f]{64}(\.[0-9a-f]{32})?")  # an entry, or one being written
_BLOCK = 4096  # the least that a file takes on disk


class Folder:
    """One file an entry, which starts with its expiry time. The least recently used go first.

    It has the three calls of a Redis client that the cache needs. Names are SHA-256 digests, and files
    with other names are never touched.
    """

    def __init__(self, path: Path, max_bytes: int) -> None:
        self.path, self.max_bytes = path, max_bytes
        self.written = max_bytes  # since the last pruning; this makes the first write prune

    def get(self, name: str) -> bytes | None:
        try:
            with open(self.path / name, "rb") as file:
                expiry = int.from_bytes(file.read(8), "big") / 1000
                data = file.read() if time.time() < expiry else None
        except OSError:
            return None
        if data is not None:
            with contextlib.suppress(OSError):
                os.utime(self.path / name)
        return data

    def set(self, name: str, data: bytes, ex: int, nx: bool = False) -> bool:
        """Keep `data` for `ex` seconds; with `nx`, only if there is no file of that name.

        A folder that is full, or cannot be made or written, raises `OSError`.
        """
        if len(data) > self.max_bytes // 4:
            return False
        self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = self.path / (name if nx else f"{name}.{uuid.uuid4().hex}")
        try:
            with open(draft, "xb") as file:
                file.write(int((time.time() + ex) * 1000).to_bytes(8, "big") + data)
            if not nx:
                self._replace(draft, name)
        except OSError as error:
            if isinstance(error, FileExistsError):
                return False
            self.delete(draft.name)
            if isinstance(error, FileNotFoundError):  # the folder was wiped this moment
                return False
            raise
        self.written += len(data) + _BLOCK
        if self.written > self.max_bytes // 50:
            self.prune()
        return True

    def delete(self, name: str) -> None:
        with contextlib.suppress(OSError):
            os.unlink(self.path / name)

    def age(self, name: str) -> float:
        """Seconds since the entry was last used; 0 if there is none."""
        try:
            return time.time() - os.stat(self.path / name).st_mtime
        except OSError:
            return 0.0

    def prune(self) -> None:
        """Shrink to 80 % of the bound. The rest is room for what ten processes write between prunings."""
        self.written = 0
        entries = []
        with contextlib.suppress(OSError), os.scandir(self.path) as listing:
            for entry in listing:
                if _OURS.fullmatch(entry.name):
                    with contextlib.suppress(OSError):
                        entries.append((entry.stat().st_mtime, entry.stat().st_size + _BLOCK, entry.name))
        total = 0
        for _, size, name in sorted(entries, reverse=True):
            total += size
            if total > 0.8 * self.max_bytes:
                self.delete(name)

    def _replace(self, draft: Path, name: str) -> None:
        try:
            os.replace(draft, self.path / name)
        except PermissionError:  # Windows, while another process reads the entry
            time.sleep(0.02)
            os.replace(draft, self.path / name)
