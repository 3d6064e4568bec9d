"""What the browser sends (assets/js/session.js), bounded whatever it is."""

from typing import Annotated, Any, Literal

import orjson
from pydantic import Field

from core import InputError
from core.models import parse_number
from core.study import Section

MAX_MESSAGE_BYTES = 1_000_000

Hash = Annotated[str, Field(max_length=64)]
Kind = Literal["value", "text", "number", "optional", "log", "-log", "json", "list", "file", "study"]


class Edit(Section):
    target: str  # `Binding.target`
    kind: Kind = "value"
    value: Any = None  # for a file, its name; its content is the request's part called "upload"

    def decoded(self) -> Any:
        """The value in the study's terms, from what the widget of this kind reports."""
        match self.kind, self.value:
            case ("value" | "text", value):
                return value
            case "optional", str(text) if not text.strip():
                return None
            case ("number" | "optional", str(text)):
                return parse_number(text)
            case ("log" | "-log", int(power) | float(power)) if abs(power) < 300:
                return float(f"{10.0**power:.3g}") * (1 if self.kind == "log" else -1)
            case "json", str(text):
                return read_json(text)
            case "list", list(items):
                return [read_json(text) for text in items]
        raise InputError("This control sent a value that cannot be read. Reload the page.")


class Message(Section):
    link: str = ""
    edits: Annotated[tuple[Edit, ...], Field(max_length=32)] = ()
    views: Annotated[dict[str, Hash], Field(max_length=64)] = Field(default_factory=dict)  # name: key shown
    proofs: Annotated[tuple[Hash, ...], Field(max_length=64)] = ()  # of the files that the browser holds
    release: Annotated[tuple[Hash, ...], Field(max_length=64)] = ()  # jobs that it no longer waits for
    start: bool = True  # whether jobs may start; not while a control is moving
    unseen: bool = False  # whether the views are all off the screen, and so can wait for others' work


def read_json(text: Any) -> Any:
    try:
        return orjson.loads(text)
    except orjson.JSONDecodeError:
        raise InputError("The request is not valid JSON.") from None
