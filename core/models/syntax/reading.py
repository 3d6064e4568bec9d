"""From text to a model, and to the named numbers that it depends on."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import Any, cast

from ...errors import InputError
from ...input_bounds import MAX_TEXT
from ...words import listed
from ..matrix import TransferMatrix
from . import display, exports
from .choice import Choice, choose
from .lines import TextLine
from .script import Literal, Script
from .tokens import Token, tokenize
from .values import matrix_of, within_size
from .vocabulary import PLANT_NAME


@dataclass(frozen=True)
class Understood:
    """A model, and how it was found in its text."""

    model: TransferMatrix
    name: str  # what was taken as the model; empty if there was nothing to choose or to put together
    others: tuple[str, ...]  # names of other models in the text
    plant: str  # the one of those that is named like a plant, if the model is not
    skipped: tuple[str, ...]  # the commands of the lines that were passed over
    approximation: str  # a sentence, if the text says that it only approximates another model
    inputs: tuple[str, ...]  # names, if the text has one for each
    outputs: tuple[str, ...]
    time_unit: str


def parse(text: str | None = None, /, **numbers: Any) -> TransferMatrix:
    """Read a transfer matrix from a formula, a MATLAB or Python script, a printed model or LaTeX.

    The text is never executed. Outputs are rows, and one element gives a 1×1 matrix.

    Parameters
    ----------
    text : str
        Such as ``"[2*exp(-s)/(5*s^0.8+1), 0; 1/(s+1), 3/(4*s+1)]"``. It may be given as ``text=...``.
    **numbers : float
        Other values for the names that the text assigns a plain number.

    Returns
    -------
    TransferMatrix
        The model.

    Raises
    ------
    InputError
        For a mistake, or for text with two readings; `position` points at it. Also for a keyword that is
        no named number of the model.

    Examples
    --------
    >>> core.parse("tf(2, [5 1], 'InputDelay', 3)").text()
    '2*exp(-3*s)/(5*s + 1)'
    >>> core.parse("K = 2; K/(s+1)", K=5).text()
    '5/(s + 1)'
    """
    source = _checked(numbers.pop("text", None) if text is None else text)
    if not numbers:
        return _run(source)[2]
    tokens, literals = _template(source)
    return _run(source, tokens, {literal.start: new for literal, new in _changes(literals, numbers)})[2]


def read(text: str) -> Understood:
    """`parse`, with an account of what was chosen and skipped."""
    script, choice, model = _run(_checked(text))
    inputs, outputs, time_unit = exports.labels(text, script, choice.name, choice.value)
    plants = [] if PLANT_NAME.fullmatch(choice.name) else list(filter(PLANT_NAME.fullmatch, choice.others))
    several = (
        choice.others or script.skipped or sum(n.own > 0 for k, n in script.names.items() if k != "s") > 1
    )
    return Understood(
        model,
        choice.name if several else "",
        choice.others,
        plants[-1] if plants else "",
        tuple(dict.fromkeys(script.skipped)),
        exports.approximation(text),
        inputs if len(inputs) == model.shape[1] else (),
        outputs if len(outputs) == model.shape[0] else (),
        time_unit,
    )


def named_numbers(text: str) -> dict[str, float]:
    """The names that are assigned a plain number on which the model depends, in order of appearance.

    A name is left out if the model depends on two of its assignments.
    """
    return {name: literal.value for name, literal in _template(_checked(text))[1].items()}


def with_numbers(text: str, values: Mapping[str, float]) -> str:
    """The same text with these named numbers rewritten, and all else as typed."""
    changes = _changes(_template(_checked(text))[1], values)
    for literal, new in sorted(changes, key=lambda change: -change[0].start):
        if new != literal.value:
            text = text[: literal.start] + repr(new).removesuffix(".0") + text[literal.end :]
    return text


def _checked(text: object) -> str:
    if not isinstance(text, str):
        raise InputError(f"A model must be text, not {type(text).__name__}. Write it like '1/(s+1)'.")
    if len(text) > MAX_TEXT:
        raise InputError(f"The model has {len(text):,} characters; the limit is {MAX_TEXT:,}. Shorten it.")
    return text


def _changes(literals: Mapping[str, Literal], values: Mapping[str, Any]) -> list[tuple[Literal, float]]:
    for name, value in values.items():
        if name not in literals:
            known = (
                f"Its named numbers are {listed(list(literals))}." if literals else "Name one first: K = 2;"
            )
            raise InputError(f"The model has no named number “{str(name)[:30]}”. {known}")
        if not isinstance(value, Real) or not -1e308 < cast(float, value) < 1e308:
            raise InputError(f"{name} must be a finite number, such as 2.5.")
    return [(literals[name], float(value)) for name, value in values.items()]


@lru_cache(maxsize=16)  # a fit reads one text thousands of times
def _template(text: str) -> tuple[list[Token], dict[str, Literal]]:
    script, choice, _ = _run(text)
    used = [literal for bit, literal in script.literals.items() if bit & choice.sources]
    counts = Counter(literal.name for literal in used)
    return script.tokens, {literal.name: literal for literal in used if counts[literal.name] == 1}


def _tokens(text: str) -> list[Token]:
    if span := exports.exact_part(text):
        return tokenize(text[span[0] : span[1]], span[0])
    if not display.may_be_printed(text):
        return tokenize(text)
    tokens: list[Token] = []
    for run in _runs(display.rewritten(text)):
        first = run[0]
        found = tokenize("\n".join(line.text for line in run) + "\n", first.position)[:-1]
        tokens += found if first.typed else [token._replace(position=first.position) for token in found]
    if tokens and tokens[-1].kind == "\n":
        tokens.pop()
    return [*tokens, Token("end", "", len(text), False)]


def _runs(lines: Sequence[TextLine]) -> list[list[TextLine]]:
    """Lines that still follow one another as they were typed, so that their positions hold."""
    runs: list[list[TextLine]] = []
    expected = -1
    for line in lines:
        if not (line.typed and line.position == expected):
            runs.append([])
        runs[-1].append(line)
        expected = line.position + len(line.text) + 1 if line.typed else -1
    return runs


def _run(
    text: str, tokens: list[Token] | None = None, replaced: Mapping[int, float] | None = None
) -> tuple[Script, Choice, TransferMatrix]:
    try:
        script = Script(tokens or _tokens(text), replaced or {}, exports.is_for("FOMCON", text))
        script.run()
        choice = choose(script)
        model = within_size(matrix_of(choice.value))
    except InputError as error:
        if error.position is None:
            raise
        line = text.count("\n", 0, error.position)
        column = error.position - text.rfind("\n", 0, error.position)
        place = f"line {line + 1}, position {column}" if "\n" in text.strip() else f"position {column}"
        raise InputError(f"At {place}: {error}", error.position) from None
    for entry in model.entries:
        if entry.delay < 0:
            raise InputError(
                f"The model has a time lead of {-entry.delay:g}: it would respond before its input. "
                "A dead time has a minus sign, as in exp(-2*s)."
            )
    return script, choice, model
