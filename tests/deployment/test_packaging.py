"""Installations outside the checkout. They borrow this environment's libraries, so no network is needed."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from ..servers import ROOT, gunicorn, http, need, serve
from ..shell.client import Client

SOURCES = ["app.py", "assets", "components", "core", "fracloop", "pages", "pyproject.toml", "README.md"]
SOURCES += ["gunicorn.conf.py"]


def run(*command, **options):
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def copy(names, folder):
    folder.mkdir(exist_ok=True)
    for name in names:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
        else:
            shutil.copy(ROOT / name, folder)
    return folder


def assert_serves(server):
    assert len(Client(server.url).view("step")["content"]["data"]) == 4
    for path in ("/model", "/assets/js/main.js", "/assets/frame.css", "/_dash-layout"):
        assert http.open(server.url + path).read()


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installation_serves_and_imports(tmp_path, source):
    project = copy(SOURCES, tmp_path / "project")
    if source == "wheel":
        run(sys.executable, "-m", "hatchling", "build", "-t", "wheel", cwd=project)
        (what,) = (project / "dist").iterdir()
    else:
        git = [need(shutil.which("git"), "git"), "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]):
            run(*git, *words, cwd=project)
        what = f"git+{project.as_uri()}"
    venv.create(tmp_path / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", {"base": tmp_path / "env", "platbase": tmp_path / "env"})
    site, scripts = Path(paths["purelib"]), Path(paths["scripts"])
    (site / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    run(
        scripts / "python", "-m", "pip", "install", "--no-index", "--no-build-isolation", "--no-compile", what
    )
    assert {path.name for path in site.iterdir() if not path.suffix} == {"fracloop"}

    code = "from fracloop import core; import sys\n"
    code += "print(core.parse('4/(s+1)')([1]).real.sum(), 'dash' in sys.modules)"
    assert run(scripts / "python", "-c", code, cwd=tmp_path).split() == ["2.0", "False"]
    if source == "wheel":
        pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
        run(scripts / "python", shutil.copy(ROOT / "tests/manual.py", tmp_path), *pages, cwd=tmp_path)
    with serve([scripts / "fracloop"], cwd=tmp_path) as server:
        assert_serves(server)
    if source == "wheel" and os.name != "nt":
        command = [scripts / "python", *gunicorn("fracloop.app")[1:], "-c", "python:fracloop.gunicorn_conf"]
        with serve(command, cwd=tmp_path) as server:
            assert_serves(server)


def test_the_pins_satisfy_the_ranges():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    text = (ROOT / "requirements.txt").read_text()
    for wanted, pinned in [
        (project["dependencies"], text),
        (project["optional-dependencies"]["dev"], text + (ROOT / "requirements-dev.txt").read_text()),
    ]:
        pins = dict(re.findall(r"^([\w-]+)==(\S+)", pinned, re.MULTILINE))
        assert [r.name for r in map(Requirement, wanted) if pins.get(r.name, "x") not in r.specifier] == []


@pytest.mark.skipif(os.name == "nt", reason="gunicorn does not run on Windows")
def test_the_files_and_commands_of_the_dockerfile_give_a_healthy_server(tmp_path):
    text = (ROOT / "Dockerfile").read_text()
    folder = copy(
        [name for line in re.findall(r"^COPY (.*) \S+$", text, re.M) for name in line.split()], tmp_path
    )
    check, start = map(json.loads, re.findall(r"CMD (\[.*\])", text))
    with serve([sys.executable, "-m", *start], cwd=folder) as server:
        assert_serves(server)
        environment = os.environ | {"FRACLOOP_PORT": server.url.rpartition(":")[2]}
        run(sys.executable, *check[1:], env=environment)
    assert subprocess.run([sys.executable, *check[1:]], env=environment, capture_output=True).returncode == 1
