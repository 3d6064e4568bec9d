"""How version2/drawn.json was made, once: `python -m tests.compatibility.record_version2`."""

from pathlib import Path

from components.simulate import pins
from components.simulate.search import searched
from components.views import VIEWS, Plot
from core.examples import EXAMPLES
from core.methods import METHODS
from core.models.catalogue import CATALOGUE
from core.study import Plant, Study, completed
from core.study.numbers import moved
from core.study.steps import at_step
from pages import all_pages

from .recording import recorded, write

PLOTS = {p.path: [v for v in p.views if isinstance(v, Plot) and not v.on_request] for p in all_pages()}
LOOP = [VIEWS["closed-loop"], VIEWS["reduction"]]
NAMED = "K = 2; T = 5; L = 1; K*exp(-L*s)/(T*s^0.8+1)"


def study_of(plant, changes=None):
    study = Study(plant=Plant.of(CATALOGUE[plant]) if plant in CATALOGUE else Plant(text=plant))
    study = study.changed(changes or {})
    return completed(study.changed({"control": searched(study.plant.model, study.control, study.scenario)}))


def cases():
    yield "new study, every plot", completed(Study()), [v for views in PLOTS.values() for v in views]
    for method in METHODS:
        plant = NAMED if method == "best" else "vinante-luyben"
        yield f"{method} on {plant}", study_of(plant, {"control.method": method}), LOOP
    for text in ("exp(-s)/s", "exp(-0.4*s)/(s-1)", "1e6*exp(-300*s)/(1e4*s+1)", "lv-column", "ogunnaike-ray"):
        yield text, study_of(text), [*LOOP, VIEWS["step"]]
    rig = {"plant.outputs.0.start": 21, "scenario.actuators": [{"start": 0.2, "low": 0, "high": 1}]}
    yield "real units and code", study_of(NAMED, rig | {"exporting.form": "c"}), [*LOOP, *PLOTS["/export"]]
    pinned = completed(pins.pin(study_of(NAMED), None).changed({"control.method": "simc"}))
    yield "a pin, and a plant moved since", completed(moved(pinned, "named.L", 1.5)), PLOTS["/simulate"]
    for key in ("order", "quadruple-tank", "heavy-oil"):
        study = EXAMPLES[key].study()
        yield f"lesson {key}", study, [PLOTS[stop.page][:1] for stop in study.guide.steps]


if __name__ == "__main__":
    write(recorded(cases(), at_step), Path(__file__).parent / "version2")
