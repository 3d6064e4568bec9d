"""What a study draws, as a few points of each curve. It must also run in the checkouts of old releases."""

import json

import numpy as np

from core import InputError
from core.study import to_link


def drawn(study, views):
    found = {}
    for view in views:
        try:
            figure = view(study)
        except InputError:
            continue
        traces = [t for t in figure.data if "x" in t and len(t["x"])] if figure else []
        for trace in traces:
            x, y = np.asarray(trace["x"], float), np.asarray(trace["y"], float)
            known = np.flatnonzero(np.isfinite(x + y))
            if known.size:
                at = known[np.unique(((known.size - 1) * np.linspace(0.1, 1, 8) ** 2.3).astype(int))]
                numbers = [[float(f"{v:.6g}") for v in values] for values in (x[at], y[at])]
                found.setdefault(view.name, []).append([trace["xaxis"], *numbers])
        if figure and not traces and figure.data:
            found[view.name] = [["z", [], np.round(figure.data[0]["z"], 6).ravel().tolist()]]
    return found


def recorded(cases, at_step):
    """Each (name, study, views) as its link and its curves. `at_step` moved between releases."""
    found = {}
    for name, study, views in cases:
        found[name] = {"link": to_link(study)}
        if study.guide.steps:
            found[name]["steps"] = [drawn(at_step(study, k), shown) for k, shown in enumerate(views)]
        else:
            found[name]["drawn"] = drawn(study, views)
    return found


def write(cases, folder):
    lines = (f"{json.dumps(name)}: {json.dumps(case, separators=(',', ':'))}" for name, case in cases.items())
    (folder / "drawn.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
