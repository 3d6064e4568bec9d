"""How version1/drawn.json was made. It runs only in a checkout of 5ebd96e, from its root:

PYTHONPATH=. python path/to/record_version1.py path/to/version1
"""

import sys
from pathlib import Path

import numpy as np
from recording import drawn, recorded, write

from components import files, visit
from components.simulate import pins
from components.simulate.search import searched
from components.views import Plot
from core import parse, step
from core.examples import EXAMPLES
from core.models.catalogue import CATALOGUE
from core.study import Plant, Study, to_file
from core.study.guide import at_step
from core.tuning import METHODS
from pages import all_pages

PLOTS = {p.path: [v for v in p.views if isinstance(v, Plot)] for p in all_pages()}
BY_NAME = {view.name: view for views in PLOTS.values() for view in views}
LOOP = [BY_NAME["closed-loop"], BY_NAME["reduction"]]
THREE = (
    "[2*exp(-s)/(6*s^0.9+1), -0.8*exp(-2*s)/(8*s+1), 0.3*exp(-3*s)/(9*s+1);"
    " 0.9*exp(-3*s)/(5*s+1), -2.3*exp(-s)/(5*s^0.8+1), -0.5*exp(-2*s)/(7*s+1);"
    " -0.6*exp(-4*s)/(8*s+1), 0.7*exp(-3*s)/(11*s+1), 1.5*exp(-s)/(4*s+1)]"
)
AWKWARD = {
    "integrating": "exp(-s)/s",
    "unstable": "exp(-0.4*s)/(s-1)",
    "hopeless": "exp(-3*s)/(s-1)",
    "lag-dominant": "exp(-s)/(100*s+1)",
    "badly scaled": "1e6*exp(-300*s)/(1e4*s+1)",
    "unstable 2x2": "[1/(s-1), 0.5/(s+2); 0.3/(s+1), exp(-0.1*s)/(s-0.5)]",
    "integrating 2x2": "[exp(-s)/s, 0.5/(s+2); 0.3/s, -exp(-2*s)/(s*(s+1))]",
    "LV": "[87.8 -86.4; 108.2 -109.6]/(75*s+1)",
    "wide": "[exp(-s)/(5*s+1), 0.5/(3*s+1), 0.2/(s+1); 0.3/(4*s+1), -exp(-s)/(6*s+1), 0.7/(2*s+1)]",
    "tall": "[exp(-s)/(5*s+1); 0.3/(4*s+1)]",
    "3x3": THREE,
}
LOOSE_TEXT = [  # read in its own way by version 1
    "      s + 2\n  -------------\n  s^2 + 3 s + 5",
    "A=tf(1,[1 1]); G=[1 2;3 4].*[A A;A A]",
    "s=tf('s');\nG=1/(s+1);\n%{\nG=5/(s+1);\n%}",
    "A=[-1 0;0 -2]; B=[1 0;0 1]; C=[1 1;0 1]; D=[1 0;0 2];",
    "tf([1 2;3 4],[1 3 2])",
    "[87,8 -86,4; 108,2 -109,6]/(75*s+1)",
    "1/((5s+1)2(s+1))",
    "2×10−3/(s+1)",
    "1/(16·7s+1)",
    "\\frac{2}{s+1}   (3)",
    "2^3^2/(s+1)",
    "G = 2/(s+1); Kp = 0.4",
]


def study_of(plant, changes=None, **knobs):
    made = Plant.of(CATALOGUE[plant]) if plant in CATALOGUE else Plant(text=plant)
    study = Study(plant=made).changed(changes or {})
    control = study.control
    for key, (loop, value) in knobs.items():
        control = control.set(key, loop, value)
    return study.changed({"control": searched(made.model, control)})


