"""From a study to its exported text and its sampled loop."""

from dataclasses import dataclass, replace

from core import InputError
from core.decoupling import Kind
from core.evaluation.schedule import true_plant
from core.export import Check, Discrete, Exported, Labels, check, default_sample_time, discretize, write
from core.export.network import loop_controllers
from core.methods import METHODS
from core.models import ZERO, TransferMatrix
from core.simulation import Loop
from core.study import Study
from core.study.control import Control
from core.study.design import design
from core.study.exporting import Exporting
from core.study.scenario import Scenario
from core.study.structure import Structure

from ..server.cache import cached
from ..server.jobs import Progress, job
from ..simulate.search import searched

READS = ("plant", "-plant.name", "structure", "control", "scenario", "exporting", "-exporting.pages")
QUICK_SIZE = 2  # a larger loop is checked as a job, with progress and Cancel
KINDS: dict[str, Kind] = {"simplified": "simplified", "inverted": "inverted", "none": "none", "whole": "none"}


@dataclass(frozen=True)
class Sampled:
    discrete: Discrete
    check: Check
    on_true_plant: bool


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
    if subject == "plant":
        return Labels("G", inputs, outputs, plant.time_unit)
    symbol, role = ("D", "controller") if subject == "decoupler" else ("C", "error")
    about = "" if subject == "decoupler" else "The whole controller, any decoupler included: u = C (r - y)."
    return Labels(symbol, [f"{name} {role}" for name in outputs], inputs, plant.time_unit, about)


def _subject(study: Study) -> tuple[TransferMatrix, Labels]:
    plant, subject, apart = study.plant, study.exporting.subject, study.exporting.apart and has_parts(study)
    named = labels(study, subject)
    if subject == "plant":
        return plant.model, named
    if subject == "decoupler":
        made = study.structure.design(plant.model)
        if not apart:
            return made.matrix, named
        driven = ", ".join(f"u{j + 1} = D{k + 1}{k + 1} v{k + 1}" for k, j in enumerate(made.drives))
        about = (
            f"Inverted decoupling: vi is controller i's output plus Dij vj for every other j, and {driven}."
        )
        return made.blocks, Labels("D", time_unit=plant.time_unit, about=about)
    whole = design(plant.model, study.structure, searched(plant.model, study.control)).controller
    if not apart:
        return whole, named
    own = loop_controllers(whole, study.structure.design(plant.model, decoupler_kind(study)))
    if own is None:
        raise InputError("This controller does not split into loops and a decoupler. Export it whole.")
    about = f"One controller for each loop, to stand before the {decoupler_kind(study)} decoupler."
    diagonal = TransferMatrix.diagonal([own.get(i, ZERO) for i in range(plant.shape[0])])
    return diagonal, replace(named, outputs=labels(study, "decoupler").inputs, about=about)


def exported(study: Study) -> Exported:
    return _exported(study.only(READS))


@cached
def _exported(study: Study) -> Exported:
    options, (model, named) = study.exporting, _subject(study)
    return write(model, options.form, named, (options.low, options.high), options.order, options.pade)


def sampled(study: Study) -> Sampled:
    run = sampled_loop.inline if max(study.plant.shape) <= QUICK_SIZE else sampled_loop
    control = searched(study.plant.model, study.control)
    return run(
        study.plant.model,
        study.structure,
        control,
        study.scenario,
        study.only(READS).exporting,
        decoupler_kind(study),
    )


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
    loop = Loop(true_plant(model, scenario), design(model, structure, control).controller)
    period, band = options.sample_time or default_sample_time(loop), (options.low, options.high)
    discrete = discretize(loop.controller, period, structure.design(model, kind), band, options.order)
    progress(0.3)
    return Sampled(discrete, check(loop, discrete), loop.plant != model)
