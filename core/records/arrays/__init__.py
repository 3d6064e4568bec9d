"""Records from files of named arrays: MATLAB's, Octave's and HDF5."""

import base64
import struct
import warnings
import zlib

import numpy as np

from ...errors import InputError
from ..isolated import decoded
from ..record import Record
from ..text import decode
from .matlab import is_mat, read_mat
from .octave import is_octave, read_octave
from .variables import Workspace

_HDF5 = b"\x89HDF\r\n\x1a\n"
_DAMAGED = "The file of variables is damaged. Save it again with the '-v7' option, or as CSV."


def is_workspace(data: bytes) -> bool:
    return _is_hdf5(data) or is_mat(data) or is_octave(data)


def read_workspace(data: bytes) -> Record:
    try:
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("error", DeprecationWarning)  # how older NumPy reports text among numbers
            read = _read_hdf5 if _is_hdf5(data) else read_mat if is_mat(data) else None
            workspace = read(data) if read else read_octave(decode(data))
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, OverflowError, Warning, struct.error, zlib.error) as error:
        raise InputError(_DAMAGED) from error
    return workspace.record()


def _is_hdf5(data: bytes) -> bool:
    return data.startswith((_HDF5, b"MATLAB 7.3")) or data[512:520] == _HDF5


def _read_hdf5(data: bytes) -> Workspace:
    found = decoded("hdf5", data, _DAMAGED)
    return Workspace(
        [
            (name, np.frombuffer(base64.b64decode(text), kind).reshape(shape))
            for name, shape, kind, text in found["arrays"]
        ],
        [(name, kind) for name, kind in found["objects"]],
    )
