"""The command line, which serves with waitress: that also runs on Windows."""

import argparse
import contextlib
import errno
import logging
import re
import socket
import sys
import threading
import webbrowser

import waitress
from flask import Flask

from . import settings, sync
from .sync.route import MAX_REQUEST_BYTES

# A browser keeps six connections open. On Windows, Python can watch at most 512 sockets.
CONNECTIONS = 500 if sys.platform == "win32" else 1000
THREADS = 48  # one for each browser of a class, since a request that waits for slow work holds its thread


def main(server: Flask, arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="fracloop", description="Serve the fracloop dashboard.")
    parser.add_argument("--host", default=settings.HOST, help="address to listen on (default: %(default)s)")
    parser.add_argument("--port", type=int, default=settings.PORT, help="0 for any (default: %(default)s)")
    parser.add_argument("--open", action="store_true", help="open the dashboard in a browser")
    options = parser.parse_args(arguments)
    try:
        sockets = bound_sockets(options.host, options.port)
    except (OSError, ValueError, OverflowError) as error:
        taken = getattr(error, "errno", 0) in (errno.EADDRINUSE, errno.EACCES)
        remedy = " Choose another with --port." if taken else ""
        raise SystemExit(f"Cannot listen on {options.host}, port {options.port}: {error}.{remedy}") from None
    _allow_open_files(2 * CONNECTIONS)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    listener = waitress.create_server(
        server,
        sockets=sockets,
        threads=THREADS,
        connection_limit=CONNECTIONS,
        asyncore_use_poll=True,
        max_request_body_size=2 * MAX_REQUEST_BYTES,
        outbuf_overflow=2 * MAX_REQUEST_BYTES,  # or a large answer goes through the disk, which may be full
    )
    host = f"[{options.host}]" if ":" in options.host else options.host
    address = f"http://{host}:{sockets[0].getsockname()[1]}{settings.PREFIX}/"
    print(f"fracloop is at {address} (Ctrl+C stops it)", flush=True)
    if options.open:
        webbrowser.open(address)
    pack_scripts(server)
    threading.Thread(target=sync.warm_up, daemon=True).start()
    listener.run()


def pack_scripts(server: Flask) -> None:
    """Fetch the page's scripts once, so that no visitor waits while they are compressed."""
    browser = server.test_client()
    for address in re.findall(r'<script [^>]*src="([^"]+)"', browser.get("/").text):
        browser.get(address, headers={"Accept-Encoding": "gzip"}).close()


def bound_sockets(host: str, port: int) -> list[socket.socket]:
    """A socket for each address of the host ("*" for all), on a port that no other server can share.

    waitress would set SO_REUSEADDR, which on Windows lets a second server take a port that is in use.
    """
    if not 0 <= port < 2**16:
        raise ValueError("a port is a number from 0 to 65535")
    reuse = getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR)
    name = None if host == "*" else host.strip("[]")
    found = socket.getaddrinfo(name, port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE)
    sockets: list[socket.socket] = []
    with contextlib.ExitStack() as opened:
        for family, address in dict.fromkeys((entry[0], entry[4]) for entry in found):
            sockets.append(new := opened.enter_context(socket.socket(family)))
            new.setsockopt(socket.SOL_SOCKET, reuse, 1)
            if family == socket.AF_INET6:
                new.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_V6ONLY, 1)
            new.bind((address[0], port, *address[2:]))
            new.listen()
            port = new.getsockname()[1]
        opened.pop_all()
    return sockets


def _allow_open_files(count: int) -> None:
    """macOS allows a process 256 files and sockets, unless it asks for more."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        if 0 <= soft < count:
            resource.setrlimit(resource.RLIMIT_NOFILE, (count if hard < 0 else min(count, hard), hard))
