"""The layouts of oscilloscopes, loggers and historians, filled with one simulated test."""

import datetime as dt
from itertools import zip_longest

import numpy as np
import pytest

from core import InputError
from core.records import guess_roles, read_record

from .samples import MOMENTS, NAMES, VALUES, T, U, Y, lines, text, workbook

PAIRS = [f"{u:g},{y:g}" for u, y in zip(U, Y, strict=True)]
COUNTED = [f"{k},{pair}" for k, pair in enumerate(PAIRS)]
FAST = 2e-5 * np.arange(60) - 1e-4
TIMED = [f"{t:.6e},{pair}" for t, pair in zip(FAST, PAIRS, strict=True)]
SETTINGS = [
    *("Record Length,6.0e+01,Points", "Sample Interval,2.0e-05,s", "Trigger Point,5,Samples", ",,", ",,"),
    *("Source,CH1,", "Vertical Units,V,", "Vertical Scale,2.0,", "Yzero,0.0,", "Firmware Version,FV:v22.16,"),
]


def beside(*blocks):
    return [",".join(parts) for parts in zip_longest(*blocks, fillvalue=",,")]


SCOPES = {
    "Rigol, counted": ["X,CH1,CH2,Start,Increment,", "Sequence,Volt,Volt,-1.0e-04,2.0e-05", *COUNTED],
    "Rigol, in decimals": ["X,CH1,CH2,Start,Increment", "Sequence,VOLT,VOLT,-0.0001,0.00002", *COUNTED],
    "Rigol, not counted": ["CH1,CH2,Start,Increment,", "Volt,Volt,-1e-04,2e-05", *(f"{p}," for p in PAIRS)],
    "Rigol, in the header": ["CH1V,CH2V,t0 =-1.0e-04, tInc = 2.0e-05,", *(f"{p},," for p in PAIRS)],
    "Tektronix": [f"{line}," for line in beside(SETTINGS, TIMED)],
    "Tektronix, two files side by side": beside(
        SETTINGS,
        [f"{t:e},{u:g}," for t, u in zip(FAST, U, strict=True)],
        SETTINGS,
        [f"{t:e},{y:g}," for t, y in zip(FAST, Y, strict=True)],
    ),
    "settings on the right": [f"{a},,{b}" if b else a for a, b in zip_longest(TIMED, SETTINGS)],
    "settings beside the header too": beside(SETTINGS, ["Source,CH1,CH2", "Second,Volt,Volt", *TIMED]),
    "Siglent": ["Record Length,60", "Sample Interval,CH1:0.00002 CH2:0.00002", "Second,Volt,Volt", *TIMED],
    "Keysight": ["x-axis,1,2", "second,Volt,Volt", *TIMED],
    "Keysight, no time column": ["Points:,60", "XInc:,2.0E-5", "XOrg:,-1.0E-4", "Data:", *PAIRS],
    "Owon": [
        "Channel :,CH1,CH2",
        "Period :,T=667.4us,?",
        "Time interval :,20.00uS,20.00uS",
        "",
        "index,CH1,CH2",
        *COUNTED,
    ],
    "Yokogawa": [
        '"HResolution",2e-5,2e-5',
        '"HOffset",-1e-4,-1e-4',
        '"HUnit","s","s"',
        *(f",{p}" for p in PAIRS),
    ],
    "a rate": ["#Sample rate: 50 kHz", "#Samples: 60", "Channel 1,Channel 2", *PAIRS],
    "a rate with its unit in the key": ["Scan Rate (Hz),50000", "Sample,AI0,AI1", *COUNTED],
    "PicoScope": [
        "Time,A,B",
        "(us),(V),(V)",
        "",
        *(f"{t * 1e6:g},{p}" for t, p in zip(FAST, PAIRS, strict=True)),
    ],
}
FROM_ZERO = ("Owon", "a rate", "a rate with its unit in the key")


@pytest.mark.parametrize("scope", SCOPES)
@pytest.mark.parametrize("form", ["csv", "semicolons", "xlsx"])
def test_an_oscilloscope_gives_every_sample_at_its_time(scope, form):
    rows = SCOPES[scope]
    if form == "semicolons":
        rows = [row.translate(str.maketrans(",.", ";,")) for row in rows]
    data = workbook([row.replace('"', "").split(",") for row in rows]) if form == "xlsx" else text(rows)
    t, u, y = read_record(data).signals()
    np.testing.assert_allclose(t, FAST - FAST[0] * (scope in FROM_ZERO), rtol=0, atol=1e-12)
    np.testing.assert_array_equal(np.hstack([u, y]), VALUES[:, 1:])


