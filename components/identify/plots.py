"""The plots of the identification page."""

import textwrap
from typing import Any

import numpy as np

from core import InputError
from core.identification import Construction, Fit
from core.study import Study

from ..blocks import Explanation
from ..figures import Figure, colors
from ..figures.figure import plain
from ..views import plot
from . import actions, sourcing, work

_DASHES = ("solid", "dash", "dot")


def _drawable(study: Study) -> tuple[sourcing.SourcedTest, dict[str, Fit]] | None:
    """The test and the fits that exist. The verdict, not each plot, says why there are none."""
    try:
        return sourcing.sourced_test(study), {
            key: fit for key, fit in work.fits(study).items() if isinstance(fit, Fit)
        }
    except InputError:
        return None


def _style(index: int) -> dict[str, Any]:
    return {"color": colors.series(index), "dash": _DASHES[(index > 0) + (index > 5)]}


def _mark_validation(figure: Figure, source: sourcing.SourcedTest, fits: dict[str, Fit]) -> None:
    t = source.test.t
    rows = min((fit.fit_rows for fit in fits.values()), default=len(t))
    for row in range(figure.rows if rows < len(t) else 0):
        figure.band(t[rows], t[-1], "" if row else "Validation", (row, 0))


@plot(
    "identify-fit",
    "The model over the data",
    reads=work.FITS,
    on_select=actions.crop.bind(),
    explanation=Explanation(
        "Each output is modelled as its level at rest plus one element for each input, such as this lag. "
        "The automatic method tries several forms and takes the simplest that fits. The fitted methods "
        "drive the model with the recorded inputs alone and minimise its distance from the data. The others "
        "read the times $t_x$ at which a step response passes given shares $x$ of its change.\n\n"
        "An order $\\alpha$ below 1 starts quickly and then creeps; above 1 it starts slowly and overshoots. "
        "Drag across the plot to crop the record.",
        r"G_{ij}(s) = \frac{K e^{-Ls}}{T s^{\alpha} + 1}, \qquad t_x = L + (\tau_x T)^{1/\alpha}, "
        r"\qquad 1 - E_\alpha(-\tau_x) = x",
    ),
)
def overlay(study: Study) -> Figure | None:
    if not (found := _drawable(study)):
        return None
    source, fits = found
    test, count = source.test, len(source.outputs)
    labels = [signal.label for signal in source.outputs]
    labels.append(source.inputs[0].label if len(source.inputs) == 1 else "Inputs")
    figure = Figure(count + 1, x=source.time_label, y=labels, height=max(460, 170 + 160 * count))
    data = "Measured" if study.identification.record else "Simulated"
    for i, y in enumerate(test.y.T):
        known = ~np.isnan(y)
        if known.sum() <= 200:
            figure.points(test.t[known], y[known], data, (i, 0), color=colors.MEASURED, size=5)
        else:
            figure.line(test.t[known], y[known], data, (i, 0), color=colors.MEASURED, width=1.3)
        for index, fit in enumerate(fits.values()):
            figure.line(test.t, fit.fitted[:, i], fit.title, (i, 0), width=2, **_style(index))
        if made := next((fit.constructions[i] for fit in fits.values() if fit.constructions[i]), None):
            _draw_construction(figure, made, i)
    before = next(iter(fits.values())).u_before if fits else test.u_before
    for j, signal in enumerate(source.inputs):
        t, u = np.append(test.t[0], test.t), np.append(before[j], test.u[:, j])
        several = len(source.inputs) > 1
        figure.line(
            t, u, signal.label, (count, 0), color=colors.input(j), width=1.5, steps=True, legend=several
        )
    _mark_validation(figure, source, fits)
    # The inputs need less room than the outputs.
    low, gap = (0.2 if count < 3 else 0.12), 0.04
    figure.axes((count, 0), y={"domain": [0, low - gap]})
    for i in range(count):
        top = 1 - i * (1 - low + gap) / count
        figure.axes((i, 0), y={"domain": [max(0, top - (1 - low + gap) / count + gap), top]})
    for row, text in enumerate(labels):
        lines = textwrap.wrap(
            text, 10 if row == count else 20 if count > 1 else 40, max_lines=2, placeholder="…"
        )
        figure.axes((row, 0), y={"title": {"text": "<br>".join(map(plain, lines))}})
    figure.layout["uirevision"] = repr((source.title, labels, test.t[0], test.t[-1]))
    return figure


