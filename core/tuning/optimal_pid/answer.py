"""The answer to "does fractional pay?", in one sentence."""

from typing import NamedTuple

from ...errors import InputError
from .forms import ControllerForm
from .response import Goal

LABELS: dict[ControllerForm, str] = {
    "pi": "PI",
    "pid": "PID",
    "pidd": "PID with a second derivative",
    "fopi": "fractional PI",
    "fopid": "fractional PID",
}
INTEGER: tuple[ControllerForm, ...] = ("pi", "pid", "pidd")
FRACTIONAL: tuple[ControllerForm, ...] = ("fopi", "fopid")
IAE_NAMES: dict[Goal, str] = {"load": "load IAE", "setpoint": "set-point IAE", "balanced": "IAE"}
WORTHWHILE = 0.05  # a smaller saving is lost in the error of any process model

Standings = dict[ControllerForm, float]  # the least IAE of each form that reaches a peak of S


class Answer(NamedTuple):
    peak: float
    pays: bool
    sentence: str


def answer(by_peak: dict[float, Standings], preferred: float, goal: Goal) -> Answer:
    """Compare the forms at the `preferred` peak, or else at the next that a fractional form reaches."""
    reached = [peak for peak, iae in by_peak.items() if _best(iae, FRACTIONAL)]
    if not (peak := min((peak for peak in reached if peak >= preferred), default=0.0)):
        raise InputError(
            f"No fractional PID was found with a peak of S under {max(by_peak):g} at this noise gain. "
            "Allow more noise gain, or try another pairing or decoupler."
        )
    iae, measure = by_peak[peak], IAE_NAMES[goal]
    name, where = (
        LABELS[_best(iae, FRACTIONAL) or "fopid"],
        f"at a peak of S of {peak:g} and equal noise gain",
    )
    if not (rival := _best(iae, INTEGER)):
        return Answer(peak, True, f"Yes: only {name} was found to hold this plant {where}.")
    if (saving := _saving(iae, FRACTIONAL, INTEGER)) >= WORTHWHILE:
        best = f"the best integer controller, {LABELS[rival]}"
        return Answer(peak, True, f"Yes: {where}, {name} has {_percent(saving)} less {measure} than {best}.")
    if (on_pid := _saving(iae, FRACTIONAL, ("pid",))) >= WORTHWHILE:
        second = f"a second derivative saves {_percent(_saving(iae, INTEGER, ('pid',)))}"
        reason = f"{name} saves {_percent(on_pid)} of PID's {measure}, but {second}"
    else:
        reason = f"fractional orders save less than {_percent(WORTHWHILE)} of the {measure}"
    most, there = max((_saving(by_peak[other], FRACTIONAL, INTEGER), other) for other in reached)
    if most >= WORTHWHILE:
        reason += f"; at {there:g} they lead every integer form by {_percent(most)}"
    return Answer(peak, False, f"No: {where}, {reason}.")


def _best(iae: Standings, forms: tuple[ControllerForm, ...]) -> ControllerForm | None:
    """Of equals, the simplest."""
    return min((form for form in forms if form in iae), key=lambda form: iae[form], default=None)


def _saving(iae: Standings, forms: tuple[ControllerForm, ...], rivals: tuple[ControllerForm, ...]) -> float:
    own, rival = _best(iae, forms), _best(iae, rivals)
    return 1 - iae[own] / iae[rival] if own and rival else 0.0


def _percent(share: float) -> str:
    return f"{100 * share:.0f} %"
