"""Chuong, Vu, Truong and Jung's printed designs and rivals, and their figures beside ours."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ..robustness import BAND, WEIGHT, largest_gain
from .example import Changes, Published, parameters, pinned, trial_of, tuned, unit_steps

UNCERTAINTY = {"bench.weight": "(s + 0.2)/(2*s + 1)", "bench.uncertainty": "full"}
STRUCTURE = {"pairing": (0, 1), "decoupler": "simplified", "leads": "drop"}


@dataclass(frozen=True)
class Rival:
    """A method that the paper compares with: our design of that kind, and the IAE and μΔ that it prints."""

    name: str
    design: Changes
    printed: str
    reason: str


GARRIDO: Changes = {"structure": {}, "control": tuned("garrido", margin=[3, 3])}
FILTERED: Changes = {"structure": {}, "control": tuned("filtered-smith", tau_c=[3, 9], filter=[3, 9])}
REBUILT = "Rebuilt from its description, with a gain margin of 3. The paper does not give its settings."
FITTED = "The paper does not give its models. These are fitted here, with the τc of F-SDSP."


def fitted(method: str, tau_c: tuple[float, float], *forms: str) -> Changes:
    """A Smith predictor on models that are fitted here."""
    return {"structure": STRUCTURE, "control": tuned(method, tau_c=tau_c, form=forms)}


WOOD_FRACTIONAL, WOOD_INTEGER = (fitted(key, (3.8, 2.2), "first", "second") for key in ("f-sdsp", "sdsp"))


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
    rivals: tuple[Rival, ...] = ()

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
    (Rival("Garrido's centralised inverted decoupling", GARRIDO, "95.521, 0.3880", REBUILT),),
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
    rivals=(
        Rival("Integer Smith predictor", WOOD_INTEGER, "10.963, 0.3091", FITTED),
        Rival(
            "Filtered Smith predictor",
            FILTERED,
            "13.294, 0.5750",
            "Santos's tuning was not available: this is the general form, with no decoupler and τc = 3 and "
            "9.",
        ),
    ),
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
    rivals=(
        Rival(
            "Integer Smith predictor", fitted("sdsp", (1.9, 1.6), "first", "first"), "3.4382, 0.3046", FITTED
        ),
        Rival("Garrido's centralised inverted decoupling", GARRIDO, "4.5255, 0.4107", REBUILT),
    ),
)


def figures(paper: PrintedDesign) -> Iterator[Published]:
    rule, made = trial_of(paper.plant, paper.by_rule), trial_of(paper.plant, paper.design, paper.scenario)
    for loop, printed in enumerate(paper.gains):
        found = parameters(rule, loop, "Kc", "τI")
        yield Published(f"Loop {loop + 1}: Kc, τI", printed, found, paper.reasons.get(f"loop {loop + 1}", ""))
    assert made.design.nominal is not None
    mu = largest_gain((made.design.nominal * WEIGHT)(1j * np.geomspace(*BAND, 2000))).max()
    yield Published("Peak of μΔ by equation (40)", paper.mu, float(mu), paper.reasons.get("mu", ""))
    reason = "Equation (40) uses the reduced models, and so leaves out the error of the reduction."
    yield Published("Peak of W T on the true loop", None, made.peaks.WT, reason)
    yield Published("IAE", paper.iae, float(made.metrics.iae.sum()), paper.reasons["iae"])
    for rival in paper.rivals:
        made = trial_of(paper.plant, rival.design, paper.scenario)
        found = float(made.metrics.iae.sum()), made.peaks.WT
        yield Published(f"{rival.name}: IAE, peak of W T", rival.printed, found, rival.reason)