def test_a_stated_time_moves_no_column():
    assert read_record(text(SCOPES["Rigol, counted"])).names == ("Time", "CH1", "CH2")
    assert read_record(text(SCOPES["Rigol, not counted"])).names == ("CH1", "CH2", "Time")
    record = read_record(text(["Sample interval,1 ms", *lines()]))
    np.testing.assert_array_equal(record.values, VALUES)


@pytest.mark.parametrize("header", [[], ["t,y,event,u,"], ["t,y,event,u", "s,K,,%"]], ids=len)
def test_an_input_that_is_logged_with_a_remark_is_no_setting(header):
    events = {0: "start,0", 9: "step,50", 9 if header else 201: "step,50"}
    rows = [f"{k / 2},{k**0.5:.3f},{events.get(k, ',')}," for k in range(300)]
    values = read_record(text(header + rows)).values
    assert values[[0, 9], 2].tolist() == [0, 50]


def test_a_remark_beside_a_row_moves_no_name():
    rows = lines(" ", header=None)
    record = read_record(text(["# time heater temp", *rows[:4], f"{rows[4]} # step to 50", *rows[5:]]))
    np.testing.assert_array_equal(record.values, VALUES)
    assert record.names == NAMES


def test_a_count_of_samples_is_not_taken_for_seconds():
    assert guess_roles(read_record(text(["Sample,u,y", *COUNTED]))).time is None


HEADER = "Time (min),u,y"
DATA = lines(header=None)


@pytest.mark.parametrize(
    "first",
    [
        ["-2.5,Bad,Bad"],
        ["-2.5,I/O Timeout,No Data"],
        ["-2.5,off line,warming up"],
        ["-5,0,995.25", "-2.5,ERR,ERR"],
        [f"{-2.5 * k},wait,wait" for k in range(30, 0, -1)],
        ["start,0,995.25"],
        ["Bad,Bad,Bad"],
        ["start,idle,cold"],
        ["Logging started"],
        ["Sensor found", "-2.5,ERR,ERR"],
    ],
    ids=lambda rows: rows[-1],
)
@pytest.mark.parametrize("header", [[HEADER], ["Time,u,y", "min,%,K"], ["Rig 3,group,A", HEADER]], ids=len)
def test_text_in_the_first_rows_does_not_replace_the_header(header, first):
    record = read_record(text([*header, *first, *DATA]))
    assert record.names[1:] == ("u", "y")
    np.testing.assert_array_equal(np.column_stack(record.signals())[-60:], VALUES * [60, 1, 1])
    assert any("Line" in note for note in record.notes)


def test_text_in_the_first_row_is_no_header_where_there_is_none():
    assert read_record(text(["-2.5,ERR,ERR", *DATA])).names == ("Column 1", "Column 2", "Column 3")
    assert read_record(text(["0,heater,temp", *DATA])).names[1:] == NAMES[1:]


@pytest.mark.parametrize(
    "stamp",
    [
        lambda m: f"{m:%H:%M:%S.%f}",
        lambda m: f"2024-01-31 {m:%H:%M:%S.%f}",
        lambda m: f"{m:%Y-%m-%d} " * (m in (MOMENTS[0], MOMENTS[28])) + f"{m:%H:%M:%S.%f}",
    ],
    ids=["no date", "a stale date", "a date only when it changes"],
)
def test_midnight(stamp):
    rows = lines(header=None, times=list(map(stamp, MOMENTS)))
    np.testing.assert_allclose(read_record(text(rows)).values, VALUES)


def test_midnight_with_the_newest_first():
    rows = lines(header=None, times=[f"{moment:%H:%M:%S.%f}" for moment in MOMENTS])
    np.testing.assert_allclose(read_record(text(rows[::-1])).values[::-1, 0], T - T[-1])


