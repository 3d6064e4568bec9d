"""Fitting the named numbers of model text, whatever the data.

A number that starts away from zero is searched by its logarithm, since a rough start may be decades out.
Further starts turn each sign and scatter the sizes. The best is polished on a linear scale, where a number
can pass through zero.
"""

import math
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..errors import InputError
from ..lazy import lazy
from ..models import FORMS, TransferMatrix, named_numbers, parse, with_numbers
from ..words import listed
from .element import FittedElement
from .noise import Z95
from .result import Bounds, FittedNumber

Residual = Callable[[TransferMatrix], np.ndarray]  # relative to the data, so that 1 is a total miss

MOST_NUMBERS = 40
_MARK = re.compile(r"7\.(\d\d)1e-299")
_UNUSABLE = 1e3  # the residual of a model that cannot be computed
_REACH = math.log(1e8)  # of the logarithmic search, either side of the start
_SCATTER, _ORDER_SCATTER = 1.3, 0.2  # of further starts, in the logarithm
_DRAWS = 12  # scattered points, of which the best is one start
_AGREEMENT = 1.002  # costs this close are one minimum
_EXACT = 1e-5  # a relative error that is rounding


def require_model_text(form: object) -> str:
    if not isinstance(form, str) or re.fullmatch(r"[A-Za-z_ -]*", form):
        raise InputError(
            f"There is no form called “{form}”. Choose from auto, {', '.join(FORMS)}; "
            "or give model text with named numbers, such as 'K = 1; T = 5; K/(T*s+1)'."
        )
    return form


def starting_text(elements: Sequence[Sequence[FittedElement]]) -> str:
    """Fitted elements as model text in which every parameter is a named number."""
    if len(elements) == len(elements[0]) == 1:
        element = elements[0][0] if elements[0][0].gain else FittedElement(1.0, 1.0, form="first-order")
        return FORMS[element.form].text(element)
    texts = [
        [FORMS[e.form].text(e, f"_{i + 1}{j + 1}") if e.gain else "\n0" for j, e in enumerate(row)]
        for i, row in enumerate(elements)
    ]
    numbers = [text.split("\n")[0] for row in texts for text in row]
    matrix = ";\n ".join(", ".join(text.split("\n")[1] for text in row) for row in texts)
    return "\n".join([*filter(None, numbers), f"[{matrix}]"])


def held_numbers(text: str, fixed: Mapping[str, float] | Iterable[str]) -> dict[str, float]:
    """Fixed values by name. A name alone keeps the value that the text gives it."""
    if isinstance(fixed, Mapping):
        return dict(fixed)
    numbers = named_numbers(text)
    return {name: numbers.get(name, 0.0) for name in ([fixed] if isinstance(fixed, str) else fixed)}


