"""Chuong, Vu, Truong and Jung's three columns under the fractional Smith predictor (F-SDSP)."""

from functools import partial

from ..models.catalogue import CHUONG
from .chuong_designs import (
    FILTERED,
    GARRIDO,
    OIL,
    UNCERTAINTY,
    VINANTE,
    WOOD,
    WOOD_FRACTIONAL,
    WOOD_INTEGER,
    PrintedDesign,
    figures,
)
from .example import Example, Stop, asked, pinned, tuned


def _example(paper: PrintedDesign, number: int, question: str, subject: str, *stops: Stop) -> Example:
    suggestions = (
        "In step 3, halve τc in one loop. What happens to the IAE, and to μΔ in the Robustness tab?",
        "Under True plant, lengthen the dead times by 20 %: a predictor depends on them.",
        "Open the Compare methods tab, and see how the methods rank for loads.",
    )
    source = f"{CHUONG} (2019), example {number}."
    settings = {**paper.design, **paper.scenario, **UNCERTAINTY}
    table, picture = partial(figures, paper), (len(stops) - 1, "closed-loop", 0)
    return Example(
        paper.plant,
        question,
        subject,
        source,
        paper.plant,
        stops,
        suggestions,
        table,
        settings,
        picture=picture,
    )


HEAVY_OIL = _example(
    OIL,
    1,
    "How do you control through half an hour of dead time?",
    "A heavy oil fractionator under fractional Smith predictors. Chuong and others.",
    Stop(
        "/decouple",
        "Decouple",
        "The simplified decoupler needs no repair: it never has to act ahead of time. Each loop then sees a "
        "sum of differently delayed terms, the upper left and lower right curves, which the paper reduces "
        "to one fractional lag.",
        {"comparison.kinds": ("none", "simplified")},
        control="Decoupler",
    ),
    Stop(
        "/simulate",
        "As printed",
        "The printed models and controllers, typed in. The first output does not move for 27 min. A Smith "
        "predictor feeds back what the model says is on its way, so the controller does not overreact while "
        "it waits.",
    ),
    Stop(
        "/simulate",
        "By the rule",
        "The printed controller of loop 1 does not follow from the paper's own rule. This is the one that "
        "does, for τc = 14 min: the IAE is 90.5 against 89.6.",
        OIL.against(OIL.by_rule),
        control="Closed-loop time constant τc",
    ),
    Stop(
        "/simulate",
        "Without predictors",
        "The IAE is 90.4 against 89.6. But these PID loops, tuned by IMC rules behind the same decoupler, "
        "kick the inputs at each step: their TV is 24 against 2.1.",
        OIL.against({"control": tuned("imc-pid", beta=[28, 20])}),
        control="Filter time β",
        ask=asked(
            "Ordinary PID loops, with no predictor, are tuned for the same speed. What happens to the IAE?",
            "It stays much the same",
            "It doubles",
            "The loop goes unstable",
            answer=0,
        ),
    ),
    Stop(
        "/simulate",
        "Garrido's design",
        "The paper's rival, centralised inverted decoupling, has no predictor either. With a gain margin of "
        "3 its IAE is 87.7 against 89.6, its TV is the same 2.1, and it overshoots by 5.6 %. At this "
        "robustness a predictor gains nothing.",
        OIL.against(GARRIDO),
        control="Gain margin Am",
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
        "The plant is of integer order, but what each loop sees behind the simplified decoupler, at the "
        "upper left and lower right, is no simple lag. A Smith predictor needs a simple model of it.",
        {"comparison.kinds": ("none", "simplified")},
        control="Decoupler",
    ),
    Stop(
        "/simulate",
        "As printed",
        "The paper's reduced models, with τc = 3.8 and 2.2 min, give an IAE of 13.05. The Controller tab "
        "shows how well they fit, and the Robustness tab the paper's μΔ beside the true loop's.",
        control="Closed-loop time constant τc",
    ),
    Stop(
        "/simulate",
        "Fitted here",
        "The same forms and τc, with the models fitted here, give 13.93. So the way of fitting alone moves "
        "the IAE by 7 %, and only models that are fitted alike can show what the orders gain.",
        WOOD.against(WOOD_FRACTIONAL),
        control="Closed-loop time constant τc",
    ),
    Stop(
        "/simulate",
        "Integer models",
        "With the orders held at 1 and 2 the IAE is 14.24 against 13.93: the fractional orders save 2 %. "
        "They do more for robustness, with a peak of S of 1.65 against 1.95.",
        {**WOOD_INTEGER, "bench.pins": [pinned("Fractional, fitted here", WOOD_FRACTIONAL)]},
        control="Method",
        ask=asked(
            "The fractional models give an IAE of 13.93. How much do they save on models of orders 1 and 2 "
            "that are fitted alike?",
            "About 2 %",
            "About 10 %",
            "About 30 %",
            answer=0,
        ),
    ),
    Stop(
        "/simulate",
        "Filtered predictor",
        "The paper's other rival, the filtered Smith predictor, here with our own tuning and no decoupler. "
        "Each step disturbs the other output, and the IAE is 24.0. In return it is more robust: with the "
        "gains and dead times 20 % off its peak of S is 2.07, against 2.58.",
        WOOD.against(FILTERED),
        control="Filter time Tf",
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
        "To cancel the interaction, the decoupler's element D12 would have to act 0.7 min before it is told "
        "to: a time lead. The paper leaves it out, so some interaction remains in the upper right plot.",
        {"comparison.kinds": ("none", "simplified")},
        folds=("Repairs and form",),
        control="A time lead",
    ),
    Stop(
        "/decouple",
        "Wait",
        "Adding 0.7 min of dead time to loop 2 makes the decoupler exact, at the price of a slower loop.",
        {"comparison.kinds": ("none", "simplified"), "structure.leads": "delay"},
        folds=("Repairs and form",),
        control="A time lead",
    ),
    Stop(
        "/simulate",
        "As printed",
        "The printed design drops the lead. The step in the second set-point, at 40 min, disturbs the first "
        "output by 0.21.",
    ),
    Stop(
        "/simulate",
        "With the wait",
        "The exact decoupler, with models fitted for it and the same τc. The disturbance is gone, but loop "
        "2 answers 0.7 min later, and the IAE rises from 5.20 to 5.80.",
        VINANTE.against(
            {
                "structure.leads": "delay",
                "control": tuned("f-sdsp", tau_c=VINANTE.tau_c, form=["first", "first"]),
            }
        ),
        control="Closed-loop time constant τc",
        ask=asked(
            "With the wait the first output is not disturbed. Is the total IAE then lower?",
            "Lower",
            "Higher",
            answer=1,
        ),
    ),
    Stop(
        "/simulate",
        "Garrido's design",
        "The paper's rival also waits, behind an inverted decoupler, and has no predictor. Its IAE is 4.38, "
        "below the printed design's 5.20, at the same robustness by the paper's measure: μΔ peaks at 0.411 "
        "for both, as the Robustness tab shows.",
        VINANTE.against(GARRIDO),
        control="Gain margin Am",
    ),
)
