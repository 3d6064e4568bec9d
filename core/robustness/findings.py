"""What a verdict says about a loop: each check, with its limit and its sentence."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ..models import TransferMatrix
from ..stability import Undecided, integrating_order, poles
from ..words import listed
from .loop_figures import OutputFigures
from .model_errors import ERROR, ModelError

Level = Literal["good", "poor", "fragile", "unknown", "unstable"]
LEVELS: tuple[Level, ...] = ("good", "poor", "fragile", "unknown", "unstable")

PEAK_ALONE = 2.0  # the textbook limit on the peak of S: a gain margin of 2 and a phase margin of 29°
PEAK_COUPLED = 2.5  # interaction, or a double integrator, adds about this much to a well-damped tuning
WORSENING = 2.0  # the errors may double the peak that is allowed without them
MOST_ALLOWANCE = 1.75  # for an unstable plant; one that needs more cannot be controlled well
MOST_EFFORT = 50.0  # the usual derivative filters, N from 5 to 20, stay below half of this
SLOW_RECOVERY = 20.0  # SIMC recovers from a load in 3 to 4 response times of its loop
SHARP_RESONANCE = 5.0  # a quality factor: the damping ratio is below 0.1


class Finding(NamedTuple):
    """A sentence, and the best level that a loop of which it is true can have."""

    level: Level
    sentence: str


class PeakAllowance(NamedTuple):
    """The highest peak of S that a good loop has: on the model, and under the errors."""

    nominal: float
    worst: float


def peak_allowance(plant: TransferMatrix) -> PeakAllowance:
    """With a dead time θ, an unstable pole p forces |T| up to exp(p θ), and the limits widen by as much."""
    coupled = plant.shape[0] > 1 or integrating_order(plant) >= 2
    dead_time = (1 + ERROR) * min((entry.delay for entry in plant.entries if not entry.is_zero), default=0.0)
    forced = math.exp(min(fastest_growth(plant) * dead_time, math.log(MOST_ALLOWANCE)))
    nominal = (PEAK_COUPLED if coupled else PEAK_ALONE) * forced
    return PeakAllowance(nominal, WORSENING * nominal * forced)


def fastest_growth(plant: TransferMatrix) -> float:
    """The real part of the plant's most unstable pole; 0 if it has none."""
    try:
        return float(poles(plant).points.real.max(initial=0.0))
    except Undecided:
        return 0.0


def _rough(value: float) -> str:
    return f"{float(f'{value:.2g}'):,.0f}"


@dataclass(frozen=True)
class Wording:
    """The checks, worded with these names for the signals."""

    outputs: Sequence[str]
    inputs: Sequence[str]

    def _of(self, chosen: Sequence[bool], otherwise: str = "the output") -> str:
        names = [name for name, taken in zip(self.outputs, chosen, strict=True) if taken]
        return listed(names) if len(self.outputs) > 1 else otherwise

    def robustness(
        self, peak: float, worst: float, error: ModelError, stable: bool | None, allowed: PeakAllowance
    ) -> Iterator[Finding]:
        """`stable` and `worst` are those of the loop under `error`."""
        case, rings = error.text(self.inputs), peak > allowed.nominal
        if stable is False:
            yield Finding("fragile", f"With {case} the loop is unstable.")
        if stable is None:
            yield Finding("unknown", f"Whether the loop stays stable with {case} cannot be told.")
        if rings:
            limit = f"{allowed.nominal:.2g}"
            yield Finding(
                "poor", f"The loop rings: the peak of S is {peak:.2f}, and should be under {limit}."
            )
        if stable and worst > allowed.worst:
            rise = f"With {case} the peak of S rises from {peak:.2f} to {worst:.1f}"
            yield Finding("poor" if rings else "fragile", f"{rise}, and the outputs swing widely.")

    def passed(self, peak: float, worst: float, delayed: bool) -> Finding:
        gains = "each input's gain" if len(self.inputs) > 1 else "the gain"
        times = " and the dead time" + "s" * (len(self.inputs) * len(self.outputs) > 1)
        return Finding(
            "good",
            f"The loop stays stable and damped with {gains}{times * delayed} {100 * ERROR:.0f} % off: "
            f"the peak of S is {peak:.2f}, and {worst:.2f} at worst.",
        )

    def pairing(self, negative: Sequence[tuple[int, int]]) -> Iterator[Finding]:
        if negative:
            pairs = listed([f"{self.outputs[i]} with {self.inputs[j]}" for i, j in negative])
            yield Finding(
                "fragile",
                f"The relative gain is negative for {pairs}: such a loop acts the other way once the rest "
                "are opened or saturate. Change the pairing.",
            )

    def performance(self, figures: Sequence[OutputFigures]) -> Iterator[Finding]:
        effort = max(own.effort for own in figures)
        if effort > MOST_EFFORT:
            noise = f"noise on {self._of([own.effort > MOST_EFFORT for own in figures])}"
            yield Finding(
                "poor",
                f"The controller amplifies {noise} without bound. Filter the derivative."
                if math.isinf(effort)
                else f"For a step or {noise}, the controller acts {_rough(effort)} times as hard as "
                "control needs. Filter the derivative more, or cut the gain.",
            )
        if any(offsets := [not own.integral for own in figures]):
            yield Finding(
                "poor", f"A load leaves an offset in {self._of(offsets)}: it lacks integral action."
            )
        if any(slow := [own.integral and own.recovery > SLOW_RECOVERY for own in figures]):
            ratio = max(own.recovery for own in figures if own.integral)
            yield Finding(
                "good",
                f"A load on {self._of(slow)} dies out about {_rough(ratio)} times more slowly than the loop "
                "responds: the controller cancels a slow lag or an integrator, or integrates too weakly.",
            )
        if any(ringing := [own.resonance > SHARP_RESONANCE for own in figures]):
            yield Finding("good", f"After a load, {self._of(ringing)} will oscillate for many periods.")

    def integrity(self, vital: Sequence[int]) -> Iterator[Finding]:
        if vital:
            loops = " or ".join(self.outputs[i] for i in vital)
            yield Finding("good", f"Opening the loop of {loops} makes the rest unstable.")
