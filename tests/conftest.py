"""Keeps the tests away from the user's own cache and settings, and picks the quick ones."""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("FRACLOOP_") and name != "FRACLOOP_BROWSER"]:
    del os.environ[name]
os.environ["FRACLOOP_CACHE_DIR"] = tempfile.mkdtemp(prefix="fracloop-tests-")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
atexit.register(shutil.rmtree, os.environ["FRACLOOP_CACHE_DIR"], ignore_errors=True)

NEED_SERVERS = {"browser", "deployment"}


def pytest_addoption(parser):
    parser.addoption(
        "--quick", action="store_true", help="one case of each test that needs no server and is not slow"
    )


def pytest_configure(config):
    config.addinivalue_line("markers", "slow: takes seconds, and is left out by --quick")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--quick"):
        return
    first = {}
    for item in items:
        served = item.path.parent.name in NEED_SERVERS or "server" in item.fixturenames
        if not served and not item.get_closest_marker("slow"):
            first.setdefault(item.nodeid.partition("[")[0], item)
    kept = set(first.values())
    config.hook.pytest_deselected(items=[item for item in items if item not in kept])
    items[:] = first.values()
