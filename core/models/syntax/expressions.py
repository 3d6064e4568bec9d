"""The grammar of one expression, by recursive descent: sum, product, signed power, primary."""

import math
import re
from collections.abc import Callable
from functools import partial

from ...errors import InputError
from ..expression import ONE, Expr, S, constant
from ..matrix import TransferMatrix
from . import ambiguities, arithmetic, arrays, brackets, calls
from .ambiguities import EXPONENTIALS
from .arithmetic import E
from .cursor import BUILT_IN, DYNAMIC, Cursor
from .properties import DISCRETE
from .tokens import CLOSERS, CLOSING, Token, tokenize
from .values import Cell, ComplexList, Quoted, Value

Operator = Callable[[Value, Value], Value]

_STARTS = ("number", "name", "(", "{", "[")
_PRODUCTS: dict[str, Operator] = {
    "*": arithmetic.multiply,
    "@": arithmetic.multiply,
    "/": arithmetic.divide,
    ".*": partial(arithmetic.elementwise, arithmetic.multiply),
    "./": partial(arithmetic.elementwise, arithmetic.divide),
}
_POWERS: dict[str, Operator] = {
    "^": arithmetic.power,
    ".^": partial(arithmetic.elementwise, arithmetic.power),
}
_FRACTIONS = ("\\frac", "\\dfrac", "\\tfrac", "\\cfrac")
_ROOTS = ("sqrt", "\\sqrt", "√")
_IMAGINARY = ("i", "j")
_MINUS = -ONE


