"""The best design: the public search, its stored form, and the knobs that edit it."""

import hashlib
from dataclasses import replace
from numbers import Integral, Real

import numpy as np

from ..errors import InputError
from ..models import ONE, TransferMatrix, require_matrix
from ..study.control import Best, Control, Parameter, StructureTried
from .loops import Problem
from .result import LARGEST, Block, Design, Knob, Method, Values, rounded, scale_knob
from .search.explore import Optimum, Progress, search
from .search.family import GAINS, MU, NAMES, RHO, SIGMA, TF, Parameters, key_of
from .search.starts import checked_limits, limits_for

ROBUSTNESS = 0.5
SYMBOLS = ("ki", "kp", "kd", "Tf", "θ", "σ", "μ", "ke", "Te", "φ", "ρ", "L")
WORDS = (
    *("Integral gain", "Proportional gain", "Derivative gain", "Filter time", "Dead time"),
    *("Proportional order", "Derivative order", "Second path's gain", "Second path's lag"),
    *("Second path's dead time", "Predictor's strength", "Predictor's dead time"),
)
WHOLE = r"u_i = \sum_j N_{ij}(s)\,P_j(s)\,(r_j - y_j)"
ELEMENT = (
    r"N_{ij}(s) = \left(\frac{k_i}{s} + \frac{k_p}{s^{\sigma}} + k_d s^{\mu}\right)"
    r"\frac{e^{-\theta s}}{T_f s + 1} + \frac{k_e\,e^{-\varphi s}}{T_e s + 1}"
)
PREDICTOR = r"P_j(s) = \frac{(1 + \rho)\,L s}{L s + \rho\,(1 - e^{-L s})}"
GOAL = (
    r"\min \sum_{i,j} \int_0^\infty |e_{ij}(t)|\,dt \quad\text{with limits on}\quad "
    r"\|S\|_\infty,\ \|W T\|_\infty,\ \|C S\|_\infty"
)


def optimize(
    G: TransferMatrix,
    peak_S: float | None = None,
    peak_WT: float | None = None,
    peak_CS: float | None = None,
    *,
    seed: int = 0,
    progress: Progress | None = None,
) -> Optimum:
    """The controller with the least IAE for a unit step in each set-point, within limits on three peaks.

    The peaks are those of the largest singular values of S = (I + G C)^-1, of W (I - S) with
    W = (s + 0.2) / (2 s + 1), and of C S, from 1e-3 to 1e2 radians per time unit. A limit that is left out
    takes a moderate value for this plant. The result is causal and proper, has integral action, and was
    checked to be stable and to keep the limits; if none is found, `InputError` says how close the search
    came. It is the best of a local search from several starts, not a proven optimum.
    `progress(fraction, text)` is called as the search goes, and may raise to end it.
    """
    plant, given = require_matrix(G, "plant"), (peak_S, peak_WT, peak_CS)
    for name, limit in zip(("peak_S", "peak_WT", "peak_CS"), given, strict=True):
        if limit is not None and not (isinstance(limit, Real) and limit > 0):
            raise InputError(f"{name} must be a positive number. Leave it out for a moderate limit.")
    if not (isinstance(seed, Integral) and seed >= 0):
        raise InputError("The seed must be a whole number, 0 or more.")
    usual = limits_for(plant, ROBUSTNESS)
    limits = (float(a or b) for a, b in zip(given, (usual.S, usual.WT, usual.CS), strict=True))
    return search(plant, checked_limits(plant, *limits), seed, progress)


def _fingerprint(plant: TransferMatrix) -> str:
    return hashlib.sha256(plant.text(10).encode()).hexdigest()[:16]


def search_best(plant: TransferMatrix, robustness: float, progress: Progress | None = None) -> Best:
    """The best design for a robustness from 0 (fast) to 1, in the form that a study stores."""
    limits = limits_for(plant, float(_robustness_knob(ROBUSTNESS).checked(robustness)))
    found = search(plant, limits, progress=progress)
    return Best(
        robustness=robustness,
        plant=_fingerprint(plant),
        shape=plant.shape,
        limits=(limits.S, limits.WT, limits.CS),
        structure=found.structure,
        parameters=tuple(
            Parameter(key=k, loop=j, value=v) for (k, j), v in found.parameters.entries().items()
        ),
        trials=tuple(
            StructureTried(structure=title, iae=iae and rounded(iae, 4)) for title, iae in found.trials
        ),
    )


def robustness_of(control: Control) -> float:
    """Where the robustness knob stands."""
    stored = control.best.robustness if control.best else ROBUSTNESS
    value = next((s.value for s in control.settings if (s.method, s.key) == ("best", "robustness")), stored)
    return stored if isinstance(value, str) else value


