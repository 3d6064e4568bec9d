"""One decoupler in detail: its elements, what is wrong with them, and the repairs."""

import numpy as np

from core import InputError
from core.decoupling import Decoupler, checks
from core.decoupling.comparison import usable
from core.interaction import advise, pairing_text, pairs
from core.models import ONE, Expr
from core.study import Study

from ..blocks import Block, Button, Explanation, Folded, Formula, Heading, Html, Table, Text, Verdict
from ..interaction.words import short
from ..views import assign, panel
from .advice import featured
from .diagram import diagram
from .ranking import ranking
from .words import status

READS = ("plant", "structure", "comparison.scaled")
MAX_INLINE = 9  # terms of a formula that fits a table cell
MAX_TYPESET = 120
OTHER_PAIRINGS = 5
ANSWERS = {True: "Yes", False: "No", None: "Cannot tell"}
INNER_LOOP = {
    True: "The inner loop, as built, is stable",
    False: "The inner loop, as built, is unstable",
    None: "Cannot tell whether the inner loop is stable",
}


def _featured(study: Study) -> Decoupler | None:
    return ranking(study).designs.get(featured(study))


@panel(
    "decoupler-diagram",
    "Block diagram",
    reads=READS,
    explanation=Explanation(
        "The controllers' outputs are $c$, and the plant's inputs $u$. A static, simplified or ideal "
        "decoupler mixes the $c$. An inverted one uses the simplified elements of each pair, but feeds them "
        "from the other inputs, which closes a loop inside it; $N$ is what the repairs add.",
        r"u = D c \qquad \text{inverted: } v_i = c_i + \sum_{j \ne i} D_{ij} v_j, \quad u_i = N_i v_i",
    ),
)
def block_diagram(study: Study) -> list[Block]:
    if (decoupler := _featured(study)) is None:
        return []
    own = study.structure.decoupler != "none" or decoupler.kind == "none"
    remark = (
        []
        if own
        else [Text(f"The study has no decoupler yet. This is the recommended one, {decoupler.kind}.")]
    )
    return [*remark, Html(diagram(decoupler))]


@panel(
    "decoupler-elements",
    "Can the textbook formula be built?",
    reads=READS,
    explanation=Explanation(
        "An element is proper if its gain stays bounded at high frequency, causal if it needs no future "
        "input, and stable if it has no pole in the right half-plane. For two loops of fractional lags, the "
        "simplified and inverted elements are proper under condition 15 of Li and Chen, and causal under the "
        "same condition on the dead times. $C_{ij}$ is a cofactor of the paired plant.",
        r"\alpha_{11} \le \alpha_{12}, \quad \alpha_{22} \le \alpha_{21} \qquad "
        r"L_{11} \le L_{12}, \quad L_{22} \le L_{21}",
    ),
)
def elements(study: Study) -> list[Block]:
    if (decoupler := _featured(study)) is None:
        return [Verdict(ranking(study).problems[featured(study)], "bad")]
    if decoupler.kind == "none":
        return [Text("Without a decoupler there is nothing to build. Choose one to see its elements.")]
    rows, long = [], []
    for i, j in np.ndindex(decoupler.textbook.shape):
        element = decoupler.textbook[i, j]
        if element.is_zero or (element == ONE and i == j):
            continue
        name, symbols = _name(decoupler, i, j), _symbols(decoupler, i, j)
        fits = element.size <= MAX_INLINE
        found = [check(element) for check in (checks.proper, checks.causal, checks.stable)]
        formula = " = ".join(filter(None, [name, symbols, element.latex() if fits else ""]))
        rows.append([Formula(formula), *map(_cell, found)])
        long += [] if fits else _in_full(name, element)
    blocks: list[Block] = [Text("Every element is 1 or 0: the plant needs no decoupling.")]
    if rows:
        caption = "Elements that are not listed are 1 on the diagonal, and 0 off it."
        trivial = len(rows) < len(decoupler.loops) ** 2
        blocks = [Table(["Element", "Proper", "Causal", "Stable"], rows, caption if trivial else "")]
    if decoupler.kind == "inverted":
        blocks.append(_cell(checks.Condition(decoupler.stable, decoupler.stability.reason), INNER_LOOP))
    blocks += [Verdict(hazard, "bad") for hazard in decoupler.hazards]
    return blocks + ([Folded("The formulas in full", long)] if long else [])


def _cell(check: checks.Condition, answers: dict[bool | None, str] = ANSWERS) -> Verdict:
    text = f"{answers[check.passed]}: {check.reason}."
    return Verdict(text, "warn" if check.passed is None else "good" if check.passed else "bad")


