"""From a study to its exported text and its sampled loop."""

from dataclasses import dataclass, replace
from functools import lru_cache

from core import InputError
from core.decoupling import Kind
from core.evaluation.evaluation import Evaluation, evaluate
from core.export import LANGUAGES, Check, Discrete, Exported, Labels, real_time, write, write_code
from core.export.discrete import discretize
from core.export.network import loop_controllers
from core.export.realtime import RealTimeController
from core.export.sampled import LONGEST_RUN, MAX_STEPS, check, default_sample_time, proposal
from core.export.scenario_run import SampledRun, run_scenario
from core.methods import METHODS, DesignTask
from core.methods.by_hand import pid_design
from core.models import ZERO, TransferMatrix
from core.study import Study
from core.study.control import Control
from core.study.design import design, design_task
from core.study.exporting import Exporting
from core.study.scenario import Scenario
from core.study.structure import Structure
from core.tuning.nearest_pid import nearest_pids
from core.tuning.pid import Pid

from ..server.cache import cached
from ..server.jobs import Progress, job
from ..simulate.designs import current
from ..simulate.search import searched

DESIGN = ("plant", "-plant.name", "structure", "control", "scenario")
READS = (*DESIGN, "exporting", "-exporting.pages", "-exporting.input_spans", "-exporting.output_spans")
QUICK_SIZE = 2  # a larger loop is worked on as a job, with progress and Cancel
KINDS: dict[str, Kind] = {"simplified": "simplified", "inverted": "inverted", "none": "none", "whole": "none"}


@dataclass(frozen=True)
class Sampled:
    """Code also has the `controller` that it is written from, and its `run` or the `problem` with that."""

    discrete: Discrete
    check: Check
    on_true_plant: bool
    controller: RealTimeController | None = None
    run: SampledRun | None = None
    problem: str = ""


def _choices(study: Study) -> tuple[TransferMatrix, Structure, Control]:
    return study.plant.model, study.structure, searched(study.plant.model, study.control)


def task(study: Study) -> DesignTask:
    """What the design was made for: after an edit of the plant, that is not the study's plant."""
    return design_task(*_choices(study))


def decoupler_kind(study: Study) -> Kind:
    """Of the decoupler inside the controller, which some methods choose for themselves."""
    return KINDS.get(METHODS[study.control.method].decoupler, study.structure.decoupler)


def has_parts(study: Study) -> bool:
    """Whether the subject can be written in another way than as one whole matrix."""
    if study.exporting.subject == "controller":
        return decoupler_kind(study) != "none"
    return study.exporting.subject == "decoupler" and study.structure.decoupler == "inverted"


def labels(study: Study, subject: str) -> Labels:
    plant = study.plant
    inputs, outputs = ([signal.name for signal in signals] for signals in (plant.inputs, plant.outputs))
    if subject == "code":
        measured, driven = ([signal.label for signal in signals] for signals in (plant.outputs, plant.inputs))
        return Labels("C", measured, driven, plant.time_unit)
    if subject == "plant":
        return Labels("G", inputs, outputs, plant.time_unit)
    symbol, role = ("D", "controller") if subject == "decoupler" else ("C", "error")
    about = "" if subject == "decoupler" else "The whole controller, any decoupler included: u = C (r - y)."
    return Labels(symbol, [f"{name} {role}" for name in outputs], inputs, plant.time_unit, about)


def _subject(study: Study) -> tuple[TransferMatrix, Labels, TransferMatrix | None]:
    """What to write, its labels, and a controller's reference part."""
    plant, subject, apart = study.plant, study.exporting.subject, study.exporting.apart and has_parts(study)
    named = labels(study, subject)
    if subject == "plant":
        return plant.model, named, None
    if subject == "decoupler":
        made = study.structure.design(plant.model)
        if not apart:
            return made.matrix, named, None
        driven = ", ".join(f"u{j + 1} = D{k + 1}{k + 1} v{k + 1}" for k, j in enumerate(made.drives))
        about = (
            f"Inverted decoupling: vi is controller i's output plus Dij vj for every other j, and {driven}."
        )
        return made.blocks, Labels("D", time_unit=plant.time_unit, about=about), None
    whole = design(*_choices(study))
    if not apart:
        return whole.controller, named, whole.reference
    decoupler = task(study).loops(decoupler_kind(study)).decoupler

    def diagonal(part: TransferMatrix) -> TransferMatrix:
        own = loop_controllers(part, decoupler)
        if own is None:
            raise InputError("This controller does not split into loops and a decoupler. Export it whole.")
        return TransferMatrix.diagonal([own.get(i, ZERO) for i in range(plant.shape[0])])

    about = f"One controller for each loop, to stand before the {decoupler.kind} decoupler."
    named = replace(named, outputs=labels(study, "decoupler").inputs, about=about)
    return diagonal(whole.controller), named, whole.reference and diagonal(whole.reference)


