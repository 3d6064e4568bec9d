"""The pictures of a sweep."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from core.evaluation.sweep_axes import SweepAxis
from core.evaluation.sweeps import Member, Standing, SweepMap
from core.models import Real
from core.simulation import ClosedLoop
from core.study import Plant
from core.study.numbers import Movable
from core.study.whatif import Measure

from ..blocks import format_number
from ..figures import Figure, colors
from ..figures.figure import plain
from ..figures.packing import to_csv
from .sweep_controls import MEASURES

WORDS = {
    Standing.STABLE: "Stable",
    Standing.UNSTABLE: "Unstable",
    Standing.UNKNOWN: "Cannot tell",
    Standing.REFUSED: "No such loop",
}
# They differ in lightness as well as in hue.
FILLS = {
    Standing.STABLE: "#cfe6f7",
    Standing.UNSTABLE: "#e8975c",
    Standing.UNKNOWN: colors.GREY,
    Standing.REFUSED: "#4a4f57",
}
SHADES = ("#f2f8fd", "#9ccbee", "#3f95d2", "#14527f")  # from the best figure to the worst
RAMP = ("#e69f00", "#b3a520", "#73a647", "#2fa36c", "#009c93", "#1490b5", "#3a7fd0", "#766cd6", "#b05ac4")
WORST_PEAK = 4.0  # the colours end here, as any higher peak is as useless
WORST_IAE = 4.0  # the same, as a multiple of the least IAE
MOST_COLUMNS = 3


class MapFigure(Figure):
    """A map, with the study's own point marked. Its CSV has a row for each point."""

    awaits: dict[str, str] | None = None  # the key and label of the job that will give a finer map

    def __init__(
        self, found: SweepMap, numbers: Sequence[Movable], axes: Sequence[SweepAxis], measure: Measure
    ):
        super().__init__(
            x=numbers[0].label, y=numbers[1].label, log_x=axes[0].log, log_y=axes[1].log, height=400
        )
        self.found, self.measure = found, measure
        self._standings(numbers)
        if np.isfinite(found.figure).any():
            self._figures()
        looks = {"symbol": "circle", "size": 13, "color": "#fff", "line": {"color": "#111", "width": 3}}
        self.trace(
            {"type": "scatter", "mode": "markers", "name": "Now", "showlegend": True, "hoverinfo": "skip"}
            | {"x": [numbers[0].value], "y": [numbers[1].value], "marker": looks}
        )
        self.axes(
            x={"showgrid": False, "range": _reach(axes[0])}, y={"showgrid": False, "range": _reach(axes[1])}
        )
        self.layout["legend"] |= {"itemclick": False, "itemdoubleclick": False}
        self.layout["uirevision"] += repr([(axis.low, axis.high) for axis in axes])

    def _cells(self) -> dict[str, Any]:
        return {"type": "heatmap", "x": self.found.x.tolist(), "y": self.found.y.tolist()}

    def _standings(self, numbers: Sequence[Movable]) -> None:
        found, count = self.found, len(Standing)
        scale = [[(k + edge) / count, FILLS[k]] for k in Standing for edge in (0, 1)]
        place = "".join(f"{plain(n.label)} = %{{customdata[{k}]}}<br>" for k, n in enumerate(numbers))
        self.trace(
            self._cells()
            | {"z": found.standing.tolist(), "zmin": -0.5, "zmax": count - 0.5, "colorscale": scale}
            | {"customdata": [[[x, y] for x in found.x.tolist()] for y in found.y.tolist()]}
            | {
                "text": [
                    list(map(self._said, *rows)) for rows in zip(found.standing, found.figure, strict=True)
                ]
            }
            | {"hovertemplate": place + "%{text}<extra></extra>", "showscale": False}
        )
        for standing in Standing:
            if (found.standing == standing).any() and (standing or self.measure == "stability"):
                key = {"symbol": "square", "size": 13, "color": FILLS[standing]}
                self.trace(
                    {"type": "scatter", "mode": "markers", "x": [math.nan], "y": [math.nan], "marker": key}
                    | {"name": WORDS[standing], "showlegend": True}
                )

    def _said(self, standing: Standing, figure: float) -> str:
        if standing != Standing.STABLE or self.measure == "stability":
            return WORDS[standing]
        told = "cannot tell" if math.isnan(figure) else format_number(figure, 3)
        return f"Stable. {MEASURES[self.measure]}: {told}"

    def _figures(self) -> None:
        """A stable point with no figure is covered in the grey of "cannot tell"."""
        found = self.found
        finite = found.figure[np.isfinite(found.figure)]
        least = 1.0 if self.measure == "peak" else float(finite.min())
        most = WORST_PEAK if self.measure == "peak" else min(float(finite.max()), WORST_IAE * least)
        title = MEASURES[self.measure] + f", to {format_number(most, 3)} and above" * bool(
            finite.max() > most
        )
        scale = [[k / (len(SHADES) - 1), shade] for k, shade in enumerate(SHADES)]
        self.trace(
            self._cells()
            | {
                "z": found.figure.tolist(),
                "zmin": least,
                "zmax": most,
                "colorscale": scale,
                "hoverinfo": "skip",
            }
            | {"colorbar": {"title": {"text": title, "side": "right"}, "thickness": 12, "outlinewidth": 0}}
        )
        if (missing := (found.standing == Standing.STABLE) & np.isnan(found.figure)).any():
            grey = [[end, FILLS[Standing.UNKNOWN]] for end in (0, 1)]
            self.trace(
                self._cells()
                | {"z": np.where(missing, 1, np.nan).tolist(), "colorscale": grey}
                | {"showscale": False, "hoverinfo": "skip"}
            )

    def to_csv(self) -> str:
        found, figured = self.found, self.measure != "stability"
        rows = [
            [
                found.x[j],
                found.y[i],
                WORDS[Standing(int(found.standing[i, j]))],
                *[found.figure[i, j]] * figured,
            ]
            for i, j in np.ndindex(found.standing.shape)
        ]
        return to_csv([[self.x[0], self.y[0], "Verdict", *[MEASURES[self.measure]] * figured], *rows])


