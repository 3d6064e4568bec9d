"""The verdict on a loop: whether a careful engineer would put it into service."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..errors import InputError
from ..models import Real, TransferMatrix, longest_delay, require_matrix
from ..stability import Stability, loop_stability
from .findings import LEVELS, Level, Wording, fastest_growth, peak_allowance
from .loop_figures import negative_pairs, output_figures
from .model_errors import ModelError
from .perturbed import PerturbedLoops


@dataclass(frozen=True, eq=False)
class SensitivityCurves:
    """The largest singular values of S and T at `omega`, each under the best scaling of the outputs."""

    omega: Real
    S: Real
    T: Real

    def __post_init__(self) -> None:
        for values in (self.omega, self.S, self.T):
            values.flags.writeable = False


@dataclass(frozen=True, repr=False)
class Assessment:
    """The verdict on a loop. No part of it depends on the units of a signal or of time, but `curves.omega`.

    Attributes
    ----------
    level : str
        From best to worst: "good", "poor" (it rings, is noisy or leaves an offset), "fragile" (a model error
        upsets it), "unknown" (its stability cannot be told) and "unstable". `rank` counts them from 0.
    findings : tuple of str
        Plain sentences, the gravest first. A good loop's first says so, and remarks may follow.
    peak_S, worst_peak_S : float
        The peak of S on the model, and under `worst_case`. Infinite where it is not known to be stable.
    effort : float
        The peak of C S over the controller's gain at the crossover; about 1.5 for a PI.
    worst_case : ModelError or None
        The simplest error that makes the loop unstable, or else the one with the highest peak of S.
        `worst_case.applied_to(G)` is that plant. None unless the loop is stable on the model.
    vital_loops : tuple of int
        The outputs, from 0, whose loop cannot be opened without making the rest unstable.
    curves : SensitivityCurves or None
        S and T over frequency, if the loop is stable. The highest value of S is `peak_S`.
    """

    level: Level
    findings: tuple[str, ...]
    peak_S: float = math.inf
    worst_peak_S: float = math.inf
    effort: float = math.inf
    worst_case: ModelError | None = None
    vital_loops: tuple[int, ...] = ()
    curves: SensitivityCurves | None = field(default=None, compare=False)

    @property
    def rank(self) -> int:
        return LEVELS.index(self.level)

    def __repr__(self) -> str:
        return "\n  ".join([f"Assessment: {self.level}", *self.findings])


def assess(
    G: TransferMatrix,
    C: TransferMatrix,
    *,
    outputs: Sequence[str] | None = None,
    inputs: Sequence[str] | None = None,
    stability: Stability | None = None,
) -> Assessment:
    """Judge the loop u = C (r - y), y = G u.

    A good loop is stable and damped, and stays so with each input's gain and the dead times 20 % off. It has
    integral action and a sane input effort, and is not paired on a negative relative gain.

    Parameters
    ----------
    G : TransferMatrix
        The plant.
    C : TransferMatrix
        The whole controller, with a row for each input and a column for each output.
    outputs, inputs : sequence of str, optional
        The signals' names, for the sentences. By default y1, y2, ... and u1, u2, ...
    stability : Stability, optional
        The verdict of `loop_stability` on this loop, if you have it already.

    Returns
    -------
    Assessment
        With `level`, `findings`, the figures behind them, and the worst model error.

    Examples
    --------
    >>> G = core.parse("exp(-2*s)/(5*s+1)")
    >>> core.assess(G, core.parse("1.25*(1 + 1/(5*s))")).level
    'good'
    >>> core.assess(G, core.parse("(5*s+1)/(0.2*s+1-exp(-2*s))"))
    Assessment: fragile
      With 20 % more dead time the loop is unstable.
    """
    plant, controller = require_matrix(G, "plant"), require_matrix(C, "controller")
    wording = Wording(_names(outputs, "y", plant.shape[0]), _names(inputs, "u", plant.shape[1]))
    stability = stability or loop_stability(plant, controller)
    if not stability.stable:
        return Assessment("unknown" if stability.stable is None else "unstable", (stability.sentence,))
    with np.errstate(all="ignore"):
        return _of_stable_loop(plant, controller, wording)


def _names(given: Sequence[str] | None, letter: str, count: int) -> Sequence[str]:
    if given is not None and (isinstance(given, str) or len(given) != count):
        raise InputError(f"Give a list of {count} names for {letter}, one for each signal, or leave it out.")
    return [f"{letter}{k + 1}" for k in range(count)] if given is None else [str(name) for name in given]


def _of_stable_loop(plant: TransferMatrix, controller: TransferMatrix, wording: Wording) -> Assessment:
    loops = PerturbedLoops(plant, controller)
    curves = SensitivityCurves(loops.at.omega, *loops.curves())
    peak = float(curves.S.max())
    cases, opened = loops.stabilities()
    stable = False if False in cases else None if None in cases else True
    worst, error = loops.worst() if stable else (math.inf, loops.cases[cases.index(stable)])
    worst = max(worst, peak)
    figures = output_figures(plant, controller, loops.at)
    vital = tuple(i for i, rest in enumerate(opened) if rest is False)
    # An unstable plant can need a negative relative gain.
    negative = [] if fastest_growth(plant) else negative_pairs(controller, loops.at)
    findings = [
        *wording.robustness(peak, worst, error, stable, peak_allowance(plant)),
        *wording.pairing(negative),
        *wording.integrity(vital),
        *wording.performance(figures),
    ]
    findings.sort(key=lambda finding: -LEVELS.index(finding.level))
    if not findings or findings[0].level == "good":
        findings.insert(0, wording.passed(peak, worst, longest_delay(plant.entries) > 0))
    sentences, effort = tuple(f.sentence for f in findings), max(own.effort for own in figures)
    return Assessment(findings[0].level, sentences, peak, worst, effort, error, vital, curves)
