"""Sweeps of the default 2×2 plant, in processor time. Run: python -m benchmarks.sweep

Each sweep stands beside the same points worked out one at a time, as the page does for its own loop.
"""

import time

import numpy as np

from core.evaluation import evaluate
from core.evaluation.sweep_axes import sweep_axes
from core.evaluation.sweeps import family, sweep_map
from core.evaluation.variants import essentials
from core.study import Study, completed
from core.study.numbers import moved

SAMPLED = 5  # along each side of a map, the points that are also worked out one at a time
MAPS = [
    ("none", "knob.kp.0", "knob.ti.0"),
    ("none", "knob.lam.0", "element.0.0.dead_time"),
    ("none", "element.0.0.gain", "element.1.1.order"),
    ("inverted", "knob.lam.0", "element.0.0.dead_time"),
]


def seconds(work, *arguments):
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def swept(decoupler, first, second=""):
    changes = {"control.method": "fopid", "structure.decoupler": decoupler}
    study = completed(Study().changed(changes | {"whatif.first.key": first, "whatif.second.key": second}))
    return essentials(study), sweep_axes(study)


def alone(study, part, axes, values):
    for axis, value in zip(axes, values, strict=True):
        study = moved(study, axis.key, float(value))
    return part(evaluate(study.plant.model, study.structure, study.control, study.scenario))


def main():
    print("| Family | Nine curves (ms) | The page's one run (ms) | Ratio |\n|---|---|---|---|")
    for key in ("knob.kp.0", "element.0.0.dead_time"):
        study, axes = swept("none", key)
        nine = seconds(family, study, *axes)
        one = np.median([seconds(alone, study, lambda e: e.run, axes, [1.01 * x]) for x in axes[0].values])
        print(f"| {key} | {1e3 * nine:.0f} | {1e3 * one:.0f} | {nine / one:.1f} |", flush=True)
    print("\n| Stability map | Decoupler | 30×30 (s) | One at a time (s) | Ratio |\n|---|---|---|---|---|")
    for decoupler, *keys in MAPS:
        study, (x, y) = swept(decoupler, *keys)
        whole, stride = seconds(sweep_map, study, x, y), x.count // SAMPLED
        points = [(1.01 * a, 1.01 * b) for a in x.values[::stride] for b in y.values[::stride]]
        each = np.mean([seconds(alone, study, lambda e: e.loop.stability, (x, y), at) for at in points])
        apart = each * x.count * y.count
        print(
            f"| {', '.join(keys)} | {decoupler} | {whole:.1f} | {apart:.1f} | {whole / apart:.2f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
