"""Measured records, which are not part of the project. These tests skip without them."""

import json
from pathlib import Path

import numpy as np
import pytest

from core.records import guess_roles, guess_spectrum, read_record

FOLDER = Path(__file__).parents[3] / "shared" / "records"


def listed(name):
    return json.loads((FOLDER / name).read_text()) if (FOLDER / name).exists() else []


@pytest.mark.parametrize("entry", listed("forms.json"), ids=lambda entry: entry["file"])
def test_rows_time_step_and_signals(entry):
    record = read_record(FOLDER / entry["file"])
    if "outputs" not in entry:
        omega, response = record.frequency_response()
        np.testing.assert_array_equal(omega, 2 * np.pi * record.values[:, 0])
        np.testing.assert_array_equal(response, record.values[:, 1] + 1j * record.values[:, 2])
        return
    t, u, y = record.signals()
    assert guess_spectrum(record) is None
    assert len(t) == len(u) == len(y) == entry.get("rows", len(t))
    assert np.median(np.diff(t)) == pytest.approx(entry["step"] or 1)
    assert (len(guess_roles(record).inputs), y.shape[1]) == (entry["inputs"], entry["outputs"])
