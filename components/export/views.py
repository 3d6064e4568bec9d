"""The exported text, the error of its approximation, and the check of the sampled loop."""

import itertools

import numpy as np

from core import InputError
from core.export import LANGUAGES, TARGETS, script
from core.export.document import percent
from core.export.sampled import CLOSE
from core.study import Study

from ..blocks import Block, Code, Explanation, Link, Table, Text, Verdict, format_number
from ..figures import Figure, colors
from ..views import panel, plot
from . import settings
from .overlay import overlay, until_runaway
from .results import READS, exported, labels, sampled

ROUGH = 0.1
LONGEST_SHOWN = 60_000  # characters
DASHES = ("solid", "dash", "dot", "dashdot")


def _is_discrete(study: Study) -> bool:
    return study.exporting.form == "sections"


def _sampling(study: Study) -> list[Block]:
    result, unit = sampled(study), study.plant.time_unit or "time unit"
    sentence, tone, run = result.check.sentence, result.check.tone, result.run
    if run and tone != "bad" and run.deviation > CLOSE >= result.check.deviation:
        remedy = "Shorten the sample time or, if they part on a limit, ask for less of the inputs."
        sentence = (
            f"In this scenario the sampled loop differs from the exact one by up to {percent(run.deviation)}."
        )
        sentence, tone = f"{sentence} {remedy}", "warn"
    opening = f"Every {format_number(result.discrete.sample_time)} {unit}"
    opening += ", on the true plant" * result.on_true_plant
    blocks: list[Block] = [Verdict(f"{opening}: {sentence[0].lower()}{sentence[1:]}", tone)]
    if result.controller:
        blocks += [Verdict(warning, "warn") for warning in exported(study).warnings]
        if not result.controller.is_limited:
            blocks.append(Link("The code has no limits yet. Set the actuators' limits", "/simulate"))
    if run and not run.is_whole:
        blocks.append(Text(f"The sampled loop is followed as far as {format_number(run.t[-1])} {unit}."))
    return blocks


@panel("export-verdict", reads=READS)
def verdict(study: Study) -> list[Block]:
    options, unit = study.exporting, study.plant.time_unit or "time unit"
    if options.form == "settings":
        return settings.verdict(study)
    if options.form not in TARGETS:
        return _sampling(study)
    if options.subject == "decoupler" and study.structure.decoupler == "none":
        return [
            Verdict("The study has no decoupler, so this is the pairing alone."),
            Link("Choose one", "/decouple"),
        ]
    found = exported(study)
    blocks: list[Block] = [Verdict(warning, "warn") for warning in found.warnings]
    measured = [part for part in (found.accuracy, found.setpoint_accuracy) if part]
    if not measured:
        rounding = ", but for the rounding of its numbers" * (options.form == "latex")
        return [Verdict(f"This form holds the {options.subject} exactly{rounding}.", "good"), *blocks]
    low, high = max(part.trusted[0] for part in measured), min(part.trusted[1] for part in measured)
    worst, span = max(part.worst for part in measured), f"{format_number(low)} to {format_number(high)}"
    sentence = f"Approximate: the error is at most {percent(worst)} from {span} rad/{unit}."
    if worst > ROUGH:
        return [Verdict(f"{sentence} Raise the order, or change the band.", "warn"), *blocks]
    return [Verdict(sentence, "good"), *blocks]


