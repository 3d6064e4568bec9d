"""The variables of a file in Octave's text format, which its `save` writes by default."""

import math
import re
from collections.abc import Iterator

import numpy as np

from ...errors import InputError
from ..cells import MAX_DEPTH, MAX_VARIABLES, check_bytes, check_shape
from .variables import Workspace

_START = re.compile(r"^[#%] name: (.{1,200})\n[#%] type: (?:global )?(.{1,60})\n", re.MULTILINE)
_KEYWORD = re.compile(r"^[#%] ?(\w*):?(.*)$", re.MULTILINE)
_PAIRS = str.maketrans("(,)", "   ")  # a complex number is written (real,imaginary)


def is_octave(data: bytes) -> bool:
    return bool(re.match(rb"(\xef\xbb\xbf)?\s*([#%].*\n\s*){0,5}?[#%] name: .+\n[#%] type: ", data[:2000]))


def read_octave(text: str) -> Workspace:
    pieces = _START.split(text.replace("\r", ""), MAX_VARIABLES)[1:]
    if len(pieces) >= 3 * MAX_VARIABLES:
        raise InputError("The file has too many variables. Save only the signals of the test.")
    reader = _OctaveReader(zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True))
    while reader.variable("", 0, 0):
        pass
    return reader.workspace


class _OctaveReader:
    def __init__(self, blocks: Iterator[tuple[str, str, str]]) -> None:
        self.blocks, self.workspace, self.ranged = blocks, Workspace(), 0

    def variable(self, parent: str, place: int, depth: int) -> bool:
        """Read the next variable, with all that it contains. False at the end of the file."""
        name, kind, body = next(self.blocks, ("", "", ""))
        if not name:
            return False
        if depth > 3 * MAX_DEPTH:
            raise ValueError("nested too deeply")
        name = f"{parent} {place + 1}" if name == "<cell-element>" else f"{parent}.{name}".lstrip(".")
        keys = {key: value for key, value in _KEYWORD.findall(body[:1000]) if key}
        body = _KEYWORD.sub("", body)
        if "ndims" in keys:
            sizes, _, body = body.lstrip().partition("\n")
            shape = [int(size) for size in sizes.split()[:32]]
        else:
            shape = [int(keys.get("rows", 1)), int(keys.get("columns", 1))]
        if kind in ("cell", "struct", "scalar struct", "class"):
            for index in range(math.prod(shape) if kind == "cell" else int(keys["length"])):
                if not self.variable(name, index, depth + 1):
                    raise ValueError("the file ends within a variable")
        elif kind.endswith("range"):
            self.workspace.arrays.append((name, self._range(*map(float, body.split(None, 3)[:3]))))
        elif kind.endswith(("matrix", "scalar")) and not re.search("sparse|diagonal|permutation|null", kind):
            values = np.fromstring(re.sub(r"NA\b", "nan", body).translate(_PAIRS).strip(), sep=" ")
            values = values.view(complex) if "complex" in kind else values
            self.workspace.arrays.append((name, values.reshape(shape, order="F" if "ndims" in keys else "C")))
        return True

    def _range(self, base: float, limit: float, increment: float) -> np.ndarray:
        """base:increment:limit, which is stored as those three numbers."""
        count = max(0, math.floor((limit - base) / increment * (1 + 1e-14)) + 1) if increment else int(limit)
        self.ranged += 8 * max(0, count)
        check_shape(count)
        check_bytes(self.ranged)
        return base + increment * np.arange(count)
