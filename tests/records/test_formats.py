"""Workbooks and workspaces of every kind give the clean file's numbers."""

import datetime as dt
import subprocess
import sys

import h5py
import numpy as np
import pytest

from core import InputError
from core.records import read_record

from . import writers
from .samples import MOMENTS, NAMES, VALUES, T, U, Y, mat
from .writers import Clock, mat73, octave

ROWS = [NAMES, *VALUES.tolist()]
BOOKS = [writers.xlsx, writers.strict, writers.xls, writers.ods, writers.fods]
WORKSPACES = [mat, mat73, octave]
DAYS = (86_330 + T) / 86_400  # from 23:58:50
MIDNIGHTS = [dt.datetime.combine(moment.date(), dt.time()) for moment in MOMENTS]
TIMES = {
    "numbers": [T.tolist()],
    "date-times": [MOMENTS],
    "a clock that runs on past midnight": [list(map(Clock, DAYS))],
    "a clock that starts again at midnight": [list(map(Clock, DAYS % 1))],
    "a date and a clock": [MIDNIGHTS, list(map(Clock, DAYS % 1))],
    "a date and a clock that runs on": [MIDNIGHTS, list(map(Clock, DAYS))],
    "a date that is never brought up to date": [MIDNIGHTS[:1] * 60, list(map(Clock, DAYS % 1))],
}


@pytest.mark.parametrize("times", TIMES)
@pytest.mark.parametrize("write", BOOKS)
def test_every_workbook_gives_the_clean_numbers(write, times):
    header = ("date", *NAMES)[-2 - len(TIMES[times]) :]
    record = read_record(write([["Step test"], [], header, *zip(*TIMES[times], U, Y, strict=True)]))
    np.testing.assert_allclose(record.values, VALUES, rtol=0, atol=1e-9)
    assert record.names == NAMES


def test_a_clock_passes_midnight_in_a_workbook_that_counts_from_1904():
    data = writers.xlsx([*zip(map(Clock, DAYS), U, Y, strict=True)], epoch=dt.datetime(1904, 1, 1))
    np.testing.assert_allclose(read_record(data).values, VALUES, rtol=0, atol=1e-9)


@pytest.mark.parametrize("write", [writers.html, writers.excel_2003])
def test_markup_that_passes_for_a_workbook(write):
    record = read_record(write(ROWS))
    np.testing.assert_array_equal(record.values, VALUES)
    assert record.names == NAMES


@pytest.mark.parametrize("write", BOOKS)
def test_a_hidden_sheet_is_read_only_when_asked_for(write):
    lookup = np.tile(VALUES, (4, 2))
    data = write(lookup.tolist(), ROWS, hidden=[0])
    record = read_record(data)
    np.testing.assert_array_equal(record.values, VALUES)
    assert record.sheets == ("S0 (hidden)", "S1")
    np.testing.assert_array_equal(read_record(data, sheet=0).values, lookup)


def test_a_hidden_sheet_is_read_when_no_other_has_a_table():
    record = read_record(writers.xlsx([["Group", 7]], ROWS, hidden=[1]))
    np.testing.assert_array_equal(record.values, VALUES)
    assert "S1 (hidden)" in record.notes[0]


def test_repeated_cells_and_rows_of_an_ods_sheet():
    xml = writers.fods([[1.5, None, 2.5], [3.5, None, 4.5]])
    xml = xml.replace(b'"1.5"', b'"1.5" table:number-columns-repeated="2"').replace(
        b'"3.5"', b'"3.5" table:number-columns-repeated="2"'
    )
    xml = xml.replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="2">', 1)
    assert read_record(xml).values.tolist() == [[1.5, 1.5, 2.5], [1.5, 1.5, 2.5], [3.5, 3.5, 4.5]]


@pytest.mark.parametrize("write", WORKSPACES)
@pytest.mark.parametrize(
    ("variables", "names"),
    [
        ({"t": T, "u": U.astype(np.int32)[:, None], "who": "group 7" * 20, "y": Y}, ("t", "u", "y")),
        ({"data": VALUES, "gain": 2.0}, ("data 1", "data 2", "data 3")),
        ({"data": VALUES.T}, ("data 1", "data 2", "data 3")),
        ({"a": {"t": T, "x": {"v": VALUES[:, 1:]}}}, ("a.t", "a.x.v 1", "a.x.v 2")),
    ],
)
def test_every_workspace_gives_the_clean_numbers(write, variables, names):
    record = read_record(write(variables))
    np.testing.assert_array_equal(record.values, VALUES)
    assert record.names == names


