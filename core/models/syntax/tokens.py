"""Split model text into tokens, mapping MATLAB, Python, LaTeX and typeset spellings to one vocabulary."""

import re
import unicodedata
from typing import NamedTuple


class Token(NamedTuple):
    kind: str  # "number", "name", "string", "foreign" (no meaning in a model), "end", or the operator
    text: str  # an operator's is as it was typed, which tells a typeset · from *
    position: int
    spaced: bool  # whether white space comes before it


CLOSERS = {"(": ")", "{": "}", "[": "]"}
CLOSING = (")", "}", "]")
ENDS = (";", "\n", "end")
NUMBER = r"(?:[0-9]+(?:\.(?![*/^]|\.\.)[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"

# Mathematical italic and bold letters, and full-width forms. Each stays one character, so positions hold.
_STYLED = (*range(0x1D400, 0x1D800), *range(0xFF01, 0xFF5F), *map(ord, "ℯⅇℎ"))
LOOKALIKES = {code: unicodedata.normalize("NFKC", chr(code)) for code in _STYLED} | dict(
    zip(map(ord, "−–—‐‑‒﹣·⋅∙•×∗÷⁄∕ˆ\u2061\u2062"), "-------******///^  ", strict=True)
)
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺⁽⁾ˢ"
_SUPERSCRIPTS = str.maketrans(_RAISED + "˙·⋅∙ᐧ⁄ᐟ", "0123456789-+()s.....//")
_DISPLAYED = r"\{(?:equation|align|aligned|gather|split|eqnarray|displaymath|multline)\*?\}"
_MATRIX = r"\{(?:[bpB]?matrix|smallmatrix|array)\}"
_PATTERN = re.compile(
    rf"""(?P<power>\*\*)|(?P<operator>[-+*/^()\[\]{{}},;=:@]|\.[*/^'])
        |(?P<number>[0-9]+\{{,\}}(?![0-9]{{3}}(?![0-9]))[0-9]+|{NUMBER})
        |(?P<space>^(?:Columns|Rows|Time\ unit):[^\r\n]*|^[^\S\r\n]*>>>?|[^\S\r\n]+|[\ufeff\u200b$~]
            |[%\#][^\r\n]*|\.\.\.[^\S\r\n]*(?:%[^\r\n]*)?(?:\r\n?|\n)|\\\r?\n|"{{3}}[\s\S]*?"{{3}}|'{{3}}[\s\S]*?'{{3}}
            |\\(?:left|right|[bB]igg?[lr]?|displaystyle|q?quad|nonumber|notag|rm)(?![A-Za-z])|\\[,;:!\ ()]
            |\\(?:label|tag)\{{[^{{}}\r\n]*\}})
        |(?P<raised>[{_RAISED}˙]+(?:[.*ᐧ/ᐟ][{_RAISED}]+)*)
        |(?P<transpose>(?<=[\w)\]}}])(?<!\b[rf])')
        |(?P<string>'(?:[^'\r\n]|'')*'|"[^"\r\n]*"|[‘’][^‘’'\r\n]*[‘’']|[“”][^“”"\r\n]*[“”"])
        |(?P<upright>\\(?:math(?:rm|bf|it)|boldsymbol|text|operatorname)\{{[A-Za-z]+\}}(?:_\{{\w+\}})?)
        |(?P<enter>\\\[|\\begin{_DISPLAYED})|(?P<leave>\\\]|\\end{_DISPLAYED})
        |(?P<open>\\begin\{{array\}}\{{[lcr|\ ]*\}}|\\begin{_MATRIX})|(?P<close>\\end{_MATRIX})
        |(?P<row>\\\\(?:\[[0-9.]+[a-z]+\])?)
        |(?P<times>\\cdot|\\times)|(?P<equals>&\ *=(?:\ *&)?)|(?P<comma>&)
        |(?P<newline>\r\n?|\n)
        |(?P<name>\\[A-Za-z]+(?:_\{{\w+\}}|_\w)?|[sS](?=e\^|exp\()|√
            |[^\W\d{_RAISED}][^\W{_RAISED}]*(?:(?<=_)\{{\w+\}})?)
        |(?P<dot>\.)|(?P<foreign>.)""",
    re.VERBOSE | re.MULTILINE,
)
_OPERATORS = {
    "open": "[",
    "close": "]",
    "row": ";",
    "times": "*",
    "power": "^",
    "equals": "=",
    "comma": ",",
    "newline": "\n",
    "leave": "\n",
    "transpose": "'",
    "dot": ".",
}


def tokenize(text: str, offset: int = 0) -> list[Token]:
    """The tokens, ending with one of kind "end". `offset` is added to every position."""
    tokens: list[Token] = []
    spaced = in_equation = False  # in a LaTeX equation a new line is only a space
    plain = text.isascii()
    for match in _PATTERN.finditer(text if plain else text.translate(LOOKALIKES)):
        kind, word, position = match.lastgroup or "", match.group(), offset + match.start()
        if kind in ("enter", "leave"):
            in_equation = kind == "enter"
        if kind in ("space", "enter") or (in_equation and kind == "newline"):
            spaced = True
            continue
        typed = word if plain else text[match.start() : match.end()]
        if kind == "operator":
            tokens.append(Token(word, typed, position, spaced))
        elif kind in ("number", "name"):
            tokens.append(Token(kind, word, position, spaced))
        elif kind == "raised":
            inner = tokenize("^(" + typed.translate(_SUPERSCRIPTS) + ")")[:-1]
            tokens += [token._replace(position=position) for token in inner]
        elif kind == "upright":
            tokens.append(Token("name", word.partition("{")[2].replace("}", "", 1), position, spaced))
        else:
            tokens.append(Token(_OPERATORS.get(kind, kind), typed, position, spaced))
        spaced = False
    return [*tokens, Token("end", "", offset + len(text), spaced)]
