"""Runs generated code. Each machine has `update(setpoint, measured)` and `start(inputs)`."""

import ctypes
import re
import shutil
import subprocess

import numpy as np
import pytest

from .readers import run_python

STRICT = ["-Wall", "-Wextra", "-pedantic", "-Werror", "-Wdouble-promotion", "-Wshadow", "-Wconversion"]
SIZE = "\nunsigned long state_size(void) { return sizeof(fracloop_state); }\n"


def tool(name):
    return shutil.which(name) or pytest.skip(f"{name} is not installed")


def floats(values):
    return (ctypes.c_float * len(values))(*values)


class Compiled:
    def __init__(self, text, folder, flags=()):
        stem = folder / f"controller{len(list(folder.iterdir()))}"
        stem.with_suffix(".c").write_text(text + SIZE, encoding="utf-8")
        command = [tool("gcc"), "-std=c99", "-O1", *STRICT, *flags, "-shared", "-fPIC", "-o", f"{stem}.so"]
        done = subprocess.run([*command, f"{stem}.c"], capture_output=True, text=True, check=False)
        assert (done.returncode, done.stderr) == (0, "")
        self.library = ctypes.CDLL(f"{stem}.so")
        self.size = self.library.state_size()
        self.state = ctypes.create_string_buffer(b"\x7f" * self.size)
        self.inputs = floats([0] * int(re.search(r"#define FRACLOOP_INPUTS (\d+)", text)[1]))
        self.library.fracloop_init(self.state)

    def start(self, inputs):
        self.library.fracloop_start(self.state, floats(inputs))

    def update(self, setpoint, measured):
        self.library.fracloop_update(self.state, floats(setpoint), floats(measured), self.inputs)
        return list(self.inputs)


class Interpreted:
    """Structured text, read statement by statement with REAL as single precision. It is no IEC compiler."""

    def __init__(self, text):
        text = re.sub(r"\(\*.*?\*\)", "", text, flags=re.DOTALL)
        declared, _, body = text.removesuffix("END_FUNCTION_BLOCK\n").rpartition("END_VAR")
        self.names = {"TRUE": True, "FALSE": False, "MAX": max, "MIN": min, "ABS": abs, "REAL": np.float32}
        pattern = r"^ +([\w, ]+) : (?:ARRAY\[0\.\.(\d+)\] OF )?(REAL|DINT|BOOL)(?: := (.*))?;"
        for names, last, kind, value in re.findall(pattern, declared, re.MULTILINE):
            dtype = {"REAL": np.float32, "DINT": np.int32, "BOOL": bool}[kind]
            first = eval(value or "0", self.names)
            for name in names.split(", "):
                self.names[name] = np.full(int(last) + 1, first, dtype) if last else dtype(first)
        lines, depth = [], 0
        for statement in re.findall(r"\s*(.*?(?:;|\bTHEN|\bDO|\bELSE))", body, re.DOTALL):
            line = re.sub(r"\d+\.\d+(E[-+]\d+)?", r"REAL(\g<0>)", " ".join(statement.split()))
            assert set(re.findall(r"\b[a-z]\w*", line)) <= set(self.names), line
            depth -= line.startswith(("END_", "ELSE"))
            line = re.sub(r"FOR k := 0 TO (\d+) DO", r"for k in range(\1 + 1):", line.replace(" = ", " == "))
            line = re.sub(r"IF (.*) THEN", r"if \1:", line).replace("ELSE", "else:").replace(":=", "=")
            if not line.startswith("END_"):
                lines.append("    " * depth + line.replace("NOT", "not").replace("AND", "and"))
            depth += line.endswith(":")
        self.code = compile("\n".join(lines), "structured text", "exec")

    def start(self, inputs):
        self.names["manual_input"][:], self.names["manual"] = inputs, True
        exec(self.code, self.names)
        self.names["manual"] = False

    def update(self, setpoint, measured):
        self.names["setpoint"][:], self.names["measured"][:] = setpoint, measured
        exec(self.code, self.names)
        return self.names["plant_input"].tolist()


def machine(language, text, folder):
    if language == "c":
        return Compiled(text, folder)
    return run_python(text)["Controller"]() if language == "python" else Interpreted(text)


def closed(controller, steps, setpoints, rest=0.0, start=0.0, upsets=0.0):
    """y and u around a plant given by its step response at the samples, from the operating point."""
    count, _, inputs = steps.shape
    y, u, moves = (
        np.zeros(np.shape(setpoints)) + rest + upsets,
        np.zeros((count, inputs)),
        np.zeros((count, inputs)),
    )
    for k in range(count):
        y[k] += np.einsum("kij,kj->i", steps[k:0:-1], moves[:k])
        u[k] = controller.update(list(setpoints[k]), list(y[k]))
        moves[k] = u[k] - (u[k - 1] if k else start)
    return y, u
