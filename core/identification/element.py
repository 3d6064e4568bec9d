"""One element of an identified model."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from ..errors import InputError
from ..models import FORMS, PARAMETERS, ProcessModel
from .dynamics import Dynamics


@dataclass(frozen=True)
class FittedElement(ProcessModel):
    """A model in one of `FORMS`.

    `intervals` holds 95 % intervals by parameter name. `undetermined` names the parameters that the record
    does not support: their values make the curve, but are no finding.
    """

    form: str = "fractional"
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    undetermined: tuple[str, ...] = ()

    @property
    def dynamics(self) -> Dynamics:
        pairs = (self.time_constant, self.order), (self.time_constant2, self.order2)
        terms = [(coefficient ** (1 / order), order) for coefficient, order in pairs if coefficient]
        rest = self.time_constant3, self.zero_time, self.lags, self.integrators
        return Dynamics(terms, FORMS[self.form].is_fractional, *rest)


def check_fixed(fixed: Mapping[str, float]) -> None:
    for name, value in fixed.items():
        if name not in PARAMETERS:
            raise InputError(f"There is no parameter called “{name}”. Choose from {', '.join(PARAMETERS)}.")
        symbol, (low, high) = PARAMETERS[name].symbol, PARAMETERS[name].limits
        if not low <= value <= high:
            raise InputError(f"{symbol} cannot be fixed at {value:g}: it must be from {low:g} to {high:g}.")
