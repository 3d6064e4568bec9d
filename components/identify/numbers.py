"""Tables of fitted parameters. A value that the record does not support is never shown as a number."""

from collections.abc import Mapping

from core.identification import Fit, FittedElement, FittedNumber
from core.models import FORMS, PARAMETERS
from core.study import with_unit

from ..blocks import Table, format_number
from .sourcing import SourcedTest

_BRACKETS = "In brackets: 95 % intervals"
_UNDETERMINED = "not determined"
_TIMES = ("dead_time", "time_constant3", "zero_time")


def parameter_names(fits: list[Fit]) -> list[str]:
    forms = {element.form for fit in fits for row in fit.elements for element in row if element.gain}
    used = {name for form in forms for name in FORMS[form].parameters}
    return [name for name in PARAMETERS if name in used or name == "gain"]


def value_of(element: FittedElement, name: str) -> float | str | None:
    if name != "gain" and not (element.gain and name in FORMS[element.form].parameters):
        return None
    return _UNDETERMINED if name in element.undetermined else float(getattr(element, name))


def element_table(fit: Fit, source: SourcedTest) -> Table:
    names, test, unit = parameter_names([fit]), source.test, source.time_unit
    header = ["Element", *(with_unit(PARAMETERS[name].symbol, unit * (name in _TIMES)) for name in names)]
    header += [with_unit("T^(1/α)", unit)] * ("order" in names)
    rows = []
    for y, elements in zip(test.outputs, fit.elements, strict=True):
        for u, element in zip(test.inputs, elements, strict=True):
            label = f"{y} from {u}" + f": {FORMS[element.form].title.lower()}" * bool(
                fit.choices and element.gain
            )
            known = isinstance(value_of(element, "time_constant"), float) and value_of(element, "order")
            scale = [element.time_scale if known else None] * ("order" in names)
            rows.append([label, *(_cell(element, name) for name in names), *scale])
    return Table(header, rows, _BRACKETS * any(element.intervals for row in fit.elements for element in row))


def number_table(numbers: Mapping[str, FittedNumber]) -> Table:
    rows = [
        [name, _with_interval(number.value, number.interval) if number.determined else _UNDETERMINED]
        for name, number in numbers.items()
    ]
    return Table(["Number", "Value"], rows, _BRACKETS)


def _cell(element: FittedElement, name: str) -> str | None:
    value = value_of(element, name)
    if not isinstance(value, float):
        return value
    if not element.intervals or (name == "lags" and name not in element.intervals):
        return format_number(value)
    return _with_interval(value, element.intervals.get(name))


def _with_interval(value: float, interval: tuple[float, float] | None) -> str:
    if interval is None:
        return f"{format_number(value)} (fixed)"
    low, high = interval
    if low > 0 and high - low > 1e3 * value:
        return _UNDETERMINED
    digits = 3 if high - low > 0.02 * abs(value) else 4
    return f"{format_number(value)} ({format_number(low, digits)} to {format_number(high, digits)})"
