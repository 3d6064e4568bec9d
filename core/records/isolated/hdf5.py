"""The numeric arrays of an HDF5 file, which a .mat file of version 7.3 is, through h5py.

Only what the file itself holds is read: links by name, external storage and virtual data sets can all point
at other files, and are never followed.
"""

import base64
import io
import math
from collections.abc import Iterator
from itertools import islice
from typing import Any

import h5py
import numpy as np

_MAX_DEPTH = 6
_CONTAINERS = ("", "struct", "cell")
_NUMERIC = ("", "double", "single", "logical", *(f"{u}int{n}" for u in ("", "u") for n in (8, 16, 32, 64)))


def decode(data: bytes, bounds: dict[str, int]) -> dict[str, Any]:
    """Arrays as [name, shape, type, base64], and MATLAB's objects as [name, class]."""
    arrays, objects, size = [], [], 0
    with h5py.File(io.BytesIO(data), "r") as file:
        for name, item in islice(_walk(file, "", 0, bounds["variables"]), bounds["variables"]):
            kind = _matlab_class(item)
            if kind not in (*_NUMERIC, *_CONTAINERS, "char", "canonical empty", "function_handle"):
                objects.append([name, kind])
            elif kind in _NUMERIC and _is_stored_here(item) and _is_numeric(item):
                size += max(item.nbytes, math.prod(item.chunks or ()) * item.dtype.itemsize)
                if size > bounds["bytes"]:
                    return {"bytes": size}
                values = np.asarray(item[()]).T  # MATLAB writes by columns
                if values.dtype.names:
                    values = values["real"] + 1j * values["imag"]
                arrays.append(
                    [name, values.shape, values.dtype.str, base64.b64encode(values.tobytes()).decode()]
                )
    return {"content": {"arrays": arrays, "objects": objects}}


def _walk(item: Any, name: str, depth: int, most: int) -> Iterator[tuple[str, Any]]:
    """Everything in structures and cells, named as in the older .mat formats."""
    yield name, item
    if depth > _MAX_DEPTH or _matlab_class(item) not in _CONTAINERS or "MATLAB_sparse" in item.attrs:
        return
    if isinstance(item, h5py.Group):
        for key in islice(item, most):
            if not key.startswith("#") and isinstance(item.get(key, getlink=True), h5py.HardLink):
                yield from _walk(item[key], f"{name}.{key[:64]}".lstrip("."), depth + 1, most)
    elif _is_stored_here(item) and h5py.check_ref_dtype(item.dtype) is h5py.Reference and item.size <= most:
        for index, reference in enumerate(np.ravel(item[()])):
            if reference:
                yield from _walk(item.file[reference], f"{name} {index + 1}", depth + 1, most)


def _matlab_class(item: Any) -> str:
    kind = item.attrs.get("MATLAB_class", "")
    return (kind.decode("latin-1") if isinstance(kind, bytes) else str(kind))[:64]


def _is_stored_here(item: Any) -> bool:
    # Even asking for the shape of a virtual data set can open its sources, so that comes last.
    return isinstance(item, h5py.Dataset) and not item.is_virtual and not item.external and bool(item.size)


def _is_numeric(item: Any) -> bool:
    return "MATLAB_empty" not in item.attrs and (
        item.dtype.kind in "biufc" or item.dtype.names == ("real", "imag")
    )
