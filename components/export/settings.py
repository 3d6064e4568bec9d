"""The settings to type into a PID controller: the design's own, or those of the nearest plain PID."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal

from pydantic import Field

from core import InputError
from core.export.listing import SECONDS
from core.input_bounds import MAX_SIZE
from core.interaction.pairing import pairs
from core.study import Study
from core.study.plant import with_unit
from core.tuning.pid import Pid
from core.tuning.pid_forms import filter_time, ideal_form, is_plain, is_reverse_acting, series_form

from .. import widgets
from ..blocks import Block, Explanation, Folded, Heading, Table, Text, Verdict, format_number
from ..figures import Figure
from ..simulate.designs import current
from ..views import action, panel, plot
from .overlay import overlay
from .results import DESIGN, decoupler_kind, plain_pids, task

Side = Literal["input", "output"]
READS = (*DESIGN, "exporting.form")
SMALL_LOSS = 0.1  # of the IAE
NO_ERROR = 1e-6  # of the largest IAE: an output that is never disturbed has no ratio


def span(study: Study, side: Side, index: int) -> float | None:
    """As given; else, for an input, the room between its limits; else 100 for a signal in per cent."""
    if given := _given(study, side)[index]:
        return given
    if side == "input":
        actuator = study.scenario.actuators[index]
        if actuator.low is not None and actuator.high is not None and actuator.low < actuator.high:
            return actuator.high - actuator.low
    return 100.0 if study.at(f"plant.{side}s.{index}.unit") == "%" else None


def _given(study: Study, side: Side) -> list[float | None]:
    return [*study.at(f"exporting.{side}_spans"), *[None] * MAX_SIZE][:MAX_SIZE]


@action
def set_span(
    study: Study, value: float | None, side: Side, index: Annotated[int, Field(ge=0, lt=MAX_SIZE)]
) -> Study:
    if value is not None and value <= 0:
        raise InputError("A span is the top of the instrument's range less its bottom, so it is above 0.")
    spans = _given(study, side)
    spans[index] = value
    return study.changed({f"exporting.{side}_spans": spans})


def span_controls(study: Study) -> Any:
    sides: tuple[Side, ...] = ("output", "input")
    fields = [
        widgets.number(
            set_span.bind(_given(study, side)[k], side=side, index=k),
            f"Span of {signal.label}",
            optional=True,
            placeholder=f"{found:g}" if (found := span(study, side, k)) else "not given",
        )
        for side in sides
        for k, signal in enumerate(study.at(f"plant.{side}s"))
    ]
    about = widgets.hint("The width of each instrument's range, for the proportional band.")
    return widgets.folded("Spans", [about, *fields], open=True)


def _own(study: Study) -> tuple[Pid, ...]:
    pids = current(study).design.pids
    return pids if all(map(is_plain, pids)) else ()


def _is_typable(study: Study) -> bool:
    return bool(_own(study)) and decoupler_kind(study) == "none"


def verdict(study: Study) -> list[Block]:
    if current(study).loop.stability.stable is False:
        return [Verdict("The loop is unstable with this design. Tune it before you type it in.", "bad")]
    if _is_typable(study):
        level = current(study).assessment.level
        if level != "good":
            return [
                Verdict(
                    f"These are the design's own settings. {current(study).assessment.findings[0]}", "warn"
                )
            ]
        return [
            Verdict(
                "These are the design's own settings: type in the form that your controller uses.", "good"
            )
        ]
    own, plain = current(study).metrics, plain_pids(study)
    if plain.assessment.level == "unstable":
        return [Verdict("The nearest plain PID is unstable on the true plant. Do not use it.", "bad")]
    changes = [
        (new / old - 1, y.name)
        for old, new, y in zip(own.iae, plain.metrics.iae, study.plant.outputs, strict=True)
        if old > NO_ERROR * own.iae.max()
    ]
    worst, name = max(changes, default=(0.0, ""))
    much = f"{100 * worst:.0f} % more" if worst < 1 else f"{format_number(1 + worst, 2)} times the"
    loses = f"has {much} IAE in {name}" if worst >= 0.005 else "has no more IAE"
    opening = (
        "Without the decoupler, the" if decoupler_kind(study) != "none" else "The design is no plain PID. The"
    )
    sentence = f"{opening} nearest plain PID {loses} in the study's scenario."
    if plain.assessment.level != "good":
        return [Verdict(f"{sentence} {plain.assessment.findings[0]}", "warn")]
    return [Verdict(sentence, "good" if worst < SMALL_LOSS else "warn")]


def _forms(study: Study, pid: Pid, output: int, driven: int) -> list[Block]:
    plant, unit = study.plant, study.plant.time_unit
    y, u = plant.outputs[output], plant.inputs[driven]
    forms = [form for form in (ideal_form(pid), series_form(pid)) if form]
    minutes = SECONDS[unit] / 60 if unit in SECONDS else None
    plates = [
        f.faceplate(span(study, "input", driven), span(study, "output", output), minutes) for f in forms
    ]
    integrates, derives, weighted = pid.ti < math.inf, bool(pid.td), pid.reference != pid.expr
    rows: list[list[Any]] = []

    def add(shown: object, label: str, source: Sequence[Any], name: str, parallel: float | str = "") -> None:
        values = [getattr(one, name) for one in source]
        if shown and values[0] is not None:
            rows.append([label, values[0], parallel, values[1] if values[1:] else None])

    def parallel(shown: bool, label: str, value: float) -> None:
        rows.extend([[label, "", abs(value), ""]] * shown)

    gain = f"{u.unit} per {y.unit}" if u.unit and y.unit else ""
    add(True, with_unit("Gain K", gain), forms, "gain", abs(pid.kp))
    add(integrates, with_unit("Integral time Ti", unit), forms, "ti")
    add(derives, with_unit("Derivative time Td", unit), forms, "td")
    parallel(integrates, f"Integral gain Ki = K/Ti{f', per {unit}' * bool(unit)}", pid.ki)
    parallel(derives, f"Derivative gain Kd = K Td{f', times {unit}' * bool(unit)}", pid.kd)
    where = "all three terms" if pid.filters_all else "the derivative"
    rows += [
        [with_unit(f"Filter time on {where}", unit), *[filter_time(pid)] * (len(forms) + 1), None][:4]
    ] * derives
    add(weighted, "Set-point weight b, in the proportional term", forms, "b", pid.b)
    add(weighted and derives, "Set-point weight c, in the derivative", forms, "c", pid.c)
    add(True, "Gain, in % of span per % of span", plates, "gain")
    add(True, "Proportional band (% of span)", plates, "band")
    add(y.unit != "%", f"Proportional band ({y.unit or 'units of the measurement'})", plates, "band_width")
    add(integrates and unit != "min", "Reset (minutes per repeat)", plates, "reset")
    add(integrates, "Reset (repeats per minute)", plates, "repeats")
    add(derives and unit != "min", "Rate (minutes)", plates, "rate")
    acting, moves = ("Reverse", "falls") if is_reverse_acting(pid) else ("Direct", "rises")
    blocks: list[Block] = [
        Heading(f"{y.name} by {u.name}"),
        Text(f"{acting} acting: the controller's output {moves} when {y.name} rises."),
        Table(["Setting", "Ideal", "Parallel", "Series"], rows),
    ]
    if len(forms) == 1:
        blocks.append(Text("There is no series form for these gains: the controller's zeros are complex."))
    elif forms[1].b is None:
        blocks.append(
            Text("The series form has the same feedback, but cannot weight the set-point in this way.")
        )
    return blocks


def _all_forms(study: Study, pids: Sequence[Pid]) -> list[Block]:
    loops = zip(pids, *pairs(task(study).pairing), strict=True)
    return [block for pid, output, driven in loops for block in _forms(study, pid, output, driven)]


@panel(
    "pid-settings",
    "Settings to type in",
    reads=(*READS, "exporting.input_spans", "exporting.output_spans"),
    explanation=Explanation(
        "The three forms are one controller. Makers also call the ideal form standard, ISA or "
        "non-interacting, the parallel form independent, and the series form classical or interacting. The "
        "gains are given without their sign, which the action sets. The proportional band is the error that "
        "moves the controller's output over its whole span.\n\n"
        "Where the filter $F$ is on all three terms, it multiplies the whole of the ideal or parallel form; "
        "on most controllers that is the filter of the measurement. A controller with no set-point weights "
        "has the same stability and the same response to loads, but overshoots more.",
        r"\text{ideal: } K \left(1 + \frac{1}{T_i s} + T_d s F\right), \qquad "
        r"\text{parallel: } K + \frac{K_i}{s} + K_d s F",
        r"\text{series: } K \left(1 + \frac{1}{T_i s}\right) (1 + T_d s) F, \qquad F = \frac{1}{T_f s + 1}",
    ),
)
def settings(study: Study) -> list[Block]:
    if study.exporting.form != "settings":
        return []
    if _is_typable(study):
        return _all_forms(study, _own(study))
    behind = "The design's own PIDs, which hold only in front of its decoupler"
    own = [Folded(behind, _all_forms(study, _own(study)))] if _own(study) else []
    try:
        return [*_all_forms(study, plain_pids(study).design.pids), *own]
    except InputError:
        if not own:
            raise
        return [*own]  # the verdict says why there is no other


@panel("plain-pid-loss", "What the plain PID loses", reads=READS)
def loss(study: Study) -> list[Block]:
    if study.exporting.form != "settings" or _is_typable(study):
        return []
    both = current(study), plain_pids(study)
    rows: list[list[Any]] = [
        [f"IAE of {y.name}", *(one.metrics.iae[k] for one in both)] for k, y in enumerate(study.plant.outputs)
    ]
    rows += [
        [f"Travel of {u.name}", *(one.metrics.variation[k] for one in both)]
        for k, u in enumerate(study.plant.inputs)
    ]
    rows.append(["Peak of S", *(one.assessment.peak_S for one in both)])
    rows.append(["Verdict", *(one.assessment.level for one in both)])
    return [Table(["In the study's scenario", "The design", "Plain PID"], rows)]


@plot(
    "plain-pid",
    "The nearest plain PID against the design",
    reads=READS,
    explanation=Explanation(
        "One PI or PID for each loop, with no decoupler, is fitted so that the closed loop's responses to "
        "steps in the set-points and the loads come nearest to the design's, by least squares and with "
        "little more peak in $S$. It imitates the design: the optimised PID on the Simulate page may do "
        "better."
    ),
)
def against_design(study: Study) -> Figure | None:
    if study.exporting.form != "settings" or _is_typable(study):
        return None
    run = plain_pids(study).run
    return overlay(study, run, current(study).run, ("Plain PID", "The design"), held=False)
