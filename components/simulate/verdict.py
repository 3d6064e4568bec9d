"""The verdict on the current loop, and what can be done about it in one click."""

from contextlib import suppress

from core import InputError
from core.evaluation import Evaluation, assessed
from core.evaluation.search import limits_digest
from core.evaluation.setpoints import beyond_the_test, out_of_reach
from core.robustness.assessment import Assessment
from core.robustness.findings import Level, peak_allowance
from core.study import Study
from core.study.design import is_outdated

from ..blocks import Block, Button, Tone, Verdict, format_number
from ..views import action, panel
from .designs import CURRENT, current
from .tuning import retune

ROUGH = 2e-3  # an estimated error above this is told
WORDS: dict[Level, tuple[str, Tone]] = {
    "good": ("Robust", "good"),
    "poor": ("Poor", "warn"),
    "fragile": ("Fragile", "warn"),
    "unknown": ("Cannot tell", "warn"),
    "unstable": ("Unstable", "bad"),
}
OPENINGS = {"good": "Stable", "poor": "Stable, but poor", "fragile": "Stable, but fragile"}


def on_model(study: Study) -> Assessment:
    """The design's verdict is about errors around the model, whatever true plant it meets."""
    outputs, inputs = (
        tuple(s.name for s in signals) for signals in (study.plant.outputs, study.plant.inputs)
    )
    return assessed(current(study).design.loop(study.plant.model), outputs, inputs)


@action
def try_worst_case(study: Study, value: None) -> Study:
    error = on_model(study).worst_case
    if error is None:
        raise InputError("The loop is no longer stable on the model, so it has no worst case.")
    return study.changed(
        {"scenario.true_plant": error.applied_to(study.plant.model).text(8), "scenario.error": {}}
    )


@action
def back_to_model(study: Study, value: None) -> Study:
    return study.changed({"scenario.true_plant": "", "scenario.error": {}})


@panel("outdated-design", reads=("plant.text", "control"))
def outdated(study: Study) -> list[Block]:
    if not is_outdated(study.plant.model, study.control):
        return []
    said = Verdict("The controller was made for an earlier plant, and has been left as it was.")
    return [said, Button("Retune for this plant", retune.bind())]


@panel("loop-verdict", reads=CURRENT)
def verdict(study: Study) -> list[Block]:
    evaluation = current(study)
    said = _sentence(study, evaluation)
    if evaluation.loop.plant != study.plant.model:
        return [said, Button("Back to the model", back_to_model.bind())]
    fragile = (
        on_model(study).level == "fragile"
        and on_model(study).worst_peak_S > peak_allowance(study.plant.model).worst
    )
    return [said, Button("Try that case", try_worst_case.bind())] if fragile else [said]


def _sentence(study: Study, evaluation: Evaluation) -> Verdict:
    found, plant = evaluation.loop.stability, evaluation.loop.plant
    on = "" if plant == study.plant.model else " on the true plant"
    if found.stable is None:
        return Verdict(f"Cannot tell whether the loop is stable{on}: {found.reason}.", "warn")
    if not found.stable:
        held = " A limit can bound the swings, but cannot settle them." if evaluation.limits else ""
        return Verdict(f"Unstable{on}: {found.reason}.{held}", "bad")
    names, figures, limited = [signal.name for signal in study.plant.inputs], "", ""
    judged = on_model(study)
    opening = "Stable" if on else OPENINGS.get(judged.level, "Stable")
    unlimited = f"Without limits the loop is {opening.lower()}{on}."
    if beyond := _out_of_reach(study, evaluation):
        return Verdict(f"{beyond} {unlimited}", "warn")
    with suppress(InputError):  # the plot says why there are no curves
        if stuck := " and ".join(names[j] for j in evaluation.pinned_inputs):
            ending = f"The run ends with {stuck} on a limit, out of control."
            return Verdict(f"{ending} {unlimited}", "warn")
        figures = f": {_iae(evaluation)}"
        if (clipped := evaluation.time_on_limits).any():
            limited = (
                f" {names[clipped.argmax()]} is on a limit for {max(clipped.max(), 0.01):.0%} of the run."
            )
    if not on:
        return Verdict(f"{opening}{figures}. {judged.findings[0]}{limited}", WORDS[judged.level][1])
    peak = evaluation.assessment.peak_S
    rings = peak > peak_allowance(plant).nominal
    text = f"Stable{on}{', but it rings' * rings}{figures}. The peak of S is {peak:.2f}.{limited}"
    return Verdict(text, "warn" if rings or judged.level != "good" else "good")


def _out_of_reach(study: Study, evaluation: Evaluation, on_the_way: bool = False) -> str:
    changes, actuators = evaluation.schedule.changes, study.scenario.actuators
    return out_of_reach(study.plant, evaluation.loop.plant, changes, actuators, on_the_way)


def _iae(evaluation: Evaluation) -> str:
    if evaluation.iae_by_cause is None:
        return f"IAE {format_number(evaluation.metrics.iae.sum())}"
    setpoints, loads = (format_number(part.sum(), 3) for part in evaluation.iae_by_cause)
    return f"IAE {setpoints} for set-points and {loads} for loads"


@panel("loop-findings", reads=CURRENT)
def findings(study: Study) -> list[Block]:
    """Below the plot, so that it holds still while they come and go."""
    evaluation, judged = current(study), on_model(study)
    said = [*beyond_the_test(study.plant, evaluation.schedule.changes), *judged.findings[1:]]
    if passing := _out_of_reach(study, evaluation, on_the_way=True):
        said.insert(0, f"For part of the run, {passing}")
    if evaluation.loop.plant != study.plant.model and judged.level != "good":
        said.insert(0, f"On the model: {judged.findings[0]}")
    with suppress(InputError):
        if (error := evaluation.run.error) > ROUGH:
            share = f"{error:.1%} of their peaks" if error < 1 else "their whole size"
            said.append(f"The curves may be off by {share}: they jump or swing too often to follow exactly.")
    blocks: list[Block] = [Verdict(sentence, "warn") for sentence in (*evaluation.design.warnings, *said)]
    best = study.control.best if study.control.method == "best" else None
    if best and best.ranked_under != limits_digest(study.scenario):
        blocks += [
            Verdict("The search was made under other actuator limits."),
            Button("Search again", retune.bind()),
        ]
    return blocks
