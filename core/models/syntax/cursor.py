"""A place in the tokens, the names defined so far, and the bounds on nesting and work."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from copy import copy
from typing import Any, NamedTuple, TypeVar

from ...errors import InputError
from ...input_bounds import MAX_NESTING
from ...lazy import lazy
from ..expression import Expr, S, constant
from .arithmetic import E, checked
from .properties import System
from .tokens import CLOSERS, CLOSING, ENDS, Token
from .values import Quoted, Value

T = TypeVar("T")

MAX_WORK = 400_000  # terms handled in all, which bounds what named parts can multiply up to
ENTRY_WORK = 20  # what an entry of a matrix costs, beside its terms

# The sources of a value are a set of bits: these two, and one for each assignment that it is built from.
DYNAMIC, CONTROLLER = 1, 2


class Named(NamedTuple):
    value: Value
    sources: int = 0
    own: int = 0  # the bit of its own assignment, which is higher for a later one


BUILT_IN = {
    "s": Named(S, DYNAMIC),
    "S": Named(S, DYNAMIC),
    "e": Named(E),
    **dict.fromkeys(("pi", "π", "\\pi"), Named(constant(math.pi))),
}


class Cursor(ABC):
    def __init__(self, tokens: list[Token], depth: int = 0, work: int = 0) -> None:
        self.tokens, self.at, self.depth, self.work = tokens, 0, depth, work
        self.names = dict(BUILT_IN)
        self.sources = 0  # of the statement so far
        self.systems: dict[int, tuple[Value, System]] = {}  # by the id of the value, which is kept alive
        self.lines_end = True  # a new line ends a statement or a row, but nothing inside round brackets
        self.separator = ""  # between the elements of the row being read: " ", "," or "&"
        self.numpy = False  # whether the text has made a NumPy array

    @abstractmethod
    def sum(self) -> Value:
        """Read one whole expression."""

    @abstractmethod
    def quoted(self, text: Quoted) -> Value:
        """The expression inside quotes."""

    @property
    def next(self) -> Token:
        while (token := self.tokens[self.at]).kind == "\n" and not self.lines_end:
            self.at += 1
        return token

    def peek(self, ahead: int) -> Token:
        """Before the first token and after the last stands the end."""
        return self.tokens[max(min(self.at + ahead, len(self.tokens) - 1), -1)]

    def sees(self, *texts: str) -> bool:
        return tuple(token.text for token in self.tokens[self.at : self.at + len(texts)]) == texts

    def skip(self, *kinds: str) -> None:
        while self.tokens[self.at].kind in kinds:
            self.at += 1

    def take(self) -> Token:
        token = self.next
        self.at += token.kind != "end"
        return token

    def find(self, kinds: tuple[str, ...], start: int) -> int:
        """The next token of these kinds outside brackets, or else the enclosing bracket or the end."""
        tokens, closing, at = self.tokens, self.closing, start
        while at < len(tokens) - 1 and (kind := tokens[at].kind) not in kinds and kind not in CLOSING:
            at = closing.get(at, at) + 1
        return min(at, len(tokens) - 1)

    @lazy
    def closing(self) -> dict[int, int]:
        """Where each opening bracket is closed; at the end if it never is."""
        found, opened = {}, []
        for at, token in enumerate(self.tokens):
            if token.kind in CLOSERS:
                opened.append(at)
            elif token.kind in CLOSING and opened:
                found[opened.pop()] = at
        return found | dict.fromkeys(opened, len(self.tokens) - 1)

    def apply(self, token: Token, operation: Callable[..., Value], *operands: Any) -> Value:
        """Do one operation within the limits, and blame any error on `token`."""
        try:
            value = checked(operation(*operands))
        except InputError as error:
            raise InputError(
                str(error), token.position if error.position is None else error.position
            ) from None
        if isinstance(value, Expr):
            self.charge(token, value.size)
        elif not isinstance(value, Quoted):
            self.charge(token, sum(ENTRY_WORK + getattr(entry, "size", 0) for entry in value.entries))
        return value

    def charge(self, token: Token, work: int) -> None:
        self.work += work
        if self.work > MAX_WORK:
            raise InputError(
                "The model is too involved to work out. Simplify it, or lower its order.", token.position
            )

    def system(self, value: Value) -> System:
        return self.systems[id(value)][1] if id(value) in self.systems else System(value)

    def model_of(self, system: System) -> Value:
        """The system's model, whose properties `system` will find again."""
        value = checked(system.model())
        if value is system.base:
            value = copy(value)  # another name for the base keeps its own properties
        self.systems[id(value)] = value, system
        return value

    def nested(self, token: Token, read: Callable[[], T], lines_end: bool, separator: str = "") -> T:
        if self.depth >= MAX_NESTING:
            message = f"Brackets and powers are nested more than {MAX_NESTING} deep. Simplify the model."
            raise InputError(message, token.position)
        outside = self.depth, self.lines_end, self.separator
        self.depth, self.lines_end, self.separator = self.depth + 1, lines_end, separator
        value = read()
        self.depth, self.lines_end, self.separator = outside
        return value

    def operand(self, function: Token, read: Callable[[], T]) -> T:
        if self.next.kind not in CLOSERS:
            raise InputError(f"{function.text} needs its argument in brackets.", self.next.position)
        return self.bracketed(read)

    def bracketed(self, read: Callable[[], T], lines_end: bool = False) -> T:
        opener = self.take()

        def inside() -> T:
            value = read()
            if self.next.kind == CLOSERS[opener.kind]:
                self.take()
                return value
            if self.next.kind in ("end", ";", ",", *CLOSING) and not self.tight_comma(self.at):
                raise unclosed(opener)
            raise self.unexpected()

        return self.nested(opener, inside, lines_end)

    def tight_comma(self, at: int) -> bool:
        """Whether this token is a comma between two numbers with no space, as in 16,7."""
        if self.tokens[at].text != ",":
            return False
        before, after = self.tokens[at - 1], self.tokens[at + 1]
        return before.kind == after.kind == "number" and not after.spaced

    def decimal_comma(self, at: int) -> InputError:
        whole, comma, fraction = self.tokens[at - 1 : at + 2]
        message = (
            f"The decimal comma in {whole.text},{fraction.text} is ambiguous: a comma also separates "
            f"elements. Write {whole.text}.{fraction.text} with a point, or put a space after the comma."
        )
        return InputError(message, comma.position)

    def unexpected(self) -> InputError:
        token, before = self.next, self.peek(-1)
        if self.tight_comma(self.at):
            return self.decimal_comma(self.at)
        if token.kind == "foreign":
            message = f"The character {token.text!r} has no meaning in a model. Remove it."
        elif token.kind == ",":
            message = "A comma separates the elements of a matrix. Put them in square brackets: [a, b; c, d]."
        elif token.kind in CLOSING and before.kind not in (*"+-*/^,", *CLOSERS):
            message = f"The bracket “{token.text}” closes nothing. Remove it, or add the opening one."
        elif token.kind in (*ENDS, *CLOSING):
            message = f"Something is missing after “{before.text.strip()}”. Add a number, s or a bracket."
        else:
            message = f"“{token.text[:30]}” was not expected here. Check the operator before it."
        return InputError(message, token.position)


def unclosed(opener: Token) -> InputError:
    message = f"The bracket “{opener.text}” is unclosed. Add the missing “{CLOSERS[opener.kind]}”."
    return InputError(message, opener.position)
