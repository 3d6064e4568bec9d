"""The recommended pairing, and the relative gains behind it."""

import numpy as np

from core import InputError
from core.decoupling.comparison import too_sensitive
from core.interaction import (
    Pairing,
    Rating,
    advise,
    frequencies,
    integer_order,
    pairing_text,
    pairs,
    rga,
    steady_rga,
)
from core.interaction.relative_gain import SINGULAR, square_parts
from core.models import Complex, Real
from core.study import Plant, Study
from core.words import listed

from ..blocks import Block, Button, Explanation, Table, Text, Tone, Verdict
from ..figures import Figure, colors
from ..views import assign, panel, plot
from .words import frequency_text, pairs_in_words, short

MAX_RATED = 24
FRAME = "#2b3036"  # the cells are light in both colour schemes
UNPAIRED = "Not paired"  # too many to tell apart, so their phases are left out
WIDE_RANGE = 50  # relative gains beyond this are drawn on a logarithmic axis


@panel(
    "pairing-verdict",
    reads=("plant", "structure.pairing"),
    explanation=Explanation(
        r"The relative gain $\lambda_{ij}$ is the gain from input $j$ to output $i$ with the other loops "
        "open, over that gain with them closed. At 1 the other loops do not matter; below 0 closing them "
        "reverses the sign. The recommendation is the pairing nearest to 1 at steady state among those whose "
        "relative gains and Niederlinski index are positive. Unstable poles can reverse these signs, and are "
        "counted in.",
        r"\lambda_{ij} = \frac{(\partial y_i / \partial u_j)_{\text{others open}}}"
        r"{(\partial y_i / \partial u_j)_{\text{others closed}}}",
    ),
)
def verdict(study: Study) -> list[Block]:
    plant = study.plant
    advice = advise(plant.model)
    if advice.basis == "gains":
        return [Verdict(SINGULAR, "bad")]
    if plant.shape == (1, 1):
        return [Verdict("With one input and one output there is nothing to pair: the relative gain is 1.")]
    best, used = advice.best.pairing, study.structure.pairing_for(plant.model)
    reason, tone = _reason(plant)
    blocks: list[Block] = [
        Verdict(f"Pair {pairs_in_words(plant, best)}{_left_out(plant, best)}: {reason}.", tone)
    ]
    if used != best:
        own = next((rating for rating in advice.ratings if rating.pairing == used), None)
        why = f", where {_gains_text(own)}" if own else ""
        unsound = own is not None and advice.best.sound and not own.sound
        risk = "; with integral action that is unstable, or turns so when a loop opens" if unsound else ""
        blocks.append(
            Verdict(f"The study uses {pairing_text(used)}{why}{risk}.", "bad" if unsound else "warn")
        )
        blocks.append(Button("Use the recommended pairing", assign("structure.pairing", None), primary=True))
    return blocks


def _gains_text(rating: Rating) -> str:
    values = [short(0.0 if abs(gain) < 1e-12 else gain) for gain in rating.gains]
    if len(set(values)) == 1:
        return f"the relative gain is {values[0]}"
    if len(values) > 3:
        return f"the relative gains run from {short(min(rating.gains))} to {short(max(rating.gains))}"
    return f"the relative gains are {listed(values)}"


def _left_out(plant: Plant, pairing: Pairing) -> str:
    spare = [signal.name for j, signal in enumerate(plant.inputs) if j not in pairing]
    free = [signal.name for signal, j in zip(plant.outputs, pairing, strict=True) if j is None]
    return (
        f", leaving {listed(spare + free)} {'unused' if spare else 'uncontrolled'}" if spare or free else ""
    )


