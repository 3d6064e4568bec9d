"""Controls bound to the study, and the containers that arrange them and the views."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from .bindings import Binding, to_json
from .views import View

Options = Mapping[Any, str]  # value (any JSON) -> label


def slider(
    binding: Binding,
    label: str,
    low: float,
    high: float,
    *,
    log: bool = False,
    step: float | None = None,
    help: str = "",
) -> Any:
    """A slider with a field beside it, in which a value beyond its ends can be typed."""
    kind, scale = slider_scale(binding.value, low, high, log, step)
    track = dmc.Slider(
        id=_id(binding, kind),
        **scale,
        precision=max(0, 2 - math.floor(math.log10(scale["step"]))),
        updatemode="drag",
        label=None,
        thumbLabel=label,
        size="sm",
        thumbSize=16,
    )
    typed = dmc.TextInput(
        id=_id(binding, "number"), value=field_text(binding.value), label=label, size="xs", className="beside"
    )
    return html.Div([typed, track, *([hint(help)] if help else [])], className="slider")


def slider_scale(
    value: float | None, low: float, high: float, log: bool, step: float | None = None
) -> tuple[str, dict[str, float]]:
    """The kind of a slider's edits, and its own value, ends and step.

    On a logarithmic one these are in decades, and both ends may be negative.
    """
    value, kind = low if value is None else value, "value"
    if log:
        kind = "log" if high > 0 else "-log"
        low, high = sorted(math.log10(abs(end)) for end in (low, high))
        value = math.log10(abs(value)) if value else low
    step = step or 10.0 ** math.floor(math.log10((high - low or 1) / 50))
    return kind, {
        "value": float(min(max(value, low), high)),
        "min": float(low),
        "max": float(high),
        "step": step,
    }


def number(
    binding: Binding,
    label: str,
    *,
    optional: bool = False,
    digits: int = 6,
    help: str = "",
    hide_label: bool = False,
    **props: Any,
) -> Any:
    """A number as people type it: 16.7, 16,7 or 1e-3. If `optional`, an empty field is None."""
    kind = "optional" if optional else "number"
    return dmc.TextInput(
        id=_id(binding, kind),
        value=field_text(binding.value, digits),
        **_labelled(label, help, hide_label) | props,
    )


def text(binding: Binding, label: str, *, help: str = "", hide_label: bool = False, **props: Any) -> Any:
    return dmc.TextInput(
        id=_id(binding, "text"), value=binding.value or "", **_labelled(label, help, hide_label) | props
    )


def textarea(binding: Binding, label: str, *, code: bool = False, help: str = "", **props: Any) -> Any:
    looks = {"autosize": True, "minRows": 3, "maxRows": 14, "spellCheck": not code}
    return dmc.Textarea(
        id=_id(binding, "text"),
        value=binding.value or "",
        className="source" if code else "",
        **_labelled(label, help) | looks | props,
    )


def select(
    binding: Binding,
    label: str,
    options: Options,
    *,
    help: str = "",
    hide_label: bool = False,
    groups: Mapping[str, Sequence[Any]] | None = None,
    **props: Any,
) -> Any:
    """`groups` lists the values under headings."""
    data, chosen = _data(options), to_json(binding.value)
    grouped = [
        {"group": name, "items": _data({value: options[value] for value in values})}
        for name, values in (groups or {}).items()
    ]
    return dmc.Select(
        id=_id(binding, "json"),
        value=chosen if any(item["value"] == chosen for item in data) else None,
        data=grouped or data,
        allowDeselect=False,
        **{"maxDropdownHeight": 420} | _labelled(label, help, hide_label) | props,
    )


def segmented(binding: Binding, label: str, options: Options, *, help: str = "") -> Any:
    choice = dmc.SegmentedControl(
        id=_id(binding, "json"),
        value=to_json(binding.value),
        data=_data(options),
        fullWidth=True,
        size="xs",
        **{"aria-label": label},
    )
    return html.Div([html.Div(label, className="label"), choice, *([hint(help)] if help else [])])


def checklist(binding: Binding, label: str, options: Options, *, help: str = "") -> Any:
    boxes = dmc.Group([dmc.Checkbox(size="xs", **item) for item in _data(options)], gap="xs", mt=4)
    chosen = [to_json(value) for value in binding.value or ()]
    return dmc.CheckboxGroup(boxes, id=_id(binding, "list"), value=chosen, **_labelled(label, help))


def switch(binding: Binding, label: str, *, help: str = "") -> Any:
    return dmc.Switch(id={"switch": binding.target}, checked=bool(binding.value), **_labelled(label, help))


def button(label: str, binding: Binding, *, primary: bool = False) -> Any:
    return _button(label, primary, {"data-edit": binding.edit()})


def upload(label: str, binding: Binding, *, primary: bool = True) -> Any:
    """A button that also takes a dropped file. The binding is sent an `Attachment`."""
    return _button(label, primary, {"data-upload": binding.target})


def paste(label: str, binding: Binding, *, help: str = "") -> Any:
    """A box for cells pasted from a spreadsheet. The binding is sent them as an `Attachment`."""
    box = html.Textarea(rows=2, placeholder="Paste here", **{"data-paste": binding.target})
    return html.Label(
        [html.Div(label, className="label"), box, *([hint(help)] if help else [])], className="paste"
    )


def hint(text: str) -> Any:
    return html.P(text, className="hint")


def group(title: str, children: Sequence[Any]) -> Any:
    return html.Fieldset([html.Legend(title), *place(children)], className="group")


def row(*children: Any) -> Any:
    """Controls side by side."""
    return html.Div(place(children), className="row")


def columns(*children: Any) -> Any:
    """Views side by side, where the screen is wide enough. A list is one column."""
    return html.Div([html.Div(place(child)) for child in children], className="columns")


def folded(title: str, children: Sequence[Any], *, open: bool = False) -> Any:
    return html.Details([html.Summary(title), html.Div(place(children))], className="fold", open=open)


def tabs(pages: Mapping[str, Sequence[Any]]) -> Any:
    """Only the views of the open tab are computed."""
    strip = dmc.TabsList([dmc.TabsTab(label, value=f"tab{k}") for k, label in enumerate(pages)])
    panels = [dmc.TabsPanel(place(children), value=f"tab{k}") for k, children in enumerate(pages.values())]
    return dmc.Tabs([strip, *panels], value="tab0", className="tabs")


def place(children: Any) -> list[Any]:
    """A list of components, in which each view is replaced by its slot."""
    listed = children if isinstance(children, list | tuple) else [children]
    return [child.slot() if isinstance(child, View) else child for child in listed if child is not None]


def _id(binding: Binding, kind: str) -> dict[str, str]:
    """`kind` says how the server reads the control's value (`components.server.sync.message`)."""
    return {"target": binding.target, "kind": kind}


def _labelled(label: str, help: str, hidden: bool = False) -> dict[str, Any]:
    named = {"aria-label": label} if hidden else {"label": label}
    return named | {"size": "xs"} | ({"description": help} if help else {})


def _data(options: Options) -> list[dict[str, str]]:
    return [{"value": to_json(value), "label": label} for value, label in options.items()]


def field_text(value: float | None, digits: int = 6) -> str:
    return "" if value is None else f"{float(f'{value:.{digits}g}'):.6g}"


def _button(label: str, primary: bool, data: dict[str, str]) -> Any:
    return html.Button(label, type="button", className="button primary" if primary else "button", **data)
