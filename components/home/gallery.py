"""The worked examples."""

from html import escape

from core.examples import EXAMPLES, Example
from core.study import Study

from ..bindings import LESSON
from ..blocks import Block, Html
from ..views import href, panel
from .guide import PAGES


def _card(example: Example) -> str:
    route = " › ".join(dict.fromkeys(PAGES[stop.page] for stop in example.stops))
    address = f"{href(example.stops[0].page)}#{LESSON}{example.key}"
    return (
        f'<li><a href="{escape(address)}">{escape(example.question)}</a>'
        f"<p>{escape(example.subject)}</p><p>{route}</p></li>"
    )


@panel("examples", reads=())
def examples(study: Study) -> list[Block]:
    return [Html(f'<ul class="examples">{"".join(map(_card, EXAMPLES.values()))}</ul>')]