@plot(
    "approximation-error",
    "Error of the approximation",
    reads=READS,
    explanation=Explanation(
        r"Oustaloup's filter follows $s^\gamma$ between $\omega_l$ and $\omega_h$ with $M = 2N + 1$ "
        "alternating zeros and poles. One whole power of $s$ is kept out of it, so that steady-state gains "
        "and integrators stay exact. The error swells towards the edges of the band, so the verdict is for "
        "the "
        "shaded range: a decade inside them and, with Padé's approximation, below where that fails.\n\n"
        "The error is that of the complex response, so it counts gain and phase together: 1 % is 0.09 dB or "
        "0.6°. Where an element all but vanishes the relative error has no bound, and the shaded range ends.",
        r"s^\gamma \approx \omega_h^\gamma \prod_{k=0}^{M-1} \frac{s + z_k}{s + p_k}, \qquad "
        r"z_k,\, p_k = \omega_l \left(\frac{\omega_h}{\omega_l}\right)^{(k + (1 \mp \gamma)/2)/M}",
        r"\text{error} = \frac{|\hat g(j\omega) - g(j\omega)|}{|g(j\omega)|}",
    ),
)
def error(study: Study) -> Figure | None:
    found = exported(study).accuracy if study.exporting.form in TARGETS else None
    if found is None:
        return None
    figure = Figure(x=study.plant.frequency_label, y="Error (%)", log_x=True, log_y=True, height=340)
    names, (_, rows, columns) = labels(study, study.exporting.subject), found.error.shape
    drawn = found.floored if study.exporting.floored_error else found.error
    for i, j in itertools.product(range(rows), range(columns)):
        if drawn[:, i, j].max() > 1e-10:
            values = np.clip(100 * drawn[:, i, j], 1e-4, 1e3)
            name = names.of((rows, columns), i, j)
            figure.line(found.omega, values, name, color=colors.series(i), dash=DASHES[j % len(DASHES)])
    figure.band(*found.trusted)
    return figure


@plot(
    "sampled-loop",
    "The sampled loop against the exact one",
    reads=READS,
    explanation=Explanation(
        "For code, this is the study's scenario with its limits, with anti-windup and without noise. For "
        "sections, each column is a unit step in one set-point, with no limits. The controller runs sample "
        "by sample, and drives the exact plant through a zero-order hold. Holding delays the input by half "
        "a sample, which is most of the difference at a short sample time.\n\n"
        "Instability is found by counting the sampled loop's poles, those of inner loops included, and not "
        "from the curve. A Smith predictor is built in its equivalent internal-model form: a filter, and "
        "one loop round the dead time.",
        r"s = \frac{2}{T}\,\frac{1 - z^{-1}}{1 + z^{-1}}, \qquad "
        r"H(z) = z^{-d} \prod_k "
        r"\frac{b_{0k} + b_{1k} z^{-1} + b_{2k} z^{-2}}{1 + a_{1k} z^{-1} + a_{2k} z^{-2}}",
    ),
)
def sampled_loop(study: Study) -> Figure | None:
    if study.exporting.form in LANGUAGES:
        result = sampled(study)
        if result.run is None:
            raise InputError(result.problem)
        return overlay(study, result.run, result.run.exact, ("The code", "Exact loop"), held=True)
    if not _is_discrete(study):
        return None
    plant, run = study.plant, sampled(study).check
    titles = [[f"Step in {signal.name}" for signal in plant.outputs]]
    figure = Figure(2, len(plant.outputs), plant.time_label, ["Outputs", "Inputs"], titles)
    rows = (
        (plant.outputs, run.y, run.exact_y, colors.output),
        (plant.inputs, run.u, run.exact_u, colors.input),
    )
    for row, (signals, values, exact, color) in enumerate(rows):
        for (k, signal), column in itertools.product(enumerate(signals), range(len(plant.outputs))):
            curve, at = values[:, k, column], (row, column)
            figure.line(run.t, until_runaway(curve, exact), signal.label, at, color=color(k), steps=True)
            figure.line(run.exact_t, exact[:, k, column], "Exact loop", at, dash="dot", width=1.2)
    return figure


@panel("export-filters", "Filters", reads=READS)
def filters(study: Study) -> list[Block]:
    if not _is_discrete(study):
        return []
    rows = [(f.source, f.target, f.delay, len(f.sections)) for f in sampled(study).discrete.filters]
    caption = (
        "Each signal is the sum of the filters into it: e are the errors, r the set-points, v the loops' "
        "controller outputs, w lie inside a loop round a dead time, and u are the plant inputs."
    )
    return [Table(["From", "To", "Delay (samples)", "Sections"], rows, caption)]


@panel("export-text", "The text", reads=READS)
def text(study: Study) -> list[Block]:
    if study.exporting.form == "settings":
        return []
    cost: list[Block] = []
    if _is_discrete(study):
        written = script(sampled(study).discrete, labels(study, "controller"))
    else:
        found = exported(study)
        written, cost = found.text, [Text(note) for note in found.notes if study.exporting.form in LANGUAGES]
    if len(written) > LONGEST_SHOWN:
        return [
            *cost,
            Text(f"The text has {len(written):,} characters, too many to show here. Use Download."),
        ]
    return [*cost, Code(written)]
