"""Which thread of this process computes next. Python runs one at a time, so light work must go first.

Nobody knows beforehand what is heavy. So work drops a level each time its processor time passes a bound,
and it pauses while anything ranks above it: a multilevel feedback queue. Light work takes turns too, in order
of arrival, since threads that share Python's lock between array operations lose a quarter of their time.
"""

import bisect
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from .request_context import Interruption

LEVELS = (0.1, 0.5, 2.0)  # s of processor time: a slider's request, a small plant's tuning, a large one's
SLICE = 0.002  # s between looks at the others
SILENCE = 0.25  # s after which light work that has not looked is taken to wait for something else
HEAVY_SILENCE = 3.0  # the same for heavy work, one of whose array operations can take a second
GRACE, GRACE_PERIOD = 0.05, 0.5  # s that the oldest paused work gets in each period, so that it cannot starve
SWITCH = 0.001  # s that a thread waits for Python's lock after each read or write; by default 0.005

_turns: dict[int, "Turn"] = {}  # by thread


class Stopped(Interruption):
    """Nobody waits for this work any more."""


class Turn:
    """One thread's place in the queue. Work that `can_wait` starts below the top level."""

    def __init__(self, can_wait: bool = False) -> None:
        self.arrived = self.seen = self.next_look = time.monotonic()
        self.level = int(can_wait)
        self.is_paused = self.is_stopped = False
        self.woken = threading.Event()

    def rank(self) -> tuple[int, float]:
        return self.level, self.arrived

    def ahead(self) -> list["Turn"]:
        return [other for other in _competing() if other.rank() < self.rank()]

    def pace(self) -> None:
        """Called from the inner loops of a thread that was started for this work."""
        self.seen = now = time.monotonic()
        if now < self.next_look:
            return
        self.level = max(self.level, bisect.bisect(LEVELS, time.thread_time()))
        granted = self._pause()
        if self.is_stopped:
            raise Stopped
        self.seen = time.monotonic()
        self.next_look, self.is_paused = self.seen + granted, False

    def _pause(self) -> float:
        """Wait for this turn, and return how long it lasts."""
        while self.ahead() and not self.is_stopped:
            paused_for = time.monotonic() - self.seen
            older = (other for other in _competing() if other.is_paused and other.arrived < self.arrived)
            if paused_for > GRACE_PERIOD and not any(older):
                return GRACE
            self.is_paused = True
            _wake_first()
            self.woken.wait(SILENCE)
            self.woken.clear()
        return SLICE


@contextmanager
def taking(turn: Turn | None) -> Iterator[None]:
    """This thread competes as `turn` for a while; with None, it stands aside."""
    thread = threading.get_ident()

    def become(new: Turn | None) -> None:
        if new:
            new.seen, _turns[thread] = time.monotonic(), new
        elif _turns.pop(thread, None):
            _wake_first()

    before = _turns.get(thread)
    become(turn)
    try:
        yield
    finally:
        become(before)


def paused() -> int:
    """How many pieces of work wait for their turn."""
    return sum(turn.is_paused for turn in _turns.copy().values())


def _competing() -> list[Turn]:
    now = time.monotonic()
    return [
        turn
        for turn in _turns.copy().values()
        if turn.is_paused or now - turn.seen < (HEAVY_SILENCE if turn.level else SILENCE)
    ]


def _wake_first() -> None:
    if (first := min(_competing(), key=Turn.rank, default=None)) and first.is_paused:
        first.woken.set()
