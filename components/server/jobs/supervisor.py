"""Starts a job's process and, from a thread, copies its progress and result into the cache."""

import contextlib
import logging
import math
import threading
import time
from collections.abc import Callable
from typing import IO, Any

from .. import cache, settings
from ..cache import serial
from . import pool, queue

log = logging.getLogger("fracloop")

STARTING = (0.0, "Starting")
CLAIM_SECONDS = 3  # after which the job and the slot of a dead server are free again
UNWANTED_SECONDS = 1.5  # long enough for anyone who still waits to ask again
FAILURE_SECONDS = 20  # a failure that may not repeat is reported for this long
TICK = 0.2
TOO_LARGE = "The result is too large for this server's cache. Raise FRACLOOP_CACHE_MB."


def start(key: str, call: tuple[Any, ...]) -> tuple[float, str]:
    """Start the job unless it runs elsewhere or this machine's slots are taken. Returns its state."""
    ahead = queue.join(key)
    free = [slot for slot in queue.slots() if cache.get(slot) is None]
    slot = next((slot for slot in free[ahead:] if cache.claim(slot, key, CLAIM_SECONDS)), None)
    if slot is None:
        return queue.waiting(ahead + 1)
    queue.leave(key)
    if cache.get(key) is None and cache.claim(f"running:{key}", STARTING, CLAIM_SECONDS):
        threading.Thread(target=_Run(key, slot).supervise, args=(call,), daemon=True).start()
    else:
        cache.drop(slot)
    return STARTING


def follow(
    key: str, work: threading.Thread, state: Callable[[], Any], seconds: float = math.inf, tick: float = TICK
) -> bool:
    """Publish the work's state until it ends. False if first nobody wants it, or its time is up."""
    started = wanted = time.monotonic()
    while work.is_alive():
        now = time.monotonic()
        if cache.get(f"wanted:{key}"):
            wanted = now
        if now - wanted > UNWANTED_SECONDS or now - started > seconds:
            return False
        cache.put(f"running:{key}", state(), CLAIM_SECONDS)
        work.join(tick)
    return True


def send(pipe: IO[bytes], message: Any) -> None:
    data = serial.dumps(message)
    pipe.write(len(data).to_bytes(8, "big") + data)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    """The next message, or None if the other side has gone."""
    size = int.from_bytes(pipe.read(8), "big")
    data = pipe.read(size)
    return serial.loads(data) if size and len(data) == size else None


class _Run:
    def __init__(self, key: str, slot: str) -> None:
        self.key, self.slot = key, slot
        self.state = STARTING
        self.outcome: tuple[str, Any] = ("crashed", None)

    def supervise(self, call: tuple[Any, ...]) -> None:
        try:
            self._publish(*self._run(pool.take(), call))
        except OSError:
            log.exception("A job's process could not be started.")
            self._publish("crashed", None)
        finally:
            cache.drop(f"running:{self.key}")
            cache.drop(self.slot)

    def _run(self, process: pool.Process, call: tuple[Any, ...]) -> tuple[str, Any]:
        talk = threading.Thread(target=self._talk, args=(process, call), daemon=True)
        started = time.monotonic()
        talk.start()
        ended = follow(self.key, talk, self._hold_slot, settings.JOB_SECONDS)
        if ended and self.outcome[0] != "crashed":
            pool.keep(process)
            return self.outcome
        process.kill()
        talk.join()
        pool.end(process)
        pool.warm()
        if ended:
            return self.outcome
        return "late" if time.monotonic() - started > settings.JOB_SECONDS else "cancelled", None

    def _talk(self, process: Any, call: tuple[Any, ...]) -> None:
        with contextlib.suppress(OSError):
            send(process.stdin, call)
            while (message := receive(process.stdout)) and message[0] == "progress":
                self.state = message[1]
            self.outcome = message or self.outcome

    def _hold_slot(self) -> tuple[float, str]:
        cache.put(self.slot, self.key, CLAIM_SECONDS)
        return self.state

    def _publish(self, outcome: str, value: Any) -> None:
        if outcome == "refused":
            cache.put(f"failed:{self.key}", value)
        elif outcome != "cancelled" and not (outcome == "result" and cache.put(self.key, (value,))):
            message = {
                "result": TOO_LARGE,
                "late": f"This was stopped at the server's limit of {settings.JOB_SECONDS} s. "
                "Try a smaller problem, or try again when the server is less busy.",
                "crashed": "This calculation failed on the server. The study is safe; try other settings.",
            }[outcome]
            cache.put(f"failed:{self.key}", message, FAILURE_SECONDS)