def _name(decoupler: Decoupler, i: int, j: int) -> str:
    if decoupler.kind == "inverted" and i == j:
        return f"N_{decoupler.loops[i] + 1}"
    return f"D_{{{decoupler.loops[i] + 1}{decoupler.loops[j] + 1}}}"


def _symbols(decoupler: Decoupler, i: int, j: int) -> str:
    """The element in terms of the plant's own elements."""

    def g(row: int, column: int) -> str:
        return f"g_{{{decoupler.loops[row] + 1}{pairs(decoupler.pairing)[1][column] + 1}}}"

    two = len(decoupler.loops) == 2
    if decoupler.kind == "static":
        return ""
    if decoupler.kind == "inverted" or (decoupler.kind == "simplified" and two):
        return rf"-\frac{{{g(i, j)}}}{{{g(i, i)}}}"
    if decoupler.kind == "simplified":
        return rf"\frac{{C_{{{j + 1}{i + 1}}}}}{{C_{{{j + 1}{j + 1}}}}}"
    if two and not any(entry.is_zero for entry in decoupler.textbook.entries):
        top = f"{g(0, 0)} {g(1, 1)}" if i == j else f"-{g(i, j)} {g(j, j)}"
        return rf"\frac{{{top}}}{{{g(0, 0)} {g(1, 1)} - {g(0, 1)} {g(1, 0)}}}"
    return rf"\frac{{C_{{{j + 1}{i + 1}}}\, {g(j, j)}}}{{\det G}}"


def _in_full(name: str, element: Expr) -> list[Block]:
    return [Formula(f"{name} = {element.latex()}")] if element.size <= MAX_TYPESET else []


@panel(
    "decoupler-repairs",
    "Repairs",
    reads=READS,
    explanation=Explanation(
        "A dead time or a filter on a whole column of $D$ only slows that loop, so decoupling stays exact. "
        "The least dead time is the longest time lead in the column, which for two loops is equation 19 of "
        "Li and Chen. An inverted decoupler takes its additions at the inputs instead, where they must meet "
        "the second condition below; that is not always possible. Changing one element alone breaks the "
        "cancellation. No filter or delay cures an unstable pole.",
        r"\tau_j = \max\left( 0,\, -\min_i L(D_{ij}) \right) \qquad L_{ij} + \tau_j \ge L_{ii} + \tau_i",
    ),
)
def repairs(study: Study) -> list[Block]:
    decoupler = _featured(study)
    if decoupler is None or decoupler.kind == "none":
        return []
    blocks: list[Block] = [Text(remark) for remark in decoupler.remarks]
    if decoupler.repairs:
        kept, lost = Verdict("kept", "good"), Verdict("lost", "warn")
        rows = [[r.name, r.action, r.cost, kept if r.exact else lost] for r in decoupler.repairs]
        blocks.append(Table(["Repair", "What it does", "What it costs", "Exactness"], rows))
        built = [
            formula
            for i, j in np.ndindex(decoupler.blocks.shape)
            if decoupler.blocks[i, j] != decoupler.textbook[i, j]
            for formula in _in_full(_name(decoupler, i, j), decoupler.blocks[i, j])
        ]
        blocks += [Folded("The repaired elements", built)] if built else []
    elif usable(decoupler):
        blocks.insert(0, Verdict("No repair is needed.", "good"))
    if not usable(decoupler):
        blocks.append(
            Verdict("No dead time or filter makes this decoupler safe. Choose another kind.", "bad")
        )
    if (decoupler.repairs or not usable(decoupler)) and (others := _other_pairings(study, decoupler)):
        header = ["Pairing", "Decoupler", "Repairs", "Added dead time", "Cost: relative gains", ""]
        blocks += [Heading("With another pairing"), Table(header, others)]
    return blocks


def _other_pairings(study: Study, decoupler: Decoupler) -> list[list[object]]:
    """The same kind on the next best pairings. Beyond three loops each takes long, so only one is tried."""
    model, rows = study.plant.model, []
    ratings = [rating for rating in advise(model).ratings if rating.pairing != decoupler.pairing]
    for rating in ratings[: OTHER_PAIRINGS if min(model.shape) <= 3 else 1]:
        try:
            structure = study.structure.changed({"pairing": rating.pairing, "reconfigure": False})
            other = structure.design(model, decoupler.kind)
        except InputError:
            continue
        gains = ", ".join(short(round(gain, 9)) for gain in rating.gains)
        rows.append(
            [
                pairing_text(rating.pairing),
                status(other),
                ", ".join(dict.fromkeys(repair.name.lower() for repair in other.repairs)) or "none",
                short(max(other.delays)),
                Verdict(gains, "good") if rating.sound else Verdict(f"{gains}: fails the sign rules", "bad"),
                Button("Use", assign("structure.pairing", rating.pairing)),
            ]
        )
    return rows
