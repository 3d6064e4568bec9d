"""A controller as named signals joined by links, each link a block without dead time and a delay."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..decoupling import Decoupler
from ..errors import InputError
from ..models import ONE, ZERO, Expr, TransferMatrix, at_zero, corners, total, vanishes
from ..stability import stability
from .branches import Branches, element
from .document import require_writable

CANCELLED = 1e-9  # of the largest: what rounding leaves of gains that add up to 0


class SignalPath(NamedTuple):
    source: str
    target: str
    block: Expr
    delay: float


@dataclass
class Network:
    """Each signal is the sum of the links into it. Errors are e1, e2, ..., and plant inputs u1, u2, ...

    v1, v2, ... are the loops' controller outputs, and w1, w2, ... lie inside loops round a dead time.
    r1, r2, ... are the set-points, where these have a path of their own.
    """

    shape: tuple[int, int]  # of the controller: (plant inputs, errors)
    links: list[SignalPath] = field(default_factory=list)
    _inner: dict[tuple[str, Branches, bool], str] = field(default_factory=dict)

    @property
    def signals(self) -> list[str]:
        """The errors first, and the plant inputs last."""
        inputs, errors = ([f"{c}{k + 1}" for k in range(n)] for c, n in zip("ue", self.shape, strict=True))
        inside = {end for link in self.links for end in (link.source, link.target)} - {*errors, *inputs}
        return [*errors, *sorted(inside, key=lambda name: (name[0], len(name), name)), *inputs]

    def connect(self, source: str, target: str, expr: Expr) -> None:
        """Add an element. Elements with the same source share the loops that they have in common.

        Where the branches cancel at s = 0 the loops come last, and are shared by the target. Coming first,
        they would integrate what the branches then differentiate, and climb without end.
        """
        part = element(expr)
        last = bool(part.loops) and _cancel_at_rest(part.forward)
        for loop in part.loops:
            key = (target if last else source, loop, last)
            if key not in self._inner:
                inner = self._inner[key] = f"w{len(self._inner) + 1}"
                self.links.append(SignalPath(*((inner, target) if last else (source, inner)), ONE, 0.0))
                self.links += [SignalPath(inner, inner, -block, delay) for block, delay in loop]
            source, target = (source, self._inner[key]) if last else (self._inner[key], target)
        self.links += [SignalPath(source, target, block, delay) for block, delay in part.forward]


def _cancel_at_rest(branches: Branches) -> bool:
    leads = [at_zero(block) for block, _ in branches]
    lowest = min(lead.order for lead in leads)
    gains = [lead.coefficient for lead in leads if lead.order == lowest]
    return abs(sum(gains)) < CANCELLED * max(map(abs, gains))


def network(
    controller: TransferMatrix, decoupler: Decoupler | None = None, reference: TransferMatrix | None = None
) -> Network:
    """One controller for each loop and then the decoupler, if the matrix is that; else its elements.

    With a `reference` Cr it is u = Cy e + (Cr - Cy) r, in which each integrator stands once.
    """
    built, extra = Network(controller.shape), setpoint_part(controller, reference)
    own = weighted = None
    if decoupler and decoupler.kind != "none":
        own = loop_controllers(controller, decoupler)
        weighted = own if extra is None or reference is None else loop_controllers(reference, decoupler)
    if decoupler is None or own is None or weighted is None:
        require_writable(controller)
        if not _connect_predictor(built, controller):
            _connect_all(built, controller, "e")
        if reference is not None:
            columns = zip(controller.transpose().rows, reference.transpose().rows, strict=True)
            for j, (feedback, forward) in enumerate(columns):
                _weigh(built, j, [f"u{i + 1}" for i in range(len(feedback))], feedback, forward)
        return built
    for i, expr in own.items():
        built.connect(f"e{i + 1}", f"v{i + 1}", expr)
        _weigh(built, i, [f"v{i + 1}"], [expr], [weighted[i]])
    if decoupler.kind != "inverted":
        require_writable(decoupler.matrix)
        _connect_all(built, decoupler.matrix, "v")
        return built
    for k, (i, row) in enumerate(zip(decoupler.loops, decoupler.blocks.rows, strict=True)):
        for j, expr in zip(decoupler.loops, row, strict=True):
            built.connect(f"v{j + 1}", f"u{decoupler.drives[k] + 1}" if i == j else f"v{i + 1}", expr)
    return built


def setpoint_part(controller: TransferMatrix, reference: TransferMatrix | None) -> TransferMatrix | None:
    """F = Cr - Cy, of u = Cy (r - y) + F r; None where the set-points have no path of their own."""
    if reference is None or reference == controller:
        return None
    if reference.shape != controller.shape:
        raise InputError(
            f"The reference part is {reference.size_text}, but the controller is {controller.size_text}. "
            "Give both the same size."
        )
    return reference - controller


def _weigh(
    built: Network, j: int, targets: list[str], feedback: Sequence[Expr], forward: Sequence[Expr]
) -> None:
    """Add set-point j's own path: Cr - Cy or, where that would repeat a predictor's loop, a prefilter."""
    differences = [own - shared for shared, own in zip(feedback, forward, strict=True)]
    if any(at_zero(expr).order < 0 for expr in differences if not vanishes(expr)):
        raise InputError(
            "The reference part has other integral action than the controller, so the two would drift "
            "apart. Give both the same integral gain."
        )
    ratios = {own / shared for shared, own in zip(feedback, forward, strict=True) if not vanishes(shared)}
    if len(ratios) == 1 and any(element(expr).loops for expr in differences):
        prefilter = ratios.pop()
        alike = all(vanishes(own - prefilter * shared) for shared, own in zip(feedback, forward, strict=True))
        if alike and prefilter.delay >= 0 and stability(TransferMatrix([[prefilter]])).stable:
            targets, differences = [f"e{j + 1}"], [prefilter - ONE]
    for target, expr in zip(targets, differences, strict=True):
        built.connect(f"r{j + 1}", target, expr)


def _connect_predictor(built: Network, controller: TransferMatrix) -> bool:
    """Build a multivariable predictor as u = Q (e - Md u), where Md is the delayed part of C^-1.

    Element by element it would hold each integrator twice, with branches that cancel one of them.
    """
    parts = [element(entry) for entry in controller.entries]
    if controller.shape != (2, 2) or not any(part.loops and _cancel_at_rest(part.forward) for part in parts):
        return False
    try:
        rows = [[element(entry) for entry in row] for row in controller.inverse().rows]
        prompt = [
            [total([ZERO, *(block for block, delay in p.forward if not delay)]) for p in row] for row in rows
        ]
        primary = TransferMatrix(prompt).inverse()
    except InputError:
        return False
    if any(part.loops for row in rows for part in row) or not stability(primary).stable:
        return False
    for i, row in enumerate(rows):
        built.connect(f"e{i + 1}", f"v{i + 1}", ONE)
        for j, part in enumerate(row):
            built.links += [
                SignalPath(f"u{j + 1}", f"v{i + 1}", -f, delay) for f, delay in part.forward if delay
            ]
    _connect_all(built, primary, "v")
    return True


def _connect_all(built: Network, matrix: TransferMatrix, source: str) -> None:
    for i, row in enumerate(matrix.rows):
        for j, expr in enumerate(row):
            built.connect(f"{source}{j + 1}", f"u{i + 1}", expr)


def loop_controllers(controller: TransferMatrix, decoupler: Decoupler) -> dict[int, Expr] | None:
    """The c of C = D diag(c), or None if there are none that can be built."""
    matrix, own = decoupler.matrix, {}
    if matrix.shape != controller.shape:
        return None
    for i in decoupler.loops:
        ratios = [
            c[i] / d[i] for c, d in zip(controller.rows, matrix.rows, strict=True) if not vanishes(d[i])
        ]
        own[i] = min(ratios, key=lambda ratio: ratio.size, default=ZERO)
    found = corners(controller.entries)
    s = np.geomspace(min(found), max(found), 7) * np.exp(1.5j)
    rebuilt = matrix @ TransferMatrix.diagonal([own.get(i, ZERO) for i in range(matrix.shape[1])])
    same = np.allclose(rebuilt(s), controller(s), rtol=1e-8, atol=0)
    return own if same and all(expr.delay >= 0 for expr in own.values()) else None
