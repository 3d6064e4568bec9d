"""Spellings with two readings. Most are what copying from a typeset page leaves of a formula."""

import re

from ...errors import InputError
from ..expression import Expr, S
from .cursor import DYNAMIC, Cursor
from .tokens import CLOSING, ENDS, Token
from .values import Value

EXPONENTIALS = ("e", "exp", "\\exp")
LOST_DEAD_TIME = (
    "This e looks like a dead time that has lost its superscript. Write exp(-3*s) for that, "
    "or 1e-3*s with a * for a small number."
)
_DOTS = ("·", "⋅", "∙", "•")
_TYPESET_MINUS = ("−", "–", "‑")


def check_number(cursor: Cursor, number: Token, after: Token) -> None:
    """The number just taken, against its neighbours."""
    if "-" in number.text and _is_lost_dead_time(cursor):
        raise InputError(LOST_DEAD_TIME, number.position)
    if after.text in _DOTS and _is_raised_point(cursor):
        fraction = cursor.peek(1).text
        message = (
            f"The raised point in {number.text}·{fraction} could be a decimal point or a product. "
            f"Write {number.text}.{fraction} or {number.text}*{fraction}."
        )
        raise InputError(message, after.position)
    if number.text.startswith("10") and _is_lost_power_of_ten(cursor, cursor.peek(-2), number):
        message = "This looks like a power of ten that has lost its superscript. Write 2e-3 or 2*10^(-3)."
        raise InputError(message, number.position)


def _is_lost_dead_time(cursor: Cursor) -> bool:
    """12.8e-3s is how 12.8 e^(-3s) comes out of a PDF. As a term of a sum it is a small number."""
    number, after, beyond = cursor.peek(-1), cursor.peek(0), cursor.peek(1)
    if after.kind == "number" and not after.spaced:  # e-0.5s
        return True
    if after.text != "s" or re.search("-0[0-9]", number.text):  # 1e-05 is how programs print
        return False
    back = -3 if cursor.peek(-2).kind in ("+", "-") else -2
    before = cursor.peek(back)
    if beyond.kind == "/":
        return True
    if after.spaced or (back == -3 and before.kind in ("number", "name", *CLOSING)):
        return False
    if beyond.kind in CLOSING:
        exponent = cursor.peek(back - 1).text in ("^", *EXPONENTIALS)
        return not exponent and before.kind in ("(", "{") and cursor.peek(2).kind in ("/", "{")
    return beyond.kind in (*ENDS, ",", "(")


def _is_raised_point(cursor: Cursor) -> bool:
    """16·7, but neither 2·10^-3 nor 2.5·3."""
    whole, dot, fraction = cursor.peek(-1), cursor.peek(0), cursor.peek(1)
    power_of_ten = fraction.text == "10" and cursor.peek(2).kind in ("^", "-")
    digits = whole.text.isdigit() and re.fullmatch("[0-9]+([eE].*)?", fraction.text) is not None
    return digits and not (dot.spaced or fraction.spaced or power_of_ten)


def _is_lost_power_of_ten(cursor: Cursor, before: Token, number: Token) -> bool:
    """2×10−3 and 2×103."""
    times = before.kind == "*" and before.text in ("×", *_DOTS)
    if number.text != "10":
        return times and re.fullmatch("10[1-9]", number.text) is not None
    minus, power = cursor.peek(0), cursor.peek(1)
    if minus.kind != "-" or not power.text.isdigit():
        return False
    tight = not (minus.spaced or power.spaced)
    return times or (tight and minus.text in _TYPESET_MINUS and cursor.peek(2).text != "s")


def check_lost_inverse(cursor: Cursor, term: Value) -> None:
    """(s+1)−1, at the minus sign after a term without a denominator."""
    if not isinstance(term, Expr) or min((power for _, power in term.factors), default=0) <= 0:
        return
    minus, power = cursor.peek(0), cursor.peek(1)
    tight = cursor.peek(-1).kind == ")" and not (minus.spaced or power.spaced)
    if minus.text in _TYPESET_MINUS and tight and power.kind == "number" and cursor.peek(2).text != "s":
        message = (
            f"This −{power.text} could be a power that has lost its superscript. Write ^(-{power.text}), or "
            "put spaces round the minus sign."
        )
        raise InputError(message, minus.position)


