"""Starts a job's process and, from a thread, copies its progress and result into the cache."""

import contextlib
import logging
import os
import socket
import subprocess
import sys
import threading
import time
from typing import IO, Any

from .. import cache, settings
from ..cache import serial

log = logging.getLogger("fracloop")

STARTING = (0.0, "Starting")
QUEUED = (0.0, "Waiting for other jobs on this server to finish")
CLAIM_SECONDS = 3  # after which the job and the slot of a dead server are free again
UNWANTED_SECONDS = 1.5  # long enough for anyone who still waits to ask again
FAILURE_SECONDS = 20  # a failure that may not repeat is reported for this long
TICK = 0.2
NICENESS = 10  # a tenth of a busy core: requests come first, and a job still gets on


def start(key: str, call: tuple[Any, ...]) -> tuple[float, str]:
    """Start the job unless it runs elsewhere or this machine's slots are taken. Returns its state."""
    slots = (f"slot:{socket.gethostname()}:{k}" for k in range(settings.JOBS))
    slot = next((slot for slot in slots if cache.claim(slot, key, CLAIM_SECONDS)), None)
    if slot is None:
        return QUEUED
    if cache.get(key) is None and cache.claim(f"running:{key}", STARTING, CLAIM_SECONDS):
        threading.Thread(target=_Run(key, slot).supervise, args=(call,), daemon=True).start()
    else:
        cache.drop(slot)
    return STARTING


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
            with contextlib.suppress(BrokenPipeError), _spawn() as process:
                talk = threading.Thread(target=self._talk, args=(process, call), daemon=True)
                talk.start()
                try:
                    self._publish(*self._watch(talk))
                finally:
                    process.kill()
                    talk.join()
        except OSError:
            log.exception("A job's process could not be started.")
            self._publish("crashed", None)
        finally:
            cache.drop(f"running:{self.key}")
            cache.drop(self.slot)

    def _talk(self, process: Any, call: tuple[Any, ...]) -> None:
        with contextlib.suppress(OSError):
            send(process.stdin, call)
            while (message := receive(process.stdout)) and message[0] == "progress":
                self.state = message[1]
            self.outcome = message or self.outcome

    def _watch(self, talk: threading.Thread) -> tuple[str, Any]:
        started = wanted = time.monotonic()
        while talk.is_alive():
            now = time.monotonic()
            if cache.get(f"wanted:{self.key}"):
                wanted = now
            if now - wanted > UNWANTED_SECONDS:
                return "cancelled", None
            if now - started > settings.JOB_SECONDS:
                return "late", None
            cache.put(f"running:{self.key}", self.state, CLAIM_SECONDS)
            cache.put(self.slot, self.key, CLAIM_SECONDS)
            talk.join(TICK)
        return self.outcome

    def _publish(self, outcome: str, value: Any) -> None:
        if outcome == "refused":
            cache.put(f"failed:{self.key}", value)
        elif outcome != "cancelled" and not (outcome == "result" and cache.put(self.key, (value,))):
            message = {
                "result": "The result is too large for this server's cache. Raise FRACLOOP_CACHE_MB.",
                "late": f"This was stopped at the server's limit of {settings.JOB_SECONDS} s. "
                "Try a smaller problem, or try again when the server is less busy.",
                "crashed": "This calculation failed on the server. The study is safe; try other settings.",
            }[outcome]
            cache.put(f"failed:{self.key}", message, FAILURE_SECONDS)


def _spawn() -> "subprocess.Popen[bytes]":
    one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    path = os.pathsep.join(filter(None, [str(settings.ROOT), os.environ.get("PYTHONPATH")]))
    process = subprocess.Popen(
        [sys.executable, "-m", "components.server.jobs.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=settings.ROOT,
        env=os.environ | one_thread | {"PYTHONPATH": path},
        creationflags=getattr(subprocess, "BELOW_NORMAL_PRIORITY_CLASS", 0),  # Windows
    )
    if sys.platform != "win32":
        with contextlib.suppress(OSError):
            os.setpriority(os.PRIO_PROCESS, process.pid, NICENESS)
    return process
