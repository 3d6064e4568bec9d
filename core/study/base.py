"""What every part of a study has in common."""

import hashlib
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Annotated, Any, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from ..errors import InputError
from ..input_bounds import MAX_RECORD_BYTES

R = TypeVar("R")
Name = Annotated[str, Field(max_length=80)]


class Section(BaseModel):
    """An immutable, validated, JSON-serialisable part of a study.

    Links spell out every field, so a default may change without changing what an old link means. A field
    added later needs a default that keeps the old behaviour; anything else needs a new format (`codec`).
    """

    __slots__ = ("_worked_out",)  # no field, so that copies, comparisons and links leave it out
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @classmethod
    def read(cls, data: Any) -> Self:
        """Validate plain data, raising `InputError` that names the field at fault."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise as_input_error(error) from None

    def changed(self, changes: Mapping[str, Any]) -> Self:
        """A validated copy with new values at dotted paths, such as {"plant.inputs.0.name": "Reflux"}."""
        data: Any = self
        for path, value in changes.items():
            data = _with(data, path.split("."), value)
        return _hidden_like(self, self.read(data), set(changes))

    def once(self, name: Hashable, compute: Callable[[], R]) -> R:
        """A result that depends on this section alone. An edit keeps the other sections, and so theirs."""
        try:
            results = object.__getattribute__(self, "_worked_out")
        except AttributeError:
            object.__setattr__(self, "_worked_out", results := {})
        if name not in results:
            results[name] = compute()
        result: R = results[name]
        return result

    def at(self, path: str) -> Any:
        """The value at a dotted path."""
        value: Any = self
        for step in path.split("."):
            if isinstance(value, tuple | list):
                value = value[int(step)]
            else:
                value = value[step] if isinstance(value, dict) else getattr(value, step)
        return value

    def only(self, paths: Sequence[str]) -> Self:
        """A copy from which every field outside the dotted paths is hidden: reading it is an AttributeError.

        "*" stands for every field, and "-path" hides that path. A result computed from such a copy cannot
        depend on anything else, which is what makes the copy a safe cache key.
        """
        return self.once(tuple(paths), lambda: self._only(paths))

    def _only(self, paths: Sequence[str]) -> Self:
        unknown = {path.split(".")[0] for path in paths if path[0] not in "*-"} - {*type(self).model_fields}
        if unknown:
            raise AttributeError(f"{type(self).__name__} has no field {unknown.pop()!r}")
        copy = self.model_copy()
        below: dict[str, list[str]] = {}
        for path in paths:
            name, _, rest = path.lstrip("-").partition(".")
            if rest:
                below.setdefault(name, []).append(f"-{rest}" if path[0] == "-" else rest)
        for name, value in self.__dict__.items():
            whole, inner = "*" in paths or name in paths, below.get(name, [])
            if f"-{name}" in paths or not (whole or inner):
                del copy.__dict__[name]
            elif inner and isinstance(value, Section):
                copy.__dict__[name] = value.only(["*", *inner] if whole else inner)
        return copy

    def is_whole(self) -> bool:
        """Whether nothing was hidden by `only`."""
        return self.once(
            "whole",
            lambda: (
                len(self.__dict__) == len(type(self).model_fields)
                and all(part.is_whole() for part in _parts(self))
            ),
        )

    def attachments(self) -> list["Attachment"]:
        return [*self.once("attachments", lambda: [a for part in _parts(self) for a in part.attachments()])]

    def resized(self, outputs: int, inputs: int) -> Self:
        """This section without whatever does not fit a plant of that size. Every study passes through it."""
        return self

    def for_new_plant(self) -> Self:
        """What is left of this section when another plant is adopted: by default, nothing."""
        return type(self)()


class Attachment(Section):
    """Stands for a file that stays with its owner: a saved study carries its content, a link does not."""

    name: Annotated[str, Field(max_length=255)]
    size: Annotated[int, Field(ge=0, le=MAX_RECORD_BYTES)]
    digest: Annotated[str, Field(pattern="^[0-9a-f]{64}$")]

    @classmethod
    def of(cls, name: str, content: bytes) -> Self:
        if len(content) > MAX_RECORD_BYTES:
            raise InputError(
                f"The file is larger than {MAX_RECORD_BYTES // 10**6} MB. "
                "Keep only the columns and the stretch of time that you need."
            )
        return cls(name=name[-255:], size=len(content), digest=cls.digest_of(cls.proof_of(content)))

    def attachments(self) -> list["Attachment"]:
        return [self]

    @staticmethod
    def proof_of(content: bytes) -> str:
        """A hash that only a holder of the file knows: it cannot be worked out from the digest in a link."""
        return hashlib.sha256(content).hexdigest()

    @staticmethod
    def digest_of(proof: str) -> str:
        return hashlib.sha256(proof.encode()).hexdigest()


def _parts(section: Section) -> Iterator[Section]:
    """The sections right below this one, also those in its tuples."""
    pending = list(section.__dict__.values())
    for node in pending:
        if type(node) in (tuple, list):
            pending += node
        elif type(node) is dict:
            pending += node.values()
        elif Section in type(node).__mro__:  # isinstance is slow on pydantic's classes
            yield node


def _hidden_like(original: Any, copy: Any, given: set[str]) -> Any:
    """Validation fills hidden fields with their defaults, which must not pass for the user's values.

    A hidden field whose path is `given` has just been set, and shows.
    """
    if not isinstance(original, Section) or type(copy) is not type(original) or original is copy:
        return copy
    shown = {}
    for name, value in copy.__dict__.items():
        if name in original.__dict__:
            inner = {path.removeprefix(f"{name}.") for path in given if path.startswith(f"{name}.")}
            shown[name] = _hidden_like(original.__dict__[name], value, inner)
        elif name in given:
            shown[name] = value
    copy = copy.model_copy()
    copy.__dict__.clear()
    copy.__dict__.update(shown)
    return copy


def _with(node: Any, steps: list[str], value: Any) -> Any:
    """Copy the containers along a path, with `value` at its end."""
    if not steps:
        return value
    step, rest = steps[0], steps[1:]
    if isinstance(node, Section | dict):
        fields = dict(node)
        return fields | {step: _with(fields.get(step), rest, value)}
    if isinstance(node, tuple | list) and step in map(str, range(len(node))):
        items = list(node)
        items[int(step)] = _with(items[int(step)], rest, value)
        return items
    raise InputError("That setting is no longer part of the study.")


def as_input_error(error: ValidationError) -> InputError:
    first = error.errors(include_input=False, include_url=False)[0]
    cause = first.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        return cause
    if cause is not None:
        return InputError(str(cause))
    names = [step for step in first["loc"] if isinstance(step, str)]
    name = names[-1][:40].replace("_", " ") if names else "study"
    if first["type"] == "extra_forbidden":
        return InputError(f"There is no setting called “{name}”.")
    problem = first["msg"].removeprefix("Input ").removeprefix("String ").removeprefix("Tuple ")
    return InputError(f"“{name}” {problem}." if problem.startswith("should") else f"“{name}”: {problem}.")
