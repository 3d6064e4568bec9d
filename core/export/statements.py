"""The one description that code in every language is written from: arrays, and the statements of a sample.

| Kind | Meaning |
|---|---|
| note | a comment, `text` |
| set | `target` = `sum` |
| add | `target` += `sum`, keeping in `carry` what rounding drops (Kahan's summation) |
| tap | `target` = what entered `line` `delay` samples ago |
| push | `source` enters `line` |
| floor, ceiling | `target` is kept from passing `limit` |
| once ... end | runs the statements between if `flag` is set, and clears it |

A line is a ring of `size` numbers with a `head`. So that all of it can be moved at once, each number is
stored less an offset: `newer` for those written on this lap of the ring, and `older` for those of the lap
before.
"""

import textwrap
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from ..errors import InputError

TINIEST, HUGEST = 1e-37, 1e37  # what single precision holds
WIDTH = 100
# Multiplications and additions in a statement, beside those of its sum.
ADDITIONS = {"add": 4, "tap": 1, "push": 1}


@dataclass(frozen=True)
class Variable:
    """A number that lasts one sample or, with an index, an element of an array."""

    name: str
    position: int | None = None


Sum = tuple[tuple[float, Variable], ...]
Operand = Variable | Sum | float | int | str


class Statement(NamedTuple):
    kind: str
    operands: Mapping[str, Operand]


def summed(terms: Iterable[tuple[float, Variable]]) -> Sum:
    kept = tuple((float(weight), variable) for weight, variable in terms if not abs(weight) < TINIEST)
    if not all(abs(weight) < HUGEST for weight, _ in kept):
        raise InputError("A coefficient is too large for single precision. Use other units.")
    return kept


@dataclass(frozen=True)
class Routine:
    """`arrays` are the sizes of the stored numbers, and `lines` counts the delay lines among them."""

    arrays: Mapping[str, int]
    lines: int
    statements: tuple[Statement, ...]

    @property
    def temporaries(self) -> list[str]:
        targets = (statement.operands.get("target") for statement in self.statements)
        return list(dict.fromkeys(t.name for t in targets if isinstance(t, Variable) and t.position is None))

    @property
    def memory(self) -> int:
        """In bytes, at four for each number, each line's head and each of the two flags."""
        return 4 * (sum(self.arrays.values()) + self.lines + 2)

    @property
    def operations(self) -> tuple[int, int]:
        """Multiplications and additions in a sample other than the first."""
        multiplications = additions = 0
        skipping = False
        for kind, operands in self.statements:
            skipping = kind == "once" or (skipping and kind != "end")
            terms = operands.get("sum", ())
            if not skipping and isinstance(terms, tuple):
                multiplications += sum(abs(weight) != 1 for weight, _ in terms)
                additions += max(len(terms) - 1, 0) + ADDITIONS.get(kind, 0)
        return multiplications, additions


@dataclass(frozen=True)
class Dialect:
    """How a language writes each kind of statement, a number, and a stored and a passing variable."""

    templates: Mapping[str, str]
    number: Callable[[float], str]
    stored: str
    passing: str = "{}"
    continued: str = ""  # ends a line that goes on

    def body(self, routine: Routine, depth: int) -> str:
        lines = []
        for kind, operands in routine.statements:
            depth -= kind == "end"
            text = self.templates[kind].format_map({k: self._text(v, routine) for k, v in operands.items()})
            indent = "    " * depth
            for line in text.splitlines():
                parts = textwrap.wrap(line, WIDTH, break_long_words=False, break_on_hyphens=False)
                lines.append(indent + f"{self.continued}\n{indent}    ".join(parts) if parts else "")
            depth += kind == "once"
        return "\n".join(lines)

    def _text(self, operand: Operand, routine: Routine) -> str:
        if isinstance(operand, Variable):
            name, position = operand.name, operand.position
            kept = name in routine.arrays or name == "head"
            if position is None:
                return (self.stored if kept else self.passing).format(name)
            return f"{self.stored.format(name) if kept else name}[{position}]"
        if isinstance(operand, tuple):
            return self._sum(operand, routine)
        return self.number(operand) if isinstance(operand, float) else str(operand)

    def _sum(self, terms: Sum, routine: Routine) -> str:
        text = ""
        for weight, variable in terms:
            sign = (" - " if weight < 0 else " + ") if text else "-" * (weight < 0)
            factor = "" if abs(weight) == 1 else f"{self.number(abs(weight))} * "
            text += sign + factor + self._text(variable, routine)
        return text or self.number(0.0)


def single(value: float) -> str:
    """With the nine digits that name a single-precision number, and always with a point."""
    mantissa, mark, exponent = f"{0.0 if abs(value) < TINIEST else value:.9g}".partition("e")
    return mantissa + ".0" * ("." not in mantissa) + mark + exponent
