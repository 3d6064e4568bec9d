"""The manual's examples are run, and its links lead somewhere."""

import importlib
import inspect
import re
import subprocess
import sys
from pathlib import Path

import pytest

import core
from docs.make import reference

from .manual import run_page

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def read(path):
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_python_examples_give_what_they_show(page):
    assert bool(run_page(page)) == ("```py" in read(page))


def test_the_manual_names_every_public_call():
    assert [name for name in core.__all__ if f"core.{name}" not in read(ROOT / "docs/python.md")] == []


@pytest.mark.parametrize("name", core.__all__)
def test_a_public_call_documents_itself(name):
    call = getattr(core, name)
    sections = reference.sections(call)
    assert {"Parameters", "Examples", *([] if inspect.isclass(call) else ["Returns"])} <= set(sections)
    described = re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", sections["Parameters"], re.MULTILINE)))
    assert set(inspect.signature(call).parameters) <= set(described)
    assert ">>>" in sections["Examples"]


def test_the_reference_is_that_of_todays_docstrings():
    """So its examples, which are run above, are theirs."""
    assert sorted(name for names in reference.GROUPS.values() for name in names) == sorted(core.__all__)
    assert read(reference.PAGE) == reference.page(), "Run python -m docs.make.reference."


def test_a_checkout_has_one_core_under_both_names():
    code = """
from fracloop.core.export import Labels
from fracloop.core.evaluation.schedule import schedule
import fracloop.core.study.codec as codec
from fracloop import core as installed
import core, core.evaluation, core.study.codec, sys
assert installed is core and codec is core.study.codec and Labels is sys.modules["core.export"].Labels
assert callable(core.export) and core.__spec__.name == "core" and schedule.__module__.startswith("core.")
"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True)
    with pytest.raises(ModuleNotFoundError):
        importlib.import_module("fracloop.core.absent")


def test_the_syntax_tables_are_true():
    accepted, refused = read(ROOT / "docs/models.md").split("## What is refused")
    good = re.findall(r"^\|.*\| `(.+)` \|$", accepted + refused, re.MULTILINE)
    bad = re.findall(r"^\| `(.+?)` \|", refused, re.MULTILINE)
    assert good and bad and all(core.parse(text) for text in good)
    for text in bad:
        with pytest.raises(core.InputError):
            core.parse(text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)#?([\w-]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)$", read(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
