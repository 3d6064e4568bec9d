"""What limits any pairing: changes with frequency, weak directions and right-half-plane zeros."""

import math

import numpy as np

from core.decoupling.comparison import too_sensitive
from core.interaction import (
    ILL_CONDITIONED,
    advise,
    all_pairings,
    best_bands,
    condition_number,
    frequencies,
    pairing_text,
    principal_gains,
    rga,
    rga_numbers,
    transmission_zeros,
)
from core.interaction.relative_gain import square_parts
from core.models import Complex, Real
from core.stability import Undecided
from core.study import Plant, Study

from ..blocks import Block, Explanation, Folded, Table, Text, Verdict, format_number
from ..figures import Figure, colors
from ..views import panel, plot
from .words import frequency_text, short

MAX_CURVES = 6
MAX_ROWS = 8
PLANT = ("plant", "-plant.name")
BANDS = (*PLANT, "interaction.magnitude_only")


def _array(study: Study) -> tuple[Real, Complex]:
    omega = frequencies(study.plant.model)
    return omega, rga(study.plant.model, omega, magnitude_only=study.interaction.magnitude_only)


@panel(
    "band-verdict",
    reads=BANDS,
    explanation=Explanation(
        "The best pairing at a frequency is the one with the least RGA number. A change matters if the loops "
        "are to be faster than the frequency at which it happens.",
        r"P^*(\omega) = \arg\min_P \left\| \Lambda(j\omega) - P \right\|_{\mathrm{sum}}",
    ),
)
def band_verdict(study: Study) -> list[Block]:
    plant = study.plant
    if not square_parts(plant.model):
        return [Verdict("A singular plant has no RGA number.", "bad")]
    first, *later = bands = best_bands(*_array(study))
    if not later:
        return [
            Verdict(
                f"{pairing_text(first.pairing)} has the least RGA number at every frequency drawn.", "good"
            )
        ]
    text = (
        f"{pairing_text(first.pairing)} has the least RGA number up to {frequency_text(plant, first.high)}, "
        f"where {pairing_text(later[0].pairing)} takes over."
    )
    rows = [[pairing_text(band.pairing), band.low, band.high] for band in bands]
    table = Table(["Best pairing", "From", "To"], rows, plant.frequency_label)
    return [Verdict(text, "warn"), Folded(f"The {len(bands)} bands", [table])]


@plot(
    "rga-number",
    "RGA number of each pairing",
    reads=(*BANDS, "structure.pairing"),
    explanation=Explanation(
        "The RGA number is the distance of the array from that of a plant without interaction: $P$ has ones "
        "at the pairs and zeros elsewhere. Lower is better. Each band is shaded in the colour of the pairing "
        f"that is best in it. Of more than {MAX_CURVES} pairings, the one in use and the best are drawn.",
        r"\left\| \Lambda - P \right\|_{\mathrm{sum}} = \sum_{i,j} \left| \lambda_{ij} - p_{ij} \right|",
    ),
)
def rga_number(study: Study) -> Figure | None:
    plant = study.plant
    if not square_parts(plant.model):
        return None
    omega, array = _array(study)
    bands, used = best_bands(omega, array), study.structure.pairing_for(plant.model)
    shown = all_pairings(*plant.shape)
    if len(shown) > MAX_CURVES:
        ranked = [used, *(b.pairing for b in bands), *(r.pairing for r in advise(plant.model).ratings)]
        shown = list(dict.fromkeys(ranked))[:MAX_CURVES]
    numbers = np.round(rga_numbers(array, shown), 12)
    wide = bool(numbers.max() > 50 * np.median(numbers) > 0)
    figure = Figure(x=plant.frequency_label, y="RGA number", log_x=True, log_y=wide)
    for k, pairing in enumerate(shown):
        width = 2.8 if pairing == used else 1.6
        figure.line(omega, numbers[:, k], pairing_text(pairing), color=colors.series(k), width=width)
    for band in bands if len(bands) > 1 else ():
        color = colors.series(shown.index(band.pairing)) if band.pairing in shown else colors.REFERENCE
        figure.band(band.low, band.high, color=color)
    figure.axes(y={"rangemode": "tozero"})
    return figure


@panel(
    "condition-verdict",
    reads=PLANT,
    explanation=Explanation(
        "From a condition number of 50 a plant counts as nearly singular, and decoupling as not feasible: "
        "the rule of thumb that Ramzi, Youlal and Haloua use. The number depends on the units of the "
        "signals. The relative gains do not, so they decide: the sum of their sizes is about the least "
        "condition number that any units give.",
        r"\gamma = \frac{\sigma_{\max}}{\sigma_{\min}} < 50",
    ),
)
def condition_verdict(study: Study) -> list[Block]:
    plant = study.plant
    if not square_parts(plant.model):
        return [Verdict("The plant is singular: its condition number is infinite at every frequency.", "bad")]
    omega = frequencies(plant.model)
    steady = condition_number(plant.model, np.zeros(1))[0]
    opening = f"The condition number is {format_number(steady, 5)} at steady state"
    feasible = "the 50 at which decoupling stops being feasible"
    if too_sensitive(plant.model) or advise(plant.model).basis != "steady":
        return [Verdict(f"{opening}. The relative gains put it beyond {feasible}.", "bad")]
    over = omega[np.abs(rga(plant.model, omega)).sum(axis=(1, 2)) >= ILL_CONDITIONED]
    if over.size:
        at = frequency_text(plant, over[0])
        return [Verdict(f"{opening}. From {at} on, no choice of units keeps it below 50.", "warn")]
    if steady < ILL_CONDITIONED:
        return [Verdict(f"{opening}, below {feasible}.", "good")]
    cause = "an integrator" if np.isinf(plant.model.gain()).any() else "the signals' scales"
    return [Verdict(f"{opening}, beyond 50, but the small relative gains put that down to {cause}.", "good")]


