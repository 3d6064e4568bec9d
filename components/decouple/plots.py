"""The decouplers overlaid: in time, in frequency and against the model's error."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from core import InputError
from core.decoupling import KINDS, Decoupler, Kind
from core.decoupling.comparison import ERROR_SIZES, interaction_spectrum
from core.decoupling.responses import (
    Steps,
    correction_steps,
    input_steps,
    output_steps,
    signal_power,
    with_noise,
)
from core.interaction import frequencies, pairs
from core.models import Real
from core.study import Study

from ..blocks import Explanation
from ..figures import Figure, colors
from ..views import plot
from .ranking import counted, mismatch, ranking, rooms, sweep
from .words import fault, legend

DESIGN = ("plant", "-plant.name", "structure", "-structure.decoupler", "comparison.scaled")
GRID = (*DESIGN, "comparison.kinds", "comparison.horizon", "comparison.loop")
FLOOR = 1e-4  # per cent; exact decoupling is drawn here, since a logarithmic axis has no zero
DASHES = {"none": "longdash", "static": "dashdot", "inverted": "dash"}


def _compared(study: Study) -> list[Decoupler]:
    designs = ranking(study).designs
    chosen = [designs[kind] for kind in KINDS if kind in study.comparison.kinds and kind in designs]
    return chosen or [designs["none"]]


def _draw(
    figure: Figure, x: Real, y: Real, decoupler: Decoupler, at: tuple[int, int] = (0, 0), thin: bool = False
) -> None:
    """Ideal and inverted curves often coincide, so the first is wide and the second dashed.

    A faulty decoupler is dotted.
    """
    dash = "dot" if fault(decoupler) else DASHES.get(decoupler.kind, "solid")
    width = (3 if decoupler.kind == "ideal" else 2) / (2 if thin else 1)
    figure.line(x, y, legend(decoupler), at, color=colors.decoupler(decoupler.kind), dash=dash, width=width)


def _responses(study: Study, respond: Callable[[Decoupler], Steps]) -> dict[Kind, Steps]:
    """Those that can be computed; the comparison table says why another cannot."""
    found, problem = {}, None
    for decoupler in _compared(study):
        try:
            found[decoupler.kind] = respond(decoupler)
        except InputError as error:
            problem = error
    if problem and not found:
        raise problem
    return found


def _grid(study: Study, responses: dict[Kind, Steps], labels: Sequence[str], thin: bool = False) -> Figure:
    """A row for each signal, on one scale that the sound decouplers set, and a column for each step."""
    plant, designs = study.plant, ranking(study).designs
    loops = pairs(designs["none"].pairing)[0]
    loops = tuple(k for k in loops if k == study.comparison.loop) or loops
    wide = len(loops) > 3
    titles = [f"Loop {k + 1}" if wide else f"Step in loop {k + 1} ({plant.outputs[k].name})" for k in loops]
    figure = Figure(
        len(labels),
        len(loops),
        x=plant.time_label,
        y=labels,
        titles=[titles],
        height=max(430, 90 + 130 * len(labels)),
    )
    sound = [steps for kind, steps in responses.items() if designs[kind].stable] or list(responses.values())
    for row in range(len(labels)):
        values = np.concatenate([[0.0], *(steps.values[:, row, list(loops)].ravel() for steps in sound)])
        margin = (0.06 if len(sound) == len(responses) else 0.2) * (np.ptp(values) or 1.0)
        for column, loop in enumerate(loops):
            for kind, steps in responses.items():
                _draw(figure, steps.t, steps.values[:, row, loop], designs[kind], (row, column), thin)
            scale = {"range": [float(values.min() - margin), float(values.max() + margin)]}
            figure.axes((row, column), y=scale | {"showticklabels": column == 0 or not wide})
    for decoupler in _compared(study):
        if decoupler.kind not in responses:  # an entry in the legend, so that it is not merely missing
            color = colors.decoupler(decoupler.kind)
            figure.line([0], [np.nan], f"{legend(decoupler)}: cannot be drawn", color=color, dash="dot")
    figure.layout["showlegend"] = True
    return figure


def _end(study: Study) -> float:
    return float(study.comparison.value("horizon", study.plant.model))


@plot(
    "decoupled-steps",
    "Open-loop step responses, before and after decoupling",
    reads=(*GRID, "comparison.error", "comparison.snr"),
    explanation=Explanation(
        "Each column steps one controller output $c_j$ by 1, with no feedback. Decoupling has worked if only "
        "that loop's own output moves. An unstable decoupler can look perfect here while its own signals "
        "grow without bound, so it is dotted; one that has no time response at all is left out. Noise is "
        "simulated, white, and measured against each output's own step without a decoupler.",
        r"y = G(s)\, D(s)\, c \qquad \mathrm{SNR} = 10 \log_{10} \frac{\overline{y^2}}{\sigma^2}",
    ),
)
def steps(study: Study) -> Figure:
    model, end, error = study.plant.model, _end(study), mismatch(study)

    def respond(decoupler: Decoupler) -> Steps:
        if not decoupler.stable:
            input_steps(model, decoupler, end)  # the outputs mean nothing if the inputs do not exist
        return output_steps(model, decoupler, end, error)

    responses = _responses(study, respond)
    if (snr := study.comparison.snr) is not None:
        plain = ranking(study).designs["none"]
        power = signal_power(output_steps(model, plain, end), plain.pairing)
        responses = {
            kind: with_noise(found, snr, power, KINDS.index(kind)) for kind, found in responses.items()
        }
    return _grid(study, responses, [signal.label for signal in study.plant.outputs], thin=snr is not None)


@plot(
    "decoupler-signals",
    "What the decouplers ask of the actuators",
    reads=(*GRID, "comparison.signals", "scenario.actuators"),
    explanation=Explanation(
        "The plant's inputs for the same steps, as changes from the operating point. To keep one output "
        "still, a decoupler often has to lower an input, which a heater that is off cannot do. Under “Noise "
        "and plots” you can see instead what the cross elements add, as in figure 6 of Li and Chen.",
        r"u = D(s)\, c",
    ),
)
def signals(study: Study) -> Figure:
    plant, end = study.plant, _end(study)
    if study.comparison.signals == "elements":
        loops = [k + 1 for k in ranking(study).designs["none"].loops]
        labels = [f"Cross elements of row {k}" for k in loops]
        if len(loops) == 2:
            labels = [f"Output of D{loops[0]}{loops[1]}", f"Output of D{loops[1]}{loops[0]}"]
        return _grid(study, _responses(study, lambda d: correction_steps(plant.model, d, end)), labels)
    responses = _responses(study, lambda d: input_steps(plant.model, d, end))
    figure = _grid(study, responses, [signal.label for signal in plant.inputs])
    for row, room in rooms(study).items():
        for column in range(figure.columns):
            figure.hline(-room, "Bottom of the range", (row, column), color=colors.BAD)
    return figure


@plot(
    "remaining-interaction",
    "Remaining interaction against frequency",
    reads=(*DESIGN, "comparison.kinds", "comparison.error"),
    explanation=Explanation(
        "How much a sine in one loop moves another output, in per cent of its own output; the worst pair at "
        "each frequency. An exact decoupler leaves only rounding error, "
        f"which is drawn at {FLOOR:g} %. Exact decouplers differ by a factor on each loop, which cancels in "
        "this ratio, so under model error their curves coincide.",
        r"\max_{i \ne j} \frac{|q_{ij}(j\omega)|}{|q_{jj}(j\omega)|}, \qquad Q = G D",
    ),
)
def spectrum(study: Study) -> Figure:
    plant = study.plant
    omega = frequencies(plant.model)
    figure = Figure(x=plant.frequency_label, y="Interaction (%)", log_x=True, log_y=True, height=430)
    for decoupler in _compared(study):
        ratio = interaction_spectrum(plant.model, decoupler, omega, mismatch(study), counted(study))
        _draw(figure, omega, np.maximum(100 * ratio, FLOOR), decoupler)
    figure.hline(100)
    return figure


@plot(
    "model-error",
    "Remaining interaction as the model's error grows",
    reads=(*DESIGN, "comparison.kinds", "comparison.error"),
    explanation=Explanation(
        "The decouplers stay as designed while the plant changes, in the proportions of the sliders under "
        "“Model error”; with all at 0, gains, time constants and dead times change alike. The paired "
        "elements change one way and the others the opposite way, since a common error would nearly cancel. "
        "Unstable decouplers are left out.",
        r"\frac{K e^{-Ls}}{(\tau s)^{\alpha} + 1} \;\to\; \frac{K (1 \pm e_K)\, e^{-L (1 \pm e_L) s}}"
        r"{\left( \tau (1 \pm e_\tau) s \right)^{\alpha (1 \pm e_\alpha)} + 1}",
    ),
)
def error_sweep(study: Study) -> Figure:
    curves = sweep(study)
    figure = Figure(x="Largest error (%)", y="Interaction in a step (%)", height=400)
    for decoupler in _compared(study):
        with suppress(KeyError):
            _draw(figure, 100 * np.array(ERROR_SIZES), 100 * curves[decoupler.kind], decoupler)
    if size := mismatch(study).size:
        figure.vline(100 * size, "Your error")
    figure.axes(y={"rangemode": "tozero"})
    return figure
