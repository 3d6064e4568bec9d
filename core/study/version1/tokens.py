"""Format 1: split model text into tokens, mapping MATLAB, LaTeX and typeset spellings to one vocabulary."""

import math
import re
from typing import NamedTuple

from ...errors import InputError


class OldToken(NamedTuple):
    kind: str  # "number", "name", "string", "end", or the operator itself
    text: str
    position: int
    spaced: bool  # whether white space comes before it


_LOOKALIKES = str.maketrans("−–—‐·⋅∙×∗÷⁄（）‘’“”", "----*****//()''\"\"")
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻˙ˢ", "0123456789-.s")
_NUMBER = r"(?:[0-9]+(?:\.(?![*/^]|\.\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_MATRIX = r"\{[bp]?matrix\}"
_PATTERN = re.compile(
    rf"""(?P<space>[^\S\r\n]+|[\ufeff\u200b$]|[%\#][^\r\n]*|\.\.\.[^\S\r\n]*\r?\n
            |\\(?:left|right|displaystyle|quad|[,;:! ]))
        |(?P<number>{_NUMBER})
        |(?P<raised>[⁰¹²³⁴⁵⁶⁷⁸⁹⁻˙ˢ]+)
        |(?P<string>'[^'\r\n]*'|"[^"\r\n]*")
        |(?P<upright>\\(?:mathrm|text|operatorname)\{{(?:e|exp)\}})
        |(?P<open>\\begin{_MATRIX})|(?P<close>\\end{_MATRIX})
        |(?P<row>\\\\(?:\[[0-9.]+[a-z]+\])?)
        |(?P<times>\\cdot|\\times|\.\*)|(?P<power>\*\*|\.\^)|(?P<over>\./)|(?P<comma>&)
        |(?P<newline>\r\n?|\n)
        |(?P<name>\\[A-Za-z]+|[sS](?=e\^|exp\()|√|[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹ˢ][^\W⁰¹²³⁴⁵⁶⁷⁸⁹ˢ]*(?:(?<=_)\{{\w+\}})?)
        |(?P<operator>[-+*/^()\[\]{{}},;=])""",
    re.VERBOSE,
)
_OPERATORS = {
    "open": "[",
    "close": "]",
    "row": ";",
    "times": "*",
    "power": "^",
    "over": "/",
    "comma": ",",
    "newline": "\n",
}


def tokenize(text: str, offset: int = 0) -> list[OldToken]:
    """The tokens, ending with one of kind "end". `offset` is added to every position."""
    text = text.translate(_LOOKALIKES)
    tokens: list[OldToken] = []
    at, spaced = 0, False
    while at < len(text):
        match = _PATTERN.match(text, at)
        if match is None:
            raise InputError(f"The character {text[at]!r} has no meaning in a model. Remove it.", offset + at)
        kind, word, position = match.lastgroup or "", match.group(), offset + at
        if kind == "raised":
            inner = tokenize("^(" + word.translate(_SUPERSCRIPTS) + ")")[:-1]
            tokens += [token._replace(position=position) for token in inner]
        elif kind == "upright":
            tokens.append(OldToken("name", word[word.index("{") + 1 : -1], position, spaced))
        elif kind in ("number", "name", "string"):
            tokens.append(OldToken(kind, word, position, spaced))
        elif kind != "space":
            tokens.append(OldToken(_OPERATORS.get(kind, word), word, position, spaced))
        at, spaced = match.end(), kind == "space"
    return [*tokens, OldToken("end", "", offset + len(text), spaced)]


def parse_number(text: str | float) -> float:
    """One finite number as people type it; a comma is a decimal mark, as in 16,7."""
    typed = str(text).strip()
    cleaned = typed.translate(_LOOKALIKES).replace(",", ".")
    if len(cleaned) > 100 or not re.fullmatch(rf"[+-]?{_NUMBER}", cleaned):
        shown = f"“{typed[:30]}” is not a number" if typed else "The number is missing"
        raise InputError(f"{shown}. Write one such as 16.7, 16,7 or 2e-3.")
    if not math.isfinite(float(cleaned)):
        raise InputError(f"{typed} is too large to compute with. Use other units.")
    return float(cleaned)
