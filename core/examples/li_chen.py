"""Li and Chen's three examples of decoupling."""

from ..models.catalogue import LI_CHEN
from .example import Example, Stop, asked, pinned, tuned, unit_steps
from .li_chen_designs import (
    DIAGONAL,
    DYNAMIC,
    GAINS,
    HALF_ORDER,
    SINUSOID,
    half_order_figures,
    proportional,
    sinusoid_figures,
    thermo_electric_figures,
)

THERMO_ELECTRIC = Example(
    "thermo-electric",
    "Do the classic decouplers work on a fractional plant?",
    "A thermo-electric test bed with four different orders. Li and Chen.",
    f"{LI_CHEN}, example 1 and figures 5 and 6.",
    "thermo-electric",
    (
        Stop(
            "/model",
            "The plant",
            "Each input moves both outputs. In each row the cross term has the higher order, so it falls off "
            "faster: that is the condition for a proper decoupler.",
            sight="step",
        ),
        Stop(
            "/decouple",
            "Decouple",
            "The paper's figure 5, with simulated noise at 30 dB. A decoupler moves both inputs so that one "
            "output stays still. All three flatten the upper right and lower left responses; the simplified "
            "one also changes what each loop sees.",
            {"comparison.snr": 30, "comparison.kinds": ("none", *DYNAMIC)},
            control="Compare",
        ),
        Stop(
            "/decouple",
            "The price",
            "The paper's figure 6: what the decoupler adds to each input. After a step in one loop, the "
            "other loop's input has to go down (upper right and lower left). A heater that is off cannot do "
            "that, so its start has to leave room.",
            {
                "comparison.kinds": ("inverted",),
                "comparison.signals": "elements",
                "scenario.actuators": [{"low": 0}] * 2,
            },
            tab="Decoupler signals",
            folds=("Actuator range",),
            control="Start of u1",
        ),
        Stop(
            "/simulate",
            "Close the loop",
            "A PI in each loop. Behind the inverted decoupler, a step in one set-point leaves the other "
            "output alone. Set the decoupler to None to see the difference.",
            {"control": tuned("pid", kp=[2, 2], ti=[1, 1], td=[0, 0], b=[1, 1])},
            control="Decoupler",
        ),
    ),
    (
        "On the Model page, lower the order of g12 below 0.5. Which decouplers then need a filter?",
        "On the Decouple page, add model error. Which decoupler degrades first?",
        "On the Simulate page, set a low limit of 0 on both inputs.",
    ),
    thermo_electric_figures,
    {"structure": DIAGONAL | {"decoupler": "inverted"}, **unit_steps(20, 0, 10)},
    picture=(2, "decoupler-signals", 1),
)

HALF_ORDER_WOOD_BERRY = Example(
    HALF_ORDER,
    "What if the interaction arrives before the control?",
    "The half-order Wood-Berry column, with its dead times swapped. Li and Chen.",
    f"{LI_CHEN}, example 2 and figure 7.",
    HALF_ORDER,
    (
        Stop(
            "/model",
            "The plant",
            "The cross terms act after 1 min, and the paired ones only after 3 and 7 min. "
            "To cancel them, a decoupler would have to act before it is told to.",
            sight="step",
        ),
        Stop(
            "/decouple",
            "Two repairs",
            "The paper's figure 7. The simplified decoupler waits 6 and 2 min and is exact. The inverted "
            "one drops its time leads, and lets the early interaction through. Waiting slows the loops so "
            "much that the page recommends no decoupler at all.",
            {"comparison.kinds": ("none", "simplified", "inverted"), "comparison.horizon": 100},
            control="Compare",
        ),
        Stop(
            "/interaction",
            "The zeros",
            "The plant has an endless chain of zeros in the right half-plane, the slowest at 0.083 rad/min. "
            "No controller can make the loops much faster than that.",
            tab="Zeros",
        ),
        Stop(
            "/decouple",
            "The ideal one",
            "The ideal decoupler inverts the plant, so those zeros become its poles. It is exact on paper, "
            "but the inputs that it takes grow without bound.",
            {"structure.decoupler": "ideal", "comparison.kinds": ("ideal",), "comparison.horizon": 40},
            tab="Decoupler signals",
            control="Decoupler",
            ask=asked(
                "The ideal decoupler inverts the plant, with those zeros. What do its inputs to the plant "
                "do after a step?",
                "They settle",
                "They grow without bound",
                answer=1,
            ),
        ),
    ),
    (
        "On the Model page, swap the dead times back (1, 3, 7 and 3 min). Which repairs are still needed?",
        "Choose the crossed pairing. The decouplers become causal: what does the relative gain say against "
        "it?",
    ),
    half_order_figures,
    {"structure": DIAGONAL | {"decoupler": "simplified"}},
    picture=(1, "decoupled-steps", 1),
)

SINUSOIDAL = Example(
    "sinusoid",
    "Does the pairing still hold under a sinusoid?",
    "The half-order Wood-Berry column with a periodic set-point. Li and Chen.",
    f"{LI_CHEN}, example 3 and figures 8 and 9.",
    HALF_ORDER,
    (
        Stop(
            "/interaction",
            "Figure 8",
            "The paper's relative gains, from magnitudes alone, with the integer-order plant overlaid. "
            "In this form the pairing never changes.",
            {"interaction.magnitude_only": True, "interaction.integer_order": True},
            control="From magnitudes only",
        ),
        Stop(
            "/interaction",
            "With phase",
            "The relative gain proper keeps signs and phase. The dead times now swing it round, which "
            "magnitudes alone cannot show. The diagonal's relative gain λ11 still stays the larger.",
            control="From magnitudes only",
        ),
        Stop(
            "/simulate",
            "As printed",
            "A unit step in one set-point and 0.5 sin(10 t) in the other, under the paper's unit feedback. "
            "It is unstable: loop 2 has the wrong sign, and a gain of 1 is too high for these dead times.",
            proportional("inverted", (1, 1)),
        ),
        Stop(
            "/simulate",
            "Made stable",
            "Loop 2 now has the right sign, and both have a stable gain. Without a decoupler the step "
            "leaves a lasting offset in the bottom composition; the inverted decoupler removes it, though "
            "not the early part or the ripple. With no integral action, neither output reaches its "
            "set-point.",
            {
                **proportional("inverted", GAINS),
                "bench.pins": [pinned("No decoupler", proportional("none", GAINS))],
            },
            control="Decoupler",
        ),
    ),
    (
        "Under Set-points and loads, lengthen the sinusoid's period to 20 min.",
        "Choose the simplified decoupler. Does the ripple in the first output go?",
        "How far can the gain of loop 2 be raised?",
    ),
    sinusoid_figures,
    {"structure": DIAGONAL, **SINUSOID},
    picture=(1, "rga", 0),
)
