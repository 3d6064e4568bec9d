"""fracloop: `from fracloop import core` has the mathematics, and `cli` the dashboard."""

import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType


class _CheckoutCore:
    """Imports `fracloop.core` in a checkout, where `core` lies beside this folder and not inside it.

    Each name stands for the module that `import core` gives: a second copy would have classes of its own.
    """

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name.split(".")[:2] != [__name__, "core"] or not importlib.util.find_spec(name.partition(".")[2]):
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        importlib.import_module(module.__name__.partition(".")[2])
        # All at once: importing `fracloop.core.export` later would put that module in the function's place.
        loaded = {name: found for name, found in sys.modules.copy().items() if name.split(".")[0] == "core"}
        sys.modules.update({f"{__name__}.{name}": found for name, found in loaded.items()})


if not Path(__file__).with_name("core").is_dir():
    sys.meta_path.insert(0, _CheckoutCore())