@plot(
    "singular-values",
    "Singular values and condition number",
    reads=PLANT,
    explanation=Explanation(
        "The singular values are the gains in the strongest, the weakest and the intermediate directions of "
        "the inputs. A decoupler must push hard in the weakest, so model errors grow with their ratio.",
        r"\sigma_k(\omega) = \sqrt{\mathrm{eig}_k \left( G(j\omega)^H G(j\omega) \right)}",
    ),
)
def directions(study: Study) -> Figure:
    plant = study.plant
    omega = frequencies(plant.model)
    figure = Figure(
        2, x=plant.frequency_label, y=["Singular value", "Condition number"], log_x=True, log_y=True
    )
    for k, values in enumerate(principal_gains(plant.model, omega).T):
        figure.line(omega, np.where(values > 0, values, np.nan), f"σ{k + 1}", color=colors.series(k))
    ratio = condition_number(plant.model, omega)
    figure.line(omega, ratio, "Condition number", (1, 0), legend=False)
    figure.hline(ILL_CONDITIONED, "Rule of thumb: 50", (1, 0), color=colors.BAD)
    top = max(ratio[np.isfinite(ratio)].max(initial=1.0), ILL_CONDITIONED)
    figure.axes((1, 0), y={"range": [-0.1, math.log10(top) + 0.4]})
    return figure


def _zero_text(point: complex) -> str:
    return short(point.real) + (f" ± {short(point.imag)}j" if point.imag else "")


@panel(
    "zero-verdict",
    reads=PLANT,
    explanation=Explanation(
        "At a transmission zero $z$ the plant loses rank, so no controller can reduce the error in one "
        "direction of the outputs there. With a sensitivity peak of 2, a zero $z = x + jy$ in the right "
        "half-plane then bounds the bandwidth in that direction; a real one to $z/2$. It is also a pole "
        "of the plant's inverse, which is what makes ideal and inverted decouplers unstable.",
        r"\omega_B < -\frac{x}{2} + \sqrt{x^2 + \frac{3}{4} y^2}",
    ),
)
def zero_verdict(study: Study) -> list[Block]:
    plant = study.plant
    if not square_parts(plant.model):
        return [
            Verdict("The plant is singular: it blocks one direction at every s, not only at zeros.", "bad")
        ]
    try:
        found = transmission_zeros(plant.model)
    except Undecided as cause:
        return [Verdict(f"Cannot tell whether the plant has right-half-plane zeros: {cause}.", "warn")]
    blocks: list[Block] = []
    if found.at_origin:
        blocks.append(Verdict("A zero at the origin rules out steady-state control in one direction.", "bad"))
    searched = frequency_text(plant, found.radius)
    if zero := found.limiting:
        limit = frequency_text(plant, zero.bandwidth)
        text = f"The right-half-plane zero at {_zero_text(zero.point)} limits the bandwidth to about {limit}."
        blocks += [Verdict(text, "warn"), Folded("The zeros and their directions", [_zero_table(plant)])]
    elif found.radius < math.inf:
        beyond = "an endless chain lies" if found.endless else "the dead times may put some"
        blocks.append(Verdict(f"No right-half-plane zero lies within {searched}; {beyond} beyond."))
    elif not found.at_origin:
        blocks.append(Verdict("No transmission zero lies in the right half-plane.", "good"))
    if wait := max(min((e.delay for e in row if not e.is_zero), default=0) for row in plant.model.rows):
        limit = frequency_text(plant, 1 / wait)
        blocks.append(Text(f"Dead time alone limits the most delayed output to about {limit}, which is 1/L."))
    return blocks


def _zero_table(plant: Plant) -> Table:
    found = transmission_zeros(plant.model)
    rows = [
        [
            _zero_text(zero.point) + (f" (×{zero.multiplicity})" if zero.multiplicity > 1 else ""),
            zero.bandwidth,
            *([round(share, 3) for share in zero.direction] if zero.direction else [None] * plant.shape[0]),
        ]
        for zero in found.zeros[:MAX_ROWS]
    ]
    more = len(found.zeros) > MAX_ROWS or found.radius < math.inf
    header = ["Zero", "Bandwidth limit", *(f"Share of {signal.name}" for signal in plant.outputs)]
    return Table(
        header, rows, "The slowest zeros. Dead times can make a chain of them endless." if more else ""
    )


@plot(
    "zeros",
    "Transmission zeros in the right half-plane",
    reads=PLANT,
    explanation=Explanation(
        "They are counted from how often the determinant winds round the origin, and located by Newton's "
        "method, with dead times and fractional powers exact. The nearer to the origin, the worse.",
        r"\det G(z) = 0, \qquad \operatorname{Re} z \ge 0",
    ),
)
def zero_map(study: Study) -> Figure | None:
    if not square_parts(study.plant.model):
        return None
    try:
        points = np.array([zero.point for zero in transmission_zeros(study.plant.model).zeros])
    except Undecided:
        return None
    if not points.size:
        return None
    points = np.concatenate([points, points[points.imag > 0].conj()])
    figure = Figure(x="Real part", y="Imaginary part", height=320)
    figure.points(points.real, points.imag, "Zero", color=colors.BAD, symbol="circle-open", size=10)
    figure.vline(0, dash="solid")
    reach = points.real.max() or np.abs(points).max()
    figure.axes(x={"range": [-0.1 * reach, 1.3 * reach]})
    return figure