def _reason(plant: Plant) -> tuple[str, Tone]:
    advice = advise(plant.model)
    best, gains = advice.best, _gains_text(advice.best)
    if len(best.gains) == 1:
        return "that element has the largest gain", "info"
    if advice.basis == "dynamic":
        where = frequency_text(plant, advice.frequency)
        return f"{gains} at {where}, but infinite at steady state, where the plant is singular", "bad"
    if not best.sound:
        return f"{gains}, but no pairing passes the sign rules, so single loops are a poor choice", "bad"
    if too_sensitive(plant.model):
        return f"{gains}, so large that small model errors will defeat any decoupler", "warn"
    if min(best.gains) < 0 or (best.niederlinski or 0) < 0:
        return f"{gains}, and the plant's unstable poles call for a reversed sign", "warn"
    square = plant.model.select(*pairs(best.pairing))
    coupled = any(not square[i, j].is_zero for i, j in np.ndindex(square.shape) if i != j)
    if best.number < 1e-9 and coupled:
        return f"{gains}, though that hides interaction which runs one way only", "good"
    if len(advice.ratings) > 1 and advice.ratings[1].sound and advice.ratings[1].number - best.number < 1e-6:
        return f"{gains}, but at steady state {pairing_text(advice.ratings[1].pairing)} is as good", "warn"
    return f"{gains} at steady state", "good"


@plot(
    "rga",
    "Relative gain against frequency",
    reads=("plant", "-plant.name", "structure.pairing", "interaction"),
    explanation=Explanation(
        "A pair works well where its relative gain is near 1 with no phase, above all around the frequency "
        "at which its loop will cross over. Thick lines are the pairs in use. Rows and columns of a square "
        "array add up to 1; a non-square plant uses the pseudo-inverse, which depends on the units. Dead "
        "times make the curves repeat, so the plot ends after three turns.\n\n"
        r"Li and Chen build the array from $|G(j\omega)|$. That form is blind to dead time and to signs, and "
        "can point to another pairing.",
        r"\Lambda(j\omega) = G(j\omega) \circ \left( G(j\omega)^{-1} \right)^{T}",
    ),
)
def relative_gains(study: Study) -> Figure | None:
    plant, options = study.plant, study.interaction
    if not square_parts(plant.model):
        return None
    omega, plain = frequencies(plant.model), options.magnitude_only
    arrays = {"": rga(plant.model, omega, magnitude_only=plain)}
    problem = ""
    if options.integer_order and (whole := integer_order(plant.model)) != plant.model:
        try:
            arrays[", orders 1"] = rga(whole, omega, magnitude_only=plain)
        except InputError:
            problem = "With all orders 1 the plant is singular, so there is no overlay."
    top = max(np.abs(array).max() for array in arrays.values())
    figure = Figure(
        1 if plain else 2,
        x=plant.frequency_label,
        y="Relative gain from magnitudes" if plain else ["Magnitude", "Phase (°)"],
        log_x=True,
        log_y=not plain and [bool(top > WIDE_RANGE), False],
        height=440,
    )
    pairing = study.structure.pairing_for(plant.model)
    for suffix, array in arrays.items():
        for (i, j), name, color in _curves(study, pairing):
            dash, width = "dash" if suffix else "solid", 2.8 if pairing[i] == j else 1.4
            values = np.where(np.abs(array[:, i, j]) > 1e-12, array[:, i, j], 0)
            curves = [values.real] if plain else [np.abs(values), _phase(values)]
            for row, curve in enumerate(curves[:1] if name == UNPAIRED else curves):
                figure.line(omega, curve, name + suffix, (row, 0), color=color, dash=dash, width=width)
    figure.hline(1)
    if not plain:
        figure.axes((1, 0), y={"range": [-280, 100], "dtick": 90})
    if plain and top > WIDE_RANGE:
        reach = 3 * max(np.percentile(np.abs(arrays[""]).max(axis=(1, 2)), 90), 1.0)
        figure.axes(y={"range": [-reach, reach]})
    elif top <= WIDE_RANGE:
        figure.axes(y={"rangemode": "tozero"})
    if problem:
        figure.note(float(np.sqrt(omega[0] * omega[-1])), 1, problem)
    return figure


