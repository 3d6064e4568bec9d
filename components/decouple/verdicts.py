"""What each decoupler does in open loop, and how it bears model errors."""

import math

from core import InputError
from core.decoupling import KINDS, Decoupler
from core.decoupling.comparison import interaction, tolerated_error
from core.study import Study, with_unit
from core.words import listed

from ..blocks import Block, Explanation, Table, Text, Verdict
from ..interaction.words import short
from ..views import panel
from .plots import DESIGN
from .ranking import counted, mismatch, ranking, sweep
from .words import NAMES, percent, status

TIE = 0.02  # tolerated errors this close count as the same


def price(decoupler: Decoupler) -> str:
    made = dict.fromkeys(repair.name.lower() for repair in decoupler.repairs)
    return f", after repair ({', '.join(made)})" if made else ""


def about(decoupler: Decoupler, effect: str, sound: bool) -> Verdict:
    """`effect` is what it does to the closed loop, and `sound` whether that is for the better."""
    subject = f"The {decoupler.kind} decoupler"
    if decoupler.stable is None:
        return Verdict(f"{subject} may be unstable: {decoupler.stability.reason}.", "warn")
    if not decoupler.stable:
        how = "exact but unstable" if decoupler.exact else "unstable"
        return Verdict(f"{subject} is {how}, so it cannot be used: {decoupler.stability.reason}.", "bad")
    if decoupler.hazards:
        return Verdict(f"{subject} is not safe to use. {decoupler.hazards[0]}", "bad")
    approximate = not all(repair.exact for repair in decoupler.repairs)
    how = "exact" if decoupler.exact else "approximate" if approximate else "partial"
    how = "right at steady state only" if decoupler.kind == "static" and not decoupler.exact else how
    text = f"{subject} is stable and {how}{price(decoupler)}: {effect}."
    return Verdict(text, "good" if sound and not approximate else "warn")


@panel(
    "decoupler-table",
    "In open loop",
    reads=(*DESIGN, "comparison.error"),
    explanation=Explanation(
        "Interaction is the peak that a step in one loop causes in another output, over the peak in its own "
        "output: the worst pair, until the plant settles. Effort is the "
        "largest move of any input, once the step is sized to give the steady change that a unit step gives "
        "without a decoupler. Dead time and filter lag are the most that a repair adds to a loop.",
        r"\text{interaction} = \max_{i \ne j} \frac{\max_t |y_{ij}(t)|}{\max_t |y_{jj}(t)|} \qquad "
        r"\text{effort} = \max_{k, j, t} |u_{kj}(t)| \left| \frac{g_{jj}(0)}{q_{jj}(0)} \right|",
    ),
)
def table(study: Study) -> list[Block]:
    found, error, unit = ranking(study), mismatch(study), study.plant.time_unit
    rows = []
    for kind in KINDS:
        design, score = found.designs.get(kind), found.scores.get(kind)
        rows.append(
            [
                NAMES[kind],
                status(design) if design else Verdict("Does not exist", "bad"),
                percent(score.interaction) if score else None,
                *([_with_error(study, design) if design and score else None] if error.size else []),
                f"{short(score.effort)} ×"
                if score
                else "unbounded"
                if design and design.stable is False
                else None,
                short(max(design.delays)) if design else None,
                short(max(design.lags)) if design else None,
            ]
        )
    times = [with_unit(name, unit) for name in ("Added dead time", "Filter lag")]
    header = [
        "Decoupler",
        "Status",
        "Interaction",
        *(["With model error"] if error.size else []),
        "Effort",
        *times,
    ]
    reasons: dict[str, list[str]] = {}
    for kind in KINDS:
        design = found.designs.get(kind)
        if reason := found.problems.get(kind) or (_objection(design) if design else ""):
            reasons.setdefault(reason, []).append(kind)
    caption = "Interaction counts the shielded outputs only." if study.structure.shielded is not None else ""
    remarks = [Text(f"{listed(kinds).capitalize()}: {r[0].lower()}{r[1:]}") for r, kinds in reasons.items()]
    return [Table(header, rows, caption), *remarks]


def _objection(decoupler: Decoupler) -> str:
    return " ".join(decoupler.hazards) if decoupler.stable else f"{decoupler.stability.reason}."


def _with_error(study: Study, decoupler: Decoupler) -> str | None:
    try:
        return percent(interaction(study.plant.model, decoupler, mismatch(study), counted(study)))
    except InputError:
        return None


@panel(
    "error-verdict",
    reads=(*DESIGN, "comparison.error"),
    explanation=Explanation(
        "A decoupler has given way once it leaves half the interaction that the plant, as modelled, has "
        "without one. Exact decouplers are one inverse with different factors on the loops, so they tend "
        "to give way together, and the sooner the larger the relative gains are.",
        r"\text{interaction}(e) > \tfrac{1}{2}\, \text{interaction}_{\text{none}}(0)",
    ),
)
def error_verdict(study: Study) -> list[Block]:
    curves = sweep(study)
    if "none" not in curves:
        return [Verdict(ranking(study).problems["none"], "warn")]
    if len(curves) < 2 or not curves["none"][0] > 1e-9:
        return [Verdict("There is no decoupling here that a model error could spoil.")]
    limit = curves["none"][0] / 2
    errors = {kind: tolerated_error(curve, limit) for kind, curve in curves.items() if kind != "none"}
    least, most = min(errors.values()), max(errors.values())
    if least == math.inf:
        return [
            Verdict(
                "Up to an error of 50 %, each stable decoupler still removes half of the interaction.", "good"
            )
        ]
    first = [kind for kind, value in errors.items() if value <= least + TIE]
    when = f"at an error of {100 * least:.0f} %" if least else "even without error"
    if len(first) == len(errors):
        subject = (
            "The decouplers give way together" if len(first) > 1 else f"The {first[0]} decoupler gives way"
        )
        return [Verdict(f"{subject}, {when}.", "warn")]
    last = [kind for kind, value in errors.items() if value >= most - TIE and kind not in first]
    until = "beyond 50 %" if most == math.inf else f"until {100 * most:.0f} %"
    text = (
        f"{listed(first).capitalize()} give{'s' * (len(first) == 1)} way first, {when}; "
        f"{listed(last)} hold{'s' * (len(last) == 1)} {until}."
    )
    return [Verdict(text, "warn")]
