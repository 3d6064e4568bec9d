"""No two entries of a legend differ by colour alone."""

import itertools

import pytest

from components.figures import Figure, colors
from components.views import VIEWS, Plot
from core import InputError
from core.examples import EXAMPLES
from core.study import Plant, Study, completed
from pages import all_pages

FOUR = (
    "["
    + "; ".join(", ".join(f"{3 if i == j else 0.3}/({i + j + 1}*s+1)" for j in range(4)) for i in range(4))
    + "]"
)


def in_grey(trace):
    line, marker = trace.get("line", {}), trace.get("marker", {})
    return trace["xaxis"], trace["mode"], line.get("dash"), marker.get("symbol"), line.get("width", 2) > 2.5


def drawn(count, **looks):
    figure = Figure(2)
    for k, row in itertools.product(range(count), range(2)):
        figure.line([0, 1], [k, k], f"Curve {k}", (row, 0), color=colors.series(k), **looks)
    return figure


def test_curves_get_dashes_and_then_marks_and_look_the_same_in_every_subplot():
    figure = drawn(12)
    traces = figure.to_dict()["data"]
    assert len({in_grey(trace) for trace in traces}) == 24
    assert [trace["line"]["dash"] for trace in traces[:6:2]] == ["solid", "dash", "dashdot"]
    assert [in_grey(trace)[1:] for trace in traces[::2]] == [in_grey(trace)[1:] for trace in traces[1::2]]
    assert figure.to_dict()["data"] == traces


def test_a_dash_that_was_asked_for_keeps_its_meaning():
    traces = drawn(3, dash="dot").to_dict()["data"]
    assert {trace["line"]["dash"] for trace in traces} == {"dot"}
    assert [trace.get("marker", {}).get("symbol") for trace in traces[::2]] == [None, "circle", "square"]


def test_what_already_differs_is_left_alone():
    figure = Figure(2)
    figure.line([0, 1], [0, 1], "Measured", color=colors.MEASURED, width=4)
    figure.line([0, 1], [0, 1], "Model", color=colors.MODEL)
    figure.line([0, 1], [0, 1], "Input", (1, 0), color=colors.input(0))
    assert {(t["mode"], t["line"]["dash"]) for t in figure.to_dict()["data"]} == {("lines", "solid")}


def test_points_get_symbols():
    figure = Figure()
    for k in range(3):
        figure.points([0, 1], [k, k], f"Output {k}", color=colors.output(k))
    assert len({trace["marker"]["symbol"] for trace in figure.to_dict()["data"]}) == 3


@pytest.mark.parametrize("size", [2, 4])
@pytest.mark.slow
def test_the_plots_of_the_pages_read_in_grey(size):
    assert all_pages()
    plots = [view for view in VIEWS.values() if isinstance(view, Plot) and not view.on_request]
    study, legends = EXAMPLES["thermo-electric"].study(), 0
    if size == 4:  # outputs then share a subplot
        study = completed(Study(plant=Plant(text=FOUR)).changed({"control.method": "simc"}))
        plots = [VIEWS[name] for name in ("closed-loop", "rga", "rga-number", "singular-values")]
    for view in plots:
        try:
            figure = view(study)
        except InputError:
            continue
        traces = figure.to_dict()["data"] if figure else []
        listed = {trace["name"] for trace in traces if trace.get("showlegend")}
        legends += len(listed) > 1
        for a, b in itertools.combinations([t for t in traces if t.get("name") in listed], 2):
            widths = sorted(trace.get("line", {}).get("width", 2) for trace in (a, b))
            differ = in_grey(a)[:4] != in_grey(b)[:4] or widths[1] >= 1.5 * widths[0]
            assert differ or a["name"] == b["name"], (view.name, a["name"], b["name"])
    assert legends >= 4
