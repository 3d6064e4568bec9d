"""Actuator limits: a linear system, and a Volterra equation in one signal w for each input.

With v the controller's demand and u = clip(v), back-calculation adds A (u - v) to v. Writing
u = through * v + w gives two forms:

- Open (through = 0): w is u itself, which is bounded however far v winds up or kicks.
- Closed (through = 1): w is the part clipped off, and drives the linear loop. That loop holds an unstable
  plant or controller, and follows fast action between the limits exactly.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..errors import InputError
from ..lazy import lazy
from ..models import Real, TransferMatrix, relative_order
from ..stability import growth
from .clipping import Cells, Escape, Solved
from .inversion import FIRST_BINS, Response, invert
from .loop import Loop
from .noise import Noise
from .open_loop import UNUSABLE
from .signals import Event, as_blocks
from .spectrum import Sampler, Spectrum, stacked
from .volterra import RUNAWAY
from .windup import back_calculation

TOLERANCE = 1e-4  # of the linear responses
AGREEMENT = 1.5e-3  # between two grids, the finer of which is two to three times closer to the truth
NEARLY = 4  # times that, an error is cheaper to mend with finer cells than with the other form
FIRST_CELLS, MOST_CELLS = 2000, 130_000  # the most is shared among the inputs
CELLS_PER_RADIAN = 8  # at the fastest loop's crossover
OPEN, CLOSED = 0.0, 1.0
FLOOR = 2e-7  # of its end, the error at the start of a kernel that keeps climbing
WORTHLESS = 0.3  # an error beyond this is refused for an unstable loop too
PLAIN = 6.0  # e-folds of growth after which a runaway is plain
TOO_LONG = "The run is too long for its fast action against the limits. Shorten it."
OUTGROWN = (
    "The loop is unstable, and so is its plant or controller alone, which grows too far to follow against "
    "limits. End the run near time {:.3g}."
)


def bounds(limits: object, inputs: int) -> tuple[Real, Real]:
    """Check (low, high) for each input. None stands for no limit, on one side or on both."""
    try:
        pairs = [(None, None) if pair is None else tuple(pair) for pair in limits]  # type: ignore[attr-defined]
        low = np.array([-np.inf if a is None else a for a, _ in pairs], dtype=float)
        high = np.array([np.inf if b is None else b for _, b in pairs], dtype=float)
    except (TypeError, ValueError):
        low = high = np.empty(0)
    if low.shape != (inputs,):
        raise InputError(f"The limits need one (low, high) pair for each input, {inputs} in all.")
    if not ((low <= 0) & (high >= 0) & (low < high)).all():
        raise InputError(
            "Each input starts at 0, its operating point, so its limits must lie on either side of that. "
            "Give them as changes from the operating point, the low one first."
        )
    return low, high


class _Attempt(NamedTuple):
    through: float
    solved: Solved
    linear_error: float
    bins: int

    @property
    def error(self) -> float:
        return max(self.solved.error, self.linear_error)


@dataclass(frozen=True)
class LimitedLoop:
    """A loop with limits, under one scenario."""

    loop: Loop
    t: Real
    setpoints: list[Event]
    loads: list[Event]
    noise: Noise | None
    low: Real
    high: Real
    anti_windup: bool

    def run(self) -> tuple[Real, Real, float] | None:
        """y, u and the estimated error; None if no limit is reached."""
        loop = self.loop
        open_loop = loop.gain.entries + loop.forward.entries
        if min(map(relative_order, loop.controller_entries)) < -1 or min(map(relative_order, open_loop)) < 0:
            raise InputError("This controller is too improper for limits to act on. Filter its derivative.")
        unstable, rate, end = self.loop.stability.stable is False, max(self._rates), self.t[-1]
        start = min((event.time for event in self.setpoints + self.loads), default=0.0)
        plain = start + min(PLAIN / rate, (end - start) / 2) if rate and unstable else math.inf
        if unstable and rate * end > math.log(RUNAWAY):
            raise Escape(plain, OUTGROWN)
        try:
            best = self._refined()
        except Escape as escape:
            raise Escape(min(escape.time, plain)) from None
        if unstable and best.error > WORTHLESS:
            raise Escape(plain, OUTGROWN) if rate else InputError(TOO_LONG)
        if not best.solved.clipped:
            return None
        if not unstable and best.error > UNUSABLE:
            raise InputError(TOO_LONG)
        return *self._finished(best), best.error

    @lazy
    def _rates(self) -> tuple[float, float]:
        """How fast the plant and the controller can grow by themselves."""
        plant, controller = (
            growth(part, self.t[-1]) for part in (self.loop.plant.entries, self.loop.controller_entries)
        )
        return plant.rate, controller.rate

    def _forms(self) -> list[float]:
        """The values of `through` to try. A form that grows must be cancelled to many digits."""
        if self.loop.stability.stable:
            return [CLOSED] if any(self._rates) else [OPEN, CLOSED]
        return [CLOSED, OPEN] if self._rates[0] else [OPEN]

    def _refined(self) -> _Attempt:
        """The first form whose grids agree, or else the better one on finer grids."""
        steps, radians = len(self.t) - 1, self.t[-1] * self.loop.crossovers.max()
        most = max(MOST_CELLS // len(self.low) // steps, 1)
        split = min(math.ceil(max(FIRST_CELLS, CELLS_PER_RADIAN * radians) / steps), most)

        def finer(split: int, error: float) -> int:
            """The error falls about in proportion to the cells' width."""
            return min(math.ceil(split * np.clip(error / AGREEMENT, 2, 16)), most)

        first, *others = self._forms()
        best = self._attempt(first, split, FIRST_BINS)
        if others and best.linear_error <= AGREEMENT < best.error <= NEARLY * AGREEMENT and 2 * split <= most:
            again = self._attempt(first, finer(split, best.error), best.bins)
            best = again if again.error <= AGREEMENT else best
        if others and best.error > AGREEMENT:
            with suppress(InputError):
                other = self._attempt(others[0], split, FIRST_BINS)
                # Finer cells mend only their own error.
                best = min(best, other, key=lambda found: (max(found.linear_error, AGREEMENT), found.error))
        while best.solved.error > AGREEMENT and 1.5 * split <= most:
            split = finer(split, best.solved.error)
            best = self._attempt(best.through, split, best.bins)
        if best.solved.clipped and split * steps < radians and self.loop.stability.stable is not False:
            raise InputError(TOO_LONG)
        return best

    def _attempt(self, through: float, split: int, bins: int) -> _Attempt:
        halves = np.linspace(0, self.t[-1], 2 * split * (len(self.t) - 1) + 1)
        cells, steps = self._cells(halves, through, bins)
        climb = np.abs(np.diagonal(cells.kernel[:, -len(self.low) :], axis1=1, axis2=2)).max()
        if through == OPEN and self._rates[1] and not self._rates[0]:
            climb = 0.0  # only the demand grows, and nothing has to cancel it
        linear_error = float(np.nan_to_num(np.maximum(steps.error, FLOOR * climb), nan=np.inf))
        with np.errstate(all="ignore"):
            return _Attempt(through, cells.solve(split), linear_error, steps.bins)

    def _finished(self, attempt: _Attempt) -> tuple[Real, Real]:
        outputs, inputs = self.loop.plant.shape
        signals = attempt.solved.signals
        if attempt.solved.jumps:
            steps, none = as_blocks([attempt.solved.jumps], inputs), as_blocks([[]], outputs)
            added = self._respond(self.t, attempt.through, attempt.bins, none, none, steps, steps)
            signals = signals + added.y[:, :, 0]
        return signals[:, :outputs], np.clip(signals[:, outputs:], self.low, self.high)

    @lazy
    def _tracker(self) -> TransferMatrix:
        if self.anti_windup:
            return back_calculation(self.loop)
        return TransferMatrix.identity(self.loop.plant.shape[1]) * 0.0

    def _cells(self, halves: Real, through: float, bins: int) -> tuple[Cells, Response]:
        """One inversion for the events, their mean over the last cell, and a step in each w and sensor."""
        outputs, inputs = self.loop.plant.shape
        columns = 2 + inputs + outputs * bool(self.noise)
        average = Event(0, 0.0, 1.0, "ramp", halves[2]).block()

        def wide(events: list[Event], channels: int, first: int) -> TransferMatrix:
            """The events, their mean, and a unit step in each channel from the column `first` on."""
            groups = [events, events] + [[Event(k - first, 0.0, 1.0)] for k in range(2, columns)]
            return as_blocks(groups, channels) @ TransferMatrix.diagonal([1, average, *[1] * (columns - 2)])

        setpoints, sensors = wide(self.setpoints, outputs, columns), wide([], outputs, 2 + inputs)
        clipped, added = wide([], inputs, 2), wide(self.loads, inputs, 2)
        steps = self._respond(halves, through, bins, setpoints, sensors, clipped, added)
        free, mean, kernel = steps.y[:, :, 0], steps.y[2::2, outputs:, 1], steps.y[:, :, 2 : 2 + inputs]
        if self.noise:
            noise = self.noise.effect(halves, steps.y[:, :, 2 + inputs :])
            free, mean = free + noise, mean + noise[1::2, outputs:]
        instants = [
            (j, event.time + row[int(event.channel)].delay)
            for event in self.setpoints
            for j, row in enumerate(self.loop.from_setpoints.rows)
            if not row[int(event.channel)].is_zero
        ]
        return Cells(halves[2], free, mean, kernel, self.low, self.high, through, instants), steps

    def _respond(
        self,
        t: Real,
        through: float,
        bins: int,
        setpoints: TransferMatrix,
        sensors: TransferMatrix,
        clipped: TransferMatrix,
        added: TransferMatrix,
    ) -> Response:
        """y above v, for the set-points, the sensors' errors, w, and all that is added to the inputs."""
        plant, controller, tracker = self.loop.plant, self.loop.controller, self._tracker
        reference = self.loop.reference
        own = TransferMatrix.identity(plant.shape[1]) + (controller @ plant if through else tracker)

        def system(sample: Sampler) -> Spectrum:
            g = sample(plant)
            pushed = g @ sample(added)
            if reference:
                demand = sample(reference) @ sample(setpoints) - sample(controller) @ (
                    sample(sensors) + pushed
                )
            else:
                demand = sample(controller) @ (sample(setpoints - sensors) - pushed)
            v = sample(own).solve(demand + sample(tracker) @ sample(clipped), sample.tolerance)
            return stacked(g @ v + pushed if through else pushed, v)

        blocks = [own.det() ** -1, *plant.entries, *self.loop.controller_entries]
        possible = self.loop.growth(t[-1]) if through else growth(blocks, t[-1])
        return invert(system, t, possible, TOLERANCE, related=True, bins=bins)
