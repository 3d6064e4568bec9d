"""A controller as second-order sections and delay lines, for a given sample time T.

Each block is approximated by a rational function, and each of its sections sampled by Tustin's rule,
s = (2/T) (1 - 1/z)/(1 + 1/z). A dead time is a line of whole samples; what is left over, a fraction f of
a sample, is one more section, (1 - f) + f/z.
"""

import math
import numbers
from dataclasses import dataclass

import numpy as np

from ..decoupling import Decoupler
from ..errors import InputError
from ..lazy import lazy
from ..models import ONE, Complex, Real, TransferMatrix, require_matrix
from .document import account
from .network import network
from .oustaloup import Approximation, Band, approximation, default_band
from .rational import Rational

MAX_DELAY_SAMPLES = 100_000
MAX_SECTIONS = 1000


@dataclass(frozen=True)
class Filter:
    """`delay` samples and then `sections`, whose rows are b0 b1 b2 1 a1 a2 as in `scipy.signal.sosfilt`.

    The sections sample `block`, and the last one delays by a `fraction` of a sample if there is one.
    """

    source: str
    target: str
    delay: int
    sections: Real
    block: Rational
    fraction: float = 0.0

    @property
    def direct(self) -> float:
        """The share of the present sample that passes at once."""
        return 0.0 if self.delay else float(self.sections[:, 0].prod())

    def __call__(self, z: Complex) -> Complex:
        back = 1 / z
        values: Complex = np.exp(-self.delay * np.log(z))
        for b0, b1, b2, _, a1, a2 in self.sections:
            values *= (b0 + back * (b1 + back * b2)) / (1 + back * (a1 + back * a2))
        return values


@dataclass(frozen=True)
class Discrete:
    """Each signal is the sum of the filters into it. `signals` begin with the errors and end with u."""

    sample_time: float
    shape: tuple[int, int]  # (plant inputs, errors)
    signals: tuple[str, ...]
    filters: tuple[Filter, ...]
    notes: tuple[str, ...]
    band: Approximation

    @property
    def setpoints(self) -> dict[int, int]:
        """For each output whose set-point has a path of its own, its index in `signals`."""
        return {int(name[1:]) - 1: k for k, name in enumerate(self.signals) if name[0] == "r"}

    def ends(self, link: Filter) -> tuple[int, int]:
        """(target, source), as indices of `signals`."""
        return self.signals.index(link.target), self.signals.index(link.source)

    @lazy
    def instant(self) -> Real:
        """(I - D)^-1, where D holds what passes within one sample: it solves the algebraic loops."""
        difference = np.eye(len(self.signals))
        for link in self.filters:
            difference[self.ends(link)] -= link.direct
        if abs(np.linalg.det(difference)) < 1e-9:
            raise InputError("An inner loop has an instant gain of 1 at this sample time. Choose another.")
        return np.linalg.inv(difference)

    def difference(self, z: Complex) -> Complex:
        """I minus the filters, between all the signals."""
        values = np.tile(np.eye(len(self.signals), dtype=complex), (len(z), 1, 1))
        for link in self.filters:
            target, source = self.ends(link)
            values[:, target, source] -= link(z)
        return values

    def __call__(self, z: Complex) -> Complex:
        """The feedback part Cy, (len(z), plant inputs, errors)."""
        inputs, errors = self.shape
        return np.asarray(np.linalg.inv(self.difference(z))[:, -inputs:, :errors], dtype=complex)


def discretize(
    controller: TransferMatrix,
    sample_time: float,
    decoupler: Decoupler | None = None,
    band: Band | None = None,
    order: int = 5,
    reference: TransferMatrix | None = None,
) -> Discrete:
    """With the `decoupler` that the controller contains, its structure is kept.

    The band ends at the Nyquist frequency unless another is given. `reference` is Cr, of u = Cr r - Cy y.
    """
    controller = require_matrix(controller, "controller")
    if not isinstance(sample_time, numbers.Real) or not 1e-12 <= sample_time <= 1e12:
        raise InputError("The sample time must be a positive number, in the model's time unit.")
    graph, nyquist = network(controller, decoupler, reference), math.pi / sample_time
    low = min(default_band(link.block for link in graph.links)[0], nyquist / 1e5)
    filters = approximation(band, (max(low, nyquist / 1e9), nyquist), order)
    links = []
    for source, target, block, delay in graph.links:
        whole, fraction = divmod(round(delay / sample_time, 9), 1)
        if whole > MAX_DELAY_SAMPLES:
            raise InputError(
                f"A dead time of {delay:g} would take {whole:,.0f} samples. Choose a longer sample time."
            )
        between = [[1 - fraction, fraction, 0, 1, 0, 0]] if fraction else []
        rational = filters(block)
        sections = [] if between and block == ONE else tustin(rational, sample_time)
        rows = np.array([*sections, *between], dtype=float)
        links.append(Filter(source, target, int(whole), rows, rational, fraction))
    if sum(len(link.sections) for link in links) > MAX_SECTIONS:
        raise InputError(
            f"This takes more than {MAX_SECTIONS} sections. Lower the order of the approximation."
        )
    notes = ("Each section is sampled by Tustin's rule.", *account(filters, None))
    return Discrete(float(sample_time), controller.shape, tuple(graph.signals), tuple(links), notes, filters)


def tustin(block: Rational, sample_time: float) -> list[list[float]]:
    rows = []
    for top, bottom in block.sections():
        degree = len(bottom) - 1
        basis = np.zeros((degree + 1, 3))  # s^k (1 + 1/z)^degree, from the lowest k
        for k in range(degree + 1):
            basis[k, : degree + 1] = (2 / sample_time) ** k * np.poly(np.array([1] * k + [-1] * (degree - k)))
        b, a = top[::-1] @ basis[: len(top)], bottom[::-1] @ basis
        if abs(a[0]) < 1e-12 * np.abs(a).max():
            raise InputError("A pole lies at 2/T, which Tustin's rule cannot map. Change the sample time.")
        rows.append([*(b / a[0]), *(a / a[0])])
    return rows
