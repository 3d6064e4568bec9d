"""Whether an output needs a fractional order, in one sentence."""

from collections.abc import Mapping
from dataclasses import dataclass

from .automatic import ordinary_rivals
from .problem import OutputError, Solution
from .ranking import FormRanking
from .result import Judgement
from .search import FINE, Search
from .solvers import least_squares
from .space import ORDER

UNPINNED = "the record does not pin the model down"
_ROWS_FOR_RIVALS = 2_500  # more would seldom change the verdict


@dataclass(frozen=True)
class OrderQuestion:
    """What is needed to judge one output. `labels` name its elements, and a `doubt` forbids a proof."""

    output: str
    labels: Mapping[int, str]
    doubt: str

    def after_choice(self, rankings: Mapping[int, FormRanking], best: Solution) -> Judgement:
        """The verdict on the chosen form or, if that is ordinary, on the simplest fractional one."""
        verdicts = []
        for j, ranking in rankings.items():
            if (chosen := best.spaces[j].name) in ranking.fractional:
                verdicts.append(ranking.verdict(self.labels[j], chosen, self.doubt))
            elif ranking.fractional:
                verdicts.append(
                    ranking.verdict(self.labels[j], ranking.simplest(ranking.fractional), UNPINNED)
                )
        return self._summary(verdicts) if verdicts else (False, "")

    def against_rivals(self, problem: OutputError, best: Solution) -> Judgement:
        """Fit the ordinary forms to each element whose order was searched. This takes longer than the fit."""
        searched = [j for j, index in best.free if index == ORDER]
        if not searched:
            return None, ""
        search = Search(problem.abridged(_ROWS_FOR_RIVALS), least_squares, lambda: None)
        if search.problem is not problem:
            best = least_squares(search.problem, search.problem.evaluate(best.spaces, best.x), FINE)
        verdicts = []
        for j in searched:
            ranking = ordinary_rivals(search, best, j)
            form = next(filter(ranking.needs_fraction, ranking.fractional), best.spaces[j].name)
            verdicts.append(ranking.verdict(self.labels[j], form, self.doubt))
        return self._summary(verdicts)

    def _summary(self, verdicts: list[tuple[bool, str]]) -> Judgement:
        earned = [verdict for verdict in verdicts if verdict[0]]
        if len(earned) > 1:
            return True, (
                f"The fractional order earns its place in {len(earned)} elements of {self.output}: each "
                "beats the best ordinary form of like size by more than noise could."
            )
        if earned or len(verdicts) == 1:
            return (earned or verdicts)[0]
        return False, f"No fractional order is proven for {self.output}."
