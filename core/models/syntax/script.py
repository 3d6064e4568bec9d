"""The statements of model text: assignments, elements, properties, and lines that are skipped."""

import re
from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

from ...errors import InputError
from ..expression import Expr, S, constant
from ..matrix import TransferMatrix
from . import arithmetic, arrays, brackets, calls, systems
from .ambiguities import EXPONENTIALS
from .cursor import BUILT_IN, CONTROLLER, DYNAMIC, Named
from .properties import DELAYS, key_of
from .skipping import SEPARATORS, Skipping
from .tokens import CLOSERS, ENDS, Token
from .values import EMPTY, Cell, Value
from .vocabulary import ANALYSES, COMMANDS, CONTROLLER_NAME, PROGRAMS

_RATIO = re.compile(r"\w+\(s\)/\w+\(s\)|\\[dt]?frac\{\w+\(s\)\}\{\w+\(s\)\}")  # Y(s)/U(s) =


class Literal(NamedTuple):
    """A plain number that a name is assigned, and where it stands in the text."""

    name: str
    value: float
    start: int
    end: int


class Script(Skipping):
    """`replaced` holds other values for literals, by their start."""

    def __init__(self, tokens: list[Token], replaced: Mapping[int, float], fomcon_export: bool) -> None:
        super().__init__(tokens)
        self.replaced, self.fomcon_export = replaced, fomcon_export
        self.bit = CONTROLLER  # of the latest assignment
        self.literals: dict[int, Literal] = {}  # by the bit of the assignment
        self.shown: tuple[str, Named] | None = None  # an expression or a name that stands alone, at the end

    def run(self) -> None:
        analyses = ":" in self.words or not self.words.isdisjoint(ANALYSES)
        self.skip(";", "\n")
        while self.next.kind != "end":
            self.sources, comma = 0, self.peek(-1).kind == ","
            if not self.command() and not (analyses and self.analysis()):
                self.statement(comma)
            if self.next.kind == "." and self.peek(1).kind in ENDS:  # the end of a sentence
                self.take()
            if self.next.kind not in SEPARATORS or self.tight_comma(self.at):
                raise self.unexpected()
            self.take()
            self.skip(";", "\n")

    def command(self) -> bool:
        """Skip a line of housekeeping or plotting."""
        word = self.next
        if word.text in self.names or self.peek(1).kind == "=":
            return False
        if word.text in PROGRAMS:
            message = (
                f"“{word.text}” starts a program, and nothing is run. Keep the lines that build the model."
            )
            raise InputError(message, word.position)
        if word.text not in COMMANDS:
            return False
        if word.text == "set" and self.peek(2).text in self.names:
            self.take()
            target = self.peek(1)
            value, *pairs = self.operand(word, partial(calls.arguments, self, "set"))[0]
            changed = self.apply(word, lambda: self.model_of(calls.with_pairs(self.system(value), pairs)))
            self.define(target, changed)
            return True
        end = self.find(("=", *(ENDS if word.text in ("import", "from") else SEPARATORS)), self.at)
        if word.text == "clear":
            listed = {token.text for token in self.tokens[self.at + 1 : end]} - {"all", "variables"}
            self.names = BUILT_IN | {n: v for n, v in self.names.items() if listed and n not in listed}
        self.pass_over(word.text, end)
        return True

    def statement(self, after_comma: bool) -> None:
        first, equals = self.next, self.equals()
        if self.shown and not self.shown[0]:
            if after_comma:
                self.at -= 1
                raise self.unexpected()
            message = "A second expression starts here. Put the rows of a matrix in square brackets: [a; b]."
            raise InputError(message, first.position)
        self.shown = None
        if equals is None:
            self.expression(after_comma)
        elif self.peek(1).kind == ",":
            targets = self.tokens[self.at : equals : 2]
            self.at = equals
            for k, target in enumerate(targets):
                if self.take().kind != ("," if k else "="):
                    raise InputError("Give one value for each name, as in K, T = 2, 5.", target.position)
                self.sources = 0
                self.assignment(target)
        else:
            self.left_side(first, equals)

    def left_side(self, first: Token, equals: int) -> None:
        written = "".join(token.text for token in self.tokens[self.at : equals])
        if _RATIO.fullmatch(written):
            self.at = equals + 1
            self.assignment(first._replace(text="G"))
        elif first.kind != "name":
            self.sum()
            raise self.unexpected()
        elif written in (first.text, first.text + "(s)", first.text + "(S)"):
            self.at = equals + 1
            chained = self.find(("=", *SEPARATORS), self.at)  # G(s) = Y(s)/U(s) = ...
            if _RATIO.fullmatch("".join(token.text for token in self.tokens[self.at : chained])):
                self.at = chained + (self.tokens[chained].kind == "=")
            self.assignment(first)
        elif first.text in self.unread:
            raise self.unknown(first)
        else:
            self.define(first, self.apply(first, self.part, self.take()))

    def expression(self, after_comma: bool) -> None:
        first, start = self.next, self.at
        value = self.sum()
        named = self.at == start + 1 and first.text in self.names and self.names[first.text].own
        if after_comma and not named:
            self.at = start - 1
            raise self.unexpected()
        above = next((n for n in self.names.values() if n.own == self.bit), None)
        if above and above.value is not S and not self.sources & self.bit and self.continues(start, above):
            message = (
                "This line could continue the one above, or be its denominator without the fraction bar. "
                "Write the model on one line, as in 2/(s+1)."
            )
            raise InputError(message, first.position)
        self.shown = first.text if named else "", Named(value, self.sources)

    def continues(self, start: int, above: Named) -> bool:
        before = next(token for token in reversed(self.tokens[:start]) if token.kind != "\n")
        line = self.tokens[start : self.at]
        factors = [t.text for t in line if t.kind == "name" and t.text not in ("s", "S", *EXPONENTIALS)]
        undivided = not any(t.kind in ("/", "./", "[") for t in line)
        polynomial = undivided and all(n in self.names and not self.is_dynamic(n) for n in factors)
        signed = line[0].kind in ("+", "-") and above.sources & DYNAMIC
        return before.kind != ";" and bool(signed or (polynomial and self.sources & DYNAMIC))

    def assignment(self, target: Token) -> None:
        start = self.at
        value = calls.argument(self)
        if target.text == "s" and value != S:
            raise InputError("s is the Laplace variable. Give this part another name.", target.position)
        *signs, last = self.tokens[start : self.at]
        signs = [sign for sign in signs if sign.kind != "\n"]
        if last.kind == "number" and isinstance(value, Expr) and all(t.kind in ("+", "-") for t in signs):
            begin = (signs or [last])[0].position
            value = constant(self.replaced.get(begin, value.gain))
            self.literals[2 * self.bit] = Literal(
                target.text, value.gain, begin, last.position + len(last.text)
            )
        elif isinstance(value, Cell) and self.tokens[start + 1].text == "fotf":
            target, value = self.fomcon_cell(target, value)
        self.define(target, S if target.text == "s" else value)

    def fomcon_cell(self, target: Token, cell: Cell) -> tuple[Token, Value]:
        """Our FOMCON export lists the terms of a sum in a cell array, and those of a loop in G_loop1."""
        loop = re.fullmatch(r"(.+)_loop[0-9]+", target.text)
        if loop and loop[1] in self.names:
            forward, sources, _ = self.names[loop[1]]
            self.sources |= sources
            closed = self.apply(target, systems.feedback, constant(1), arithmetic.add(cell.entries))
            return target._replace(text=loop[1]), self.apply(target, arithmetic.multiply, forward, closed)
        if len(cell.rows) > 1:
            return target, cell
        if not self.fomcon_export and len(cell.entries) > 1:
            message = "These could be the terms of a sum, or a row of elements. Join them with +, or use [ ]."
            raise InputError(message, target.position)
        return target, self.apply(target, arithmetic.add, cell.entries)

    def part(self, target: Token) -> Value:
        """G(1,2) = ..., G{1,2} = ..., G.InputDelay = ... or G.InputDelay(2) = ..."""
        value, self.sources, _ = self.names.get(target.text, Named(EMPTY))
        if self.next.kind != ".":
            return self.element(value)
        if target.text not in self.names:
            raise self.unknown(target)
        self.take()
        system, key = self.system(value), key_of(self.take().text)
        self.sources |= DYNAMIC
        held = (
            TransferMatrix(system.delays(key).tolist())
            if key in DELAYS
            else system.properties.get(key, EMPTY)
        )
        return self.model_of(system.assigned(key, self.element(held)))

    def element(self, value: Value) -> Value:
        """`value` with the element of an index replaced by the right side; without an index, all of it."""
        cell = self.next.kind == "{"
        index = brackets.index(self) if self.next.kind in CLOSERS else None
        if self.next.kind != "=":
            raise self.unexpected()
        self.take()
        entry = calls.argument(self)
        return entry if index is None else arrays.replaced(value, index, entry, cell)

    def define(self, target: Token, value: Value) -> None:
        self.bit *= 2
        if self.sources & DYNAMIC and CONTROLLER_NAME.fullmatch(target.text):
            self.sources |= CONTROLLER
        self.unread.pop(target.text, None)
        self.names[target.text] = Named(value, self.sources | self.bit, self.bit)
