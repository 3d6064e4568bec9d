"""Muresan, Dulf, Copot, De Keyser and Ionescu's quadruple tank."""

from ..models.catalogue import MURESAN
from .example import (
    Example,
    Stop,
    asked,
    pinned,
)
from .muresan_designs import (
    BOTH,
    DECENTRALISED,
    DECOUPLED,
    FOR_LOADS,
    IMC,
    INVERSE_GAIN,
    LOAD,
    PINS,
    PLANT,
    PRINTED,
    STEP,
    WRONG,
    load_figures,
    nominal_figures,
    perturbed_figures,
)

QUADRUPLE_TANK = Example(
    PLANT,
    "Can two simple loops control a non-minimum-phase plant?",
    "The quadruple tank under fractional PI. Muresan and others.",
    f"{MURESAN}, equations 9 to 14.",
    PLANT,
    (
        Stop(
            "/interaction",
            "Pair",
            "Each pump fills one lower tank directly, and the other through an upper tank. The diagonal "
            "relative gain λ11 is −0.49 at steady state, and a negative one must not be paired: so the "
            "loops are crossed. The Zeros tab shows a right-half-plane zero at 0.073 rad/s, which limits "
            "the speed of any controller.",
            tab="Steady state",
            control="Pairing",
        ),
        Stop(
            "/decouple",
            "Decouple",
            "An exact inverse would cancel that zero, so the ideal and inverted decouplers are unstable. "
            "The paper uses the inverse of the steady-state gain, which removes the interaction only in the "
            "end. The page advises against it, as its advice counts loads too: the next lesson shows why.",
            {"structure": INVERSE_GAIN, "comparison.kinds": ("none", "static")},
            control="Decoupler",
        ),
        Stop(
            "/simulate",
            "Two loops",
            "A fractional PI in each loop, from a crossover of 0.03 rad/s, a phase margin of 70° and a flat "
            "phase. A step in the first level overshoots by 7 %, and moves the second by 0.30 cm. The "
            "Controller tab has the settings.",
            DECENTRALISED,
            control="Crossover",
        ),
        Stop(
            "/simulate",
            "With the decoupler",
            "The same rule at 0.02 rad/s behind the static decoupler. The second level now moves by 0.16 "
            "cm, about half as much.",
            {**DECOUPLED, "bench.pins": [pinned("Decentralised", DECENTRALISED)]},
            control="Decoupler",
        ),
    ),
    (
        "Raise both crossovers towards the zero at 0.073 rad/s.",
        "Choose the diagonal pairing with no decoupler, and try to make it stable.",
        "Choose multivariable IMC, and look for the inverse response.",
    ),
    nominal_figures,
    STEP,
    picture=(3, "closed-loop", 1),
)

MODEL_ERROR = Example(
    "model-error",
    "What does a 30 % model error do?",
    "The quadruple tank's controllers on a plant that differs. Muresan and others.",
    f"{MURESAN}, equation 15.",
    PLANT,
    (
        Stop(
            "/simulate",
            "As designed",
            "The paper's two printed designs, on the plant that they were tuned for. The current one is "
            "behind the static decoupler.",
        ),
        Stop(
            "/simulate",
            "30 % off",
            "The true plant now has gains about 30 % higher, and longer lags, while the design stays. The "
            "responses are quicker, and the overshoot only goes from 7.5 to 6.3 %: that is what the flat "
            "phase is for.",
            WRONG,
            folds=("True plant",),
            control="Or a second model",
            ask=asked(
                "The gains of the real tanks turn out 30 % higher than the model's. What happens to the "
                "overshoot of 7.5 %?",
                "It changes little",
                "It doubles",
                "The loop goes unstable",
                answer=0,
            ),
        ),
        Stop(
            "/simulate",
            "Against IMC",
            "Multivariable IMC, which inverts the model, on the same wrong plant. It is the textbook "
            "design, as the paper does not give its own. It is faster, but its peak of S is 2.16, against "
            "1.41 and 1.86 for the two printed designs.",
            {
                **WRONG,
                **IMC,
                "structure": {},
                **BOTH,
            },
            control="Closed-loop time constant τc",
        ),
    ),
    (
        "Under True plant, add 50 % more error in the gains. Which design loses the most robustness?",
        "Set the gains to +20 % and switch on Cross elements the opposite way. "
        "Does the peak sensitivity rise or fall?",
        "In step 3, shorten τc, and watch the peak of S.",
    ),
    perturbed_figures,
    {**STEP, **PRINTED["Decoupled"], **PINS},
    picture=(2, "closed-loop", 0),
)

TANK_LOADS = Example(
    "tank-loads",
    "Is the best design for set-points the best for loads?",
    "The quadruple tank when a pump is upset. Muresan and others.",
    f"{MURESAN}, figures 6 to 9 and table 1.",
    PLANT,
    (
        Stop(
            "/simulate",
            "A load",
            "The set-points stay where they are, and pump 1 suddenly acts as if it had 1 V more: a load. "
            "Under the paper's two fractional PI loops the second level rises by 1.0 cm before it is "
            "brought back, and the IAE is 144.",
            PRINTED["Decentralised"],
            folds=("Set-points and loads",),
            control="Size",
        ),
        Stop(
            "/simulate",
            "Decoupled",
            "The IAE rises from 144 to 226. A load at one pump raises both levels together, and that is the "
            "direction in which the decoupled controller has the lower gain.",
            {**PRINTED["Decoupled"], **PINS},
            ask=asked(
                "The paper's decoupled design halved the interaction after a set-point step. How does it do "
                "against this load?",
                "Better",
                "The same",
                "Worse",
                answer=2,
            ),
        ),
        Stop(
            "/simulate",
            "IMC",
            "Multivariable IMC is faster for set-points, yet its IAE here is 143, no better than the two "
            "plain loops, and the second level rises by 1.6 cm. It cancels the plant's lags, so the load "
            "runs through them unopposed at first.",
            {**IMC, **BOTH},
            control="Closed-loop time constant τc",
        ),
        Stop(
            "/simulate",
            "Tuned for loads",
            "Two ordinary PI loops, optimised for loads, have an IAE of 35, at a higher peak of S of 1.73. "
            "Give some of that back: move Robustness until the goal is met.",
            {**FOR_LOADS, **BOTH},
            control="Robustness",
            goal={"iae": 65, "peak_S": 1.5},
        ),
    ),
    (
        "In step 4, choose Fractional PI as the controller. Does the order gain anything?",
        "Put the load on pump 2 instead.",
        "Open the Compare methods tab, and see how the two IAEs rank the methods.",
    ),
    load_figures,
    LOAD,
    picture=(3, "closed-loop", 1),
)
