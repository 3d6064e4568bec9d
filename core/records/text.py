"""From the bytes of a text file to rows of cells."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Sequence
from typing import cast, overload

from charset_normalizer import from_bytes

from ..errors import InputError
from . import numbers, stamps
from .cells import MAX_COLUMNS, MAX_PREAMBLE, Cell, check_shape

SPACE = " "
MAX_LINE = 64 * MAX_COLUMNS

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp932", "gb18030", "cp949", "big5", "cp1253"]
_SPACED_CELL = re.compile(r'"([^"]*)"|(\S+(?: [AaPp][Mm]\b| ?[(\[][^()\[\]]{0,20}[)\]](?!\S))?)')
_SERIAL_MONITOR = re.compile(r"^(\d\d:\d\d:\d\d\.\d{3}) -> ")
_LABEL = re.compile(
    r"(?<![\w:.-])([^\W\d]\w{0,30}(?: \w{1,30})??(?: ?\(\w{1,9}\))?) ?[:=] ?(?=[-+.]?\d++(?!:))"
)


def decode(data: bytes) -> str:
    """Text in any common encoding. A code page can only change how names look, never a number."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    head = data[:4096]
    if encoding is None and head.count(0) > len(head) / 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8", errors="replace" if encoding else "strict")
    except UnicodeDecodeError:
        # Western text has a lone accent or degree sign here and there; other scripts have runs of them.
        other = re.search(rb"[\x80-\xff]{3}", head) and from_bytes(head, cp_isolation=_CODE_PAGES).best()
        text = data.decode(other.encoding if other else "cp1252", errors="replace")
    text = text.replace("\ufeff", "").strip("\0\x1a")
    if len(re.findall(r"[\x00-\x08\x0e-\x1a]", text[:4096])) > 0.02 * len(text[:4096]):
        raise InputError("This is not a text file, a workbook or a .mat file. Save the record as CSV.")
    return text


class Lines(Sequence[list[Cell]]):
    """The lines of a text, split into cells on demand so that a long record stays small."""

    def __init__(self, text: str, decimal: str | None) -> None:
        text = re.sub(r"\r\r?\n?", "\n", text) if "\r" in text else text
        text = _split_polar_cells(text) if "dB," in text[:MAX_LINE] else text
        above, table, spectrum = text.partition("\nZCURVE\tTABLE")  # Gamry logs the rest potential first
        text = "\n" * min(above.count("\n"), MAX_PREAMBLE // 2) + table + spectrum if table else text
        check_shape(text.count("\n") // 2 - MAX_PREAMBLE)  # a blank line may follow every row
        self.lines = text.split("\n")
        check_shape(self.filled(0, len(self.lines)) - MAX_PREAMBLE)
        if max(map(len, self.lines)) > MAX_LINE:
            raise InputError(
                f"A line is longer than {MAX_LINE:,} characters. "
                "Give each signal a column and each sample a row."
            )
        _join_wrapped_names(self.lines)
        sample = _sample(self.lines)
        if sample and all(line[0] == line[-1] == '"' and '"' not in line[1:-1] for line in sample):
            # A spreadsheet that took each line for one cell has put it in quotes.
            inner = [line[1:-1] for line in sample]
            if not all(map(numbers.is_number, inner)):
                self.lines, sample = [line.strip().strip('"') for line in self.lines], inner
        labelled = bool(sample) and all(map(_LABEL.search, sample))
        plain = [_LABEL.sub("", line) for line in sample] if labelled else sample
        self.delimiter = _delimiter(plain, self.lines, decimal)
        if self.delimiter == SPACE and plain:
            width = Counter(len(split(line, SPACE)) for line in plain).most_common(1)[0][0]
            self.lines[:MAX_PREAMBLE] = [_quote_names(line, width) for line in self.lines[:MAX_PREAMBLE]]
        self.header: list[str] = []
        self.replaced: dict[int, list[Cell]] = {}
        if labelled:  # lines such as "t:1,y:2.5", which serial plotters use, carry their own names
            cells = split(
                _LABEL.sub(lambda label: label[1].replace(" ", "\0") + "\1", sample[-1]), self.delimiter
            )
            self.header = [cell.partition("\1")[0].replace("\0", " ") * ("\1" in cell) for cell in cells]

    def filled(self, start: int, stop: int) -> int:
        """How many of these lines are not blank."""
        return stop - start - self.lines[start:stop].count("")

    def __len__(self) -> int:
        return len(self.lines)

    @overload
    def __getitem__(self, index: int) -> list[Cell]: ...
    @overload
    def __getitem__(self, index: slice) -> list[list[Cell]]: ...
    def __getitem__(self, index: int | slice) -> list[Cell] | list[list[Cell]]:
        if isinstance(index, slice):
            return [self._row(line) for line in range(*index.indices(len(self.lines)))]
        return self._row(index)

    def __setitem__(self, index: int, row: list[Cell]) -> None:
        self.replaced[index] = row

    def _row(self, index: int) -> list[Cell]:
        return self.replaced.get(index) or cast(list[Cell], self._cells(self.lines[index]))

    def _cells(self, line: str) -> list[str]:
        return split(_LABEL.sub("", line) if self.header else line, self.delimiter)


def split(line: str, delimiter: str) -> list[str]:
    if " -> " in line:
        line = _SERIAL_MONITOR.sub(rf"\1{delimiter}", line)
    if delimiter == SPACE:
        if line.isascii() and not re.search(r'["(\[Mm]', line):
            return line.split()
        return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line.replace("\xa0", " "))]
    if '"' in line:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
    return [cell.strip() for cell in line.split(delimiter)]


