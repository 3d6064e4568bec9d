"""A real-time controller as one C99 file, and as an Arduino sketch."""

import re

from ..errors import InputError
from .document import Labels, comment, one_line
from .listing import SECONDS, cost, description
from .realtime import LARGEST, RealTimeController
from .statements import Dialect, Routine, single

MOST_TICKS = 2**31  # of a board's clock between two samples, so that its wrapping round does no harm

C99 = Dialect(
    {
        "note": "\n/* {text} */",
        "set": "{target} = {sum};",
        "add": "fracloop_add(&{target}, &{carry}, {sum});",
        "tap": "{target} = fracloop_tap({line}, {size}, {head} - {delay}, &{newer});",
        "push": "fracloop_push({line}, {size}, &{head}, &{newer}, {source});",
        "floor": "if ({target} < {limit}) {{ {target} = {limit}; }}",
        "ceiling": "if ({target} > {limit}) {{ {target} = {limit}; }}",
        "once": "if (c->{flag}) {{\n    c->{flag} = 0;",
        "end": "}}",
    },
    lambda value: single(value) + "f",
    "c->{}",
)
USAGE = (
    "fracloop_init(&c) starts at rest from the inputs below, and a set-point that differs from the first "
    "measurement acts as a step. fracloop_start(&c, input) takes over from a running plant without a bump: "
    "the next update gives exactly that input, whatever the error."
)
LINES = """
/* A delay line is a ring. Its numbers are stored less offset[0] on this lap, and offset[1] on the last. */
static float fracloop_tap(const float *line, int32_t size, int32_t at, const float *offset)
{
    return at < 0 ? line[at + size] + offset[1] : line[at] + offset[0];
}

static void fracloop_push(float *line, int32_t size, int32_t *head, float *offset, float value)
{
    line[*head] = value - offset[0];
    if (++*head == size) {
        *head = 0;
        offset[1] = offset[0];
        offset[0] = 0.0f;
    }
}
"""
SOURCE = """
#include <stdint.h>
#include <string.h>

#define FRACLOOP_OUTPUTS {outputs} /* set-points and measurements */
#define FRACLOOP_INPUTS {inputs}
#define FRACLOOP_SAMPLE_TIME {period}

typedef struct {{
{fields}
    int32_t starting, taking_over;
}} fracloop_state;

void fracloop_init(fracloop_state *c);
void fracloop_start(fracloop_state *c, const float *input);
void fracloop_update(fracloop_state *c, const float *setpoint, const float *measured, float *input);

/* Kahan's summation: a slow state gets steps far smaller than its last digit. The volatile
 * variables keep an optimiser from cancelling the correction. */
static void fracloop_add(float *level, float *carry, float step)
{{
    volatile float whole = step + *carry;
    volatile float sum = *level + whole;
    volatile float taken = sum - *level;
    *carry = whole - taken;
    *level = sum;
}}
{lines}
void fracloop_start(fracloop_state *c, const float *input)
{{
    float from[FRACLOOP_INPUTS];
    memcpy(from, input, sizeof from);
    memset(c, 0, sizeof *c);
    memcpy(c->rest, from, sizeof from);
    memcpy(c->last, from, sizeof from);
    c->starting = c->taking_over = 1;
}}

void fracloop_init(fracloop_state *c)
{{
    const float input[FRACLOOP_INPUTS] = {{{start}}};
    fracloop_start(c, input);
    c->taking_over = 0;
}}

void fracloop_update(fracloop_state *c, const float *setpoint, const float *measured, float *input)
{{
    float {temporaries};
    int k;

    for (k = 0; k < FRACLOOP_OUTPUTS; k++) {{
        const float error = setpoint[k] - measured[k];
        if (!(error > -{largest} && error < {largest})) {{
            memcpy(input, c->last, sizeof c->last);
            return;
        }}
    }}
{body}
    memcpy(input, c->last, sizeof c->last);
}}
"""
SKETCH = """
/* Your rig. Edit the set-points and these two functions, check the readings in the serial
 * monitor, and only then set WIRED to true: until then no pin is driven. */
const bool WIRED = false;
float setpoint[FRACLOOP_OUTPUTS] = {{{setpoints}}};

float readOutput(int k)
{{
    return analogRead(A0 + k) * (100.0f / 1023.0f); /* convert to the output's own unit here */
}}

void writeInput(int k, float value)
{{
    const int pins[] = {{3, 5, 6, 9, 10, 11}};
    const float low[] = {{{low}}}, high[] = {{{high}}}; /* the values at 0 and at full duty */
    const float duty = (value - low[k]) / (high[k] - low[k]);
    analogWrite(pins[k], (int)(255.0f * constrain(duty, 0.0f, 1.0f) + 0.5f));
}}

const uint32_t PERIOD = {ticks}UL; /* of {clock}(){assumed} */
fracloop_state controller;
uint32_t previous;

void setup()
{{
    Serial.begin(115200);
    fracloop_init(&controller);
    previous = {clock}() - PERIOD;
}}

void loop()
{{
    float measured[FRACLOOP_OUTPUTS], input[FRACLOOP_INPUTS];

    if ((uint32_t)({clock}() - previous) < PERIOD) {{ return; }}
    previous += PERIOD;
    for (int k = 0; k < FRACLOOP_OUTPUTS; k++) {{ measured[k] = readOutput(k); }}
    fracloop_update(&controller, setpoint, measured, input);
    for (int k = 0; WIRED && k < FRACLOOP_INPUTS; k++) {{ writeInput(k, input[k]); }}
    for (int k = 0; k < FRACLOOP_OUTPUTS; k++) {{ Serial.print(measured[k]); Serial.print(' '); }}
    for (int k = 0; k < FRACLOOP_INPUTS; k++) {{ Serial.print(input[k]); Serial.print(' '); }}
    Serial.println();
}}
"""
PWM_PINS = 6
UNO_MEMORY = 1500  # bytes of its 2,048 that the stack and the serial port leave


