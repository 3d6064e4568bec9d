"""Decoding in a process of its own, for libraries that a damaged file can crash, hang or exhaust.

The decoders beside this file import nothing of the project, so that the process starts quickly.
"""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any, Literal

from ...errors import InputError
from ...input_bounds import MAX_RECORD_BYTES
from ..cells import MAX_CELLS, MAX_VARIABLES, check_bytes, check_shape

_PATIENCE = 60  # seconds; the largest sound file takes a few
_SETTINGS = {"OPENBLAS_NUM_THREADS": "1", "HDF5_PLUGIN_PRELOAD": "::"}  # "::" loads no filter plug-ins


def decoded(decoder: Literal["xls", "hdf5"], data: bytes, damaged: str) -> Any:
    """What a decoder makes of the bytes. If it fails in any way, `InputError` says `damaged`."""
    bounds = json.dumps({"bytes": MAX_RECORD_BYTES, "cells": MAX_CELLS, "variables": MAX_VARIABLES})
    command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), decoder, bounds]
    try:
        done = subprocess.run(
            command,
            input=data,
            capture_output=True,
            timeout=_PATIENCE,
            env=os.environ | _SETTINGS,
            check=True,
        )
        answer = json.loads(done.stdout)
    except (subprocess.SubprocessError, ValueError) as error:
        raise InputError(damaged) from error
    if "missing" in answer:
        raise InputError(f"This format needs the package {answer['missing']}. Install it, or save as CSV.")
    check_bytes(answer.get("bytes", 0))
    check_shape(0, cells=answer.get("cells", 0))
    return answer["content"]
