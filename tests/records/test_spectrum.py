"""Simulated frequency responses, written as instruments and people write them."""

import numpy as np
import pytest

from core import InputError
from core.records import Record, SpectrumColumns, guess_spectrum, read_record

from .samples import VALUES, lines, text

HZ = np.logspace(-2.5, 1, 50)
S = 2j * np.pi * HZ
PLANTS = {
    "lag": 2 / (3 * S + 1),
    "large negative gain": -4e3 / (3 * S + 1) ** 2,
    "dead time": 0.5 * np.exp(-0.4 * S) / (5 * S + 1),
    "resonance": 30 / (S**2 + 0.4 * S + 1),
    "integrator": 1 / (S * (S + 1)),
    "battery": 0.015 + 0.01 / (0.3 * S**0.8 + 1) + 0.003 / S**0.55,
    "coating": 100 + 1e6 / (2 * S**0.9 + 1),
}
WRITINGS = {
    "real, imaginary": lambda g: (g.real, g.imag),
    "real, minus imaginary": lambda g: (g.real, -g.imag),
    "magnitude, degrees": lambda g: (abs(g), np.angle(g, deg=True)),
    "magnitude, radians": lambda g: (abs(g), np.unwrap(np.angle(g))),
    "dB, degrees": lambda g: (20 * np.log10(abs(g)), np.degrees(np.unwrap(np.angle(g)))),
    "dB, radians": lambda g: (20 * np.log10(abs(g)), np.angle(g)),
}


def written(header, *columns):
    rows = [",".join(f"{value:.12g}" for value in row) for row in zip(*columns, strict=True)]
    return read_record(text([header, *rows]))


@pytest.mark.parametrize("writing", WRITINGS)
@pytest.mark.parametrize("plant", PLANTS)
def test_a_table_with_no_names_is_read_by_its_values(plant, writing):
    noise = np.random.default_rng(1).normal(0, 0.005, (2, len(HZ)))
    measured = PLANTS[plant] * (1 + noise[0] + 1j * noise[1])
    record = written("", HZ, *WRITINGS[writing](measured))
    omega, response = record.frequency_response()
    np.testing.assert_allclose(omega, S.imag, rtol=1e-9)
    np.testing.assert_allclose(response, measured, rtol=1e-8)
    assert "Hz is assumed" in guess_spectrum(record).notes[0]


G = PLANTS["dead time"]
DB, DEG, ROW = 20 * np.log10(abs(G)), np.angle(G, deg=True), np.arange(len(HZ))


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("freq/Hz,Re(Z)/Ohm,-Im(Z)/Ohm,|Z|/Ohm,Phase(Z)/deg,time/s", (HZ, G.real, -G.imag, abs(G), DEG, ROW)),
        ("Pt,Time,Freq,Zreal,Zimag,Zmod,Zphz", (ROW, 3 * ROW, HZ, G.real, G.imag, abs(G), DEG)),
        ("Freq(Hz),Ampl,Bias,Z'(a),Z''(b)", (HZ, 0 * HZ + 0.01, 0 * HZ, G.real, G.imag)),
        ("Z' (Ω),-Z'' (Ω),Frequency (kHz)", (G.real, -G.imag, HZ / 1000)),
        ("Frequency (Hz),Z (Ω),-Phase (°)", (HZ, abs(G), -DEG)),
        ("#,Frequency (Hz),Amplitude (Vpp),Gain (dB),Phase (°)", (ROW, HZ, 0 * HZ + 0.2, DB, DEG)),
        ("Frequency (Hz),C1 Magnitude (dB),C2 Magnitude (dB),C2 Phase (deg)", (HZ, 0 * HZ, DB, DEG)),
        ("w,mag,phase", (S.imag, abs(G), DEG)),
        ("Frequency (rad/s),phase,gain", (S.imag, np.angle(G), DB)),
        ("f,Vin,Vout,phi", (HZ, 2 + HZ, (2 + HZ) * abs(G), DEG)),
    ],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_names_tell_the_columns(header, columns, direction):
    omega, response = written(header, *(column[::direction] for column in columns)).frequency_response()
    np.testing.assert_allclose(omega, S.imag, rtol=1e-9)
    np.testing.assert_allclose(response, G, rtol=1e-8)


def test_a_potentiostats_spectrum_below_its_longer_table_of_rest_potential():
    rest = ["OCVCURVE\tTABLE\t300", "\tPt\tT\tVf\tVm", *(f"\t{k}\t{k / 4}\t-0.3\t-0.3" for k in range(300))]
    header = ["ZCURVE\tTABLE", "\tPt\tTime\tFreq\tZreal\tZimag", "\t#\ts\tHz\tohm\tohm"]
    rows = [f"\t{k}\t{3 * k}\t{HZ[k]}\t{G[k].real}\t{G[k].imag}" for k in ROW]
    np.testing.assert_allclose(read_record(text(rest + header + rows)).frequency_response(), [S.imag, G])


