"""Models as MATLAB, Octave, FOMCON and python-control print them, rewritten as one line each.

   12.8
----------      becomes      ((12.8)/(16.7 s + 1))
16.7 s + 1
"""

import re
from collections import Counter

from ...errors import InputError
from .lines import TextLine, nearest
from .properties import DISCRETE
from .tables import DELAYS, tables
from .tokens import NUMBER

_CAPTION = re.compile(
    r"\s*(?:Continuous-time [\w /-]+\.|Static gain\.|Model Properties|Name: .*|Zero/pole/gain:"
    r"|(?:Fractional-order t|T)ransfer function:"
    r"|<\w+>: .*|(?:Inputs|Outputs|States) \(\d+\): .*|dt = None)\s*"
)
_SIGNS_OF_PRINT = re.compile(r"[:%#─—–−_]|--|[-=]\s*[\r\n]|-\s+\*?\s*exp|-time|Static|Model|Sampl|nternal")
_SAMPLED = re.compile(r"\s*(?:Discrete-time |Sampl(?:e|ing) time[: ])")
_INTERNAL = re.compile(r"\s*(?:\(values computed with all internal delays|Internal delays)")
_BAR = re.compile(r"[-─—–−_]{3,}|(?:^|(?<=\*))\s*[-─]{1,2}(?=\s*$)|^\s*-{1,2}(?=\s+\*?\s*exp\()")
_FROM = re.compile(
    r"\s*(?:Transfer function (?:'.*' )?f|Zero/pole/gain f|F)rom input.* to output.*(\.\.\.|:)\s*"
)
_PAIR = re.compile(r"\s*Input (\d) to output (\d):\s*")
_CHUNK = re.compile(r"(?<=[^-+*^\s])\s{2,}(?=[^-+*^\s]|-\S)")
_POLYNOMIAL = re.compile(r"(?=.*[0-9s])[-+*^(){}0-9.es\s]+")
_COMPLEX_FACTOR = re.compile(rf"\(s ([-+]) \(?((?:-?{NUMBER}[-+])?-?{NUMBER}j)\)?\)")


def may_be_printed(text: str) -> bool:
    """Whether `rewritten` could change anything. A typed matrix goes without it, and is read faster."""
    return ("\n" in text or "\r" in text) and _SIGNS_OF_PRINT.search(text) is not None


def rewritten(text: str) -> list[TextLine]:
    """The lines of the text, without block comments and captions, and with each printed model on one."""
    lines, position, level = [], 0, 0
    printed = re.search(r"^<\w+>: ", text, re.MULTILINE)
    for content in re.split("\n|\r(?!\n)", text):
        level += content.strip() in ("%{", "#{")
        if not level:
            if _SAMPLED.match(content) or (printed and re.match(r"dt = (?!None|0\s*$)", content)):
                raise InputError(DISCRETE, position)
            if _INTERNAL.match(content):
                raise InputError(
                    "This display leaves out the internal delays. Paste the commands instead.", position
                )
        lines.append(TextLine("" if level or _CAPTION.fullmatch(content) else content, position))
        level -= level > 0 and content.strip() in ("%}", "#}")
        position += len(content) + 1
    channels = any(_FROM.fullmatch(line.text) for line in lines)
    return tables(_channels(_fractions(lines, channels)))


