"""Feedback connections."""

from ..errors import InputError
from .evaluator import vanishes
from .expression import Expr, Poly, expanded
from .matrix import Operand, TransferMatrix, as_matrix


def feedback(L: Operand, H: "Operand | None" = None) -> TransferMatrix:
    """Close a negative feedback loop: (I + L H)^-1 L, which is L (I + L)^-1 without `H`.

    Dead times stay exact. The result is the transfer function alone: whether the loop is internally stable
    is told by `closed_loop` and `margins`.

    Parameters
    ----------
    L : model
        The forward path, such as ``G @ C``.
    H : model, array or number, optional
        The feedback path, with a row for each input of `L`. A number or a single element acts in every
        loop alike. Pass ``-H`` for positive feedback.

    Returns
    -------
    model
        From the set-points to the outputs, with the shape of `L`.

    Examples
    --------
    >>> print(core.feedback(core.parse("2/(5*s+1)")))
    2/(5*s + 3)
    >>> T = core.feedback(core.parse("exp(-s)/(2*s)"))
    >>> core.step(T, np.linspace(0, 2, 3))[:, 0, 0].round(3)
    array([0. , 0. , 0.5])
    """
    forward = as_matrix(L)
    outputs, inputs = forward.shape
    back = as_matrix(1.0 if H is None else H)
    if back.shape == (1, 1) and outputs == inputs:
        back = TransferMatrix.diagonal(back.entries * outputs)
    if back.shape != (inputs, outputs):
        raise InputError(
            f"A {forward.size_text} forward path needs a {inputs}×{outputs} feedback path. "
            "Pass one as the second argument, or pass plant @ controller as the first."
        )
    identity, loop = TransferMatrix.identity(outputs), forward @ back
    difference = identity + loop
    if vanishes(difference.det()):
        raise InputError("The loop's gain is -1 at every frequency, so it has no solution. Change its sign.")
    if forward.shape == (1, 1):
        return TransferMatrix([[_single_loop(forward[0, 0], loop[0, 0])]])
    return _complementary(loop, difference) if back == identity else difference.inverse() @ forward


def _single_loop(forward: Expr, loop: Expr) -> Expr:
    """g / (1 + n/d), written g d / (d + n) where n and d are polynomials."""
    below = tuple((atom, -power) for atom, power in loop.factors if power < 0 and isinstance(atom, Poly))
    denominator = Expr(1.0, max(-loop.order, 0.0), 0.0, below)
    numerator = loop * denominator
    if loop.delay or expanded(numerator) is None or expanded(denominator) is None:
        return forward / (1 + loop)
    return forward * denominator / (denominator + numerator)


def _complementary(loop: TransferMatrix, difference: TransferMatrix) -> TransferMatrix:
    """T = I - (I + L)^-1, without the subtraction that would lose a small T in rounding.

    By Cramer's rule, T_ii is det(I + L) with the 1 left out of element (i, i), over det(I + L).
    """
    loops, scale = range(loop.shape[0]), difference.det() ** -1

    def numerator(i: int, j: int) -> Expr:
        if i != j:
            return -difference.cofactor(j, i)
        return TransferMatrix(loop.rows[k] if k == i else difference.rows[k] for k in loops).det()

    return TransferMatrix([numerator(i, j) * scale for j in loops] for i in loops)
