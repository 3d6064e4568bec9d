"""Adopting an identified model, with the operating point of its test."""

from ..identification.result import OperatingPoint
from ..tuning.result import rounded
from .plant import Plant
from .study import Study, adopt

DIGITS = 4  # more than a sensor resolves, and few enough to read


def adopt_fit(study: Study, plant: Plant, point: OperatingPoint) -> Study:
    """`adopt`, with each signal starting where it did in the test."""
    outputs = [
        output.changed({"start": rounded(start, DIGITS), "measured": [rounded(end, DIGITS) for end in ends]})
        for output, start, ends in zip(plant.outputs, point.outputs, point.output_ranges, strict=True)
    ]
    actuators = [{"start": rounded(start, DIGITS)} for start in point.inputs]
    return adopt(study, plant.changed({"outputs": outputs})).changed({"scenario.actuators": actuators})
