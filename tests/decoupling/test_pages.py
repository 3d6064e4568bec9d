"""The views of both pages, called as functions."""

import re
from xml.etree import ElementTree

import numpy as np
import pytest

from components.blocks import to_html
from components.decouple import actuators, advice, elements, plots, verdicts
from components.decouple.controls import shield
from components.decouple.diagram import diagram
from components.interaction import controllability, gains
from components.interaction.controls import pair
from components.views import Panel, Plot
from core import InputError, decouple
from core.study import Plant, Study, adopt
from pages import decouple as decouple_page
from pages import interaction as interaction_page
from tests.interaction.plants import TEXTS, plant, random_plant

BUSY = {
    "structure.decoupler": "inverted",
    "interaction.integer_order": True,
    "interaction.output": 0,
    "comparison.error.gains": 10,
    "comparison.snr": 30,
    "comparison.signals": "elements",
    "scenario.actuators.0.low": 0,
}
SIMPLIFIED = {"structure.decoupler": "simplified"}


def study_of(key, changes=None):
    text = TEXTS.get(key) or random_plant(1, key, delays=False).text(3)
    return adopt(Study(), Plant(text=text)).changed(changes or {})


def said(view, key, changes=None):
    return to_html(view(study_of(key, changes)))


@pytest.mark.parametrize("changes", [None, BUSY], ids=["default", "busy"])
@pytest.mark.parametrize("key", [*TEXTS, 3])
@pytest.mark.slow
def test_every_view_answers_for_every_kind_of_plant(key, changes):
    study = study_of(key, changes)
    for view in interaction_page.page.views + decouple_page.page.views:
        assert view.content(study)
        if isinstance(view, Panel):
            assert not re.search(r"\b(nan|inf)\b", to_html(view(study)))
        if isinstance(view, Plot | Panel):
            assert view.explanation.equations


@pytest.mark.parametrize(
    ("view", "key", "changes", "words"),
    [
        (gains.verdict, "quadruple-tank", None, "Pair y1 with u2 and y2 with u1: the relative gain is 1.49"),
        (gains.verdict, "quadruple-tank", {"structure.pairing": [0, 1]}, "relative gain is −0.491"),
        (gains.verdict, "singular", None, "singular at every frequency"),
        (gains.verdict, "singular-gain", None, "infinite at steady state"),
        (gains.verdict, "triangular", None, "one way only"),
        (gains.verdict, "wide", None, "leaving u1 unused"),
        (gains.verdict, "tall", None, "leaving y1 uncontrolled"),
        (controllability.condition_verdict, "aerothermic", None, "1.7956"),
        (controllability.condition_verdict, "ill-conditioned", None, "beyond the 50"),
        (
            controllability.zero_verdict,
            "quadruple-tank",
            None,
            "zero at 0.0732 limits the bandwidth to about 0.0366",
        ),
        (controllability.zero_verdict, "wood-berry", None, "No transmission zero"),
        (controllability.band_verdict, "quadruple-tank", None, "where y1–u1, y2–u2 takes over"),
        (advice.verdict, "half-order-wood-berry", {"structure.decoupler": "ideal"}, "exact but unstable"),
        (advice.verdict, "half-order-wood-berry", {"structure.decoupler": "inverted"}, "and approximate"),
        (advice.verdict, "singular-gain", {"structure.decoupler": "static"}, "no static decoupler exists"),
        (verdicts.table, "improper", None, "impulse"),
        (actuators.actuator_warning, "two-heaters", SIMPLIFIED, "such as a heater"),
        (
            actuators.actuator_warning,
            "two-heaters",
            SIMPLIFIED | {"scenario.actuators.0.low": 0},
            "below the range",
        ),
        (verdicts.error_verdict, "thermo-electric", {"comparison.error.gains": 5}, "way"),
        (elements.elements, "aerothermic", {"structure.decoupler": "static"}, "D_{12} = 0.585"),
        (elements.elements, "quadruple-tank", {"structure.decoupler": "inverted"}, "as built, is unstable"),
        (elements.repairs, "vinante-luyben", SIMPLIFIED, "dead time of 0.7 to loop 2"),
    ],
)
def test_what_the_pages_say(view, key, changes, words):
    assert words in said(view, key, changes)


