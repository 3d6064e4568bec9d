"""Chuong, Vu, Truong and Jung's three columns under the fractional Smith predictor (F-SDSP)."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from ..models.catalogue import CHUONG
from ..robustness import BAND, WEIGHT, largest_gain
from .example import Changes, Example, Published, Stop, parameters, pinned, trial_of, tuned, unit_steps

UNCERTAINTY = {"bench.weight": "(s + 0.2)/(2*s + 1)", "bench.uncertainty": "full"}
STRUCTURE = {"pairing": (0, 1), "decoupler": "simplified", "leads": "drop"}


@dataclass(frozen=True)
class PrintedDesign:
    """The paper's reduced models, the τc that its controllers imply, and its figures."""

    plant: str
    models: tuple[str, str]
    tau_c: tuple[float, float]
    horizon: float
    gains: tuple[str, str]
    mu: str
    iae: str
    reasons: dict[str, str] = field(default_factory=dict)
    controllers: tuple[str, str] | None = None  # where they do not follow from the rules

    @property
    def by_rule(self) -> Changes:
        return {"structure": STRUCTURE, "control": tuned("f-sdsp", model=self.models, tau_c=self.tau_c)}

    @property
    def design(self) -> Changes:
        if self.controllers is None:
            return self.by_rule
        return {
            "structure": STRUCTURE,
            "control": tuned("typed", model=self.models, controller=self.controllers),
        }

    @property
    def scenario(self) -> Changes:
        return unit_steps(self.horizon, 0, self.horizon / 2)

    def against(self, changes: Changes) -> Changes:
        return {**changes, "bench.pins": [pinned("As printed", self.design)]}


OIL = PrintedDesign(
    "heavy-oil",
    ("2.3979*exp(-27*s)/(15.1333*s^1.1334+6.9815*s+1)", "3.3877*exp(-14*s)/(45.6092*s^0.9967+1)"),
    (14, 20),
    600,
    ("0.0622, 4.166", "0.6732, 45.6092"),
    "0.200",
    "57.824",
    {
        "loop 1": "Controller (45) does not follow from model (43) by the paper's table 1. "
        "The rule is shown for τc = 14, which its filter implies.",
        "iae": "Not reproducible: the dead times and target lags alone give 27 + 14 + 2 × 14 + 20 = 89.",
    },
    ("0.0622*(1+1/(4.166*s)+5.7077*s^0.1334)/(7*s+1)", "0.6732/s^0.0033*(1+1/(45.6092*s^0.9967))"),
)
WOOD = PrintedDesign(
    "wood-berry",
    ("6.4911*exp(-s)/(7.1079*s^0.8714+1)", "-9.8693*exp(-3*s)/(3.3615*s^1.788+5.2645*s^0.8462+1)"),
    (3.8, 2.2),
    200,
    ("0.2882, 7.1079", "−0.1212, 5.2645"),
    "0.2291",
    "9.221",
    {
        "mu": "The printed models and controllers give this value; the cause of the difference is not known.",
        "iae": "Not reproducible: the dead times and target lags alone give 1 + 3 + 3.8 + 2 × 2.2 = 12.2.",
    },
)
VINANTE = PrintedDesign(
    "vinante-luyben",
    ("-1.3629*exp(-s)/(6.6757*s^0.97+1)", "2.6679*exp(-0.3*s)/(8.8871*s^0.9683+1)"),
    (1.9, 1.6),
    80,
    ("−2.5765, 6.6757", "2.082, 8.8871"),
    "0.2974",
    "3.749",
    {"iae": "Not reproducible: the dead times and target lags alone give 1 + 0.3 + 1.9 + 1.6 = 4.8."},
)


def _figures(paper: PrintedDesign) -> Iterator[Published]:
    rule, made = trial_of(paper.plant, paper.by_rule), trial_of(paper.plant, paper.design, paper.scenario)
    for loop, printed in enumerate(paper.gains):
        found = parameters(rule, loop, "Kc", "τI")
        yield Published(f"Loop {loop + 1}: Kc, τI", printed, found, paper.reasons.get(f"loop {loop + 1}", ""))
    assert made.design.nominal is not None
    mu = largest_gain((made.design.nominal * WEIGHT)(1j * np.geomspace(*BAND, 2000))).max()
    yield Published("Peak μ by equation (40)", paper.mu, float(mu), paper.reasons.get("mu", ""))
    reason = "Equation (40) uses the reduced models, and so leaves out the error of the reduction."
    yield Published("Peak of W T on the true loop", None, made.peaks.WT, reason)
    yield Published("IAE", paper.iae, float(made.metrics.iae.sum()), paper.reasons["iae"])


