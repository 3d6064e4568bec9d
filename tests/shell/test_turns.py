"""Who computes next in one process."""

import threading
import time
from types import SimpleNamespace

import pytest

from components.server import turns
from components.server.sync import steps
from core.study import Study

from ..servers import wait_for


@pytest.fixture
def start(monkeypatch):
    """Starts work that is heavy at once and counts its rounds."""
    monkeypatch.setattr(turns, "LEVELS", (0.0,))
    monkeypatch.setattr(turns, "SILENCE", 60)
    monkeypatch.setattr(turns, "GRACE_PERIOD", 60)
    started = []

    def run(turn):
        with turns.taking(turn), pytest.raises(turns.Stopped):
            while True:
                turn.pace()
                turn.rounds += 1
                time.sleep(0.001)

    def begin():
        turn = turns.Turn()
        turn.rounds = 0
        started.append((turn, thread := threading.Thread(target=run, args=(turn,))))
        thread.start()
        return turn

    yield begin
    for turn, thread in started:
        turn.is_stopped = True
        turn.woken.set()
        thread.join()


def test_heavy_work_runs_one_at_a_time_and_not_beside_light_work(start):
    first = start()
    wait_for(lambda: first.rounds > 5)
    second = start()
    wait_for(lambda: second.is_paused)
    with turns.taking(turns.Turn()):
        wait_for(lambda: first.is_paused)
        before = first.rounds, second.rounds
        time.sleep(0.1)
        assert (first.rounds, second.rounds) == before
    wait_for(lambda: first.rounds > before[0] + 5, 10)
    assert second.rounds == before[1]
    first.is_stopped = True
    wait_for(lambda: second.rounds > before[1] + 5, 10)


@pytest.mark.parametrize("bound", ["SILENCE", "GRACE_PERIOD"])
def test_heavy_work_waits_for_ever_neither_for_a_blocked_thread_nor_under_load(start, monkeypatch, bound):
    monkeypatch.setattr(turns, bound, 0.05)
    with turns.taking(turns.Turn()):
        heavy = start()
        wait_for(lambda: heavy.woken.set() or heavy.rounds > 20, 10)


def test_a_hidden_field_shows_once_it_is_set():
    seen = Study().only(["structure", "-structure.decoupler", "-structure.leads"])
    changed = seen.structure.changed({"decoupler": "static"})
    assert changed.decoupler == "static" and not hasattr(changed, "leads")


@pytest.mark.parametrize(("queue", "pause"), [(2, 0), (8, 0.5), (40, steps.PATIENCE)])
def test_in_a_long_queue_questions_are_answered_slowly_and_results_at_once(monkeypatch, queue, pause):
    slept, outcomes = [], {"waiting": {"job": {}}, "ended": {"content": 1}}
    monkeypatch.setattr(turns, "paused", lambda: queue)
    monkeypatch.setattr(steps, "_recall", outcomes.get)
    monkeypatch.setattr(steps, "time", SimpleNamespace(sleep=slept.append))
    assert steps.perform(dict.fromkeys(outcomes)) == outcomes and not slept
    assert steps.perform({"waiting": None}) == {"waiting": {"job": {}}} and sum(slept) == pytest.approx(pause)


def test_what_is_off_the_screen_gives_way_from_the_start():
    with turns.taking(light := turns.Turn()):
        assert turns.Turn(can_wait=True).ahead() == [light] and turns.Turn().level == 0