def cases():
    yield "new study, every plot", Study(), [v for views in PLOTS.values() for v in views]
    sections = {"exporting.form": "sections", "structure.decoupler": "simplified"}
    yield "sampled controller", study_of("vinante-luyben", sections), PLOTS["/export"]
    yield "approximated", study_of("p1", {"exporting.form": "python-control"}), PLOTS["/export"]
    yield "tail slope", study_of("p1", {"identification.method": "gude"}), PLOTS["/identify"]
    yield "transmission zeros", study_of("quadruple-tank"), [BY_NAME["zeros"]]
    for method in METHODS:
        for plant in ("wood-berry-0.9", "p1", "quadruple-tank")[: 2 if method == "best" else 3]:
            yield f"{method} on {plant}", study_of(plant, {"control.method": method}), LOOP
    for kind in ("static", "simplified", "ideal", "inverted"):
        yield f"{kind} decoupler", study_of("thermo-electric", {"structure.decoupler": kind}), LOOP
    for name, text in AWKWARD.items():
        yield name, study_of(text), [*LOOP, BY_NAME["step"]]
    yield "fopi on an integrator", study_of("exp(-s)/s", {"control.method": "fopi"}), LOOP
    yield "imc on 3x3", study_of(THREE, {"control.method": "imc-pid", "structure.decoupler": "static"}), LOOP
    yield "one knob moved", study_of("wood-berry", lam=(1, 0.8), td=(0, 0.5)), LOOP
    yield "one form chosen", study_of("wood-berry", {"control.method": "f-sdsp"}, form=(1, "first")), LOOP
    heaters = {"scenario.actuators": [{"start": 0.1, "low": 0, "high": 0.3}, {"low": -0.1, "high": 0.1}]}
    yield "limits", study_of("wood-berry", heaters), LOOP
    yield "limits and windup", study_of("wood-berry", heaters | {"scenario.anti_windup": False}), LOOP
    loads = [{}, {"signal": "load", "channel": 1, "time": 40, "size": 0.1}, {"shape": "ramp", "span": 9}]
    yield (
        "loads and noise",
        study_of("wood-berry", {"scenario.changes": loads, "scenario.noise": [0.02]}),
        LOOP,
    )
    yield "own horizon", study_of("heavy-oil", {"scenario.horizon": 900}), LOOP
    error = {"scenario.error": {"gains": 20, "delays": -10}, "scenario.opposed": True}
    yield "model error", study_of("quadruple-tank", error), LOOP
    true = {"scenario.true_plant": "2/(4·5s+1)", "bench.weight": "(s+0·1)/(2s+1)", "control.method": "typed"}
    loose = study_of("1/(9s+1)", true, controller=(0, "1+1/(2·5s)"))
    yield "loose text everywhere", loose, PLOTS["/simulate"]
    pinned = pins.pin(pins.pin(study_of("wood-berry"), None).changed({"control.method": "sdsp"}), None)
    bare = {"label": "Bare", "structure": {"decoupler": "static"}, "control": {"method": "imc-pid"}}
    edited = {"plant.text": CATALOGUE["wood-berry-0.9"].text, "bench.pins": [*pinned.bench.pins, bare]}
    yield "pins on an edited plant", pinned.changed(edited | {"control.method": "pid"}), PLOTS["/simulate"]
    for k, text in enumerate(LOOSE_TEXT):
        try:
            yield f"loose text {k}", study_of(text), [BY_NAME["step"]]
        except ValueError:  # version 1 refused it too
            continue
    for key, example in EXAMPLES.items():
        study = example.study()
        yield f"lesson {key}", study, [PLOTS[stop.page][:1] for stop in study.guide.steps]


def saved_study(folder):
    """A simulated record, identified and adopted."""
    t = np.arange(300.0)
    y = 20 + 40 * step(parse("0.6*exp(-25*s)/(30*s^0.9+1)"), t)[:, 0, 0]
    y += np.random.default_rng(0).normal(0, 0.1, len(t))
    rows = "".join(f"{a:g},{40 * (a >= 20)},{b:.3f}\n" for a, b in zip(t, y, strict=True))
    content = f"Time (s),Heater (%),Temperature (degC)\n{rows}".encode()
    with visit.visiting(visit.Visit()):
        record = files.keep("simulated.csv", content)
        study = study_of("0.6*exp(-5*s)/(30*s^0.9+1)", {"identification.record": record})
        (folder / "saved.fracloop.json").write_bytes(to_file(study, {record.digest: content}))
        return drawn(study, [*PLOTS["/identify"], *LOOP])


def main(folder):
    from components import jobs

    jobs.Job.__call__ = jobs.Job.inline
    write({"saved study": {"drawn": saved_study(folder)}} | recorded(cases(), at_step), folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
