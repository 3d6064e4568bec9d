"""The controls of a typed model."""

from typing import Any

from dash import html

from core import InputError
from core.models import named_numbers
from core.study.identification import NumberLimits, TypedForm

from .. import widgets
from . import actions


def editor(typed: TypedForm) -> Any:
    help = "Each named number is fitted, from the value given here."
    return widgets.textarea(actions.set_typed_text.bind(typed.text), "Model to fit", code=True, help=help)


def limits(typed: TypedForm) -> list[Any]:
    """A row for each named number: whether it is fixed, and its bounds."""
    try:
        names = named_numbers(typed.text)
    except InputError:
        return []
    known = {entry.name: entry for entry in typed.limits}
    cells = [html.Span(word, className="head") for word in ("Fixed", "Lowest", "Highest")]
    for name in names:
        entry = known.get(name) or NumberLimits(name="")
        cells.append(widgets.switch(actions.limit_number.bind(entry.fixed, name=name, limit="fixed"), name))
        for limit, word in (("low", "Lowest"), ("high", "Highest")):
            binding = actions.limit_number.bind(entry.at(limit), name=name, limit=limit)
            cells.append(
                widgets.number(binding, f"{word} {name}", optional=True, hide_label=True, placeholder="Any")
            )
    return [html.Div(cells, className="number-limits")]
