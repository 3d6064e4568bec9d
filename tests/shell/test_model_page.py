import numpy as np
import pytest

from components.model import editor, understood, views
from core import InputError, parse
from core.models import as_lag
from core.models.catalogue import CATALOGUE
from core.study import Plant, Study
from pages.model import page


@pytest.mark.parametrize("name", ["gain", "time_constant"])
def test_a_slider_through_zero_loses_nothing(name):
    study = Study()
    before = study.plant.model[0, 1]
    for value in (0, {"gain": -18.9, "time_constant": 21}[name]):
        study = editor.set_number(study, value, 0, 1, name)
    assert as_lag(study.plant.model[0, 1]) == pytest.approx(as_lag(before))


@pytest.mark.parametrize(
    "text", [CATALOGUE["quadruple-tank"].text, "[[1/(s+1), 2], [exp(-s), 1/s]]", "G = [1/(s+1), 2;\n3, 1/s];"]
)
def test_editing_one_element_leaves_the_others(text):
    study = Study(plant=Plant(text=text))
    old, new = study.plant.model, editor.set_number(study, 0.5, 0, 0, "order").plant.model
    assert as_lag(new[0, 0])[2] == 0.5
    assert new([1j]).ravel()[1:] == pytest.approx(old([1j]).ravel()[1:], rel=1e-12)


@pytest.mark.parametrize(("name", "value"), [("dead_time", -1), ("order", 0), ("order", 99)])
def test_impossible_numbers_are_refused(name, value):
    with pytest.raises(InputError):
        editor.set_number(Study(), value, 0, 0, name)


@pytest.mark.parametrize(
    ("text", "radians"),
    [
        ("exp(-2*s)/(s+1)^5", lambda w: -2 * w - 5 * np.arctan(w)),
        ("1/s^2.5", lambda w: -1.25 * np.pi + 0 * w),
        ("-3/(s+1)^0.5", lambda w: np.pi - np.arctan(w) / 2),
    ],
)
def test_bode_phase_is_on_the_right_branch(text, radians):
    omega = np.geomspace(1e-3, 4, 500)
    assert views.gain_and_phase(parse(text)[0, 0], omega)[1] == pytest.approx(np.degrees(radians(omega)))


@pytest.mark.parametrize(
    "text",
    ["0", "s", "1e9*exp(-1000*s)/(s^0.01+1)", "1/(1+0.5*exp(-s))", "exp(-sqrt(s))", "1/(1e-9*s-1)", "[1;2]"],
)
def test_odd_plants_are_drawn_or_explained(text):
    for view in page.views:
        try:
            assert view.content(Study(plant=Plant(text=text))) != b"null"
        except InputError:
            assert view is views.step_grid


def test_a_dead_time_without_s_gets_a_hint():
    assert "exp(-2*s)" in understood.formula(Study(plant=Plant(text="exp(-2)/(s+1)")))[-1].text
    assert len(understood.formula(Study(plant=Plant(text="exp(-2s)/(s+1)")))) == 1
