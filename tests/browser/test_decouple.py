import numpy as np

from core.models.catalogue import CATALOGUE
from core.study import Plant, Study, adopt


def leak(ui, name):
    """The peak of output 1 in the step of loop 2."""
    (trace,) = (t for t in ui.traces("decoupled-steps") if t["name"] == name and t["xaxis"] == "x2")
    return np.abs(trace["y"]).max()


def test_the_advice_is_applied_and_model_error_spoils_it(ui):
    ui.open("/decouple", adopt(Study(), Plant.of(CATALOGUE["wood-berry"])))
    assert leak(ui, "None") > 15 and leak(ui, "Simplified") == 0
    ui.click("Use the inverted decoupler")
    assert ui.study().structure.decoupler == "inverted"
    assert "stable and exact" in ui.text("decoupler-verdict")
    assert "Inverted (recommended)" in ui.text("closed-loop-table")
    ui.click("Model error")
    ui.drag("Gains (%)", 0.7)
    assert leak(ui, "Simplified") > 3
    ui.click("Robustness")
    assert "Static gives way first" in ui.text("error-verdict") and len(ui.traces("model-error")) == 5


def test_faults_and_repairs_of_the_half_order_column(ui):
    ui.open("/decouple", adopt(Study(), Plant.of(CATALOGUE["half-order-wood-berry"])), dark=True)
    ui.choose("Decoupler", "Ideal")
    assert "exact but unstable" in ui.text("decoupler-verdict")
    ui.choose("Decoupler", "Simplified")
    ui.click("Elements and repairs")
    assert ui.view("decoupler-diagram").get_by_role("img", name="Block diagram").is_visible()
    assert "time lead of 6" in ui.text("decoupler-elements")
    assert "6 to loop 1 and 2 to loop 2" in ui.text("decoupler-repairs")
    ui.click("Repairs and form")
    ui.choose("A time lead", "Drop it")
    assert "approximate" in ui.text("decoupler-verdict")


def test_a_heater_that_is_off_cannot_go_lower(ui):
    ui.open("/decouple", adopt(Study(), Plant.of(CATALOGUE["thermo-electric"])))
    ui.click("Actuator range")
    ui.fill("Lowest u1", "0")
    assert "below the range" in ui.text("actuator-warning")
