"""Jobs for the tests. A job's process imports this module."""

import os
import time

from components.server.jobs import job
from core import InputError


@job("Counting")
def count(seconds, content, progress):
    if content == b"refuse":
        raise InputError("That cannot be counted.")
    if content == b"crash":
        os._exit(3)
    print("What a job prints must not disturb it.")
    started = time.monotonic()
    while (elapsed := time.monotonic() - started) < seconds:
        progress(elapsed / seconds, f"process {os.getpid()}")
        time.sleep(0.02)
    return len(content)
