"""A real-time controller as a Python class with no dependencies."""

from .document import Labels, comment
from .listing import cost, description
from .realtime import LARGEST, RealTimeController
from .statements import Dialect, Routine

PYTHON = Dialect(
    {
        "note": "\n# {text}",
        "set": "{target} = {sum}",
        "add": "add(self.level, self.carry, {position}, {sum})",
        "tap": "at = {head} - {delay}\n{target} = {line}[at] + ({older} if at < 0 else {newer})",
        "push": "{line}[{head}] = {source} - {newer}\n{head} += 1\n"
        "if {head} == {size}:\n    {head}, {older}, {newer} = 0, {newer}, 0.0",
        "floor": "{target} = max({target}, {limit})",
        "ceiling": "{target} = min({target}, {limit})",
        "once": "if self.{flag}:\n    self.{flag} = False",
        "end": "",
    },
    repr,
    "self.{}",
    continued=" \\",
)
SOURCE = '''

SAMPLE_TIME = {period!r}


def add(level, carry, k, step):
    """Kahan's summation, for boards whose Python has single precision."""
    whole = step + carry[k]
    total = level[k] + whole
    carry[k] = whole - (total - level[k])
    level[k] = total


class Controller:
    """Starts at rest. A set-point that differs from the first measurement acts as a step."""

    def __init__(self):
        self.start({start})
        self.taking_over = False

    def start(self, inputs):
        """Take over without a bump: the next update gives exactly these inputs, whatever the error."""
{fields}
        self.rest, self.last = list(inputs), list(inputs)
        self.starting = self.taking_over = True

    def update(self, setpoint, measured):
        """The plant's inputs for this sample, from one set-point and one measurement for each output."""
        if not all(abs(setpoint[k] - measured[k]) < {largest!r} for k in range({outputs})):
            return list(self.last)
{body}
        return list(self.last)
'''


def write(controller: RealTimeController, routine: Routine, labels: Labels) -> str:
    sentences = [*description(controller, labels), f"In single precision: {cost(routine)}"]
    fields = [f"{name} = [0.0] * {n}" for name, n in routine.arrays.items() if name not in ("rest", "last")]
    fields += [f"head = [0] * {routine.lines}"] * bool(routine.lines)
    # Python looks for an encoding in the first two lines, so no name may stand there.
    heading = ["# Written by fracloop: a controller as a Python class, with no dependencies.", "#"]
    return "\n".join([*heading, *comment("#", sentences)]) + SOURCE.format(
        period=controller.discrete.sample_time,
        start=controller.start.tolist(),
        fields="\n".join(f"        self.{field}" for field in fields),
        largest=LARGEST,
        outputs=controller.discrete.shape[1],
        body=PYTHON.body(routine, 2),
    )
