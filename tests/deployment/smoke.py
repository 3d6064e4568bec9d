"""A short tour of the product under another Python, such as one with the oldest libraries that are allowed.

Run: python -m tests.deployment.smoke PYTHON. That Python needs only what the product does.
"""

import io
import subprocess
import sys

import h5py
import numpy as np
import openpyxl
import xlwt

from pages import all_pages

from ..servers import ROOT, gunicorn, http, serve
from ..shell.client import Client, edit

READ = "import core, sys; print(len(core.read_record(sys.stdin.buffer.read()).names))"


def records():
    """One small table in each format that has a library of its own."""
    rows = [[float(k), float(k > 2), 1 - 0.8**k] for k in range(30)]
    new, old, files = openpyxl.Workbook(), xlwt.Workbook(), [io.BytesIO() for _ in range(3)]
    sheet = old.add_sheet("test")
    for i, row in enumerate([["t", "u", "y"], *rows]):
        new.active.append(row)
        for j, cell in enumerate(row):
            sheet.write(i, j, cell)
    new.save(files[0])
    old.save(files[1])
    with h5py.File(files[2], "w", userblock_size=512) as file:
        for name, column in zip("tuy", np.transpose(rows), strict=True):
            file.create_dataset(name, data=column[None]).attrs["MATLAB_class"] = np.bytes_("double")
    files[2].seek(0)
    files[2].write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    text = "Время;Нагрев;Температура\n" + "\n".join(";".join(map(str, row)) for row in rows)
    return [*(file.getvalue() for file in files), text.encode("cp1251")]


def main(python):
    for record in records():
        done = subprocess.run(
            [python, "-c", READ], input=record, stdout=subprocess.PIPE, cwd=ROOT, check=True
        )
        assert int(done.stdout) == 3
    with serve([python, "app.py"]) as server:
        client = Client(server.url)
        for page in all_pages():
            assert http.open(server.url + page.path).read()
            for name in (view.name for view in page.views if not view.on_request):
                view = client.until(name)
                assert "fault" not in view and "failed" not in view.get("error", ""), (name, view)
        for change in (edit("plant.text", "exp(-s)/(s^0.7+1)"), edit(["components.frame.save", {}])):
            assert "error" not in (outcome := client.sync(change)["edits"][0]), outcome
    with serve([python, *gunicorn()[1:]]) as server:
        assert Client(server.url).view("closed-loop")["content"]["data"]
    print("The tour found no fault.")


if __name__ == "__main__":
    main(sys.argv[1])