def _fractions(lines: list[TextLine], channels: bool) -> list[TextLine]:
    lines, built = list(lines), []
    for at, line in enumerate(lines):
        label, colon, body = line.text.rpartition(":") if channels else ("", "", line.text)
        bars = [] if re.search("[%#'\"]", body) else list(_BAR.finditer(body))
        above, below = (_side(lines, at, step) for step in (-1, 1)) if bars else ([], [])
        if not (above and below):
            if bars and len(bars[0][0]) > 3:
                raise InputError(
                    "This fraction bar needs a numerator above it and a denominator below.", line.position
                )
            continue
        tops, bottoms = (
            _CHUNK.split(" ".join(_real_factors(lines[k]).strip() for k in side)) for side in (above, below)
        )
        between = _BAR.split(body)
        apart = any(not gap.strip() for gap in between[1:-1]) and "[" not in between[0]
        if apart or not len(tops) == len(bottoms) == len(bars):
            message = (
                "It is unclear what belongs to each fraction bar. Write the model as in [2/(s+1), 3/(s+2)]."
            )
            raise InputError(message, line.position)
        parts = [f" (({top})/({bottom})) " for top, bottom in zip(tops, bottoms, strict=True)]
        joined = "".join(gap + part for gap, part in zip(between, [*parts, ""], strict=True))
        lines[at] = TextLine(label + colon + joined, line.position, typed=False)
        for k in above + below:
            lines[k] = lines[k]._replace(text="")
        built.append(at)
    for stray in (nearest(lines, at, step) for at in built for step in (-1, 1)):
        if stray is not None and lines[stray].typed and _POLYNOMIAL.fullmatch(lines[stray].text):
            message = "This line could hold powers or terms of the fraction. Write the model on one line."
            raise InputError(message, lines[stray].position)
    return lines


def _side(lines: list[TextLine], bar: int, step: int) -> list[int]:
    """The numerator's or denominator's lines. MATLAB sets a wrapped one off from the bar by a blank line."""
    first = nearest(lines, bar, step)
    if first is None or re.search("[=;:%#]", lines[first].text) or not lines[first].typed:
        return []
    found = [first]
    while abs(first - bar) > 1 and (further := nearest(lines, found[-1], step)) is not None:
        later = lines[max(further, found[-1])].text.lstrip()
        if not (later[0] in "+-(" and _POLYNOMIAL.fullmatch(lines[further].text)):
            break
        found.append(further)
    return sorted(found)


def _real_factors(line: TextLine) -> str:
    """python-control prints complex poles one by one. Each pair becomes its quadratic."""
    roots: Counter[complex] = Counter()

    def real(match: re.Match[str]) -> str:
        root = complex(match[2]) * (-1 if match[1] == "+" else 1)
        roots[root] += 1
        square = root.real * root.real + root.imag * root.imag
        return f"(s^2 + {-2 * root.real!r}*s + {square!r})" if root.imag > 0 else "(1)"

    text = _COMPLEX_FACTOR.sub(real, line.text)
    if any(not root.imag or roots[root.conjugate()] != count for root, count in list(roots.items())):
        raise InputError("A complex zero or pole has no conjugate, so the model is not real.", line.position)
    return text


def _channels(lines: list[TextLine]) -> list[TextLine]:
    """The elements under "From input 1 to output..." or "Input 1 to output 2:" as one matrix."""
    result: list[TextLine] = []
    at = 0
    while at < len(lines):
        first, elements, column = lines[at], {}, 0
        while at < len(lines) and (
            match := _PAIR.fullmatch(lines[at].text) or _FROM.fullmatch(lines[at].text)
        ):
            column, row = (int(match[1]), int(match[2]) - 1) if match.re is _PAIR else (column + 1, 0)
            labelled, start = match[1] == "...", row
            while (below := nearest(lines, at, 1)) is not None and (labelled or row == start):
                text = lines[below].text
                if _FROM.fullmatch(text) or DELAYS.fullmatch(text) or labelled != (":" in text):
                    break
                at, row = below, row + 1
                if (row, column) in elements:
                    raise InputError("This element is printed twice. Paste one model.", lines[at].position)
                elements[row, column] = f"({text.rpartition(':')[2]})"
            at = nearest(lines, at, 1) or len(lines)
        if not column:
            result.append(first)
            at += 1
            continue
        rows, columns = (range(1, max((place[axis] for place in elements), default=1) + 1) for axis in (0, 1))
        if column > len(columns) or len(elements) != len(rows) * len(columns):
            raise InputError(
                "Some elements of this printed model are missing. Paste all of it.", first.position
            )
        matrix = "; ".join(", ".join(elements[i, j] for j in columns) for i in rows)
        result.append(TextLine(f"[{matrix}]", first.position, typed=False))
    return result
