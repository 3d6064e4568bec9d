"""Links and saved studies of every format draw what they drew. The recordings are never edited."""

import json
from pathlib import Path

import numpy as np
import pytest

import pages
from components.server import files, jobs
from components.server.request_context import RequestContext, handling
from components.views import VIEWS
from core.study import from_file, from_link, to_link
from core.study.steps import at_step

FOLDER = Path(__file__).parent / "version1"
CASES = json.loads((FOLDER / "drawn.json").read_bytes())
LINKS = {
    f"{path.parent.name} {name}": case
    for path in sorted(FOLDER.parent.glob("version*/drawn.json"))
    for name, case in json.loads(path.read_bytes()).items()
    if "link" in case
}
TOLERANCE = 1e-3  # of a curve's size: less than a pixel
PLOTS = {view.name for page in pages.all_pages() for view in page.views}


def passes_through(trace, x, y):
    """Whether the curve passes each recorded point, and ends where the recorded one ended."""
    own_x, own_y = np.asarray(trace["x"], float), np.asarray(trace["y"], float)
    known = np.isfinite(own_x + own_y)
    own_x, own_y = own_x[known], own_y[known]
    if not own_x.size:
        return False
    across = np.maximum(np.abs(x), 1e-3 * np.abs(x).max() + 1e-300)
    up = max(np.abs(own_y).max(), 1e-4)
    apart = np.maximum(np.abs(own_x - x[:, None]) / across[:, None], np.abs(own_y - y[:, None]) / up)
    return bool((apart.min(axis=1) < TOLERANCE).all() and apart[-1, -1] < TOLERANCE)


def assert_draws(study, drawn):
    for name, recorded in drawn.items():
        assert name in PLOTS
        data = VIEWS[name](study).data
        for axis, x, y in recorded:
            if axis == "z":
                np.testing.assert_allclose(np.ravel(data[0]["z"]), y, atol=1e-5)
                continue
            beside = [trace for trace in data if trace["xaxis"] == axis and "x" in trace]
            assert any(passes_through(trace, np.array(x), np.array(y)) for trace in beside), (name, axis)


@pytest.mark.parametrize("name", LINKS)
def test_a_link_draws_what_it_drew_also_once_it_is_shared_again(name):
    study = from_link(to_link(from_link(LINKS[name]["link"])))
    assert_draws(study, LINKS[name].get("drawn", {}))
    for k, drawn in enumerate(LINKS[name].get("steps", ())):
        assert_draws(at_step(study, k), drawn)


def test_a_saved_study_draws_what_it_drew(monkeypatch):
    monkeypatch.setattr(jobs.Job, "__call__", jobs.Job.inline)
    study, contents = from_file((FOLDER / "saved.fracloop.json").read_bytes())
    with handling(RequestContext()):
        files.keep("", *contents.values())
        assert_draws(study, CASES["saved study"]["drawn"])
