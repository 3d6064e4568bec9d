"""Results other than plots, as plain data that renders to HTML. All text is escaped, except in `Html`."""

import math as maths
import numbers
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from html import escape
from typing import Any, Literal

from core.study import Study

from .bindings import Binding, href
from .glossary import explained

Tone = Literal["good", "warn", "bad", "info"]
Typesetter = Callable[[str, bool], str]  # (LaTeX, whether it stands on its own line) -> markup


@dataclass(frozen=True)
class Verdict:
    """One plain sentence. Its tone shows as a colour and as a sign."""

    text: str
    tone: Tone = "info"


@dataclass(frozen=True)
class Table:
    """A cell is text, a number, None or a block."""

    header: Sequence[Any]
    rows: Sequence[Sequence[Any]]
    caption: str = ""


@dataclass(frozen=True)
class Formula:
    latex: str


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Button:
    label: str
    binding: Binding
    primary: bool = False


@dataclass(frozen=True)
class Link:
    """To a page of the dashboard, with this study or, without one, the current one."""

    label: str
    path: str
    study: Study | None = None


@dataclass(frozen=True)
class Folded:
    title: str
    blocks: Sequence["Block"]


@dataclass(frozen=True)
class Html:
    """Markup that is inserted as it is. Whoever builds it escapes what users typed."""

    markup: str


class Explanation:
    """Folded prose and its equations. $...$ in the prose is typeset, so it never holds users' text."""

    def __init__(self, prose: str, *equations: str) -> None:
        self.prose, self.equations = prose, equations


Block = Verdict | Table | Formula | Text | Heading | Code | Button | Link | Folded | Html | Explanation


def format_number(value: Any, digits: int = 4) -> str:
    if isinstance(value, numbers.Integral):
        return str(value).replace("-", "−")
    if isinstance(value, complex):
        sign = "−" if value.imag < 0 else "+"
        imaginary = f" {sign} {format_number(abs(value.imag), digits)}j" if value.imag else ""
        return format_number(value.real, digits) + imaginary
    if maths.isnan(value):
        return "–"
    text = f"{float(f'{value:.{digits}g}') + 0.0:.{max(digits, 6)}g}".replace("inf", "∞")
    return re.sub(r"e\+?(-?)0*", r"e\1", text).replace("-", "−")


def to_html(blocks: Sequence[Block], math: Typesetter | None = None, interactive: bool = True) -> str:
    """Markup for the page or, when not `interactive`, for a document: without buttons and links."""
    return _Renderer(math or _for_the_browser, interactive).all(blocks)


def _for_the_browser(latex: str, display: bool) -> str:
    return f'<span class="math"{" data-display" if display else ""}>{escape(latex)}</span>'


@dataclass(frozen=True)
class _Renderer:
    math: Typesetter
    interactive: bool
    known: set[str] = field(default_factory=set)  # the abbreviations that have been explained

    def words(self, text: str) -> str:
        return explained(text, self.known, self.interactive)

    def all(self, blocks: Sequence[Block]) -> str:
        return "".join(map(self.one, blocks))

    def one(self, block: Block) -> str:
        match block:
            case Verdict(text, tone):
                return f'<p class="verdict {escape(tone)}">{self.words(text)}</p>'
            case Table():
                return self.table(block)
            case Formula(latex):
                return f'<div class="formula" tabindex="0">{self.math(latex, True)}</div>'
            case Text(text):
                return f'<p class="text">{self.words(text)}</p>'
            case Heading(text):
                return f"<h2>{escape(text)}</h2>"
            case Code(text):
                copy = '<button type="button" class="tool" data-do="copy">Copy</button>' * self.interactive
                return f'<div class="code">{copy}<pre tabindex="0">{escape(text)}</pre></div>'
            case Button() | Link() if not self.interactive:
                return ""
            case Button(label, binding, primary):
                kind, edit = "button primary" if primary else "button", escape(binding.edit())
                return f'<button type="button" class="{kind}" data-edit="{edit}">{escape(label)}</button>'
            case Link(label, path, study):
                keep = "" if study else " data-keep"
                return f'<a class="link" href="{escape(href(path, study))}"{keep}>{escape(label)}</a>'
            case Folded(title, blocks):
                return _details("fold", title, self.all(blocks))
            case Html(markup):
                return markup
            case Explanation():
                prose = "".join(f"<p>{self.prose(part)}</p>" for part in block.prose.split("\n\n"))
                equations = self.all([Formula(latex) for latex in block.equations])
                return _details("explanation", "Explain", prose + equations)
        raise TypeError(f"A {type(block).__name__} is not a block.")

    def prose(self, text: str) -> str:
        parts = text.split("$")
        return "".join(self.math(part, False) if k % 2 else self.words(part) for k, part in enumerate(parts))

    def table(self, table: Table) -> str:
        numeric = {k for row in table.rows for k, cell in enumerate(row) if isinstance(cell, numbers.Number)}

        def line(cells: Sequence[Any], tag: str) -> str:
            marked = (
                f"<{tag}{' class=number' * (k in numeric)}>{self.cell(cell)}</{tag}>"
                if cell != ""
                else "<td></td>"
                for k, cell in enumerate(cells)
            )
            return f"<tr>{''.join(marked)}</tr>"

        caption = f"<caption>{self.words(table.caption)}</caption>" if table.caption else ""
        head, body = line(table.header, "th"), "".join(line(row, "td") for row in table.rows)
        return f'<div class="table" tabindex="0"><table>{caption}<thead>{head}</thead>{body}</table></div>'

    def cell(self, cell: Any) -> str:
        if cell is None:
            return "–"
        if isinstance(cell, str):
            return self.words(cell)
        if isinstance(cell, bool):
            return "yes" if cell else "no"
        if isinstance(cell, Formula):
            return self.math(rf"\displaystyle {cell.latex}", False)
        return format_number(cell) if isinstance(cell, numbers.Number) else self.one(cell)


def _details(kind: str, title: str, markup: str) -> str:
    return f'<details class="{kind}"><summary>{escape(title)}</summary><div>{markup}</div></details>'
