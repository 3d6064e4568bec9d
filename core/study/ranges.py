"""How far the slider of a plant's number reaches."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

from ..errors import InputError
from ..models import Expr, ProcessModel, corners, named_numbers, parse
from ..models.factors import Poly
from ..simulation import round_up
from ..tuning.result import rounded

REACH = 10  # a scale moves by this factor to either side
LONGER = 3  # a dead time reaches this multiple of itself, which unsettles most loops
NUDGE = 1 / 64  # by which a named number is changed, to see what it does to the model


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    log: bool = False

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high


ORDER = Range(0.1, 1.95)  # one fractional lag is unstable from 2


def scale_range(value: float) -> Range:
    """It keeps the sign."""
    if not 1e-290 < abs(value) < 1e290:
        return Range(-1.0, 1.0)
    low, high = sorted((rounded(value / REACH, 1), rounded(value * REACH, 1)))
    return Range(low, high, log=True)


def element_range(lags: Mapping[tuple[int, int], ProcessModel], at: tuple[int, int], name: str) -> Range:
    """For the K, T, α or L of one of these elements. A number that is 0 takes its size from the others."""
    lag = lags[at]
    if name == "order":
        return Range(min(ORDER.low, lag.order), max(ORDER.high, lag.order))
    if name == "time_constant":
        return scale_range(lag.time_constant) if lag.time_constant else Range(0.0, 10.0)
    if name == "gain":
        size = round_up(2 * (abs(lag.gain) or max(abs(other.gain) for other in lags.values()) or 1.0))
        return Range(-size, size)
    longest = max(other.dead_time for other in lags.values())
    return Range(0.0, round_up(LONGER * (lag.dead_time or longest) or abs(lag.time_constant) or 1.0))


@lru_cache(maxsize=256)
def named_range(text: str, name: str) -> Range:
    """By what the number does: a dead time starts at 0, an order stays near 1, and the rest are scales."""
    value, model = named_numbers(text)[name], parse(text)
    try:
        nudged = parse(text, **{name: value * (1 + NUDGE) or NUDGE})
    except InputError:
        return scale_range(value)
    pairs = list(zip(model.entries, nudged.entries, strict=True))
    if value >= 0 and all(
        a.gain == b.gain and a.factors == b.factors and a.order == b.order for a, b in pairs
    ):
        return Range(0.0, round_up(LONGER * value or 1 / min(corners(model.entries))))
    if value > 0 and any(_powers(a) != _powers(b) for a, b in pairs):
        return ORDER if ORDER.holds(value) else Range(0.0, round_up(2 * value))
    return scale_range(value)


def _powers(element: Expr) -> list[float]:
    """Every exponent: of s, and of the factors."""
    found = [element.order]
    for atom, power in element.factors:
        found += [power, *(order for order, _ in (atom.terms if isinstance(atom, Poly) else ()))]
    return sorted(found)
