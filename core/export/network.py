"""A controller as named signals joined by links, each link a block without dead time and a delay."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..decoupling import Decoupler
from ..errors import InputError
from ..models import ONE, ZERO, Expr, TransferMatrix, at_zero, corners, vanishes
from ..stability import stability
from .branches import Branches, element
from .document import require_writable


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
    _inner: dict[tuple[str, Branches], str] = field(default_factory=dict)

    @property
    def signals(self) -> list[str]:
        """The errors first, and the plant inputs last."""
        inputs, errors = ([f"{c}{k + 1}" for k in range(n)] for c, n in zip("ue", self.shape, strict=True))
        inside = {end for link in self.links for end in (link.source, link.target)} - {*errors, *inputs}
        return [*errors, *sorted(inside, key=lambda name: (name[0], len(name), name)), *inputs]

    def connect(self, source: str, target: str, expr: Expr) -> None:
        """Add an element. Elements with the same source share the loops that they have in common."""
        part = element(expr)
        for loop in part.loops:
            if (source, loop) not in self._inner:
                inner = self._inner[source, loop] = f"w{len(self._inner) + 1}"
                self.links.append(SignalPath(source, inner, ONE, 0.0))
                self.links += [SignalPath(inner, inner, -block, delay) for block, delay in loop]
            source = self._inner[source, loop]
        self.links += [SignalPath(source, target, block, delay) for block, delay in part.forward]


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
