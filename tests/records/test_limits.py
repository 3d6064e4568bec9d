"""Oversized and damaged files give a record or an InputError, and nothing else."""

import contextlib
import io
import os
import random
import struct
import tracemalloc
import warnings
import zipfile
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core import InputError, input_bounds
from core.records import guess_clock_unit, guess_roles, guess_spectrum, read_record

from . import writers
from .samples import MOMENTS, NAMES, VALUES, T, U, Y, mat, text
from .test_instruments import HISTORIANS, READINGS, SCOPES, historian
from .test_reader import NAMED, UNNAMED

CASES = int(os.environ.get("FUZZ_CASES", "600"))
ROWS = [NAMES, *zip(MOMENTS, U, Y, strict=True)]
VARIABLES = {"t": T, "a": {"u": U.astype(np.int32), "who": "x"}, "c": [Y, 2.0], "G": Y * 1j}
SEEDS = [
    *(NAMED | UNNAMED).values(),
    *map(text, SCOPES.values()),
    *(historian(*layout, READINGS) for layout in HISTORIANS.values()),
    *(write(ROWS) for write in (writers.strict, writers.ods, writers.fods, writers.html, writers.excel_2003)),
    writers.octave(VARIABLES | {"k": slice(0, 59, 1)}),
    writers.mat_with_object("z", "iddata", t=T, Ts=2.5),
    text([f"{1.3**k:g},{1 / (1 + k):g},{-k}" for k in range(40)]),
    text(["f (Hz),gain (dB),phase", *(f"{1.3**k:g},{-k},{-2 * k}" for k in range(40))]),
]
ISOLATED_SEEDS = [writers.xls(ROWS), writers.mat73(VARIABLES)]  # each case of these starts a process
PIECES = [
    *(bytes([code]) for code in b'\n\r,;\t ".:-/e0\x00\xff'),
    b"1e999",
    b"nan",
    b"12:30",
    b"9" * 400,
    b"\xff" * 4,
]


def repacked(data, change):
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w", 8) as new:
        for name in old.namelist():
            has_cells = "sheet1" in name or name == "content.xml"
            new.writestr(name, change(old.read(name)) if has_cells else old.read(name))
    return out.getvalue()


def swollen_mat():
    body = zlib.compress(struct.pack("<II", 14, 10**8) + bytes(10**8), 1)
    return mat({})[:128] + struct.pack("<II", 15, len(body)) + body


def understated_zip():
    data = bytearray(writers.zipped({"content.xml": bytes(2 * 10**8)}))
    struct.pack_into("<I", data, data.rindex(b"PK\1\2") + 24, 1000)
    return bytes(data)


def repeated_ods(rows, columns):
    xml = writers.fods([[1.5]]).replace(b'"1.5"', b'"1.5" table:number-columns-repeated="%d"' % columns)
    xml = xml.replace(b"<table:table-row>", b'<table:table-row table:number-rows-repeated="%d">' % rows)
    return writers.zipped({"content.xml": xml})


def hollow_mat73(shape, **options):
    return writers.mat73({}, lambda file: file.create_dataset("y", shape, "u1", **options))


def looped_xls():
    """Every sector's successor is the first sector."""
    data = bytearray(ISOLATED_SEEDS[0])
    table = 512 * (1 + struct.unpack_from("<i", data, 76)[0])
    data[table : table + 512] = bytes(512)
    return bytes(data)


ENTITIES = b'<!DOCTYPE a [<!ENTITY b "bbbbbbbbbb"><!ENTITY c "&b;&b;&b;&b;">]><office:document '


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: b"1" * (input_bounds.MAX_RECORD_BYTES + 1), "20 MB"),
        (lambda: b"1.5,2\n" * (input_bounds.MAX_RECORD_ROWS + 1), "500,000 rows"),
        (lambda: b"1\n" * 9_000_000, "500,000 rows"),
        (lambda: b"1," * 9_000_000, "longer than"),
        (lambda: (b"1.5," * 300 + b"\n") * 50, "256 columns"),
        (lambda: repacked(NAMED["xlsx"], lambda xml: xml + b" " * 21_000_000), "20 MB"),
        (lambda: repacked(NAMED["xlsx"], lambda xml: xml + b"<row></row>" * 600_000), "500,000 rows"),
        (swollen_mat, "20 MB"),
        (lambda: mat({"y": np.zeros(600_000, np.uint8)}, do_compression=True), "500,000 rows"),
        (lambda: repacked(writers.strict(ROWS), lambda xml: xml + b" " * 21_000_000), "20 MB"),
        (lambda: repacked(writers.ods(ROWS), lambda xml: xml + b" " * 21_000_000), "20 MB"),
        (understated_zip, "damaged"),
        (lambda: writers.zipped({"content.xml": writers.fods(ROWS)}, zipfile.ZIP_BZIP2), "damaged"),
        (lambda: repeated_ods(10**12, 1), "cells"),
        (lambda: repeated_ods(10**6, 16_000), "cells"),
        (lambda: repeated_ods(3, 10**12), "256 columns"),
        (lambda: writers.fods(ROWS).replace(b"<office:document ", ENTITIES), "damaged"),
        (lambda: writers.xls([["x" * 30_000] * 250] * 3), "20 MB"),
        (looped_xls, "damaged"),
        (lambda: hollow_mat73((10**6, 10**6), chunks=(10, 10)), "20 MB"),
        (lambda: hollow_mat73((9,), chunks=(10**9,), maxshape=(None,), compression="gzip"), "20 MB"),
        (lambda: hollow_mat73((600_000,)), "500,000 rows"),
        (lambda: hollow_mat73((300, 300)), "256 columns"),
        (lambda: writers.octave({"t": slice(0, 1e15, 1)}), "500,000 rows"),
        (lambda: writers.octave({f"t{k}": slice(1, 4e5, 1) for k in range(999)}), "20 MB"),
        (lambda: writers.octave({"y": VALUES}).replace(b"rows: 60", b"rows: 99999999999"), "damaged"),
        (lambda: text(["tag,time,value", *(f"T{k % 250},{k},1.5" for k in range(41_000))]), "cells"),
    ],
)
def test_input_past_a_limit_is_refused_without_being_unpacked(make, cause):
    data = make()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=cause):
            read_record(data)
        assert tracemalloc.get_traced_memory()[1] < 5 * input_bounds.MAX_RECORD_BYTES
    finally:
        tracemalloc.stop()


