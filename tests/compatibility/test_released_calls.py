"""Programs written against release 0.1.0 keep working. `released_examples` is its manual's code, unedited."""

import inspect
import json
from pathlib import Path

import pytest

import core

from ..manual import run_page

FOLDER = Path(__file__).parent / "released_examples"
ARGUMENTS = json.loads((FOLDER / "arguments.json").read_text())  # name, kind, and whether it has a default


@pytest.mark.slow
def test_the_python_page():
    assert run_page(FOLDER / "python.md")["run"].stable


def test_the_identification_page():
    assert run_page(FOLDER / "identification.md")["fit"].plant.shape == (1, 1)


def test_the_decoupling_page():
    d = run_page(FOLDER / "decoupling.md")["d"]
    assert (d.exact, d.stable, d.delays) == (True, True, pytest.approx((0.0, 0.7)))


def test_the_examples_page(capsys):
    assert len(run_page(FOLDER / "examples.md")["example"].figures()) == 1
    assert capsys.readouterr().out.startswith("/interaction#")


def test_the_export_page(capsys):
    assert run_page(FOLDER / "export.md")["u"] == pytest.approx(0.302, abs=1e-3)
    assert "fotf(" in capsys.readouterr().out


@pytest.mark.parametrize("name", ARGUMENTS)
def test_every_argument_keeps_its_name_its_place_and_its_being_optional(name):
    now = inspect.signature(getattr(core, name))
    ordered = [argument for argument, kind, _ in ARGUMENTS[name] if kind == "POSITIONAL_OR_KEYWORD"]
    assert list(now.parameters)[: len(ordered)] == ordered
    assert {argument for argument, _, _ in ARGUMENTS[name]} <= set(now.parameters)
    needed = {p.name for p in now.parameters.values() if p.default is p.empty and p.kind != p.VAR_KEYWORD}
    assert needed <= {argument for argument, _, optional in ARGUMENTS[name] if not optional}
    if any(p.kind == p.POSITIONAL_ONLY for p in now.parameters.values()):
        assert name == "parse"  # whose keywords are named numbers; it takes `text` among them


def test_the_text_of_a_model_may_be_passed_by_its_name():
    assert core.parse(text="1/s") == core.parse("1/s")
