import numpy as np
import pytest

from components.export import report, views
from components.export.results import exported, sampled
from core import InputError, step
from core.examples import EXAMPLES
from core.export import table
from core.models import delay
from core.study import Plant, Study
from core.study.design import tuned
from pages import all_pages

from .machines import Compiled, closed
from .readers import read_matlab


def test_the_parts_make_up_the_whole():
    base = EXAMPLES["thermo-electric"].study().changed({"exporting.form": "fomcon"})

    def value(subject, apart):
        text = exported(base.changed({"exporting.subject": subject, "exporting.apart": apart})).text
        return read_matlab(text, 0.7j, subject[0].upper())

    elements, whole = value("decoupler", True), value("decoupler", False)
    own = np.diag(np.diag(elements))
    assert own @ np.linalg.inv(np.eye(2) - (elements - own)) == pytest.approx(whole)
    assert whole @ value("controller", True) == pytest.approx(value("controller", False))


@pytest.mark.parametrize(
    "text", ["[1/(s+1); 2/(s^0.5+1)]", "[1/(s+1), 2/(s^0.5+1)]", "exp(-3e3*s)/(1e4*s^0.8+1)"]
)
def test_the_default_sample_time_suits_the_loop(text):
    study = Study(plant=Plant(text=text)).changed({"exporting.form": "sections"})
    assert views.verdict(study)[0].tone == "good"


def test_a_report_says_what_it_could_not_compute_and_needs_a_page():
    study = Study(plant=Plant(text="exp(-s)/s")).changed({"control.method": "f-sdsp"})
    assert report.report(study, all_pages()).count("needs a plant that settles") == 1
    with pytest.raises(InputError, match="at least one page"):
        report.report(study.changed({"exporting.pages": []}), all_pages())


def heaters(**more):
    plant = Plant(
        text="[0.7*exp(-8*s)/(60*s^0.9+1), 0.2*exp(-20*s)/(90*s+1);"
        "0.25*exp(-18*s)/(80*s+1), 0.6*exp(-10*s)/(50*s+1)]",
        outputs=[{"name": "T1", "unit": "°C", "start": 23}, {"name": "T2", "unit": "°C", "start": 22}],
    )
    changes = [
        {"size": 27},
        {"channel": 1, "time": 300, "size": 10},
        {"signal": "load", "time": 600.3, "size": -9},
    ]
    scenario = {"actuators": [{"start": 10, "low": 0, "high": 60}] * 2, "changes": changes, "horizon": 900}
    settings = {f"scenario.{name}": value for name, value in scenario.items()}
    return Study(plant=plant).changed(settings | {"exporting.form": "c", "exporting.sample_time": 0.5} | more)


@pytest.mark.parametrize("kind", ["none", "simplified"])
@pytest.mark.slow
def test_the_pages_c_code_gives_the_pages_response(kind, tmp_path):
    study = heaters(**{"structure.decoupler": kind})
    run, plant = sampled(study).run, study.plant.model
    setpoints = np.column_stack([np.full(len(run.t), 50), 22 + 10 * (run.t >= 300)])
    load = -9 * step(plant * delay(600.3), run.t)[:, :, 0]
    y, u = closed(Compiled(exported(study).text, tmp_path), step(plant, run.t), setpoints, [23, 22], 10, load)
    assert np.abs(y - [23, 22] - run.y).max() < 0.005 and np.abs(u - 10 - run.u).max() < 0.05
    assert u.max() == 60 and u.min() >= 0 and y[-1] == pytest.approx([50, 32], abs=0.3)
    assert run.deviation < 0.02 and views.verdict(study)[0].tone == "good"


def test_a_slow_sample_time_is_warned_of():
    tones = [views.verdict(heaters(**{"exporting.sample_time": period}))[0].tone for period in (6, 60)]
    assert tones == ["warn", "bad"]


@pytest.mark.slow
def test_after_an_edit_of_the_plant_the_code_keeps_the_decoupler_that_was_designed():
    study = heaters(**{"structure.decoupler": "inverted", "control.method": "simc"})
    study = study.changed({"control": tuned(study.plant.text, study.structure, study.control)})
    edited = study.changed({"plant.text": study.plant.text.replace("0.25*", "0.3*")})
    before, after = (sampled(own).discrete for own in (study, edited))
    assert "v1" in after.signals and table(after) == table(before)
