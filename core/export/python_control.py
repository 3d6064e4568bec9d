"""A script for python-control, which holds neither fractional orders nor dead time."""

import math
from numbers import Integral

import numpy as np

from ..errors import InputError
from ..models import Complex, Real, TransferMatrix
from .branches import Branch, Branches
from .document import (
    Exported,
    Labels,
    account,
    accuracy,
    blocks_of,
    cautions,
    comment,
    elements,
    number,
    one_line,
)
from .oustaloup import Approximation

MAX_PADE = 12

HELPERS = '''
import control as ct
import numpy as np
from numpy import exp

PADE = {pade}  # the order of the approximation of each dead time


def block(sections, delay=0):
    """(numerator, denominator) sections in series, in state space: one long polynomial would lose digits."""
    system = ct.ss([], [], [], 1)
    if delay:
        poles = np.roots(ct.pade(1, PADE)[1]) / delay
        pairs = [([1, 2 * p.real, abs(p) ** 2], [1, -2 * p.real, abs(p) ** 2]) for p in poles if p.imag > 0]
        sections = sections + pairs + [([-1, -p.real], [1, -p.real]) for p in poles if p.imag == 0]
    for numerator, denominator in sections:
        system = ct.ss(ct.tf(numerator, denominator)) * system
    return system


def matrix(rows):
    """One system from its elements."""
    outputs, inputs = len(rows), len(rows[0])
    gather = ct.ss([], [], [], np.kron(np.eye(outputs), np.ones((1, inputs))))
    spread = ct.ss([], [], [], np.tile(np.eye(inputs), (outputs, 1)))
    return gather * ct.append(*[element for row in rows for element in row]) * spread

'''
ENDING = '''

def exact(s):
    """The model itself at one complex s, with no approximation: exact(1j * omega)."""
    return np.array([
{rows}
    ])


if __name__ == "__main__":
    print(f"{{{symbol}.noutputs}} x {{{symbol}.ninputs}} system with {{{symbol}.nstates}} states")
    for omega in {omegas}:
        wanted = exact(1j * omega)
        error = np.abs({symbol}(1j * omega) - wanted).max() / (np.abs(wanted).max() or 1)
        print(f"error at omega = {{omega:g}}: {{error:.2%}}")
'''


def pade(order: int, x: Complex) -> Complex:
    """Padé's approximation of exp(-x), of the same order above and below."""
    coefficients = [math.comb(order, k) / math.perm(2 * order, k) for k in range(order, -1, -1)]
    return np.asarray(np.polyval(coefficients, -x) / np.polyval(coefficients, x), dtype=complex)


def listed(values: Real) -> str:
    return "[" + ", ".join(map(number, values)) + "]"


def quoted(labels: Labels) -> list[str]:
    """Assignments that hold the names."""
    names = {"INPUTS": list(map(one_line, labels.inputs)), "OUTPUTS": list(map(one_line, labels.outputs))}
    values = names | {"TIME_UNIT": one_line(labels.time_unit)}
    return [f"{key} = {value!r}" for key, value in values.items() if value]


def joined(first: str, second: str) -> str:
    """The second script, with the comments and the definitions of the first after its helpers."""
    begun, ended = "\nimport control", " * spread\n\n"
    comments, definitions = (
        first.partition(begun)[0],
        first.partition(ended)[2].partition("\n\n\ndef exact")[0],
    )
    return second.replace(ended, f"{ended}\n{comments}{definitions.strip()}\n", 1)


def write(model: TransferMatrix, labels: Labels, band: Approximation, order: int) -> Exported:
    if not isinstance(order, Integral) or not 1 <= order <= MAX_PADE:
        raise InputError(f"The Padé order must be a whole number from 1 to {MAX_PADE}.")
    parts = elements(model)
    blocks = {block: band(block) for block in blocks_of(parts)}
    longest = max((branch.delay for part in parts.values() for branch in part.branches), default=0.0)

    def value(branch: Branch, s: Complex) -> Complex:
        return blocks[branch.block](s) * pade(order, branch.delay * s)

    top = 0.8 * order / longest if longest else math.inf
    measured = accuracy(model, parts, value, band, top) if band.used or longest else None
    notes = [f"Dead times are Padé approximations of order {order}."] if longest else []
    notes += account(band, measured) or ["The model is exact."]
    warnings = cautions(model, blocks.values())
    lines = comment("#", ["Written by fracloop for python-control.", labels.about, *notes, *warnings])
    lines.append(HELPERS.format(pade=order))

    def call(branch: Branch) -> str:
        rows = "".join(f"    ({listed(b)}, {listed(a)}),\n" for b, a in blocks[branch.block].sections())
        return f"block([\n{rows}]" + (f", delay={number(branch.delay)})" if branch.delay else ")")

    def summed(branches: Branches) -> str:
        return " + ".join(map(call, branches)) or "ct.ss([], [], [], 0)"

    for (i, j), part in parts.items():
        name = labels.of(model.shape, i, j)
        lines.append(f"{name} = {summed(part.forward)}")
        lines += [f"{name} = {name} * ct.feedback(block([]), {summed(loop)})" for loop in part.loops]
    if model.shape != (1, 1):
        rows = (
            ", ".join(labels.of(model.shape, i, j) for j in range(len(r))) for i, r in enumerate(model.rows)
        )
        lines.append(f"{labels.symbol} = matrix([[{'], ['.join(rows)}]])")
    exact = "\n".join(
        f"        [{', '.join(e.text() for e in row)}],".replace("^", "**") for row in model.rows
    )
    low, high = measured.trusted if measured else (band.low, band.high)
    omegas = "[" + ", ".join(f"{omega:.2g}" for omega in np.geomspace(low, high, 5)[1:-1]) + "]"
    lines += [*quoted(labels), ENDING.format(rows=exact, symbol=labels.symbol, omegas=omegas)]
    return Exported("\n".join(lines), measured, tuple(notes), tuple(warnings))