def _draw_construction(figure: Figure, made: Construction, row: int) -> None:
    at, times = (row, 0), made.step_time + np.array(made.times)
    figure.hline(made.final, at=at)
    figure.note(made.step_time + made.times[-1], made.final, f"Final value {made.final:.4g}", at)
    for time, value in zip(times, made.values, strict=True):
        corner = {"type": "path", "path": f"M{made.step_time},{value}L{time},{value}L{time},{made.initial}"}
        figure.shape(corner | {"line": {"color": colors.REFERENCE, "width": 1, "dash": "dot"}}, at)
    text = [f"  {100 * level:g} % at {time:.4g}" for level, time in zip(made.levels, made.times, strict=True)]
    figure.points(times, made.values, "Points read", at, symbol="circle-open", size=10)
    figure.data[-1] |= {"mode": "markers+text", "text": text, "textposition": "bottom right"}


@plot(
    "identify-tail",
    "The tail that gives α",
    reads=work.FITS,
    on_select=actions.move_tail.bind(),
    explanation=Explanation(
        "A fractional response nears its final value as a power of time, "
        "so on logarithmic axes the gap falls "
        "along a line whose slope is $-\\alpha$. That holds only late in the response, and the slope is very "
        "sensitive to the final value. Drag across the plot to move the window, and see how much it matters.",
        r"K - y(t) \simeq \eta\, t^{-\alpha}",
    ),
)
def tail(study: Study) -> Figure | None:
    if not _drawable(study) or not (tails := work.tails(study)):
        return None
    source = sourcing.sourced_test(study)
    x = source.time_label.replace("Time", "Time since the step", 1)
    figure = Figure(x=x, y="Gap to the final value", log_x=True, log_y=True, height=340)
    for i, found in tails.items():
        name = source.outputs[i].name
        figure.points(found.t, found.gap, name, color=colors.output(i), size=4)
        if np.isfinite(found.slope):
            t = np.array([max(found.window[0], found.window[1] / 100) / 3, found.window[1]])
            with np.errstate(over="ignore"):
                figure.line(
                    t, found.height * t**-found.slope, f"{name}: slope −{found.slope:.3f}", dash="dash"
                )
    first = next(iter(tails.values()))
    figure.band(max(first.window[0], first.t.min(initial=first.window[1])), first.window[1], "Window")
    return figure


@plot(
    "identify-residuals",
    "What the model leaves unexplained",
    reads=work.FITS,
    explanation=Explanation(
        "Residuals that look like plain noise mean that nothing is left to model. Waves or steps that follow "
        "the input mean that the form does not quite suit the plant, often because the plant is not linear.",
        r"e(t) = y(t) - \hat y(t)",
    ),
)
def residuals(study: Study) -> Figure | None:
    if not (found := _drawable(study)) or not found[1]:
        return None
    source, fits = found
    figure = Figure(len(source.outputs), x=source.time_label, y=[signal.label for signal in source.outputs])
    for i, y in enumerate(source.test.y.T):
        known = ~np.isnan(y)
        figure.hline(0, at=(i, 0))
        for index, fit in enumerate(fits.values()):
            error = (y - fit.fitted[:, i])[known]
            figure.line(source.test.t[known], error, fit.title, (i, 0), width=1.2, **_style(index))
    _mark_validation(figure, source, fits)
    return figure
