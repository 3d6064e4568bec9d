"""The numbers that sliders and sweeps move."""

import pytest

import core
from components.model.editor import set_size, set_text
from components.simulate import pins, response
from core.study import Plant, Study, completed
from core.study.design import design
from core.study.numbers import movable, moved

NAMED = "K = -2; T = 500; a = 0.8; L = 3  % a furnace\nK*exp(-L*s)/(T*s^a + 1)"


def study_of(text=None, method="pid"):
    study = Study() if text is None else Study(plant=Plant(text=text))
    return completed(study.changed({"control.method": method}))


def by_key(study):
    return {number.key: number for number in movable(study)}


def controller(study):
    return design(study.plant.model, study.structure, study.control).controller


@pytest.mark.parametrize(
    "text", [None, NAMED, "exp(-2s)/s", "[1/(s+1), 0; 0, 1e-6/(1e4s+1)]", "L=0; exp(-L*s)/(9s+1)"]
)
def test_every_number_moves_over_its_range_which_holds_still_and_moves_no_other(text):
    study = study_of(text)
    before = by_key(study)
    for key, number in before.items():
        assert number.low <= number.value <= number.high
        for end in (number.low, number.high):
            after = by_key(moved(study, key, end))
            assert (after[key].value, after[key].low, after[key].high) == (end, number.low, number.high)
            assert all(
                after[other].value == pytest.approx(before[other].value) for other in before if other != key
            )


def test_a_range_suits_what_the_named_number_does():
    found = {key: (n.low, n.high, n.log) for key, n in by_key(study_of(NAMED)).items() if n.kind == "named"}
    assert found == {
        "named.K": (-20, -0.2, True),
        "named.T": (50, 5000, True),
        "named.a": (0.1, 1.95, False),
        "named.L": (0, 10, False),
    }


def test_moving_the_plant_keeps_the_text_as_typed_and_the_controller():
    for study in (study_of(NAMED), Study(plant=Plant(text=NAMED))):
        longer = moved(study, "named.L", 9)
        assert longer.plant.text == NAMED.replace("L = 3", "L = 9")
        assert controller(longer) == controller(study)


@pytest.mark.parametrize(
    "key", ["", "named.Q", "element.7.0.gain", "element.0.0.lags", "knob.none", "error.x"]
)
def test_an_unknown_key_is_refused(key):
    with pytest.raises(core.InputError):
        moved(study_of(), key, 1.0)


def test_ranges_follow_a_model_that_is_typed_anew():
    typed = set_text(moved(study_of(NAMED), "named.L", 9), NAMED.replace("L = 3", "L = 0.01"))
    assert by_key(typed)["named.L"].high == 0.03


def test_pins_outlast_another_size_and_another_plant():
    study = completed(pins.pin(study_of(), None))
    wider = completed(set_size(study, 3, "inputs"))
    assert wider.bench.pins == study.bench.pins
    assert "2×3" in response.comparison(wider)[-1].text
    with pytest.raises(core.InputError, match="made for a 2×2 plant"):
        pins.restore(wider, None, 0)
    assert controller(pins.restore(completed(set_size(wider, 2, "inputs")), None, 0)) == controller(study)
