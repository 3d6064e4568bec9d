"""The processes that run jobs. One takes seconds to import the libraries, so it is kept for the next job."""

import contextlib
import os
import subprocess
import sys
import threading

from .. import settings

Process = subprocess.Popen[bytes]

NICENESS = 10  # a tenth of a busy core: requests come first, and a job still gets on
IDLE_SECONDS = 600  # after which a process gives its memory back

JOB_MODULES: set[str] = set()

_idle: dict[Process, threading.Timer] = {}
_lock = threading.RLock()


def take() -> Process:
    with _lock:
        while _idle:
            process, timer = _idle.popitem()
            timer.cancel()
            if process.poll() is None:
                return process
            end(process)
    return _spawn()


def keep(process: Process) -> None:
    with _lock:
        _idle[process] = timer = threading.Timer(IDLE_SECONDS, _retire, (process,))
        timer.daemon = True
        timer.start()


def warm() -> None:
    """Have a process ready, with every job imported."""
    with _lock, contextlib.suppress(OSError):  # a job reports that, if one comes
        if not _idle:
            keep(_spawn(*sorted(JOB_MODULES)))


def end(process: Process) -> None:
    with contextlib.suppress(OSError), process:
        process.kill()


def _retire(process: Process) -> None:
    with _lock:
        if _idle.pop(process, None):
            end(process)


def _spawn(*modules: str) -> Process:
    one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    path = os.pathsep.join(filter(None, [str(settings.ROOT), os.environ.get("PYTHONPATH")]))
    process = subprocess.Popen(
        [sys.executable, "-m", "components.server.jobs.worker", *modules],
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
