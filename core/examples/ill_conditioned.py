"""Skogestad, Morari and Doyle's LV column, on which inverting the model fails."""

from collections.abc import Iterator

import numpy as np

from ..models.catalogue import CATALOGUE, SKOGESTAD
from .example import Changes, Example, Published, Stop, asked, pinned, trial_of, tuned, unit_steps

PLANT = "lv-column"
INVERSE: Changes = {
    "structure": {"decoupler": "static", "unit_diagonal": False},
    "control": tuned("typed", controller=["0.7*(75*s+1)/s"] * 2),
}
DIAGONAL: Changes = {"control": tuned("pid", kp=[1.8] * 2, ti=[75] * 2, td=[0] * 2, b=[1] * 2)}
WRONG_FLOWS: Changes = {
    "scenario.true_plant": "[1.2*87.8/(75*s+1), -0.8*86.4/(75*s+1);\n"
    " 1.2*108.2/(75*s+1), -0.8*109.6/(75*s+1)]"
}


def _figures() -> Iterator[Published]:
    yield Published("Condition number", "141.7", float(np.linalg.cond(CATALOGUE[PLANT].model.gain())))
    yield Published("Inverse-based control: peak of S", "1", trial_of(PLANT, INVERSE).peaks.S)
    wrong = trial_of(PLANT, INVERSE, WRONG_FLOWS)
    yield Published("The same with input gains of 1.2 and 0.8", "14.2", wrong.peaks.S)
    reason = "The pages take S under the best scaling of the outputs, so that their units do not matter."
    yield Published("That peak as the pages show it", None, wrong.assessment.peak_S, reason)


LV_COLUMN = Example(
    PLANT,
    "Why not simply invert the model?",
    "An ill-conditioned distillation column. Skogestad and others.",
    f"{SKOGESTAD}; Skogestad and Postlethwaite, “Multivariable feedback control” (2005), section 3.7.2.",
    PLANT,
    (
        Stop(
            "/interaction",
            "Two directions",
            "Moving the two flows against each other has a gain of 197, and moving them together one of 1.4. "
            "The ratio, 142, is the condition number: to make both products purer takes large moves that "
            "almost cancel.",
            tab="Singular values",
        ),
        Stop(
            "/simulate",
            "Invert it",
            "A decoupler inverts the gains and each loop cancels the lag. On the model this is perfect: the "
            "top composition settles in 4.3 min, the bottom one never moves, and the peak of S is 1.0. But "
            "look how alike the two flows are.",
            INVERSE,
            control="Decoupler",
        ),
        Stop(
            "/simulate",
            "Valves 20 % off",
            "The two large moves no longer cancel, and what is left meets the strong direction. For a step "
            "of 1 in the top composition, the bottom one swings to 6.4, and the peak of S is 14.",
            {**INVERSE, **WRONG_FLOWS},
            ask=asked(
                "The reflux valve gives 20 % more than it is asked for, and the boil-up 20 % less. After a "
                "step of 1 in the top composition, how far does the bottom one stray?",
                "About 0.2",
                "About 1",
                "More than 5",
                answer=2,
            ),
        ),
        Stop(
            "/simulate",
            "Two plain loops",
            "A PI in each loop and no decoupler, with the same wrong valves. It is slow in the weak "
            "direction, but the bottom composition strays by only 0.65 and the peak of S stays at 1.0. "
            "Raise the gains to meet the goal.",
            {**DIAGONAL, **WRONG_FLOWS, "bench.pins": [pinned("Inverse-based", INVERSE)]},
            control="Gain |Kp|",
            goal={"iae": 15, "peak_S": 1.6},
        ),
    ),
    (
        "In step 2, under True plant, raise all the gains by 20 %. Why is that harmless?",
        "This model has no dead time, so no gain is too high for two plain loops. Give each element one of "
        "1 min on the Model page, and try step 4's gains again.",
        "On the Decouple page, see which decoupler is recommended, and why.",
    ),
    _figures,
    unit_steps(60, 0),
    picture=(3, "closed-loop", 0),
)
