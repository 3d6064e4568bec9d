"""The first release, unpacked from git, as a yardstick to run beside today's code."""

import contextlib
import io
import subprocess
import tarfile
import tempfile
from pathlib import Path

from tests.servers import ROOT

COMMIT = "5ebd96e"


@contextlib.contextmanager
def checkout():
    archive = subprocess.run(["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder, filter="data")
        yield Path(folder)
