"""What the comments and captions of fracloop's own exports say about the model in them."""

import re

from .properties import texts
from .script import Script
from .values import Value

_TIME_UNITS = {"milliseconds": "ms", "seconds": "s", "minutes": "min", "hours": "h", "days": "d"}
_ESCAPES = {"backslash": "\\", "asciicircum": "^", "asciitilde": "~", "less": "<", "greater": ">", "bar": "|"}


def is_for(tool: str, text: str) -> bool:
    return f"Written by fracloop for {tool}" in text


def exact_part(text: str) -> tuple[int, int] | None:
    """Where the python-control export, a program, holds the exact model as a list."""
    if not is_for("python-control", text):
        return None
    match = re.search(r"^def exact\(s\):\s.*\s+return np\.array\((\[[^\"]*?^ +\])\)", text, re.MULTILINE)
    return match.span(1) if match else None


def approximation(text: str) -> str:
    """A sentence, if the text is an export that only approximates the model it was written from."""
    if "Written by fracloop" not in text or exact_part(text):
        return ""
    comments = " ".join(line[1:].strip() for line in text.splitlines() if line.startswith("%"))
    error = re.search(r"The error is at most [\d.e+]+ % from [\d.e+-]+ to [\d.e+-]+\.", comments)
    return (
        f"This export approximates the model it was written from, and is read as it stands. {error[0]}"
        if error
        else ""
    )


def labels(
    text: str, script: Script, name: str, value: Value
) -> tuple[tuple[str, ...], tuple[str, ...], str]:
    """The names of the inputs and of the outputs, and the time unit, as far as the text gives them."""
    properties = script.system(value).properties

    def names(side: str, caption: str) -> tuple[str, ...]:
        listed = script.names.get(f"{name}_{side}s")
        captioned = _caption(caption, text)
        return texts(listed.value if listed else properties.get(f"{side}name")) or (
            tuple(captioned.split(", ")) if captioned else ()
        )

    unit = "".join(texts(properties.get("timeunit")))
    unit = _TIME_UNITS.get(unit, unit) or _caption("Time unit", text)
    return names("input", "Columns"), names("output", "Rows"), unit


def _caption(word: str, text: str) -> str:
    match = re.search(rf"^(% )?{word}: (.*)\.\r?$", text, re.MULTILINE) if word in text else None
    if not match or match[1]:
        return match[2] if match else ""
    return re.sub(r"\\text(\w+?)\{\}|\\(.)", lambda m: m[2] or _ESCAPES.get(m[1], ""), match[2])
