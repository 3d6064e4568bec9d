"""From the variables of a workspace to a record."""

import re
from dataclasses import dataclass, field

import numpy as np

from ...errors import InputError
from ..cells import check_shape, distinct
from ..record import Record
from ..time_base import TimeBase, with_time_base

_SAVE = "; save('record.mat', {})"
_PLAIN_ARRAYS = {
    "iddata": "t = @.SamplingInstants; u = @.InputData; y = @.OutputData" + _SAVE.format("'t', 'u', 'y'"),
    "timeseries": "t = @.Time; y = squeeze(@.Data)" + _SAVE.format("'t', 'y'"),
    "table": "writetable(@, 'record.csv')",
    "timetable": "writetimetable(@, 'record.csv')",
    "frd": "[G, w] = freqresp(@); G = squeeze(G)" + _SAVE.format("'w', 'G'"),
    "Dataset": "t = @{1}.Values.Time; y = @{1}.Values.Data" + _SAVE.format("'t', 'y'"),
    "SimulationOutput": "t = @.tout; y = @.yout{1}.Values.Data" + _SAVE.format("'t', 'y'"),
    "datetime": "t = seconds(@ - @(1))" + _SAVE.format("'t', '-append'"),
    "duration": "t = seconds(@)" + _SAVE.format("'t', '-append'"),
}
_PLAIN_ARRAYS["idfrd"] = _PLAIN_ARRAYS["frd"]
_INTERVAL = re.compile(r"(.*\.)?(Ts|dt|Tinterval|[Ss]ampl(e|ing)_?([Tt]ime|[Pp]eriod|[Ii]nterval))")
_RATE = re.compile(r"(.*\.)?([Ff]s|[Ss]ampl(e|ing)_?([Rr]ate|[Ff]req(uency)?))")


@dataclass
class Workspace:
    """A file's numeric arrays by name, and the name and class of each object, which cannot be read."""

    arrays: list[tuple[str, np.ndarray]] = field(default_factory=list)
    objects: list[tuple[str, str]] = field(default_factory=list)

    def record(self) -> Record:
        """The longest signals: the columns of a matrix, or one variable each. Complex ones come last."""
        squeezed = [(name, np.squeeze(array)) for name, array in self.arrays if array.size > 1]
        tables = [(name, _upright(array)) for name, array in squeezed if array.ndim <= 2]
        if not tables:
            raise InputError(self._about_objects() or "The file holds no numeric matrix or vector.")
        rows = max(len(array) for _, array in [pair for pair in tables if np.isrealobj(pair[1])] or tables)
        kept = [(name, array) for name, array in tables if len(array) == rows]
        check_shape(rows, sum(array.shape[1] * (1 + np.iscomplexobj(array)) for _, array in kept))
        columns = [pair for name, array in kept if np.isrealobj(array) for pair in _columns(name, array)]
        columns += [pair for name, array in kept if np.iscomplexobj(array) for pair in _columns(name, array)]
        with np.errstate(invalid="ignore", over="ignore"):
            values = np.column_stack([column.astype(float) for _, column in columns])
        values[~np.isfinite(values)] = np.nan
        others = ", ".join(f"“{name[:30]}”" for name, array in tables[:20] if len(array) < rows)
        notes = [f"Left out for being shorter than {rows} samples: {others}."] if others else []
        notes += filter(None, [self._about_objects()])
        record = Record(
            distinct([name for name, _ in columns]), values, ("",) * len(columns), (), tuple(notes)
        )
        return with_time_base(record, self._time_base())

    def _time_base(self) -> TimeBase | None:
        for name, array in self.arrays:
            if array.size == 1 and np.isrealobj(array) and (value := float(array.item())) > 0:
                if _INTERVAL.fullmatch(name):
                    return TimeBase(name, value, in_seconds=name == "Tinterval")  # PicoScope's name
                if _RATE.fullmatch(name):
                    return TimeBase(name, 1 / value)
        return None

    def _about_objects(self) -> str:
        """The line of MATLAB that saves the first object with signals in it as plain arrays."""
        if not self.objects:
            return ""
        known = [pair for pair in self.objects if pair[1].rpartition(".")[2] in _PLAIN_ARRAYS]
        name, kind = (known or self.objects)[0]
        name = re.sub(r" (\d+)", r"{\1}", name)
        name = name if re.fullmatch(r"[A-Za-z][\w.{}]{0,120}", name, re.ASCII) else "data"
        line = _PLAIN_ARRAYS.get(kind.rpartition(".")[2], "s = struct(@)" + _SAVE.format("'s'"))
        return (
            f"“{name}” is a MATLAB object ({kind}), which only MATLAB can read. "
            f"Save it there as plain arrays: {line.replace('@', name)}"
        )


def _upright(array: np.ndarray) -> np.ndarray:
    table = array.reshape(len(array), -1)
    return table.T if table.shape[1] > len(table) else table


def _columns(name: str, array: np.ndarray) -> list[tuple[str, np.ndarray]]:
    named = [(name if array.shape[1] == 1 else f"{name} {k + 1}", part) for k, part in enumerate(array.T)]
    if np.isrealobj(array):
        return named
    return [(f"{name} {half}", getattr(part, half)) for name, part in named for half in ("real", "imag")]
