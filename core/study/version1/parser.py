"""Format 1: read model text. It is parsed by recursive descent and never executed."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from ... import input_bounds as limits
from ...errors import InputError
from ...models.expression import Expr, S, constant
from ...models.matrix import TransferMatrix
from . import functions
from .functions import Argument, Value
from .tokens import OldToken, tokenize

T = TypeVar("T")

_CLOSERS = {"(": ")", "{": "}", "[": "]"}
_STARTS = ("number", "name", "(", "{", "[")
_FRACTIONS = ("\\frac", "\\dfrac", "\\tfrac")
_EXPONENTIALS = ("e", "exp", "\\exp")
_FUNCTIONS = ("exp", "\\exp", "sqrt", "\\sqrt", "√", "tf", "fotf")
_LOST_SUPERSCRIPT = (
    "This e looks like a dead time that has lost its superscript. Write exp(-3*s) for that, "
    "or 1e-3*s with a * for a small number."
)
MAX_WORK = 400_000  # terms handled in all, which bounds what named parts can multiply up to


def parse(text: str) -> TransferMatrix:
    """Read a transfer matrix such as "[2*exp(-s)/(5*s^0.8+1), 0; 1/(s+1), 3/(4*s+1)]".

    One element gives a 1×1 matrix. A mistake raises `InputError`, whose `position` points at it.
    """
    if not isinstance(text, str):
        raise InputError(f"A model must be text, not {type(text).__name__}. Write it like '1/(s+1)'.")
    if len(text) > limits.MAX_TEXT:
        raise InputError(
            f"The model has {len(text):,} characters; the limit is {limits.MAX_TEXT:,}. Shorten it."
        )
    try:
        value = _OldParser(tokenize(text)).program()
    except InputError as error:
        if error.position is None:
            raise
        line = text.count("\n", 0, error.position)
        column = error.position - text.rfind("\n", 0, error.position)
        place = f"line {line + 1}, position {column}" if "\n" in text.strip() else f"position {column}"
        raise InputError(f"At {place}: {error}", error.position) from None
    matrix = functions.within_size(value if isinstance(value, TransferMatrix) else TransferMatrix([[value]]))
    for entry in matrix.entries:
        if entry.delay < 0:
            raise InputError(
                f"The model has a time lead of {-entry.delay:g}: it would respond before its input. "
                "A dead time has a minus sign, as in exp(-2*s).",
                None,
            )
    return matrix


@dataclass
class _OldParser:
    tokens: list[OldToken]
    depth: int = 0
    at: int = 0
    work: int = 0
    names: dict[str, Value] = field(
        default_factory=lambda: {"s": S, "S": S, "e": functions.E, "pi": constant(math.pi)}
    )
    lines_end: bool = True  # a new line ends a statement or a row, but nothing inside round brackets
    spaces_split: bool = False  # in a matrix row without commas, a space starts the next element

    @property
    def next(self) -> OldToken:
        while not self.lines_end and self.tokens[self.at].kind == "\n":
            self.at += 1
        return self.tokens[self.at]

    def skip(self, *kinds: str) -> None:
        while self.tokens[self.at].kind in kinds:
            self.at += 1

    def take(self) -> OldToken:
        token = self.next
        self.at += token.kind != "end"
        return token

    def apply(self, token: OldToken, operation: Callable[..., Value], *operands: Any) -> Value:
        """Do one operation within the limits, and blame any error on `token`."""
        try:
            value = functions.checked(operation(*operands))
        except InputError as error:
            raise InputError(
                str(error), token.position if error.position is None else error.position
            ) from None
        self.work += value.size if isinstance(value, Expr) else sum(20 + e.size for e in value.entries)
        if self.work > MAX_WORK:
            raise InputError("The model is too involved to work out. Simplify it.", token.position)
        return value

    def nested(
        self, token: OldToken, read: Callable[[], T], lines_end: bool, spaces_split: bool = False
    ) -> T:
        if self.depth >= limits.MAX_NESTING:
            message = (
                f"Brackets and powers are nested more than {limits.MAX_NESTING} deep. Simplify the model."
            )
            raise InputError(message, token.position)
        outside = self.depth, self.lines_end, self.spaces_split
        self.depth, self.lines_end, self.spaces_split = self.depth + 1, lines_end, spaces_split
        value = read()
        self.depth, self.lines_end, self.spaces_split = outside
        return value

    def program(self) -> Value:
        """Statements such as `g = 1/(s+1); G = [g, 0; 0, g]`. The last one is the model."""
        value: Value | None = None
        unused = False
        self.skip(";", "\n")
        while self.next.kind != "end":
            if unused:
                message = (
                    "A second expression starts here. Put the rows of a matrix in square brackets: [a; b]."
                )
                raise InputError(message, self.next.position)
            name = self.assigned_name()
            value = self.sum()
            if name is not None and name.text == "s" and value != S:
                raise InputError("s is the Laplace variable. Give this part another name.", name.position)
            if name is not None:
                self.names[name.text] = value
            unused = name is None
            if self.next.kind not in (";", "\n", "end"):
                raise self.unexpected()
            self.skip(";", "\n")
        if value is None:
            raise InputError("The model is empty. Type one, such as 2*exp(-s)/(5*s^0.8+1).")
        return value

    def assigned_name(self) -> OldToken | None:
        ahead = self.tokens[self.at : self.at + 5]
        for form in (["="], ["(", "s", ")", "="]):
            if ahead[0].kind == "name" and [t.text.lower() for t in ahead[1 : len(form) + 1]] == form:
                self.at += len(form) + 1
                return ahead[0]
        return None

    def unexpected(self) -> InputError:
        token = self.next
        before, after = self.tokens[self.at - 1], self.tokens[min(self.at + 1, len(self.tokens) - 1)]
        if token.kind == "," and before.kind == after.kind == "number" and not after.spaced:
            message = (
                f"The decimal comma in {before.text},{after.text} is ambiguous in an expression. "
                f"Write {before.text}.{after.text} with a point."
            )
        elif token.kind == ",":
            message = "A comma separates the elements of a matrix. Put them in square brackets: [a, b; c, d]."
        elif token.kind in _CLOSERS.values() and before.kind not in (*"+-*/^,", *_CLOSERS):
            message = f"The bracket “{token.text}” closes nothing. Remove it, or add the opening one."
        elif token.kind in ("end", "\n", ";", *_CLOSERS.values()):
            message = f"Something is missing after “{before.text.strip()}”. Add a number, s or a bracket."
        else:
            message = f"“{token.text[:30]}” was not expected here. Check the operator before it."
        return InputError(message, token.position)

    def sum(self) -> Value:
        first, terms = self.next, [self.product()]
        while self.next.kind in ("+", "-"):
            if self.spaces_split and self.next.spaced and not self.tokens[self.at + 1].spaced:
                break
            terms.append(self.product())
        return terms[0] if len(terms) == 1 else self.apply(first, functions.add, terms)

    def product(self) -> Value:
        value, divided = self.signed(), False
        while (token := self.next).kind in ("*", "/", *_STARTS):
            if token.kind in ("*", "/"):
                self.take()
                divided = token.kind == "/"
            elif not self.adjoins(token, divided):
                break
            operation = functions.divide if token.kind == "/" else functions.multiply
            value = self.apply(token, operation, value, self.signed())
        return value

    def adjoins(self, token: OldToken, divided: bool) -> bool:
        """Whether `token` multiplies what precedes it with no sign between. Ambiguous cases are refused."""
        after_number = self.tokens[self.at - 1].kind == "number"
        if self.spaces_split and token.spaced:
            if after_number and token.text in ("s", "S", *_EXPONENTIALS):
                message = "This space could be a product or a new element. Write * or a comma."
                raise InputError(message, token.position)
            return False
        if token.kind == "number" and (after_number or self.tokens[self.at - 1].text in ("s", "S")):
            raise InputError(f"An operator is missing before {token.text}. Add *, + or ^.", token.position)
        if divided and token.text not in _EXPONENTIALS:
            message = (
                "This factor could belong above or below the line. Put the whole denominator in brackets, "
                "as in 1/((s+1)(s+2)), or write * before it."
            )
            raise InputError(message, token.position)
        return True

    def signed(self) -> Value:
        negative = False
        while self.next.kind in ("+", "-", "\n"):
            negative ^= self.take().kind == "-"
        value = self.primary()
        if self.next.kind == "^":
            token = self.take()
            exponent = self.nested(token, self.signed, self.lines_end, self.spaces_split)
            if self.tokens[self.at - 1].kind not in _CLOSERS.values():
                exponent = self.rest_of_exponent(value, exponent)
            value = self.apply(token, functions.power, value, exponent)
        return -value if negative else value

    def rest_of_exponent(self, base: Value, exponent: Value) -> Value:
        """After an exponent without brackets: e^-2s means exp(-2 s), and s^1/2 is refused."""
        ahead = [token.text.lower() for token in self.tokens[self.at : self.at + 3]]
        if base is functions.E and self.tokens[self.at - 1].kind == "number":
            for form in (["s"], ["*", "s"], ["(", "s", ")"]):
                if ahead[: len(form)] == form:
                    self.at += len(form)
                    return self.rest_of_exponent(base, exponent * S)
        # s^2/25 is common and clear, but 1/2, 3/2 and 3/4 read like orders.
        written = self.tokens[self.at - 1].text + "".join(ahead[:2])
        if re.fullmatch(r"s/[0-9.]+" if base is functions.E else "1/[0-9]|2/3|3/[24]", written):
            message = "This division could be part of the exponent. Use brackets, as in s^(1/2) or (s^3)/2."
            raise InputError(message, self.next.position)
        return exponent

    def primary(self) -> Value:
        token = self.next
        if token.kind not in _STARTS:
            raise self.unexpected()
        if token.kind == "[":
            return self.apply(token, self.bracketed, self.matrix, True)
        if token.kind in _CLOSERS:
            return self.bracketed(self.sum)
        self.take()
        if token.kind == "number":
            if float(token.text) == math.inf:
                raise InputError("This number is too large to compute with. Use other units.", token.position)
            if re.search("[eE]-[0-9]$", token.text) and self.lost_superscript():
                raise InputError(_LOST_SUPERSCRIPT, token.position)
            return Expr(float(token.text))
        if token.text in self.names:
            value = self.names[token.text]
            if value is functions.E and self.next.kind != "^":
                raise InputError(_LOST_SUPERSCRIPT, token.position)
            named_part = not (isinstance(value, Expr) and value.is_constant) and value is not S
            if named_part and [t.text for t in self.tokens[self.at : self.at + 3]] == ["(", "s", ")"]:
                self.at += 3
            return value
        if token.text in _FRACTIONS:
            parts = [self.operand(token, self.sum) for _ in range(2)]
            return self.apply(token, functions.divide, *parts)
        if token.text.lower() in _FUNCTIONS:
            return self.apply(token, self.call, token)
        message = (
            f"Unknown name “{token.text[:30]}”. Use s, numbers, exp and sqrt, or define it first: K = 2;"
        )
        raise InputError(message, token.position)

    def lost_superscript(self) -> bool:
        """12.8e-3s/(...) is how 12.8 e^(-3s)/(...) comes out of a PDF."""
        return [token.text for token in self.tokens[self.at : self.at + 2]] == ["s", "/"]

    def operand(self, function: OldToken, read: Callable[[], T]) -> T:
        if self.next.kind not in _CLOSERS:
            raise InputError(f"{function.text} needs its argument in brackets.", self.next.position)
        return self.bracketed(read)

    def bracketed(self, read: Callable[[], T], lines_end: bool = False) -> T:
        opener = self.take()

        def inside() -> T:
            value = read()
            if self.next.kind == _CLOSERS[opener.kind]:
                self.take()
                return value
            decimal = self.tokens[self.at - 1].kind == "number" and self.next.kind == ","
            decimal = (
                decimal and self.tokens[self.at + 1].kind == "number" and not self.tokens[self.at + 1].spaced
            )
            if self.next.kind in ("end", ";", ",", *_CLOSERS.values()) and not decimal:
                message = (
                    f"The bracket “{opener.text}” is unclosed. Add the missing “{_CLOSERS[opener.kind]}”."
                )
                raise InputError(message, opener.position)
            raise self.unexpected()

        return self.nested(opener, inside, lines_end)

    def call(self, function: OldToken) -> Value:
        name = function.text.lower().lstrip("\\")
        if name == "exp":
            return functions.exp(self.operand(function, self.sum))
        if name in ("sqrt", "√"):
            bare = name == "√" and self.next.kind not in _CLOSERS
            base = self.nested(function, self.primary, True) if bare else self.operand(function, self.sum)
            return functions.power(base, constant(0.5))
        starts, arguments = zip(*self.operand(function, self.arguments), strict=True)

        def read(k: int) -> Value:
            argument: Argument = arguments[k]
            if not isinstance(argument, str):
                return argument
            return _OldParser(tokenize(argument, starts[k].position + 1), self.depth + 1).program()

        return functions.tf(list(arguments)) if name == "tf" else functions.fotf(list(arguments), read)

    def arguments(self) -> list[tuple[OldToken, Argument]]:
        found: list[tuple[OldToken, Argument]] = []
        while not found or (self.next.kind == "," and self.take()):
            found.append((self.next, self.take().text[1:-1] if self.next.kind == "string" else self.sum()))
        return found

    def matrix(self) -> Value:
        rows: list[list[Value]] = []
        self.skip(";", "\n")
        while self.next.kind not in ("end", *_CLOSERS.values()):
            start = self.next
            rows.append(self.row())
            if len(rows[-1]) != len(rows[0]):
                message = (
                    f"The rows have different lengths: row 1 has {len(rows[0])} elements and row {len(rows)} "
                    f"has {len(rows[-1])}. Write 0 for an element with no effect."
                )
                raise InputError(message, start.position)
            self.skip(";", "\n")
        if not rows:
            raise InputError("The matrix is empty. Type its elements: [a, b; c, d].")
        items = [item for row in rows for item in row]
        lists = [item.rows[0] for item in items if isinstance(item, TransferMatrix) and item.shape[0] == 1]
        if len(lists) == len(items):  # Python's [[a, b], [c, d]]
            return TransferMatrix(lists)
        return TransferMatrix(
            [functions.scalar(item, "An element of a matrix") for item in row] for row in rows
        )

    def row(self) -> list[Value]:
        written_out = self.tokens[self.at - 1].text.startswith("\\")
        self.spaces_split = not written_out and not self.row_has_comma()
        items = []
        while self.next.kind not in (";", "\n", "end", *_CLOSERS.values()):
            items.append(self.sum())
            if self.next.kind == ",":
                self.take()
        return items

    def row_has_comma(self) -> bool:
        level = 0
        for at in range(self.at, len(self.tokens)):
            kind = self.tokens[at].kind
            level += (kind in _CLOSERS) - (kind in _CLOSERS.values())
            if level < 0 or (level == 0 and kind in (",", ";", "\n")):
                return kind == ","
        return False
