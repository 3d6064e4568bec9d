"""What the model page shows: the plant's stability, its elements, and its step and frequency responses."""

import numpy as np

from core.models import (
    as_lag,
    frequency_grid,
    gain_and_phase,
    relative_order,
    steady_gain,
)
from core.models.catalogue import CATALOGUE
from core.simulation import step_response
from core.stability import stability
from core.study import Study, with_unit
from core.study.cells import element_name

from ..blocks import Block, Explanation, Table, Text, Verdict
from ..figures import Figure, colors
from ..views import panel, plot

PHASE_SHOWN = 540  # degrees of lag from dead time, beyond which the curve only falls


@panel(
    "model-verdict",
    reads=("plant.text",),
    explanation=Explanation(
        "The plant is stable if no element has a pole in the right half-plane or on its edge. Poles are "
        "counted from how often each denominator winds round the origin, with dead time and fractional "
        r"powers exact. For a lag $1/(T s^\alpha + 1)$ with $T > 0$ that comes down to the order:",
        r"0 < \alpha < 2",
    ),
)
def verdict(study: Study) -> list[Block]:
    model = study.plant.model
    found = stability(model)
    sentence = {True: "The plant is stable", False: "The plant is not stable on its own"}
    opening = "Cannot tell whether the plant is stable" if found.stable is None else sentence[found.stable]
    blocks: list[Block] = [Verdict(f"{opening}: {found.reason}.", "good" if found.stable else "warn")]
    improper = [element_name(i, j) for i, j in np.ndindex(model.shape) if relative_order(model[i, j]) < 0]
    if improper:
        text = "the gain grows without bound with frequency, and the step plot leaves out any impulse"
        blocks.append(Verdict(f"Improper in {', '.join(improper)}: {text}.", "warn"))
    return blocks


@plot(
    "step",
    "Response of each output to a unit step in each input",
    reads=("plant", "-plant.name", "display.end_time"),
    explanation=Explanation(
        r"The gain $K$ is where a response ends, and the dead time $L$ is how long nothing happens. "
        r"With $\alpha = 1$ the rest is an exponential. A lower order starts more steeply and then creeps, "
        r"and a higher one overshoots. $E_\alpha$ is the Mittag-Leffler function.",
        r"g(s) = \frac{K e^{-Ls}}{T s^\alpha + 1} \qquad "
        r"y(t) = K \left[ 1 - E_\alpha\!\left( -\frac{(t - L)^\alpha}{T} \right) \right], \quad t \ge L",
    ),
)
def step_grid(study: Study) -> Figure:
    plant = study.plant
    t = np.linspace(0, study.display.value("end_time", plant.model), 801)
    y = step_response(plant.model, t).y
    outputs, inputs = plant.shape
    figure = Figure(
        outputs,
        inputs,
        x=plant.time_label,
        y=[signal.label for signal in plant.outputs],
        titles=[[f"Step in {signal.label}" for signal in plant.inputs]],
        height=max(410, 70 + 150 * outputs),
    )
    for i, j in np.ndindex(outputs, inputs):
        figure.line(t, y[:, i, j], element_name(i, j), (i, j), color=colors.output(i), legend=False)
    return figure


@plot(
    "bode",
    "Gain and phase against frequency",
    reads=("plant", "-plant.name"),
    explanation=Explanation(
        r"Above its corner at $T^{-1/\alpha}$, a lag of order $\alpha$ loses $20\alpha$ dB a decade and "
        r"its phase tends to $-90\alpha$ degrees. Dead time leaves the gain alone and adds a lag of "
        rf"$\omega L$ radians, drawn up to {PHASE_SHOWN} degrees. A negative gain starts at 180 degrees.",
        r"(j\omega)^\alpha = \omega^\alpha \, e^{j \alpha \pi / 2}",
    ),
)
def bode_grid(study: Study) -> Figure:
    plant = study.plant
    omega = frequency_grid(plant.model, 3000)
    outputs, inputs = plant.shape
    titles = []
    for output in plant.outputs:
        titles += [[f"{source.name} to {output.name}" for source in plant.inputs], []]
    figure = Figure(
        2 * outputs,
        inputs,
        x=plant.frequency_label,
        y=["Gain (dB)", "Phase (°)"] * outputs,
        titles=titles,
        log_x=True,
        height=max(420, 70 + 250 * outputs),
    )
    for i, j in np.ndindex(outputs, inputs):
        gain, phase = gain_and_phase(plant.model[i, j], omega)
        shown = np.degrees(omega * plant.model[i, j].delay) <= PHASE_SHOWN
        for k, values in enumerate((gain, np.where(shown, phase, np.nan))):
            figure.line(
                omega, values, element_name(i, j), (2 * i + k, j), color=colors.output(i), legend=False
            )
            if plant.model[i, j].is_zero:
                figure.axes((2 * i + k, j), y={"visible": False})
    return figure


@panel("model-elements", "Elements", reads=("plant",))
def elements(study: Study) -> list[Block]:
    plant, rows = study.plant, []
    for i, j in np.ndindex(plant.shape):
        element = plant.model[i, j]
        _, lag, order, _ = as_lag(element) or (0, 0, 1, 0)
        with np.errstate(over="ignore"):
            scale = np.float64(lag) ** (1 / order) if lag > 0 else None
        gain = steady_gain(element)
        rows.append(
            [element_name(i, j), plant.inputs[j].name, plant.outputs[i].name, gain, scale, element.delay]
        )
    times = [with_unit(name, plant.time_unit) for name in ("Time scale T^(1/α)", "Dead time")]
    header = ["Element", "From", "To", "Steady gain", *times]
    sources = [Text(f"Source: {entry.source}.") for entry in CATALOGUE.values() if entry.text == plant.text]
    return [Table(header, rows), *sources]
