"""The server's processor time for one move of a slider. Run: python -m benchmarks.request

The first release runs beside it, and the two take turns on the same link: its default study, with two PI
loops. Each request brings a new gain. Today's browser asks for the curve alone, and a few times a second for
all that is on the screen, as the first release always did. Today's default study has more to compute: PIDs
with set-point weights, and a load.
"""

import random

import psutil

from tests.servers import serve
from tests.shell.client import Client, edit

from . import released
from .classroom import CHOOSE_METHOD, ON_SCREEN, SET_KNOB, check

ROUNDS, MOVES = 8, 30


def seconds(server, client, views):
    process = psutil.Process(server.process.pid)
    before = sum(process.cpu_times()[:2])
    for _ in range(MOVES):
        change = edit([SET_KNOB, {"key": "kp", "loop": 0}], random.uniform(0.15, 0.4))
        check(client.sync(change, views=views, remember=True))
    return (sum(process.cpu_times()[:2]) - before) / MOVES


def main():
    with released.checkout() as old, serve() as now, serve(cwd=old) as then:
        first, same, whole, new = Client(then.url), *(Client(now.url) for _ in range(3))
        same.link = whole.link = first.sync()["link"]
        check(new.sync(edit(CHOOSE_METHOD, "fopid")))
        cases = {
            "First release": (then, first, ON_SCREEN),
            "The curve": (now, same, ["closed-loop"]),
            "All on the screen": (now, whole, ON_SCREEN),
            "The curve of today's default study": (now, new, ["closed-loop"]),
        }
        rounds = [[seconds(*case) for case in cases.values()] for _ in range(ROUNDS + 2)]
    means = [sum(column) / ROUNDS for column in zip(*rounds[2:], strict=True)]
    print("| Request | Processor time (ms) | Ratio |\n|---|---|---|")
    for name, mean in zip(cases, means, strict=True):
        print(f"| {name} | {1000 * mean:.1f} | {mean / means[0]:.2f} |")


if __name__ == "__main__":
    main()
