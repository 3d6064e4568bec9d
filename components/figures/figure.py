"""A grid of subplots."""

import itertools
from collections.abc import Sequence
from html import escape, unescape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import colors
from .packing import pack, thin, to_csv
from .patterns import distinguished
from .theme import template

At = tuple[int, int]  # (row, column), from the top left
POINTS = 1600  # on the screen, in a trace that spans the whole figure


def plain(text: str) -> str:
    """Text that Plotly will not read as its subset of HTML."""
    return escape(str(text), quote=False)


class Figure:
    """Holds full arrays; `to_dict` thins them for the screen, and `to_csv` writes them all.

    `x` and `log_x` are one value or one per column, `y` and `log_y` one or one per row, and `titles` is
    indexed [row][column]. Traces with the same name share one legend entry.
    """

    def __init__(
        self,
        rows: int = 1,
        columns: int = 1,
        x: str | Sequence[str] = "",
        y: str | Sequence[str] = "",
        titles: Sequence[Sequence[str]] | None = None,
        log_x: bool | Sequence[bool] = False,
        log_y: bool | Sequence[bool] = False,
        height: int | None = None,
        share_x: bool = True,
    ) -> None:
        self.rows, self.columns, self.titles = rows, columns, titles
        self.x, self.y = _each(x, columns), _each(y, rows)
        height = height or max(420, 70 + 200 * min(rows, 2) + 130 * (rows - 2))
        self.data: list[dict[str, Any]] = []
        self._any_dash: set[str] = set()  # names of the curves that asked for no dash in particular
        self.layout: dict[str, Any] = {
            "height": height,
            "margin": {"l": 56, "r": 14, "t": 26 if titles else 10, "b": 44},
            "legend": {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top"},
            "annotations": [],
            "shapes": [],
            "uirevision": repr((self.x, self.y, log_x, log_y)),  # zoom lasts while the axes mean the same
        }
        lower_titles = bool(titles and any(any(row) for row in titles[1:]))
        self._gap = 16 + 20 * lower_titles + 22 * (not share_x)  # in pixels, between two rows
        gap = self._gap / (height - 70)
        for at in itertools.product(range(rows), range(columns)):
            row, column = at
            n, bottom = self._number(at), row == rows - 1
            self.layout[f"xaxis{n}"] = {
                "anchor": f"y{n}",
                "domain": _span(column, columns, 0.13 / max(2, columns) + 0.01),
            }
            self.layout[f"yaxis{n}"] = {"anchor": f"x{n}", "domain": _span(rows - 1 - row, rows, gap)}
            across: dict[str, Any] = {"title": {"text": plain(self.x[column])}} if bottom else {}
            if share_x and not bottom:
                across = {"matches": f"x{self._number((rows - 1, column))}", "showticklabels": False}
            up: dict[str, Any] = {"title": {"text": plain(self.y[row])}} if column == 0 else {}
            for axis, log in ((across, _each(log_x, columns)[column]), (up, _each(log_y, rows)[row])):
                axis.update({"type": "log"} if log else {})
            self.axes(at, x=across, y=up)
            if title := self._title(at):
                where = {"xref": f"x{n} domain", "yref": f"y{n} domain", "x": 0.5, "y": 1}
                self._annotate(title, where | {"yanchor": "bottom"})

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        at: At = (0, 0),
        *,
        color: str | None = None,
        dash: str | None = None,
        width: float = 2,
        steps: bool = False,
        legend: bool = True,
    ) -> None:
        """A curve; with `steps`, each value is held until the next.

        Without a `dash` it is solid, unless only colour would then tell it from another (`patterns`).
        """
        if dash is None:
            self._any_dash.add(plain(name))
        style = {
            "width": width,
            "dash": dash or "solid",
            "shape": "hv" if steps else "linear",
            "simplify": False,
        } | _color(color)
        self._scatter(x, y, name, at, legend, {"mode": "lines", "line": style})

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        name: str = "",
        at: At = (0, 0),
        *,
        color: str | None = None,
        symbol: str = "circle",
        size: float = 8,
        legend: bool = True,
    ) -> None:
        style = {"symbol": symbol, "size": size} | _color(color)
        self._scatter(x, y, name, at, legend, {"mode": "markers", "marker": style})

    def hline(
        self,
        y: float,
        label: str = "",
        at: At = (0, 0),
        *,
        color: str = colors.REFERENCE,
        dash: str = "dot",
        below: bool = False,
    ) -> None:
        """`below` puts the label under a line that may be the top of the plot."""
        where = {"xref": f"x{self._number(at)} domain", "x0": 0, "x1": 1, "y0": float(y), "y1": float(y)}
        text = _label(label, "end", xanchor="right", yanchor="top" if below else "bottom")
        self.shape(where | _guide(color, dash) | text, at)

    def vline(
        self, x: float, label: str = "", at: At = (0, 0), *, color: str = colors.REFERENCE, dash: str = "dot"
    ) -> None:
        where = {"yref": f"y{self._number(at)} domain", "y0": 0, "y1": 1, "x0": float(x), "x1": float(x)}
        self.shape(where | _guide(color, dash) | _label(label, "end", xanchor="left", yanchor="top"), at)

    def band(
        self, x0: float, x1: float, label: str = "", at: At = (0, 0), *, color: str = colors.REFERENCE
    ) -> None:
        """Shade a range of x."""
        where = {"yref": f"y{self._number(at)} domain", "y0": 0, "y1": 1, "x0": float(x0), "x1": float(x1)}
        style = {"type": "rect", "fillcolor": f"{color}26", "line": {"width": 0}, "layer": "below"}
        self.shape(where | style | _label(label, "top center"), at)

    def note(self, x: float, y: float, text: str, at: At = (0, 0)) -> None:
        """Text just above a point, in data units."""
        n = self._number(at)
        where: dict[str, Any] = {"xref": f"x{n}", "yref": f"y{n}", "yanchor": "bottom", "yshift": 4}
        for axis, value in (("x", x), ("y", y)):
            log = self.layout[f"{axis}axis{n}"].get("type") == "log"
            where[axis] = float(np.log10(value) if log else value)
        self._annotate(text, where)

    def heatmap(self, z: ArrayLike, x_names: Sequence[str], y_names: Sequence[str], at: At = (0, 0)) -> None:
        """A matrix with its values written in: blue for positive and orange for negative."""
        scale = [[0, colors.ORANGE], [0.5, "#f3f4f6"], [1, colors.SKY]]
        style = {"colorscale": scale, "zmid": 0, "showscale": False, "xgap": 3, "ygap": 3}
        text = {"texttemplate": "%{z:.3~g}", "textfont": {"size": 15, "color": "#111"}, "hoverinfo": "skip"}
        self.trace({"type": "heatmap", "z": np.asarray(z, float).tolist()} | style | text, at)
        bare = {"showgrid": False, "showline": False, "zeroline": False, "fixedrange": True}
        across, up = (
            bare | {"tickvals": list(range(len(names))), "ticktext": [plain(name) for name in names]}
            for names in (x_names, y_names)
        )
        self.axes(at, x=across, y=up | {"autorange": "reversed"})

    def axes(self, at: At = (0, 0), x: dict[str, Any] | None = None, y: dict[str, Any] | None = None) -> None:
        """Plotly's own axis settings. Pass users' text through `plain`."""
        self.layout[f"xaxis{self._number(at)}"].update(x or {})
        self.layout[f"yaxis{self._number(at)}"].update(y or {})

    def trace(self, trace: dict[str, Any], at: At = (0, 0)) -> None:
        """Plotly's own trace. Pass users' text through `plain`."""
        n = self._number(at)
        self.data.append({"xaxis": f"x{n}", "yaxis": f"y{n}"} | trace)

    def shape(self, shape: dict[str, Any], at: At = (0, 0)) -> None:
        n = self._number(at)
        self.layout["shapes"].append({"xref": f"x{n}", "yref": f"y{n}"} | shape)

    def to_dict(self, themed: bool = True) -> dict[str, Any]:
        """What Plotly draws. Without `themed`, the light template is left for the browser to add."""
        layout = self.layout | ({"template": template()} if themed else {})
        layout.setdefault("showlegend", sum(bool(trace.get("showlegend")) for trace in self.data) > 1)
        if layout["showlegend"] and not self.titles:
            layout["margin"] = layout["margin"] | {"t": max(34, layout["margin"]["t"])}
        layout["meta"] = {"columns": self.columns, "rows": self.rows, "gap": self._gap}  # for other sizes
        for name, axis in self.layout.items():
            if name[1:5] == "axis" and axis.get("type") == "log":
                layout[name] = {
                    "minexponent": 3,
                    "nticks": self._decade_ticks(name[0], name[0] + name[5:]),
                } | axis
        traces = distinguished(self.data, self._any_dash)
        return {"data": [self._packed(trace) for trace in traces], "layout": layout}

    def to_csv(self) -> str:
        """One column a trace, after a column for its x wherever that differs from the one before."""
        table: list[list[Any]] = []
        last_x = None
        for trace in self.data:
            at = divmod(int(trace["xaxis"][1:] or 1) - 1, self.columns)
            if trace.get("type") == "heatmap":
                table += self._matrix(trace)
            elif "x" in trace and "y" in trace:
                if last_x is None or not np.array_equal(last_x, trace["x"]):
                    last_x = trace["x"]
                    table.append([self.x[at[1]] or "x", *np.asarray(last_x).tolist()])
                top = self._title(at) or self._title((0, at[1]))
                parts = dict.fromkeys([self.y[at[0]], top, unescape(trace.get("name", ""))])
                table.append([": ".join(filter(None, parts)) or "y", *np.asarray(trace["y"]).tolist()])
        return to_csv(itertools.zip_longest(*table))

    def _decade_ticks(self, letter: str, axis: str) -> int:
        """Few enough that Plotly labels whole decades only, until a zoom leaves too few of those."""
        drawn = [trace[letter] for trace in self.data if trace[f"{letter}axis"] == axis and letter in trace]
        values = np.concatenate([[], *drawn])
        values = values[np.isfinite(values) & (values > 0)]
        decades = np.log10(values.max()) - np.log10(values.min()) if values.size else 0
        return int(np.clip(np.ceil(1.15 * decades), 3, max(4, 14 // (self.columns if letter == "x" else 2))))

    def _matrix(self, trace: dict[str, Any]) -> list[list[Any]]:
        across, up = (self.layout[f"{a}axis{trace['xaxis'][1:]}"].get("ticktext", []) for a in "xy")
        columns = zip(itertools.chain(across, itertools.repeat("")), np.transpose(trace["z"]), strict=False)
        return [["", *map(unescape, up)], *([unescape(name), *values] for name, values in columns)]

    def _scatter(self, x: Any, y: Any, name: str, at: At, legend: bool, style: dict[str, Any]) -> None:
        x, y, name = np.atleast_1d(np.asarray(x, float)), np.atleast_1d(np.asarray(y, float)), plain(name)
        if x.shape != y.shape or x.ndim != 1:
            raise ValueError(f"A trace needs two vectors of one length, not {x.shape} and {y.shape}.")
        listed = any(trace.get("name") == name and trace.get("showlegend") for trace in self.data)
        entry = {"name": name, "legendgroup": name, "showlegend": bool(name) and legend and not listed}
        self.trace({"type": "scatter", "x": x, "y": y} | entry | style, at)

    def _packed(self, trace: dict[str, Any]) -> dict[str, Any]:
        packed = {
            key: value.tolist() if isinstance(value, np.ndarray) and key not in "xy" else value
            for key, value in trace.items()
        }
        x, y = trace.get("x"), trace.get("y")
        if all(isinstance(v, np.ndarray) and v.dtype.kind == "f" for v in (x, y)):
            per_point = trace.keys() & {"text", "customdata", "hovertext", "error_x", "error_y"}
            kept = slice(None) if per_point else thin(trace["x"], trace["y"], POINTS // min(self.columns, 4))
            return packed | {axis: pack(trace[axis][kept]) for axis in "xy"}
        return packed | {axis: np.asarray(trace[axis]).tolist() for axis in "xy" if axis in trace}

    def _annotate(self, text: str, where: dict[str, Any]) -> None:
        self.layout["annotations"].append({"text": plain(text), "showarrow": False} | where)

    def _title(self, at: At) -> str:
        row = self.titles[at[0]] if self.titles and at[0] < len(self.titles) else ()
        return row[at[1]] if at[1] < len(row) else ""

    def _number(self, at: At) -> str:
        """The suffix of this subplot's axes: "", "2", "3", ..."""
        if not (0 <= at[0] < self.rows and 0 <= at[1] < self.columns):
            raise IndexError(f"There is no subplot {at} in a grid of {self.rows} by {self.columns}.")
        index = at[0] * self.columns + at[1]
        return str(index + 1) if index else ""


def _each(value: Any, count: int) -> list[Any]:
    return list(value) if isinstance(value, list | tuple) else [value] * count


def _span(index: int, count: int, gap: float) -> list[float]:
    size = (1 - gap * (count - 1)) / count
    return [round(index * (size + gap), 5), round(min(1, index * (size + gap) + size), 5)]


def _color(color: str | None) -> dict[str, Any]:
    return {"color": color} if color else {}


def _guide(color: str, dash: str) -> dict[str, Any]:
    return {"type": "line", "line": {"color": color, "width": 1.2, "dash": dash}}


def _label(text: str, position: str, **anchors: str) -> dict[str, Any]:
    label = {"text": plain(text), "textposition": position, "textangle": 0, "font": {"size": 11}}
    return {"label": label | anchors} if text else {}
