"""Read by `gunicorn app:server` when it starts in this folder. Command-line options override it."""

import os
from typing import Any

_host = os.environ.get("FRACLOOP_HOST") or "127.0.0.1"
_cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

bind = f"{f'[{_host}]' if ':' in _host else _host}:{os.environ.get('FRACLOOP_PORT') or 8050}"
workers = int(os.environ.get("WEB_CONCURRENCY") or min(max(_cores, 2), 8))
threads = 48  # a request that waits for slow work holds one, and a whole class may land on one worker
keepalive = 75  # the default of 2 s closes connections just as the next slider move uses them
preload_app = True  # workers share the libraries' memory, and a killed one is replaced at once
control_socket_disable = True  # it needs a writable home folder, which a container may lack


def when_ready(arbiter: Any) -> None:
    """Before the workers are forked, so that each starts with this done."""
    from components.server import command, sync

    command.pack_scripts(arbiter.app.wsgi())
    sync.warm_up()
