"""The designs of Muresan and others for the quadruple tank, and their figures beside ours."""

from collections.abc import Iterator

import numpy as np

from ..interaction import steady_rga, transmission_zeros
from ..models.catalogue import CATALOGUE
from .example import (
    Changes,
    Published,
    optimised,
    parameters,
    pinned,
    study_of,
    trial_of,
    tuned,
    unit_load,
    unit_steps,
)

PLANT = "quadruple-tank"
STEP, LOAD = unit_steps(600, 0), unit_load(600)
INVERSE_GAIN = {"decoupler": "static", "unit_diagonal": False}
DECENTRALISED: Changes = {"control": tuned("fopi", crossover=[0.03, 0.03], margin=[70, 70])}
DECOUPLED: Changes = {
    "structure": INVERSE_GAIN,
    "control": tuned("fopi", crossover=[0.02, 0.02], margin=[70, 70]),
}
PRINTED: dict[str, Changes] = {
    "Decentralised": {
        "control": tuned("typed", controller=["0.3*(1+0.024/s^1.16)", "0.29*(1+0.025/s^1.16)"])
    },
    "Decoupled": {
        "structure": INVERSE_GAIN,
        "control": tuned("typed", controller=["0.53*(1+0.022/s^1.16)", "0.6*(1+0.018/s^1.17)"]),
    },
}
WRONG: Changes = {"scenario.true_plant": CATALOGUE["quadruple-tank-perturbed"].text}
GRAPH = "The paper read these off a graph."


def _overshoots(*changes: Changes) -> tuple[float, ...]:
    runs = [trial_of(PLANT, STEP, design, *changes).run for design in PRINTED.values()]
    return tuple(100 * (float(run.y[:, 0].max()) - 1) for run in runs)


def _interactions(*changes: Changes) -> tuple[float, ...]:
    runs = [trial_of(PLANT, STEP, design, *changes).run for design in PRINTED.values()]
    return tuple(float(np.abs(run.y[:, 1]).max()) for run in runs)


def nominal_figures() -> Iterator[Published]:
    model = study_of(PLANT).plant.model
    yield Published("Relative gain λ11", "−0.49", steady_rga(model)[0, 0])
    yield Published("Right-half-plane zero", "0.07", transmission_zeros(model).zeros[0].point.real)
    yield Published(
        "Inverse gain, by rows", "−0.3, 0.58, 0.6, −0.38", tuple(np.linalg.inv(model.gain()).ravel())
    )
    for name, design, printed in (
        ("Decentralised", DECENTRALISED, ("0.30, 0.024, 1.16", "0.29, 0.025, 1.16")),
        ("Decoupled", DECOUPLED, ("0.53, 0.022, 1.16", "0.60, 0.018, 1.17")),
    ):
        for loop, text in enumerate(printed):
            found = parameters(trial_of(PLANT, design), loop, "kp", "ki", "λ")
            yield Published(f"{name} loop {loop + 1}: kp, ki, integral order", text, found, GRAPH)
    yield Published(
        "Overshoot of the printed controllers in %: decentralised, decoupled",
        "none",
        _overshoots(),
        "An integral of order above 1 always overshoots on a stable plant; the paper's claim is not "
        "reproduced.",
    )
    yield Published("Their peak interaction", "less when decoupled", _interactions())


def perturbed_figures() -> Iterator[Published]:
    stable = [trial_of(PLANT, STEP, design, WRONG).loop.stability.stable for design in PRINTED.values()]
    yield Published("Printed controllers on plant (15)", "stable", "stable" if all(stable) else "not stable")
    reason = "The printed controllers overshoot on the nominal plant too."
    yield Published("Overshoot in %: decentralised, decoupled", "none", _overshoots(WRONG), reason)
    yield Published("Their peak interaction", "less when decoupled", _interactions(WRONG))


def load_figures() -> Iterator[Published]:
    designs = {**PRINTED, "Multivariable IMC": IMC, "Ordinary PI, tuned for loads": FOR_LOADS}
    for name, design in designs.items():
        made = trial_of(PLANT, LOAD, design)
        yield Published(
            f"{name}: load IAE, peak of S", None, (made.metrics.iae.sum(), made.assessment.peak_S)
        )
    yield Published(
        "Disturbance indices of table 1",
        "9.37 to 43.72",
        "not computed",
        "The paper gives neither the disturbance nor its IMC design. Here the load is 1 V on pump 1.",
    )


IMC: Changes = {"control": tuned("imc", tau_c=[6.83, 6.83])}
FOR_LOADS: Changes = {"control": optimised(form="pi", goal="load", robustness=0.5)}
PINS: Changes = {"bench.pins": [pinned("Decentralised", PRINTED["Decentralised"])]}
BOTH: Changes = {"bench.pins": [pinned(label, design) for label, design in PRINTED.items()]}
