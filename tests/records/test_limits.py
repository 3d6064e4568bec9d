"""Oversized and damaged files give a record or an InputError, and nothing else."""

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
from core.records import guess_clock_unit, guess_roles, read_record

from .samples import mat, text
from .test_reader import NAMED, UNNAMED

CASES = int(os.environ.get("FUZZ_CASES", "600"))
SEEDS = list((NAMED | UNNAMED).values())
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
            new.writestr(name, change(old.read(name)) if "sheet1" in name else old.read(name))
    return out.getvalue()


def swollen_mat():
    body = zlib.compress(struct.pack("<II", 14, 10**8) + bytes(10**8), 1)
    return mat({})[:128] + struct.pack("<II", 15, len(body)) + body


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


@pytest.mark.parametrize("block", range(4))
def test_fuzzing(block):
    read = 0
    for case in range(block, CASES, 4):
        rng = random.Random(case)
        seed = rng.choice(SEEDS)
        inside = seed.startswith(b"PK") and rng.random() < 0.8
        data = repacked(seed, lambda xml, rng=rng: damaged(xml, rng)) if inside else damaged(seed, rng)
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            try:
                record = read_record(data)
            except InputError:
                continue
            guess_clock_unit(record, guess_roles(record).time)
        assert record.values.shape[1] == len(record.names) == len(record.units), case
        assert len(record.values) and not np.isinf(record.values).any(), case
        read += 1
    assert read > CASES / 16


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
