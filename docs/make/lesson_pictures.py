"""Draws each lesson's key plot into assets/lessons: `python -m docs.make.lesson_pictures`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from components.figures import colors
from components.home.gallery import PICTURE
from components.server.settings import ROOT
from core.examples import EXAMPLES, Example
from core.models import Real
from core.study.steps import at_step
from pages import all_pages

VIEWS = {view.name: view for page in all_pages() for view in page.views}
FOLDER = ROOT / "assets" / "lessons"
MARGIN = 5  # pixels
SPACING = 3  # pixels along a curve between the points that are kept
DASHES = {"dot": "2 3", "dash": "7 4", "dashdot": "7 3 2 3", "longdash": "11 4"}


def curves(example: Example) -> Iterator[tuple[Real, dict[str, Any]]]:
    """The points of each curve of the key plot, in decades on a logarithmic axis, with its trace."""
    index, view, subplot = example.picture
    figure = VIEWS[view](at_step(example.study(), index))
    number = str(subplot + 1) if subplot else ""
    for trace in figure.data:
        if trace["xaxis"] == f"x{number}" and "x" in trace:
            logs = [figure.layout[f"{axis}axis{number}"].get("type") == "log" for axis in "xy"]
            with np.errstate(all="ignore"):
                points = np.column_stack(
                    [
                        np.log10(trace[axis]) if log else trace[axis]
                        for axis, log in zip("xy", logs, strict=True)
                    ]
                )
            yield points[np.isfinite(points).all(axis=1)], trace


def _drawn(pixels: Real, trace: dict[str, Any]) -> str:
    is_line = "lines" in trace["mode"]
    style = trace["line" if is_line else "marker"]
    travelled = np.append(0, np.cumsum(np.hypot(*np.diff(pixels, axis=0).T))) // SPACING
    kept = pixels[np.unique([*np.unique(travelled, return_index=True)[1], len(pixels) - 1])]
    points = [f"{x:.1f},{y:.1f}" for x, y in kept]
    if is_line:
        path, looks = "M" + " ".join(points), f' stroke-dasharray="{DASHES.get(style.get("dash"), "none")}"'
    else:
        path, looks = "".join(f"M{point}h0" for point in points), ' stroke-width="6" stroke-linecap="round"'
    return f'<path d="{path}" stroke="{style.get("color", colors.GREY)}"{looks}/>'


def picture(example: Example) -> str:
    """The curves alone, on a clear ground that suits a light page and a dark one."""
    found, (width, height) = list(curves(example)), PICTURE
    everything = np.vstack([points for points, _ in found])
    low, scale = everything.min(axis=0), (np.array(PICTURE) - 2 * MARGIN) / np.ptp(everything, axis=0)
    paths = [_drawn(((p - low) * scale + MARGIN) * (1, -1) + (0, height), trace) for p, trace in found]
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" fill="none" '
        f'stroke-width="2">\n<path d="M1,0V{height - 1}H{width}" stroke="{colors.GREY}" '
        'stroke-width="1" opacity="0.5"/>\n' + "\n".join(paths) + "\n</svg>\n"
    )


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for key, example in EXAMPLES.items():
        (FOLDER / f"{key}.svg").write_text(picture(example), encoding="utf-8")