def exported(study: Study) -> Exported:
    if study.exporting.form not in LANGUAGES:
        return _exported(study.only(READS))
    result = sampled(study)
    assert result.controller
    reached = result.run.exact.r[-1].tolist() if result.run else [0.0] * study.plant.shape[0]
    setpoints = tuple(
        output.start + change for output, change in zip(study.plant.outputs, reached, strict=True)
    )
    return write_code(
        replace(result.controller, setpoints=setpoints), study.exporting.form, labels(study, "code")
    )


@cached
def _exported(study: Study) -> Exported:
    options, (model, named, reference) = study.exporting, _subject(study)
    return write(
        model, options.form, named, (options.low, options.high), options.order, options.pade, reference
    )


def sampled(study: Study) -> Sampled:
    run = sampled_loop.inline if max(study.plant.shape) <= QUICK_SIZE else sampled_loop
    options = study.only(READS).exporting
    if options.form in LANGUAGES:  # which all share one result
        options = options.changed({"form": "c", "checked_sample_time": True})
    return run(*_choices(study), study.scenario, options, decoupler_kind(study))


@job("Checking the sampled loop")
def sampled_loop(
    model: TransferMatrix,
    structure: Structure,
    control: Control,
    scenario: Scenario,
    options: Exporting,
    kind: Kind,
    progress: Progress,
) -> Sampled:
    evaluation = evaluate(model, structure, control, scenario)
    loop, decoupler = evaluation.loop, design_task(model, structure, control).loops(kind).decoupler

    def sample(period: float) -> Discrete:
        band = options.low, options.high
        return discretize(loop.controller, period, decoupler, band, options.order, loop.reference)

    if options.checked_sample_time and not options.sample_time:
        discrete, checked = proposal(loop, sample)
    else:
        discrete = sample(options.sample_time or default_sample_time(loop))
        checked = check(loop, discrete, LONGEST_RUN if options.checked_sample_time else MAX_STEPS)
    result = Sampled(discrete, checked, loop.plant != model)
    if options.form not in LANGUAGES:
        return result
    progress(0.5)
    limits, start = [(a.low, a.high) for a in scenario.actuators], [a.start for a in scenario.actuators]
    controller, planned = (
        real_time(loop.controller, discrete, limits, start, loop.crossovers),
        evaluation.schedule,
    )
    try:
        run = run_scenario(loop, controller, planned.end, planned.events("setpoint"), planned.events("load"))
    except InputError as refusal:
        return replace(result, controller=controller, problem=str(refusal))
    return replace(result, controller=controller, run=run)


def plain_pids(study: Study) -> Evaluation:
    """The nearest plain PIDs, on the study's true plant and under its scenario."""
    run = nearest.inline if max(study.plant.shape) <= QUICK_SIZE else nearest
    made, own = pid_design(task(study).loops("none"), run(*_choices(study))), current(study)
    return _kept(Evaluation(made, made.loop(own.loop.plant), own.scenario, own.schedule))


@lru_cache(maxsize=8)
def _kept(evaluation: Evaluation) -> Evaluation:
    """The equal one from before, if there is one, with the run that it has made."""
    return evaluation


@job("Finding the nearest plain PID")
def nearest(
    model: TransferMatrix, structure: Structure, control: Control, progress: Progress
) -> tuple[Pid, ...]:
    made_for = design_task(model, structure, control)
    return nearest_pids(made_for.loops("none"), design(model, structure, control).loop(made_for.plant))
