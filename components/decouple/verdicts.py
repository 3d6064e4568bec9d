"""Which decoupler to use, the table behind that advice, and the warnings that go with it."""

import math

import numpy as np

from core import InputError
from core.decoupling import KINDS, Decoupler, Kind
from core.decoupling.comparison import WORTHWHILE, effort_limit, interaction, tolerated_error, too_sensitive
from core.interaction.relative_gain import SINGULAR, square_parts
from core.study import Study, with_unit
from core.words import listed

from ..blocks import Block, Button, Explanation, Table, Text, Verdict
from ..interaction.words import short
from ..views import assign, panel
from .plots import DESIGN
from .ranking import Ranking, featured, mismatch, ranking, rooms, sweep
from .words import NAMES, percent, status

STRONG = 0.5  # interaction that is still strong
TIE = 0.02  # tolerated errors this close count as the same


@panel(
    "decoupler-verdict",
    reads=("plant", "structure"),
    explanation=Explanation(
        "A decoupler $D$ stands between the controllers and the plant, so that each controller moves one "
        "output alone. The advice is the simplest stable one that leaves within 5 percentage points of the "
        "least interaction, and asks for no more than five times the input that steady state needs. It is "
        "judged on the model as it is, without error.",
        r"G(s)\, D(s) = \operatorname{diag}\left( q_1(s), \dots, q_n(s) \right)",
    ),
)
def verdict(study: Study) -> list[Block]:
    found, chosen = ranking(study), study.structure.decoupler
    best = found.recommended
    if chosen in found.designs and chosen != "none":
        said = _about(found.designs[chosen], found)
    elif chosen != "none":
        said = Verdict(found.problems[chosen], "bad")
    else:
        said = _advice(study, found)
    if chosen == best:
        return [said]
    label = "Use no decoupler" if best == "none" else f"Use the {best} decoupler"
    label += "" if chosen == "none" else ", as recommended"
    urgent = chosen == "none" or said.tone == "bad"
    return [said, Button(label, assign("structure.decoupler", best), primary=urgent)]


def _effect(kind: Kind, found: Ranking) -> str:
    if kind not in found.scores or "none" not in found.scores:
        return "can be built"
    before, after = found.scores["none"].interaction, found.scores[kind].interaction
    return f"takes the interaction from {percent(before)} to {percent(after)}"


def _advice(study: Study, found: Ranking) -> Verdict:
    model, best = study.plant.model, found.recommended
    if not square_parts(model):
        return Verdict(SINGULAR, "bad")
    if min(model.shape) == 1:
        return Verdict("A single loop has nothing to be decoupled from.")
    if best != "none":
        how = "" if all(repair.exact for repair in found.designs[best].repairs) else "approximate "
        text = f"Use the {how}{best} decoupler: it {_effect(best, found)}{_price(found.designs[best])}."
        return Verdict(text, "good" if found.scores[best].interaction < STRONG else "warn")
    if too_sensitive(model):
        return Verdict(
            "Use no decoupler: the plant is so nearly singular that model errors would defeat it.", "warn"
        )
    if "none" not in found.scores:
        return Verdict(f"The decouplers cannot be compared. {found.problems['none']}", "warn")
    own = found.scores["none"].interaction
    if own <= WORTHWHILE:
        return Verdict(f"No decoupler is needed: the interaction is {percent(own)}.", "good")
    return Verdict(
        f"Use no decoupler: none that is safe to build does much about the {percent(own)} of interaction.",
        "warn",
    )


def _price(decoupler: Decoupler) -> str:
    made = dict.fromkeys(repair.name.lower() for repair in decoupler.repairs)
    return f", after repair ({', '.join(made)})" if made else ""


def _about(decoupler: Decoupler, found: Ranking) -> Verdict:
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
    text = f"{subject} is stable and {how}{_price(decoupler)}: it {_effect(decoupler.kind, found)}."
    return Verdict(text, "warn" if approximate else "good")


@panel(
    "decoupler-table",
    "Comparison",
    reads=(*DESIGN, "comparison.error"),
    explanation=Explanation(
        "Interaction is the peak that a step in one loop causes in another output, over the peak in its own "
        "output: the worst pair, in the outputs' own units, until the plant settles. Effort is the "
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
                NAMES[kind] + (" (recommended)" if kind == found.recommended else ""),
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
        if reason := found.problems.get(kind) or (_objection(design, found) if design else ""):
            reasons.setdefault(reason, []).append(kind)
    caption = "Interaction counts the shielded outputs only." if study.structure.shielded is not None else ""
    remarks = [Text(f"{listed(kinds).capitalize()}: {r[0].lower()}{r[1:]}") for r, kinds in reasons.items()]
    return [Table(header, rows, caption), *remarks]


def _objection(decoupler: Decoupler, found: Ranking) -> str:
    score = found.scores.get(decoupler.kind)
    if score and score.effort > effort_limit(found.scores):
        return "Too much effort to be recommended" + (
            ", unless its filter is slowed." if any(decoupler.lags) else "."
        )
    return " ".join(decoupler.hazards) if decoupler.stable else f"{decoupler.stability.reason}."


def _with_error(study: Study, decoupler: Decoupler) -> str | None:
    try:
        return percent(interaction(study.plant.model, decoupler, mismatch(study), study.structure.shielded))
    except InputError:
        return None


@panel(
    "actuator-warning",
    reads=("plant", "structure", "scenario.actuators"),
    explanation=Explanation(
        "A heater cannot cool and a pump cannot drain. If a decoupler asks such an actuator to go below its "
        "range, the correction is lost and the interaction returns (Li and Chen, section 4). Raise the "
        "operating point, or take smaller steps. Enter the limits under “Actuator range”.",
        r"\min_t u_k(t) \ge u_{k,\text{lowest}} - u_{k,\text{start}}",
    ),
)
def actuator_warning(study: Study) -> list[Block]:
    kind, plant = featured(study), study.plant
    score = ranking(study).scores.get(kind)
    if score is None or kind == "none":
        return []
    drops = -score.lowest.min(axis=1)
    stated = rooms(study)
    beyond = [j for j, room in stated.items() if drops[j] > max(room, 0.0)]
    unknown = [j for j in np.flatnonzero(drops > 0) if j not in stated]
    if not beyond and not unknown:
        return (
            [Verdict(f"In a unit step the {kind} decoupler keeps every input in range.", "good")]
            if stated
            else []
        )
    asked = listed(
        [
            f"{plant.inputs[j].name} by {short(drops[j])} {plant.inputs[j].unit}".strip()
            for j in beyond or unknown
        ]
    )
    opening = f"In a unit step the {kind} decoupler lowers {asked}"
    if beyond:
        return [Verdict(f"{opening}, which is below the range: the decoupling will fail there.", "bad")]
    return [
        Verdict(f"{opening}: a one-directional actuator, such as a heater, needs that much room.", "warn")
    ]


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
