"""What the export page writes, and how it approximates."""

from typing import Annotated, Literal, Self

from pydantic import Field

from ..export.oustaloup import MAX_ORDER
from ..export.python_control import MAX_PADE
from ..input_bounds import MAX_SIZE
from .base import Section
from .guide import PagePath
from .structure import Time

Frequency = Annotated[float, Field(ge=1e-20, le=1e20)]
Spans = Annotated[tuple[Annotated[float, Field(ge=1e-15, le=1e15)] | None, ...], Field(max_length=MAX_SIZE)]
ModelForm = Literal["fomcon", "matlab", "python-control", "latex"]
ControllerForm = Literal["settings", "c", "arduino", "python", "structured-text", "sections"]


class Exporting(Section):
    """None leaves a choice to fracloop. The `subject` is that of a `ModelForm`.

    With `checked_sample_time` an automatic sample time is shortened until the sampled loop follows the exact
    one. With `floored_error` the error is drawn against a floor where an element's gain is small.
    """

    subject: Literal["plant", "decoupler", "controller"] = "plant"
    apart: bool = False  # an inverted decoupler's own elements; the loops' controllers without the decoupler
    form: Literal[ModelForm, ControllerForm] = "matlab"
    low: Frequency | None = None
    high: Frequency | None = None
    order: Annotated[int, Field(ge=1, le=MAX_ORDER)] = 5
    pade: Annotated[int, Field(ge=1, le=MAX_PADE)] = 6
    sample_time: Time | None = None
    pages: Annotated[tuple[PagePath, ...], Field(max_length=8)] | None = None  # of the report
    input_spans: Spans = ()  # of the instruments, as far as they are given
    output_spans: Spans = ()
    checked_sample_time: bool = True
    floored_error: bool = False

    def for_new_plant(self) -> Self:
        return self.changed(
            {"low": None, "high": None, "sample_time": None, "input_spans": (), "output_spans": ()}
        )
