"""A data-only serialiser. Unlike pickle, it can build nothing but plain values and this project's records.

The format is a length, a JSON header and raw buffers. Equal values give equal bytes, so a hash of them is a
cache key. Records (dataclasses, sections, ...) stand once in a table, so shared subexpressions stay small.
"""

import dataclasses
import enum
import hashlib
import importlib
import math
from typing import Any

import numpy as np
import orjson

from core.lazy import read_only
from core.models import TransferMatrix
from core.models.expression import Atom, _atom
from core.study import Section

_PACKAGES = ("core.", "components.")
_CONTAINERS = {"tuple": tuple, "list": list, "set": set, "frozenset": frozenset}


def dumps(value: Any) -> bytes:
    return _Writer().whole(value)


def digest(value: Any) -> str:
    """A hash that equal values share."""
    return hashlib.sha256(_Digester().whole(value)).hexdigest()


def loads(data: bytes) -> Any:
    end = 8 + int.from_bytes(data[:8], "big")
    table, root = orjson.loads(data[8:end])
    reader = _Reader(memoryview(data)[end:])
    for name, fields in table:
        reader.records.append(_build(name, {key: reader.read(node) for key, node in fields.items()}))
    return reader.read(root)


class _Writer:
    def __init__(self) -> None:
        self.records: dict[bytes, int] = {}
        self.seen: dict[int, tuple[Any, int]] = {}  # holds each object, so that its id is not reused
        self.buffers: list[bytes] = []
        self.size = 0

    def whole(self, value: Any) -> bytes:
        root = self.write(value)
        header = orjson.dumps([[orjson.Fragment(record) for record in self.records], root])
        return b"".join([len(header).to_bytes(8, "big"), header, *self.buffers])

    def write(self, value: Any) -> Any:
        kind = type(value)
        if value is None or kind in (bool, str):
            return value
        if issubclass(kind, np.generic):
            return self.write(value.item())
        if kind is int:
            return value if abs(value) < 2**63 else ["int", str(value)]
        if kind is float:
            return value if math.isfinite(value) else ["float", str(value)]
        if kind is complex:
            return ["complex", self.write(value.real), self.write(value.imag)]
        if kind in (tuple, list):
            return [kind.__name__, *map(self.write, value)]
        if kind in (set, frozenset):
            return [kind.__name__, *map(self.write, sorted(value, key=repr))]
        if kind is dict:
            return ["dict", *([self.write(key), self.write(item)] for key, item in value.items())]
        if kind is bytes:
            return ["bytes", *self.buffer(value)]
        if kind is np.ndarray and value.dtype.kind in "biufc":
            return ["array", *self.buffer(value.tobytes()), value.dtype.str, value.shape]
        return self.record(value)

    def record(self, value: Any) -> Any:
        kind = type(value)
        if id(value) not in self.seen:
            fields = {key: self.write(item) for key, item in _fields(value).items()}
            record = orjson.dumps([f"{kind.__module__}:{kind.__name__}", fields])
            self.seen[id(value)] = value, self.records.setdefault(record, len(self.records))
        return ["record", self.seen[id(value)][1]]

    def buffer(self, data: bytes) -> tuple[int, int]:
        self.buffers.append(data)
        self.size += len(data)
        return self.size - len(data), self.size


class _Digester(_Writer):
    """Writes a section as its digest, which the section remembers."""

    def record(self, value: Any) -> Any:
        kind = type(value)
        if Section not in kind.__mro__:
            return super().record(value)
        return [
            "section",
            value.once("digest", lambda: digest((kind.__module__, kind.__name__, vars(value)))),
        ]


class _Reader:
    def __init__(self, buffers: memoryview) -> None:
        self.buffers = buffers
        self.records: list[Any] = []

    def read(self, node: Any) -> Any:
        if not isinstance(node, list):
            return node
        match node:
            case ["record", index]:
                return self.records[index]
            case ["int", text]:
                return int(text)
            case ["float", text]:
                return float(text)
            case ["complex", real, imaginary]:
                return complex(self.read(real), self.read(imaginary))
            case ["dict", *pairs]:
                return {self.read(key): self.read(item) for key, item in pairs}
            case ["bytes", start, end]:
                return bytes(self.buffers[start:end])
            case ["array", start, end, dtype, shape]:
                return read_only(np.frombuffer(self.buffers[start:end], dtype).reshape(shape).copy())
        return _CONTAINERS[node[0]](map(self.read, node[1:]))


def _fields(value: Any) -> dict[str, Any]:
    if type(value).__module__.startswith(_PACKAGES):
        if isinstance(value, Section):
            return dict(value)
        if isinstance(value, TransferMatrix):
            return {"rows": value.rows}
        if isinstance(value, enum.Enum):
            return {"value": value.value}
        if dataclasses.is_dataclass(value):
            return {f.name: getattr(value, f.name) for f in dataclasses.fields(value) if f.init}
        if hasattr(value, "_asdict"):
            return dict(value._asdict())
    raise TypeError(f"A {type(value).__name__} cannot be cached: use plain values, arrays or dataclasses.")


def _build(name: str, fields: dict[str, Any]) -> Any:
    module, _, attribute = name.partition(":")
    kind: Any = getattr(importlib.import_module(module), attribute) if name.startswith(_PACKAGES) else None
    if isinstance(kind, type) and kind.__module__ == module:
        if issubclass(kind, Section):
            return kind.model_construct(**fields).only(list(fields))
        if issubclass(kind, Atom):  # equal atoms must be one object, or they would not cancel
            return _atom(kind, *fields.values())  # type: ignore[type-var]
        if issubclass(kind, enum.Enum | tuple | TransferMatrix) or dataclasses.is_dataclass(kind):
            return kind(**fields)
    raise ValueError(f"{name} is not a record of this project.")
