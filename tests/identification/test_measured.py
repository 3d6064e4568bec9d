"""Other people's measurements. They are not part of the project, so these tests need a folder of them."""

import json
from pathlib import Path

import numpy as np
import pytest

from core.identification import FROM_CURVE, estimate, identify, identify_frequency, measured_test
from core.models import parse
from core.records import guess_clock_unit, guess_roles, read_record

from .cases import warns

FOLDER = Path(__file__).parents[3] / "shared" / "records"
if not FOLDER.is_dir():
    pytest.skip("The measured records are not here.", allow_module_level=True)
ENTRIES = {entry["file"]: entry for entry in json.loads((FOLDER / "records.json").read_text())}
FORMS = {entry["file"]: entry for entry in json.loads((FOLDER / "forms.json").read_text())}
DOUBTFUL = ("tclab-2x2-short.txt", "plant-timestamps.csv")


def columns(name):
    entry, values = ENTRIES[name], read_record(FOLDER / name).values
    t = values[:, entry["time"]] / (1000 if name == "kiln.tsv" else 1)
    return t, values[:, entry["inputs"]], values[:, entry["outputs"]]


@pytest.mark.parametrize("name", ENTRIES)
def test_the_error_is_as_low_as_the_best_known(name):
    entry = ENTRIES[name]
    t, u, y = columns(name)
    fit = identify(t, u, y, entry["u_before"])
    assert len(t) == entry["rows"]
    assert (fit.rmse <= np.multiply(entry["rmse_fractional"], 1.1 if u.shape[1] > 1 else 1.05)).all()
    assert warns(fit, "has not settled") == (name in DOUBTFUL)
    assert not (name in DOUBTFUL and any(fit.earned))


@pytest.mark.parametrize("name", ENTRIES)
def test_the_columns_are_guessed(name):
    entry, roles = ENTRIES[name], guess_roles(read_record(FOLDER / name))
    assert (roles.time, list(roles.inputs)) == (entry["time"], entry["inputs"])
    assert list(roles.outputs[: len(entry["outputs"])]) == entry["outputs"]


def test_a_step_hidden_at_the_first_row_is_found():
    fit = identify(*columns("lamp-and-plate.dat"))
    assert fit.u_before[0] == pytest.approx(6, abs=0.5)
    assert fit.rmse[0] <= ENTRIES["lamp-and-plate.dat"]["rmse_fractional"][0]
    assert warns(fit, "begin at a step")


@pytest.mark.parametrize("name", ["kiln.tsv", "heater-no-input.txt", "tclab-step.csv"])
@pytest.mark.parametrize(
    "method", [*FROM_CURVE, "auto", "least-squares", "least-absolute", "two-term", "srivc"]
)
def test_every_method_fits_a_step_test(name, method):
    record = read_record(FOLDER / name)
    roles = guess_roles(record)
    test, _ = measured_test(record, roles, guess_clock_unit(record, roles.time) or "s")
    assert np.nanvar(test.y - estimate(test, method).fitted) < 0.01 * np.nanvar(test.y)


@pytest.mark.parametrize("name", [name for name, entry in FORMS.items() if "rmse" in entry])
def test_the_automatic_form_is_as_close_as_the_best_known(name):
    entry = FORMS[name]
    t, u, y = (signal[: entry.get("fit_rows")] for signal in read_record(FOLDER / name).signals())
    fit = identify(t, u, y, form="auto")
    assert (fit.rmse <= np.multiply(entry["rmse"], 1.05)).all() and not fit.closed_loop
    assert list(fit.fractional) == entry.get("fractional", list(fit.fractional))
    np.testing.assert_array_equal(np.sign(fit.plant.gain()), np.sign(parse(entry["model"]).gain()))


@pytest.mark.slow
def test_the_tanks_under_control():
    fit = identify(*read_record(FOLDER / "tanks-closed-loop.mat").signals(), form="auto")
    assert warns(fit, "closed loop") and not any(fit.fractional)
    assert max(element.dead_time for row in fit.elements for element in row) < 30


@pytest.mark.slow
def test_the_battery_from_a_rough_start():
    start = "R0=0.01; L=1e-7; R1=0.01; T1=0.01; a1=0.8; R2=0.01; T2=0.1; a2=0.8; Q=0.01; b=0.5; "
    spectrum = read_record(FOLDER / "battery-impedance.csv").frequency_response()
    fit = identify_frequency(*spectrum, start + "R0 + L*s + R1/(T1*s^a1+1) + R2/(T2*s^a2+1) + Q/s^b")
    assert fit.error < 0.01
