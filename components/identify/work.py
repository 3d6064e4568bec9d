"""From the study to the fits of its test. Nothing here imports Dash, so that jobs start quickly."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core import InputError
from core.identification import (
    AUTO,
    FROM_CURVE,
    FROM_TAIL,
    METHODS,
    TYPED,
    Experiment,
    Fit,
    Settings,
    Tail,
    estimate,
    title_of,
)
from core.models import named_numbers
from core.study import Study
from core.study.identification import Identification, TypedForm

from ..server.jobs import Progress, job
from .sourcing import sourced_test

RECORD = ("identification.record", "identification.reading", "identification.domain")
TEST = (*RECORD, "identification.stretch", "identification.test", "plant")
FIT = (
    *TEST,
    "identification.method",
    "identification.fitting",
    "identification.construction",
    "identification.typed",
)
FITS = (*FIT, "identification.compare")

_QUICK_SECONDS = 0.7
_EFFORT = {"least-squares": 1, "first-order": 1, "least-absolute": 3, AUTO: 10, TYPED: 20}


def settings(section: Identification, method: str) -> Settings:
    """Only what `method` uses, so that other changes do not recompute it."""
    everywhere: dict[str, float] = {}
    each: dict[tuple[int, int], dict[str, float]] = {}
    for held in section.fitting.fixed:
        (everywhere if held.element is None else each.setdefault(held.element, {}))[held.parameter] = (
            held.value
        )
    fitting = section.fitting
    common = Settings(everywhere, each, fitting.validation / 100)
    if method == TYPED:
        common = replace(typed_settings(section.typed), validation=common.validation)
    if method not in FROM_CURVE:
        common = replace(common, initial_state=fitting.initial_state)
        return replace(common, srivc_form=fitting.srivc_form) if method == "srivc" else common
    if method not in (*FROM_TAIL, "three-point"):
        return common
    points = section.construction
    return replace(
        common, levels=(points.low / 100, points.middle / 100, points.high / 100), tail=points.tail
    )


def typed_settings(typed: TypedForm) -> Settings:
    """Limits on a name that the text no longer has are kept, in case it comes back, but not used."""
    numbers = named_numbers(typed.text)
    limits = [entry for entry in typed.limits if entry.name in numbers]
    fixed = {entry.name: numbers[entry.name] for entry in limits if entry.fixed}
    bounds = {
        entry.name: (entry.low, entry.high) for entry in limits if (entry.low, entry.high) != (None, None)
    }
    return Settings(fixed, text=typed.text, bounds=bounds)


@job("Fitting")
def _fit(test: Experiment, orders: list[tuple[str, Settings]], progress: Progress) -> list[Fit | str]:
    """Each method's fit, or the reason why it has none."""
    results: list[Fit | str] = []
    for method, chosen in orders:

        def report(fraction: float, output: str, title: str = title_of(method, chosen)) -> None:
            progress((len(results) + fraction) / len(orders), f"{title}: {output}".rstrip(": "))

        try:
            results.append(estimate(test, method, chosen, report))
        except InputError as error:
            results.append(str(error))
    return results


def _run(study: Study, methods: Sequence[str]) -> list[Fit | str]:
    test = sourced_test(study).test
    orders = [(method, settings(study.identification, method)) for method in methods]
    if sum(_seconds(test, *order) for order in orders) > _QUICK_SECONDS:
        return _fit(test, orders)
    return [_fit.inline(test, [order])[0] for order in orders]


def _seconds(test: Experiment, method: str, chosen: Settings) -> float:
    """A rough guess at the work, to tell what may run within the request."""
    rows, inputs = test.u.shape
    many_steps = np.count_nonzero(np.diff(test.u, axis=0)) > 24
    effort = 1 if method in FROM_CURVE else _EFFORT.get(method, 4) * (2 if chosen.initial_state else 1)
    return len(test.outputs) * inputs**2 * effort * (3 if many_steps else 1) * (0.075 + rows / 200_000)


def fit(study: Study) -> Fit:
    """The fit by the chosen method."""
    result = _run(study, [study.identification.method])[0]
    if isinstance(result, str):
        raise InputError(result)
    return result


def fits(study: Study) -> dict[str, Fit | str]:
    """The chosen method and then those that it is compared with: a fit each, or the reason for none."""
    section = study.identification
    others = [method for method in METHODS if method in section.compare and method != section.method]
    results = _run(study, [section.method]) + (_run(study, others) if others else [])
    return dict(zip([section.method, *others], results, strict=True))


def tails(study: Study) -> dict[int, Tail]:
    """The tails that were read for α, by output, if such a method is chosen or compared."""
    section = study.identification
    found = next((fits(study)[key] for key in (section.method, *section.compare) if key in FROM_TAIL), "")
    constructions = found.constructions if isinstance(found, Fit) else ()
    return {i: made.tail for i, made in enumerate(constructions) if made and made.tail}
