"""From a record to a test, and from separate tests to one plant."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..input_bounds import MAX_SIZE
from ..models import TransferMatrix, parse
from ..records import SECONDS, Record, Roles
from .experiment import Experiment


def measured_test(
    record: Record,
    roles: Roles,
    clock_unit: str = "s",
    sample_time: float = 1.0,
    step_size: float = 1.0,
    before: Mapping[str, float] | None = None,
) -> tuple[Experiment, str]:
    """The test in a record, with its time counted from 0, and the unit of that time.

    `sample_time` stands in for a missing time column and `step_size` for a missing input. `before` gives
    inputs' levels before the record, by name. Stamps finer than a second, and day counts, become seconds.
    """
    used = [*([] if roles.time is None else [roles.time]), *roles.inputs, *roles.outputs]
    if not roles.outputs:
        raise InputError("Choose at least one column as an output.")
    if max(used) >= len(record.names) or len(set(used)) < len(used):
        raise InputError("Give each column of the record one role at most.")
    values, notes = record.values, []
    if roles.time is None:
        t = sample_time * np.arange(len(values))
        notes.append(f"There is no time column, so rows are taken to be {sample_time:g} {clock_unit} apart.")
    else:
        t = values[:, roles.time] - np.nanmin(values[:, roles.time])
    unit = clock_unit if clock_unit in ("min", "h") or (clock_unit == "d" and np.nanmax(t) > 2) else "s"
    inputs = [record.names[column] for column in roles.inputs]
    u, levels = values[:, list(roles.inputs)], [(before or {}).get(name) for name in inputs]
    if not inputs:
        u, levels = np.full((len(t), 1), step_size), [0.0]
        notes.append(f"There is no input column, so a step of {step_size:g} at the first row is assumed.")
    outputs = [record.names[column] for column in roles.outputs]
    t = t * (SECONDS[clock_unit] / SECONDS[unit])
    test = Experiment.of(t, u, values[:, list(roles.outputs)], levels, inputs, outputs)
    return replace(test, notes=(*notes, *test.notes)), unit


def in_time_unit(plant: TransferMatrix, unit: str, wanted: str) -> TransferMatrix:
    """The plant for another unit of time: T scales as time^α."""
    if unit != wanted and not {unit, wanted} <= SECONDS.keys():
        raise InputError(
            f"The model's time is in “{wanted}” and this test's in “{unit}”. Make them the same."
        )
    if unit == wanted:
        return plant
    return parse(re.sub(r"\bs\b", f"({SECONDS[unit] / SECONDS[wanted]!r}*s)", plant.text()))


def with_column(plant: TransferMatrix, column: TransferMatrix, index: int) -> TransferMatrix:
    """`plant` with the response to input `index` replaced by `column`, or added after the last."""
    outputs, inputs = plant.shape
    if column.shape != (outputs, 1):
        raise InputError(f"A column of this model needs a test with one input and {outputs} outputs.")
    if not 0 <= index <= min(inputs, MAX_SIZE - 1):
        raise InputError(f"The model has no place for an input number {index + 1}.")
    return TransferMatrix(
        [[*row[:index], column[i, 0], *row[index + 1 :]] for i, row in enumerate(plant.rows)]
    )
