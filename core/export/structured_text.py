"""A real-time controller as a function block in the structured text of IEC 61131-3."""

import re

from .document import Labels, comment, one_line
from .listing import cost, description
from .realtime import LARGEST, RealTimeController
from .statements import Dialect, Routine, single

ST = Dialect(
    {
        "note": "\n(* {text} *)",
        "set": "{target} := {sum};",
        "add": "whole := {sum} + {carry};\ntotal := {target} + whole;\n"
        "{carry} := whole - (total - {target});\n{target} := total;",
        "tap": "k := {head} - {delay};\nIF k < 0 THEN\n    {target} := {line}[k + {size}] + {older};\n"
        "ELSE\n    {target} := {line}[k] + {newer};\nEND_IF;",
        "push": "k := {head};\n{line}[k] := {source} - {newer};\n{head} := k + 1;\nIF {head} = {size} THEN\n"
        "    {head} := 0;\n    {older} := {newer};\n    {newer} := 0.0;\nEND_IF;",
        "floor": "{target} := MAX({target}, {limit});",
        "ceiling": "{target} := MIN({target}, {limit});",
        "once": "IF {flag} THEN\n    {flag} := FALSE;",
        "end": "END_IF;",
    },
    lambda value: single(value).upper(),
    "c_{}",
    "t_{}",  # bare, R1 and the like are keywords
)
USAGE = (
    "Call it from a cyclic task. It starts at rest, and a set-point that differs from the first measurement "
    "acts as a step. While `manual` is TRUE it gives `manual_input`, and it then takes over without a bump."
)
SOURCE = """
FUNCTION_BLOCK fracloop
VAR_INPUT
    setpoint : ARRAY[0..{last_output}] OF REAL;
    measured : ARRAY[0..{last_output}] OF REAL;
    manual : BOOL;
    manual_input : ARRAY[0..{last_input}] OF REAL;
END_VAR
VAR_OUTPUT
    plant_input : ARRAY[0..{last_input}] OF REAL;
END_VAR
VAR
{fields}
    starting : BOOL := TRUE;
    taking_over : BOOL;
    usable : BOOL;
    k : DINT;
    whole, total, {temporaries} : REAL;
END_VAR

usable := NOT manual;
FOR k := 0 TO {last_output} DO
    usable := usable AND (ABS(setpoint[k] - measured[k]) < {largest});
END_FOR;
IF manual THEN
{clearing}
    FOR k := 0 TO {last_input} DO
        c_rest[k] := manual_input[k];
        c_last[k] := manual_input[k];
    END_FOR;
    starting := TRUE;
    taking_over := TRUE;
END_IF;
IF usable THEN{body}
END_IF;
FOR k := 0 TO {last_input} DO
    plant_input[k] := c_last[k];
END_FOR;
END_FUNCTION_BLOCK
"""


def write(controller: RealTimeController, routine: Routine, labels: Labels) -> str:
    heading = "Written by fracloop: a controller in the structured text of IEC 61131-3."
    sentences = [heading, USAGE, *description(controller, labels), cost(routine)]
    # Nothing in a name may close or open a comment or a pragma.
    plain = (one_line(text).translate(str.maketrans("{}", "[]")) for text in sentences)
    inert = [re.sub(r"(\*(?=[)/])|[(/](?=\*))", r"\1 ", text) for text in plain]
    start = f" := [{', '.join(map(ST.number, controller.start.tolist()))}]"
    fields, clearing = [], []
    for name, size in routine.arrays.items():
        given = name in ("rest", "last")
        fields.append(f"    c_{name} : ARRAY[0..{size - 1}] OF REAL{start * given};")
        clearing += [f"    FOR k := 0 TO {size - 1} DO\n        c_{name}[k] := 0.0;\n    END_FOR;"] * (
            not given
        )
    fields += [f"    c_head : ARRAY[0..{routine.lines - 1}] OF DINT;"] * bool(routine.lines)
    inputs, outputs = controller.discrete.shape
    return "\n".join(["(*", *comment(" ", inert), "*)"]) + SOURCE.format(
        last_output=outputs - 1,
        last_input=inputs - 1,
        fields="\n".join(fields),
        temporaries=", ".join(map(ST.passing.format, routine.temporaries)),
        largest=ST.number(LARGEST),
        clearing="\n".join(clearing),
        body="\n" + ST.body(routine, 1).lstrip("\n"),
    )
