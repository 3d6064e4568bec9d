"""What an author may put on a shared plot, and what a reader's slider then does."""

import json

import numpy as np
import pytest

from components.bindings import apply
from components.sharing import offline, sliders
from components.views import VIEWS
from core import InputError
from core.study import Plant, Study, completed, from_link, to_link
from core.study.embedding import EmbeddedSlider
from pages import all_pages

LAG = Plant(text="K = 2; T = 5; L = 1; K*exp(-L*s)/(T*s+1)")


@pytest.fixture(scope="module")
def study():
    assert all_pages()
    return completed(Study(plant=LAG).changed({"control.method": "simc"}))


def call(study, action, value, **arguments):
    return apply(study, [action.name, arguments], value)


def embedded(study, *picked):
    chosen = [{"key": key, "low": low, "high": high} for key, low, high in picked]
    return call(study, sliders.embed, {"plot": "closed-loop", "title": " Why? ", "sliders": chosen})


def test_only_numbers_that_move_the_plot_are_offered(study):
    def kinds(name):
        return {number["kind"] for number in json.loads(sliders.offer(study, name).content)["numbers"]}

    assert kinds("step") == {"named"} and kinds("closed-loop") == {"named", "knob", "error"}
    with pytest.raises(InputError, match="no such plot"):
        sliders.offer(study, "performance")


def test_the_choices_travel_in_the_link_and_redraw_nothing(study):
    made = from_link(to_link(embedded(study, ("named.T", "0,5", 20)))).embedding
    assert (made.title, made.sliders[0].low, made.sliders[0].start) == ("Why?", 0.5, 5)
    changed = study.changed({"embedding": made})
    assert [
        name for name, view in VIEWS.items() if view.kind == "plot" and view.key(changed) != view.key(study)
    ] == []


def test_a_reader_moves_the_plant_under_the_same_controller_and_can_go_back(study):
    start = completed(embedded(study, ("named.L", 0, 4), ("error.gains", -20, 20)))
    longer = completed(call(start, sliders.move, 3, key="named.L"))
    assert longer.control == start.control and longer.embedding == start.embedding
    assert longer.plant.model[0, 0]([1.0])[0] == pytest.approx(2 * np.exp(-3) / 6)
    back = sliders.reset(call(longer, sliders.move, 10, key="error.gains"), None)
    assert back.changed({"whatif.anchor": None}) == start


@pytest.mark.parametrize(
    "picked, message",
    [
        ([("named.T", 5, 5)], "T: A slider needs two different ends"),
        ([("named.T", "one", 5)], "T: “one” is not a number"),
        ([("error.gains", 0, 500)], "Error in the gains"),
        ([("named.Q", 0, 1)], "no longer has that number"),
        ([("named.T", 1, 5)] * 5, "room for 4"),
    ],
)
def test_a_slider_that_cannot_work_is_refused_to_its_author(study, picked, message):
    with pytest.raises(InputError, match=message):
        embedded(study, *picked)


def test_positions_rise_from_end_to_end_through_the_studys_own_value():
    random = np.random.default_rng(0)
    for _ in range(300):
        low, start, high = np.sort(
            random.choice([-1, 1]) * 10 ** random.uniform(-9, 9) * (1 + 10 ** random.uniform(-5, 3, 3))
        )
        log, count = bool(random.integers(2)), int(random.integers(3, 62))
        values = offline.positions(EmbeddedSlider(key="", start=start, low=low, high=high, log=log), count)
        assert len(values) == count and (values[0], values[-1]) == (low, high)
        assert start in values and np.all(np.diff(values) > 0)
    assert offline.positions(EmbeddedSlider(key="", start=9, low=0, high=0.3), 4) == [0, 0.1, 0.2, 0.3]


def test_a_file_links_only_to_a_web_address(study):
    with pytest.raises(InputError, match="address"):
        call(study, offline.empty_file, {"plot": "step", "address": "javascript:alert(1)"})