# The valve is stored only when it moves, and the temperature a second after each scan.
READINGS = [("TIC1.OP", 0.0, 0.0), ("TIC1.OP", 10.0, 50.0), ("TIC1.OP", 100.0, 30.0)]
READINGS += [("TIC1.PV", t + 1, y) for t, y in zip(T, Y, strict=True)]
HISTORIANS = {
    "tag first": ("Tag,Timestamp,Value", "{tag},{at:%Y-%m-%d %H:%M:%S.%f},{value}"),
    "time first": ("DateTime,TagName,Value,Quality", "{at:%m/%d/%Y %I:%M:%S.%f %p},{tag},{value},192"),
    "no header": ("", "{tag},{at:%Y-%m-%dT%H:%M:%S.%fZ},{value}"),
    "other names": ("Messstelle;Zeit;Messwert", "{tag};{at:%d.%m.%Y %H:%M:%S.%f};{value}"),
    "clock only": ("Tag,Time,Value", "{tag},{at:%H:%M:%S.%f},{value}"),
    "epoch": ("sensor,ts,reading", "{tag},{epoch:.0f},{value}"),
    "units and status": ("Name,Time,Value,Units,Status", "{tag},{at:%d-%b-%y %H:%M:%S.%f},{value},%,Good"),
    "WinCC": (
        '"VarName";"TimeString";"VarValue";"Validity";"Time_ms"',
        '"{tag}";"{at:%d.%m.%Y %H:%M:%S.%f}";{value};1;{epoch}',
    ),
    "FactoryTalk": (";Date,Time,Millitm,Tagname,Value", "{at:%m/%d/%Y,%H:%M:%S},{ms},{tag},{value}"),
    "InfluxDB": (",result,table,_time,_value,_field", ",,0,{at:%Y-%m-%dT%H:%M:%S.%fZ},{value},{tag}"),
}


def historian(header, row, readings):
    moments = [(tag, MOMENTS[0] + dt.timedelta(seconds=t), t, value) for tag, t, value in readings]
    rows = [
        row.format(tag=tag, at=at, value=value, epoch=1.7e12 + 1000 * t, ms=at.microsecond // 1000)
        for tag, at, t, value in moments
    ]
    return text([header, *rows])


def assert_is_the_test(record):
    t, u, y = record.signals()
    measured = ~np.isnan(y[:, 0])
    np.testing.assert_allclose(t[measured] - t[0], T + 1, rtol=0, atol=1e-6)
    np.testing.assert_array_equal(y[measured, 0], Y)
    np.testing.assert_array_equal(u[:, 0], np.select([t - t[0] > 99.9, t - t[0] > 9.9], [30, 50]))


@pytest.mark.parametrize("layout", HISTORIANS)
@pytest.mark.parametrize("order", ["by tag", "by time", "newest first"])
def test_a_historian_gives_each_tag_on_its_own_clock(layout, order):
    readings = READINGS if order == "by tag" else sorted(READINGS, key=lambda reading: reading[1])
    record = read_record(historian(*HISTORIANS[layout], readings[:: -1 if order == "newest first" else 1]))
    assert sorted(record.names[1:]) == ["TIC1.OP", "TIC1.PV"]
    assert_is_the_test(record)


def test_numbered_tags_and_bad_readings():
    rows = [f"{t},{k},{v},{192 * (t != 25)}" for t, u, y in VALUES for k, v in ((7, u), (8, y))]
    record = read_record(text(["time,tagid,value,quality", *rows]))
    np.testing.assert_array_equal(record.values, VALUES[T != 25])
    assert record.names == ("time", "tagid 7", "tagid 8")
    assert "marked bad" in record.notes[1]


def test_readings_that_share_a_stamp_are_all_kept():
    rows = [f"{tag},{t // 5},{v}" for t, u, y in VALUES for tag, v in (("u", u), ("y", y))]
    np.testing.assert_array_equal(read_record(text(["tag,time,value", *rows])).values[:, 1:], VALUES[:, 1:])


@pytest.mark.parametrize(
    "row", ["{at:%Y-%m-%d %H:%M:%S.%f},{value}", "{at:%H:%M:%S.%f},{value}", "{epoch},{value}"]
)
def test_a_column_of_times_for_each_tag(row):
    valve, temperature = (
        historian("", row, part).decode().split("\n")[1:-1] for part in (READINGS[:3], READINGS[3:])
    )
    rows = [",".join(pair) for pair in zip_longest(valve, temperature, fillvalue=",")]
    record = read_record(text(["OP Time,OP,PV Time,PV", *rows]))
    assert record.names == ("OP Time", "OP", "PV Time", "PV")
    assert_is_the_test(record)


@pytest.mark.parametrize(
    ("header", "label"),
    [
        ("time,mode,value", lambda k: ("idle", "heating")[k // 10 % 2]),
        ("time,name,value", lambda k: "rig A"),
        ("time,note,temp", lambda k: f"row {'abc'[k % 3]}"),
    ],
)
def test_a_label_on_one_signal_is_no_tag(header, label):
    rows = [f"{t},{label(k)},{y}" for k, (t, _, y) in enumerate(VALUES)]
    np.testing.assert_array_equal(read_record(text([header, *rows])).values, VALUES[:, [0, 2]])


def test_too_many_tags_are_refused():
    with pytest.raises(InputError, match="255 tags"):
        read_record(text(["tag,time,value", *(f"T{k % 300},{k},1.5" for k in range(3000))]))
