"""Stacks of small matrices. One and two loops have closed forms, which are many times quicker than LAPACK."""

import numpy as np

from ...models import Complex, Real


def product(a: Complex, b: Complex) -> Complex:
    if a.shape[-1] > 2:
        return a @ b
    first = a[:, :, :1] * b[:, None, 0]
    return first if a.shape[-1] == 1 else first + a[:, :, 1:] * b[:, None, 1]


def determinant(m: Complex) -> Complex:
    if m.shape[-1] > 2:
        return np.linalg.det(m)
    return m[:, 0, 0] if m.shape[-1] == 1 else m[:, 0, 0] * m[:, 1, 1] - m[:, 0, 1] * m[:, 1, 0]


def inverse(m: Complex) -> Complex:
    if m.shape[-1] != 2:
        return 1 / m if m.shape[-1] == 1 else np.linalg.inv(m)
    adjugate = m[:, ::-1, ::-1].swapaxes(1, 2) * np.array([[1, -1], [-1, 1]])
    return adjugate / determinant(m)[:, None, None]


def column_norms(m: Complex) -> Real:
    return np.sqrt(np.einsum("kij->kj", m.real**2 + m.imag**2))
