"""The `fracloop` command."""

import importlib
import sys
from pathlib import Path


def main() -> None:
    # Installed, app.py and its packages lie in this folder; in a checkout they lie beside it.
    here = Path(__file__).resolve().parent
    sys.path.insert(0, str(here if (here / "app.py").exists() else here.parent))
    server = importlib.import_module("app").server
    importlib.import_module("components.server.serving").main(server)
