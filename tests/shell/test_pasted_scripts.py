"""What the Model page does with a pasted script or export."""

import core
from components.model import editor, understood
from core.study import Plant, Study


def account(text):
    return understood.formula(Study(plant=Plant(text=text)))[1:]


def test_the_page_says_what_it_took_and_skipped():
    (said,) = account("clear; clc; G = 1/(s+1); Kp = 0.4; step(G)")
    assert said.text == "Took G as the model. Skipped the lines with clear, clc and step."
    assert account("G = 1/(s+1)") == []


def test_a_plant_that_was_not_taken_is_offered():
    said, button = account("G = 2/s; T = feedback(G, 1)")
    assert (said.tone, button.label) == ("warn", "Use G")


def test_an_export_brings_its_labels_and_owns_up_to_approximation():
    text = core.export(core.parse("1/(s^0.5+1)"), "matlab", inputs=["Steam"], outputs=["Top"], time_unit="h")
    study = editor.set_text(Study(), text)
    plant = study.plant
    assert (plant.inputs[0].name, plant.outputs[0].name, plant.time_unit) == ("Steam", "Top", "h")
    assert "approximates" in account(text)[-1].text
    renamed = study.changed({"plant.inputs.0.name": "Heat"})
    assert editor.set_text(renamed, text + "% edited").plant.inputs[0].name == "Heat"