def check_adjoining(cursor: Cursor, divided: bool, bracket: bool) -> None:
    """A factor that follows another with no sign between; `bracket` if that other is a plain bracket."""
    token, before = cursor.next, cursor.peek(-1)
    parts = [cursor.names.get(t.text) for t in (before, token)]
    systems = all(part and part.own and part.sources & DYNAMIC and part.value is not S for part in parts)
    if cursor.separator == "," and token.spaced and (systems or token.kind == "number"):
        message = "This space could be a product or a new element. Write * or a comma."
    elif cursor.depth == 0 and _is_equation_number(cursor):
        message = "This could be the number of the equation, or a factor. Remove it, or write * before it."
    elif token.kind == "number" and (before.kind == "number" or before.text in ("s", "S")):
        message = f"An operator is missing before {token.text}. Add *, + or ^."
    elif token.kind == "number" and bracket:
        message = (
            f"This {token.text} could be a factor, or a power that has lost its superscript. "
            "Write * or ^ before it."
        )
    elif divided and token.text not in EXPONENTIALS:
        message = (
            "This factor could belong above or below the line. Put the whole denominator in brackets, "
            "as in 1/((s+1)(s+2)), or write * before it."
        )
    else:
        return
    raise InputError(message, token.position)


def _is_equation_number(cursor: Cursor) -> bool:
    """(3), (2.1), (2-1) or a citation, [3], that ends a line; or a number set well apart."""
    if cursor.next.kind == "number":
        return cursor.peek(1).kind in ENDS and cursor.next.spaced and cursor.peek(-1).kind in CLOSING
    if cursor.next.kind not in ("(", "[") or cursor.peek(1).kind != "number":
        return False
    if cursor.peek(-1).kind == "number" and not cursor.next.spaced and cursor.peek(-2).kind in (*ENDS, "="):
        return False  # 2(3)
    rest = "".join("\n" if t.kind in ENDS else t.text for t in cursor.tokens[cursor.at : cursor.at + 8])
    return re.match(r"[(\[][0-9.]+(?:[-–−][0-9]+)?[)\]][.,]?\n", rest) is not None


def check_exponent(cursor: Cursor, exponential: bool) -> None:
    """After an exponent without brackets: s^2/25 is common and clear, but 1/2 and 3/4 read like orders."""
    if cursor.tokens[cursor.at].kind != "/":
        return
    written = "".join(cursor.peek(k).text.lower() for k in (-1, 0, 1))
    if re.fullmatch(r"s/[0-9.]+" if exponential else "1/[0-9]|2/3|3/[24]", written):
        message = "This division could be part of the exponent. Use brackets, as in s^(1/2) or (s^3)/2."
        raise InputError(message, cursor.next.position)


def check_row(cursor: Cursor, end: int) -> None:
    """A row with a comma between digits and another kind of separator too, such as [87,8 -86,4]."""
    tight, others, at = [], set(), cursor.at
    while (at := cursor.find((",",), at)) < end:
        if cursor.tight_comma(at) and cursor.tokens[at - 1].text.isdigit():
            tight.append(at)
        elif cursor.tokens[at + 1].spaced or cursor.tokens[at].text == "&":
            others.add(cursor.tokens[at].text)
        at += 1
    for at in tight:
        fraction = cursor.tokens[at + 1].text
        chained = at - 2 in tight or at + 2 in tight  # 1,2,3 is a list
        mixed = "&" in others or (others and fraction != "0" and not chained) or _has_gap(cursor, end)
        if fraction.isdigit() and (mixed or re.match("0[0-9]", fraction)):
            raise cursor.decimal_comma(at)
        if len(tight) > 50:  # so long a row has been judged by its first commas
            break


def _has_gap(cursor: Cursor, end: int) -> bool:
    """Whether a space comes between two numbers of the row, the second with or without its sign."""
    for at in range(cursor.at + 1, end):
        before, token, after = cursor.tokens[at - 1 : at + 2]
        signed = token.kind in ("+", "-") and after.kind == "number" and not after.spaced
        if token.spaced and before.kind == "number" and (signed or token.kind == "number"):
            return True
    return False
