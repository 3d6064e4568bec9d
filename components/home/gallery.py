"""The lessons, from first steps to research, and the glossary."""

from html import escape

from core.examples import COURSE, Example
from core.study import Study

from ..blocks import Block, Heading, Html, Table
from ..glossary import TERMS, explained
from ..views import href, panel
from .guide import lesson_address

PICTURE = (280, 96)  # pixels across and down


def _card(example: Example, known: set[str]) -> str:
    picture = escape(href(f"/assets/lessons/{example.key}.svg"))
    return (
        f'<li><img src="{picture}" alt="" width="{PICTURE[0]}" height="{PICTURE[1]}" loading="lazy">'
        f'<a href="{escape(lesson_address(example.key))}">{escape(example.question)}</a>'
        f"<p>{explained(example.subject, known)}</p></li>"
    )


@panel("examples", reads=())
def examples(study: Study) -> list[Block]:
    blocks: list[Block] = []
    known: set[str] = set()
    for part, lessons in COURSE.items():
        cards = "".join(_card(example, known) for example in lessons)
        blocks += [Heading(part), Html(f'<ul class="examples">{cards}</ul>')]
    return blocks


@panel("glossary", reads=())
def glossary(study: Study) -> list[Block]:
    return [Table(["Term", "Meaning"], [[Html(escape(text)) for text in row] for row in TERMS.items()])]
