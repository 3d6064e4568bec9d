"""The controls of the model page, and what they do to the plant."""

from typing import Annotated, Any, Literal

from dash import html
from pydantic import Field

from core import InputError
from core.input_bounds import MAX_SIZE
from core.models import PARAMETERS, ProcessModel, named_numbers, parse
from core.models.catalogue import CATALOGUE
from core.models.syntax import read
from core.study import Plant, Study, adopt
from core.study.cells import LAG, cells, element_name, joined, lag_of, lag_text, with_parameter
from core.study.plant import Signal
from core.study.study import CATALOGUE_TITLES, EDITED, edited

from .. import widgets
from ..views import action, controls, field

Size = Annotated[int, Field(ge=1, le=MAX_SIZE)]
Parameter = Literal["gain", "time_constant", "order", "dead_time"]

MAX_NAME, MAX_UNIT = 80, 24  # characters that a plant keeps
_SYMBOLS = {name: PARAMETERS[name].symbol for name in LAG.parameters}


@action
def choose(study: Study, value: str) -> Study:
    if value not in CATALOGUE:
        raise InputError("There is no such plant in the catalogue.")
    return adopt(study, Plant.of(CATALOGUE[value]))


@action
def set_text(study: Study, value: str) -> Study:
    """At the same size the design stays, so that one can see what a change of the plant does to it."""
    plant = edited(study.plant, value)
    if plant.shape == study.plant.shape:
        return study.changed({"plant": _labelled(plant, study.plant.text)})
    if plant.name.removesuffix(EDITED) in CATALOGUE_TITLES:  # the catalogue's names describe another process
        plant = Plant(text=value, time_unit=plant.time_unit)
    return adopt(study, _labelled(plant, study.plant.text))


def _labelled(plant: Plant, before: str) -> Plant:
    """With the names and the time unit that its text brings. Those it had before may have been edited."""
    new = read(plant.text)
    old = read(before) if new.inputs or new.outputs or new.time_unit else new
    changes: dict[str, Any] = {}
    for side in ("inputs", "outputs"):
        if (names := getattr(new, side)) and names != getattr(old, side):
            changes[side] = tuple(
                signal if signal.name == name else Signal(name=name[:MAX_NAME])
                for name, signal in zip(names, getattr(plant, side), strict=True)
            )
    if new.time_unit and new.time_unit != old.time_unit:
        changes["time_unit"] = new.time_unit[:MAX_UNIT]
    return plant.changed(changes) if changes else plant


@action
def set_cell(study: Study, value: str, row: int, column: int) -> Study:
    grid, model = _grid_with(study, row, column), parse(value)
    if model.shape != (1, 1):
        raise InputError("Write one element here. To type the whole matrix, choose Text.")
    grid[row][column] = model.text() if set(value) & set("[],;=\n#%") else value
    return set_text(study, joined(grid))


@action
def set_number(study: Study, value: float, row: int, column: int, name: Parameter) -> Study:
    return set_text(study, joined(with_parameter(study.plant, row, column, name, value)))


@action
def set_size(study: Study, value: Size, axis: Literal["outputs", "inputs"]) -> Study:
    """New elements are a unit lag on the diagonal, and have no gain elsewhere."""
    old, (outputs, inputs) = cells(study.plant), study.plant.shape
    rows, columns = (value, inputs) if axis == "outputs" else (outputs, value)
    grid = [
        [
            old[i][j] if i < outputs and j < inputs else lag_text(ProcessModel(i == j, 1))
            for j in range(columns)
        ]
        for i in range(rows)
    ]
    name = study.plant.name + EDITED * (study.plant.name in CATALOGUE_TITLES)
    return adopt(study, study.plant.changed({"text": joined(grid), "name": name}))


def _grid_with(study: Study, row: int, column: int) -> list[list[str]]:
    if not (0 <= row < study.plant.shape[0] and 0 <= column < study.plant.shape[1]):
        raise InputError("The plant no longer has that element.")
    return cells(study.plant)


@controls("model-editor", reads=("plant", "display.editor"))
def editor(study: Study) -> list[Any]:
    plant = study.plant
    current = next((key for key, entry in CATALOGUE.items() if entry.text == plant.text), None)
    titles = {key: entry.title for key, entry in CATALOGUE.items()}
    if study.display.editor == "grid":
        form = _grid(study)
    else:
        help = "One row an output, as in [2/(5s^0.8+1), 0; exp(-3s)/(s+1), 1/s]. K = 2 makes a slider."
        form = [widgets.textarea(set_text.bind(plant.text), "Model", code=True, help=help, minRows=6)]
    return [
        widgets.select(choose.bind(current), "Catalogue", titles, placeholder="Choose a published plant"),
        widgets.segmented(field(study, "display.editor"), "Edit as", {"grid": "Grid", "text": "Text"}),
        html.Div(form, className="controls"),
    ]


def _grid(study: Study) -> list[Any]:
    table = [html.Span(), *(html.Span(symbol, className="head") for symbol in _SYMBOLS.values())]
    for i, row in enumerate(cells(study.plant)):
        for j, cell in enumerate(row):
            name = element_name(i, j)
            table.append(html.Span(name))
            if (lag := lag_of(cell, study.plant.model[i, j])) is None:
                binding = set_cell.bind(cell, row=i, column=j)
                table.append(widgets.text(binding, name, hide_label=True, className="wide"))
                continue
            for key, symbol in _SYMBOLS.items():
                binding = set_number.bind(getattr(lag, key), row=i, column=j, name=key)
                table.append(widgets.number(binding, f"{symbol} of {name}", digits=4, hide_label=True))
    named = " An edit here writes the text's named numbers out." * bool(named_numbers(study.plant.text))
    legend = widgets.hint(f"Each element is K·exp(−Ls) / (T·s^α + 1).{named}")
    return [html.Div([html.Div(table, className="lag-grid"), legend])]


@controls("model-size", reads=("plant", "display.end_time"))
def size_and_horizon(study: Study) -> list[Any]:
    sizes = {size: str(size) for size in range(1, MAX_SIZE + 1)}
    outputs, inputs = study.plant.shape
    return [
        widgets.row(
            widgets.select(set_size.bind(outputs, axis="outputs"), "Outputs", sizes),
            widgets.select(set_size.bind(inputs, axis="inputs"), "Inputs", sizes),
        ),
        widgets.number(field(study, "display.end_time"), "End time", optional=True, placeholder="automatic"),
    ]


@controls("model-names", reads=("plant",))
def names(study: Study) -> list[Any]:
    signals = [
        widgets.row(
            widgets.text(field(study, f"plant.{side}s.{k}.name"), f"Name of {side} {k + 1}"),
            widgets.text(field(study, f"plant.{side}s.{k}.unit"), f"Unit of {side} {k + 1}"),
        )
        for side, count in zip(("output", "input"), study.plant.shape, strict=True)
        for k in range(count)
    ]
    return [
        widgets.text(field(study, "plant.name"), "Name of the plant"),
        widgets.text(field(study, "plant.time_unit"), "Time unit", help="A label: no number is converted."),
        *signals,
    ]
