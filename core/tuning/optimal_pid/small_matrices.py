"""Arithmetic on stacks of small matrices."""

import numpy as np

from ...models import Complex, Real


def product(a: Complex, b: Complex) -> Complex:
    """a @ b, which for one or two loops is several times quicker when written out."""
    if a.shape[-1] > 2:
        return a @ b
    first = a[:, :, :1] * b[:, None, 0]
    return first if a.shape[-1] == 1 else first + a[:, :, 1:] * b[:, None, 1]


def column_norms(m: Complex) -> Real:
    return np.sqrt(np.einsum("kij->kj", m.real**2 + m.imag**2))
