"""Writes docs/reference.md from the docstrings of the public calls: `python -m docs.make.reference`."""

import inspect
import re
import textwrap
from pathlib import Path
from typing import Any

import core

PAGE = Path(__file__).parents[1] / "reference.md"
GROUPS = {
    "Models": ("parse", "model", "feedback", "step"),
    "Identification": ("read_record", "identify", "identify_frequency"),
    "Interaction": ("rga", "decouple"),
    "Tuning": ("tune", "tune_fopi", "optimize"),
    "Closed loops": ("closed_loop", "assess", "margins"),
    "Export and errors": ("export", "InputError"),
}
HEAD = """# Reference of the Python calls

<!-- Made from the docstrings by `python -m docs.make.reference`. Edit those. -->

[The Python calls](python.md) is the tour. The examples here follow `from fracloop import core` and
`import numpy as np`. A *model* is a `TransferMatrix`, as `parse` returns it.
"""
WIDTH = 100  # characters in a line


def sections(call: Any) -> dict[str, str]:
    """A NumPy-style docstring by its headings. The text before the first has the key ""."""
    parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(call) or "", flags=re.MULTILINE)
    return {title: text.strip() for title, text in zip(["", *parts[1::2]], parts[::2], strict=True)}


def _signature(name: str, call: Any) -> str:
    full = inspect.signature(call)
    bare = [parameter.replace(annotation=parameter.empty) for parameter in full.parameters.values()]
    text = re.sub(r"<function .*?>", "...", f"core.{name}{inspect.Signature(bare)}")
    return textwrap.fill(text, WIDTH, subsequent_indent="    ", break_on_hyphens=False)


def _entries(text: str) -> list[tuple[str, str]]:
    """Each line at the margin, with what is indented below it as one line."""
    found = re.findall(r"^(\S.*)((?:\n +.*)*)", text, re.MULTILINE)
    return [(head, " ".join(body.split())) for head, body in found]


def _parameters(text: str) -> str:
    rows = ["| Parameter | Type | Meaning |", "|---|---|---|"]
    for head, meaning in _entries(text):
        names, _, kind = head.partition(" : ")
        rows.append(
            "| " + " | ".join(cell.replace("|", "\\|") for cell in (f"`{names}`", kind, meaning)) + " |"
        )
    return "\n".join(rows)


def _examples(text: str) -> str:
    paragraphs = text.split("\n\n")
    return "\n\n".join(f"```pycon\n{part}\n\n```" if part.startswith(">>>") else part for part in paragraphs)


def _described(name: str) -> list[str]:
    call = getattr(core, name)
    parts = sections(call)
    outcomes = [
        textwrap.fill(f"**{title}** `{kind}`. {meaning}", WIDTH, break_on_hyphens=False)
        for title in ("Returns", "Raises")
        for kind, meaning in _entries(parts.get(title, ""))
    ]
    signature = f"```text\n{_signature(name, call)}\n```"
    table, examples = _parameters(parts["Parameters"]), _examples(parts["Examples"])
    return [f"## {name}", signature, parts[""], table, *outcomes, examples]


def page() -> str:
    rows = (
        f"| {topic} | {', '.join(f'[{n}](#{n.lower()})' for n in names)} |" for topic, names in GROUPS.items()
    )
    contents = "\n".join(["| Topic | Calls |", "|---|---|", *rows])
    blocks = [block for names in GROUPS.values() for name in names for block in _described(name)]
    return "\n\n".join([HEAD.rstrip(), contents, *blocks]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