def _reach(axis: SweepAxis) -> list[float]:
    """Half a cell beyond each end, in Plotly's units."""
    low, high = (math.log10(end) if axis.log else end for end in (axis.low, axis.high))
    half = (high - low) / (axis.count - 1) / 2
    return [low - half, high + half]


def family_figure(members: Sequence[Member], now: ClosedLoop | None, number: Movable, plant: Plant) -> Figure:
    """Each output in a plot of its own. A curve that is not stable is dotted, and ends where it leaves."""
    outputs = plant.shape[0]
    columns = min(outputs, MOST_COLUMNS)
    rows = -(-outputs // columns)
    labels = [signal.label for signal in plant.outputs] + [""] * columns
    titles = [labels[row * columns : (row + 1) * columns] for row in range(rows)]
    figure = Figure(rows, columns, x=plant.time_label, y="Output", titles=titles, height=180 + 220 * rows)
    calm = [member.y for member in members if member.standing == Standing.STABLE and member.y is not None]
    if calm and now is not None:
        calm += [now.r, *[now.y] * bool(now.stable)]
    for k in range(outputs):
        at, frame = divmod(k, columns), _frame([y[:, k] for y in calm])
        figure.axes(at, y={"range": frame} if frame else {})
        if now is not None:
            figure.line(now.t, now.r[:, k], "Set-point", at, color=colors.REFERENCE, dash="dot", legend=False)
        for member, color in zip(members, RAMP, strict=True):
            if member.t is None or member.y is None:
                continue
            stable = member.standing == Standing.STABLE
            name = format_number(member.value, 6) + f" ({WORDS[member.standing].lower()})" * (not stable)
            t, y = _until_outside(member.t, member.y[:, k], frame)
            figure.line(t, y, name, at, color=color, dash="solid" if stable else "dot", width=1.5)
            figure.data[-1]["meta"] = [member.value]  # what a click on it sends
        if now is not None:
            t, y = _until_outside(now.t, now.y[:, k], frame)
            figure.line(t, y, "Now", at, dash="dash", width=2.5)
    figure.layout["legend"] = {"title": {"text": plain(number.label)}, "tracegroupgap": 2}
    return figure


def _frame(curves: Sequence[Real]) -> list[float] | None:
    """The range that holds the stable curves, if they have any."""
    low, high = (
        min((float(y.min()) for y in curves), default=0),
        max((float(y.max()) for y in curves), default=0),
    )
    return [low - (high - low) / 20, high + (high - low) / 20] if high > low else None


def _until_outside(t: Real, y: Real, frame: list[float] | None) -> tuple[Real, Real]:
    outside = np.flatnonzero((y < frame[0]) | (y > frame[1])) if frame else np.empty(0, int)
    kept = slice(outside[0] + 1 if len(outside) else None)
    return t[kept], y[kept]