def _split_polar_cells(text: str) -> str:
    """LTspice writes gain and phase in one cell, "(-3.0dB,-45°)". Give each a column and a name."""
    header, _, body = text.partition("\n")
    body, count = re.subn(r"\(([-+.\de]{1,30})dB,([-+.\de]{1,30})[^\s\d)]{0,2}\)", r"\1\t\2", body)
    frequency, *traces = header.split("\t", MAX_COLUMNS)
    names = [f"{trace} {part}" for trace in traces for part in ("gain (dB)", "phase (deg)")]
    return "\t".join([frequency, *names]) + "\n" + body if count else text


def _quote_names(line: str, width: int) -> str:
    """Regroup names that hold spaces, by wider gaps or as in "Heater 1". Failing that, it is a title."""
    if '"' in line or not re.match(r"\s*[^\W\d]", line) or re.search(r"\d[.,:]\d|[:=] ?\d", line):
        return line
    words = split(line, SPACE)
    if len(words) <= width or 2 * sum(map(numbers.is_number, words[:MAX_COLUMNS])) > len(words):
        return line
    groupings = (re.split(r"\s{2,}|\t", line.strip()), re.split(r"\s+(?=[^\s\d(\[])", line.strip()))
    names = next((names for names in groupings if len(names) == width), [line])
    return " ".join(f'"{name}"' for name in names)


def _join_wrapped_names(lines: list[str]) -> None:
    """Mend a quoted name that holds a line break, leaving a blank line so that line numbers stay true."""
    for index in range(min(len(lines), MAX_PREAMBLE) - 1):
        if lines[index].count('"') % 2 and '"' in lines[index + 1]:
            joined = f"{lines[index]} {lines[index + 1]}"
            if len(joined) <= MAX_LINE:
                lines[index : index + 2] = "", joined


def _sample(lines: list[str]) -> list[str]:
    """Lines from the later part of the file, where data outnumbers any preamble or footer."""
    filled = [line for line in lines if line and not line.isspace()]
    later = filled[len(filled) // 3 :]
    spread = later[:: max(1, len(later) // 40)]
    return [line for line in spread if re.search(r"\d", line)]


def _is_value(cell: str) -> bool:
    """As strict as it must be to tell delimiters apart: "5 100" is two numbers."""
    return (SPACE not in cell.replace(" %", "") and numbers.is_number(cell)) or bool(stamps.fields(cell))


def _delimiter(sample: list[str], lines: list[str], decimal: str | None) -> str:
    """The character between cells. Commas and spaces also occur within cells, so they come last."""

    def tally(delimiter: str) -> tuple[int, int]:
        """Lines that hold nothing but values, and lines with several cells and a value."""
        rows = [split(line, delimiter)[: MAX_COLUMNS + 1] for line in sample]
        marks = [[_is_value(cell) for cell in row if not numbers.is_missing(cell)] for row in rows]
        several = [any(mark) and len(row) > 1 for mark, row in zip(marks, rows, strict=True)]
        return sum(ok and all(mark) for ok, mark in zip(several, marks, strict=True)), sum(several)

    rare = {mark: tally(mark) for mark in "\t;|" if any(mark in line for line in sample)}
    commas, spaces = tally(","), tally(SPACE)
    if rare and max(rare.values())[1] > len(sample) / 3:
        best = max(rare, key=rare.__getitem__)
        if best != "\t" or rare[best][0] >= max(commas[0], spaces[0]):
            return best
    if spaces[0] > commas[0] or spaces[1] > commas[1] or not commas[1]:
        return SPACE
    if sum(bool(re.fullmatch(r"\s*-?\d+(,\d+)?\s*", line)) for line in sample) > 0.8 * len(sample):
        return _one_column_or_two(sample, lines, decimal)
    return ","


def _one_column_or_two(sample: list[str], lines: list[str], decimal: str | None) -> str:
    """Lines such as "22,5" are one number or two. The header, or a first column that counts, tells which."""
    if decimal:
        return ";" if decimal == "," else ","
    pairs = [line.strip().split(",") for line in sample if re.fullmatch(r"\s*-?\d+,\d+\s*", line)]
    above = [line for line in lines[:MAX_PREAMBLE] if re.search(r"[^\W\d]", line)]
    if above and above[-1].count(",") == 1:
        return ","
    if any(re.match(r"0\d", second) for _, second in pairs):
        return ";"
    if max(Counter(first for first, _ in pairs).values(), default=1) == 1:
        return ","
    if above:
        return ";"
    raise InputError(
        f"A line such as “{','.join(pairs[0])[:40]}” is ambiguous: "
        "it can be one number with a decimal comma, "
        "or two columns. Choose the decimal mark."
    )
