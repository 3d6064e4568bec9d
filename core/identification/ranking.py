"""Which of several fitted forms to believe, and whether a fractional order is needed."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ..models import FORMS

# χ² values. Noise gives one more parameter about 1, and a search through shapes a few times that.
PARAMETER_EVIDENCE = 9.0  # for each parameter that a larger form adds
ORDER_EVIDENCE = 6.6  # for a fractional form over the ordinary ones of its size: the 1 % point
LARGER_RIVAL_EVIDENCE = 2.5  # for each added parameter, from which a larger ordinary form is the likelier

# Rises of the RMSE. Below the first a difference is of no use, however certain. From the others, for each
# added parameter, the closer form is taken unproven: errors that wander prove little, yet the curve shows it.
NEGLIGIBLE_RISE, PLAIN_RISE, PLAIN_RISE_IF_LARGE = 0.005, 0.04, 0.12
# The rises that a form needs if the record leaves one of its parameters vague, or if it has run off.
VAGUE_RISE_IF_LARGE, RUNAWAY_RISE = 0.5, 1.0
LARGE = 5  # parameters, from which a form can follow drift as well as the plant
EXACT = 3e-4  # an RMSE, as a share of the output's deviation, that is rounding


@dataclass(frozen=True)
class FormRanking:
    """`errors` is the RMSE of each form, and `evidence(a, b)` the χ² by which form a fits better than b.

    `runaways` are the forms whose slowest mode outlasts the record. `is_vague` tells whether it
    leaves a parameter of a form undetermined. `elements` is the number that share this output.
    """

    errors: Mapping[str, float]
    evidence: Callable[[str, str], float]
    spread: float
    runaways: frozenset[str]
    is_vague: Callable[[str], bool]
    elements: int = 1
    cautious: bool = False  # whether a large form would follow a fault of the test rather than the plant
    whole: frozenset[str] = frozenset()  # fractional forms whose orders came out whole

    def rise(self, better: str, worse: str) -> float:
        floor = EXACT * self.spread
        return max(self.errors[worse], floor) / max(self.errors[better], floor) - 1

    def proves(self, better: str, worse: str, bar: float) -> bool:
        return self.rise(better, worse) > NEGLIGIBLE_RISE and self.evidence(better, worse) > bar

    def beats(self, challenger: str, holder: str) -> bool:
        added = max(1, FORMS[challenger].size - FORMS[holder].size)
        large, rise = FORMS[challenger].size >= LARGE, self.rise(challenger, holder)
        if rise > RUNAWAY_RISE:
            return True
        # Under feedback, for one, a zero lets a model mimic the inverse of the controller.
        mimics = self.cautious and (large or bool({"zero_time", "order"} & {*FORMS[challenger].parameters}))
        if mimics or (challenger in self.runaways and holder not in self.runaways):
            return False
        plain = (
            rise > added * (self.elements * PLAIN_RISE_IF_LARGE if large else PLAIN_RISE)
            and not self.cautious
        )
        if not plain and not self.proves(challenger, holder, PARAMETER_EVIDENCE * added):
            return False
        return rise > (VAGUE_RISE_IF_LARGE if large else PLAIN_RISE) or not self.is_vague(challenger)

    def closest(self, names: list[str]) -> str:
        return min(names, key=self.errors.__getitem__)

    def simplest(self, names: list[str]) -> str:
        """Going up by size, the closest form of each size that beats the one before takes over."""
        holder, *rest = sorted(names, key=lambda name: (FORMS[name].size, self.errors[name]))
        for challenger in rest:
            if FORMS[challenger].size > FORMS[holder].size and self.beats(challenger, holder):
                holder = challenger
        return holder

    @property
    def ordinary(self) -> list[str]:
        return [name for name in self.errors if not FORMS[name].is_fractional]

    @property
    def fractional(self) -> list[str]:
        return [name for name in self.errors if FORMS[name].is_fractional]

    def rival(self, fractional: str) -> str | None:
        """The closest ordinary form that is no larger."""
        like = [name for name in self.ordinary if FORMS[name].size <= FORMS[fractional].size]
        return self.closest(like) if like else None

    def proves_order(self, fractional: str, rival: str) -> bool:
        """Each further element is another chance for noise to pass the test."""
        return self.proves(fractional, rival, ORDER_EVIDENCE * self.elements)

    def needs_fraction(self, fractional: str) -> bool:
        """Whether it clearly beats each ordinary form of like size, and no larger one is likelier."""
        rival = self.rival(fractional)
        if rival is None or fractional in self.whole or not self.proves_order(fractional, rival):
            return False
        added = {name: FORMS[name].size - FORMS[fractional].size for name in self.ordinary}
        return not any(
            self.proves(name, fractional, LARGER_RIVAL_EVIDENCE * count)
            for name, count in added.items()
            if count > 0
        )

    def best(self) -> str:
        fractional = self.fractional
        if not self.ordinary or not fractional:
            return self._best_ordinary() if self.ordinary else self.simplest(fractional)
        ordinary, other = self._best_ordinary(), self.simplest(fractional)
        if other in self.whole:
            return ordinary
        trusted = not self.cautious and (other not in self.runaways or ordinary in self.runaways)
        return other if (trusted and self.needs_fraction(other)) or self.beats(other, ordinary) else ordinary

    def _best_ordinary(self) -> str:
        """A lag, unless an integrator is clearly better or the lag is too slow for the record to show."""
        integrating = [name for name in self.ordinary if FORMS[name].integrators]
        settling = [name for name in self.ordinary if name not in integrating]
        integrating = [name for name in integrating if name not in self.runaways] or integrating
        if not integrating or not settling:
            return self.simplest(self.ordinary)
        ramp, lag = self.simplest(integrating), self.simplest(settling)
        if lag in self.runaways or FORMS[ramp].size < FORMS[lag].size - 1:
            return (
                lag
                if self.proves(lag, ramp, PARAMETER_EVIDENCE) or self.rise(lag, ramp) > PLAIN_RISE_IF_LARGE
                else ramp
            )
        return ramp if self.beats(ramp, lag) else lag

    def reason(self, chosen: str) -> str:
        """Why `chosen` was taken, in one sentence."""
        size, parts = FORMS[chosen].size, []
        smaller = [name for name in self.errors if FORMS[name].size < size]
        if smaller and self.rise(chosen, other := self.closest(smaller)) > NEGLIGIBLE_RISE:
            parts.append(f"its error is {self.saving(chosen, other)} lower than that of any smaller form")
        closest = self.closest(list(self.errors))
        if self.rise(closest, chosen) <= NEGLIGIBLE_RISE:
            parts.append("no other form fits noticeably better")
        else:
            unsure = closest in self.runaways or self.is_vague(closest)
            why = "rests on values that the record cannot pin down" if unsure else "is too little to trust"
            parts.append(f"the further {self.saving(closest, chosen)} of “{FORMS[closest].title}” {why}")
        return f"{FORMS[chosen].title}: {', and '.join(parts)}."

    def saving(self, better: str, worse: str) -> str:
        share = 100 * (1 - self.errors[better] / self.errors[worse])
        return f"{math.floor(share)} %" if share >= 2 else f"{share:.1f} %"

    def verdict(self, name: str, fractional: str, doubt: str = "") -> tuple[bool, str]:
        """Whether `name`, an output or an element, needs a fractional order. A `doubt` forbids a proof."""
        rival = self.rival(fractional)
        if rival is None:
            return False, ""
        slight = fractional in self.whole or self.rise(fractional, rival) <= 4 * NEGLIGIBLE_RISE
        if slight and not self.needs_fraction(fractional):
            how = "better" if self.rise(rival, fractional) > 4 * NEGLIGIBLE_RISE else "about as well"
            return False, (
                f"The fractional order does not earn its place for {name}: "
                f"the ordinary form “{FORMS[rival].title}” fits {how}."
            )
        gain = (
            f"the RMSE is {self.saving(fractional, rival)} lower than with “{FORMS[rival].title}”, "
            "the best ordinary form of like size"
        )
        if not self.proves_order(fractional, rival):
            doubt = "that could be chance, given how slowly the errors wander"
        elif not self.needs_fraction(fractional):
            doubt = f"“{FORMS[self.closest(self.ordinary)].title}” fits better still"
        elif self.cautious:
            doubt = doubt or "a fault of the test could account for that"
        elif not doubt:
            return True, f"The fractional order earns its place for {name}: {gain}."
        return False, f"The fractional order is not proven for {name}: {gain}, but {doubt}."
