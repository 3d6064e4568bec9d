"""A script for the FOMCON toolbox: fotf(a, na, b, nb, T) is sum(b s^nb) / sum(a s^na) exp(-T s).

One fotf has one input, one output and one dead time, and two with different dead times cannot be added.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..models import Complex, Expr, TransferMatrix, corners, polynomial
from ..models.expression import Atom, Poly, collect, plus
from ..stability import stability
from .branches import Branch, Branches
from .document import (
    UNSTABLE_BLOCK,
    Exported,
    Labels,
    account,
    accuracy,
    blocks_of,
    comment,
    elements,
    number,
)
from .matlab import grid, names, statement, vector
from .oustaloup import Approximation, split
from .rational import Roots

Terms = tuple[tuple[float, float], ...]  # (order, coefficient), from the highest order

MAX_TERMS = 1000
SMALLEST = 1e-9  # fotf drops a coefficient below its working accuracy, so all are scaled above this
ROOTS = (0.5, 0.25, 0.125)
HIGHEST_FITTED = 2.5  # power of s in a fit
MOST_ORDER = 6  # of a fit: more poles add little accuracy, and cost the simulation its digits
ROUNDING = 1e-13  # double precision, over the thousandth that a simulated step may be off
FINE_STEP = 1e-3  # of the quickest time constant: a step that nobody needs to go below
TOO_LONG = f"Multiplied out for fotf, a block has more than {MAX_TERMS} terms. Export it for MATLAB instead."
CONNECTIONS = (
    "A fotf holds one dead time, so an element with several is a cell array of fotf whose outputs add up. "
    "If the element has cell arrays named _loop as well, it is that sum divided by (1 + the sum of the "
    "loop), for each loop. Connect them in Simulink, or combine their frequency responses."
)


def _product(gain: float, order: float, factors: Counter[Terms]) -> Terms:
    terms: Terms = ((order, gain),)
    for factor in factors.elements():
        terms = _sum([(plus(a, b), c * d) for a, c in terms for b, d in factor])
    return terms


def _sum(terms: list[tuple[float, float]]) -> Terms:
    gathered = collect(terms)
    if len(gathered) > MAX_TERMS:
        raise InputError(TOO_LONG)
    return tuple(sorted(gathered.items(), reverse=True))


def _factors(expr: Expr) -> Counter[Terms]:
    """Polynomials, with negative counts for those of the denominator."""
    found: Counter[Terms] = Counter()
    for atom, power in expr.factors:
        if abs(power) > MAX_TERMS:
            raise InputError(TOO_LONG)
        found.update({terms: own * int(power) for terms, own in _of_atom(atom).items()})
    return found


def _of_atom(atom: Atom) -> Counter[Terms]:
    if isinstance(atom, Poly):
        return Counter([atom.terms])
    parts = [(term, _factors(term)) for term in atom.parts]
    below: Counter[Terms] = Counter()
    for _, factors in parts:
        below |= -factors
    above = [t for term, factors in parts for t in _product(term.gain, term.order, factors + below)]
    found = Counter([_sum(above)])
    found.subtract(below)
    return found


def _polynomials(block: Expr) -> tuple[Terms, Terms]:
    factors = _factors(block)
    return _product(block.gain, block.order, +factors), _product(1.0, 0.0, -factors)


def _shortest_step(block: Expr) -> float:
    """Below it, rounding spoils a Grünwald-Letnikov sum: at step h the term a s^n is of size a (2/h)^n."""
    *higher, (lowest, last) = _polynomials(block)[1]
    steps = [
        2 * (ROUNDING * abs(a / last)) ** (1 / (order - lowest)) for order, a in higher if order > lowest + 1
    ]
    return max(steps, default=0.0)


def _call(block: Expr, delay: float) -> str:
    top, bottom = _polynomials(block)
    shift = min(order for order, _ in top + bottom)
    scale = max(1.0, SMALLEST / min(abs(coefficient) for _, coefficient in top + bottom))
    if not np.isfinite([scale * coefficient for _, coefficient in top + bottom]).all():
        raise InputError("Multiplied out for fotf, a coefficient overflows. Use other units.")
    vectors = [
        f"{vector(scale * c for _, c in terms)}, {vector(plus(a, -shift) for a, _ in terms)}"
        for terms in (bottom, top)
    ]
    return f"fotf({', '.join(vectors)}, {number(delay)})"


def _expanded(roots: Roots, power: float) -> Expr:
    coefficients = np.atleast_1d(np.poly(np.array(roots))).real[::-1]
    return polynomial((k * power, coefficient) for k, coefficient in enumerate(coefficients))


def _holdable(block: Expr, band: Approximation) -> Expr:
    """The block with the factors that are no sums of powers of s replaced by their fit.

    FOMCON simulates by finite differences, which rounding ruins at a high order. So the fit is a ratio of
    polynomials in a root of s, which has as many poles at a low order.
    """
    plain, others = split(block)
    if others.is_constant:
        return block
    power = next(root for root in ROOTS if root * (2 * band.order + 1) <= HIGHEST_FITTED)
    order, fit = band.fit(others, power)
    return plain * Expr(fit.gain, order) * _expanded(fit.zeros, power) / _expanded(fit.poles, power)


def _cautions(model: TransferMatrix, blocks: list[Expr], fitted: bool) -> list[str]:
    found, step = [], max(map(_shortest_step, blocks), default=0.0)
    if step > FINE_STEP / max(corners(model.entries)):
        found.append(
            f"FOMCON's step and lsim lose their digits at this order: give them a time step above "
            f"{step:.2g}, or convert each fotf with oustapp."
        )
    apart = fitted or any(entry.spread for entry in model.entries)
    if apart and any(stability(TransferMatrix([[block]])).stable is False for block in blocks):
        found += [UNSTABLE_BLOCK] * bool(stability(model).stable)
    return found


def write(model: TransferMatrix, labels: Labels, band: Approximation) -> Exported:
    parts, band = elements(model), replace(band, order=min(band.order, MOST_ORDER))
    blocks = {block: _holdable(block, band) for block in blocks_of(parts)}

    def value(branch: Branch, s: Complex) -> Complex:
        return blocks[branch.block](s) * np.exp(-branch.delay * s)

    measured = accuracy(model, parts, value, band) if band.used else None
    notes = account(band, measured) or ["The model is exact."]
    notes += [CONNECTIONS] * any(len(part.branches) > 1 for part in parts.values())
    warnings = _cautions(model, list(blocks.values()), bool(band.used))
    heading = "Written by fracloop for FOMCON: fotf(a, na, b, nb, T), with the denominator first."
    unit = [f"Time unit: {labels.time_unit}."] if labels.time_unit else []
    lines = [*comment("%", [heading, labels.about, *notes, *warnings, *unit]), ""]

    def listed(branches: Branches) -> str:
        return ", ".join(_call(blocks[block], delay) for block, delay in branches)

    for (i, j), part in parts.items():
        name, calls = labels.of(model.shape, i, j), listed(part.forward) or "fotf([1], [0], [0], [0], 0)"
        lines.append(statement(f"{name} = {{{calls}}}" if len(part.branches) > 1 else f"{name} = {calls}"))
        lines += [statement(f"{name}_loop{k + 1} = {{{listed(loop)}}}") for k, loop in enumerate(part.loops)]
    if model.shape != (1, 1):
        lines.append(f"{labels.symbol} = {{{grid(labels, model.shape)}}};")
    for kind, texts in (("inputs", labels.inputs), ("outputs", labels.outputs)):
        lines += [f"{labels.symbol}_{kind} = {names(texts)};"] if texts else []
    return Exported("\n".join(lines) + "\n", measured, tuple(notes), tuple(warnings))
