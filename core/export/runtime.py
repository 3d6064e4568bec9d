"""A discrete controller as a Python module that needs no library."""

from .discrete import Discrete
from .document import Labels, comment
from .python_control import quoted

RUNTIME = '''

class Controller:
    """Call `update` once every SAMPLE_TIME. All signals are changes from the operating point."""

    def __init__(self):
        self.lines = [deque([0.0] * delay) for _, _, delay, _ in FILTERS]
        self.states = [[(0.0, 0.0)] * len(sections) for *_, sections in FILTERS]

    def update(self, errors, setpoints=None):
        """The plant inputs for this sample, given set-point minus measurement for each output.

        A controller with set-point weights, which has signals r1, r2, ..., needs the set-points as well.
        """
        known = dict.fromkeys(SIGNALS, 0.0) | dict(zip(SIGNALS[:ERRORS], errors, strict=True))
        for name in SIGNALS:
            if name[0] == "r":
                if setpoints is None:
                    raise TypeError("This controller weights its set-points: call update(errors, setpoints).")
                known[name] = setpoints[int(name[1:]) - 1]
        for (_, target, _, sections), line, states in zip(FILTERS, self.lines, self.states):
            known[target] += cascade(sections, states, line[0] if line else 0.0)[0]
        signals = {name: sum(w * known[other] for other, w in row.items()) for name, row in INSTANT.items()}
        for k, ((source, _, _, sections), line) in enumerate(zip(FILTERS, self.lines)):
            line.append(signals[source])
            self.states[k] = cascade(sections, self.states[k], line.popleft())[1]
        return [signals[name] for name in SIGNALS[-PLANT_INPUTS:]]


def cascade(sections, states, x):
    """One sample through sections in transposed direct form II: the output, and the new states."""
    updated = []
    for (b0, b1, b2, _, a1, a2), (near, far) in zip(sections, states):
        y = b0 * x + near
        updated.append((b1 * x - a1 * y + far, b2 * x - a2 * y))
        x = y
    return x, updated
'''


def script(discrete: Discrete, labels: Labels) -> str:
    """`labels` name the controller's own inputs and outputs: the errors, and the plant inputs."""
    cautions = "Keep every digit and use double precision. There are no actuator limits or anti-windup here."
    lines = comment(
        "#", ["Written by fracloop: a controller as second-order sections.", *discrete.notes, cautions]
    )
    lines += [
        "",
        "from collections import deque",
        "",
        f"SAMPLE_TIME = {discrete.sample_time!r}",
        *quoted(labels),
    ]
    lines += [
        f"PLANT_INPUTS, ERRORS = {discrete.shape}",
        f"SIGNALS = {list(discrete.signals)}  # each is the sum of the filters into it",
        "",
        "# (from, to, delay in samples, sections [b0, b1, b2, 1, a1, a2])",
        "FILTERS = [",
    ]
    for link in discrete.filters:
        lines.append(f"    ({link.source!r}, {link.target!r}, {link.delay}, [")
        lines += [*(f"        {section}," for section in link.sections.tolist()), "    ]),"]
    lines += [
        "]",
        "",
        "# What passes between the signals within one sample, with inner loops solved.",
        "INSTANT = {",
    ]
    for name, row in zip(discrete.signals, discrete.instant.tolist(), strict=True):
        weights = {other: weight for other, weight in zip(discrete.signals, row, strict=True) if weight}
        lines.append(f"    {name!r}: {weights},")
    return "\n".join([*lines, "}"]) + "\n" + RUNTIME


def table(discrete: Discrete) -> str:
    """The coefficients as CSV, one section a row, with every digit."""
    rows = ["filter,from,to,delay in samples,b0,b1,b2,a0,a1,a2"]
    for k, link in enumerate(discrete.filters):
        lead = f"{k + 1},{link.source},{link.target},{link.delay},"
        rows += [lead + ",".join(map(repr, section)) for section in link.sections.tolist()]
    return "\n".join(rows) + "\n"
