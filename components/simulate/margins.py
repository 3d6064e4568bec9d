"""Each loop's margins, with its Bode and Nyquist plots."""

import math

import numpy as np

from core.study import Study, with_unit

from ..blocks import Block, Explanation, Table, Text
from ..figures import Figure, colors
from ..views import panel, plot
from .designs import COMPARED, CURRENT, compared, current

LOWEST_PHASE = -450.0  # below this a dead time's phase only falls on
NYQUIST_RADIUS = 2.5


def _titles(study: Study) -> list[list[str]]:
    return [[f"Loop {i + 1}: {signal.name}" for i, signal in enumerate(study.plant.outputs)]]


@panel(
    "margins",
    "Margins",
    reads=CURRENT,
    explanation=Explanation(
        "Each loop is cut at its output while the others stay closed. The gain margin is the nearest factor "
        "on its gain, up or down, at which the verdict changes. The phase and delay margins are the least "
        "phase shift and added dead time that make it unstable, over all its crossovers. Errors in several "
        "loops at once can do more: see Robustness.",
        r"L_i = \frac{1}{S_{ii}} - 1, \qquad S = (I + GC)^{-1}",
    ),
)
def table(study: Study) -> list[Block]:
    evaluation, time = current(study), study.plant.time_unit
    rate = time and f"rad/{time}"
    header = ["Loop", "Gain margin (×)", with_unit("at", rate), "Phase margin (°)", with_unit("at", rate)]
    rows = [
        [name, m.gain_margin, m.phase_crossover, round(m.phase_margin, 1), m.gain_crossover, m.delay_margin]
        for name, m in zip(_titles(study)[0], evaluation.margins, strict=True)
    ]
    note = "The loop is unstable, so these are no safety margins: they tell how far it is from the edge."
    return [
        Table([*header, with_unit("Delay margin", time)], rows),
        *([Text(note)] if evaluation.loop.stability.stable is False else []),
    ]


@plot(
    "loop-bode",
    "Loop gain and phase",
    reads=COMPARED,
    explanation=Explanation(
        "The phase margin is the distance above −180° where the gain crosses 0 dB, and the gain margin is "
        "the distance below 0 dB where the phase crosses −180°. The dots mark the current design's.",
        r"\varphi_m = 180^\circ + \arg L(j\omega_c), \qquad |L(j\omega_c)| = 1",
    ),
)
def bode(study: Study) -> Figure:
    loops = study.plant.shape[0]
    figure = Figure(
        2, loops, study.plant.frequency_label, ["Gain (dB)", "Phase (°)"], _titles(study), log_x=True
    )
    for k, shown in enumerate(compared(study, lambda evaluation: evaluation.loop_curves)):
        for i, (omega, logs) in enumerate(shown.result or ()):
            color, phase = shown.color or colors.output(i), np.degrees(logs.imag)
            curves = 20 / math.log(10) * logs.real, np.where(phase >= LOWEST_PHASE, phase, np.nan)
            margin = current(study).margins[i]
            for row, (values, guide) in enumerate(zip(curves, (0, -180), strict=True)):
                figure.line(
                    omega,
                    values,
                    shown.label,
                    (row, i),
                    color=color,
                    dash=shown.dash,
                    legend=bool(shown.color),
                )
                mark = (margin.phase_crossover, margin.gain_crossover)[row]
                if k == 0:
                    figure.hline(guide, at=(row, i))
                if k == 0 and mark and omega.size and omega[0] < mark < omega[-1]:
                    name = ("Gain margin", "Phase margin")[row]
                    figure.points(
                        mark, np.interp(mark, omega, values), name, (row, i), color=color, legend=False
                    )
    return figure


@plot(
    "loop-nyquist",
    "Nyquist plot",
    reads=COMPARED,
    explanation=Explanation(
        "The loop gain for positive frequencies, near the critical point −1. The closer the curve passes, "
        "the larger that loop's sensitivity peak. With a stable open loop, it must not circle the point.",
        r"\max_\omega |S_{ii}(j\omega)| = \frac{1}{\min_\omega |1 + L_i(j\omega)|}",
    ),
)
def nyquist(study: Study) -> Figure:
    loops = study.plant.shape[0]
    figure = Figure(1, loops, "Real part", "Imaginary part", _titles(study))
    circle = np.exp(2j * np.pi * np.linspace(0, 1, 121))
    for i in range(loops):
        figure.line(
            circle.real,
            circle.imag,
            "Unit circle",
            (0, i),
            color=colors.REFERENCE,
            dash="dot",
            width=1,
            legend=False,
        )
        figure.points(-1, 0, "Critical point", (0, i), symbol="x", legend=False)
        square = {
            "scaleanchor": f"x{i + 1 if i else ''}",
            "range": [-0.8 * NYQUIST_RADIUS, 0.5 * NYQUIST_RADIUS],
        }
        figure.axes((0, i), x={"range": [-NYQUIST_RADIUS, 0.6 * NYQUIST_RADIUS]}, y=square)
    for shown in compared(study, lambda evaluation: evaluation.loop_curves):
        for i, (_, logs) in enumerate(shown.result or ()):
            followed = np.abs(np.diff(logs.imag, append=logs.imag[-1:])) < 1
            values = np.where(followed & (logs.real < math.log(50)), np.exp(logs), np.nan)
            color = shown.color or colors.output(i)
            figure.line(
                values.real,
                values.imag,
                shown.label,
                (0, i),
                color=color,
                dash=shown.dash,
                legend=bool(shown.color),
            )
    return figure