class Expressions(Cursor):
    def quoted(self, text: Quoted) -> Value:
        self.charge(self.next, 5 * len(text.text))
        inner = Expressions(tokenize(text.text, text.position + 1), self.depth + 1, self.work)
        value = inner.sum()
        if inner.next.kind != "end":
            raise inner.unexpected()
        self.work = inner.work
        return value

    def sum(self) -> Value:
        first, terms = self.next, [self.product()]
        while (sign := self.next).kind in ("+", "-"):
            if self.separator and sign.spaced and not self.peek(1).spaced:
                if self.separator == " ":
                    break
                if self.separator == ",":
                    message = (
                        "This sign could start a new element. Put a comma before it, or a space after it."
                    )
                    raise InputError(message, sign.position)
            if sign.text != sign.kind:
                ambiguities.check_lost_inverse(self, terms[-1])
            terms.append(self.product())
        return terms[0] if len(terms) == 1 else self.apply(first, arithmetic.add, terms)

    def product(self) -> Value:
        start, value, divided = self.at, self.signed(), False
        while (token := self.next).kind in _PRODUCTS or token.kind in _STARTS:
            if token.kind in _PRODUCTS:
                self.take()
                divided = token.kind in ("/", "./")
            elif not self.adjoins(token, divided, start):
                break
            start, factor = self.at, self.signed()
            if token.kind == "@" and isinstance(value, Expr) and isinstance(factor, Expr):
                raise InputError("@ has no meaning between single elements. Write *.", token.position)
            if self.numpy and token.kind == "*" and self.is_array(value) and self.is_array(factor):
                message = "Between arrays, * could be the matrix product or go by element. Write @ or .*"
                raise InputError(message, token.position)
            value = self.apply(token, _PRODUCTS.get(token.kind, arithmetic.multiply), value, factor)
        return value

    def is_array(self, value: Value) -> bool:
        return isinstance(value, TransferMatrix) and id(value) not in self.systems

    def adjoins(self, token: Token, divided: bool, start: int) -> bool:
        """Whether `token` multiplies the factor that began at `start`, with no sign between."""
        if self.separator == " " and token.spaced:
            if self.peek(-1).kind == "number" and token.text in ("s", "S", *EXPONENTIALS):
                message = "This space could be a product or a new element. Write * or a comma."
                raise InputError(message, token.position)
            return False
        while self.tokens[start].kind in ("+", "-", "\n"):
            start += 1
        ambiguities.check_adjoining(self, divided, self.tokens[start].kind in ("(", "["))
        return True

    def signed(self, raised: Token | None = None) -> Value:
        """`raised` is the ^ of which this is the exponent, where a second one would be ambiguous."""
        negative = False
        while self.next.kind in ("+", "-", "\n"):
            negative ^= self.take().kind == "-"
        first, value = self.next, self.primary()
        while (token := self.next).kind in ("'", ".'"):
            if first.kind == "number" or (self.peek(1).kind in _STARTS and not self.peek(1).spaced):
                raise self.unexpected()  # 10'000 is no transpose
            value = self.apply(self.take(), arrays.transposed, value, token.kind == "'")
        if token.kind in _POWERS:
            value = self.power(value, self.take())
            if raised and (raised.text, token.text) != ("**", "**"):
                message = "A power of a power is ambiguous: programs differ. Write (2^3)^2 or 2^(3^2)."
                raise InputError(message, token.position)
        if negative:
            return (
                -value if isinstance(value, Expr) else self.apply(first, arithmetic.multiply, value, _MINUS)
            )
        return value

    def power(self, base: Value, token: Token) -> Value:
        read = partial(self.signed, None if base is E else token)
        exponent = self.nested(token, read, self.lines_end, self.separator)
        bare = self.peek(-1).kind not in CLOSING
        if base is E and isinstance(exponent, Expr) and exponent.is_constant:
            exponent = self.dead_time(exponent, bare)
        if bare:
            ambiguities.check_exponent(self, base is E)
        if isinstance(base, TransferMatrix) and token.kind == "^":
            if self.numpy:
                raise InputError("This power could go by element. Write inv(G) or .^", token.position)
            calls.charge_inverse(self, [base])
        return self.apply(token, _POWERS[token.kind], base, exponent)

    def dead_time(self, exponent: Expr, bare: bool) -> Expr:
        """After e and a constant exponent: e^-2s means exp(-2 s), but the s of e^{-2}s is in doubt."""
        ahead = [token.text.lower() for token in self.tokens[self.at : self.at + 3]]
        for form in (["s"], ["*", "s"], ["(", "s", ")"]):
            if bare and ahead[: len(form)] == form:
                self.at += len(form)
                self.sources |= DYNAMIC
                return exponent * S
        if ahead[0] == "s" or (bare and self.next.kind in ("*", "(", "name") and self.separator != " "):
            message = "What follows could be part of the exponent. Write exp(-3*s), or exp(-3)*s."
            raise InputError(message, self.next.position)
        return exponent

    def primary(self) -> Value:
        token = self.next
        if token.kind == "number":
            return self.number(self.take())
        if token.kind == "name":
            return self.named(self.take())
        if token.kind == "[":
            return self.apply(token, brackets.matrix, self)
        if token.kind in CLOSERS:
            return self.bracketed(self.sum)
        if token.kind != "string":
            raise self.unexpected()
        inside = self.take().text[1:-1]
        return Quoted(inside.replace("''", "'") if token.text[0] == "'" else inside, token.position)

    def number(self, token: Token) -> Value:
        number = float(token.text.replace("{,}", "."))
        if number == math.inf:
            raise InputError("This number is too large to compute with. Use other units.", token.position)
        unit = self.tokens[self.at]
        ambiguities.check_number(self, token, unit)
        if unit.text in _IMAGINARY and not unit.spaced and unit.text not in self.names:
            self.take()
            return ComplexList((number * 1j,))
        return Expr(number)

    def named(self, token: Token) -> Value:
        if token.text in self.names:
            return self.variable(token)
        while self.sees(".") and self.peek(1).kind == "name":  # a module, as in np.exp
            self.take()
            token = self.take()
            if token.text in BUILT_IN:
                self.sources |= BUILT_IN[token.text].sources
                return BUILT_IN[token.text].value
        name = token.text.lower()
        if name in ("exp", "\\exp"):
            return self.apply(token, arithmetic.exp, self.operand(token, self.sum))
        if token.text in _FRACTIONS:
            return self.apply(token, arithmetic.divide, *[self.operand(token, self.sum) for _ in range(2)])
        if name in _ROOTS:
            return self.root(token)
        if name in calls.FUNCTIONS and (self.next.kind == "(" or name in ("tf", "fotf")):
            return self.apply(token, calls.call, self, token)
        if token.text in _IMAGINARY:
            return ComplexList((1j,))
        raise self.unknown(token)

    def unknown(self, token: Token) -> InputError:
        advice = "Use s, numbers, exp and sqrt, or define it first: K = 2;"
        if token.text == "z":
            advice = DISCRETE
        elif re.fullmatch("s[0-9]+", token.text):
            advice = "If it is a power that has lost its superscript, write ^ after the s."
        return InputError(f"Unknown name “{token.text[:30]}”. {advice}", token.position)

    def root(self, token: Token) -> Value:
        order: Value = constant(0.5)
        if token.text == "\\sqrt" and self.next.kind == "[":
            order = self.apply(token, arithmetic.divide, ONE, self.bracketed(self.sum))
        bare = token.text == "√" and self.next.kind not in CLOSERS
        base = self.nested(token, self.primary, True) if bare else self.operand(token, self.sum)
        return self.apply(token, arithmetic.power, base, order)

    def variable(self, token: Token) -> Value:
        value, sources, _ = self.names[token.text]
        self.sources |= sources
        if value is E and self.next.kind not in _POWERS:
            raise InputError(ambiguities.LOST_DEAD_TIME, token.position)
        after = self.tokens[self.at]
        if (
            value is S
            or after.kind not in (".", *CLOSERS)
            or (isinstance(value, Expr) and not sources & DYNAMIC)
        ):
            return value
        if self.sees("(", "s", ")"):
            self.at += 3
        elif self.sees(".", "T"):
            self.at += 2
            return self.apply(token, arrays.transposed, value)
        elif after.kind == "." and self.peek(1).text in ("feedback", "minreal", "transpose"):
            self.take()
            return self.apply(token, calls.call, self, self.take(), value)
        elif after.kind != "." and not after.spaced and self.starts_index(value):
            return self.apply(token, lambda: arrays.indexed(value, brackets.index(self)))
        return value

    def starts_index(self, value: Value) -> bool:
        """G(1,2) and p(2) are elements, but G(s+1) is a product."""
        if self.next.kind == "{":
            return isinstance(value, Cell)
        inside = self.tokens[self.at + 1 : self.find((), self.at + 1)]
        return not any(self.names.get(token.text, BUILT_IN["e"]).sources & DYNAMIC for token in inside)
