"""Signals from a MATLAB .mat file (levels 4 and 5, as in MathWorks' "MAT-File Format").

SciPy's reader trusts the sizes and type codes that a file states, so a damaged upload can exhaust or crash
the process. This one reads only numbers, structures and cells, and never more than the bytes hold.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from itertools import islice

import numpy as np

from ..errors import InputError
from ..input_bounds import MAX_RECORD_BYTES
from .cells import check_bytes, check_shape, distinct
from .record import Record

_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_LEVEL4_TYPES = ("f8", "f4", "i4", "i2", "u2", "u1")
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _NUMERIC, _COMPLEX = 1, 2, range(6, 16), 0x800
_MAX_ITEMS, _MAX_DEPTH = 5_000, 6

Variable = tuple[str, np.ndarray]


def is_mat(data: bytes) -> bool:
    return (data[126:128] in (b"IM", b"MI") and data.startswith(b"MATLAB")) or _is_level4(data)


def read_mat(data: bytes) -> Record:
    """The longest signals of the file: the columns of a matrix, or one variable each."""
    if data.startswith(b"MATLAB 7.3"):
        raise InputError(
            "This .mat file is in the 7.3 format. In MATLAB, save it again with the '-v7' option."
        )
    try:
        found = list(islice(_level4(data) if _is_level4(data) else _Level5(data).variables(), _MAX_ITEMS))
    except InputError:
        raise
    except (ValueError, KeyError, IndexError, struct.error, zlib.error) as error:
        raise InputError("The .mat file is damaged. Save it again, or as CSV.") from error
    squeezed = [(name, np.squeeze(array)) for name, array in found if array.size > 1]
    tables = [(name, _upright(array)) for name, array in squeezed if array.ndim <= 2]
    if not tables:
        raise InputError(
            "The .mat file holds no numeric matrix or vector. Objects such as timeseries, table and iddata "
            "cannot be read: save their columns as plain arrays."
        )
    rows = max(len(array) for _, array in tables)
    kept = [(name, array) for name, array in tables if len(array) == rows]
    check_shape(rows, sum(array.shape[1] for _, array in kept))
    names = [
        name if array.shape[1] == 1 else f"{name} {column + 1}"
        for name, array in kept
        for column in range(array.shape[1])
    ]
    with np.errstate(invalid="ignore"):
        values = np.hstack([array.astype(float) for _, array in kept])
    values[~np.isfinite(values)] = np.nan
    others = ", ".join(f"“{name[:30]}”" for name, array in tables[:20] if len(array) < rows)
    notes = (f"Left out for being shorter than {rows} samples: {others}.",) if others else ()
    return Record(distinct(names), values, ("",) * len(names), notes=notes)


def _upright(array: np.ndarray) -> np.ndarray:
    table = array.reshape(len(array), -1)
    return table.T if table.shape[1] > len(table) else table


def _is_level4(data: bytes) -> bool:
    if len(data) < 22:
        return False
    code, _, _, imaginary, length = struct.unpack_from("<5I", data)
    return code < 53 and code % 10 < 3 and imaginary < 2 and 0 < length < 65


def _level4(data: bytes) -> Iterator[Variable]:
    at = 0
    for _ in range(_MAX_ITEMS):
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
            if self.items > 10 * _MAX_ITEMS:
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
        if len(parts) < 4 or depth > _MAX_DEPTH:
            return
        flags = struct.unpack_from(self.order + "I", parts[0][1])[0]
        name = name or bytes(parts[2][1][:64]).decode("latin-1")
        if flags & 0xFF in _NUMERIC and not flags & _COMPLEX and name:  # the nameless one backs objects
            shape = [int(size) for size in np.frombuffer(parts[1][1][:128], self.order + "i4")]
            values = self._numbers(*parts[3])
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
                label = bytes(text[at : at + min(width, 64)]).split(b"\0")[0].decode("latin-1")
                yield from self._matrix(item, f"{name}.{label}", depth + 1)
