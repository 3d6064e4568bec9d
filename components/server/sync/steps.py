"""Runs the steps of a request: opening its link, an edit, or a view. Slow ones go on after the answer.

The browser is told of such a step as of a job, and asks again until the outcome is there. Under a step's key
the cache then holds that outcome, or the key and label of the job that the step waits for.
"""

import contextvars
import secrets
import threading
import time
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from core import cpu_budget

from .. import cache, jobs, turns
from ..jobs import queue, supervisor

Outcome = dict[str, Any]

PATIENCE = 1.5  # s for which a request waits for steps that are not light
GLANCE = 0.1  # s between looks at them after that
FEW = 3  # steps in the queue; for each further one, a question about any is answered a glance later
TICK = 0.7  # s between reports on a step, of which there may be one for each student
OUTCOME_SECONDS = 60  # long enough for a browser to ask again, even from a tab in the background
LABEL = "Calculating"


def perform(steps: Mapping[str, Callable[[], Outcome]], can_wait: bool = False) -> dict[str, Outcome]:
    """The outcome of each step, by its key. One that has not ended has {"job": ...}."""
    known = _recalled(steps)
    delay = min(PATIENCE, GLANCE * (turns.paused() - FEW))
    if delay > 0 and steps and all("job" in known.get(key, ()) for key in steps):
        # Asking is light work too: a class that asks without pause would starve what it waits for.
        with turns.taking(None):
            time.sleep(delay)
        known = _recalled(steps)
    rest = {key: step for key, step in steps.items() if key not in known}
    return known | (_Batch(rest, can_wait).outcomes() if rest else {})


def _recalled(keys: Iterable[str]) -> dict[str, Outcome]:
    return {key: outcome for key in keys if (outcome := _recall(key))}


def _recall(key: str) -> Outcome | None:
    match cache.get(f"step:{key}"):
        case (job, label) if state := jobs.ask(job):
            return {"job": vars(jobs.Pending(job, label, *state))}
        case dict(outcome):
            if "need" in outcome:  # the next request brings the file
                cache.drop(f"step:{key}")
            return outcome
    return None


def _note(key: str, outcome: Outcome) -> None:
    if job := outcome.get("job"):
        cache.put(f"step:{key}", (job["key"], job["label"]))
    elif not cache.put(f"step:{key}", outcome, OUTCOME_SECONDS):
        cache.put(f"step:{key}", {"error": supervisor.TOO_LARGE, "position": None}, OUTCOME_SECONDS)


class _Batch:
    """Steps in one thread of their own, one after another, since they share much of their work."""

    def __init__(self, steps: Mapping[str, Callable[[], Outcome]], can_wait: bool) -> None:
        self.steps = steps
        self.ended: dict[str, Outcome] = {}
        self.is_answered = False
        self.lock = threading.Lock()
        self.turn = turns.Turn(can_wait)
        self.thread = threading.Thread(target=contextvars.copy_context().run, args=(self._run,), daemon=True)

    def outcomes(self) -> dict[str, Outcome]:
        self.thread.start()
        with turns.taking(None):
            self.thread.join(PATIENCE)
            while self.thread.is_alive() and not self.turn.level:  # light work on a busy machine
                self.thread.join(GLANCE)
        with self.lock:
            self.is_answered = True
            if unfinished := [key for key in self.steps if key not in self.ended]:
                waiting = {"job": vars(self._as_job())}
                for key in unfinished:
                    _note(key, waiting)
                    self.ended[key] = waiting
            return self.ended

    def _run(self) -> None:
        try:
            with turns.taking(self.turn), cpu_budget.paced(self.turn.pace):
                for key, step in self.steps.items():
                    outcome = step()
                    with self.lock:
                        if self.is_answered or "job" in outcome:
                            _note(key, outcome)
                        if not self.is_answered:
                            self.ended[key] = outcome
        except turns.Stopped:
            pass

    def _as_job(self) -> jobs.Pending:
        key, state = secrets.token_hex(32), self._state()
        jobs.ask(key)
        cache.put(f"running:{key}", state, supervisor.CLAIM_SECONDS)
        threading.Thread(target=self._watch, args=(key,), daemon=True).start()
        return jobs.Pending(key, LABEL, *state)

    def _watch(self, key: str) -> None:
        if not supervisor.follow(key, self.thread, self._state, tick=TICK):
            self.turn.is_stopped = True
            cache.drop(f"running:{key}")

    def _state(self) -> tuple[float, str]:
        if ahead := sum(other.level > 0 for other in self.turn.ahead()):
            return queue.waiting(ahead)
        return 0.0, f"{time.monotonic() - self.turn.arrived:.0f} s so far"
