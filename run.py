"""Sets fracloop up in .venv, and runs or tests it. Needs nothing but Python 3.11 or later.

python run.py [--host H] [--port P] [--open]   serve the dashboard
python run.py test [pytest options]            run the tests on every core, in a browser too
python run.py test --quick                     a sample of them, in about a minute
python run.py setup                            only install what the tests need
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
IN_PARALLEL = ("--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal")  # each may start a browser


def run(*arguments: str) -> int:
    try:
        return subprocess.call([str(PYTHON), *arguments], cwd=ROOT)
    except KeyboardInterrupt:
        return 130


def install(*names: str) -> None:
    """Install the pinned packages, unless these very pins are installed already."""
    if not PYTHON.exists() or not (VENV / "created").exists():
        print(f"Creating {VENV}", flush=True)
        try:
            venv.create(VENV, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError, SystemExit) as error:
            sys.exit(f"Cannot create {VENV} ({error}). On Debian or Ubuntu, install python3-venv.")
        (VENV / "created").touch()
    for name in names:
        stamp, pins = VENV / f"{name}.sha256", hashlib.sha256((ROOT / name).read_bytes()).hexdigest()
        if not stamp.exists() or stamp.read_text() != pins:
            print(f"Installing {name}; the first time takes a minute or two.", flush=True)
            if run("-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", name):
                sys.exit("The installation failed. Check the network connection, and run this again.")
            stamp.write_text(pins)


def find_browser() -> None:
    """Use a Chromium, Chrome or Edge that is already here; otherwise let Playwright fetch one."""
    if run("-m", "tests.browser.driver") and run("-m", "playwright", "install", "chromium", "--no-shell"):
        sys.exit("The tests need a browser. Install Chromium, or set FRACLOOP_BROWSER to its path.")


def main(arguments: list) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 - this script must explain itself to an older Python
        sys.exit(f"fracloop needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if arguments[:1] not in (["test"], ["setup"]):
        install("requirements.txt")
        return run("app.py", *arguments)
    install("requirements.txt", "requirements-dev.txt")
    if "--quick" not in arguments:
        find_browser()
    return run("-m", "pytest", *IN_PARALLEL, *arguments[1:]) if arguments[0] == "test" else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
