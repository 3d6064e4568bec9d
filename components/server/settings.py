"""Settings, read once from FRACLOOP_* environment variables. docs/deployment.md describes them."""

import os
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def _text(name: str) -> str:
    return os.environ.get(f"FRACLOOP_{name}", "").strip()


def _count(name: str, default: int) -> int:
    text = _text(name) or str(default)
    if not text.isdecimal() or int(text) < 1:
        raise SystemExit(f"FRACLOOP_{name} must be a whole number of at least 1, not {text!r}.")
    return int(text)


def _user_cache() -> Path:
    base = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    return Path(base or os.path.expanduser("~/.cache")) / "fracloop"


HOST = _text("HOST") or "127.0.0.1"
PORT = _count("PORT", 8050)
PREFIX = f"/{_text('PREFIX').strip('/')}".rstrip("/")  # "" or "/like/this"
REDIS_URL = _text("REDIS_URL")
CACHE_DIR = Path(_text("CACHE_DIR") or _user_cache())
CACHE_BYTES = _count("CACHE_MB", 256) * 10**6
JOBS = _count("JOBS", 2)
JOB_SECONDS = _count("JOB_SECONDS", 120)
