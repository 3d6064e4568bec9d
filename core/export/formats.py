"""The one way from a model to text for another tool."""

from collections.abc import Sequence
from dataclasses import replace

from ..errors import InputError
from ..models import TransferMatrix, require_matrix
from ..tuning.optimal_pid.tuning import PidTuning
from . import c_code, fomcon, latex, listing, matlab, python_code, python_control, structured_text
from .discrete import discretize
from .document import Exported, Labels
from .network import setpoint_part
from .oustaloup import Band, approximation, default_band
from .realtime import Limits, RealTimeController, real_time
from .routine import routine

TARGETS = ("fomcon", "matlab", "python-control", "latex")
LANGUAGES = {
    "c": c_code.write,
    "arduino": c_code.write_sketch,
    "python": python_code.write,
    "structured-text": structured_text.write,
}


def export(
    G: TransferMatrix | PidTuning,
    target: str,
    *,
    band: Band | None = None,
    order: int = 5,
    pade: int = 6,
    name: str = "G",
    inputs: Sequence[str] = (),
    outputs: Sequence[str] = (),
    time_unit: str = "",
    reference: TransferMatrix | None = None,
    sample_time: float | None = None,
    limits: Limits | None = None,
    start: Sequence[float] | None = None,
) -> str:
    """Write a model, decoupler or controller as text for another tool, or a controller as code that runs.

    What the target cannot hold is approximated, and the text's first lines say how and how well.

    Parameters
    ----------
    G : model, or a result of `tune`
        What to write. For code it is the controller of u = C (r - y). A tuning brings its set-point weights.
    target : {"fomcon", "matlab", "python-control", "latex", "c", "arduino", "python", "structured-text"}
        The tool that will read it or, for the last four, the language of the code.
    band : (low, high), optional
        Where Oustaloup's filter follows a power of s, in radians per time unit. None, for either end or
        both, is chosen from the model.
    order : int
        That filter has 2 `order` + 1 poles.
    pade : int
        The order of Padé's approximation of a dead time, for python-control only.
    name : str
        The variable that the text defines.
    inputs, outputs : sequence of str, optional
        The names of the signals into and out of `G`.
    time_unit : str, optional
        Such as "min".
    reference : model, optional
        Cr of a controller with set-point weights, u = Cr r - G y.
    sample_time : float
        For code, which needs it: the time between two updates, in the model's time unit.
    limits : sequence of (low, high), optional
        For code: each plant input's limits, in absolute values. None stands for no limit.
    start : sequence of float, optional
        For code: the plant inputs that it starts from. By default 0, or the limit nearest to that.

    Returns
    -------
    str
        A script, an equation for LaTeX, or one source file.

    Examples
    --------
    >>> "fotf(" in core.export(core.parse("2*exp(-s)/(5*s^0.8+1)"), "fomcon")
    True
    >>> code = core.export(core.parse("2 + 0.1/s"), "c", sample_time=0.5, limits=[(0, 100)])
    >>> "void fracloop_update(" in code
    True
    """
    labels = Labels(name, inputs, outputs, time_unit)
    if isinstance(G, PidTuning):
        reference = G.reference if reference is None else reference
        G = G.controller
    model = require_matrix(G, "model")
    reference = None if reference is None else require_matrix(reference, "controller's reference part")
    if target not in tuple(LANGUAGES):
        if target in TARGETS and not (sample_time is None and limits is None and start is None):
            raise InputError(f"A sample time, limits and a start are for code: {', '.join(LANGUAGES)}.")
        return write(model, target, labels, band, order, pade, reference).text
    if sample_time is None:
        raise InputError("Code needs a sample time, in the model's time unit: sample_time=0.5, say.")
    discrete = discretize(model, sample_time, None, band, order, reference)
    return write_code(real_time(model, discrete, limits, start), target, labels).text


def write_code(controller: RealTimeController, language: str, labels: Labels) -> Exported:
    """Its one note is the code's memory and operations."""
    _require_names(labels, controller.discrete.shape)
    steps = routine(controller)
    text = LANGUAGES[language](controller, steps, labels)
    return Exported(text, None, (listing.cost(steps),), tuple(listing.warnings(controller)))


def write(
    model: TransferMatrix,
    target: str,
    labels: Labels,
    band: Band | None = None,
    order: int = 5,
    pade: int = 6,
    reference: TransferMatrix | None = None,
) -> Exported:
    """`export` for another tool, with the error against frequency.

    With a `reference` Cr the text first defines Cr - Cy, in which no integrator stands a second time.
    """
    if target not in TARGETS:
        known = ", ".join([*TARGETS, *LANGUAGES])
        raise InputError(f"There is no export format {str(target)[:40]!r}. Use one of: {known}.")
    _require_names(labels, model.shape)
    extra = setpoint_part(model, reference)
    if extra is None:
        return _written(model, target, labels, band, order, pade)
    own, name = labels.symbol, f"{labels.symbol[:19]}f"
    about = f"The controller has set-point weights: u = {own} (r - y) + {name} r."
    first = _written(extra, target, Labels(name, about=about), band, order, pade)
    second = _written(model, target, replace(labels, about=about), band, order, pade)
    join = python_control.joined if target == "python-control" else "{}\n{}".format
    warnings = tuple(dict.fromkeys(first.warnings + second.warnings))
    text = join(first.text, second.text)
    return Exported(text, second.accuracy, second.notes, warnings, first.accuracy)


def _require_names(labels: Labels, shape: tuple[int, int]) -> None:
    for texts, count, side in zip((labels.outputs, labels.inputs), shape, ("out", "in"), strict=True):
        if isinstance(texts, str) or len(texts) not in (0, count):
            raise InputError(f"Give a list with one name for each of the {count} {side}puts, or none.")


def _written(
    model: TransferMatrix, target: str, labels: Labels, band: Band | None, order: int, pade: int
) -> Exported:
    if target == "latex":
        return latex.write(model, labels)
    filters = approximation(band, default_band(model.entries), order)
    if target == "python-control":
        return python_control.write(model, labels, filters, pade)
    return (fomcon if target == "fomcon" else matlab).write(model, labels, filters)
