import numpy as np
import pytest

from core import InputError
from core.models.catalogue import CATALOGUE
from core.stability import stability
from core.study import Attachment, Plant, Study, adopt, to_link


@pytest.mark.parametrize("entry", CATALOGUE.values(), ids=CATALOGUE)
def test_catalogue_plants_are_stable_and_name_every_signal(entry):
    assert entry.model.shape == (len(entry.outputs), len(entry.inputs))
    assert stability(entry.model).stable == (entry.key != "level")  # which integrates
    assert Plant.of(entry).outputs[0].name == entry.outputs[0][0]


def test_catalogue_plants_have_their_published_figures():
    assert np.linalg.cond(CATALOGUE["aerothermic"].model.gain()) == pytest.approx(1.7957, abs=1e-4)
    assert abs(CATALOGUE["quadruple-tank"].model.det()([0.0732])[0]) < 1e-3
    for key, relative_gain in [("wood-berry", 2.009), ("vinante-luyben", 1.625), ("quadruple-tank", -0.491)]:
        gain = CATALOGUE[key].model.gain()
        assert gain[0, 0] * np.linalg.inv(gain)[0, 0] == pytest.approx(relative_gain, abs=1e-3)


def test_signals_always_match_the_model():
    plant = Study().plant.changed({"text": "[1, 2, 3]", "inputs.1.name": " "})
    assert [signal.label for signal in plant.inputs] == ["Reflux (lb/min)", "u2 (lb/min)", "u3"]
    assert len(plant.outputs) == 1


def test_adopting_resets_the_design_and_keeps_the_notes_and_the_record():
    record = Attachment.of("a.csv", b"1,2")
    study = Study(notes="Mine").changed(
        {"structure.pairing": (1, 0), "display.end_time": 5, "identification.record": record}
    )
    adopted = adopt(study, Plant.of(CATALOGUE["wood-berry"]))
    assert (adopted.structure, adopted.display) == (Study().structure, Study().display)
    assert adopted.notes == "Mine" and adopted.attachments() == [record]
    assert study.changed({"plant.text": "[1, 2; 3, 4]"}).structure.pairing == (1, 0)
    assert study.changed({"plant.text": "1"}).structure.pairing != (1, 0)


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        ("display.end_time", float("nan"), "finite"),
        ("display.end_time", -1, "“end time” should be greater"),
        ("title", "x" * 201, "at most 200"),
        ("plant.colour", 1, "no setting called “colour”"),
        ("plant.inputs.7.name", "a", "no longer part"),
        ("plant.model.rows", 1, "no longer part"),
        ("plant.text", "1/(s+", "position"),
    ],
)
def test_bad_values_are_named(path, value, message):
    with pytest.raises(InputError, match=message):
        Study().changed({path: value})


def test_hidden_fields_never_pass_for_their_defaults():
    seen = Study(title="T").only(["plant", "-plant.name", "display.end_time"])
    for study in (seen, seen.changed({"display.end_time": 3, "plant.time_unit": "h"})):
        assert study.plant.shape == (2, 2) and study.display.end_time in (None, 3)
        for path in ("title", "plant.name", "display.editor", "structure"):
            with pytest.raises(AttributeError):
                study.at(path)
        with pytest.raises(TypeError):
            to_link(study)
