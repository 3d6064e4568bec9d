"""Imports go one way, and a name has one meaning."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parent.parent
MATHEMATICS = {
    *("models", "records", "identification", "interaction", "decoupling", "tuning"),
    *("simulation", "stability", "robustness", "export"),
}
ABOVE = {"methods", "study", "evaluation", "examples"}


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


FILES = {name_of(path): path for top in ("core", "components") for path in (ROOT / top).rglob("*.py")}
TREES = {name: ast.parse(path.read_bytes()) for name, path in FILES.items()}


def imported_by(name):
    """Every module that it imports, also inside a function or for types only."""
    package = name.split(".")[: None if FILES[name].name == "__init__.py" else -1]
    for node in ast.walk(TREES[name]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else []
            module = ".".join([*base, *filter(None, [node.module])])
            yield from (f"{module}.{a.name}" if f"{module}.{a.name}" in FILES else module for a in node.names)


IMPORTS = {name: set(imported_by(name)) - {name} for name in FILES}


def subject(name):
    return name.split(".")[1] if name.startswith("core.") else None


def imports_between(importers, imported):
    return [(name, other) for name in filter(importers, FILES) for other in filter(imported, IMPORTS[name])]


def test_every_package_of_core_is_on_one_of_the_two_floors():
    packages = {path.parent.name for path in (ROOT / "core").glob("*/__init__.py")}
    assert packages == MATHEMATICS | ABOVE


def test_the_mathematics_knows_no_study_and_no_knob():
    assert not imports_between(lambda name: subject(name) in MATHEMATICS, lambda name: subject(name) in ABOVE)


def test_core_knows_no_page():
    web = ("dash", "flask", "plotly", "components", "pages")
    assert not imports_between(lambda name: name.startswith("core"), lambda name: name.startswith(web))


def test_server_plumbing_knows_no_page():
    folders = tuple(f"components.{path.stem}." for path in (ROOT / "pages").glob("*.py"))
    plumbing = "components.server."
    assert not imports_between(lambda name: name.startswith(plumbing), lambda name: name.startswith(folders))


def test_only_the_readers_of_old_links_use_format_1():
    old = "core.study.version1"
    found = imports_between(lambda name: not name.startswith(old), lambda name: name.startswith(old))
    assert {name for name, _ in found} == {"core.study.codec", "core.study.steps"}


def test_no_module_and_no_package_imports_itself_by_a_detour():
    packages = {}
    for name, others in IMPORTS.items():
        packages.setdefault(subject(name), set()).update(set(map(subject, others)) - {None, subject(name)})
    for graph in (IMPORTS, packages):
        assert list(TopologicalSorter(graph).static_order())  # raises CycleError, which names the cycle


def test_no_two_public_classes_share_a_name():
    names = Counter(
        node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []
