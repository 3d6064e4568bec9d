"""What every format starts from: the elements, the labels, and an account of what was approximated."""

import math
import re
import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..models import Complex, Expr, Real, TransferMatrix
from ..stability import stability
from .branches import Branch, Element, element
from .fitting import magnitude
from .oustaloup import Approximation
from .rational import Rational

MAX_TERMS = 20_000  # written out, in the whole matrix
TOLERABLE = 0.05  # an error up to this is stated, and does not shorten the range that it is stated for
UNSTABLE_BLOCK = (
    "The model is stable, but a block written for it has an unstable pole. Use it for frequency responses "
    "only, or try another band."
)


@dataclass(frozen=True)
class Labels:
    """`symbol` becomes a variable. The others are anyone's text, and stand only in quotes or comments."""

    symbol: str = "G"
    inputs: Sequence[str] = ()
    outputs: Sequence[str] = ()
    time_unit: str = ""
    about: str = ""  # a comment on how the model is to be connected

    def __post_init__(self) -> None:
        if not (isinstance(self.symbol, str) and re.fullmatch(r"[A-Z][A-Za-z0-9]{0,19}", self.symbol)):
            raise InputError(
                "The name must be a capital letter followed by letters or digits, such as G or C1."
            )

    def of(self, shape: tuple[int, int], i: int, j: int) -> str:
        return self.symbol if shape == (1, 1) else f"{self.symbol}{i + 1}{j + 1}"


@dataclass(frozen=True)
class Accuracy:
    """The relative `error`, (frequencies, outputs, inputs), and its `worst` over the `trusted` range.

    `floored` is the error against a hundredth of an element's median gain, where the element is below that.
    """

    omega: Real
    error: Real
    trusted: tuple[float, float]
    worst: float
    floored: Real


@dataclass(frozen=True)
class Exported:
    """`accuracy` is None where the text holds the model exactly. The text repeats `notes` and `warnings`.

    `setpoint_accuracy` is that of a controller's set-point part, if it has one that is approximated.
    """

    text: str
    accuracy: Accuracy | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    setpoint_accuracy: Accuracy | None = None


def one_line(text: object) -> str:
    """Without line ends and control characters, either of which could end a comment or a string."""
    return " ".join("".join(c if c.isprintable() else " " for c in str(text)).split())


def number(value: complex, unit: str = "i") -> str:
    return f"{value.real + 0.0:.15g}" + (f"{value.imag:+.15g}{unit}" if value.imag else "")


def percent(fraction: float) -> str:
    """To two digits, rounded up: it is quoted as a bound."""
    value = max(100 * fraction, 1e-3)
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return f"{math.ceil(value / unit - 1e-9) * unit:g} %"


def comment(mark: str, sentences: Iterable[str]) -> list[str]:
    return [f"{mark} {line}" for sentence in sentences for line in textwrap.wrap(one_line(sentence), 100)]


def require_writable(model: TransferMatrix) -> None:
    size = sum(entry.size for entry in model.entries)
    if size > MAX_TERMS:
        raise InputError(
            f"Written out, this model has {size:,} terms, too many to export. Export its parts one by one."
        )


def elements(model: TransferMatrix) -> dict[tuple[int, int], Element]:
    require_writable(model)
    return {(i, j): element(entry) for i, row in enumerate(model.rows) for j, entry in enumerate(row)}


def accuracy(
    model: TransferMatrix,
    parts: dict[tuple[int, int], Element],
    value: Callable[[Branch, Complex], Complex],
    band: Approximation,
    top: float = math.inf,
) -> Accuracy:
    """The error of the elements when each branch is replaced by `value(branch, s)`.

    A filter's error always swells at the edges of its band, so the worst is taken a decade inside them,
    and below `top`. It has no bound where an element all but vanishes, so the range stops short of that.
    """
    margin = min(10.0, (band.high / band.low) ** 0.25)
    high = min(band.high / margin, top)
    low = min(band.low * margin, high / 10)
    omega = np.union1d(np.geomspace(band.low / 10, band.high * 10, 900), [low, high])
    s, (error, floored) = 1j * omega, np.zeros((2, len(omega), *model.shape))
    with np.errstate(all="ignore"):
        for (i, j), part in parts.items():
            if part.forward:
                built = np.sum([value(branch, s) for branch in part.forward], axis=0)
                for loop in part.loops:
                    built /= 1 + np.sum([value(branch, s) for branch in loop], axis=0)
                exact = model[i, j](s)
                error[:, i, j] = np.abs(built - exact) / np.abs(exact)
                floored[:, i, j] = np.abs(built - exact) / magnitude(exact)
    inside = (omega >= low) & (omega <= high)
    largest = np.nan_to_num(error, nan=np.inf, posinf=np.inf).max(axis=(1, 2))
    allowed = max(TOLERABLE, floored[inside][np.isfinite(floored[inside])].max(initial=0.0))
    kept = _longest_run(inside & (largest <= allowed)) or _longest_run(inside)
    ends = float(omega[kept[0]]), float(omega[kept[-1]])
    return Accuracy(omega, error, ends, float(min(largest[kept].max(), 1e6)), floored)


def _longest_run(chosen: NDArray[np.bool_]) -> range:
    edges = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    return max((range(first, last) for first, last in edges if last > first + 1), key=len, default=range(0))


def account(band: Approximation, measured: Accuracy | None) -> list[str]:
    """Sentences that say what was approximated, and how well."""
    span, count = f"{band.low:.3g} to {band.high:.3g} rad per time unit", 2 * band.order + 1
    sentences = {
        "oustaloup": f"Fractional powers of s are Oustaloup filters of order {band.order} ({count} poles) "
        f"from {span}.",
        "fit": f"Fractional powers of a sum, and exponentials other than dead time, are fitted with {count} "
        f"poles from {span}.",
        "lag": f"A block that would be improper has lags added at {band.high:.3g} rad per time unit.",
    }
    notes = [sentence for key, sentence in sentences.items() if key in band.used]
    if measured:
        low, high = measured.trusted
        notes.append(f"The error is at most {percent(measured.worst)} from {low:.3g} to {high:.3g}.")
    return notes


def cautions(model: TransferMatrix, blocks: Iterable[Rational]) -> list[str]:
    """A warning if the model is stable and what was written for it is not."""
    grows = any(pole.real > 1e-9 * abs(pole) for block in blocks for pole in block.poles)
    return [UNSTABLE_BLOCK] if grows and stability(model).stable else []


def blocks_of(parts: dict[tuple[int, int], Element]) -> list[Expr]:
    return list(dict.fromkeys(branch.block for part in parts.values() for branch in part.branches))