def _example(paper: PrintedDesign, number: int, question: str, subject: str, *stops: Stop) -> Example:
    suggestions = (
        "In step 3, halve τc in one loop. What happens to the IAE, and to μ in the Robustness tab?",
        "Under True plant, lengthen the dead times by 20 %: a predictor depends on them.",
        "Choose the best design as the method, and compare it with the printed one.",
    )
    source = f"{CHUONG} (2019), example {number}."
    settings = {**paper.design, **paper.scenario, **UNCERTAINTY}
    figures = partial(_figures, paper)
    return Example(paper.plant, question, subject, source, paper.plant, stops, suggestions, figures, settings)


HEAVY_OIL = _example(
    OIL,
    1,
    "How do you control through half an hour of dead time?",
    "A heavy oil fractionator under fractional Smith predictors. Chuong and others.",
    Stop(
        "/decouple",
        "Decouple",
        "The simplified decoupler is causal as it stands. Each loop then sees a sum of differently delayed "
        "terms, which the paper reduces to one fractional lag.",
        {"comparison.kinds": ("none", "simplified")},
    ),
    Stop(
        "/simulate",
        "As printed",
        "The printed models and controllers, typed in. Nothing moves for 27 min; the predictor keeps the "
        "controller from overreacting while it waits.",
    ),
    Stop(
        "/simulate",
        "By the rule",
        "The printed controller of loop 1 does not follow from the paper's own rule. This is the one that "
        "does, for τc = 14 min.",
        OIL.against(OIL.by_rule),
    ),
    Stop(
        "/simulate",
        "Without predictors",
        "Ordinary PID loops behind the same decoupler, tuned by IMC rules for the same speed. The "
        "IAE is much the same, but the inputs work far harder: compare TV in the table under the plot.",
        OIL.against({"control": tuned("imc-pid", beta=[28, 20])}),
    ),
)

WOOD_BERRY = _example(
    WOOD,
    2,
    "Does a fractional model improve a Smith predictor?",
    "The Wood-Berry column. Chuong and others.",
    Stop(
        "/decouple",
        "Decouple",
        "The plant is of integer order, but what each loop sees behind the simplified decoupler is no "
        "simple lag.",
        {"comparison.kinds": ("none", "simplified")},
    ),
    Stop(
        "/simulate",
        "As printed",
        "The paper's reduced models and τc = 3.8 and 2.2 min. The Controller tab shows how well they fit, "
        "and the Robustness tab the paper's μ beside the true loop's.",
    ),
    Stop(
        "/simulate",
        "Fitted here",
        "The same forms and τc, with the models fitted here instead of the printed ones.",
        WOOD.against({"control": tuned("f-sdsp", tau_c=WOOD.tau_c, form=["first", "second"])}),
    ),
    Stop(
        "/simulate",
        "Integer models",
        "The same again with the orders held at 1 and 2. The table under the plot shows how much, or how "
        "little, the fractional orders gain.",
        WOOD.against({"control": tuned("sdsp", tau_c=WOOD.tau_c, form=["first", "second"])}),
    ),
)

VINANTE_LUYBEN = _example(
    VINANTE,
    3,
    "Is it better to drop a time lead, or to wait?",
    "The Vinante-Luyben column. Chuong and others.",
    Stop(
        "/decouple",
        "Drop it",
        "D12 would need a time lead of 0.7 min. The paper leaves it out, so its decoupling is approximate.",
        {"comparison.kinds": ("none", "simplified")},
    ),
    Stop(
        "/decouple",
        "Wait",
        "Adding 0.7 min of dead time to loop 2 makes the decoupler causal and exact.",
        {"comparison.kinds": ("none", "simplified"), "structure.leads": "delay"},
    ),
    Stop(
        "/simulate",
        "As printed",
        "The printed design. The step in the second set-point, at 40 min, disturbs the first output.",
    ),
    Stop(
        "/simulate",
        "With the wait",
        "The exact decoupler, with models fitted for it and the same τc. The disturbance is gone, and loop 2 "
        "answers 0.7 min later.",
        VINANTE.against(
            {
                "structure.leads": "delay",
                "control": tuned("f-sdsp", tau_c=VINANTE.tau_c, form=["first", "first"]),
            }
        ),
    ),
)