def test_a_circuit_simulators_cells_of_gain_and_phase():
    rows = [f"{f:.12e}\t({db:.12e}dB,{deg:.12e}°)" for f, db, deg in zip(HZ, DB, DEG, strict=True)]
    record = read_record(text(["Freq.\tV(out)", *rows], "\r\n", "cp1252"))
    np.testing.assert_allclose(record.frequency_response(), [S.imag, G], rtol=1e-8)


@pytest.mark.parametrize("below", ["Hz,dB,deg", "about 0.001,-6.02,-0.5"])
def test_the_header_of_a_spectrum_is_not_replaced_by_the_row_below(below):
    record = written(f"Frequency,Gain,Phase\n{below}", HZ, DB, DEG)
    assert record.names == ("Frequency", "Gain", "Phase")
    np.testing.assert_allclose(record.frequency_response(), [S.imag, G], rtol=1e-8)


def test_a_record_prints_each_column_with_its_role():
    printed = repr(read_record(text(lines(header=("t", "<u>", "y"))))).splitlines()
    assert printed[0] == "Record of 60 rows and 3 columns"
    assert printed[2].split() == ["1", "<u>", "input,", "0", "to", "50"]
    assert "minus the imaginary part" in written("f,Re,-Im", HZ, G.real, -G.imag)._repr_html_()


T = np.arange(1.0, 201)
RISE = 1 - np.exp(-T / 40)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        ("", (T, RISE, RISE**2)),
        ("", (T / 10, np.exp(-T / 30), RISE)),
        ("", (np.exp(-T / 30) + 0.002 * (1 + np.sin(T**2)), RISE, RISE**2)),
        ("", (HZ, 0 * HZ + 1, np.sqrt(HZ))),
        ("time,strain,stress", (HZ, np.sqrt(HZ), 1 / (1 + HZ))),
        ("Time (s),Frequency (Hz),Flow,Level", (T, T / 4, RISE, RISE**2)),
        ("t,w,angle", (T, RISE, np.cumsum(RISE))),
        ("x,w,a,r", (T / 10, RISE, np.cumsum(RISE), 0 * T + 1)),
        ("t,w,x,r", (T, RISE, np.cumsum(RISE), 1.0 * (T > 3))),
        ("time,Power (W),Output,pH", (T, T / 2, RISE, 7 + RISE)),
    ],
)
def test_a_test_in_time_is_no_spectrum(header, columns):
    assert guess_spectrum(written(header, *columns)) is None


def test_each_call_names_the_other():
    with pytest.raises(InputError, match=r"identify_frequency\(\*record.frequency_response"):
        written("", HZ, G.real, G.imag).signals()
    with pytest.raises(InputError, match=r"record.signals\(\)"):
        read_record(text(lines())).frequency_response()
    with pytest.raises(InputError, match="no phase"):
        written("f (Hz),gain (dB)", HZ, DB).frequency_response()


def test_the_guess_can_be_overruled():
    record = written("", HZ, G.real, G.imag)
    omega, response = record.frequency_response(SpectrumColumns(0, 1, 2, "rad/s", negated=True))
    np.testing.assert_allclose([omega, response], [HZ, G.conj()], rtol=1e-9)
    for wrong in (SpectrumColumns(0, 1, 3), SpectrumColumns(0, 1, 1), SpectrumColumns(0, 1, 2, "rpm")):
        with pytest.raises(InputError):
            record.frequency_response(wrong)


def test_signals_are_in_seconds_with_a_column_each():
    t, u, y = read_record(text(lines(header=("Time (min)", "u", "y")))).signals()
    np.testing.assert_array_equal(np.column_stack([t / 60, u, y]), VALUES)


def test_signals_count_rows_and_assume_a_unit_step():
    t, u, y = Record(("y",), VALUES[:, 2:]).signals()
    np.testing.assert_array_equal(np.hstack([t[:, None], u, y]), [[k, 1, v] for k, v in enumerate(y[:, 0])])


def test_signals_hold_an_input_forwards_in_time():
    sparse = VALUES.copy()
    sparse[1:, 1][np.diff(VALUES[:, 1]) == 0] = np.nan
    t, u, y = Record(("t", "u", "y"), sparse[::-1]).signals()
    np.testing.assert_array_equal(np.column_stack([t, u, y]), VALUES)
