"""Which decoupler to use: each is tuned alike, and the closed loops are compared."""

from dataclasses import dataclass

from core import InputError
from core.decoupling import Kind
from core.decoupling.comparison import usable
from core.interaction.relative_gain import SINGULAR, square_parts
from core.models import TransferMatrix
from core.study import Study
from core.study.structure import Structure
from core.tuning.decoupler_choice import SIMPLEST_FIRST, WORTHWHILE, TunedLoop, recommend, tuned_alike

from ..blocks import Block, Button, Explanation, Table, Text, Verdict
from ..server.jobs import Progress, job
from ..simulate.verdict import WORDS
from ..views import assign, panel
from .ranking import Ranking, ranking
from .verdicts import about, price
from .words import NAMES, percent


@dataclass(frozen=True)
class DecouplerAdvice:
    """`problems` says why a decoupler that can be built has no stable tuning."""

    loops: dict[Kind, TunedLoop]
    problems: dict[Kind, str]
    recommended: Kind


@job("Tuning each decoupler alike")
def tune_each(model: TransferMatrix, structure: Structure, progress: Progress) -> DecouplerAdvice:
    loops, problems = {}, {}
    seen: dict[TransferMatrix, TunedLoop] = {}  # two kinds can be the same matrix
    for k, kind in enumerate(SIMPLEST_FIRST):
        progress(k / len(SIMPLEST_FIRST), NAMES[kind])
        try:
            arranged = structure.task(model).loops(kind)
        except InputError:  # the comparison table says why it does not exist
            continue
        if usable(arranged.decoupler):
            try:
                matrix = arranged.decoupler.matrix
                loops[kind] = seen[matrix] = seen.get(matrix) or tuned_alike(arranged)
            except InputError as error:
                problems[kind] = str(error)
    return DecouplerAdvice(loops, problems, recommend(loops))


def advice(study: Study) -> DecouplerAdvice:
    if min(study.plant.shape) == 1 or not square_parts(study.plant.model):
        return DecouplerAdvice({}, {}, "none")
    return tune_each(study.plant.model, study.structure.changed({"decoupler": "none"}))


def featured(study: Study) -> Kind:
    """The kind whose details are shown: the study's own or, while it has none, the recommended one."""
    return advice(study).recommended if study.structure.decoupler == "none" else study.structure.decoupler


@panel(
    "decoupler-verdict",
    reads=("plant", "structure", "comparison.scaled"),
    explanation=Explanation(
        "A decoupler $D$ stands between the controllers and the plant, so that each controller moves one "
        "output alone. Whether that pays shows only in closed loop. So each stable decoupler gets the "
        "optimised PIDs, at the same robustness, and is judged with errors in the input gains and dead "
        f"times. Among those that pass, a more complex one must save {WORTHWHILE:.0%} of the IAE after "
        f"set-point and load steps.",
        r"G(s)\, D(s) = \operatorname{diag}\left( q_1(s), \dots, q_n(s) \right)",
    ),
)
def verdict(study: Study) -> list[Block]:
    found, advised, chosen = ranking(study), advice(study), study.structure.decoupler
    best = advised.recommended
    if chosen == "none":
        said = _advice(study, found, advised)
    elif chosen not in found.designs:
        said = Verdict(found.problems[chosen], "bad")
    else:
        said = about(found.designs[chosen], _effect(chosen, advised), _sound(chosen, advised))
    if chosen == best:
        return [said]
    label = "Use no decoupler" if best == "none" else f"Use the {best} decoupler"
    label += "" if chosen == "none" else ", as recommended"
    urgent = chosen == "none" or said.tone == "bad"
    return [said, Button(label, assign("structure.decoupler", best), primary=urgent)]


def _sound(kind: Kind, advised: DecouplerAdvice) -> bool:
    """Whether its loop passes, and is no worse than the one without it."""
    own, plain = advised.loops.get(kind), advised.loops.get("none")
    return (
        own is not None
        and own.level == "good"
        and (plain is None or plain.level != "good" or own.iae <= plain.iae)
    )


def _effect(kind: Kind, advised: DecouplerAdvice) -> str:
    own, plain = advised.loops.get(kind), advised.loops.get("none")
    if own is None:
        return "no stable tuning was found behind it" if kind in advised.problems else "it can be built"
    if own.level != "good":
        return f"the tuned loop does not pass. {own.finding.rstrip('.')}"
    if plain is None or plain.level != "good":
        return "it gives a robust loop, which the PIDs alone do not"
    change = own.iae / plain.iae - 1
    moves = "raises" if change > 0 else "lowers"
    return f"tuned alike, it {moves} the closed loop's IAE by {percent(abs(change))}"


def _advice(study: Study, found: Ranking, advised: DecouplerAdvice) -> Verdict:
    model, best = study.plant.model, advised.recommended
    if not square_parts(model):
        return Verdict(SINGULAR, "bad")
    if min(model.shape) == 1:
        return Verdict("A single loop has nothing to be decoupled from.")
    if not advised.loops:
        return Verdict(f"The decouplers cannot be compared. {advised.problems.get('none', '')}", "warn")
    passes = advised.loops[best].level == "good"
    if best != "none":
        how = "" if all(repair.exact for repair in found.designs[best].repairs) else "approximate "
        text = f"Use the {how}{best} decoupler{price(found.designs[best])}: {_effect(best, advised)}."
        return Verdict(text, "good" if passes else "warn")
    if not passes:
        return Verdict(f"Use no decoupler: none gives a better loop. {advised.loops[best].finding}", "warn")
    if any(kind != "none" and loop.level == "good" for kind, loop in advised.loops.items()):
        return Verdict(
            f"Use no decoupler: tuned alike, none that passes saves {percent(WORTHWHILE)} of the IAE.", "good"
        )
    return Verdict(
        "Use no decoupler: only the loop without one bears errors in the gains and dead times.", "good"
    )


@panel(
    "closed-loop-table",
    "In closed loop, each tuned alike",
    reads=("plant.text", "structure"),
    explanation=Explanation(
        "The IAEs are summed over the outputs, for a unit step in each set-point and in the load at each "
        "input. The advice rests on the last column: their geometric mean, with the signals scaled so that "
        "no unit matters, against that of the recommended choice.",
        r"\mathrm{IAE} = \sum_{i,j} \int_0^\infty |e_{ij}(t)|\,dt",
    ),
)
def table(study: Study) -> list[Block]:
    advised = advice(study)
    rows = [
        [
            NAMES[kind] + " (recommended)" * (kind == advised.recommended),
            Verdict(*WORDS[loop.level]),
            *(float(f"{iae:.3g}") for iae in (loop.setpoint_iae, loop.load_iae)),
            round(loop.iae / advised.loops[advised.recommended].iae, 2),
        ]
        for kind, loop in advised.loops.items()
    ]
    header = ["Decoupler", "Verdict", "Set-point IAE", "Load IAE", "Both, relative"]
    failed = {kind: loop.finding for kind, loop in advised.loops.items() if loop.level != "good"}
    reasons = [Text(f"{NAMES[kind]}: {why}") for kind, why in (failed | advised.problems).items()]
    return [Table(header, rows), *reasons] if rows else []
