"""Run one decoder on standard input, within bounds on memory and time, and print its answer as JSON."""

import contextlib
import json
import runpy
import sys
from pathlib import Path

_MEMORY = 2**30  # bytes of address space, of which the libraries take about a quarter
_SECONDS = 20  # of processor time


def _confine() -> None:
    if sys.platform != "win32":
        import resource

        bounds = {resource.RLIMIT_AS: _MEMORY, resource.RLIMIT_CPU: _SECONDS, resource.RLIMIT_CORE: 0}
        for kind, bound in bounds.items():
            with contextlib.suppress(ValueError, OSError):  # already lower, or not offered
                resource.setrlimit(kind, (bound, bound))


def main(decoder: str, bounds: str) -> None:
    _confine()
    try:
        decode = runpy.run_path(str(Path(__file__).with_name(f"{decoder}.py")))["decode"]
    except ModuleNotFoundError as error:
        answer = {"missing": error.name}
    else:
        with contextlib.redirect_stdout(sys.stderr):
            answer = decode(sys.stdin.buffer.read(), json.loads(bounds))
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    main(*sys.argv[1:])
