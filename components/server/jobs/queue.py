"""The order in which waiting jobs get this machine's slots: first come, first served.

The line is one cache entry without a lock. If two workers write at once, a job is left out until it is next
asked for, a moment later, and keeps its time of arrival.
"""

import socket
import time

from .. import cache, settings

ABSENT_SECONDS = 2.5  # a job that nobody has asked for in this time holds nobody up


def slots() -> list[str]:
    return [f"slot:{socket.gethostname()}:{k}" for k in range(settings.JOBS)]


def waiting(place: int) -> tuple[float, str]:
    """The state of work that has this place in a queue, from 1."""
    return 0.0, f"Waiting, number {place} in the queue"


def join(key: str) -> int:
    """Enter the line or stay in it. Returns how many jobs stand before this one."""
    arrived = cache.get(f"arrived:{key}") or time.time()
    cache.put(f"arrived:{key}", arrived, 60)
    line = _rewrite(key, (arrived, time.time()))
    return sum(since < arrived for since, _ in line.values())


def leave(key: str) -> None:
    cache.drop(f"arrived:{key}")
    _rewrite(key, (0.0, 0.0))


def _rewrite(key: str, times: tuple[float, float]) -> dict[str, tuple[float, float]]:
    """The line: for each job, when it arrived and when it was last asked for."""
    name, recently = f"line:{socket.gethostname()}", time.time() - ABSENT_SECONDS
    line = (cache.get(name) or {}) | {key: times}
    line = {job: (since, asked) for job, (since, asked) in line.items() if asked > recently}
    cache.put(name, line)
    return line