def test_enough_room_silences_the_actuator_warning():
    room = {f"scenario.actuators.{j}.{name}": v for j in range(2) for name, v in (("low", 0), ("start", 30))}
    assert "keeps every input in range" in said(actuators.actuator_warning, "two-heaters", SIMPLIFIED | room)


@pytest.mark.parametrize(
    ("key", "kind"),
    [
        ("wood-berry", "inverted"),
        ("heavy-oil", "simplified"),
        ("quadruple-tank", "none"),
        ("ill-conditioned", "none"),
        ("crossed", "none"),
        ("singular", "none"),
        ("p1", "none"),
    ],
)
@pytest.mark.slow
def test_the_recommendation(key, kind):
    assert advice.advice(study_of(key)).recommended == kind


def test_figure_8_overlays_the_original_column():
    changes = {"interaction.magnitude_only": True, "interaction.integer_order": True}
    traces = {
        trace["name"]: trace
        for trace in gains.relative_gains(study_of("half-order-wood-berry", changes)).data
    }
    for name, expected in (("λ11 = λ22", 2.069917), ("λ11 = λ22, orders 1", 1.993001)):
        assert np.interp(0.1, traces[name]["x"], traces[name]["y"]) == pytest.approx(expected, abs=1e-4)


def test_faulty_decouplers_are_named_in_the_legend():
    names = {trace["name"] for trace in plots.steps(study_of("half-order-wood-berry")).data}
    assert names == {"None", "Static", "Simplified", "Ideal (unstable)", "Inverted (approximate)"}


@pytest.mark.parametrize(
    ("model", "kind", "blocks"),
    [
        (plant("wood-berry"), "none", []),
        (plant("wood-berry"), "simplified", ["D12", "D21"]),
        (plant("aerothermic"), "simplified", ["D12"]),
        (plant("vinante-luyben"), "inverted", ["D12", "D21", "N2"]),
        (random_plant(0, 4, delays=False), "static", ["D"]),
    ],
)
def test_the_diagram_shows_the_blocks_that_exist(model, kind, blocks):
    texts = ElementTree.fromstring(diagram(decouple(model, kind))).iterfind(".//{*}text")
    labels = ["".join(text.itertext()) for text in texts]
    assert sorted(label for label in labels if label[0] in "DN") == blocks


def test_choosing_an_input_swaps_it_with_its_holder():
    study = study_of(4, {"structure.pairing": [0, 1, 2, 3]})
    assert pair(study, 2, output=0).structure.pairing == (2, 1, 0, 3)
    with pytest.raises(InputError):
        pair(study, 5, output=0)


def test_shielding_every_output_is_complete_decoupling():
    study = shield(study_of("wood-berry"), [1])
    assert study.structure.shielded == (1,) and shield(study, [1, 0]).structure.shielded is None


def test_choices_do_not_outlive_their_plant():
    study = study_of(
        "wood-berry", {"structure.pairing": [0, 1], "structure.shielded": [1], "comparison.loop": 1}
    )
    tank = adopt(study, Plant(text=TEXTS["quadruple-tank"]))
    assert tank.structure.design(tank.plant.model).pairing == (1, 0)
    small = study.changed({"plant.text": "1/(s+1)"})
    assert (small.structure.pairing, small.structure.shielded, small.comparison.loop) == (None, None, None)


def test_a_decoupler_without_a_response_is_named_in_the_legend():
    text = "[exp(-3s)/(5s+1), 0.3*exp(-s)/(5s^1.4+1); 0.3*exp(-s)/(5s^1.4+1), exp(-3s)/(5s+1)]"
    names = {trace["name"] for trace in plots.steps(adopt(Study(), Plant(text=text))).data}
    assert "Ideal (unstable): cannot be drawn" in names
