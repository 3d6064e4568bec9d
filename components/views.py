"""Views: named, pure functions of the study, which the browser asks for whenever what they read changes."""

import functools
from collections import Counter
from collections.abc import Callable, Sequence
from html import escape
from typing import Any, Generic, TypeVar

import orjson
from dash import html

from core.study import Study

from .bindings import Binding, Download, Goto, action, assign, field, href
from .blocks import Block, Explanation, to_html
from .figures import Figure
from .server import cache, files

__all__ = [
    "VIEWS",
    "Binding",
    "Controls",
    "Download",
    "Facts",
    "Goto",
    "Panel",
    "Plot",
    "View",
    "action",
    "assign",
    "controls",
    "facts",
    "field",
    "href",
    "panel",
    "plot",
]

R = TypeVar("R")
EVERYTHING = ("*", "-title", "-notes", "-guide", "-exporting", "-embedding")
VIEWS: dict[str, "View[Any]"] = {}


class View(Generic[R]):
    """`reads` lists what the function may see (`Section.only`), and so what its cache key is made of.

    A view `on_request` takes many seconds: it stands in a tab of its own, and the report leaves it out.
    """

    kind = ""

    def __init__(
        self,
        function: Callable[[Study], R],
        name: str,
        title: str = "",
        reads: Sequence[str] = EVERYTHING,
        explanation: Explanation | None = None,
        on_request: bool = False,
    ) -> None:
        if name in VIEWS:
            raise ValueError(f"There are two views called {name!r}.")
        self.function, self.name, self.title, self.explanation = function, name, title, explanation
        self.on_request = on_request
        self.reads = (*EVERYTHING, *reads) if all(path.startswith("-") for path in reads) and reads else reads
        functools.update_wrapper(self, function)
        VIEWS[name] = self

    def __call__(self, study: Study) -> R:
        return self.function(study.only(self.reads))

    def key(self, study: Study) -> str:
        seen = study.only(self.reads)
        return cache.key_of(self.name, seen, [files.is_held(a) for a in seen.attachments()])

    def content(self, study: Study) -> bytes:
        """What the browser draws, as JSON."""
        return orjson.dumps(self._plain(self(study)), option=orjson.OPT_SERIALIZE_NUMPY)

    def slot(self) -> Any:
        """The place of this view in a page's layout."""
        return html.Div(className=f"view {self.kind}", id=f"view-{self.name}", **self._attributes())

    def markup(self) -> str:
        """The same place, in a page without Dash."""
        attributes = "".join(f' {name}="{escape(value)}"' for name, value in self._attributes().items())
        return f'<div class="view {self.kind}" id="view-{self.name}"{attributes}></div>'

    def _plain(self, result: R) -> Any:
        raise NotImplementedError

    def _attributes(self) -> dict[str, str]:
        return {"data-view": self.name, "data-kind": self.kind}

    def _card(self, body: str, tools: str = "") -> str:
        """The fixed markup around the content. It is no Dash component, so React never has to diff it."""
        head = f"<header><h2>{escape(self.title)}</h2>{tools}</header>" if self.title else ""
        explanation = to_html([self.explanation] if self.explanation else [])
        problem = '<p class="problem" role="status"></p>'
        return f'<div class="{"card" if self.title else "bare"}">{head}{problem}{body}{explanation}</div>'


class Plot(View[Figure | None]):
    kind = "plot"
    on_select: Binding | None = None
    on_click: Binding | None = None

    def _plain(self, result: Figure | None) -> Any:
        return None if result is None else result.to_dict(themed=False)

    def _attributes(self) -> dict[str, str]:
        title = escape(self.title)
        tools = "".join(
            f'<button type="button" class="tool" data-do="{text.lower()}" title="{hint}" '
            f'aria-label="{text}: {title}">{text}</button>'
            for text, hint in [
                ("More", "A figure of a set size, or an HTML file"),
                ("SVG", "Download as a vector image"),
                ("PNG", "Download as a bitmap"),
                ("CSV", "Download the numbers"),
                ("Embed", "Put this plot in a web page, or save it as one"),
            ]
        )
        body = f'<figure tabindex="0" aria-label="{title}"><div class="content"></div></figure>'
        card = {"data-card": self._card(body, f'<div class="tools">{tools}</div>')}
        edits = {"data-select": self.on_select, "data-click": self.on_click}
        return super()._attributes() | card | {name: bound.edit() for name, bound in edits.items() if bound}


class Panel(View[Sequence[Block]]):
    kind = "panel"

    def _plain(self, result: Sequence[Block]) -> Any:
        return to_html(result or []) or None

    def _attributes(self) -> dict[str, str]:
        return super()._attributes() | {"data-card": self._card('<div class="content"></div>')}


class Facts(View[dict[str, Any]]):
    """Plain data, which its element is sent as the event "facts" before anything is drawn."""

    kind = "facts"

    def _plain(self, result: dict[str, Any]) -> Any:
        return result


class Controls(View[Sequence[Any]]):
    kind = "controls"

    def _plain(self, result: Sequence[Any]) -> Any:
        return self._tree(list(result), self.name, Counter())

    def _tree(self, node: Any, place: str, seen: Counter[str]) -> Any:
        """Dash's JSON for components. Each gets its own id, so that the browser can patch it in place."""
        if isinstance(node, list | tuple):
            return [self._tree(item, f"{place}-{k}", seen) for k, item in enumerate(node)]
        if isinstance(node, View):
            raise TypeError(f"The view {node.name!r} belongs in the page's layout, not in {self.name!r}.")
        if not hasattr(node, "to_plotly_json"):
            return node
        plain = node.to_plotly_json()
        props = plain["props"]
        if hasattr(props.get("children"), "to_plotly_json"):
            props["children"] = [props["children"]]
        props = {name: self._tree(value, f"{place}-{name[0]}", seen) for name, value in props.items()}
        identity = props.setdefault("id", place)
        if isinstance(identity, dict):  # a bound control; several may share a binding
            seen[repr(identity)] += 1
            props["id"] = identity | {"view": f"{self.name}:{seen[repr(identity)]}"}
        return plain | {"props": props}


def plot(
    name: str,
    title: str,
    *,
    reads: Sequence[str] = EVERYTHING,
    explanation: Explanation | None = None,
    on_select: Binding | None = None,
    on_click: Binding | None = None,
    on_request: bool = False,
) -> Callable[[Callable[[Study], Figure | None]], Plot]:
    """A figure in a card with downloads; None hides it.

    `on_select` is sent the x range that is dragged, and `on_click` the `customdata` of a point that has some.
    """

    def register(function: Callable[[Study], Figure | None]) -> Plot:
        view = Plot(function, name, title, reads, explanation, on_request)
        view.on_select, view.on_click = on_select, on_click
        return view

    return register


def panel(
    name: str,
    title: str = "",
    *,
    reads: Sequence[str] = EVERYTHING,
    explanation: Explanation | None = None,
    on_request: bool = False,
) -> Callable[[Callable[[Study], Sequence[Block]]], Panel]:
    """Verdicts, tables and formulas; with a title, in a card. No blocks hides it."""
    return lambda function: Panel(function, name, title, reads, explanation, on_request)


def controls(
    name: str, *, reads: Sequence[str] = EVERYTHING
) -> Callable[[Callable[[Study], Sequence[Any]]], Controls]:
    """Widgets, which may depend on the study."""
    return lambda function: Controls(function, name, "", reads)


def facts(name: str, *, reads: Sequence[str]) -> Callable[[Callable[[Study], dict[str, Any]]], Facts]:
    """For a script of the page's own."""
    return lambda function: Facts(function, name, "", reads)