def _curves(study: Study, pairing: Pairing) -> list[tuple[tuple[int, int], str, str]]:
    """The elements to draw, each with its name and colour."""
    outputs, inputs = study.plant.shape
    if (outputs, inputs) == (2, 2):
        return [((0, 0), "λ11 = λ22", colors.series(0)), ((0, 1), "λ12 = λ21", colors.series(1))]
    row = 0 if outputs == 1 else study.interaction.output
    if row is not None:
        return [((row, j), f"λ{row + 1}{j + 1}", colors.input(j)) for j in range(inputs)]
    curves = [((i, j), f"λ{i + 1}{j + 1}", colors.output(i)) for i, j in zip(*pairs(pairing), strict=True)]
    others = [(i, j) for i, j in np.ndindex(outputs, inputs) if pairing[i] != j]
    return [(at, UNPAIRED, colors.REFERENCE) for at in others] + curves


def _phase(values: Complex) -> Real:
    """Degrees from -270 to 90, which keeps both signs of a real gain off the edges; a gap at each wrap."""
    phase = 90 - (90 - np.degrees(np.angle(values))) % 360
    wraps = np.abs(np.diff(phase, prepend=phase[0])) > 180
    return np.where((values == 0) | wraps, np.nan, phase)


@plot(
    "steady-rga",
    "Relative gains at steady state",
    reads=("plant", "-plant.name", "structure.pairing"),
    explanation=Explanation(
        "Framed cells are the pairs in use. Choose one positive cell near 1 in each row and column. For an "
        r"integrating plant the array is the limit as $s \to 0$; for a triangular one it is the identity. "
        r"$C_{ij}$ is the cofactor of $g_{ij}$.",
        r"\lambda_{ij} = \lim_{s \to 0} \frac{g_{ij}(s)\, C_{ij}(s)}{\det G(s)}",
    ),
)
def heat_map(study: Study) -> Figure | None:
    plant = study.plant
    if not square_parts(plant.model) or not np.isfinite(gains := steady_rga(plant.model)).all():
        return None
    figure = Figure(height=max(260, 70 + 60 * plant.shape[0]))
    figure.heatmap(np.round(gains, 9) + 0.0, [s.name for s in plant.inputs], [s.name for s in plant.outputs])
    for i, j in zip(*pairs(study.structure.pairing_for(plant.model)), strict=True):
        cell = {"x0": j - 0.49, "x1": j + 0.49, "y0": i - 0.47, "y1": i + 0.47}
        figure.shape({"type": "rect", "line": {"color": FRAME, "width": 3}} | cell)
    return figure


@panel(
    "pairing-table",
    "Pairings, best first",
    reads=("plant", "structure.pairing"),
    explanation=Explanation(
        "For a stable plant, a negative Niederlinski index means that the loops are unstable together for "
        "any tuning with integral action. A positive one promises nothing beyond two loops. The columns of "
        "$G$ are ordered so that the pairs lie on the diagonal.",
        r"\mathrm{NI} = \frac{\det G(0)}{\prod_i g_{ii}(0)}",
    ),
)
def ratings(study: Study) -> list[Block]:
    plant = study.plant
    advice, used = advise(plant.model), study.structure.pairing_for(plant.model)
    if advice.basis == "gains":
        return [Text("A singular plant has no relative gains, and its Niederlinski index is 0.")]
    shown = [r for k, r in enumerate(advice.ratings) if k < MAX_RATED or r.pairing == used]
    rows = [
        [
            pairing_text(rating.pairing),
            ", ".join(short(round(gain, 9)) for gain in rating.gains),
            round(rating.number, 9),
            "a paired element is 0" if rating.niederlinski is None else rating.niederlinski,
            Verdict("passes", "good") if rating.sound else Verdict("fails", "bad"),
            "In use"
            if rating.pairing == used
            else Button("Use", assign("structure.pairing", rating.pairing)),
        ]
        for rating in shown
    ]
    remarks = []
    if advice.basis == "dynamic":
        where = frequency_text(plant, advice.frequency)
        remarks.append(
            f"The steady-state relative gains are infinite, so these are the real parts at {where}."
        )
    if plant.shape[0] != plant.shape[1]:
        remarks.append("These are for the square part of the plant with the largest determinant.")
    if len(shown) < len(advice.ratings):
        remarks.append(f"{len(shown)} of {len(advice.ratings)} pairings are listed.")
    header = ["Pairing", "Relative gains", "RGA number", "Niederlinski index", "Sign rules", ""]
    return [Table(header, rows, " ".join(remarks))]
