"""The one way from a model to text for another tool."""

from collections.abc import Sequence

from ..errors import InputError
from ..models import TransferMatrix, require_matrix
from . import fomcon, latex, matlab, python_control
from .document import Exported, Labels
from .oustaloup import Approximation, default_band

TARGETS = ("fomcon", "matlab", "python-control", "latex")
Band = Sequence[float | None]  # (low, high); None is chosen from the model


def export(
    G: TransferMatrix,
    target: str,
    *,
    band: Band | None = None,
    order: int = 5,
    pade: int = 6,
    name: str = "G",
    inputs: Sequence[str] = (),
    outputs: Sequence[str] = (),
    time_unit: str = "",
) -> str:
    """Write a model, decoupler or controller as text for another tool.

    What the target cannot hold is approximated, and the text's first lines say how and how well.

    Parameters
    ----------
    G : model
        What to write.
    target : {"fomcon", "matlab", "python-control", "latex"}
        The tool that will read it.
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
        The signals' names.
    time_unit : str, optional
        Such as "min".

    Returns
    -------
    str
        A script, or an equation for LaTeX.

    Examples
    --------
    >>> "fotf(" in core.export(core.parse("2*exp(-s)/(5*s^0.8+1)"), "fomcon")
    True
    """
    labels = Labels(name, inputs, outputs, time_unit)
    return write(require_matrix(G, "model"), target, labels, band, order, pade).text


def write(
    model: TransferMatrix,
    target: str,
    labels: Labels,
    band: Band | None = None,
    order: int = 5,
    pade: int = 6,
) -> Exported:
    """`export`, with the error against frequency."""
    if target not in TARGETS:
        raise InputError(f"There is no export format {str(target)[:40]!r}. Use one of: {', '.join(TARGETS)}.")
    for texts, count, side in zip((labels.outputs, labels.inputs), model.shape, ("out", "in"), strict=True):
        if isinstance(texts, str) or len(texts) not in (0, count):
            raise InputError(f"Give a list with one name for each of the {count} {side}puts, or none.")
    if target == "latex":
        return latex.write(model, labels)
    filters = approximation(band, default_band(model.entries), order)
    if target == "python-control":
        return python_control.write(model, labels, filters, pade)
    return (fomcon if target == "fomcon" else matlab).write(model, labels, filters)


def approximation(band: Band | None, default: tuple[float, float], order: int) -> Approximation:
    try:
        edges = zip((None, None) if band is None else band, default, strict=True)
        low, high = (usual if edge is None else float(edge) for edge, usual in edges)
    except (TypeError, ValueError):
        raise InputError("The band must be two frequencies, such as (0.001, 1000).") from None
    return Approximation(low, high, order)
