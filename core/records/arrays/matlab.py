"""The variables of a MATLAB .mat file (levels 4 and 5, as in MathWorks' "MAT-File Format").

SciPy's reader trusts the sizes and type codes that a file states, so a damaged upload can exhaust or crash
the process. This one reads only numbers, structures and cells, and never more than the bytes hold.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ...errors import InputError
from ...input_bounds import MAX_RECORD_BYTES
from ..cells import MAX_DEPTH, MAX_VARIABLES, check_bytes
from .variables import Workspace

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_LEVEL4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _OBJECT, _NUMERIC, _OPAQUE, _COMPLEX = 1, 2, 3, range(6, 16), 17, 0x800

Variable = tuple[str, np.ndarray]


def is_mat(data: bytes) -> bool:
    return (data[126:128] in (b"IM", b"MI") and data.startswith(b"MATLAB")) or _is_level4(data)


def read_mat(data: bytes) -> Workspace:
    if _is_level4(data):
        return Workspace(list(_level4(data)))
    file = _Level5(data)
    return Workspace(list(islice(file.variables(), MAX_VARIABLES)), file.objects)


def _is_level4(data: bytes) -> bool:
    if len(data) < 22:
        return False
    code, _, _, imaginary, length = struct.unpack_from("<5I", data)
    return code < 53 and code % 10 < 3 and imaginary < 2 and 0 < length < 65


def _level4(data: bytes) -> Iterator[Variable]:
    at = 0
    for _ in range(MAX_VARIABLES):
        if at >= len(data):
            return
        code, rows, columns, imaginary, length = struct.unpack_from("<5I", data, at)
        kind = np.dtype("<" + _LEVEL4_TYPES[code // 10])
        name, at = data[at + 20 : at + 19 + length].decode("latin-1"), at + 20 + length
        size = rows * columns * kind.itemsize
        if code % 10 == 0 and not imaginary:
            yield name, np.frombuffer(data[at : at + size], kind).reshape((rows, columns), order="F")
        at += size * (2 if imaginary else 1)


class _Level5:
    def __init__(self, data: bytes) -> None:
        self.data = memoryview(data)[128:]
        self.order = "<" if data[126:128] == b"IM" else ">"
        self.unpacked = self.items = 0
        self.objects: list[tuple[str, str]] = []

    def variables(self) -> Iterator[Variable]:
        for kind, body in self._elements(self.data):
            if kind == _COMPRESSED:
                plain = zlib.decompressobj().decompress(body, MAX_RECORD_BYTES - self.unpacked + 1)
                self.unpacked += len(plain)
                check_bytes(self.unpacked)
                kind, body = next(self._elements(memoryview(plain)), (0, body))
            if kind == _MATRIX:
                yield from self._matrix(body, "", 0)

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at + 8 <= len(data):
            self.items += 1
            if self.items > 10 * MAX_VARIABLES:
                raise InputError("The .mat file has too many variables. Save only the signals of the test.")
            kind, size = struct.unpack_from(self.order + "II", data, at)
            if kind >> 16:  # up to four bytes are packed into the tag
                yield kind & 0xFFFF, data[at + 4 : at + 4 + min(4, kind >> 16)]
                at += 8
                continue
            if at + 8 + size > len(data):
                raise ValueError("an element runs past the end")
            yield kind, data[at + 8 : at + 8 + size]
            at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)

    def _numbers(self, kind: int, body: memoryview) -> np.ndarray:
        return np.frombuffer(body, self.order + _TYPES[kind])

    def _matrix(self, body: memoryview, name: str, depth: int) -> Iterator[Variable]:
        parts = list(self._elements(body))
        if len(parts) < 4 or depth > MAX_DEPTH:
            return
        flags = struct.unpack_from(self.order + "I", parts[0][1])[0]
        opaque = flags & 0xFF == _OPAQUE  # it states no shape, so its name comes first
        name = name or _word(parts[1 if opaque else 2][1])
        if opaque or flags & 0xFF == _OBJECT:
            self.objects.append((name, _word(parts[3][1])))
        elif flags & 0xFF in _NUMERIC and name:  # the nameless one backs objects
            shape = [int(size) for size in np.frombuffer(parts[1][1][:128], self.order + "i4")]
            values = self._numbers(*parts[3])
            if flags & _COMPLEX:
                values = values + 1j * self._numbers(*parts[4])
            if math.prod(shape) != len(values):
                raise ValueError("a matrix is not of its stated size")
            yield name, values.reshape(shape, order="F")
        elif flags & 0xFF == _CELL:
            for index, (_, item) in enumerate(parts[3:]):
                yield from self._matrix(item, f"{name} {index + 1}", depth + 1)
        elif flags & 0xFF == _STRUCT:
            width, text = struct.unpack_from(self.order + "I", parts[3][1])[0], parts[4][1]
            for index, (_, item) in enumerate(parts[5:]):
                at = index * width % max(1, len(text))
                label = _word(text[at : at + width])
                yield from self._matrix(item, f"{name}.{label}", depth + 1)


def _word(text: memoryview) -> str:
    return bytes(text[:64]).split(b"\0")[0].decode("latin-1")
