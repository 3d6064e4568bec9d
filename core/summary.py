"""How a result prints, and how it typesets itself in a notebook."""

import dataclasses
import html
import textwrap
from collections.abc import Iterable
from typing import Any

import numpy as np

DIGITS = 4
MOST_LISTED = 12  # values of an array or a list; a longer one is described by its size
MOST_TEXT = 600  # characters of a model's formula; a longer one would bury the other rows


class Summarized:
    """Mix into a result class: it prints as a headline over a table, and as HTML in a notebook.

    By default the rows are the fields of the dataclass. Override `_headline` and `_rows` to choose. A value
    may be a number, text, an array, a model, another result, or a sequence of those. Text is always escaped.
    """

    def __init_subclass__(cls) -> None:
        if "__repr__" not in vars(cls):  # @dataclass replaces an inherited one
            cls.__repr__ = Summarized.__repr__  # type: ignore[method-assign]

    def _headline(self) -> str:
        return type(self).__name__

    def _rows(self) -> Iterable[tuple[str, object]]:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        return [(field.name, getattr(self, field.name)) for field in fields if field.repr]

    def __repr__(self) -> str:
        rows = list(self._rows())
        width = max((len(name) for name, _ in rows), default=0)
        lines = [
            f"  {name:{width}}  {textwrap.indent(_text(value), ' ' * (width + 4)).lstrip()}"
            for name, value in rows
        ]
        return "\n".join([self._headline(), *lines])

    def _repr_html_(self) -> str:
        cell = 'style="text-align:left;vertical-align:top"'
        rows = "".join(
            f"<tr><th {cell}>{_escaped(name)}</th><td {cell}>{_html(value)}</td></tr>"
            for name, value in self._rows()
        )
        return f"<p><b>{_escaped(self._headline())}</b></p>" + (f"<table>{rows}</table>" if rows else "")


def _text(value: Any) -> str:
    if isinstance(value, float | complex | np.inexact):
        return f"{value:.{DIGITS}g}"
    if isinstance(value, np.ndarray):
        if value.size > MOST_LISTED:
            return f"array of shape {value.shape}"
        return _text(value.tolist())
    if isinstance(value, tuple | list):
        if value and any(isinstance(item, str | Summarized) for item in value):
            return "\n".join(map(_text, value))
        return f"[{', '.join(map(_text, value))}]" if len(value) <= MOST_LISTED else f"{len(value)} values"
    if _is_model(value):
        return str(value.text(DIGITS)) if _is_short(value) else "a long model; see its .text()"
    return str(value)


def _is_model(value: object) -> bool:
    return hasattr(value, "_repr_latex_") and hasattr(value, "text")


def _is_short(model: Any) -> bool:
    return model._repr_latex_() is not None and len(model.text(DIGITS)) <= MOST_TEXT


def _html(value: Any) -> str:
    if isinstance(value, Summarized):
        return value._repr_html_()
    if _is_model(value) and _is_short(value):
        return html.escape(value._repr_latex_())
    return _escaped(_text(value))


def _escaped(text: str) -> str:
    """Text that stays text: the classes keep a notebook from reading $...$ in it as a formula."""
    return f'<span class="tex2jax_ignore mathjax_ignore">{html.escape(text)}</span>'.replace("\n", "<br>")