def _listed(values: list[float]) -> str:
    return ", ".join(map(C99.number, values))


def _source(heading: str, controller: RealTimeController, routine: Routine, labels: Labels) -> str:
    sentences = [heading, USAGE, *description(controller, labels), cost(routine)]
    # Nothing in a name may close or open a comment, or be a trigraph.
    inert = [re.sub(r"(\*(?=/)|/(?=\*)|\?(?=\?))", r"\1 ", one_line(text)) for text in sentences]
    fields = [f"    float {name}[{size}];" for name, size in routine.arrays.items()]
    fields += [f"    int32_t head[{routine.lines}];"] * bool(routine.lines)
    inputs, outputs = controller.discrete.shape
    return "\n".join(["/*", *comment(" *", inert), " */"]) + SOURCE.format(
        outputs=outputs,
        inputs=inputs,
        period=C99.number(controller.discrete.sample_time),
        fields="\n".join(fields),
        lines=LINES * bool(routine.lines),
        start=_listed(controller.start.tolist()),
        temporaries=", ".join(routine.temporaries),
        largest=C99.number(LARGEST),
        body=C99.body(routine, 1),
    )


def write(controller: RealTimeController, routine: Routine, labels: Labels) -> str:
    return _source("Written by fracloop: a controller in C99, with no heap.", controller, routine, labels)


def write_sketch(controller: RealTimeController, routine: Routine, labels: Labels) -> str:
    inputs, outputs = controller.discrete.shape
    seconds = controller.discrete.sample_time * SECONDS.get(labels.time_unit, 1.0)
    clock, ticks = ("micros", seconds * 1e6) if seconds * 1e6 < MOST_TICKS else ("millis", seconds * 1e3)
    if not 100 <= ticks < MOST_TICKS or inputs > PWM_PINS:
        raise InputError(
            f"A sketch takes a sample time from 0.1 ms to 24 days, and up to {PWM_PINS} inputs. "
            "Change the sample time, or export C."
        )
    ends = [
        (low, high) if high - low < LARGEST else (0.0, 100.0)
        for low, high in zip(controller.low.tolist(), controller.high.tolist(), strict=True)
    ]
    heading = "Written by fracloop: a controller as an Arduino sketch. The part to edit is at the end."
    if routine.memory > UNO_MEMORY:
        heading += " It needs a board with more memory than an Uno."
    return _source(heading, controller, routine, labels) + SKETCH.format(
        setpoints=_listed(list(controller.setpoints) or [0.0] * outputs),
        low=_listed([low for low, _ in ends]),
        high=_listed([high for _, high in ends]),
        ticks=round(ticks),
        clock=clock,
        assumed="; the model's time unit is taken to be seconds" * (labels.time_unit not in SECONDS),
    )
