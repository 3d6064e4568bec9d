"""The controls that correct how a frequency response is read."""

from typing import Any

from core.records import RADIANS_PER_SECOND
from core.study import Study

from .. import widgets
from . import actions, sourcing, spectrum

_COORDINATES = {key: f"{first} and {second.lower()}" for key, (first, second) in spectrum.PARTS.items()}


def columns(study: Study) -> list[Any]:
    read, names = spectrum.reading(study), dict(enumerate(sourcing.sheet(study).record.names))
    first, second = spectrum.PARTS[read.coordinates]

    def select(name: str, label: str, options: dict[Any, str]) -> Any:
        return widgets.select(actions.read_spectrum_as.bind(read.at(name), name=name), label, options)

    shown = [
        widgets.row(
            select("frequency", "Frequency", names),
            select("frequency_unit", "Unit", {unit: unit for unit in RADIANS_PER_SECOND}),
        ),
        select("coordinates", "The columns hold", _COORDINATES),
        widgets.row(select("first", first, names), select("second", second, names)),
    ]
    if read.coordinates != "real-imaginary":
        units = select("phase_unit", "Unit of phase", {"deg": "Degrees", "rad": "Radians"})
        shown.append(widgets.row(units, select("drive", "Divide by", {None: "Nothing", **names})))
    negated = actions.read_spectrum_as.bind(read.negated, name="negated")
    return [*shown, widgets.switch(negated, f"The file has minus the {second.lower()}")]
