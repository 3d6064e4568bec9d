"""The process of one job: reads the call from standard input, and writes progress and the result."""

import importlib
import os
import sys
import threading
import time
from typing import IO

from core import InputError

from .supervisor import receive, send

_HEARTBEAT = 0.2  # seconds


class _Reporter:
    """Sends the latest progress at a steady rate. If the server has died, the failed write ends the job."""

    def __init__(self, pipe: IO[bytes]) -> None:
        self.pipe = pipe
        self.state = (0.0, "")
        self.lock = threading.Lock()

    def progress(self, fraction: float, text: str = "") -> None:
        self.state = (min(1.0, max(0.0, float(fraction))), str(text))

    def send(self, kind: str, value: object) -> None:
        with self.lock:
            try:
                send(self.pipe, (kind, value))
            except OSError:
                os._exit(1)

    def beat(self) -> None:
        while True:
            self.send("progress", self.state)
            time.sleep(_HEARTBEAT)


def main() -> None:
    reporter = _Reporter(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # whatever a library prints must not reach the pipe
    call = receive(sys.stdin.buffer)
    if call is None:
        return
    module, name, args, kwargs = call
    function = getattr(importlib.import_module(module), name).function
    threading.Thread(target=reporter.beat, daemon=True).start()
    try:
        reporter.send("result", function(*args, **kwargs, progress=reporter.progress))
    except InputError as error:
        reporter.send("refused", str(error))


if __name__ == "__main__":
    main()
