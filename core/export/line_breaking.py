"""Equations that fit the width of a page: the parts of a long one get names of their own."""

import re
from collections.abc import Iterator

PAGE = 345.0  # points: the text of LaTeX's article class at 10 pt, the narrowest in common use
ROOM = PAGE - 60  # for the right-hand side of an equation
SHORTEST_NAMED = 70.0  # a narrower part gains little from a name
NAME = 25.0  # room for a name before a term
TOKEN = re.compile(r"\\left\(|\\right\)|\\[a-zA-Z]+|\\.| [+-] |.", re.DOTALL)
OPENING, CLOSING = ("{", r"\left("), ("}", r"\right)")
# In points, and a little generous. A digit takes 5, and a letter about as much.
WIDTHS = {
    " + ": 12.5,
    " - ": 12.5,
    "-": 8,
    ".": 3,
    r"\,": 1.7,
    r"\times": 12.5,
    r"\left(": 9.5,
    r"\right)": 9.5,
}
WIDTHS |= {" ": 0, "^": 0.5, "_": 0.5, r"\dfrac": 2.5}
DIGIT, SCRIPT = 5.1, 0.82


def _pieces(text: str) -> Iterator[str]:
    """The tokens, with each bracket or group whole."""
    depth, piece = 0, ""
    for token in TOKEN.findall(text):
        depth += (token in OPENING) - (token in CLOSING)
        piece += token
        if not depth:
            yield piece
            piece = ""


def _inside(piece: str) -> str:
    """What a bracket or group holds; empty for any other piece."""
    if piece.startswith(r"\left("):
        return piece.removeprefix(r"\left(").removesuffix(r"\right)")
    return piece[1:-1] if piece.startswith("{") else ""


def width(text: str) -> float:
    """About how many points the printer's LaTeX takes."""
    total, pieces = 0.0, _pieces(text)
    for piece in pieces:
        if piece == r"\dfrac":
            total += WIDTHS[piece] + max(width(next(pieces)), width(next(pieces)))
        elif piece in ("^", "_"):
            total += WIDTHS[piece] + SCRIPT * width(next(pieces))
        elif inside := _inside(piece):
            total += width(inside) + (WIDTHS[r"\left("] + WIDTHS[r"\right)"]) * (piece[0] != "{")
        else:
            total += WIDTHS.get(piece, DIGIT)
    return total


class Equations:
    """Rows for `align*`. A named part, `letter` with a number, is defined before its first use."""

    def __init__(self, letter: str) -> None:
        self.letter = letter
        self.rows: list[str] = []
        self.names: dict[str, str] = {}

    def define(self, name: str, text: str) -> None:
        self.rows.append(f"{name} &= {self._fitted(text)}")

    def _fitted(self, text: str) -> str:
        if width(text) <= ROOM:
            return text
        return self._joined([self._narrowed(term) for term in _split(text, (" + ", " - "))])

    def _joined(self, parts: list[str]) -> str:
        """Terms or factors in a row. When it is full, a name takes the place of what it holds so far."""
        row = parts[0]
        for part in parts[1:]:
            row = (self._name(row) if width(row + part) > ROOM else row) + part
        return row

    def _narrowed(self, term: str) -> str:
        pieces = list(_pieces(term))
        while width("".join(pieces)) > ROOM - NAME:
            k = max(range(len(pieces)), key=lambda k: width(_inside(pieces[k])))
            if width(inside := _inside(pieces[k])) < SHORTEST_NAMED:
                break
            pieces[k] = (
                f"{{{self._name(inside)}}}" if pieces[k][0] == "{" else rf"\left({self._name(inside)}\right)"
            )
        sign = pieces.pop(0) if pieces[0] in (" + ", " - ") else ""
        return sign + self._joined(_split("".join(pieces), (r"\,",)))

    def _name(self, text: str) -> str:
        if text not in self.names:
            fitted = self._fitted(text)
            self.names[text] = f"{self.letter}_{{{len(self.names) + 1}}}"
            self.rows.append(f"{self.names[text]} &= {fitted}")
        return self.names[text]


def _split(text: str, marks: tuple[str, ...]) -> list[str]:
    """Before each of the marks that stands outside all brackets."""
    parts = [""]
    for piece in _pieces(text):
        if piece in marks and parts[-1]:
            parts.append("")
        parts[-1] += piece
    return parts
