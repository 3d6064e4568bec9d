"""MATLAB's printed tables of numbers, and of a state-space model, rewritten as assignments."""

import re

from ...errors import InputError
from .lines import TextLine, nearest
from .tokens import NUMBER

DELAYS = re.compile(r"\s*(Input|Output) delays?(?: \([\w ]+\))?: (.*)")
_SIGNED = re.compile(rf"[-+]?{NUMBER}")
_GAP = re.compile(r"\s{2,}|\t|(?<=[0-9]) (?=-?[0-9])")
_HEADING = re.compile(r"\s*([\w.]+) =\s*")


def tables(lines: list[TextLine]) -> list[TextLine]:
    """The lines, with each table under a heading such as "A =" on one."""
    result: list[TextLine] = []
    found: list[str] = []  # of A, B, C and D
    at, owner = 0, "ans"
    while at < len(lines):
        line, at = lines[at], at + 1
        heading = _HEADING.fullmatch(line.text)
        rows, end, labelled = _table(lines, at) if heading else ([], at, False)
        if heading and rows:
            name = heading[1].rpartition(".")[2].upper() if labelled else heading[1]
            at, text = end, f"{name} = [{'; '.join(', '.join(row) for row in rows)}]"
            if labelled:
                owner = owner if found else _owner(result)
                found.append(name)
                if found not in (["D"], list("ABCD"[: len(found)])):
                    message = "Paste the tables A, B, C and D of one state-space model, with no E."
                    raise InputError(message, line.position)
                text += f"; {owner} = ss({', '.join(found)})" * (name == "D")
            line = TextLine(text, line.position, typed=False)
        elif found and (delays := DELAYS.fullmatch(line.text)):
            line = TextLine(f"{owner}.{delays[1]}Delay = [{delays[2]}]", line.position, typed=False)
        result.append(line)
    return result


def _owner(lines: list[TextLine]) -> str:
    """Take away the "sys =" that ends these lines, and give its name."""
    last = nearest(lines, len(lines), -1)
    if last is None or not (heading := _HEADING.fullmatch(lines[last].text)):
        return "ans"
    del lines[last]
    return heading[1]


def _table(lines: list[TextLine], at: int) -> tuple[list[list[str]], int, bool]:
    """The rows of numbers from this line on, where they end, and whether rows and columns have names."""
    rows: list[list[str]] = []
    width, row, end = 0, 0, at
    for k in range(at, len(lines)):
        cells = _GAP.split(lines[k].text.strip())
        numbers = [cell for cell in cells if _SIGNED.fullmatch(cell)]
        if cells == [""]:
            continue
        if not numbers and lines[k].text[0].isspace() and not re.search("[=:;]", lines[k].text):
            if not all(re.fullmatch(r"[^\W\d][\w ()]*", cell) for cell in cells) or (rows and not width):
                break
            width, row = len(cells), 0  # the names of the columns; a wide table goes on under new ones
        elif numbers == cells[bool(width) :] and len(numbers) == (width or len(numbers)) and numbers:
            rows += [[]] * (row == len(rows))
            rows[row] = rows[row] + numbers
            row, end = row + 1, k + 1
        else:
            break
    return (rows if width or sum(map(len, rows)) > 1 else []), end, bool(width)
