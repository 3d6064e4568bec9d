"""Models from the systems of other libraries, which are recognised by their attributes and never imported."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..input_bounds import MAX_EXPONENT
from .expression import Expr, Real, constant, polynomial
from .matrix import TransferMatrix, as_matrix
from .state_space import Realization

CONJUGATE = 1e-9  # roots this close, relatively, to each other's mirror image are a pair


def model(obj: object) -> TransferMatrix:
    """A model from a continuous-time system of python-control or SciPy, an array or a number.

    Parameters
    ----------
    obj : system, array or number
        A transfer function, a state-space system, or zeros, poles and gain. An array is a matrix of gains,
        with a row for each output; nested lists may hold single elements too. A model is returned as it is.

    Returns
    -------
    model
        The transfer matrix. That of a state-space system lacks its uncontrollable and unobservable modes.

    Examples
    --------
    >>> from scipy import signal
    >>> P = core.model(signal.lti([2], [1, 5])) * core.parse("exp(-3*s)")
    >>> print(P)
    2*exp(-3*s)/(s + 5)
    >>> core.model([[P, 0], [1, P]]).shape
    (2, 2)
    """
    system: Any = obj
    if not hasattr(system, "dt"):
        return as_matrix(system)
    if system.dt:
        raise InputError(
            "This system is in discrete time, and models here are continuous. Pass the system as it was "
            "before sampling, or fit one to its step response with identify(t, u, y)."
        )
    if all(hasattr(system, name) for name in "ABCD"):
        return from_state_space(system.A, system.B, system.C, system.D)
    if hasattr(system, "gain"):
        zeros, poles = _from_roots(system.zeros), _from_roots(system.poles)
        return as_matrix(system.gain) * (zeros / poles)
    if not hasattr(system, "den"):
        raise InputError(
            f"A {type(obj).__name__} has no transfer function. Linearise it, or fit a model to its response."
        )
    if isinstance(system.den, np.ndarray) and system.den.ndim == 1:  # SciPy: one input, one denominator
        return TransferMatrix([_ratio(row, system.den)] for row in np.atleast_2d(system.num))
    return TransferMatrix(map(_ratio, *rows) for rows in zip(system.num, system.den, strict=True))


def from_state_space(A: ArrayLike, B: ArrayLike, C: ArrayLike, D: ArrayLike = 0.0) -> TransferMatrix:
    """C (sI - A)^-1 B + D, with each element in lowest terms. A lone 0 for D stands for a matrix of zeros."""
    a, b, c, d = (np.atleast_2d(_real(m, name)) for m, name in zip((A, B, C, D), "ABCD", strict=True))
    if not a.size:
        return as_matrix(d)
    states = len(a)
    b = b.T if np.ndim(B) == 1 and states > 1 else b
    if a.shape != (states, states) or b.ndim + c.ndim != 4 or (len(b), c.shape[1]) != (states, states):
        sizes = ", ".join("×".join(map(str, m.shape)) for m in (a, b, c))
        raise InputError(
            f"A, B and C are {sizes}. A must be square, with a row of B and a column of C for each state."
        )
    shape = (len(c), b.shape[1])
    d = np.zeros(shape) if d.size == 1 and not d.any() else d
    if d.shape != shape:
        raise InputError(f"D must be {shape[0]}×{shape[1]}, a row for each output. Write 0 for none.")
    if states > MAX_EXPONENT:
        raise InputError(f"The model has {states} states; the limit is {MAX_EXPONENT}. Reduce it first.")
    realization = Realization(a)
    return TransferMatrix(
        [realization.element(b[:, j], c[i], d[i, j]) for j in range(shape[1])] for i in range(shape[0])
    )


def _real(values: ArrayLike, name: str) -> Real:
    try:
        array = np.asarray(values, dtype=complex)
        if np.isfinite(array).all() and not array.imag.any():
            return array.real
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must hold finite real numbers, in rows of the same length.")


def _ratio(numerator: ArrayLike, denominator: ArrayLike) -> Expr:
    above, below = (polynomial(enumerate(_real(p, "A polynomial")[::-1])) for p in (numerator, denominator))
    return above / below


def _from_roots(roots: ArrayLike) -> Expr:
    """The product of s - root, in real factors of the first and second order."""
    left, product = [complex(root) for root in np.ravel(roots)], constant(1)
    while left:
        root = left.pop(0)
        if abs(root.imag) <= CONJUGATE * abs(root):
            product *= polynomial([(1, 1.0), (0, -root.real)])
            continue
        mirrors = [other for other in left if abs(other - root.conjugate()) <= CONJUGATE * abs(root)]
        if not mirrors:
            raise InputError(f"The root {root:g} lacks its conjugate, so the system is not real. Add it.")
        left.remove(mirrors[0])
        product *= polynomial([(2, 1.0), (1, -2 * root.real), (0, root.real**2 + root.imag**2)])
    return product