def needs_search(plant: TransferMatrix, control: Control) -> bool:
    """Whether the best design is chosen, and nothing is stored for this size of plant and this robustness."""
    best = control.best
    stored = best is not None and best.shape == plant.shape and best.robustness == robustness_of(control)
    return control.method == "best" and not stored


def _robustness_knob(value: float) -> Knob:
    explained = "From fast (0) to robust (1). It limits the peaks in the Robustness tab."
    return Knob("robustness", None, "Robustness", value, 0.0, 1.0, main=True, help=explained, most=1.0)


def _parameter_knob(name: int, row: int, loop: int, value: float) -> Knob:
    label = f"{WORDS[name]} {SYMBOLS[name]}" + ("" if name >= RHO else f" to u{row + 1}")
    reach = rounded(3 * value, 1)
    knob = Knob(key_of(name, row), loop, label, value, min(reach, 0.0), max(reach, 0.0))
    if name in GAINS:
        return replace(knob, least=-LARGEST)
    if name in (SIGMA, MU):
        return replace(knob, low=0.0, high=1.0, most=1.0)
    if name == TF:
        return replace(scale_knob(knob.key, loop, label, value), unit="time")
    return knob if name == RHO else replace(knob, unit="time")


def _defaults(problem: Problem) -> list[Knob]:
    best, (outputs, inputs) = problem.best, problem.plant.shape
    found = [_robustness_knob(best.robustness if best else ROBUSTNESS)]
    stored = {(p.key, p.loop): p.value for p in best.parameters} if best else {}
    places = [(k, i) for i in range(inputs) for k in range(RHO)] + [(k, 0) for k in range(RHO, len(NAMES))]
    for j in range(outputs):
        found += [
            _parameter_knob(k, i, j, stored[key_of(k, i), j])
            for k, i in places
            if (key_of(k, i), j) in stored
        ]
    return found


def _build(problem: Problem, values: Values) -> Design:
    best, (outputs, inputs) = problem.best, problem.plant.shape
    if best is None or best.shape != problem.plant.shape:
        raise InputError("The best design has not been searched for yet. Start the search.")
    entries = {(key, loop): float(value) for (key, loop), value in values.items() if loop is not None}
    parameters = Parameters.read(entries, inputs, outputs)

    def shown(names: range, i: int, j: int) -> tuple[tuple[str, float], ...]:
        return tuple((SYMBOLS[k], entries[key_of(k, i), j]) for k in names if (key_of(k, i), j) in entries)

    blocks = [
        Block(f"N{i + 1}{j + 1}, from the error of y{j + 1} to u{i + 1}", element, j, shown(range(RHO), i, j))
        for j, i in np.ndindex(outputs, inputs)
        if not (element := parameters.element(i, j)).is_zero
    ]
    predictors = [
        Block(f"Predictor P{j + 1}", predictor, j, shown(range(RHO, len(NAMES)), 0, j))
        for j in range(outputs)
        if (predictor := parameters.predictor(j)) != ONE
    ]
    limits = "{:.3g} for S, {:.3g} for W T and {:.3g} for C S".format(*best.limits)
    warnings = []
    if best.plant != _fingerprint(problem.plant):
        warnings.append("This controller was found before the plant was changed. Search again.")
    if entries != {(p.key, p.loop): p.value for p in best.parameters}:
        warnings.append("The controller has been edited since the search, so it may break the limits.")
    return Design(
        parameters.controller(),
        (*blocks, *predictors),
        (WHOLE, ELEMENT, PREDICTOR) if predictors else (WHOLE.replace(r"P_j(s)\,", ""), ELEMENT),
        (f"{best.structure} had the least IAE within peaks of {limits}.",),
        tuple(warnings),
    )


METHODS = (
    Method(
        "best",
        "Best design",
        "Search structures and parameters for the least error within a chosen robustness.",
        "The search minimises the integral of the absolute errors after a unit step in each set-point. It "
        "keeps the peaks of the sensitivity $S$, of the weighted complementary sensitivity $W T$ and of the "
        "control effort $C S$ within limits that the robustness sets. It tries structures from one PID for "
        "each loop to a full matrix of fractional PIDs $N_{ij}$ with Smith predictors $P_j$, and keeps a "
        "richer one only where that pays. The result is a local optimum, checked to be stable.",
        (GOAL, WHOLE, ELEMENT, PREDICTOR),
        _defaults,
        _build,
        "none",
    ),
)
