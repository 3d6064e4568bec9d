"""The choice among the finalists: by their IAE, or by a judge of the caller's."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from ...errors import InputError
from .finalists import Finalist, finalists, handicap, unchanged_starts
from .structures import NEARLY, WORTH, Exploration, Family

Trials = dict[Family, float | None]
# Factors on all gains, and on the integral gains besides. Windup can ask for far less integral action.
DETUNINGS = ((1.0, 0.5), (0.6, 1.0), (1.0, 0.15), (0.5, 0.3), (0.3, 0.1))
MOST_DETUNINGS = 3  # in a row


def _rank(finalist: Finalist) -> int:
    """Its verdict's rank, where that counts."""
    return finalist.assessment.rank if finalist.surrogate.task.must_be_good else 0


def by_iae(explored: Exploration) -> tuple[Finalist | None, Trials]:
    """The most promising finalist that is good, or else the one with the best verdict; and each IAE."""
    trials: Trials = {
        family: descent.surrogate.goal_iae(descent.at) if descent.excess < NEARLY else None
        for family, descent in explored.found.items()
    }

    def candidates() -> Iterator[Finalist]:
        for family, finalist in finalists(explored):
            if finalist is None:
                trials[family] = None
            else:
                yield finalist
        yield from unchanged_starts(explored)

    seen = []
    for finalist in candidates():
        seen.append(finalist)
        if not _rank(finalist):
            break
    winner = min(seen, key=_rank, default=None)
    return winner, trials | ({winner.family: winner.goal_iae} if winner else {})


def by_judge(explored: Exploration, judge: Callable[[Finalist], float]) -> tuple[Finalist | None, Trials]:
    """The one with the least mark among those with the best verdict; and each structure's least mark."""
    field = [*filter(None, (finalist for _, finalist in finalists(explored))), *unchanged_starts(explored)]
    best_rank = min(map(_rank, field), default=0)
    field = [finalist for finalist in field if _rank(finalist) == best_rank]

    def marked(finalist: Finalist) -> tuple[float, Finalist]:
        explored.progress(0.99, "Comparing the finalists")
        with suppress(InputError):
            if (mark := judge(finalist)) >= 0:
                return mark, finalist
        return math.inf, finalist

    def standing(entry: tuple[float, Finalist]) -> float:
        return entry[0] * (1 + handicap(entry[1].family))

    def detuned(entry: tuple[float, Finalist]) -> tuple[float, Finalist]:
        for _ in range(MOST_DETUNINGS):
            slower = filter(None, (entry[1].detuned(*factors) for factors in DETUNINGS))
            marks = [marked(finalist) for finalist in slower if _rank(finalist) <= best_rank]
            if not marks or not min(map(standing, marks)) < (1 - WORTH) * standing(entry):
                break
            entry = min(marks, key=standing)
        return entry

    entries = sorted(map(marked, field), key=standing)  # stable: with no marks at all, the IAE decides
    simplest = sorted(entries, key=lambda entry: handicap(entry[1].family))[:1]
    leaders = entries[:1] + [entry for entry in simplest if entry is not entries[0]]
    entries = sorted([*entries, *map(detuned, leaders)], key=standing)
    trials: Trials = dict.fromkeys(explored.found)
    trials |= {finalist.family: mark for mark, finalist in reversed(entries) if mark < math.inf}
    return entries[0][1] if entries else None, trials
