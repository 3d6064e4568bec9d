"""How a sampled loop's errors and peaks move with the controller's parameters.

A change dC moves S by -S G dC S, and C S by (I - C S G) dC S. A singular value with the vectors u and v
moves by the real part of u' dM v.
"""

from dataclasses import dataclass

import numpy as np

from ...models import Complex, Real
from .family import Mask
from .surrogate import AXIS, OF_CS, OF_ERRORS, OF_T, SampledLoop, Surrogate


@dataclass(frozen=True)
class Linearised:
    """The slopes of the errors, and of the ratios that are near their limit, which `where` indexes.

    `coupling` holds the slopes of the term that parts the two largest singular values of those in `paired`.
    """

    errors: Real
    ratios: Real
    where: tuple[np.ndarray, ...]
    coupling: Complex
    paired: tuple[np.ndarray, ...]


def linearised(surrogate: Surrogate, at: SampledLoop, free: Mask, near: Mask) -> Linearised:
    """The slopes by the `free` parameters. `near` marks the ratios to linearise, like `at.ratios`."""
    moves, columns = at.parameters.slopes(surrogate.points[AXIS], free), np.nonzero(free)[2]
    of_errors = _outer(-at.s @ surrogate.g[AXIS] @ moves, (at.s @ surrogate.steps)[:, columns]).real
    errors = np.tensordot(surrogate.to_time, of_errors, 1).reshape(-1, len(columns))

    ratios, where = [], []
    coupling, paired = [np.empty((0, len(columns)), dtype=complex)], [np.empty((2, 0), dtype=int)]
    for kind in range(len(at.bounded)):
        rows = np.flatnonzero(near[kind, :, 0])
        change = _change(surrogate, at, kind, rows, moves[rows], columns)
        turned = _along_singular_vectors(surrogate, at.bounded[kind][rows], rows, change)
        turned *= surrogate.scales[kind, rows, None, None, None]
        row, k = np.nonzero(near[kind, rows])
        ratios.append(turned[row, :, k, k].real)
        where.append(np.stack([np.full(len(row), kind), rows[row], k]))
        if turned.shape[-1] > 1:
            coupling.append((turned[:, :, 0, 1] + turned[:, :, 1, 0].conj()) / 2)
            paired.append(np.stack([np.full(len(rows), kind), rows]))
    return Linearised(
        errors,
        np.concatenate(ratios),
        tuple(np.hstack(where)),
        np.concatenate(coupling),
        tuple(np.hstack(paired)),
    )


def _outer(before: Complex, after: Complex) -> Complex:
    """Each parameter's column of `before` times its row of `after`, with the parameters on the last axis."""
    return before[:, :, None, :] * after.swapaxes(1, 2)[:, None, :, :]


def _change(
    surrogate: Surrogate, at: SampledLoop, kind: int, rows: np.ndarray, moves: Complex, columns: np.ndarray
) -> Complex:
    """How one of the bounded matrices moves at these frequencies. Each parameter moves one column of C."""
    perturbed = kind >= OF_ERRORS
    s = at.bounded[kind][rows] if perturbed else at.s[rows]
    through_plant = surrogate.plants[kind - OF_ERRORS + 1 if perturbed else 0][AXIS][rows] @ moves
    if kind == OF_CS:
        return _outer(moves - at.bounded[OF_CS][rows] @ through_plant, s[:, columns])
    return _outer((s if kind == OF_T else -s) @ through_plant, s[:, columns])


def _along_singular_vectors(
    surrogate: Surrogate, matrices: Complex, rows: np.ndarray, change: Complex
) -> Complex:
    """U' dM V, as (points, parameters, k, k). Where only the magnitudes count, dM is their change."""
    blurred = surrogate.blurred[rows]
    change[blurred] = (np.exp(-1j * np.angle(matrices[blurred]))[..., None] * change[blurred]).real
    u, _, vh = np.linalg.svd(surrogate.enveloped(matrices, rows), full_matrices=False)
    left, right = (vectors.conj().swapaxes(1, 2)[:, None] for vectors in (u, vh))
    return left @ change.transpose(0, 3, 1, 2) @ right