@dataclass(frozen=True)
class TypedModel:
    """Model text, with the starts and the bounds of the numbers that are `free`."""

    text: str
    free: tuple[str, ...]
    start: np.ndarray
    lower: np.ndarray
    upper: np.ndarray

    @classmethod
    def of(cls, text: str, fixed: Mapping[str, float], bounds: Bounds) -> "TypedModel":
        numbers = named_numbers(text)
        if not 0 < len(numbers) <= MOST_NUMBERS:
            raise InputError(
                f"The model needs from 1 to {MOST_NUMBERS} named numbers to fit. Give each a name and a "
                "starting value, as in K = 1; T = 5; K/(T*s+1)."
            )
        for name in sorted({*fixed, *bounds} - set(numbers)):
            raise InputError(f"The model has no named number {name}. It has {listed(list(numbers))}.")
        ranges = {name: _range(name, bounds.get(name, (None, None))) for name in numbers if name not in fixed}
        held = {**fixed, **{name: low for name, (low, high) in ranges.items() if low == high}}
        free = tuple(name for name in numbers if name not in held)
        lower, upper = np.reshape([ranges[name] for name in free], (-1, 2)).T
        start = np.clip([numbers[name] for name in free], lower, upper)
        return cls(with_numbers(text, held), free, start, lower, upper)

    def written(self, values: np.ndarray, digits: int = 17) -> str:
        numbers = [f"{value:.{digits}g}" for value in values]
        return _MARK.sub(lambda mark: numbers[int(mark[1]) - 1], self._marked)

    @lazy
    def _marked(self) -> str:
        """The text with a mark for each free number, so that a trial is parsed once and not twice."""
        return with_numbers(
            self.text, {name: float(f"7.{k + 1:02}1e-299") for k, name in enumerate(self.free)}
        )

    def plant(self, values: np.ndarray) -> TransferMatrix:
        return parse(self.written(values))

    def fit(self, residual: Residual, starts: int, step: float, tick: Callable[[float], None]) -> np.ndarray:
        """The values with the least sum of squares. `step` is the relative step of the differences."""
        size = len(residual(self.plant(self.start)))  # a fault of the text as typed is the user's to see
        if not self.free:
            return self.start

        def errors(values: np.ndarray) -> np.ndarray:
            try:
                with np.errstate(all="ignore"):
                    found = residual(self.plant(values))
            except InputError:
                return np.full(size, _UNUSABLE)
            return np.clip(np.nan_to_num(found, nan=_UNUSABLE), -_UNUSABLE, _UNUSABLE)

        found: list[tuple[float, np.ndarray]] = []
        for k, start in enumerate(self._starts(errors, starts, lambda: found[0][1])):
            tick(k / starts)
            found.append(self._descend(errors, start, step, True))
            found.sort(key=lambda pair: pair[0])
            confirmed = len(found) > max(2, len(self.free) // 2) and found[2][0] < _AGREEMENT * found[0][0]
            if confirmed or found[0][0] < size * _EXACT**2:
                break
        return min(found[0], self._descend(errors, found[0][1], step, False), key=lambda pair: pair[0])[1]

    def _starts(
        self, errors: Callable[[np.ndarray], np.ndarray], count: int, best: Callable[[], np.ndarray]
    ) -> Iterable[np.ndarray]:
        """As typed; with one sign turned, if that helps; then scattered about that and the `best` yet."""

        def cost(values: np.ndarray) -> float:
            return float(np.sum(errors(values) ** 2))

        yield self.start
        turned = np.clip(self.start * (1 - 2 * np.eye(len(self.free))), self.lower, self.upper)
        if count > 1 and (other := min([self.start, *turned], key=cost)) is not self.start:
            yield other
        rng, orders = np.random.default_rng(0), np.array([_is_order(self.text, name) for name in self.free])
        for k in range(count - 1):
            centre = best() if k % 3 == 2 else self.start
            sizes = np.where(orders, _ORDER_SCATTER, _SCATTER * (1 + k % 3 % 2))
            drawn = centre * np.exp(sizes * rng.standard_normal((_DRAWS, len(centre))))
            yield min(np.clip(drawn, self.lower, self.upper), key=cost)

    def _descend(
        self, errors: Callable[[np.ndarray], np.ndarray], start: np.ndarray, step: float, by_logarithm: bool
    ) -> tuple[float, np.ndarray]:
        """Least squares in x, which starts at 1: a value is its start times x, or times e^(x−1)."""
        logarithmic, size = (start != 0) & by_logarithm, np.where(start != 0, start, 1.0)

        def values(x: np.ndarray) -> np.ndarray:
            growing = size * np.exp(np.where(logarithmic, x - 1, 0))
            return np.clip(np.where(logarithmic, growing, start + size * (x - 1)), self.lower, self.upper)

        low, high = np.sort([self.lower / size, self.upper / size], axis=0)
        with np.errstate(divide="ignore"):
            logs = np.clip(np.log(np.maximum([low, high], 0)), -_REACH, _REACH)
        limits = 1 + np.where(logarithmic, logs, np.array([low, high]) - start / size)
        limits[1] = np.maximum(limits[1], limits[0] + 1e-9)
        found = least_squares(
            lambda x: errors(values(x)),
            np.clip(np.ones(len(start)), *limits),
            lambda x: _differences(lambda near: errors(values(near)), x, np.full(len(x), step), limits[1]).T,
            bounds=limits,
            ftol=1e-4 if by_logarithm else 1e-8,
            gtol=1e-12,
            max_nfev=40 if by_logarithm else 25,
        )
        return 2 * found.cost, values(found.x)

    def slopes(self, function: Residual, values: np.ndarray, step: float) -> np.ndarray:
        """Rows: the derivatives of `function` by each free number."""

        def at(near: np.ndarray) -> np.ndarray:
            try:
                return function(self.plant(near))
            except InputError:
                return function(self.plant(values))

        return _differences(at, values, step * self._sizes(values), self.upper)

    def numbers(self, values: np.ndarray, covariance: np.ndarray) -> dict[str, FittedNumber]:
        """Every named number, the free ones with their 95 % intervals."""
        found = {name: FittedNumber(value) for name, value in named_numbers(self.text).items()}
        halves = Z95 * np.sqrt(np.abs(np.diag(covariance)))[: len(values)]
        for name, value, half, size, low, high in zip(
            self.free, values, halves, self._sizes(values), self.lower, self.upper, strict=True
        ):
            interval = float(max(low, value - half)), float(min(high, value + half))
            found[name] = FittedNumber(float(value), interval, bool(half < size))
        return found

    def warnings(self, values: np.ndarray, numbers: Mapping[str, FittedNumber]) -> list[str]:
        vague = [name for name, number in numbers.items() if not number.determined]
        gaps = np.minimum(values - self.lower, self.upper - values) / self._sizes(values)
        pressed = [name for name, gap in zip(self.free, gaps, strict=True) if gap < 1e-3]
        return [
            *[f"The data does not determine {listed(vague)}. Fix a value, or simplify the model."]
            * bool(vague),
            *[f"The fit is at the bound that was set on {listed(pressed)}."] * bool(pressed),
        ]

    def _sizes(self, values: np.ndarray) -> np.ndarray:
        """What to measure a change against: the value, unless that has all but vanished."""
        return np.maximum(np.abs(values), 1e-3 * np.where(self.start != 0, np.abs(self.start), 1.0))


def _differences(
    function: Callable[[np.ndarray], np.ndarray], x: np.ndarray, steps: np.ndarray, upper: np.ndarray
) -> np.ndarray:
    here, steps = function(x), np.where(x + steps > upper, -steps, steps)
    rows = [(function(x + move) - here) / step for step, move in zip(steps, np.diag(steps), strict=True)]
    return np.reshape(rows, (len(x), len(here)))


def _range(name: str, given: tuple[float | None, float | None]) -> tuple[float, float]:
    try:
        low, high = given
        low, high = -math.inf if low is None else float(low), math.inf if high is None else float(high)
    except (TypeError, ValueError):
        raise InputError(f"The bounds of {name} must be two numbers, (lowest, highest).") from None
    if not low <= high:
        raise InputError(f"The lower bound of {name} is above the upper one. Swap them.")
    return low, high


def _is_order(text: str, name: str) -> bool:
    return bool(re.search(rf"(\^|\*\*)[\s({{-]*{re.escape(name)}\b", text))
