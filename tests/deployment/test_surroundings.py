"""What a user's machine may do to the server: its settings, its folders, its editors and its system."""

import contextlib
import http.client
import mimetypes
import re
import socket
import sys

import dash
import pytest

from components.server import command, index, serving, settings
from core import InputError
from core.study import Study, completed, from_file, to_file

from ..servers import serve
from ..shell.client import Client


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """The README's server under PYTHONSAFEPATH, with a cache folder that cannot be made."""
    (blocked := tmp_path_factory.mktemp("cache") / "file").touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONSAFEPATH", "1")
        with serve([sys.executable, "app.py"], CACHE_DIR=blocked) as running:
            yield running


def test_a_job_ends_without_a_cache_folder_and_under_a_safe_path(server):
    assert "content" in Client(server.url).until("decoupler-verdict")


def test_forty_browsers_keep_six_connections_each(server):
    with contextlib.ExitStack() as stack:
        for _ in range(240):
            connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=20)
            stack.callback(connection.close)
            connection.request("GET", "/healthz")
            assert b"ok" in connection.getresponse().read()


def test_the_page_names_its_modules_at_once_and_has_one_style_sheet_and_no_unused_library(server):
    get = Client(server.url).session.get
    page = get(f"{server.url}/simulate").text
    assert '"modulepreload" href="/assets/js/transport.js"' in page  # which main.js does not import itself
    scripts = " ".join(re.findall(r'<script [^>]*src="([^"]+)"', page))
    assert "dash_renderer" in scripts and "dash_table" not in scripts and "polyfill" not in scripts
    assert "_dash" not in get(f"{server.url}/embed/step").text
    assert len(get(server.url + index.PLOTLY).content) < 1.3e6  # a new plotly.js has to be tried, and named
    (sheet,) = re.findall(r'"stylesheet" href="([^"]+)"', page)
    styles = get(server.url + sheet)
    assert all(path.read_bytes() in styles.content for path in (settings.ROOT / "assets").glob("*.css"))
    assert get(server.url + sheet, headers={"If-None-Match": styles.headers["ETag"]}).status_code == 304


def test_a_second_server_on_a_port_says_so(server):
    with pytest.raises(SystemExit, match="Choose another with --port"):
        command.main(None, ["--port", server.url.rpartition(":")[2]])


def test_on_windows_the_port_is_taken_for_this_server_alone(monkeypatch):
    if not hasattr(socket, "SO_EXCLUSIVEADDRUSE"):  # a harmless option plays its part
        monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)
    (bound,) = command.bound_sockets("127.0.0.1", 0)
    with bound:
        assert bound.getsockopt(socket.SOL_SOCKET, socket.SO_EXCLUSIVEADDRUSE)
        assert not bound.getsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR)


def test_the_windows_registry_cannot_give_an_asset_a_wrong_type():
    assets = {path.suffix: path for path in (settings.ROOT / "assets").rglob("*.*")}
    right = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
    for suffix in right:
        mimetypes.add_type("text/plain", suffix)
    serving.install(dash.Dash(__name__))
    assert {suffix: mimetypes.guess_type(assets[suffix])[0] for suffix in right} == right


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        *(
            (name, "Kühler, 温度 in °C")
            for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
        ),
        ("cp1252", "Kühler – “Température” in °C"),
        ("cp1251", "Температура верха колонны"),
        ("cp932", "蒸留塔の温度を表示する"),
    ],
)
def test_a_study_that_an_editor_saved_again_opens(encoding, words):
    study = completed(Study().changed({"notes": "Plain words. " * 500, "plant.name": words}))
    assert from_file(to_file(study).decode().replace("\n", "\r\n").encode(encoding))[0] == study


@pytest.mark.parametrize("content", [b"", b"\xff\xfe{", bytes(range(256)) * 9, b"\x80" + b"\1" * 50])
def test_other_bytes_are_no_study(content):
    with pytest.raises(InputError, match="not a saved fracloop study"):
        from_file(content)