def test_a_workbook_row_far_down_is_refused():
    with pytest.raises(InputError, match="500,000 rows"):
        read_record(repacked(NAMED["xlsx"], lambda xml: xml.replace(b'r="61"', b'r="999999999"')))


@pytest.mark.slow
def test_the_longest_record_is_read():
    record = read_record(b"t,y\n" + b"1.5,2\n" * input_bounds.MAX_RECORD_ROWS)
    assert record.values.shape == (input_bounds.MAX_RECORD_ROWS, 2)


def damaged(data, rng):
    data = bytearray(data)
    for _ in range(rng.choice([1, 1, 2, 5, 30])):
        at, piece = rng.randrange(len(data) + 1), rng.choice(PIECES)
        match rng.randrange(6):
            case 0:
                data[at : at + len(piece)] = piece
            case 1:
                data[at:at] = piece
            case 2:
                del data[at : at + rng.choice([1, 8, 10**6])]
            case 3:
                data[at : at + 1] = rng.randbytes(1)
            case 4:
                data[at:at] = rng.choice(SEEDS)[: rng.randrange(400)]
            case 5:
                data = data.replace(rng.choice(PIECES), piece[:5])
    return bytes(data)


def survives(data, case):
    """Whether a record came of it. Anything but that or an InputError fails the test."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        try:
            record = read_record(data)
        except InputError:
            return False
        guess_clock_unit(record, guess_roles(record).time)
        with contextlib.suppress(InputError):
            record.frequency_response() if guess_spectrum(record) else record.signals()
    assert record.values.shape[1] == len(record.names) == len(record.units), case
    assert len(record.values) and not np.isinf(record.values).any(), case
    return True


@pytest.mark.parametrize("block", range(4))
@pytest.mark.slow
def test_fuzzing(block):
    read = 0
    for case in range(block, CASES, 4):
        rng = random.Random(case)
        seed = rng.choice(SEEDS)
        inside = seed.startswith(b"PK") and rng.random() < 0.8
        data = repacked(seed, lambda xml, rng=rng: damaged(xml, rng)) if inside else damaged(seed, rng)
        read += survives(data, case)
    assert read > CASES / 16


@pytest.mark.parametrize("seed", ISOLATED_SEEDS, ids=["xls", "mat 7.3"])
@pytest.mark.slow
def test_fuzzing_of_binary_formats(seed):
    read = 0
    for case in range(CASES // 50):
        rng, data = random.Random(case), bytearray(seed)
        for _ in range(rng.choice([1, 5, 30])):
            data[rng.randrange(len(data))] = rng.choice([0, 255, rng.randrange(256)])
        read += survives(bytes(data), case)
    assert read


@settings(max_examples=8, derandomize=True, deadline=None, database=None)
@given(rows=st.lists(st.tuples(*[st.floats(-1e12, 1e12)] * 3), min_size=4, max_size=30))
@pytest.mark.parametrize("write", ["strict", "xls", "ods", "html", "mat73", "octave"])
@pytest.mark.slow
def test_any_numbers_come_back_from_every_format(write, rows):
    content = {"data": np.array(rows)} if write in ("mat73", "octave") else [tuple("abc"), *rows]
    values = read_record(getattr(writers, write)(content)).values
    np.testing.assert_allclose(values, rows, rtol=1e-15)  # openpyxl writes 16 digits


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(
    rows=st.lists(st.tuples(*[st.floats(-1e12, 1e12)] * 3), min_size=1, max_size=30),
    spelling=st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ","), (" ", "."), (" ", ",")]),
    header=st.booleans(),
)
def test_any_numbers_come_back_exactly(rows, spelling, header):
    delimiter, mark = spelling
    written = [delimiter.join(f"{value:.17e}".replace(".", mark) for value in row) for row in rows]
    record = read_record(text([delimiter.join("abc")] * header + written))
    np.testing.assert_array_equal(record.values, rows)
