"""Every method that suits the plant, side by side."""

from contextlib import suppress

from core import InputError
from core.evaluation.methods import MethodFigures, compared_methods, method_figures
from core.methods import METHODS
from core.models import TransferMatrix
from core.study import Study
from core.study.control import MethodKey
from core.study.structure import Structure

from ..blocks import Block, Button, Explanation, Folded, Table, Text, Verdict
from ..server.jobs import Progress, job
from ..views import action, panel
from .designs import CURRENT, current
from .verdict import WORDS


@job("Comparing the methods")
def all_methods(
    model: TransferMatrix, structure: Structure, progress: Progress
) -> dict[str, MethodFigures | str]:
    return dict(compared_methods(model, structure, progress))


@action
def use(study: Study, value: MethodKey) -> Study:
    """The method as the table shows it: at its starting settings, and made for the plant as it is."""
    return study.changed({"control": study.control.changed({"method": value, "tuning": None}).reset()})


def _cells(found: MethodFigures) -> list[object]:
    numbers = (found.setpoint_iae, found.load_iae, found.effort, found.peak_S, found.worst_peak_S)
    shown = [None] * 5 if found.level in ("unknown", "unstable") else [float(f"{x:.3g}") for x in numbers]
    return [Verdict(*WORDS[found.level]), *shown]


@panel(
    "methods-compared",
    "Every method that suits this plant",
    reads=CURRENT,
    on_request=True,
    explanation=Explanation(
        "Each method is at its starting settings, on the model and without limits. The IAEs are summed over "
        "the outputs, for a unit step in each set-point and in the load at each input. Effort is how much "
        "harder the controller reacts to a step or to noise than control needs; a PI has about 1.5. “At "
        "worst” is with each input's gain and the dead times 20 % off. A lower IAE at a higher peak of S is "
        "no proof of a better method.",
        r"\mathrm{IAE} = \sum_{i,j} \int |e_{ij}(t)|\,dt",
    ),
)
def table(study: Study) -> list[Block]:
    results, rows = all_methods(study.plant.model, study.structure), []
    with suppress(InputError):  # the current method may be one that does not suit the plant
        rows.append(["Current design", *_cells(method_figures(study.plant.model, current(study).design)), ""])
    for key, found in results.items():
        if isinstance(found, MethodFigures):
            rows.append([METHODS[key].title, *_cells(found), Button("Use", use.bind(key))])
    header = ["Method", "Verdict", "Set-point IAE", "Load IAE", "Effort", "Peak of S", "At worst", ""]
    reasons = [Text(f"{METHODS[key].title}: {why}") for key, why in results.items() if isinstance(why, str)]
    return [
        Table(header, rows, "For unit steps. Read each IAE with its peak of S and its effort, which differ."),
        *([Folded("Methods that do not suit it", reasons)] if reasons else []),
    ]
