"""The choices behind a study's results, which a report has no controls to show."""

from core.methods import METHODS
from core.study import Study

from ..blocks import Block, Table, format_number
from ..decouple.words import NAMES


def summary(study: Study) -> list[Block]:
    plant, scenario, method = study.plant, study.scenario, METHODS[study.control.method]
    own = NAMES[study.structure.decoupler] if method.decoupler == "chosen" else "The method's own"
    errors = [f"{name.replace('_', ' ')} {value:+g} %" for name, value in scenario.error if value]
    limits = [
        f"{signal.name} from {_end(actuator.low)} to {_end(actuator.high)}, starting at {actuator.start:g}"
        for signal, actuator in zip(plant.inputs, scenario.actuators, strict=True)
        if (actuator.low, actuator.high) != (None, None)
    ]
    noise = [
        f"{signal.name} {size:g}" for signal, size in zip(plant.outputs, scenario.noise, strict=True) if size
    ]
    rows = {
        "Inputs": ", ".join(signal.label for signal in plant.inputs),
        "Outputs": ", ".join(signal.label for signal in plant.outputs),
        "Method": method.title,
        "Decoupler": own if plant.shape != (1, 1) else "",
        "True plant": scenario.true_plant.strip(),
        "Model error": ", ".join(errors) + ", opposed in the cross terms" * bool(errors and scenario.opposed),
        "Limits": "; ".join(limits) + "; with anti-windup" * bool(limits and scenario.anti_windup),
        "Noise (standard deviation)": ", ".join(noise),
    }
    return [Table(["Setting", "Value"], [row for row in rows.items() if row[1]])]


def _end(limit: float | None) -> str:
    return "no limit" if limit is None else format_number(limit)
