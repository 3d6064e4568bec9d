"""The page's views and actions, without a browser."""

import numpy as np
import pytest

from components.identify import actions, sourcing, tables, work
from components.server import files, jobs
from components.server.request_context import RequestContext, handling
from core import InputError
from core.identification import METHODS
from core.study import Plant, Study, adopt
from core.study.identification import Identification
from pages.identify import page

from .cases import step_test


@pytest.fixture
def upload(monkeypatch):
    monkeypatch.setattr(jobs.Job, "__call__", jobs.Job.inline)

    def uploaded(*columns, header=""):
        rows = (",".join(f"{value:g}" for value in row) for row in np.column_stack(columns))
        return actions.open_record(Study(), files.keep("rig.csv", "\n".join([header, *rows]).encode()))

    with handling(RequestContext()):
        yield uploaded


@pytest.mark.parametrize("plant", ["2*exp(-s)/(4*s^0.8+1)", "[1/(s+1), 0; 0, 0]", "1/s", "0"])
@pytest.mark.slow
def test_every_view_draws_with_every_method(upload, plant):
    study = adopt(Study(), Plant(text=plant))
    study = study.changed({"identification.compare": list(METHODS), "identification.fitting.validation": 20})
    contents = {view.name: view.content(study) for view in page.views}
    assert all(METHODS[key].encode() in contents["identify-methods"] for key in METHODS)


@pytest.mark.slow
def test_a_count_of_milliseconds_is_queried(upload):
    t, u, y = step_test(rows=201, noise=0.02)
    study = upload(1000 * t, u, y)
    assert "seconds are assumed" in tables.verdict(study)[-1].text
    fit = work.fit(actions.choose_clock_unit(study, "ms"))
    assert fit.elements[0][0].time_scale == pytest.approx(12, rel=0.05) and not fit.warnings


def test_a_column_has_one_role(upload):
    study = actions.choose_columns(upload(*step_test(), header="t,u,y"), [1, 2], "inputs")
    assert sourcing.sheet(study).roles.outputs == ()
    assert "at least one column as an output" in tables.verdict(study)[0].text


@pytest.mark.parametrize(
    "columns", [{"time": 9, "outputs": [2]}, {"time": 0, "inputs": [40], "outputs": [2]}]
)
def test_columns_that_the_record_lacks_leave_the_controls_working(upload, columns):
    study = upload(*step_test()).changed({"identification.stretch.columns": columns})
    contents = {view.name: view.content(study) for view in page.views}
    assert b"verdict bad" in contents["identify-verdict"] and b"Outputs" in contents["identify-columns"]


@pytest.mark.slow
def test_an_adopted_model_says_that_it_drew_warnings(upload):
    for end, name in [(200, "Identified from rig.csv"), (12, "Identified with warnings from rig.csv")]:
        study = upload(*step_test(end=end, noise=0.02))
        assert actions.use_model(study, None, "auto").study.plant.name == name


def test_a_drag_that_leaves_too_little_is_refused(upload):
    with pytest.raises(InputError, match="Widen it"):
        actions.crop(upload(*step_test()), (50, 51))


def test_a_crop_of_the_simulated_test_goes_with_its_plant():
    study = actions.crop(Study(), (0, 300))
    assert adopt(study, Plant(text="1/(s+1)")).identification.stretch.end is None


@pytest.mark.slow
def test_a_typed_model_starts_from_the_fit_and_takes_limits(upload):
    study = actions.choose_method(upload(*step_test(noise=0.02, rows=200)), "typed")
    assert study.identification.typed.text.endswith("K*exp(-L*s)/(T*s^alpha+1)")
    study = actions.limit_number(study, 0.7, "alpha", "high")
    assert work.fit(study).parameters["alpha"] == pytest.approx(0.7, abs=1e-3)
    assert "bound that was set on alpha" in tables.verdict(study)[-1].text
    assert all(view.content(study) for view in page.views)


def test_a_study_that_does_not_name_the_new_fields_keeps_the_old_behaviour():
    old = Identification.read({"method": "least-squares", "fitting": {"fixed": [], "validation": 0}})
    assert not old.fitting.initial_state and old.domain == "time"
    assert not old.for_new_plant().fitting.initial_state
    assert Identification().method == "auto" and Identification().fitting.initial_state
