"""The best design against the published ones, and the cost of tuning. Run: python -m benchmarks.optimize

Each search is given the published design's own three peaks as limits. Both controllers are then simulated by
the engine on the reference scenario. Times are CPU time; set OPENBLAS_NUM_THREADS=1 to make that one core's.
"""

import statistics
import time

from core import optimize, parse
from core.methods import METHODS
from core.study.control import Control
from core.study.design import design
from core.study.search import search_best
from core.study.structure import Structure
from tests.tuning.cases import PUBLISHED, THREE_BY_THREE, dense_peaks, plant, scenario_iae

SEEDS = (0, 1, 2)


def timed(call, *arguments, **keywords):
    began = time.process_time()
    result = call(*arguments, **keywords)
    return result, time.process_time() - began


def against_the_published():
    print("Plant                    Seed  Published IAE  Found IAE  Ratio  Worst peak / limit  Seconds")
    for name, case in PUBLISHED.items():
        model, limits = parse(case["plant"]), [case[key] for key in ("peak_S", "peak_WT", "peak_CS")]
        published = scenario_iae(case, parse(case["controller"]))
        for seed in SEEDS:
            found, seconds = timed(optimize, model, *limits, seed=seed)
            iae = scenario_iae(case, found.controller)
            worst = (dense_peaks(model, found.controller, 200_001) / limits).max()
            print(
                f"{name:24} {seed:4}  {published:13.2f}  {iae:9.2f}  {iae / published:5.3f}"
                f"  {worst:18.5f}  {seconds:7.1f}"
            )


def by_size():
    print("\nSearch at the default robustness   Seconds")
    for size, name in (("1×1", "p2"), ("2×2", "wood-berry"), ("3×3", THREE_BY_THREE)):
        print(f"{size:34} {timed(search_best, plant(name), 0.5)[1]:7.1f}")


def by_method():
    print("\nMethod on Vinante-Luyben   First design (ms)  Slider move (ms)")
    model, structure = plant("vinante-luyben"), Structure()
    for method in (key for key in METHODS if key not in ("best", "typed", "typed-matrix")):
        control = Control(method=method)
        first, cold = timed(design, model, structure, control)
        knob = first.knobs[0]
        moved = [control.set(knob.key, knob.loop, knob.value * (1 - k / 200)) for k in range(1, 41)]
        warm = statistics.median(timed(design, model, structure, setting)[1] for setting in moved)
        print(f"{method:26} {1e3 * cold:17.0f}  {1e3 * warm:16.1f}")


if __name__ == "__main__":
    by_method()
    against_the_published()
    by_size()
