"""A process for jobs: reads each call from standard input, and writes its progress and result.

Its arguments name modules to import before the first call comes.
"""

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
        self.state: tuple[float, str] | None = None  # between jobs
        self.lock = threading.RLock()

    def progress(self, fraction: float, text: str = "") -> None:
        self.state = (min(1.0, max(0.0, float(fraction))), str(text))

    def send(self, kind: str, value: object) -> None:
        with self.lock:
            try:
                send(self.pipe, (kind, value))
            except OSError:
                os._exit(1)

    def finish(self, kind: str, value: object) -> None:
        with self.lock:
            self.state = None
            self.send(kind, value)

    def beat(self) -> None:
        while True:
            with self.lock:
                if self.state:
                    self.send("progress", self.state)
            time.sleep(_HEARTBEAT)


def main() -> None:
    reporter = _Reporter(os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # whatever a library prints must not reach the pipe
    threading.Thread(target=reporter.beat, daemon=True).start()
    for module in sys.argv[1:]:
        importlib.import_module(module)
    while call := receive(sys.stdin.buffer):
        module, name, args, kwargs = call
        function = getattr(importlib.import_module(module), name).function
        reporter.progress(0.0)
        try:
            reporter.finish("result", function(*args, **kwargs, progress=reporter.progress))
        except InputError as error:
            reporter.finish("refused", str(error))


if __name__ == "__main__":
    main()
