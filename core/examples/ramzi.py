"""Ramzi, Youlal and Haloua's aerothermic process."""

from collections.abc import Iterator

import numpy as np

from ..identification import Settings, estimate, simulated_test
from ..models.catalogue import RAMZI
from .example import (
    Changes,
    Example,
    Published,
    Stop,
    parameters,
    pinned,
    study_of,
    trial_of,
    tuned,
    unit_steps,
)

PLANT = "aerothermic"
NOISE = 1.0  # per cent of each output's range
ROUNDED = "The last digit is within the rounding of the printed model."
CONTROL = tuned("imc-pid", beta=[17.035, 0.3003], terms=["pid", "pi"])
DECOUPLED: Changes = {"structure": {"decoupler": "static", "unit_diagonal": True}, "control": CONTROL}


def _figures() -> Iterator[Published]:
    study, made = study_of(PLANT, DECOUPLED), trial_of(PLANT, DECOUPLED)
    model = study.plant.model
    fit = estimate(simulated_test(model, "prbs", NOISE / 100), "srivc", Settings(validation=0.5))
    yield Published(
        "Coefficient of determination on the second half",
        "0.9914, 0.9920",
        tuple(np.asarray(fit.validation_r2)),
        "The measured data is not published: this test is simulated, and its noise sets the figure.",
    )
    yield Published("Condition number", "1.7957", float(np.linalg.cond(model.gain())), ROUNDED)
    yield Published("Static decoupler D12", "0.5850", study.structure.design(model).matrix.gain()[0, 1])
    yield Published(
        "Loop 1: Kp, Ki, Kd", "1.9812, 0.0527, 6.2881", parameters(made, 0, "Kp", "Ki", "Kd"), ROUNDED
    )
    yield Published(
        "Loop 2: Kp, Ki",
        "1.3633, 0",
        parameters(made, 1, "Kp", "Ki"),
        "Table 2 prints the integral gain, 0.7063, in the derivative's column.",
    )


AEROTHERMIC = Example(
    PLANT,
    "How do you keep a fan from upsetting the temperature?",
    "An aerothermic process, from a PRBS test to PID control. Ramzi and others.",
    f"{RAMZI} (2012), tables 1 and 2.",
    PLANT,
    (
        Stop(
            "/identify",
            "Identify",
            "A heater and a fan act on the temperature and the flow of air in a duct. Here both are "
            "switched at once in a simulated PRBS test. SRIVC fits the first half, and the second half "
            "checks it. The heater has no effect on the air flow, and that element comes out as zero.",
            {
                "identification.test": {"signal": "prbs", "noise": NOISE},
                "identification.method": "srivc",
                "identification.fitting.validation": 50,
            },
            control="Method",
        ),
        Stop(
            "/interaction",
            "Interaction",
            "The relative gain is 1, although the fan does cool the air: it cannot see interaction that "
            "runs one way only. The two curves are the plant's largest and smallest gain. At steady state "
            "their ratio, the condition number, is 1.8, so decoupling is easy.",
            tab="Singular values",
        ),
        Stop(
            "/decouple",
            "Decouple",
            "Both paths to the temperature have the same dead time and nearly the same lag. So one number, "
            "D12 = 0.585 of heater for each unit of fan, does almost as well as a dynamic decoupler: see "
            "the upper right plot. For the IAE it gains only 6 %, too little for the page to recommend it.",
            {"comparison.kinds": ("none", "static", "simplified")},
            control="Compare",
        ),
        Stop(
            "/simulate",
            "Tune",
            "The paper's IMC settings. When the air flow steps at 200 s, the temperature dips without the "
            "decoupler, and hardly moves with it.",
            {"bench.pins": [pinned("No decoupler", {"control": CONTROL})]},
            control="Decoupler",
        ),
        Stop(
            "/simulate",
            "Calm it",
            "The paper tunes the flow loop hard: it overshoots by 35 %, and the peak of S is 2.74. A longer "
            "filter time β makes a loop slower and calmer. Raise that of the air flow to meet the goal.",
            control="Loop 2: Air flow: Filter time β",
            goal={"overshoot": 10, "peak_S": 1.7, "iae": 30},
        ),
    ),
    (
        "In step 4, set the decoupler to Simplified. Is the dynamic one worth building?",
        "Raise the noise of the simulated test. Which parameter goes first?",
        "On the Export page, write the controller for the rig's sample time of 1 s.",
    ),
    _figures,
    {**DECOUPLED, **unit_steps(400, 0, 200)},
    picture=(3, "closed-loop", 0),
)
