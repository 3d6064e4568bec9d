"""The linear feedback loop u = Cr r - Cy y, y = G (u + d)."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..errors import InputError
from ..lazy import lazy
from ..models import Expr, Real, TransferMatrix, corners
from ..models.expression import longest_delay
from ..stability import Growth, Stability, growth, loop_gain, loop_stability, ringing, with_reference
from ..stability.verdict import ill_posed
from .inversion import FIRST_BINS, Response, invert
from .open_loop import require_causal, round_up, settling_time, while_growing
from .signals import Event, as_blocks
from .spectrum import Sampler, Spectrum, stacked

TOLERANCE = 3e-5  # of each signal's peak; looser than a step response's, as a loop has far more terms
DERIVATIVE, LARGEST_KICK = 4.0, 50.0  # kicks: one that marks a derivative, and the most that is allowed for


@dataclass(frozen=True)
class Cancelled:
    """G Cy and G Cr for one `plant`, as the design knows them: with exact zeros wherever it cancels.

    Multiplied out, those elements are long sums that only add up to zero, which hides how fast they fall off.
    """

    plant: TransferMatrix
    gain: TransferMatrix
    forward: TransferMatrix


@dataclass(frozen=True)
class Loop:
    """A plant under a controller. What is worked out about the pair is kept with it.

    `controller` is Cy, which acts on the measurements. `reference` is Cr, which acts on the set-points; None
    means the same, u = Cy (r - y). The two are one system, [Cr, -Cy], so a pole that they share is one state.
    """

    plant: TransferMatrix
    controller: TransferMatrix
    reference: TransferMatrix | None = None
    cancelled: Cancelled | None = None

    def __post_init__(self) -> None:
        if self.reference == self.controller:
            object.__setattr__(self, "reference", None)
        if self.reference is not None and self.reference.shape != self.controller.shape:
            raise InputError(
                f"The reference part is {self.reference.size_text}, but the controller is "
                f"{self.controller.size_text}. Give both the same size."
            )

    @property
    def from_setpoints(self) -> TransferMatrix:
        """Cr, whether or not it differs from Cy."""
        return self.reference or self.controller

    @property
    def controller_entries(self) -> list[Expr]:
        """The elements of Cy, and those of Cr if it differs."""
        return self.controller.entries + (self.reference.entries if self.reference else [])

    @lazy
    def gain(self) -> TransferMatrix:
        """G Cy."""
        return self.cancelled.gain if self.cancelled else loop_gain(self.plant, self.controller)

    @lazy
    def difference(self) -> TransferMatrix:
        """I + G Cy."""
        return TransferMatrix.identity(self.plant.shape[0]) + self.gain

    @lazy
    def forward(self) -> TransferMatrix:
        """G Cr."""
        if not self.reference:
            return self.gain
        return self.cancelled.forward if self.cancelled else self.plant @ self.reference

    @lazy
    def feedback_stability(self) -> Stability:
        """The verdict on the plant under Cy alone, which is the one that margins refer to."""
        return loop_stability(self.plant, self.controller, self.difference)

    @lazy
    def stability(self) -> Stability:
        if self.reference is None:
            return self.feedback_stability
        return with_reference(self.feedback_stability, self.controller, self.reference)

    @lazy
    def crossovers(self) -> Real:
        """Roughly, for each loop alone, the frequency above which its gain stays below 1."""
        found = corners(self.plant.entries + self.controller.entries)
        omega = np.geomspace(min(found) / 100, max(found) * 100, 160)
        above = np.abs(np.diagonal(self.gain(1j * omega), axis1=1, axis2=2)) >= 1
        last = np.where(above.any(axis=0), len(omega) - 1 - above[::-1].argmax(axis=0), 0)
        result: Real = omega[last]
        return result

    @lazy
    def kick(self) -> float:
        """The most that an element of Cy rises with frequency: 1 for a PI, about N for a filtered derivative.

        What is left out of y shows in u, magnified by so much.
        """
        found = corners(self.controller.entries)
        with np.errstate(all="ignore"):
            gains = np.abs(self.controller(1j * np.geomspace(min(found) / 10, max(found) * 10, 40)))
            rises = gains / np.minimum.accumulate(gains, axis=0)
        return float(np.clip(np.nan_to_num(rises, nan=1.0).max(), 1, LARGEST_KICK))

    @property
    def first_bins(self) -> int:
        """A derivative keeps the gain round a dead time up, so a narrow low band leaves hundreds of terms."""
        return FIRST_BINS * (4 if self.kick > DERIVATIVE and longest_delay(self.plant.entries) else 1)

    def growth(self, end: float) -> Growth:
        """The loop's possible unstable poles. Raises `InputError` if it has no time response."""
        require_causal(self.plant, "plant")
        require_causal(self.controller, "controller")
        require_causal(self.from_setpoints, "controller's reference part")
        if self.stability.stable:
            own = self.reference.entries if self.reference else []
            return Growth(ringing=ringing([self.difference.det() ** -1, *own]))
        if cause := ill_posed(self.difference.det()):
            raise InputError(
                f"The loop is unstable and has no response to draw: {cause}. "
                "Filter the derivative, or change the gain."
            )
        return growth([self.difference.det() ** -1, *self.plant.entries, *self.controller_entries], end)

    def respond(self, t: Real, setpoints: TransferMatrix, loads: TransferMatrix | None = None) -> Response:
        """y above u, for each column of blocks whose step responses are r and d."""
        return self._respond(t, setpoints, loads, self.reference)

    def outputs(
        self,
        t: Real,
        setpoints: TransferMatrix,
        loads: TransferMatrix | None = None,
        tolerance: float = TOLERANCE,
    ) -> Response:
        """`respond` without u, which takes longer."""
        system = partial(self._outputs, setpoints, loads, self.reference)
        return invert(system, t, self.growth(t[-1]), tolerance, related=True)

    def _outputs(
        self,
        setpoints: TransferMatrix,
        loads: TransferMatrix | None,
        reference: TransferMatrix | None,
        sample: Sampler,
        magnified: float = 1.0,
    ) -> Spectrum:
        gain = sample(self.gain)
        drive = (sample(self.forward) if reference else gain) @ sample(setpoints)
        if loads is not None:
            drive += sample(self.plant) @ sample(loads)
        difference = sample(TransferMatrix.identity(self.plant.shape[0])) + gain
        return difference.solve(drive, sample.tolerance / magnified)

    def respond_to_sensors(self, t: Real) -> Response:
        """y above u, for a unit step in the error of each measurement. It passes through Cy alone."""
        return self._respond(t, -TransferMatrix.identity(self.plant.shape[0]), None, None)

    def _respond(
        self,
        t: Real,
        setpoints: TransferMatrix,
        loads: TransferMatrix | None,
        reference: TransferMatrix | None,
    ) -> Response:
        """y = (I + G Cy)^-1 (G Cr r + G d), and u = Cr r - Cy y.

        Both are formed before the inversion, so what Cr r and Cy y share never grows in time.
        """

        def system(sample: Sampler) -> Spectrum:
            r, y = sample(setpoints), self._outputs(setpoints, loads, reference, sample, self.kick)
            controller = sample(self.controller)
            return stacked(y, sample(reference) @ r - controller @ y if reference else controller @ (r - y))

        return invert(system, t, self.growth(t[-1]), TOLERANCE, related=True, bins=self.first_bins)

    def follow(self, t: Real, setpoints: list[Event], loads: list[Event]) -> tuple[Real, Real, float]:
        """y, u and the estimated error, under these events."""
        outputs, inputs = self.plant.shape
        # In a growing loop each instant starts its own clock, lest early rounding swamp a late event.
        instants = [None] if self.stability.stable else {e.time for e in setpoints + loads if e.time <= t[-1]}
        signals, error = np.zeros((len(t), outputs + inputs)), 0.0
        for instant in instants:
            first = min(int((instant or 0) / t[1]), len(t) - 2)
            r, d = (
                [replace(e, time=max(e.time - t[first], 0.0)) for e in found if instant in (None, e.time)]
                for found in (setpoints, loads)
            )
            part = self.respond(
                t[: len(t) - first], as_blocks([r], outputs), as_blocks([d], inputs) if d else None
            )
            with np.errstate(invalid="ignore"):
                signals[first:] += part.y[:, :, 0]
            error = max(error, part.error)
        return signals[:, :outputs], signals[:, outputs:], error

    def settling(self) -> float:
        """A round time for one set-point step to all but settle or, if unstable, to grow visibly."""
        found = corners(self.plant.entries + self.controller_entries)
        omega = np.geomspace(min(found) / 1e4, max(found) * 100, 400)
        with np.errstate(all="ignore"):
            sensitivity = np.linalg.pinv(np.nan_to_num(self.difference(1j * omega), posinf=0, neginf=0))
        tracking = 1 - np.diagonal(sensitivity, axis1=1, axis2=2)
        if self.reference:
            with np.errstate(all="ignore"):
                followed = np.nan_to_num(sensitivity @ self.forward(1j * omega), posinf=0, neginf=0)
            tracking = np.hstack([tracking, np.diagonal(followed, axis1=1, axis2=2)])
        delays = [entry.delay for entry in self.plant.entries if not entry.is_zero] or [0.0]
        closed = [column for column in tracking.T if np.abs(column).max() > 1e-9]  # the rest have no loop
        end = max(delays) + max((settling_time(omega, c, c[0]) for c in closed), default=0.0) or 10.0
        rate = self.growth(end).rate
        return round_up(while_growing(end, rate, delays))