@pytest.mark.parametrize("write", [mat73, octave])
def test_cells_of_a_workspace(write):
    record = read_record(write({"c": [T, U], "y": Y}))
    np.testing.assert_array_equal(record.values, VALUES)
    assert record.names == ("c 1", "c 2", "y")


def test_an_octave_range_with_windows_line_ends():
    data = octave({"t": slice(0, 147.5, 2.5), "u": U, "y": Y}).replace(b"\n", b"\r\n")
    np.testing.assert_array_equal(read_record(data).values, VALUES)


@pytest.mark.parametrize("write", WORKSPACES)
def test_a_complex_variable_is_a_frequency_response(write):
    w = np.logspace(-2, 2, 30)
    omega, response = read_record(write({"G": 2 / (1j * w + 1), "w": w})).frequency_response()
    np.testing.assert_allclose([omega, response], [w, 2 / (1j * w + 1)])


@pytest.mark.parametrize("stated", [{"Ts": 2.5}, {"fs": 0.4}])
def test_a_sample_time_among_the_variables_gives_a_last_column(stated):
    record = read_record(mat({"u": U, "y": Y} | stated))
    np.testing.assert_array_equal(record.values, VALUES[:, [1, 2, 0]])
    np.testing.assert_array_equal(np.column_stack(record.signals()), VALUES)


def _object_73(file):
    file["dry"] = np.array([[0xDD000000, 2, 1, 1, 1, 1]], "u4")
    file["dry"].attrs["MATLAB_class"] = np.bytes_("iddata")


@pytest.mark.parametrize(
    ("data", "line"),
    [
        (writers.mat_with_object("dry", "iddata"), "u = dry.InputData; y = dry.OutputData; save("),
        (mat73({}, _object_73), "u = dry.InputData; y = dry.OutputData; save("),
        (writers.mat_with_object("log", "timetable"), "writetimetable(log, 'record.csv')"),
        (writers.mat_with_object("out", "Simulink.SimulationOutput"), "t = out.tout;"),
        (writers.mat_with_object("x); delete(f", "timeseries"), "t = data.Time;"),
    ],
    ids=["iddata", "iddata 7.3", "timetable", "Simulink", "a name that is no name"],
)
def test_an_object_gets_the_line_that_saves_it_as_plain_arrays(data, line):
    with pytest.raises(InputError) as refusal:
        read_record(data)
    assert line in str(refusal.value)


def test_an_object_beside_plain_arrays_is_named():
    assert (
        "y = squeeze(level.Data)" in read_record(writers.mat_with_object("level", "timeseries", t=T)).notes[0]
    )


def test_an_hdf5_file_cannot_reach_other_files(tmp_path):
    with h5py.File(other := str(tmp_path / "other.h5"), "w") as file:
        file["private"] = Y
    (raw := tmp_path / "raw").write_bytes(Y.tobytes())

    def reach(file):
        file["link"], file["folder"] = h5py.ExternalLink(other, "private"), h5py.ExternalLink(other, "/")
        file["soft"], file["loop"] = h5py.SoftLink("/folder/private"), file["/"]
        file.create_dataset("stored", Y.shape, float, external=[(str(raw), 0, Y.nbytes)])
        layout = h5py.VirtualLayout(Y.shape, float)
        layout[:] = h5py.VirtualSource(other, "private", Y.shape)
        virtual = file.create_virtual_dataset("virtual", layout)
        file.create_dataset("cell", data=[virtual.ref, file["stored"].ref], dtype=h5py.ref_dtype)

    values = read_record(mat73({"t": T}, reach)).values
    assert (values == T[:, None]).all()


@pytest.mark.slow
def test_no_library_of_a_format_is_imported_at_start():
    check = "import sys, core; sys.exit(bool({'h5py', 'xlrd', 'openpyxl'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0
